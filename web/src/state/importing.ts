// Files that are dropped on the page. The server reads them; this asks what they are, where that is unclear.

import { signal } from "@preact/signals";
import { Refusal, send } from "../api/client";
import type { Choice, Imported } from "../api/types";
import { extentOf } from "../lib/geo";
import { setBasemap } from "./basemap";
import { edit, hasField, job, set, settingsFor, settingsWith, shapesWith } from "./job";
import { tell } from "./notices";
import { addInput, ensureSaved } from "./saving";
import { setup } from "./setup";
import { frame, goTo } from "./view";

export const CONTENTS = {
  fields: "Fields",
  no_fly_file: "No-fly zones",
  geofence: "A geofence",
  obstacles: "Obstacles",
  sensitive: "Sensitive ground",
  sites: "Launch sites and tracks",
  dem_file: "An elevation model",
  prescription_file: "A prescription of rates",
  spot_file: "Spots to treat, such as weeds",
  index: "An index map, such as NDVI",
  row_file: "The crop's rows",
  orthomosaic: "An orthomosaic, as the basemap",
  settings: "Settings",
};

export type Content = keyof typeof CONTENTS;

export interface Import {
  file: File;
  /** All that was dropped with it, such as a shapefile's other parts. */
  companions: File[];
  content: Content;
  hints: { crs: string; axes: string; encoding: string };
  /** For an index map, as they were typed. */
  zoning: { rates: string; breaks: string };
  /** The file's fields, once it is known to have several. */
  choices?: Choice[];
  chosen: number[];
  isBusy: boolean;
  failure?: string;
}

/** The first is the one that the dialog asks about. */
export const imports = signal<Import[]>([]);

const SIDECAR =
  /\.(dbf|shx|prj|cpg|sbn|sbx|qix|qmd|tfw|msk|ovr|bin|aux\.xml|shp\.xml)$|^[A-Z]{3}\d{5}\.xml$/i;
const RASTER = /\.(tiff?|hgt|hgt\.zip|asc|xyz|vrt)$/i;

/** Each file's name in the job that it was last sent to. */
const uploaded = new WeakMap<File, { job: string; name: string }>();

function guess({ name }: File): Content {
  if (/\.ya?ml$/i.test(name)) return "settings";
  if (/ndvi|ndre|index/i.test(name) && RASTER.test(name)) return "index";
  if (/weed|spot/i.test(name) && hasField.value) return "spot_file";
  return RASTER.test(name) ? "dem_file" : "fields";
}

export function changeImport(changes: Partial<Import>): void {
  imports.value = imports.value.map((each, index) => (index === 0 ? { ...each, ...changes } : each));
}

async function upload({ file, companions }: Import): Promise<string> {
  const { id } = await ensureSaved();
  for (const each of companions) {
    if (uploaded.get(each)?.job !== id) uploaded.set(each, { job: id, name: await addInput(each) });
  }
  return uploaded.get(file)?.name ?? file.name;
}

function addToJob({ name, shapes, fleet, settings, warnings }: Imported): void {
  const members = fleet.length > 0 ? fleet : job.value.fleet;
  const base = Object.keys(settings).length > 0 ? clearedSettings() : {};
  edit({
    name: name && job.value.name === setup.new_job.name ? name : job.value.name,
    shapes: shapesWith(shapes),
    fleet: members,
    settings: settingsFor(members, settingsWith({ ...base, ...settings })),
  });
  if (name !== null) frame(extentOf(job.value.shapes));
  tell("warning", ...warnings);
}

/** A file of settings replaces the job's, all but its files. */
function clearedSettings(): Record<string, null> {
  const replaced = Object.keys(job.value.settings).filter(
    (key) => !/^(dem_|prescription_|no_fly_|spot_|row_file)/.test(key),
  );
  return Object.fromEntries(replaced.map((key) => [key, null]));
}

/** The zones become the job's prescription, as a file beside the index map. */
async function addZones(file: string, zoning: Import["zoning"]): Promise<void> {
  const [rates, breaks] = [zoning.rates, zoning.breaks].map((text) =>
    text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(Number),
  );
  if ([rates, breaks].flat().some(Number.isNaN))
    throw new Error("Give numbers with a decimal point, and commas between them.");
  const path = `jobs/${(await ensureSaved()).id}/import`;
  const { prescription } = await send<Imported>("POST", path, { file, content: "index", rates, breaks });
  if (!prescription) return;
  set({ prescription_file: await addInput(new File([prescription[0]], "zones.geojson")) });
  tell("info", ...prescription[1]);
}

/** Gives the fields to choose from, if the operator must do that first. */
async function carryOut(wanted: Import): Promise<Choice[] | undefined> {
  const { content, hints, chosen } = wanted;
  if (content === "orthomosaic") {
    await setBasemap({ kind: "orthomosaic", file: wanted.file });
    return;
  }
  const file = await upload(wanted);
  if (content === "dem_file") {
    // The tiles of one model are dropped together.
    const tiles = wanted.companions.filter((it) => it === wanted.file || RASTER.test(it.name));
    set({ dem_file: tiles.map((tile) => uploaded.get(tile)?.name).join("\n") });
    imports.value = imports.value.filter((it) => it.file === wanted.file || !tiles.includes(it.file));
  } else if (content === "no_fly_file" || content === "prescription_file" || content === "row_file") {
    set({ [content]: file });
  } else if (content === "spot_file") {
    const known = String(job.value.settings.spot_file ?? "").split("\n");
    set({ spot_file: [...new Set([...known, file])].join("\n").trim() });
  } else if (content === "index") {
    await addZones(file, wanted.zoning);
  } else {
    const path = `jobs/${(await ensureSaved()).id}/import`;
    if (content === "fields" && !wanted.choices) {
      const { choices } = await send<Imported>("POST", path, { file, content: "choices", ...hints });
      if (choices.length > 1) return choices;
    }
    addToJob(await send<Imported>("POST", path, { file, content, fields: chosen, ...hints }));
  }
}

export async function runImport(): Promise<void> {
  const [wanted] = imports.value;
  if (!wanted) return;
  changeImport({ isBusy: true, failure: undefined });
  try {
    const choices = await carryOut(wanted);
    if (choices) changeImport({ isBusy: false, choices, chosen: [] });
    else nextImport();
  } catch (thrown) {
    changeImport({ isBusy: false, failure: Refusal.of(thrown).message });
  }
}

function runIfPlain(): void {
  const content = imports.value[0]?.content;
  if (content === "settings" || (content === "fields" && !hasField.value)) void runImport();
}

export function nextImport(): void {
  imports.value = imports.value.slice(1);
  runIfPlain();
}

export async function openFiles(files: File[]): Promise<void> {
  const tiles = files.find((file) => /\.pmtiles$/i.test(file.name));
  const companions = files.filter((file) => file !== tiles);
  if (tiles) await setBasemap({ kind: "pmtiles", file: tiles });
  if (companions.length === 0 || imports.value.length > 0) return;
  const mains = companions.filter((file) => !SIDECAR.test(file.name));
  const hints = { crs: "", axes: "", encoding: "" };
  const zoning = { rates: "", breaks: "" };
  goTo("plan");
  imports.value = (mains.length > 0 ? mains : companions.slice(0, 1)).map((file) => {
    return { file, companions, content: guess(file), hints, zoning, chosen: [], isBusy: false };
  });
  runIfPlain();
}
