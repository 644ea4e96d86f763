// Changes to the job's shapes, from the map or from the form.

import { batch, computed } from "@preact/signals";
import type { Geometry, Role, Shape } from "../api/types";
import { geometryOf, withGeometry, withoutPart } from "../lib/parts";
import { edit, shapes, shapesWith } from "./job";
import { selection, tool } from "./view";

/** Null too if an undo has taken the selected part away. */
export const selected = computed(() => {
  const part = selection.value;
  const shape = part && shapes.value[part.shape];
  if (!part || !shape) return null;
  const geometry = geometryOf(shape, part);
  return geometry.coordinates.length > 0 ? { part, shape, geometry } : null;
});

export function addShape(role: Role, geometry: Geometry): void {
  batch(() => {
    edit({ shapes: shapesWith([{ role, name: "", geometry }]) });
    tool.value = null;
    selection.value = { shape: shapes.value.length - 1, ring: 0 };
  });
}

export function changeShape(index: number, changes: Partial<Shape>): void {
  edit({ shapes: shapes.value.map((shape, at) => (at === index ? { ...shape, ...changes } : shape)) });
}

export function reshapeSelected(geometry: Geometry): void {
  if (!selected.value) return;
  const { shape, part } = selected.value;
  changeShape(part.shape, withGeometry(shape, part, geometry));
}

export function deleteSelected(): void {
  batch(() => {
    if (selected.value) edit({ shapes: withoutPart(shapes.value, selected.value.part) });
    selection.value = null;
  });
}
