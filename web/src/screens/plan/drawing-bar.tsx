// Says over the map what to do next with the tool or the selected shape.

import { useSignal } from "@preact/signals";
import type { Geometry } from "../../api/types";
import { finishDrawing } from "../../map/editor";
import { addShape, selected } from "../../state/editing";
import { tool } from "../../state/view";
import { Button, Segments } from "../../ui/buttons";
import { CornersDialog } from "./corners-dialog";

const HOW: Record<Geometry["type"], string> = {
  Point: "Mark where it stands.",
  LineString: "Mark each bend, then the last again.",
  Polygon: "Mark each corner, then the first again.",
};

const TYPES: [Geometry["type"], string][] = [
  ["Point", "Point"],
  ["LineString", "Line"],
  ["Polygon", "Area"],
];

export function DrawingBar() {
  const isTyping = useSignal(false);
  if (!tool.value) {
    const type = selected.value?.geometry.type;
    const how = type === "Point" ? "Drag it to move it." : "Drag a corner to move it, or a dot to add one.";
    return type ? <p class="drawing-bar passive">{how}</p> : null;
  }
  const { role, type } = tool.value;
  return (
    <div class="drawing-bar" role="group" aria-label="Drawing">
      {["obstacle", "sensitive", "site"].includes(role) && (
        <Segments
          label="Kind of shape"
          options={TYPES}
          value={type}
          onChange={(chosen) => (tool.value = { role, type: chosen })}
        />
      )}
      <p class="grow">{HOW[type]}</p>
      <div class="row">
        <Button look="quiet" onClick={() => (isTyping.value = true)}>
          Type corners
        </Button>
        <Button onClick={() => (tool.value = null)}>Cancel</Button>
        {type !== "Point" && (
          <Button look="primary" onClick={finishDrawing}>
            Finish
          </Button>
        )}
      </div>
      {isTyping.value && (
        <CornersDialog
          type={type}
          corners={[]}
          onDone={(geometry) => addShape(role, geometry)}
          onClose={() => (isTyping.value = false)}
        />
      )}
    </div>
  );
}
