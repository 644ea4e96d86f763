// Asks what a dropped file holds, and which of its fields are wanted.

import {
  changeImport,
  CONTENTS,
  imports,
  nextImport,
  runImport,
  type Content,
  type Import,
} from "../../state/importing";
import { inWords } from "../../state/setup";
import { count } from "../../lib/words";
import { Callout } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { Dialog } from "../../ui/dialog";
import { Select, TextInput } from "../../ui/inputs";
import { FieldPicker } from "./field-picker";

const AXES: [string, string][] = [
  ["", "As the file says"],
  ["lat-lon", "Latitude or north first"],
  ["lon-lat", "Longitude or east first"],
];

function Hints({ hints, failure }: Import) {
  const change = (changes: Partial<Import["hints"]>) =>
    changeImport({ hints: { ...hints, ...changes }, choices: undefined, chosen: [] });
  return (
    <details open={failure !== undefined}>
      <summary>If the file does not say how to read it</summary>
      <div class="stack">
        <TextInput
          label="Coordinate system"
          placeholder="EPSG:25832"
          value={hints.crs}
          onCommit={(crs) => change({ crs })}
        />
        <Select label="Order" options={AXES} value={hints.axes} onChange={(axes) => change({ axes })} />
        <TextInput
          label="Code page"
          placeholder="windows-1250"
          value={hints.encoding}
          onCommit={(encoding) => change({ encoding })}
        />
      </div>
    </details>
  );
}

function Zones({ zoning }: Import) {
  return (
    <div class="stack">
      <p class="hint">
        Give each zone's rate in L/ha or kg/ha, from the lowest index to the highest. With no breaks, the
        zones have equal areas.
      </p>
      <TextInput
        label="Rates"
        placeholder="30, 20, 10"
        value={zoning.rates}
        onCommit={(rates) => changeImport({ zoning: { ...zoning, rates } })}
      />
      <TextInput
        label="Breaks"
        placeholder="0.4, 0.6"
        value={zoning.breaks}
        onCommit={(breaks) => changeImport({ zoning: { ...zoning, breaks } })}
      />
    </div>
  );
}

export function ImportDialog() {
  const [wanted] = imports.value;
  if (!wanted) return null;
  const { file, content, choices, chosen, isBusy, failure } = wanted;
  const choose = (text: string) =>
    changeImport({ content: text as Content, choices: undefined, chosen: [], failure: undefined });
  return (
    <Dialog key={file} title={file.name} onClose={nextImport}>
      <Select label="It holds" options={Object.entries(CONTENTS)} value={content} onChange={choose} />
      {choices && (
        <FieldPicker
          choices={choices}
          chosen={chosen}
          onChange={(indexes) => changeImport({ chosen: indexes })}
        />
      )}
      {content === "index" && <Zones {...wanted} />}
      {failure !== undefined && <Callout severity="error">{inWords(failure)}</Callout>}
      {["fields", "geofence", "obstacles", "sensitive", "sites"].includes(content) && <Hints {...wanted} />}
      <div class="row end">
        <Button onClick={nextImport}>Cancel</Button>
        <Button
          look="primary"
          icon={isBusy ? "busy" : undefined}
          disabled={isBusy || (choices && chosen.length === 0)}
          onClick={() => void runImport()}
        >
          {isBusy ? "Reading…" : choices ? `Add ${count(chosen.length, "field")}` : "Add"}
        </Button>
      </div>
    </Dialog>
  );
}
