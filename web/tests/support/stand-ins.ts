// Three MAVLink vehicles, played by tests/console/stand_ins.py.

import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ROOT } from "./server";

interface Vehicle {
  mode: string;
  mode_changes: number;
  mission: number[][];
}

export class StandIns {
  link = "";
  private readonly child = spawn(process.env.PYTHON ?? "python", [join(ROOT, "tests/console/stand_ins.py")], {
    stdio: ["pipe", "pipe", "inherit"],
    env: { ...process.env, PYTHONPATH: join(ROOT, "tests/autopilot") },
  });
  private readonly lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();

  static async start(): Promise<StandIns> {
    const fleet = new StandIns();
    fleet.link = await fleet.hear();
    return fleet;
  }

  /** Gives how each vehicle stands afterwards. */
  async tell(command: "switch on" | "make room" | "take off" | "silence 2" | "report"): Promise<Vehicle[]> {
    this.child.stdin.write(`${command}\n`);
    return JSON.parse(await this.hear()) as Vehicle[];
  }

  stop(): void {
    this.child.kill();
  }

  private async hear(): Promise<string> {
    const line = await this.lines.next();
    if (line.done) throw new Error("the stand-ins have ended: they need a python with pymavlink and shapely");
    return line.value;
  }
}
