// A shape's corners as text: for surveyed coordinates, and for drawing by keyboard.

import { useSignal } from "@preact/signals";
import type { Geometry, Position } from "../../api/types";
import { formatPosition, parsePosition } from "../../lib/geo";
import { frame } from "../../state/view";
import { Button } from "../../ui/buttons";
import { Dialog } from "../../ui/dialog";
import { Labelled, type Ties } from "../../ui/inputs";

interface Props {
  type: Geometry["type"];
  corners: Position[];
  onDone: (geometry: Geometry) => void;
  onClose: () => void;
}

/** The shape, or what is wrong with the text. */
function toGeometry(type: Geometry["type"], corners: Position[]): Geometry | string {
  const [first] = corners;
  if (type === "Point")
    return first && corners.length === 1 ? { type, coordinates: first } : "Give one place.";
  if (type === "LineString")
    return corners.length >= 2 ? { type, coordinates: corners } : "Give two places or more.";
  return first && corners.length >= 3
    ? { type, coordinates: [[...corners, first]] }
    : "Give three corners or more.";
}

export function CornersDialog({ type, corners, onDone, onClose }: Props) {
  const open = type === "Polygon" ? corners.slice(0, -1) : corners;
  const text = useSignal(open.map(formatPosition).join("\n"));
  const error = useSignal<string | undefined>(undefined);
  const apply = () => {
    const lines = text.value.split("\n").filter((line) => line.trim() !== "");
    const places = lines.map(parsePosition).filter((place) => place !== undefined);
    const unread = lines.find((line) => !parsePosition(line));
    const geometry =
      unread === undefined ? toGeometry(type, places) : `“${unread}” is no latitude and longitude.`;
    if (typeof geometry === "string") {
      error.value = geometry;
      return;
    }
    onClose();
    onDone(geometry);
    if (corners.length === 0) frame(places);
  };
  const control = (ties: Ties) => (
    <textarea
      {...ties}
      class="control"
      rows={9}
      autofocus
      value={text}
      onInput={(it) => (text.value = it.currentTarget.value)}
    />
  );
  return (
    <Dialog title="Corners" onClose={onClose}>
      <div class="stacked-labels">
        <Labelled
          label="Latitude, longitude of each"
          help="One on a line, in degrees, such as 52.523, 5.625."
          error={error.value}
          control={control}
        />
      </div>
      <div class="row end">
        <Button look="primary" onClick={apply}>
          Apply
        </Button>
      </div>
    </Dialog>
  );
}
