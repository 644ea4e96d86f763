// Opens jobs, and saves each change at once. Writes go to the server one at a time.

import { batch, computed, effect, signal } from "@preact/signals";
import { get, Refusal, send } from "../api/client";
import type { Job, Listed, Saved, Version } from "../api/types";
import { extentOf } from "../lib/geo";
import { dropDraft, keepDraft, recoverDrafts, sendDraft } from "./drafts";
import { job, startHistory } from "./job";
import { tell } from "./notices";
import { setup } from "./setup";
import { frame, resetView } from "./view";

const RETRY_MS = 2000;

const editor = crypto.getRandomValues(new Uint32Array(2)).join("-");

/** What the server has. `place` is null for a new job that has not been touched. */
export const saved = signal<{ place: Version | null; job: Job }>({ place: null, job: job.peek() });
export const isSaved = computed(() => saved.value.job === job.value);
export const saveFailure = signal<string | null>(null);

let writes: Promise<unknown> = Promise.resolve();

function inTurn<T>(write: () => Promise<T>): Promise<T> {
  const result = writes.then(write);
  writes = result.catch(() => undefined);
  return result;
}

async function write(): Promise<Version> {
  const draft = { editor, base: saved.value.place, job: job.value };
  const { id, version } = await sendDraft(draft);
  batch(() => {
    saved.value = { place: { id, version }, job: draft.job };
    saveFailure.value = null;
  });
  return { id, version };
}

/** Saves even an untouched job, and gives its place. */
export function ensureSaved(): Promise<Version> {
  return inTurn(async () => (isSaved.value ? saved.value.place : null) ?? write());
}

const flush = () => inTurn(async () => isSaved.value || write());

function saveUntilDone(): void {
  flush().catch((thrown: unknown) => {
    saveFailure.value = Refusal.of(thrown).message;
  });
}

/** Gives the name by which the job knows the file. */
export async function addInput(file: File): Promise<string> {
  const { id } = await ensureSaved();
  return inTurn(async () => {
    const path = `jobs/${id}/inputs/${encodeURIComponent(file.name)}`;
    const added = await send<{ file: string; version: number }>("PUT", path, file);
    // A larger step means that another window has saved meanwhile, which the next save must find.
    const isNext = added.version === (saved.value.place?.version ?? NaN) + 1;
    if (isNext) saved.value = { ...saved.value, place: { id, version: added.version } };
    return added.file;
  });
}

function show(place: Version | null, opened: Job): void {
  batch(() => {
    resetView();
    startHistory(opened);
    saved.value = { place, job: opened };
  });
  frame(extentOf(opened.shapes));
}

export async function openJob(id: string): Promise<void> {
  await flush();
  const { version, job: opened } = await get<Saved>(`jobs/${id}`);
  show({ id, version }, opened);
}

export async function newJob(): Promise<void> {
  await flush();
  show(null, setup.new_job);
}

export async function copyJob(): Promise<void> {
  const { id } = await ensureSaved();
  const copy = { ...job.value, name: `${job.value.name} (copy)` };
  await openJob((await send<Version>("POST", "jobs", { job: copy, inputs_of: id })).id);
}

export async function deleteJob(id: string): Promise<void> {
  if (saved.value.place?.id === id) await newJob();
  await send("DELETE", `jobs/${id}`);
}

/** Opens the job with an unsent edit, or the one in the address, or the latest. Then it saves each change. */
export async function startSaving(): Promise<void> {
  const inAddress = decodeURIComponent(location.hash.slice(1));
  show(null, setup.new_job);
  try {
    const recovered = await recoverDrafts();
    const sound = (await get<Listed[]>("jobs")).filter((it) => it.fault === null).map((it) => it.id);
    const id = [recovered, inAddress, setup.latest_job, ...sound].find((it) => it && sound.includes(it));
    if (id) await openJob(id);
  } catch (thrown) {
    tell("error", Refusal.of(thrown).message);
  }
  effect(() => {
    if (isSaved.value) {
      dropDraft(editor);
    } else {
      keepDraft({ editor, base: saved.value.place, job: job.value });
      saveUntilDone();
    }
  });
  setInterval(() => {
    if (saveFailure.value !== null) saveUntilDone();
  }, RETRY_MS);
  const id = computed(() => saved.value.place?.id);
  effect(() => history.replaceState(null, "", id.value === undefined ? "/" : `#${id.value}`));
}
