// The job's plan. Each saved change asks for a new one, and the server cancels the one before.

import { computed, effect, signal } from "@preact/signals";
import { Refusal, send } from "../api/client";
import type { Plan, Version } from "../api/types";
import { hasField } from "./job";
import { isSaved, saved } from "./saving";

const RETRY_MS = 1500;

const outcome = signal<{ place: Version; plan?: Plan; refusal?: Refusal } | null>(null);

const ofThisJob = computed(() =>
  hasField.value && outcome.value?.place.id === saved.value.place?.id ? outcome.value : null,
);

/** While the next plan is being made, this is the one before. After a refusal there is none. */
export const plan = computed(() => ofThisJob.value?.plan ?? null);
export const planRefusal = computed(() => ofThisJob.value?.refusal ?? null);
export const isPlanning = computed(
  () => hasField.value && !(isSaved.value && ofThisJob.value?.place === saved.value.place),
);
/** The plan of the job as it is now. Only this one may be downloaded or flown. */
export const currentPlan = computed(() => (isPlanning.value ? null : plan.value));

async function request(place: Version, signal: AbortSignal): Promise<void> {
  try {
    const made = await send<Plan>("POST", `jobs/${place.id}/plan`, undefined, signal);
    if (!signal.aborted) outcome.value = { place, plan: made };
  } catch (thrown) {
    if (signal.aborted) return;
    const refusal = Refusal.of(thrown);
    // Another window cancelled it, or the server is away.
    const isPassing = refusal.kind === "cancelled" || refusal.status === null || refusal.status === 401;
    if (isPassing) setTimeout(() => void request(place, signal), RETRY_MS);
    else outcome.value = { place, refusal };
  }
}

export function startPlanning(): void {
  const wanted = computed(() => {
    const { place, job } = saved.value;
    return job.shapes.some((shape) => shape.role === "plot") ? place : null;
  });
  effect(() => {
    if (wanted.value === null) return;
    const superseded = new AbortController();
    void request(wanted.value, superseded.signal);
    return () => superseded.abort();
  });
}
