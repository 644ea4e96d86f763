// Works the page as a person does: with a mouse on the laptop, and with a finger on the tablet.

import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Locator, type Page } from "@playwright/test";
import { readFileSync } from "node:fs";
import type { Job, Position } from "../../src/api/types";
import type { Server } from "./server";

export interface Pixel {
  x: number;
  y: number;
}

const DRAG_STEPS = 5;

export class Pilot {
  /** How many presses, drags and entries it has made. */
  actions = 0;

  constructor(
    readonly page: Page,
    private readonly server: Server,
    private readonly hasTouch: boolean,
  ) {}

  get summary(): Locator {
    return this.page.getByRole("status", { name: "Plan", exact: true });
  }

  section(name: string | RegExp): Locator {
    return this.page.getByRole("region", { name, exact: true });
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  input(label: string): Locator {
    return this.page.getByLabel(label, { exact: true }).first();
  }

  async open(job?: Job): Promise<void> {
    if (job) await this.server.addJob(job);
    await this.page.goto(this.server.url.href);
    if (job) await this.planned();
    await this.drawn();
  }

  /** Waits until the map has drawn all that it was given. */
  async drawn(): Promise<void> {
    await expect(this.page.locator(".map")).toHaveAttribute("aria-busy", "false");
  }

  async planned(): Promise<void> {
    await expect(this.summary).toContainText("covered");
    await this.drawn();
  }

  async press(...targets: (string | RegExp | Locator)[]): Promise<void> {
    for (const target of targets) {
      const locator = typeof target === "string" || target instanceof RegExp ? this.button(target) : target;
      this.actions++;
      await (this.hasTouch ? locator.tap() : locator.click());
    }
  }

  async enter(label: string, text: string): Promise<void> {
    this.actions++;
    await this.input(label).fill(text);
    await this.input(label).press("Enter");
  }

  async mark(...pixels: Pixel[]): Promise<void> {
    for (const { x, y } of pixels) {
      this.actions++;
      await this.drawn();
      await (this.hasTouch ? this.page.touchscreen.tap(x, y) : this.page.mouse.click(x, y));
    }
  }

  async drag(from: Pixel, to: Pixel): Promise<void> {
    this.actions++;
    await this.drawn();
    if (!this.hasTouch) {
      await this.page.mouse.move(from.x, from.y);
      await this.page.mouse.down();
      await this.page.mouse.move(to.x, to.y, { steps: DRAG_STEPS });
      await this.page.mouse.up();
      return;
    }
    const screen = await this.page.context().newCDPSession(this.page);
    await screen.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [from] });
    for (let step = 1; step <= DRAG_STEPS; step++) {
      const share = step / DRAG_STEPS;
      const finger = { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
      await screen.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [finger] });
    }
    await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    await screen.detach();
  }

  async centreOf(locator: Locator): Promise<Pixel> {
    await locator.waitFor({ state: "attached" });
    const { x, y, width, height } = await locator.evaluate(
      (it) => it.getBoundingClientRect().toJSON() as DOMRect,
    );
    return { x: x + width / 2, y: y + height / 2 };
  }

  /** Where the map shows these places, by the Mercator projection and the view that the page remembers. */
  async pixels<T extends Position[]>(...places: T): Promise<{ [K in keyof T]: Pixel }> {
    const middle = await this.centreOf(this.page.locator(".map"));
    const view = await this.page.evaluate(() => localStorage.getItem("camera") ?? "");
    const { center, zoom } = JSON.parse(view) as { center: Position; zoom: number };
    const pixelsPerRadian = (512 * 2 ** zoom) / (2 * Math.PI);
    const north = (lat: number) => Math.asinh(Math.tan((lat * Math.PI) / 180));
    return places.map(([lon, lat]) => ({
      x: middle.x + (((lon - center[0]) * Math.PI) / 180) * pixelsPerRadian,
      y: middle.y - (north(lat) - north(center[1])) * pixelsPerRadian,
    })) as { [K in keyof T]: Pixel };
  }

  async choose(button: string | RegExp, ...paths: string[]): Promise<void> {
    const chooser = this.page.waitForEvent("filechooser");
    await this.press(button);
    await (await chooser).setFiles(paths);
  }

  async drop(name: string, content: string): Promise<void> {
    const dataTransfer = await this.page.evaluateHandle(
      (file) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([file.content], file.name));
        return transfer;
      },
      { name, content },
    );
    await this.page.locator(".map").dispatchEvent("drop", { dataTransfer });
  }

  async download(button: string | RegExp): Promise<Buffer> {
    const download = this.page.waitForEvent("download");
    await this.press(button);
    return readFileSync(await (await download).path());
  }

  /** Checks the screen's accessibility. With SCREENSHOTS set to a folder, it also leaves a picture there. */
  async review(screen: string): Promise<void> {
    if (process.env.SCREENSHOTS) {
      const device = this.hasTouch ? "tablet" : "laptop";
      await this.page.screenshot({ path: `${process.env.SCREENSHOTS}/${device}-${screen}.png` });
    }
    const tooWide = await this.page.evaluate(() =>
      [...document.querySelectorAll("body *")]
        .filter((it) => getComputedStyle(it).overflowX === "auto" && it.scrollWidth > it.clientWidth + 1)
        .map((it) => it.className),
    );
    expect.soft(tooWide, `${screen} scrolls sideways`).toEqual([]);
    const axe = new AxeBuilder({ page: this.page }).withTags(["wcag2a", "wcag2aa"]).setLegacyMode();
    const { violations } = await axe.analyze();
    expect.soft(violations.map(({ id, nodes }) => `${screen}: ${id}: ${nodes[0]?.html ?? ""}`)).toEqual([]);
  }
}
