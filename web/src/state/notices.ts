// Short messages over the map. Warnings and errors stay until they are dismissed.

import { signal } from "@preact/signals";
import { Refusal } from "../api/client";
import type { Message } from "../api/types";

export interface Notice {
  severity: Message["severity"];
  lines: string[];
}

const INFO_MS = 6000;
const MOST_SHOWN = 3;

export const notices = signal<Notice[]>([]);

export function dismiss(notice: Notice): void {
  notices.value = notices.value.filter((other) => other !== notice);
}

export function tell(severity: Notice["severity"], ...lines: string[]): void {
  if (lines.length === 0) return;
  const notice = { severity, lines };
  const others = notices.value.filter((other) => other.lines.join() !== lines.join());
  notices.value = [...others, notice].slice(-MOST_SHOWN);
  if (severity === "info") setTimeout(() => dismiss(notice), INFO_MS);
}

/** Lets work that nobody waits for run on, and tells its failure. */
export function attempt(work: Promise<unknown>): void {
  work.catch((thrown: unknown) => tell("error", Refusal.of(thrown).message));
}
