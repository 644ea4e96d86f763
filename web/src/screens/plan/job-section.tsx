// The short form: the kind of job, the aircraft, and the few keys that each needs.

import type { Preset } from "../../api/types";
import { job, nearestPreset, set } from "../../state/job";
import { setup } from "../../state/setup";
import { Section } from "../../ui/blocks";
import { Button, Segments } from "../../ui/buttons";
import { Select } from "../../ui/inputs";
import { Setting } from "./setting";

const OWN = "Your own figures";

function PresetSelect({ label, presets }: { label: string; presets: Preset[] }) {
  const { preset, isExact } = nearestPreset(presets);
  const labels = [...presets.map((it) => it.label), ...(isExact ? [] : [OWN])];
  const choose = (chosen: string) => set(presets.find((it) => it.label === chosen)?.values ?? {});
  return (
    <Select
      label={label}
      options={labels.map((it) => [it, it])}
      value={isExact && preset ? preset.label : OWN}
      onChange={choose}
    />
  );
}

function Settings({ preset }: { preset: Preset | undefined }) {
  return (
    <>
      {preset?.shows.map((name) => (
        <Setting key={name} name={name} />
      ))}
    </>
  );
}

const drives = (preset: Preset | undefined) => preset?.values["vehicle.kind"] === "ground";

export function JobSection() {
  const { presets } = setup;
  const kind = nearestPreset(presets.job).preset;
  const choose = (chosen: Preset) => {
    // Choosing it again must not undo the figures that were typed.
    if (chosen === kind) return;
    // The aircraft stays, unless the job is or was a ground machine's.
    const isChanged = ([key]: [string, unknown]) =>
      drives(chosen) || drives(kind) || !key.startsWith("vehicle.");
    set(Object.fromEntries(Object.entries(chosen.values).filter(isChanged)));
  };
  return (
    <>
      <Section title="Job">
        <Segments
          label="Kind of job"
          options={presets.job.map((it) => [it, it.label])}
          value={kind}
          onChange={choose}
        />
        <p class="hint">{kind?.help}</p>
        <Settings preset={kind} />
        <Setting name="sweep_angle_deg" />
        {"sweep_angle_deg" in job.value.settings && (
          <Button look="quiet" onClick={() => set({ sweep_angle_deg: null })}>
            Let the planner choose the bearing
          </Button>
        )}
      </Section>
      {!drives(kind) && (
        <Section title="Aircraft">
          <PresetSelect label="Model" presets={presets.aircraft} />
          {kind?.shows.includes("overlap.side") && <PresetSelect label="Camera" presets={presets.camera} />}
          <Settings preset={nearestPreset(presets.aircraft).preset} />
        </Section>
      )}
    </>
  );
}
