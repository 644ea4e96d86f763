// A square grid of round distances, which gives the eye a scale where there is no basemap.

import { signal } from "@preact/signals";
import type { Feature } from "geojson";
import type { Map } from "maplibre-gl";
import { METRES_PER_DEGREE } from "../lib/geo";
import { unitFor } from "../lib/units";
import { addSource, feature } from "./source";

const SMALLEST_CELL_PX = 70;
/** Further out, the Earth's curve would show. */
const LEAST_ZOOM = 8;

/** The side of a cell, with its unit. */
export const gridCell = signal("");

function roundedUp(length: number): number {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * ([1, 2, 5].find((factor) => factor * power >= length) ?? 10);
}

/** The multiples of a step over a range, and over as much again on both sides, for panning into. */
function multiples(from: number, to: number, step: number): number[] {
  const cells = Math.ceil((to - from) / step);
  const first = Math.floor(from / step) - cells;
  return Array.from({ length: 3 * cells + 2 }, (_, index) => (first + index) * step);
}

function lines(map: Map): Feature[] {
  const height_px = map.getContainer().clientHeight;
  if (map.getZoom() < LEAST_ZOOM || height_px === 0) {
    gridCell.value = "";
    return [];
  }
  const [[west, south], [east, north]] = map.getBounds().toArray();
  const { label, perStored } = unitFor("m");
  const cell = roundedUp(((north - south) / height_px) * SMALLEST_CELL_PX * METRES_PER_DEGREE * perStored);
  gridCell.value = `${cell} ${label}`;
  const step_deg = cell / perStored / METRES_PER_DEGREE;
  // A rounded latitude keeps the lines still while the map is panned.
  const squeeze = Math.cos((Math.round(south * 4) / 4) * (Math.PI / 180));
  const lons = multiples(west, east, step_deg / squeeze);
  const lats = multiples(south, north, step_deg);
  const ends = (all: number[]) => [all[0] ?? 0, all.at(-1) ?? 0];
  const coordinates = [
    ...lons.map((lon) => ends(lats).map((lat) => [lon, lat])),
    ...lats.map((lat) => ends(lons).map((lon) => [lon, lat])),
  ];
  return [feature({ type: "MultiLineString", coordinates })];
}

export function addGrid(map: Map): void {
  const viewed = signal({ map });
  map.on("moveend", () => (viewed.value = { map }));
  addSource(map, "grid", () => lines(viewed.value.map), {
    lines: { type: "line", paint: { "line-color": "#d3d6ca", "line-width": 1 } },
  });
}
