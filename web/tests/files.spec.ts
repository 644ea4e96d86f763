import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/fixtures";
import { at, plot, survey } from "./support/jobs";
import { example, PROGRAM, ROOT } from "./support/server";

const collection = (...features: [properties: object, geometry: object][]) =>
  JSON.stringify({
    type: "FeatureCollection",
    features: features.map(([properties, geometry]) => ({ type: "Feature", properties, geometry })),
  });

const square = (east_m: number) =>
  plot(at(east_m, 0), at(east_m + 200, 0), at(east_m + 200, 200), at(east_m, 200)).geometry;

test("fields are picked from a dropped file, whose names stay text", async ({ pilot, page, server }) => {
  const markup = "<img src=x onerror=alert(1)>";
  await pilot.open();
  await pilot.drop("notes.geojson", "{ this is no field");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("notes.geojson");
  await pilot.review("file-refused");
  await pilot.press("Cancel");

  const names = ["North", markup, "South"];
  await pilot.drop(
    "parcels.geojson",
    collection(...names.map((name, index): [object, object] => [{ name }, square(index * 260)])),
  );
  await pilot.press(
    page.getByRole("checkbox", { name: markup }),
    page.getByRole("checkbox", { name: "South" }),
  );
  await pilot.review("pick-fields");
  await pilot.press("Add 2 fields");
  await pilot.planned();
  await expect(page.getByRole("list", { name: "Shapes" })).toContainText(markup);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
  expect((await server.plan()).field_area_m2).toBeCloseTo(80_000, -3);

  const wire = { type: "LineString", coordinates: [at(250, 100), at(730, 100)] };
  await pilot.drop("wires.geojson", collection([{ height: 12 }, wire]));
  await pilot.input("It holds").selectOption("Obstacles");
  await pilot.press("Add");
  await expect(page.getByRole("list", { name: "Shapes" })).toContainText("12 m high");
  await pilot.drop("zones.geojson", collection([{}, square(-230)]));
  await pilot.input("It holds").selectOption("No-fly zones");
  await pilot.press("Add");
  await expect.poll(async () => (await server.plan()).field.no_fly).toHaveLength(1);
});

test("a shapefile is read from its parts @once", async ({ pilot, page, server }) => {
  const folder = join(ROOT, "tests/samples/shapefile");
  await pilot.open();
  await pilot.choose("Open a file", ...readdirSync(folder).map((name) => join(folder, name)));
  await pilot.press("All", page.getByRole("button", { name: /^Add \d fields/ }));
  await pilot.planned();
  expect((await server.plan()).coverage).toBe(1);
});

test("a spraying job is set up on the screen, and runs unchanged from the command line", async ({
  pilot,
  page,
  server,
}, info) => {
  await pilot.open();
  await pilot.choose("Open a file", example("plot.geojson"));
  await pilot.planned();
  await pilot.press("Spray");
  await pilot.enter("Tank", "20");
  await pilot.enter("Wind speed", "9");
  await expect(pilot.summary).toContainText("Spray drifts in a wind of 9 m/s");
  await pilot.enter("Wind speed", "2");
  await pilot.choose("Add a file", example("rates.geojson"));
  await pilot.input("It holds").selectOption("A prescription of rates");
  await pilot.press("Add", "One UAV more");
  await pilot.planned();
  await pilot.review("spraying");
  await pilot.press("Check it");
  await expect(pilot.section("On the map")).toContainText(/From [\d.]+ L\/ha \(light\) to [\d.]+ L\/ha/);
  await expect(pilot.section("Figures")).toContainText("Dosed right");
  await pilot.drawn();
  await pilot.review("spraying-check");

  await pilot.press("Missions");
  await expect(page.getByText(/fill to [\d.]+ L/).first()).toBeAttached();
  await pilot.review("spraying-take-away");
  const downloaded = await pilot.download("Download plan.json");
  const flags = (await page.locator("pre").innerText()).split("field-coverage ").at(-1)?.split(" ") ?? [];
  execFileSync(PROGRAM, [...flags, "--out", info.outputPath("out")], {
    cwd: join(server.jobs, "job-1"),
    stdio: "pipe",
  });
  expect(readFileSync(info.outputPath("out/plan.json"), "utf8")).toBe(downloaded.toString());
});

test("a file of settings replaces the job's @once", async ({ pilot, server }) => {
  await pilot.open();
  await pilot.choose("Open a file", example("plot.geojson"), example("spray.yaml"));
  await expect(pilot.input("Tank")).toHaveValue("30");
  await pilot.planned();
  expect((await server.plan()).uavs[1]?.home).toEqual({ lat: 52.5196, lon: 5.623 });
});

test("jobs are listed, copied, reopened whole and deleted", async ({ pilot, page, server }) => {
  const first = survey(2, { altitude_m: 45, "uavs.uav2.speed_mps": 7 });
  await pilot.open(first);
  await pilot.press("Jobs", "Copy this job");
  await expect(pilot.input("Job name")).toHaveValue("Rectangle (copy)");
  await pilot.enter("Job name", "Second");
  await pilot.enter("Height", "80");
  await pilot.press("Jobs");
  await expect(page.getByRole("dialog")).toContainText("Second");
  await pilot.review("jobs");
  await pilot.press(/^Rectangle job-1/);
  await expect(pilot.input("Height")).toHaveValue("45");
  await expect(pilot.button("Undo")).toBeDisabled();
  expect([server.job(), server.job("job-2").settings.altitude_m]).toEqual([first, 80]);

  await pilot.press("Jobs", "Delete Second", "Delete");
  await expect(pilot.button("Delete Second")).toHaveCount(0);
  expect(readdirSync(join(server.jobs, ".deleted"))).toHaveLength(1);
  await pilot.press("New job");
  await expect(pilot.section("Start with a field")).toBeVisible();
  await pilot.press("Check");
  await pilot.review("check-empty");
});

test("neither a reload nor a crash loses an edit", async ({ pilot, page, server }) => {
  await pilot.open(survey());
  await pilot.enter("Height", "41");
  await page.reload();
  await expect(pilot.input("Height")).toHaveValue("41");
  await pilot.planned();

  await server.crash();
  await pilot.enter("Height", "42");
  await expect(page.getByText("Connection lost.")).toBeVisible();
  await expect(page.getByText("Not saved")).toBeVisible();
  await pilot.review("unsaved");
  await page.goto("about:blank");
  await server.start();
  await pilot.open();
  await expect(pilot.input("Height")).toHaveValue("42");
  await pilot.planned();
  expect([server.job().settings.altitude_m, readdirSync(server.jobs)]).toEqual([42, ["job-1"]]);
});

test("two windows that change one job both keep their work @once", async ({ pilot, page, server }) => {
  await pilot.open(survey());
  const { version } = await server.call<{ version: number }>("GET", "jobs/job-1");
  await server.call("PUT", "jobs/job-1", { version, editor: "another", job: survey(1, { altitude_m: 30 }) });
  await pilot.enter("Height", "90");
  await expect(page.getByRole("log")).toContainText("Another window has changed this job");
  expect(["job-1", "job-2"].map((id) => server.job(id).settings.altitude_m)).toEqual([30, 90]);
});
