// Each guard, tried on the test's own server.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { get, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import { join } from "node:path";
import type { Flight, Plan } from "../src/api/types";
import { expect, test } from "./support/fixtures";
import { survey } from "./support/jobs";
import { example, PROGRAM, type Server } from "./support/server";

/** Unlike fetch, it sends the path and the Host header as they are given. */
async function statusOf(
  { url }: Server,
  path: string,
  headers: OutgoingHttpHeaders = {},
): Promise<number | undefined> {
  const [response] = (await once(get({ host: url.hostname, port: url.port, path, headers }), "response")) as [
    IncomingMessage,
  ];
  response.resume();
  return response.statusCode;
}

async function startFlight(server: Server, fleet: object): Promise<Flight> {
  const { id, version } = await server.addJob(survey());
  await server.call("POST", "flight", { job: id, version, ...fleet });
  return server.call<Flight>("GET", "flight");
}

test.describe("guards @once", () => {
  test("it listens on loopback with a new token, which every route needs", async ({ server, page }) => {
    const first = server.token;
    expect(server.url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[0-9a-f]{48}$/);
    for (const path of ["setup", "jobs", "plan", "flight", "plans/1/missions.zip", `jobs?token=${first}`]) {
      expect(await statusOf(server, `/api/${path}`)).toBe(401);
    }
    await server.crash();
    await server.start();
    expect(await statusOf(server, "/api/jobs", { authorization: `Bearer ${first}` })).toBe(401);
    expect(await statusOf(server, "/api/jobs", { authorization: `Bearer ${server.token}` })).toBe(200);

    await page.goto(server.url.origin);
    await expect(page.getByRole("heading")).toHaveText("This page needs its token");
    await page.goto(server.url.href);
    await expect(page).toHaveURL(`${server.url.origin}/`);
  });

  test("a short token is refused", ({ server }) => {
    const env = { ...process.env, FIELD_COVERAGE_TOKEN: "short" };
    const serve = () =>
      execFileSync(PROGRAM, ["serve", "--no-open", "--port", "0", "--jobs", server.jobs], {
        env,
        stdio: "pipe",
        timeout: 30_000,
      });
    expect(serve).toThrow(/must be 16 or more/);
  });

  test("the browser gets the token from a private file, not from its command line", async ({
    server,
  }, info) => {
    const [folder, told] = [info.outputPath("bin"), info.outputPath("told")];
    mkdirSync(folder);
    writeFileSync(join(folder, "xdg-open"), `#!/bin/sh\necho "$@" > "${told}"\n`);
    chmodSync(join(folder, "xdg-open"), 0o700);
    await server.crash();
    await server.start([], { PATH: folder });
    const file = join(server.jobs, "open-console.html");
    await expect.poll(() => existsSync(told) && readFileSync(told, "utf8").trim()).toBe(file);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(readFileSync(file, "utf8")).toContain(server.url.href);
  });

  test("another host name or another site is refused, even with the token", async ({ server }) => {
    const authorization = `Bearer ${server.token}`;
    expect(await statusOf(server, "/", { host: "other.test" })).toBe(403);
    expect(
      await statusOf(server, "/api/jobs", { authorization, host: `other.test:${server.url.port}` }),
    ).toBe(403);
    for (const origin of ["http://other.test", "http://127.0.0.1:1", "null"]) {
      expect(await statusOf(server, "/api/jobs", { authorization, origin })).toBe(403);
    }
    expect(await statusOf(server, "/api/jobs", { authorization, origin: server.url.origin })).toBe(200);
  });

  test("the page cannot be framed, and a file is only ever downloaded", async ({ server, page }) => {
    const { headers } = await fetch(server.url);
    expect(headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
    expect([headers.get("x-frame-options"), headers.get("x-content-type-options")]).toEqual([
      "DENY",
      "nosniff",
    ]);
    const failure = page.waitForEvent("requestfailed");
    await page.setContent(`<iframe src="${server.url.href}"></iframe>`);
    expect((await failure).failure()?.errorText).toContain("BLOCKED");

    await server.addJob(survey());
    const { id } = await server.call<Plan>("POST", "jobs/job-1/plan");
    const map = await server.request("GET", `plans/${id}/files/map.svg`);
    expect(map.headers.get("content-disposition")).toBe("attachment");
  });

  test("what is too large is refused", async ({ server }) => {
    await server.addJob(survey());
    const job = { ...survey(), name: "x".repeat(16_000_000) };
    expect((await server.request("POST", "jobs", { job })).status).toBe(413);
    expect((await server.request("POST", "locate", { crs: "x".repeat(1_000_000), points: [] })).status).toBe(
      413,
    );
    const half = new Blob([new Uint8Array(256_000_001)]);
    expect((await server.request("PUT", "jobs/job-1/inputs/a.tif", half)).status).toBe(200);
    expect((await server.request("PUT", "jobs/job-1/inputs/b.tif", half)).status).toBe(413);
  });

  test("no route reaches a file outside the jobs' folder", async ({ server }, info) => {
    const { version } = await server.addJob(survey());
    const outside = info.outputPath("outside");
    mkdirSync(outside);
    writeFileSync(join(outside, "job.json"), readFileSync(join(server.jobs, "job-1/job.json")));
    writeFileSync(join(outside, "field.geojson"), readFileSync(example("farm.geojson")));
    symlinkSync(outside, join(server.jobs, "linked"));
    mkdirSync(join(server.jobs, "job-1/inputs"));
    symlinkSync(join(outside, "field.geojson"), join(server.jobs, "job-1/inputs/linked.geojson"));

    const authorization = `Bearer ${server.token}`;
    for (const path of [
      "/api/jobs/..%2Foutside",
      "/api/jobs/linked",
      "/../outside/job.json",
      "/assets/missing.js",
    ]) {
      expect(await statusOf(server, path, { authorization }), path).toBe(404);
    }
    for (const name of ["..%2F..%2Fescaped", "..%5Cescaped", ".hidden"]) {
      expect((await server.request("PUT", `jobs/job-1/inputs/${name}`, new Blob(["x"]))).status, name).toBe(
        400,
      );
    }
    for (const file of [
      join(outside, "field.geojson"),
      "../../outside/field.geojson",
      "inputs/linked.geojson",
    ]) {
      await expect(server.call("POST", "jobs/job-1/import", { file, content: "fields" })).rejects.toThrow(
        /no file of that name/,
      );
      const { id } = await server.addJob(survey(1, { no_fly_file: file }));
      await expect(server.call("POST", `jobs/${id}/plan`)).rejects.toThrow(/no file of that name/);
    }
    for (const key of ["state_file", "output_dir", "field_file"]) {
      await expect(server.addJob(survey(1, { [key]: outside }))).rejects.toThrow(/is not a key of this job/);
    }
    const uavs = { uav1: { link: `serial:${join(outside, "job.json")}:57600`, system_id: 1 } };
    const connect = server.call("POST", "flight", { job: "job-1", version, kind: "vehicles", uavs });
    await expect(connect).rejects.toThrow(/names no serial port/);
  });

  test("commands to real vehicles are off without the flag", async ({ server, fleet, pilot, page }) => {
    const { id } = await startFlight(server, {
      kind: "vehicles",
      uavs: { uav1: { link: fleet.link, system_id: 1 } },
    });
    await fleet.tell("switch on");
    await pilot.open();
    await expect(pilot.section("Live flight")).toContainText("Commands are off");
    await expect(page.getByRole("button", { name: /Upload/ })).toHaveCount(0);
    for (const action of ["upload", "replan"]) {
      const response = await server.request("POST", "flight/orders", {
        flight: id,
        revision: 1,
        confirmed: true,
        action,
      });
      expect(response.status).toBe(403);
    }
    expect((await fleet.tell("report"))[0]).toMatchObject({ mission: [], mode_changes: 0 });
  });

  test("a command names its flight and its revision, is confirmed, and is logged", async ({ server }) => {
    const { id } = await startFlight(server, { kind: "rehearsal" });
    await expect.poll(async () => (await server.call<Flight>("GET", "flight")).plan).not.toBeNull();
    const sound = { flight: id, revision: 1, confirmed: true, action: "upload" };
    const order = (changes: object) => server.call("POST", "flight/orders", { ...sound, ...changes });
    await expect(order({ flight: id - 1 })).rejects.toThrow(/another flight/);
    await expect(order({ confirmed: false })).rejects.toThrow(/not confirmed/);
    await order({ action: "replan" });
    await expect(order({})).rejects.toThrow(/revision 2 is in force/);
    await order({ revision: 2 });
    await expect(server.call("DELETE", "jobs/job-1")).rejects.toThrow(/being flown/);
    expect(
      server.log().map(({ stage, order: { action, revision } }) => `${action} ${revision} ${stage}`),
    ).toEqual([
      "upload 1 refused",
      "upload 1 refused",
      "replan 1 given",
      "replan 1 done",
      "upload 1 refused",
      "upload 2 given",
      "upload 2 done",
    ]);
  });
});
