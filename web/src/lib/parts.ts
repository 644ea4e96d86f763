// A shape's editable parts: the shape itself, and each inner ring of a polygon.

import type { Geometry, Role, Shape } from "../api/types";

export interface Part {
  /** An index into the job's shapes. */
  shape: number;
  /** 0 for the shape itself. */
  ring: number;
}

export const ROLE_NAMES: Record<Role, string> = {
  plot: "Field",
  hole: "Hole",
  no_fly: "No-fly zone",
  geofence: "Geofence",
  obstacle: "Obstacle",
  sensitive: "Sensitive ground",
  site: "Launch site",
};

export function partsOf(shapes: Shape[]): Part[] {
  return shapes.flatMap(({ geometry }, shape) => {
    const length = geometry.type === "Polygon" ? geometry.coordinates.length : 1;
    return Array.from({ length }, (_, ring) => ({ shape, ring }));
  });
}

export const roleOf = (shape: Shape, part: Part): Role => (part.ring === 0 ? shape.role : "hole");

export function geometryOf({ geometry }: Shape, { ring }: Part): Geometry {
  if (geometry.type !== "Polygon") return geometry;
  return { type: "Polygon", coordinates: geometry.coordinates.slice(ring, ring + 1) };
}

export function withGeometry(shape: Shape, { ring }: Part, geometry: Geometry): Shape {
  if (shape.geometry.type !== "Polygon" || geometry.type !== "Polygon") return { ...shape, geometry };
  const coordinates = shape.geometry.coordinates.toSpliced(ring, 1, ...geometry.coordinates);
  return { ...shape, geometry: { type: "Polygon", coordinates } };
}

export function withoutPart(shapes: Shape[], part: Part): Shape[] {
  const shape = shapes[part.shape];
  if (!shape || part.ring === 0) return shapes.toSpliced(part.shape, 1);
  return shapes.with(part.shape, withGeometry(shape, part, { type: "Polygon", coordinates: [] }));
}
