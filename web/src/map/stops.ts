// Where the crew stops in a day of several launch sites. Dragging one keeps the others where they are.

import { effect } from "@preact/signals";
import type { Map } from "maplibre-gl";
import type { Position, Shape } from "../api/types";
import { rounded } from "../lib/geo";
import { edit, settingsWith, shapes } from "../state/job";
import { shownPlan } from "../state/shown";
import { step, tool } from "../state/view";
import { makeMovable, MarkerSet, newMarker } from "./markers";

/** The plan's stops become the job's only points to stop at. Its tracks stay, to be driven along. */
function moveStop(moved: number, to: Position): void {
  const isPoint = (shape: Shape) => shape.role === "site" && shape.geometry.type === "Point";
  const points = (shownPlan.value?.stops ?? []).map(({ place }, index): Shape => {
    const coordinates = rounded(index === moved ? to : place);
    return { role: "site", name: "", geometry: { type: "Point", coordinates } };
  });
  edit({
    shapes: [...shapes.value.filter((shape) => !isPoint(shape)), ...points],
    settings: settingsWith({ "crew.stops_at_points_only": true }),
  });
}

export function addStops(map: Map): void {
  const markers = new MarkerSet(map, (id) => {
    const marker = newMarker("button", "stop");
    makeMovable(map, marker, (to) => moveStop(Number(id), to));
    return marker;
  });
  effect(() => {
    const stops = shownPlan.value?.stops ?? [];
    const isMovable = step.value === "plan" && tool.value === null;
    markers.keepOnly(stops.map((_, index) => String(index)));
    for (const [index, { place }] of stops.entries()) {
      const element = markers
        .ensure(String(index), place)
        .setLngLat(place)
        .setDraggable(isMovable)
        .getElement();
      element.textContent = String(index + 1);
      element.ariaLabel = element.title = `Stop ${index + 1}`;
      element.toggleAttribute("disabled", !isMovable);
    }
  });
}
