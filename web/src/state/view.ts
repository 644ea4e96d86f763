// What the operator is looking at and pointing at. None of it is part of the job.

import { batch, signal } from "@preact/signals";
import type { Geometry, Position, Role } from "../api/types";
import type { Part } from "../lib/parts";
import { remembered } from "../lib/remembered";

export type Step = "plan" | "check" | "take" | "fly";

export interface Tool {
  role: Role;
  type: Geometry["type"];
}

/** A UAV, or one of its sorties, counted from 1. */
export interface Focus {
  uav: string;
  sortie?: number;
}

export const step = remembered<Step>("step", "plan", sessionStorage);
/** What is being drawn. */
export const tool = signal<Tool | null>(null);
export const selection = signal<Part | null>(null);
export const focus = signal<Focus | null>(null);
/** The time on the mission clock that the timeline shows. */
export const playTime = signal<number | null>(null);
export const showsCoverage = signal(true);
/** The place of the warning that was last pointed to. */
export const pin = signal<Position | null>(null);
/** The places that the map was last asked to show. */
export const framed = signal<Position[]>([]);
/** What the list of all settings is searched for. Null while it is closed. */
export const settingsSearch = signal<string | null>(null);

export function frame(places: Position[]): void {
  framed.value = [...places];
}

export function resetView(): void {
  batch(() => {
    for (const pointer of [tool, selection, focus, playTime, pin]) pointer.value = null;
  });
}

export function goTo(next: Step): void {
  batch(() => {
    resetView();
    step.value = next;
  });
}
