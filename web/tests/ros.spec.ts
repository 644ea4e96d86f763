// The planner's node serves the same page. It needs `source scripts/env`.

import { spawn, type ChildProcess } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "./support/fixtures";
import { example, ROOT } from "./support/server";

const nodes: ChildProcess[] = [];

/** On this machine only, and on a domain that no other test and not the user has. */
function startNode(program: string, folder: string, ...parameters: string[]): ChildProcess {
  const env = {
    ...process.env,
    HOME: folder,
    ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST",
    ROS_DOMAIN_ID: process.env.ROS_DOMAIN_ID === "36" ? "37" : "36",
    ROS_STATIC_PEERS: undefined,
    ROS_DISCOVERY_SERVER: undefined,
  };
  const own = [
    "-r",
    `__ns:=/console_${process.pid}`,
    "-r",
    "/clock:=clock",
    "--params-file",
    join(ROOT, "config/demo.yaml"),
  ];
  const node = spawn(program, ["--ros-args", ...own, ...parameters.flatMap((it) => ["-p", it])], { env });
  nodes.push(node);
  return node;
}

function addressOf(node: ChildProcess): Promise<URL> {
  return new Promise((resolve, reject) => {
    let said = "";
    node.on("error", reject).on("exit", () => reject(new Error(said)));
    node.stderr?.on("data", (text: Buffer) => {
      said += text.toString();
      const address = /The console is at (\S+)\n/.exec(said)?.[1];
      if (address) resolve(new URL(address));
    });
  });
}

test.afterEach(() => {
  for (const node of nodes.splice(0)) node.kill();
});

for (const allowsCommands of [true, false]) {
  test(`planner_node shows its mission, with commands ${allowsCommands ? "on" : "off"} @once`, async ({
    pilot,
    page,
    server,
  }, info) => {
    const parameters = [
      `field_file:=${example("farm.geojson")}`,
      "console.port:=0",
      `console.allow_commands:=${String(allowsCommands)}`,
    ];
    server.url = await addressOf(startNode("planner_node", info.outputPath(), ...parameters));
    startNode("fleet_sim", info.outputPath(), "time_scale:=5");
    await pilot.open();
    await expect(page.getByRole("listitem", { name: "uav2" })).toContainText("Flying");
    await pilot.review("ros");
    await pilot.press("Mark lost: uav2");
    if (allowsCommands) {
      await pilot.press("Confirm the replan");
      await expect(page.getByRole("listitem", { name: "uav2" })).toContainText("Lost");
      expect((await server.plan()).uavs[1]).toMatchObject({ lost: true, sorties: [] });
    } else {
      await expect(pilot.button("Confirm the replan")).toBeDisabled();
      const { id } = await server.call<{ id: number }>("GET", "flight");
      const order = { flight: id, revision: 1, confirmed: true, action: "replan" };
      expect((await server.request("POST", "flight/orders", order)).status).toBe(403);
    }
  });
}
