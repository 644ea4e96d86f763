// Where each UAV takes off and lands. Dragging a home fixes it there; the planner places the others.

import { effect, signal } from "@preact/signals";
import type { Map } from "maplibre-gl";
import type { Position } from "../api/types";
import { rounded } from "../lib/geo";
import { uavColour } from "../lib/palette";
import { homeOf, job, setHome } from "../state/job";
import { isLive, shownPlan } from "../state/shown";
import { step, tool } from "../state/view";
import { makeMovable, MarkerSet, newMarker } from "./markers";

/** A home is often on a corner, so its label hangs below it and leaves the corner's handle free. */
const STEM_PX = 14;
const LABEL_PX = 36;
const LEVELS = [0, 1, 2];

/** Labels that would cover each other hang at different depths. */
function levelsOf(map: Map, places: Position[]): number[] {
  const pixels = places.map((place) => map.project(place));
  const levels: number[] = [];
  for (const pixel of pixels) {
    const taken = levels.filter((_, other) => (pixels[other]?.dist(pixel) ?? Infinity) < LABEL_PX);
    levels.push(LEVELS.find((level) => !taken.includes(level)) ?? 0);
  }
  return levels;
}

function homes() {
  const planned = shownPlan.value?.uavs ?? [];
  const ids =
    isLive.value || planned.length === job.value.fleet.length
      ? planned.map((uav) => uav.id)
      : job.value.fleet;
  return ids.flatMap((id, index) => {
    // In a day of several stops, a home is only where the crew arrives.
    const chosen = shownPlan.value?.stops.length ? undefined : planned.find((uav) => uav.id === id)?.home;
    const at = (isLive.value ? undefined : homeOf(id)) ?? chosen;
    return at ? [{ id, index, at }] : [];
  });
}

export function addHomes(map: Map): void {
  const markers = new MarkerSet(map, (id) => {
    const marker = newMarker("button", "home", { anchor: "top" });
    makeMovable(map, marker, (to) => setHome(id, rounded(to)));
    return marker;
  });
  const zoomed = signal({ map });
  map.on("zoomend", () => (zoomed.value = { map }));
  effect(() => {
    const all = homes();
    const levels = levelsOf(
      zoomed.value.map,
      all.map((home) => home.at),
    );
    const isMovable = step.value === "plan" && tool.value === null;
    markers.keepOnly(all.map((home) => home.id));
    for (const [order, { id, index, at }] of all.entries()) {
      const level = levels[order] ?? 0;
      const stem_px = STEM_PX + level * (isMovable ? LABEL_PX : LABEL_PX * 0.6);
      const marker = markers.ensure(id, at).setLngLat(at).setOffset([0, stem_px]).setDraggable(isMovable);
      const element = marker.getElement();
      element.style.setProperty("--stem", `${stem_px}px`);
      element.style.zIndex = String(LEVELS.length - level);
      element.textContent = `H${index + 1}`;
      element.ariaLabel = element.title = `Home of ${id}`;
      element.toggleAttribute("disabled", !isMovable);
      element.style.setProperty("--uav", uavColour(index));
    }
  });
}
