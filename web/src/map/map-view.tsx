// The map. Each file of this folder keeps one of its layers true to the page's state.

import { effect, useSignal } from "@preact/signals";
import { AttributionControl, Map, NavigationControl, ScaleControl, setWorkerUrl } from "maplibre-gl";
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url";
import { useEffect, useRef } from "preact/hooks";
import type { Position } from "../api/types";
import { remembered } from "../lib/remembered";
import { system } from "../lib/units";
import { addAircraft } from "./aircraft";
import { addBasemap } from "./basemap";
import { addCoverage } from "./coverage";
import { addEditor } from "./editor";
import { followFraming } from "./framing";
import { addGrid } from "./grid";
import { addHomes } from "./homes";
import { makeImage } from "./images";
import { addLaneHandle } from "./lane-handle";
import { addPin } from "./pin";
import { addPointHandle } from "./point-handle";
import { addRoutes } from "./routes";
import { addFields, addZones } from "./shapes";
import { addSpots } from "./spots";
import { addStops } from "./stops";

/** From the bottom up. */
const LAYERS = [addGrid, addBasemap, addFields, addCoverage, addZones, addSpots, addRoutes, addEditor];
const MARKERS = [addHomes, addStops, addLaneHandle, addPointHandle, addAircraft, addPin];

export const camera = remembered<{ center: Position; zoom: number }>("camera", {
  center: [5.625, 52.523],
  zoom: 15,
});

function createMap(container: HTMLElement): void {
  setWorkerUrl(workerUrl);
  const map = new Map({
    container,
    ...camera.peek(),
    style: { version: 8, sources: {}, layers: [], transition: { duration: 0 } },
    attributionControl: false,
    dragRotate: false,
    touchPitch: false,
    maxPitch: 0,
    maxZoom: 21,
    fadeDuration: 0,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.setMissingStyleImageResolver((name) => void map.addImage(name, makeImage(name), { pixelRatio: 2 }));
  const scale = new ScaleControl({ maxWidth: 140 });
  map.addControl(new AttributionControl({ compact: false }), "bottom-right");
  map.addControl(new NavigationControl({ showCompass: false }), "bottom-right");
  map.addControl(scale, "bottom-left");
  effect(() => scale.setUnit(system.value === "us" ? "imperial" : "metric"));
  map.on("moveend", () => (camera.value = { center: map.getCenter().toArray(), zoom: map.getZoom() }));
  map.on("idle", () => (container.ariaBusy = "false"));
  map.on("dataloading", () => (container.ariaBusy = "true"));
  followFraming(map);
  map.on("load", () => {
    for (const add of [...LAYERS, ...MARKERS]) add(map);
  });
}

/** It is made once, and lasts as long as the page. */
export function MapView() {
  const container = useRef<HTMLDivElement>(null);
  const hasFailed = useSignal(false);
  useEffect(() => {
    try {
      if (container.current) createMap(container.current);
    } catch {
      hasFailed.value = true;
    }
  }, []);
  return (
    <div class="map" ref={container}>
      {hasFailed.value && (
        <p class="callout error" role="alert">
          The map needs WebGL 2, which this browser has switched off or does not have.
        </p>
      )}
    </div>
  );
}
