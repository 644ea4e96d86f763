// What is done to the ground: the planned views or doses, and in flight the ground that is done.

import type { Feature } from "geojson";
import type { Map } from "maplibre-gl";
import type { Patch } from "../api/types";
import { DOSES } from "../lib/palette";
import { groundDone } from "../state/flight";
import { coverage, doseRange, isLive } from "../state/shown";
import { addSource, feature } from "./source";

const ring = ({ corners }: Patch) => [[...corners, ...corners.slice(0, 1)]];

function together(patches: Patch[], colour: string): Feature[] {
  return patches.length > 0
    ? [feature({ type: "MultiPolygon", coordinates: patches.map(ring) }, { colour })]
    : [];
}

function doses(): Feature[] {
  const [low, high] = doseRange.value;
  return (coverage.value?.kind === "doses" ? coverage.value.patches : []).map((patch) => {
    const share = high > low ? ((patch.rate_l_ha ?? low) - low) / (high - low) : 0.5;
    return feature({ type: "Polygon", coordinates: ring(patch) }, { share });
  });
}

function tints(): Feature[] {
  const done = isLive.value ? groundDone.value : [];
  return [
    ...together(coverage.value?.kind === "thin_views" ? coverage.value.patches : [], "#f2b04e"),
    ...together(
      done.filter((patch) => patch.unsure),
      "#f2b04e",
    ),
    ...together(
      done.filter((patch) => !patch.unsure),
      "#8fc493",
    ),
  ];
}

export function addCoverage(map: Map): void {
  const paint = { "fill-opacity": 0.8, "fill-antialias": false };
  addSource(map, "doses", doses, {
    fill: {
      type: "fill",
      paint: {
        ...paint,
        "fill-color": ["interpolate", ["linear"], ["get", "share"], 0, DOSES[0], 1, DOSES[1]],
      },
    },
  });
  addSource(map, "tints", tints, {
    fill: { type: "fill", paint: { ...paint, "fill-color": ["get", "colour"] } },
  });
}
