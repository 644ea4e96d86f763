// The job's shapes. Fields lie under the plan's coverage, and all else over it.

import { computed } from "@preact/signals";
import type { Feature } from "geojson";
import type { ExpressionSpecification, Map } from "maplibre-gl";
import type { Role } from "../api/types";
import { extentOf } from "../lib/geo";
import { AMBER, BROWN, GREEN, INK, RED, VIOLET, WATER } from "../lib/palette";
import { geometryOf, partsOf, roleOf, type Part } from "../lib/parts";
import { basemap } from "../state/basemap";
import { job } from "../state/job";
import { isLive, shownPlan, shownShapes } from "../state/shown";
import { addSource, feature } from "./source";

const PICK_RADIUS_PX = 10;
/** A pixel at zoom 24 is this many metres at the equator. */
const METRES_PER_FINEST_PIXEL = 40_075_017 / 512 / 2 ** 24;

const is = (...roles: (Role | "unreachable")[]): ExpressionSpecification => [
  "in",
  ["get", "role"],
  ["literal", roles],
];
const isType = (type: string): ExpressionSpecification => ["==", ["geometry-type"], type];

// prettier-ignore
const COLOUR: ExpressionSpecification = ["match", ["get", "role"],
  "plot", GREEN, "hole", WATER, "no_fly", RED, "sensitive", VIOLET, "site", BROWN, "unreachable", AMBER, INK];

/** An obstacle's radius, true to the map's scale, times a factor. */
// prettier-ignore
const reach = (factor: number): ExpressionSpecification => ["interpolate", ["exponential", 2], ["zoom"],
  0, 0, 24, ["*", factor, ["get", "reach_px"]]];

const parts = computed((): Feature[] => {
  const squeeze = Math.cos(((extentOf(shownShapes.value)[0]?.[1] ?? 0) * Math.PI) / 180);
  return partsOf(shownShapes.value).flatMap((part) => {
    const shape = shownShapes.value[part.shape];
    if (!shape) return [];
    const reach_px = (shape.radius_m ?? 0) / METRES_PER_FINEST_PIXEL / squeeze;
    const geometry = part.ring === 0 ? shape.geometry : geometryOf(shape, part);
    return [feature(geometry, { ...part, role: roleOf(shape, part), reach_px })];
  });
});

const hasZoneFile = computed(() => "no_fly_file" in job.value.settings && !isLive.value);

/** What only the plan knows: the zones of a file, and the ground that it leaves out. */
function planned(): Feature[] {
  const plan = shownPlan.value;
  const zones = hasZoneFile.value ? plan?.shapes.filter((shape) => shape.role === "no_fly") : [];
  const leftOut = plan?.unreachable.map((coordinates) => ({ type: "Polygon" as const, coordinates }));
  return [
    ...(zones ?? []).map((zone) => feature(zone.geometry, { role: "no_fly" })),
    ...(leftOut ?? []).map((polygon) => feature(polygon, { role: "unreachable" })),
  ];
}

export function addFields(map: Map): void {
  const fields = () => {
    const opacity = basemap.value.kind === "none" ? 0.85 : 0.2;
    const plots = parts.value.filter((part) => part.properties?.role === "plot");
    return plots.map((plot) => feature(plot.geometry, { ...plot.properties, opacity }));
  };
  addSource(map, "fields", fields, {
    fill: { type: "fill", paint: { "fill-color": "#e1eec9", "fill-opacity": ["get", "opacity"] } },
  });
}

export function addZones(map: Map): void {
  const filter: ExpressionSpecification = ["all", isType("Polygon"), ["!", is("plot", "geofence")]];
  const hasReach: ExpressionSpecification = [">", ["coalesce", ["get", "reach_px"], 0], 0];
  const outline = { "line-color": COLOUR, "line-width": 2.2 };
  const layout = { "line-join": "round", "line-cap": "round" } as const;
  addSource(map, "zones", () => parts.value, {
    crowns: {
      type: "circle",
      filter: ["all", hasReach, isType("Point")],
      paint: { "circle-color": INK, "circle-opacity": 0.2, "circle-radius": reach(1) },
    },
    hedges: {
      type: "line",
      filter: hasReach,
      layout,
      paint: { "line-color": INK, "line-opacity": 0.2, "line-width": reach(2) },
    },
    ground: { type: "fill", filter, paint: { "fill-color": "#fff", "fill-opacity": 0.6 } },
    pattern: { type: "fill", filter, paint: { "fill-pattern": ["get", "role"], "fill-opacity": 0.7 } },
    outline: { type: "line", filter: ["!", is("geofence")], layout, paint: outline },
    fence: { type: "line", filter: is("geofence"), paint: { ...outline, "line-dasharray": [6, 2, 1, 2] } },
    points: {
      type: "circle",
      filter: isType("Point"),
      paint: {
        "circle-color": COLOUR,
        "circle-radius": 6,
        "circle-stroke-color": "#fff",
        "circle-stroke-width": 2,
      },
    },
  });
  addSource(map, "planned", planned, {
    pattern: { type: "fill", paint: { "fill-pattern": ["get", "role"], "fill-opacity": 0.7 } },
    outline: { type: "line", filter: is("no_fly"), paint: outline },
  });
}

/** The smallest kind of thing under a point: a mast before its wood, and that before its field. */
export function partAt(map: Map, { x, y }: { x: number; y: number }): Part | null {
  const around: [[number, number], [number, number]] = [
    [x - PICK_RADIUS_PX, y - PICK_RADIUS_PX],
    [x + PICK_RADIUS_PX, y + PICK_RADIUS_PX],
  ];
  const found = ["zones-points", "zones-ground", "zones-outline", "zones-fence", "fields-fill"]
    .flatMap((layer) => map.queryRenderedFeatures(around, { layers: [layer] }))
    .at(0);
  if (!found) return null;
  const { shape, ring } = found.properties as Part;
  return { shape, ring };
}
