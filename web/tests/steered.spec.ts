import { expect, test } from "./support/fixtures";
import { example } from "./support/server";

test.beforeEach(async ({ pilot }) => {
  await pilot.open();
  await pilot.choose("Open a file", example("plot.geojson"));
  await pilot.planned();
});

test("a tractor's path is planned and checked from the short form", async ({ pilot, page }) => {
  await pilot.press("Drive");
  await pilot.planned();
  await expect(page.getByLabel("Model")).toBeHidden();
  await expect(page.getByLabel("Speed", { exact: true })).toHaveAttribute("placeholder", "2");
  await pilot.drawn();
  await pilot.review("drive");
  await pilot.press("Check it");
  await expect(pilot.section("Figures")).toContainText("Last at the gate");
  await expect(pilot.section("On the map")).toContainText("Tool at work");
  await pilot.drawn();
  await pilot.review("tractor");
});

test("a wing stays chosen when the kind of survey changes", async ({ pilot, page }) => {
  await page.getByLabel("Model").selectOption("ArduPlane VTOL");
  await pilot.press("Scout");
  await pilot.planned();
  await expect(page.getByLabel("Model")).toHaveValue("ArduPlane VTOL");
  await pilot.press("Check it");
  await pilot.drawn();
  await pilot.review("wing");
});
