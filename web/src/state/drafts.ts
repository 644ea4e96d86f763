// An edit is kept in the browser until the server has it, so that a reload or a crash loses none.

import { Refusal, send } from "../api/client";
import type { Job, Version } from "../api/types";
import { tell } from "./notices";

export interface Draft {
  /** The window that made it. */
  editor: string;
  /** What it is a change of. Null for a job that has never been saved. */
  base: Version | null;
  job: Job;
}

const PREFIX = "draft:";

export function keepDraft(draft: Draft): void {
  try {
    localStorage.setItem(PREFIX + draft.editor, JSON.stringify(draft));
  } catch {
    // It is too large for the browser's store. An older draft must not be taken for it.
    dropDraft(draft.editor);
  }
}

export function dropDraft(editor: string): void {
  localStorage.removeItem(PREFIX + editor);
}

/** If another window has changed or deleted the job, the draft becomes a new one, and neither is lost. */
export async function sendDraft({ editor, base, job }: Draft): Promise<Version> {
  if (base === null) return send<Version>("POST", "jobs", { job });
  try {
    return await send<Version>("PUT", `jobs/${base.id}`, { version: base.version, editor, job });
  } catch (thrown) {
    const { status } = Refusal.of(thrown);
    if (status !== 409 && status !== 404) throw thrown;
    const copy = await send<Version>("POST", "jobs", { job, inputs_of: status === 409 ? base.id : null });
    tell("warning", "Another window has changed this job, so your version is now a job of its own.");
    return copy;
  }
}

/** Sends what earlier visits left unsent, and gives the id of the last such job. */
export async function recoverDrafts(): Promise<string | undefined> {
  let id: string | undefined;
  for (const name of Object.keys(localStorage).filter((it) => it.startsWith(PREFIX))) {
    const draft = JSON.parse(localStorage.getItem(name) ?? "null") as Draft | null;
    if (draft === null) continue;
    ({ id } = await sendDraft(draft));
    dropDraft(draft.editor);
  }
  return id;
}
