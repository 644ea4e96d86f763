import type { Plan, Shape } from "../src/api/types";
import { expect, test } from "./support/fixtures";
import { at, longDay, plot, survey } from "./support/jobs";
import { example } from "./support/server";

test("routes, the timeline, the profile and a warning's place", async ({ pilot, page, server }) => {
  const job = survey(2, { margin_m: 0, "vehicle.endurance_s": 420 });
  const wire: Shape = {
    role: "obstacle",
    name: "Wire",
    height_m: 25,
    geometry: { type: "LineString", coordinates: [at(-50, -20), at(550, 420)] },
  };
  const fence: Shape = {
    ...plot(at(-80, -80), at(580, -80), at(580, 200), at(350, 480), at(-80, 480)),
    role: "geofence",
  };
  await pilot.open({ ...job, shapes: [...job.shapes, wire, fence] });
  await pilot.press("Check it");
  await expect(pilot.section("On the map")).toContainText("In fewer than 9 photos");
  await expect(pilot.section("Height profile").getByRole("img")).toHaveAccessibleName(/over 1 obstacle/);

  const { warnings } = await server.call<Plan>("POST", "jobs/job-1/plan");
  const place = warnings.find((warning) => warning.code === "ground_left_out")?.place ?? {
    lat: NaN,
    lon: NaN,
  };
  await pilot.press(pilot.button("Show on the map").first());
  await expect(async () => {
    const [wanted] = await pilot.pixels([place.lon, place.lat]);
    const ring = await pilot.centreOf(page.getByRole("img", { name: "The warning's place" }));
    expect(Math.hypot(ring.x - wanted.x, ring.y - wanted.y)).toBeLessThan(3);
  }).toPass();
  await pilot.review("check");

  await pilot.press(/^uav2 \d sorties/, /^Sortie 2/);
  await expect(pilot.section("Height profile")).toContainText("uav2, sortie 2");
  await pilot.press("Play");
  const uav = page.getByRole("img", { name: "uav1", exact: true });
  const start = await pilot.centreOf(uav);
  await expect.poll(() => pilot.centreOf(uav)).not.toEqual(start);
  await pilot.press("Pause");
  await pilot.input("Time in the plan").fill("120");
  await expect(pilot.section("Timeline")).toContainText("2:00 /");
  await pilot.drawn();
  await pilot.review("check-sortie");
});

test.describe(() => {
  test.use({ flags: [example("farm.geojson")] });

  test("the profile follows an elevation model @once", async ({ pilot, server }) => {
    await pilot.open();
    await pilot.choose("Add a file", example("hills.asc"));
    await pilot.press("Add");
    await expect.poll(async () => (await server.plan()).field.terrain).toBeDefined();
    await pilot.planned();
    await pilot.press("Check it");
    await expect(pilot.section("Height profile").getByRole("img")).toHaveAccessibleName(
      /to ([789]\d|1\d\d) m above home/,
    );
    await pilot.drawn();
    await pilot.review("check-hills");
  });
});

test("any one of 200 sorties can be found and downloaded", async ({ pilot, page, server }) => {
  await pilot.open(longDay());
  const sorties = (await server.plan()).uavs.flatMap((uav) => uav.sorties).length;
  expect(sorties).toBeGreaterThanOrEqual(200);
  await pilot.press("Check it");
  await expect(page.locator(".gantt .bar")).toHaveCount(sorties);
  await pilot.drawn();
  await pilot.review("check-200");
  await pilot.press(/^uav3 \d+ sorties/, /^Sortie 40 /);
  await expect(pilot.section("Height profile")).toContainText("uav3, sortie 40");
  await pilot.drawn();
  await pilot.review("check-200-sortie");
  await pilot.press("Missions", page.locator("summary", { hasText: "uav3" }));
  expect((await pilot.download("Download uav3-40.waypoints")).toString()).toMatch(/^QGC WPL 110/);
});
