// The plan's routes. Work is a solid line with arrows, other flight is dashed, and each route bears its UAV's number.

import { computed, effect } from "@preact/signals";
import type { Feature } from "geojson";
import type { ExpressionSpecification, Map } from "maplibre-gl";
import type { Plan, Position, Sortie } from "../api/types";
import { between } from "../lib/geo";
import { uavColour } from "../lib/palette";
import { basemap } from "../state/basemap";
import { preview } from "../state/orders";
import { isLive, shownPlan } from "../state/shown";
import { focus } from "../state/view";
import { addSource, feature } from "./source";

/** With more, the ways out and home would hide the work. */
const FEW_SORTIES = 12;

/** The runs of work, or of other flight, in a sortie. */
function runs({ waypoints }: Sortie, isWork: boolean): Position[][] {
  const lines: Position[][] = [];
  waypoints.forEach(([from, , , startsWork], index) => {
    const to = waypoints[index + 1]?.[0];
    if (!to || startsWork !== isWork) return;
    if (waypoints[index - 1]?.[3] === isWork) lines.at(-1)?.push(to);
    else lines.push([from, to]);
  });
  return lines;
}

function middleOfWork({ waypoints }: Sortie): Position | undefined {
  const legs = waypoints.flatMap(([from, , , startsWork], index) => {
    const to = waypoints[index + 1]?.[0];
    return to && startsWork ? [between(from, to, 0.5)] : [];
  });
  return legs[Math.floor(legs.length / 2)];
}

function featuresOf(plan: Plan | null | undefined): Feature[] {
  return (plan?.uavs ?? []).flatMap((uav, index) =>
    uav.sorties.flatMap((sortie, number) => {
      const own = { uav: uav.id, sortie: number + 1, index, colour: uavColour(index) };
      const middle = middleOfWork(sortie);
      return [
        feature({ type: "MultiLineString", coordinates: runs(sortie, true) }, { ...own, kind: "work" }),
        feature({ type: "MultiLineString", coordinates: runs(sortie, false) }, { ...own, kind: "transit" }),
        ...(middle ? [feature({ type: "Point", coordinates: middle }, { ...own, kind: "badge" })] : []),
      ];
    }),
  );
}

const of = (kind: string): ExpressionSpecification => ["==", ["get", "kind"], kind];

function followFocus(map: Map): void {
  const isCrowded = computed(
    () => (shownPlan.value?.uavs.flatMap((uav) => uav.sorties).length ?? 0) > FEW_SORTIES,
  );
  const inFocus = computed(() =>
    shownPlan.value?.uavs.some((uav) => uav.id === focus.value?.uav) ? focus.value : null,
  );
  effect(() => {
    const { uav, sortie } = inFocus.value ?? {};
    const isLit: ExpressionSpecification = [
      "all",
      uav === undefined || ["==", ["get", "uav"], uav],
      sortie === undefined || ["==", ["get", "sortie"], sortie],
    ];
    const transit = isCrowded.value && sortie === undefined ? 0.15 : 0.9;
    map.setPaintProperty("routes-work", "line-opacity", ["case", isLit, 1, 0.15]);
    map.setPaintProperty("routes-transit", "line-opacity", ["case", isLit, transit, 0.04]);
    map.setFilter("routes-casing", ["all", of("work"), isLit, basemap.value.kind !== "none"]);
    map.setFilter("routes-arrows", ["all", of("work"), isLit, !isCrowded.value || sortie !== undefined]);
    map.setFilter("routes-badges", ["all", of("badge"), isLit]);
  });
}

export function addRoutes(map: Map): void {
  const colour: ExpressionSpecification = ["get", "colour"];
  const image = (kind: string): ExpressionSpecification => ["concat", kind, ":", ["get", "index"]];
  const layout = { "line-join": "round" } as const;
  const replaced = computed(() => (isLive.value ? preview.value?.present : null));
  addSource(map, "replaced", () => featuresOf(replaced.value), {
    work: {
      type: "line",
      filter: of("work"),
      layout,
      paint: { "line-color": "#7d857f", "line-width": 6, "line-opacity": 0.35 },
    },
  });
  addSource(map, "routes", () => featuresOf(shownPlan.value), {
    casing: { type: "line", filter: of("work"), layout, paint: { "line-color": "#fff", "line-width": 4.5 } },
    transit: {
      type: "line",
      filter: of("transit"),
      paint: { "line-color": colour, "line-width": 1.4, "line-dasharray": [3, 2.5] },
    },
    work: {
      type: "line",
      filter: of("work"),
      layout,
      paint: { "line-color": colour, "line-width": ["interpolate", ["linear"], ["zoom"], 12, 0.8, 16, 2.4] },
    },
    arrows: {
      type: "symbol",
      filter: of("work"),
      layout: {
        "symbol-placement": "line",
        "symbol-spacing": 260,
        "icon-image": image("arrow"),
        "icon-padding": 10,
      },
    },
    badges: {
      type: "symbol",
      filter: of("badge"),
      layout: { "icon-image": image("badge"), "icon-padding": 8 },
    },
  });
  followFocus(map);
}
