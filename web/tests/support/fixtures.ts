import { test as base, expect } from "@playwright/test";
import { Pilot } from "./pilot";
import { Server } from "./server";
import { StandIns } from "./stand-ins";

interface Fixtures {
  /** For `field-coverage serve`. */
  flags: string[];
  server: Server;
  /** The requests to any other host. They are never sent, and a test that expects some must take them. */
  strays: string[];
  pilot: Pilot;
  fleet: StandIns;
}

export const test = base.extend<Fixtures>({
  flags: [[], { option: true }],
  server: async ({ flags }, use, info) => {
    const server = new Server(info.outputPath("jobs"));
    await server.start(["--no-open", ...flags]);
    await use(server);
    await server.crash();
  },
  strays: async ({ context, server }, use) => {
    const strays: string[] = [];
    const isElsewhere = (url: URL) => url.protocol.startsWith("http") && url.origin !== server.url.origin;
    await context.route(isElsewhere, (route) => {
      strays.push(route.request().url());
      return route.abort();
    });
    await use(strays);
  },
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  fleet: async ({}, use) => {
    const fleet = await StandIns.start();
    await use(fleet);
    fleet.stop();
  },
  pilot: async ({ page, server, hasTouch, strays }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.stack ?? error.message));
    page.on("console", (message) => {
      // The browser logs each refused request, and tests provoke those.
      if (message.type() === "error" && !message.text().startsWith("Failed to load"))
        faults.push(message.text());
    });
    await use(new Pilot(page, server, hasTouch));
    expect(faults).toEqual([]);
    expect(strays).toEqual([]);
  },
});

export { expect };
