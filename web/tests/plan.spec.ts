import type { Position } from "../src/api/types";
import { cornersOf } from "../src/lib/geo";
import { expect, test } from "./support/fixtures";
import { at, sawBlade, survey } from "./support/jobs";
import type { Server } from "./support/server";

/** A finger or a mouse lands within a pixel or two, which is a few metres. */
function expectNear(place: Position | undefined, [lon, lat]: Position): void {
  expect(place?.[0]).toBeCloseTo(lon, 4);
  expect(place?.[1]).toBeCloseTo(lat, 4);
}

const corners = (server: Server, shape: number) =>
  server
    .job()
    .shapes.slice(shape, shape + 1)
    .flatMap((it) => cornersOf(it.geometry));

test("from an empty page to the missions of a drawn field in under ten actions", async ({
  pilot,
  page,
  server,
}) => {
  await pilot.open();
  await pilot.review("empty");
  await pilot.press("Draw a field");
  const { x, y } = await pilot.centreOf(page.locator(".map"));
  const first = { x: x - 150, y: y - 90 };
  await pilot.mark(first, { x: x + 140, y: y - 100 }, { x: x + 160, y: y + 110 }, { x: x - 120, y: y + 90 });
  await pilot.review("drawing");
  await pilot.mark(first);
  await pilot.planned();
  await pilot.review("drawn");
  await pilot.press("Take away");
  const archive = await pilot.download(/^Download \d+ missions? as a zip/);
  await pilot.review("take-away");

  expect(pilot.actions).toBeLessThan(10);
  expect(archive.toString("latin1")).toMatch(/^PK[^]*uav1-1\.plan/);
  expect(corners(server, 0)).toHaveLength(5);
  expect((await server.plan()).nine_view_share).toBeGreaterThan(0.99);
  const mission = await pilot.download("Download uav1-1.plan");
  expect(JSON.parse(mission.toString())).toMatchObject({ fileType: "Plan" });
});

test("corners, homes and the lanes are dragged, and that is undone", async ({ pilot, page, server }) => {
  await pilot.open(survey(2));
  const [inside, corner, moved, side, pulled, pad] = await pilot.pixels(
    at(100, 100), at(500, 400), at(430, 330), at(500, 0), at(540, 30), at(400, -45),
  ); // prettier-ignore
  await pilot.mark(inside);
  await expect(pilot.button("Corners")).toBeVisible();
  await pilot.drag(corner, moved);
  await expect(pilot.section(/^Ground, 16\.\d ha/)).toBeVisible();
  expectNear(corners(server, 0)[2], at(430, 330));
  await pilot.drag(side, pulled);
  await expect(() => expectNear(corners(server, 0)[1], at(540, 30))).toPass();
  const [middle, bulge] = await pilot.pixels(at(0, 200), at(-40, 200));
  await pilot.drag(middle, bulge);
  await expect(() => expectNear(corners(server, 0)[4], at(-40, 200))).toPass();

  await pilot.press("Undo", "Undo", "Undo");
  await expect(pilot.section("Ground, 20.0 ha")).toBeVisible();
  await pilot.press("Redo");
  await expect(pilot.section(/^Ground, 16\.\d ha/)).toBeVisible();

  await pilot.planned();
  const { lon, lat } = (await server.plan()).uavs[1]?.home ?? { lon: NaN, lat: NaN };
  const [[home], label] = [
    await pilot.pixels([lon, lat]),
    await pilot.centreOf(pilot.button("Home of uav2")),
  ];
  await pilot.drag(label, { x: label.x + pad.x - home.x, y: label.y + pad.y - home.y });
  await expect(async () => {
    const home = (await server.plan()).uavs[1]?.home;
    expectNear(home && [home.lon, home.lat], at(400, -45));
  }).toPass();

  await pilot.planned();
  const hub = await pilot.centreOf(page.locator(".lane-hub"));
  await pilot.drag(await pilot.centreOf(page.getByRole("slider")), { x: hub.x + 80, y: hub.y - 80 });
  await expect(pilot.input("Lane bearing")).toHaveValue(/^4[456]$/);
  await pilot.planned();
  const view = await server.call<{ lane_bearing_deg: number }>("POST", "jobs/job-1/plan");
  expect(view.lane_bearing_deg).toBeCloseTo(45, -0.5);
});

test("each kind of shape is drawn, edited and planned for", async ({ pilot, server }) => {
  await pilot.open(survey());
  const area = async (tool: string, ...places: Position[]) => {
    await pilot.press(`Draw: ${tool}`);
    await pilot.mark(...(await pilot.pixels(...places)));
    await pilot.press("Finish");
    await expect(pilot.button("Corners")).toBeVisible();
  };
  await area("Hole", at(60, 250), at(140, 250), at(100, 330));
  await area("No-fly zone", at(400, 220), at(540, 220), at(540, 330));
  await area("Sensitive ground", at(-90, 100), at(-30, 100), at(-30, 200));
  await pilot.press("Draw: Obstacle", "Line");
  await pilot.mark(...(await pilot.pixels(at(150, 40), at(400, 140))));
  await pilot.press("Finish");
  await pilot.enter("Height of its top", "18");
  await pilot.press("Draw: Obstacle");
  const [mast, moved] = await pilot.pixels(at(200, 330), at(280, 340));
  await pilot.mark(mast);
  await pilot.enter("Radius", "8");
  await pilot.drag(mast, moved);
  await expect(() => expectNear(corners(server, 5)[0], at(280, 340))).toPass();
  await pilot.planned();
  await pilot.review("shapes");

  const { field } = await server.plan();
  expect([field.plots[0]?.holes.length, field.no_fly.length, field.sensitive?.length]).toEqual([1, 1, 1]);
  expect(field.obstacles).toMatchObject([{ height_m: 18 }, { height_m: null, radius_m: 8 }]);

  // On the tablet, the first tap after a drag sometimes gives no click, and the mast stays selected.
  await expect(async () => {
    await pilot.mark(...(await pilot.pixels(at(100, 280))));
    await expect(pilot.input("Radius")).toBeHidden({ timeout: 3000 });
  }).toPass();
  await pilot.press("Delete");
  await expect.poll(async () => (await server.plan()).field.plots[0]?.holes).toEqual([]);
});

test("the form has presets, US units and every key, and shows an error at its input", async ({
  pilot,
  page,
  server,
}) => {
  await pilot.open(survey());
  await pilot.press("One UAV more", "3-D model");
  await pilot.input("Model").selectOption("DJI Mavic 3E");
  await expect
    .poll(() => server.job())
    .toMatchObject({
      fleet: ["uav1", "uav2"],
      settings: { cross_hatch: true, "vehicle.dji_model": "mavic-3e" },
    });
  await pilot.press("Survey", "US");
  await pilot.enter("Height", "200");
  await expect.poll(async () => (await server.plan()).altitude_m).toBeCloseTo(60.96, 6);
  await expect(pilot.section("Ground, 49.4 ac")).toBeVisible();

  await pilot.enter("Side overlap", "120");
  await expect(pilot.input("Side overlap")).toHaveAccessibleDescription("Give a number from 0 to 99 %.");
  await pilot.enter("Side overlap", "");
  await pilot.enter("Height", "500");
  await expect(pilot.input("Height")).toHaveAccessibleDescription(/to “Ceiling”, 120 m \(394 ft\)/);
  await expect(pilot.summary).toContainText("No plan.");
  await pilot.review("refused");
  await pilot.press("Take away");
  await expect(page.getByRole("button", { name: /Download/ })).toHaveCount(0);
  await pilot.review("take-away-refused");

  await pilot.press("Go to Plan", "Show all settings");
  const { keys } = await server.call<{ keys: { name: string }[] }>("GET", "setup");
  const common = keys.filter((key) => !key.name.startsWith("uavs."));
  await expect(pilot.section("All settings").locator(".labelled")).toHaveCount(common.length);
  await pilot.input("Search the settings").fill("ceiling");
  await pilot.enter("Ceiling", "600");
  await expect(pilot.input("Ceiling")).toHaveAccessibleDescription(/No leg is higher/);
  await pilot.planned();
  await pilot.review("all-settings");
});

test("a change cancels the plan before it @once", async ({ pilot, server }) => {
  await pilot.open(sawBlade());
  await pilot.press("Show all settings");
  await pilot.enter("Effort", "100");
  await expect.poll(() => server.job().settings.effort).toBe(100);
  const slow = server.request("POST", "jobs/job-1/plan");
  await expect(pilot.summary).toContainText("Planning…");
  await pilot.review("planning");
  await pilot.enter("Effort", "0.1");
  expect(await (await slow).json()).toMatchObject({ error: { kind: "cancelled" } });
  await pilot.planned();
});

test("a field is drawn, planned and downloaded by keyboard alone @once", async ({ pilot, page, server }) => {
  const { keyboard } = page;
  const tabTo = async (target: ReturnType<typeof pilot.button>) => {
    await target.waitFor();
    for (let tabs = 0; tabs < 80 && !(await target.evaluate((it) => it === document.activeElement)); tabs++) {
      await keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
  };
  const press = async (name: string | RegExp) => {
    await tabTo(pilot.button(name));
    await keyboard.press("Enter");
  };
  await pilot.open();
  await press("Draw a field");
  await press("Type corners");
  await keyboard.type("52, 5\n52, 5.006\n52.003, 5.004");
  await press("Apply");
  await pilot.planned();

  const { home } = (await server.plan()).uavs[0] ?? {};
  await tabTo(pilot.button("Home of uav1"));
  await keyboard.press("ArrowDown");
  await expect.poll(() => server.job().settings["uavs.uav1.home.lat"]).toBeLessThan(home?.lat ?? NaN);
  await tabTo(page.getByRole("slider"));
  await keyboard.press("ArrowRight");
  await expect(pilot.input("Lane bearing")).not.toHaveValue("");
  await keyboard.press("Control+z");
  await expect(pilot.input("Lane bearing")).toHaveValue("");

  await press("Take away");
  const download = page.waitForEvent("download");
  await press(/as a zip/);
  expect((await download).suggestedFilename()).toBe("New job.zip");
});
