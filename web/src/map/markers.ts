import { Marker, type Map, type MarkerOptions } from "maplibre-gl";
import type { Position } from "../api/types";

const NUDGE_PX = 8;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function newMarker(tag: "div" | "button", className: string, options: MarkerOptions = {}): Marker {
  const element = Object.assign(document.createElement(tag), { className });
  if (tag === "div") element.role = "img";
  return new Marker({ element, subpixelPositioning: true, ...options });
}

/** Calls `onMoved` when the marker has been dragged, or moved with an arrow key. */
export function makeMovable(map: Map, marker: Marker, onMoved: (to: Position) => void): void {
  // A marker that is let go outside the map would otherwise stay there, unsaved.
  marker.getElement().onpointerdown = (event) => marker.getElement().setPointerCapture(event.pointerId);
  marker.on("dragend", () => onMoved(marker.getLngLat().toArray()));
  marker.getElement().addEventListener(
    "keydown",
    (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow || !marker.isDraggable()) return;
      // The map would pan too.
      event.stopImmediatePropagation();
      event.preventDefault();
      const { x, y } = map.project(marker.getLngLat());
      onMoved(map.unproject([x + arrow[0] * NUDGE_PX, y + arrow[1] * NUDGE_PX]).toArray());
    },
    { capture: true },
  );
}

/** A marker for each id. One lasts as long as its id, and so keeps the keyboard's focus. */
export class MarkerSet {
  private readonly markers = new globalThis.Map<string, Marker>();

  constructor(
    private readonly map: Map,
    private readonly create: (id: string) => Marker,
  ) {}

  /** Leaves a marker that exists where it is. */
  ensure(id: string, at: Position): Marker {
    const marker = this.markers.get(id) ?? this.create(id).setLngLat(at).addTo(this.map);
    this.markers.set(id, marker);
    return marker;
  }

  keepOnly(ids: string[]): void {
    for (const [id, marker] of this.markers) {
      if (ids.includes(id)) continue;
      marker.remove();
      this.markers.delete(id);
    }
  }
}
