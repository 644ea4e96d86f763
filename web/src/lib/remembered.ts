import { effect, signal, type Signal } from "@preact/signals";

/** A signal that this browser keeps from one visit to the next. */
export function remembered<T>(name: string, initial: T, storage: Storage = localStorage): Signal<T> {
  const text = storage.getItem(name);
  const value = signal(text === null ? initial : (JSON.parse(text) as T));
  effect(() => storage.setItem(name, JSON.stringify(value.value)));
  return value;
}
