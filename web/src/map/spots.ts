// The patches of a job of spots. One that misses its dose is ringed.

import type { Feature } from "geojson";
import type { Map } from "maplibre-gl";
import { GREEN, RED } from "../lib/palette";
import { shownPlan } from "../state/shown";
import { addSource, feature } from "./source";

function spots(): Feature[] {
  return (shownPlan.value?.spots ?? []).flatMap(([outline, isMissed]) => [
    feature({ type: "Polygon", coordinates: [outline] }),
    ...(isMissed ? outline.slice(0, 1).map((coordinates) => feature({ type: "Point", coordinates })) : []),
  ]);
}

export function addSpots(map: Map): void {
  addSource(map, "spots", spots, {
    fill: { type: "fill", paint: { "fill-color": GREEN } },
    // A small spot stays in sight from afar.
    line: { type: "line", paint: { "line-color": GREEN, "line-width": 1.5 } },
    missed: {
      type: "circle",
      filter: ["==", ["geometry-type"], "Point"],
      paint: {
        "circle-radius": 12,
        "circle-opacity": 0,
        "circle-stroke-color": RED,
        "circle-stroke-width": 2,
      },
    },
  });
}
