// Which plan the map shows, and the details of it that are fetched only when they are looked at.

import { computed } from "@preact/signals";
import type { Coverage, Position, Profile } from "../api/types";
import { extentOf } from "../lib/geo";
import { fetched } from "./fetched";
import { flight, flightPlan } from "./flight";
import { shapes } from "./job";
import { preview } from "./orders";
import { plan } from "./plan";
import { focus, showsCoverage, step } from "./view";

export const isLive = computed(() => step.value === "fly" && flight.value !== null);

export const shownPlan = computed(() =>
  isLive.value ? (preview.value?.plan ?? flightPlan.value) : plan.value,
);

/** A flight shows the field as it was planned, whatever has been done to the job since. */
export const shownShapes = computed(() => (isLive.value ? flightPlan.value?.shapes : null) ?? shapes.value);

/** The places that a view of the whole job must hold. */
export function wholeJob(): Position[] {
  return [...extentOf(shownShapes.value), ...(shownPlan.value?.uavs.map((uav) => uav.home) ?? [])];
}

const checkedPlan = computed(() => (step.value === "check" ? plan.value : null));

export const coverage = fetched<Coverage>(() =>
  checkedPlan.value && showsCoverage.value ? `plans/${checkedPlan.value.id}/coverage` : null,
);

/** The lowest and the highest dose. */
export const doseRange = computed(() => {
  const rates = [...new Set(coverage.value?.patches.flatMap((patch) => patch.rate_l_ha ?? []))];
  rates.sort((a, b) => a - b);
  return [rates[0] ?? 0, rates.at(-1) ?? 0] as const;
});

/** The sortie in focus, or else the first of the UAV in focus, or of any. */
export const profiled = computed(() => {
  const flying = checkedPlan.value?.uavs.filter((uav) => uav.sorties.length > 0) ?? [];
  const uav = flying.find((it) => it.id === focus.value?.uav) ?? flying[0];
  return uav && { uav: uav.id, sortie: Math.min(focus.value?.sortie ?? 1, uav.sorties.length) };
});

export const profile = fetched<Profile>(() =>
  checkedPlan.value && profiled.value
    ? `plans/${checkedPlan.value.id}/profiles/${profiled.value.uav}/${profiled.value.sortie}`
    : null,
);
