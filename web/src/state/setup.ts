// What the server tells the page once: the keys, the presets and the limits.

import { get } from "../api/client";
import type { Key, Setup } from "../api/types";
import { withUsUnits } from "../lib/units";

export let setup: Setup;

export async function loadSetup(): Promise<void> {
  setup = await get<Setup>("setup");
}

/** A UAV's own value has the row of the same key under `vehicle`. */
export function keyNamed(name: string): Key | undefined {
  const own = /^uavs\.\w+\.(.+)/.exec(name)?.[1];
  const names = own === undefined ? [name] : [`uavs.${own}`, `vehicle.${own}`];
  return setup.keys.find((key) => names.includes(key.name));
}

/** One of the library's messages as a sentence, with the form's labels in place of its keys. */
export function inWords(message: string): string {
  const text = withUsUnits(message)
    .replace(/^(field|obstacles|sensitive|sites)\.geojson: /, "")
    .replace(/\binputs\//g, "")
    .replace(/\b[a-z]+(?:[._]\w+)+/g, (word) => {
      const label = keyNamed(word)?.label;
      return label === undefined ? word : `“${label}”`;
    });
  // A name such as uav1 or farm.kml keeps its case.
  return text.replace(/^[a-z](?=[a-z']*[ ,])/, (first) => first.toUpperCase()).replace(/(?<![.?])$/, ".");
}
