// Follows the flight by asking for it a few times a second. The same requests show that the server is there.

import { batch, computed, signal } from "@preact/signals";
import { get, Refusal } from "../api/client";
import type { Flight, Patch, Plan, UavStatus, VehicleStatus } from "../api/types";
import { fetched } from "./fetched";

export const POLL_MS = 250;
const IDLE_POLL_MS = 1000;
const DONE_POLL_MS = 1000;
/** Older news than this is not shown as live. */
const STALE_MS = 3000;

export const flight = signal<Flight | null>(null);
export const groundDone = signal<Patch[]>([]);
/** Null while the server answers, and its news is fresh. */
export const outage = signal<{ age_s: number; isTokenRefused: boolean } | null>(null);

export const flightPlan = fetched<Plan>(() => (flight.value?.plan ? `plans/${flight.value.plan}` : null));

export interface LiveUav extends UavStatus {
  /** Its place in the fleet, which gives its number and its colour. */
  index: number;
  /** What its link says. The planner's node has no link. */
  vehicle: VehicleStatus | undefined;
  /** Whether what is shown of it may be out of date. */
  isStale: boolean;
}

export const liveUavs = computed((): LiveUav[] => {
  const status = flight.value?.status;
  return (status?.mission.uavs ?? []).map((uav, index) => {
    const vehicle = status?.vehicles.find((it) => it.id === uav.id);
    const isStale = outage.value !== null || uav.state === "silent" || vehicle?.activity === null;
    return { ...uav, index, vehicle, isStale };
  });
});

/** The UAVs that the plan counts on, and that are out of touch or out of action. */
export const troubledUavs = computed((): string[] => {
  const working = flightPlan.value?.uavs.filter((uav) => uav.sorties.length > 0).map((uav) => uav.id) ?? [];
  const isOut = ({ isStale, state }: LiveUav) => state !== "lost" && (isStale || state === "unavailable");
  return liveUavs.value.filter((uav) => working.includes(uav.id) && isOut(uav)).map((uav) => uav.id);
});

let heardAt = performance.now();
let doneAskedAt = 0;

function noteAge(isTokenRefused: boolean): void {
  const age_ms = performance.now() - heardAt;
  const isOut = isTokenRefused || age_ms >= STALE_MS;
  outage.value = isOut ? { age_s: Math.round(age_ms / 1000), isTokenRefused } : null;
}

async function refreshDone(): Promise<void> {
  doneAskedAt = performance.now();
  const patches = await get<Patch[]>("flight/done", AbortSignal.timeout(STALE_MS));
  // A fleet on the ground does nothing, and the map need not be drawn again for that.
  if (JSON.stringify(patches) !== JSON.stringify(groundDone.value)) groundDone.value = patches;
}

export async function refreshFlight(): Promise<void> {
  try {
    const news = await get<Flight | null>("flight", AbortSignal.timeout(STALE_MS));
    heardAt = performance.now() - (news?.age_s ?? 0) * 1000;
    batch(() => {
      if (news?.id !== flight.value?.id) groundDone.value = [];
      flight.value = news;
      noteAge(false);
    });
    if (news && performance.now() - doneAskedAt > DONE_POLL_MS) await refreshDone();
  } catch (thrown) {
    noteAge(Refusal.of(thrown).status === 401);
  }
}

export function followFlight(): void {
  const pause_ms = flight.value ? POLL_MS : IDLE_POLL_MS;
  setTimeout(() => void refreshFlight().then(followFlight), pause_ms);
}
