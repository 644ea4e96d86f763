import { useSignal } from "@preact/signals";
import { basemap, setBasemap, type Basemap } from "../state/basemap";
import { attempt } from "../state/notices";
import { Button, pickFiles } from "../ui/buttons";
import { Dialog } from "../ui/dialog";
import { Icon } from "../ui/icon";
import { Labelled, type Ties } from "../ui/inputs";

const TILE_ADDRESS = /^https?:\/\/.+(\{z\}.*|\.pmtiles)$/;

export function BasemapDialog({ onClose }: { onClose: () => void }) {
  const present = basemap.value;
  const address = useSignal(present.kind === "address" ? present.address : "");
  const error = useSignal<string | undefined>(undefined);
  const choose = (chosen: Basemap) => {
    attempt(setBasemap(chosen));
    onClose();
  };
  const chooseFile = (kind: "pmtiles" | "orthomosaic", accept: string) =>
    pickFiles(([file]) => file && choose({ kind, file }), accept);
  const options: [Basemap["kind"], string, string, () => void][] = [
    ["none", "None", "A grid and a scale. It needs no internet.", () => choose({ kind: "none" })],
    [
      "orthomosaic",
      "Your orthomosaic…",
      "A GeoTIFF. It stays in this browser.",
      () => chooseFile("orthomosaic", ".tif,.tiff"),
    ],
    [
      "pmtiles",
      "Your PMTiles file…",
      "Raster or vector. It stays in this browser.",
      () => chooseFile("pmtiles", ".pmtiles"),
    ],
    [
      "streets",
      "Online street map",
      "From OpenStreetMap, whose servers then see where you look.",
      () => choose({ kind: "streets" }),
    ],
  ];
  const submit = (event: Event) => {
    event.preventDefault();
    if (TILE_ADDRESS.test(address.value.trim())) choose({ kind: "address", address: address.value.trim() });
    else error.value = "Give an address with {z}, {x} and {y} in it, or that of a .pmtiles file.";
  };
  const control = (ties: Ties) => (
    <div class="row">
      <span class="control grow">
        <input
          {...ties}
          value={address}
          placeholder="https://…/{z}/{x}/{y}.png"
          onInput={(it) => (address.value = it.currentTarget.value)}
        />
      </span>
      <Button submits>Use</Button>
    </div>
  );
  return (
    <Dialog title="Basemap" onClose={onClose}>
      <ul class="list">
        {options.map(([kind, name, help, onClick]) => (
          <li key={kind}>
            <button class="entry stacked" aria-pressed={present.kind === kind} onClick={onClick}>
              <strong class="row tight">
                {name} {present.kind === kind && <Icon name="check" />}
              </strong>
              <span class="hint">
                {present.kind === kind && "file" in present ? present.file.name : help}
              </span>
            </button>
          </li>
        ))}
      </ul>
      <form class="stacked-labels" onSubmit={submit}>
        <Labelled label="Your own tile address" error={error.value} control={control} />
      </form>
    </Dialog>
  );
}
