// The UAVs themselves: as they report in flight, or as the timeline plays the plan.

import { effect } from "@preact/signals";
import type { Map } from "maplibre-gl";
import type { Position } from "../api/types";
import { between, positionAt, positionOf } from "../lib/geo";
import { uavColour } from "../lib/palette";
import { liveUavs, POLL_MS } from "../state/flight";
import { plan } from "../state/plan";
import { isLive } from "../state/shown";
import { playTime } from "../state/view";
import { MarkerSet, newMarker } from "./markers";

/** A little longer than between two reports, so that a marker is still moving when the next one comes. */
const GLIDE_MS = POLL_MS * 1.3;

interface Aircraft {
  id: string;
  index: number;
  at: Position;
  /** What is wrong with it, in a word or two. */
  trouble: string;
}

function reported(): Aircraft[] {
  return liveUavs.value.flatMap(({ id, index, position, state, isStale }) => {
    const trouble = state === "lost" || state === "unavailable" ? state : isStale ? "no signal" : "";
    return position ? [{ id, index, at: positionOf(position), trouble }] : [];
  });
}

function played(time_s: number): Aircraft[] {
  return (plan.value?.uavs ?? []).flatMap(({ id, sorties }, index) => {
    const sortie = sorties.find((it) => it.start_s <= time_s && time_s <= it.end_s);
    const at = sortie && positionAt(sortie, time_s);
    return at ? [{ id, index, at, trouble: "" }] : [];
  });
}

function label(element: HTMLElement, { id, index, trouble }: Aircraft): void {
  const name = `${id} ${trouble}`.trim();
  if (element.title === name) return;
  element.ariaLabel = element.title = name;
  element.textContent = String(index + 1);
  element.dataset.trouble = trouble;
  element.style.setProperty("--uav", uavColour(index));
}

export function addAircraft(map: Map): void {
  const markers = new MarkerSet(map, () => newMarker("div", "aircraft"));
  effect(() => {
    const all = isLive.value ? reported() : playTime.value === null ? [] : played(playTime.value);
    markers.keepOnly(all.map((aircraft) => aircraft.id));
    const moves = all.map((aircraft) => {
      const marker = markers.ensure(aircraft.id, aircraft.at);
      label(marker.getElement(), aircraft);
      return { marker, from: marker.getLngLat().toArray(), to: aircraft.at };
    });
    const started = performance.now() - (isLive.value ? 0 : GLIDE_MS);
    let frame = 0;
    const glide = () => {
      const share = Math.min(1, (performance.now() - started) / GLIDE_MS);
      for (const { marker, from, to } of moves) marker.setLngLat(between(from, to, share));
      if (share < 1) frame = requestAnimationFrame(glide);
    };
    glide();
    return () => cancelAnimationFrame(frame);
  });
}
