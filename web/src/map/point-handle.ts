// The handle of a selected point. A marker holds a quick finger better than Terra Draw's own, and takes the arrow keys.

import { effect } from "@preact/signals";
import type { Map } from "maplibre-gl";
import { rounded } from "../lib/geo";
import { reshapeSelected, selected } from "../state/editing";
import { makeMovable, newMarker } from "./markers";

export function addPointHandle(map: Map): void {
  const marker = newMarker("button", "point-handle", { draggable: true });
  const element = marker.getElement();
  element.ariaLabel = "The selected point";
  makeMovable(map, marker, (to) => reshapeSelected({ type: "Point", coordinates: rounded(to) }));
  effect(() => {
    const geometry = selected.value?.geometry;
    if (geometry?.type !== "Point") marker.remove();
    else if (element.isConnected) marker.setLngLat(geometry.coordinates);
    else marker.setLngLat(geometry.coordinates).addTo(map);
  });
}
