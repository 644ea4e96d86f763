// The little geometry that drawing needs. Nothing that is flown is worked out here.

import type { Geometry, LatLon, Position, Shape, Sortie } from "../api/types";

export const METRES_PER_DEGREE = 111_320;

export const positionOf = ({ lat, lon }: LatLon): Position => [lon, lat];

export function cornersOf(geometry: Geometry): Position[] {
  if (geometry.type === "Point") return [geometry.coordinates];
  return geometry.type === "LineString" ? geometry.coordinates : geometry.coordinates.flat();
}

/** The corners that a view of these shapes should hold: the plots', if there are any. */
export function extentOf(shapes: Shape[]): Position[] {
  const plots = shapes.filter((shape) => shape.role === "plot");
  return (plots.length > 0 ? plots : shapes).flatMap((shape) => cornersOf(shape.geometry));
}

/** To a centimetre. */
export const rounded = ([lon, lat]: Position): Position => [Number(lon.toFixed(7)), Number(lat.toFixed(7))];

export function between(from: Position, to: Position, share: number): Position {
  return [from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share];
}

/** Where a sortie has its UAV at this time on the mission clock. */
export function positionAt({ waypoints }: Sortie, time_s: number): Position | undefined {
  const index = waypoints.findLastIndex(([, arrive_s]) => arrive_s <= time_s);
  const [from, to] = [waypoints[index], waypoints[index + 1]];
  if (!from || !to || time_s <= from[2]) return from?.[0];
  return between(from[0], to[0], (time_s - from[2]) / (to[1] - from[2]));
}

export const formatPosition = ([lon, lat]: Position): string => `${lat.toFixed(7)}, ${lon.toFixed(7)}`;

/** Reads "latitude, longitude" in degrees. */
export function parsePosition(text: string): Position | undefined {
  const [lat = NaN, lon = NaN, ...more] = (text.match(/[^\s,;]+/g) ?? []).map(Number);
  return more.length === 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lon, lat] : undefined;
}
