// Drawing and dragging. Terra Draw holds only the shape that is being drawn or is selected; the job holds them all.

import { effect, untracked } from "@preact/signals";
import type { Map } from "maplibre-gl";
import {
  TerraDraw,
  TerraDrawLineStringMode,
  TerraDrawPointMode,
  TerraDrawPolygonMode,
  TerraDrawSelectMode,
} from "terra-draw";
import { TerraDrawMapLibreGLAdapter } from "terra-draw-maplibre-gl-adapter";
import type { Geometry } from "../api/types";
import { cornersOf } from "../lib/geo";
import { INK } from "../lib/palette";
import { addShape, reshapeSelected, selected } from "../state/editing";
import { tell } from "../state/notices";
import { selection, step, tool } from "../state/view";
import { partAt } from "./shapes";

const MODES = { Point: "point", LineString: "linestring", Polygon: "polygon" };
const DECIMALS = 9;
/** More handles than this would hide the shape, and be slow. */
const MOST_HANDLES = 2000;
const IS_TOUCH = matchMedia("(pointer: coarse)").matches;
const pointerDistance = IS_TOUCH ? 24 : 14;
const WHITE = "#ffffff";

function createDraw(map: Map): TerraDraw {
  const coordinates = { draggable: true, deletable: true, midpoints: { draggable: true } };
  const corners = {
    coordinatePointColor: INK,
    coordinatePointOutlineColor: WHITE,
    closingPointColor: WHITE,
    closingPointOutlineColor: INK,
    closingPointOutlineWidth: 3,
    closingPointWidth: 7,
  } as const;
  const drawing = {
    pointerDistance,
    showCoordinatePoints: true,
    keyEvents: { cancel: null, finish: "Enter" },
  };
  return new TerraDraw({
    adapter: new TerraDrawMapLibreGLAdapter({ map, coordinatePrecision: DECIMALS }),
    modes: [
      new TerraDrawPointMode(),
      new TerraDrawLineStringMode({
        ...drawing,
        styles: { ...corners, lineStringColor: INK, lineStringWidth: 3 },
      }),
      new TerraDrawPolygonMode({
        ...drawing,
        styles: { ...corners, outlineColor: INK, outlineWidth: 3, fillColor: INK, fillOpacity: 0.08 },
      }),
      new TerraDrawSelectMode({
        pointerDistance,
        keyEvents: null,
        allowManualSelection: false,
        allowManualDeselection: false,
        // An area is not dragged whole, since a drag on a field must pan the map.
        flags: {
          linestring: { feature: { coordinates } },
          polygon: { feature: { coordinates } },
        },
        styles: {
          selectedPolygonFillOpacity: 0,
          selectedPolygonOutlineColor: INK,
          selectedPolygonOutlineWidth: 3,
          selectedLineStringColor: INK,
          selectionPointColor: WHITE,
          selectionPointOutlineColor: INK,
          selectionPointOutlineWidth: 3,
          selectionPointWidth: IS_TOUCH ? 9 : 6,
          midPointColor: INK,
          midPointOutlineColor: WHITE,
          midPointWidth: IS_TOUCH ? 5 : 3,
        },
      }),
    ],
  });
}

/** Terra Draw refuses a coordinate with more decimals than its own. */
function withFewDecimals(geometry: Geometry): Geometry {
  const round = (_: string, value: unknown) =>
    typeof value === "number" ? Number(value.toFixed(DECIMALS)) : value;
  return JSON.parse(JSON.stringify(geometry, round)) as Geometry;
}

function showHandles(draw: TerraDraw, geometry: Geometry): void {
  const id = draw.getFeatureId();
  const properties = { mode: MODES[geometry.type] };
  const isFew = cornersOf(geometry).length <= MOST_HANDLES;
  if (isFew) draw.addFeatures([{ type: "Feature", id, properties, geometry: withFewDecimals(geometry) }]);
  if (draw.hasFeature(id)) draw.selectFeature(id);
  else tell("info", "This shape has too many corners to drag. Change them under Corners.");
}

/** Ends the line or the area that is being drawn, as the Enter key does. */
export function finishDrawing(): void {
  document.querySelector(".map canvas")?.dispatchEvent(new KeyboardEvent("keyup", { key: "Enter" }));
}

export function addEditor(map: Map): void {
  const draw = createDraw(map);
  draw.start();
  // The click that ends a drawing must not also select what lies under it.
  let isClickSpent = false;
  let isPressed = false;
  map.getCanvas().addEventListener("pointerdown", (event) => {
    // A corner may be let go over a marker or outside the map.
    map.getCanvas().setPointerCapture(event.pointerId);
    isClickSpent = tool.value !== null;
    isPressed = true;
  });
  addEventListener("pointerup", () => (isPressed = false), { capture: true });

  draw.on("finish", (id, { action }) => {
    const geometry = draw.getSnapshotFeature(id)?.geometry as Geometry | undefined;
    // A corner that is dragged out of a midpoint is finished again when it is let go.
    if (!geometry || (action === "insertMidpoint" && isPressed)) return;
    isClickSpent = true;
    // Terra Draw is still at work on the feature, which the effect below takes away.
    queueMicrotask(() => {
      if (tool.value) addShape(tool.value.role, geometry);
      else reshapeSelected(geometry);
    });
  });

  map.on("click", ({ point, originalEvent }) => {
    const isOnMap = originalEvent.target === map.getCanvas();
    if (step.value === "plan" && isOnMap && !isClickSpent) selection.value = partAt(map, point);
  });

  effect(() => {
    const [wanted, geometry] = [tool.value, selected.value?.geometry];
    untracked(() => {
      draw.setMode("static");
      draw.clear();
      if (wanted) draw.setMode(MODES[wanted.type]);
      else if (geometry && geometry.type !== "Point") showHandles(draw, geometry);
    });
  });
}
