import { computed, effect, signal, type ReadonlySignal } from "@preact/signals";
import { get, Refusal } from "../api/client";
import { tell } from "./notices";

const RETRY_MS = 1000;

/** What a route gives, for a path that follows other signals. It is null until that path's answer has come. */
export function fetched<T>(pathOf: () => string | null): ReadonlySignal<T | null> {
  const path = computed(pathOf);
  const answer = signal<{ path: string; value: T } | null>(null);

  async function request(wanted: string, superseded: AbortSignal): Promise<void> {
    try {
      answer.value = { path: wanted, value: await get<T>(wanted, superseded) };
    } catch (thrown) {
      if (superseded.aborted) return;
      const { status, message } = Refusal.of(thrown);
      if (status === null) setTimeout(() => void request(wanted, superseded), RETRY_MS);
      else tell("error", message);
    }
  }

  effect(() => {
    if (path.value === null) return;
    const superseded = new AbortController();
    void request(path.value, superseded.signal);
    return () => superseded.abort();
  });
  return computed(() => (answer.value?.path === path.value ? answer.value.value : null));
}
