// The buttons and the readout that lie on the map.

import { useSignal } from "@preact/signals";
import { gridCell } from "../map/grid";
import { camera } from "../map/map-view";
import { basemap } from "../state/basemap";
import { shownShapes, wholeJob } from "../state/shown";
import { frame } from "../state/view";
import { Button } from "../ui/buttons";
import { Dialog } from "../ui/dialog";
import { BasemapDialog } from "./basemap-dialog";
import { PlaceForm } from "./place-form";

function Readout() {
  const [lon, lat] = camera.value.center;
  const hasGrid = basemap.value.kind === "none" && gridCell.value !== "";
  return (
    <p class="readout">
      {lat.toFixed(5)}, {lon.toFixed(5)}
      {hasGrid && ` · grid ${gridCell.value}`}
    </p>
  );
}

export function MapTools() {
  const open = useSignal<"basemap" | "place" | null>(null);
  const close = () => (open.value = null);
  return (
    <>
      <div class="map-tools">
        <Button icon="place" label="Go to a place" onClick={() => (open.value = "place")} />
        <Button
          icon="frame"
          label="Show the whole job"
          disabled={shownShapes.value.length === 0}
          onClick={() => frame(wholeJob())}
        />
        <Button icon="layers" onClick={() => (open.value = "basemap")}>
          Basemap
        </Button>
      </div>
      <Readout />
      {open.value === "basemap" && <BasemapDialog onClose={close} />}
      {open.value === "place" && (
        <Dialog title="Go to a place" onClose={close}>
          <PlaceForm onGone={close} />
        </Dialog>
      )}
    </>
  );
}
