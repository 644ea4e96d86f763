// Follows docs/tutorials/live-fleet.md: its command, and the buttons that it names.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/fixtures";
import { ROOT } from "./support/server";

const tutorial = readFileSync(join(ROOT, "docs/tutorials/live-fleet.md"), "utf8");
const field = /^field-coverage serve (\S+)$/m.exec(tutorial)?.[1] ?? "the tutorial has no serve command";

test.use({ flags: [join(ROOT, field)] });

test("the tutorial of a live fleet can be followed @once", async ({ pilot, page }) => {
  /** A button on a UAV's card has that UAV's name after a colon, which only a screen reader shows. */
  const press = async (...names: string[]) => {
    for (const name of names) {
      expect(tutorial).toContain(`**${name.split(":")[0] ?? name}**`);
      await pilot.press(name);
    }
  };
  const card = (id: string) => page.getByRole("listitem", { name: id });

  await pilot.open();
  await pilot.planned();
  await pilot.press("One UAV more", "One UAV more");
  await expect(pilot.summary).toContainText("3 sorties");
  await press("Check");
  await pilot.planned();
  await pilot.review("tutorial-check");

  await press("Fly", "Start a rehearsal", "Upload to 3 UAVs…", "Upload");
  await expect(card("uav3")).toContainText("Holds sortie 1");
  await press("Take off", "30×");
  await expect(card("uav2")).toContainText(/Flying.*Done[2-9]\d %/);

  await press("1×", "Make it fail: uav2");
  await expect(card("uav2")).toContainText("No signal");
  await press("Replan without uav2…");
  await expect(page.getByRole("group", { name: "Preview" })).toContainText("UAVs with work32");
  await pilot.review("tutorial-preview");
  await press("Confirm the replan");
  await expect(pilot.section("Log")).toContainText("The fleet flies revision 2");

  await press("100×");
  await expect(pilot.section("Rehearsal")).toContainText(/Ground done100 %.*The job is done/, {
    timeout: 120_000,
  });
  await pilot.review("tutorial-done");
  await press("End rehearsal");
});
