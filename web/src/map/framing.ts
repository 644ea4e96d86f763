// Moves the map to what the operator asks to see, and keeps a job in view when the map shrinks.

import { effect, untracked } from "@preact/signals";
import { LngLatBounds, type Map } from "maplibre-gl";
import type { Position } from "../api/types";
import { wholeJob } from "../state/shown";
import { framed } from "../state/view";

const MARGIN_PX = 80;

function fit(map: Map, [first, ...others]: Position[]): void {
  if (!first) return;
  const bounds = others.reduce((all, place) => all.extend(place), new LngLatBounds(first, first));
  const maxZoom = others.length > 0 ? 18 : Math.max(map.getZoom(), 15);
  const side = Math.min(MARGIN_PX, map.getContainer().clientHeight / 10);
  // The homes' labels hang below them.
  const padding = { top: side, left: side, right: side, bottom: side * 1.6 };
  map.fitBounds(bounds, { padding, maxZoom, animate: false });
}

export function followFraming(map: Map): void {
  let before = map.getBounds();
  map.on("moveend", () => (before = map.getBounds()));
  map.on("resize", () => {
    const places = wholeJob();
    const holdsJob = (bounds: LngLatBounds) => places.every((place) => bounds.contains(place));
    if (holdsJob(before) && !holdsJob(map.getBounds())) fit(map, places);
  });
  effect(() => {
    const places = framed.value;
    untracked(() => fit(map, places));
  });
}
