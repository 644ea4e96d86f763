// What lies under the job. There is nothing until the operator asks, and their choice is remembered.

import { signal } from "@preact/signals";
import * as store from "idb-keyval";
import { tell } from "./notices";

export type Basemap =
  | { kind: "none" | "streets" }
  | { kind: "address"; address: string }
  | { kind: "pmtiles" | "orthomosaic"; file: File };

const NAME = "basemap";

export const basemap = signal<Basemap>({ kind: "none" });

export async function setBasemap(chosen: Basemap): Promise<void> {
  basemap.value = chosen;
  await store.set(NAME, chosen).catch(() => {
    tell("warning", "The browser has no room to remember this basemap, so choose it again after a reload.");
  });
}

export async function recallBasemap(): Promise<void> {
  basemap.value = (await store.get<Basemap>(NAME)) ?? basemap.value;
}
