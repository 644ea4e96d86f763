// What the operator asks of a flight. Each order names the revision of the plan that is on the map.

import { computed, signal } from "@preact/signals";
import { get, Refusal, send } from "../api/client";
import type { Action, Change, Fleet, Plan } from "../api/types";
import { flight, flightPlan, outage, refreshFlight } from "./flight";
import { ensureSaved } from "./saving";

/** A replan that has been shown, and not yet confirmed. */
export interface Preview {
  change: Change;
  plan: Plan;
  /** The plan that it would replace. */
  present: Plan | null;
}

const lastPreview = signal<Preview | null>(null);
const waiting = signal(0);

/** It lapses when another plan comes into force. */
export const preview = computed(() =>
  flight.value && lastPreview.value?.present === flightPlan.value ? lastPreview.value : null,
);
/** Why the last order failed. It stays until the next. */
export const orderFailure = signal<string | null>(null);
export const isOrdering = computed(() => waiting.value > 0);
export const mayOrder = computed(() => !isOrdering.value && outage.value === null);

export async function startFlight(fleet: Fleet): Promise<void> {
  const { id, version } = await ensureSaved();
  await send("POST", "flight", { job: id, version, ...fleet });
  orderFailure.value = lastPreview.value = null;
  await refreshFlight();
}

/** `seen` is the plan that the operator was shown when they confirmed. The answer is null after a failure. */
export async function order(action: Action, seen?: Plan | null): Promise<{ plan: number | null } | null> {
  const body = { flight: flight.value?.id, revision: seen?.revision ?? 0, confirmed: seen !== undefined };
  orderFailure.value = null;
  waiting.value++;
  try {
    return await send("POST", "flight/orders", { ...body, ...action });
  } catch (thrown) {
    const { status, message } = Refusal.of(thrown);
    orderFailure.value = status === null ? `${message}, so the order may or may not be carried out` : message;
    return null;
  } finally {
    await refreshFlight();
    waiting.value--;
  }
}

export async function previewReplan(change: Change): Promise<void> {
  const present = flightPlan.value;
  const answer = await order({ action: "preview", ...change });
  if (answer?.plan) lastPreview.value = { change, present, plan: await get<Plan>(`plans/${answer.plan}`) };
}

export function dropPreview(): void {
  lastPreview.value = null;
}

export async function confirmReplan({ change, present }: Preview): Promise<void> {
  dropPreview();
  await order({ action: "replan", ...change }, present);
}
