// A ring round the place that a warning is about.

import { effect } from "@preact/signals";
import type { Map } from "maplibre-gl";
import { pin } from "../state/view";
import { newMarker } from "./markers";

export function addPin(map: Map): void {
  const marker = newMarker("div", "pin");
  marker.getElement().ariaLabel = "The warning's place";
  effect(() => {
    if (pin.value === null) return;
    marker.setLngLat(pin.value).addTo(map);
    if (!map.getBounds().contains(pin.value)) map.panTo(pin.value);
    return () => void marker.remove();
  });
}
