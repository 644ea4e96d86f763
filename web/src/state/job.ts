// The job that is being edited, and its history. Jobs are never changed in place.

import { computed, signal } from "@preact/signals";
import type { Changes, Job, Position, Preset, Shape, Value } from "../api/types";
import { setup } from "./setup";

const MOST_UNDONE = 200;

const history = signal<{ past: Job[]; present: Job; future: Job[] }>({
  past: [],
  present: { name: "", fleet: [], settings: {}, shapes: [] },
  future: [],
});

export const job = computed(() => history.value.present);
export const shapes = computed(() => job.value.shapes);
export const hasField = computed(() => shapes.value.some((shape) => shape.role === "plot"));
export const canUndo = computed(() => history.value.past.length > 0);
export const canRedo = computed(() => history.value.future.length > 0);

export function startHistory(present: Job): void {
  history.value = { past: [], present, future: [] };
}

export function edit(changes: Partial<Job>): void {
  const { past, present } = history.value;
  const next = { ...present, ...changes };
  if (JSON.stringify(next) === JSON.stringify(present)) return;
  history.value = { past: [...past, present].slice(-MOST_UNDONE), present: next, future: [] };
}

export function undo(): void {
  const { past, present, future } = history.value;
  const last = past.at(-1);
  if (last) history.value = { past: past.slice(0, -1), present: last, future: [present, ...future] };
}

export function redo(): void {
  const { past, present, future } = history.value;
  const [next, ...later] = future;
  if (next) history.value = { past: [...past, present], present: next, future: later };
}

/** Setting a key unsets the one that says the same in another way, as a height does a resolution. */
export function settingsWith(changes: Changes): Job["settings"] {
  const displaced = setup.alternatives
    .flatMap(([one, other]) => [[one, other] as const, [other, one] as const])
    .filter(([given]) => (changes[given] ?? null) !== null)
    .map(([, other]) => [other, null] as const);
  const all: Changes = { ...job.value.settings, ...Object.fromEntries(displaced), ...changes };
  return Object.fromEntries(Object.entries(all).filter((pair): pair is [string, Value] => pair[1] !== null));
}

export function set(changes: Changes): void {
  edit({ settings: settingsWith(changes) });
}

/** A job has one geofence, so a new one replaces the old. */
export function shapesWith(added: Shape[]): Shape[] {
  const isFence = (shape: Shape) => shape.role === "geofence";
  return [...shapes.value.filter((shape) => !(isFence(shape) && added.some(isFence))), ...added];
}

/** The settings less those of UAVs that are not in this fleet. */
export function settingsFor(fleet: string[], settings = job.value.settings): Job["settings"] {
  const isKept = (key: string) => !key.startsWith("uavs.") || fleet.includes(key.split(".")[1] ?? "");
  return Object.fromEntries(Object.entries(settings).filter(([key]) => isKept(key)));
}

export function resizeFleet(size: number): void {
  const fleet = job.value.fleet.slice(0, size);
  for (let number = 1; fleet.length < size; number++) {
    if (!fleet.includes(`uav${number}`)) fleet.push(`uav${number}`);
  }
  edit({ fleet, settings: settingsFor(fleet) });
}

export function homeOf(id: string): Position | undefined {
  const [lon, lat] = ["lon", "lat"].map((half) => job.value.settings[`uavs.${id}.home.${half}`]);
  return typeof lon === "number" && typeof lat === "number" && Math.abs(lat) <= 90 ? [lon, lat] : undefined;
}

export function setHome(id: string, home: Position | undefined): void {
  set({ [`uavs.${id}.home.lat`]: home?.[1] ?? null, [`uavs.${id}.home.lon`]: home?.[0] ?? null });
}

/** The preset that the settings are nearest to, and whether they are exactly its own. */
export function nearestPreset(presets: Preset[]): { preset: Preset | undefined; isExact: boolean } {
  const differences = ({ values }: Preset) =>
    Object.entries(values).reduce((total, [key, wanted]) => {
      const value = job.value.settings[key] ?? null;
      // Another value is nearer than none.
      return total + (value === wanted ? 0 : value !== null && wanted !== null ? 0.1 : 1);
    }, 0);
  const [preset] = presets.toSorted((a, b) => differences(a) - differences(b));
  return { preset, isExact: preset !== undefined && differences(preset) === 0 };
}
