import type { Plan, Shape } from "../src/api/types";
import { expect, test } from "./support/fixtures";
import { at, survey } from "./support/jobs";

test("a day along a track: a stop is dragged, and the crew's sheet is taken away", async ({
  pilot,
  server,
}) => {
  const job = survey(1, { margin_m: 0, "crew.range_m": 400, "crew.batteries": 2 }, [1200, 150]);
  const track: Shape = {
    role: "site",
    name: "",
    geometry: { type: "LineString", coordinates: [at(0, -15), at(1200, -15)] },
  };
  await pilot.open({ ...job, shapes: [...job.shapes, track] });
  const stops = async () => (await server.call<Plan>("POST", "jobs/job-1/plan")).stops.map((it) => it.place);
  const [first, second] = await stops();
  const [to] = await pilot.pixels([first?.[0] ?? NaN, at(0, -70)[1]]);
  await pilot.drag(await pilot.centreOf(pilot.button("Stop 1")), to);
  await expect(async () => {
    const moved = (await stops()).toSorted((a, b) => a[1] - b[1]);
    expect(moved[0]?.[1]).toBeCloseTo(at(0, -70)[1], 4);
    expect(moved[1]?.[0]).toBeCloseTo(second?.[0] ?? NaN, 5);
  }).toPass();
  await pilot.planned();
  await pilot.review("day");

  await pilot.press("Check it");
  await expect(pilot.section("Figures")).toContainText("Batteries");
  await pilot.press(/Take away/);
  expect(String(await pilot.download("Download sheet.html"))).toContain("Stop 2");
});
