import { expect, test } from "./support/fixtures";
import { example } from "./support/server";

test.beforeEach(async ({ pilot }) => {
  await pilot.open();
  await pilot.choose("Open a file", example("plot.geojson"));
  await pilot.planned();
});

test("a weed map is sprayed spot by spot, and an Agras gets its files", async ({ pilot }) => {
  await pilot.press("Spray");
  await pilot.choose("Add a file", example("weeds.geojson"));
  await pilot.press("Add");
  await pilot.planned();
  await pilot.press("Check it");
  await expect(pilot.section("Figures")).toContainText("24 of 24");
  await expect(pilot.section("On the map")).toContainText("Spot to treat");
  await pilot.drawn();
  await pilot.review("spots");
  await pilot.press("Missions");
  expect(String(await pilot.download("Download agras.zip"))).toContain("DJI/Rx/");
});

test("an index map becomes a spreader's zones", async ({ pilot, page }) => {
  await pilot.press("Spread");
  await pilot.choose("Add a file", example("ndvi.asc"));
  await pilot.press("Add");
  await expect(page.getByRole("dialog")).toContainText("2 to 20 rates");
  await pilot.enter("Rates", "60, 40, 20");
  await pilot.review("index");
  await pilot.press("Add");
  await expect(page.getByRole("dialog")).toBeHidden();
  await pilot.planned();
  await pilot.press("Check it");
  await expect(pilot.section("On the map")).toContainText(/From [\d.]+ kg\/ha \(light\) to 60.0 kg\/ha/);
  await pilot.drawn();
  await pilot.review("zones");
});
