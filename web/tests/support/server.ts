// The real program, on a free port of loopback, with a folder of its own.

import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Job, LatLon, Saved } from "../../src/api/types";

export const ROOT = resolve(import.meta.dirname, "../../..");
export const PROGRAM = process.env.FIELD_COVERAGE_BIN ?? join(ROOT, "target/release/field-coverage");

export const example = (name: string): string => join(ROOT, "examples", name);

/** The parts of plan.json that the tests read. */
export interface PlanJson {
  revision: number;
  altitude_m: number;
  coverage: number;
  nine_view_share: number | null;
  field_area_m2: number;
  uavs: { id: string; home: LatLon; lost: boolean; sorties: object[] }[];
  field: {
    plots: { holes: LatLon[][] }[];
    no_fly: LatLon[][];
    geofence: LatLon[];
    obstacles?: { height_m: number | null }[];
    sensitive?: object[];
    terrain?: object;
    prescription?: object;
  };
}

export async function firstLine(child: ChildProcess): Promise<string> {
  if (child.stdout) for await (const line of createInterface(child.stdout)) return line;
  throw new Error(`${child.spawnfile} ended without a word`);
}

export class Server {
  url = new URL("http://127.0.0.1:0");
  private child: ChildProcess | undefined;

  constructor(readonly jobs: string) {}

  get token(): string {
    return this.url.searchParams.get("token") ?? "";
  }

  /** Started again, it has the same port. */
  async start(flags = ["--no-open"], environment: NodeJS.ProcessEnv = {}): Promise<void> {
    const all = ["serve", "--port", this.url.port, "--jobs", this.jobs, ...flags];
    this.child = spawn(PROGRAM, all, {
      stdio: ["ignore", "pipe", "ignore"],
      env: { ...process.env, ...environment },
    });
    this.url = new URL(await firstLine(this.child));
  }

  signal(name: NodeJS.Signals): void {
    this.child?.kill(name);
  }

  async crash(): Promise<void> {
    if (this.child?.kill("SIGKILL")) await once(this.child, "exit");
  }

  request(method: string, path: string, body?: unknown): Promise<Response> {
    const headers = { authorization: `Bearer ${this.token}`, "content-type": "application/json" };
    const content = body instanceof Blob || body === undefined ? body : JSON.stringify(body);
    return fetch(`${this.url.origin}/api/${path}`, { method, headers, body: content });
  }

  async call<T>(method: string, path: string, body?: unknown): Promise<T> {
    const response = await this.request(method, path, body);
    if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
    return (await response.json()) as T;
  }

  plan(): Promise<PlanJson> {
    return this.call("GET", "plan");
  }

  addJob(job: Job): Promise<Saved> {
    return this.call("POST", "jobs", { job });
  }

  /** As it is on the disk. */
  job(id = "job-1"): Job {
    return (JSON.parse(readFileSync(join(this.jobs, id, "job.json"), "utf8")) as Saved).job;
  }

  log(): { stage: string; message: string; order: { action: string; revision: number } }[] {
    const lines = readFileSync(join(this.jobs, "commands.log"), "utf8").trim().split("\n");
    return lines.map((line) => JSON.parse(line) as never);
  }
}
