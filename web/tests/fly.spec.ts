import type { Flight } from "../src/api/types";
import { expect, test } from "./support/fixtures";
import { survey } from "./support/jobs";
import type { Server } from "./support/server";

const clock_s = async (server: Server) => (await server.call<Flight>("GET", "flight")).status?.clock_s ?? 0;

test("a rehearsal loses a UAV, takes it back, and finishes", async ({ pilot, page, server }) => {
  const card = (id: string) => page.getByRole("listitem", { name: id });
  await pilot.open(survey(3, { "vehicle.endurance_s": 600 }, [800, 600]));
  const planned = await server.plan();
  await pilot.press("Fly");
  await pilot.review("fly-start");
  await pilot.press("Start a rehearsal", "Upload to 3 UAVs…");
  await expect(page.getByRole("dialog")).toContainText("Upload revision 1 to the fleet?");
  await pilot.review("fly-confirm");
  await pilot.press("Upload");
  await expect(card("uav3")).toContainText(/Take-off.*Holds sortie 1/);
  expect((await server.plan()).uavs).toEqual(planned.uavs);
  await pilot.press("Take off", "30×");
  await expect(card("uav2")).toContainText(/Flying.*Battery[6-9]\d %.*Done[1-9]\d %.*(on time|late|early)/);

  await pilot.press("Make it fail: uav2");
  await expect(card("uav2")).toContainText("No signal");
  await expect(page.getByRole("img", { name: "uav2 no signal" })).toBeVisible();
  await pilot.review("fly-silent");
  await pilot.press("Replan without uav2…");
  await expect(page.getByRole("group", { name: "Preview" })).toContainText("UAVs with work32");
  await pilot.review("fly-preview");
  expect((await server.plan()).revision).toBe(1);
  await pilot.press("Confirm the replan");
  await expect(card("uav2")).toContainText("Lost");
  await expect(pilot.section("Log")).toContainText("The fleet flies revision 2");
  await pilot.review("fly-replanned");

  await pilot.press("Repair: uav2", "Mark back: uav2", "Confirm the replan");
  await expect(pilot.section("Log")).toContainText("The fleet flies revision 3");
  await pilot.press("100×");
  await expect(pilot.section("Rehearsal")).toContainText(/Ground done100 %.*The job is done/, {
    timeout: 120_000,
  });
  await pilot.review("fly-done");
  await pilot.press("End rehearsal");
  await expect(pilot.button("Start a rehearsal")).toBeVisible();
});

test("a lost connection is unmistakable, and closing the tab changes nothing", async ({
  pilot,
  page,
  server,
}) => {
  await pilot.open(survey(1, {}, [1200, 900]));
  await pilot.press("Fly", "Start a rehearsal", "Upload to 1 UAV…", "Upload", "Take off");
  const card = page.getByRole("listitem", { name: "uav1" });
  await expect(card).toContainText("Flying");

  server.signal("SIGSTOP");
  await expect(page.getByRole("alert")).toContainText(/Connection lost\. What you see is \d+ s old/);
  await expect(card).toContainText("No signal");
  await expect(pilot.button("Mark lost: uav1")).toBeDisabled();
  await pilot.review("fly-outage");
  server.signal("SIGCONT");
  await expect(page.getByText("Connection lost.")).toHaveCount(0);

  const [orders, left_s] = [server.log().length, await clock_s(server)];
  await page.goto("about:blank");
  await expect.poll(() => clock_s(server)).toBeGreaterThan(left_s + 10);
  await page.goto(server.url.origin);
  await expect(card).toContainText("Flying");
  expect(server.log()).toHaveLength(orders);
});

test.describe(() => {
  test.use({ flags: ["--allow-commands"] });

  test("PX4 and ArduPilot stand-ins get their missions, and a replan in flight @once", async ({
    pilot,
    page,
    server,
    fleet,
  }) => {
    const card = (id: string) => page.getByRole("listitem", { name: id });
    await pilot.open(survey(3, { altitude_m: 30 }, [900, 300]));
    await pilot.press("Fly");
    await pilot.enter("MAVLink link", "radio");
    await pilot.press("Connect");
    await expect(page.getByRole("alert")).toContainText("it must be udpin:HOST:PORT");
    await pilot.enter("MAVLink link", fleet.link);
    await pilot.press("Connect");
    await expect(pilot.section("Live flight")).toContainText("Waiting for the vehicles…");
    await pilot.review("fly-waiting");
    await fleet.tell("switch on");
    await expect(pilot.button("Upload to 3 UAVs…")).toBeVisible();
    await expect(card("uav3")).toContainText(/Take-offnot yet.*Needs its mission/);
    // Each vehicle that joins may have caused a new plan.
    const { revision } = await server.plan();

    await pilot.press("Upload to 3 UAVs…", "Upload");
    await expect(card("uav3")).toContainText("Upload failed");
    await expect(card("uav2")).toContainText(/Holds sortie 1.*CAM1_TYPE/);
    await pilot.review("fly-upload-failed");
    await fleet.tell("make room");
    await pilot.press("Upload: uav3", "Upload");
    await expect(card("uav3")).toContainText("Holds sortie 1");
    const before = await fleet.tell("take off");
    for (const id of ["uav1", "uav3"]) await expect(card(id)).toContainText(/Flying.*Height[34]\d m/);

    await fleet.tell("silence 2");
    await pilot.press("Replan without uav2…", "Confirm the replan");
    await expect(pilot.section("Log")).toContainText(`The fleet flies revision ${revision + 1}`);
    await pilot.review("fly-live");
    const after = await fleet.tell("report");
    for (const index of [0, 2]) {
      expect(after[index]).toMatchObject({ mode: "mission", mode_changes: 2 });
      expect(after[index]?.mission).not.toEqual(before[index]?.mission);
    }
    expect(server.log()).toContainEqual(
      expect.objectContaining({
        stage: "done",
        order: expect.objectContaining({ action: "replan", revision, lost: ["uav2"] }),
      }),
    );

    await pilot.press(
      "Disconnect",
      page.getByRole("dialog").getByRole("button", { name: "Disconnect" }),
      "Connect",
    );
    await expect(pilot.section("Live flight")).toContainText(`Revision${revision + 1}`);
    expect((await fleet.tell("report"))[0]).toEqual(after[0]);
  });
});
