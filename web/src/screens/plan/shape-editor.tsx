import { useSignal } from "@preact/signals";
import { cornersOf } from "../../lib/geo";
import { unitFor } from "../../lib/units";
import { changeShape, deleteSelected, reshapeSelected, selected } from "../../state/editing";
import { frame } from "../../state/view";
import { Button } from "../../ui/buttons";
import { NumberInput, TextInput } from "../../ui/inputs";
import { CornersDialog } from "./corners-dialog";

interface SizeProps {
  /** Of the shape. What was typed is committed after a pause, by when another may be selected. */
  index: number;
  name: "height_m" | "radius_m";
  label: string;
  unset: string;
  help?: string;
}

function Size({ index, name, ...shown }: SizeProps) {
  const error = useSignal<string | undefined>(undefined);
  const commit = (value: number | string | null) => {
    const isSound = value === null || (typeof value === "number" && value >= 0);
    error.value = isSound ? undefined : "Give a number from 0 up, or nothing.";
    if (isSound) changeShape(index, { [name]: value ?? undefined });
  };
  return (
    <NumberInput
      {...shown}
      error={error.value}
      unit={unitFor("m")}
      value={selected.value?.shape[name]}
      onCommit={commit}
    />
  );
}

/** The selected shape's name and sizes. Its corners are dragged on the map, or typed. */
export function ShapeEditor() {
  const isTyping = useSignal(false);
  if (!selected.value) return null;
  const { shape, part, geometry } = selected.value;
  return (
    <div class="inset">
      {part.ring === 0 && (
        <TextInput label="Name" value={shape.name} onCommit={(name) => changeShape(part.shape, { name })} />
      )}
      {shape.role === "obstacle" && part.ring === 0 && (
        <>
          <Size
            index={part.shape}
            name="height_m"
            label="Height of its top"
            unset="unknown"
            help="With no height, it is never overflown."
          />
          <Size index={part.shape} name="radius_m" label="Radius" unset="0" />
        </>
      )}
      <div class="row">
        <Button onClick={() => (isTyping.value = true)}>Corners</Button>
        <Button icon="frame" label="Show it on the map" onClick={() => frame(cornersOf(geometry))} />
        <span class="grow" />
        <Button icon="bin" look="danger" onClick={deleteSelected}>
          Delete
        </Button>
      </div>
      {isTyping.value && (
        <CornersDialog
          type={geometry.type}
          corners={cornersOf(geometry)}
          onDone={reshapeSelected}
          onClose={() => (isTyping.value = false)}
        />
      )}
    </div>
  );
}
