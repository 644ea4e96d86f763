import { useComputed, useSignal } from "@preact/signals";
import { system } from "../lib/units";
import logo from "../logo.svg";
import { flight, troubledUavs } from "../state/flight";
import { canRedo, canUndo, edit, job, redo, undo } from "../state/job";
import { isSaved, saved, saveFailure } from "../state/saving";
import { goTo, step, type Step } from "../state/view";
import { Button, Segments } from "../ui/buttons";
import { Icon } from "../ui/icon";
import { useTyping } from "../ui/inputs";
import { JobsDialog } from "./jobs-dialog";

const STEPS: [Step, string][] = [
  ["plan", "Plan"],
  ["check", "Check"],
  ["take", "Take away"],
  ["fly", "Fly"],
];

function SaveState() {
  if (saveFailure.value !== null) {
    return (
      <span class="save-state fault">
        <Icon name="error" /> Not saved
      </span>
    );
  }
  return <span class="save-state">{!isSaved.value ? "Saving…" : saved.value.place && "Saved"}</span>;
}

function Steps() {
  // It shows on every step, so that trouble in the air is not missed while a job is edited.
  const tag = useComputed(() => {
    if (troubledUavs.value.length > 0) return "alert";
    return flight.value && (flight.value.kind === "rehearsal" ? "sim" : "live");
  });
  return (
    <nav class="steps" aria-label="Steps">
      {STEPS.map(([each, name]) => (
        <button key={each} aria-current={step.value === each ? "step" : undefined} onClick={() => goTo(each)}>
          {name}
          {each === "fly" && tag.value && <span class={`tag tag-${tag.value}`}>{tag.value}</span>}
        </button>
      ))}
    </nav>
  );
}

export function TopBar() {
  const showsJobs = useSignal(false);
  const name = useTyping(job.value.name, (text) => edit({ name: text.trim() || job.value.name }));
  const isEditing = step.value === "plan";
  return (
    <header class="top-bar">
      <div class="row job">
        <h1>
          <img src={logo} alt="field_coverage" width="30" height="30" />
        </h1>
        <Button icon="folder" look="quiet" onClick={() => (showsJobs.value = true)}>
          Jobs
        </Button>
        <input class="job-name" aria-label="Job name" autocomplete="off" {...name} />
        <SaveState />
      </div>
      <Steps />
      <div class="row end">
        <Button
          icon="undo"
          look="quiet"
          label="Undo"
          disabled={!isEditing || !canUndo.value}
          onClick={undo}
        />
        <Button
          icon="redo"
          look="quiet"
          label="Redo"
          disabled={!isEditing || !canRedo.value}
          onClick={redo}
        />
        <Segments<typeof system.value>
          label="Units"
          options={[
            ["metric", "Metric"],
            ["us", "US"],
          ]}
          value={system.value}
          onChange={(chosen) => (system.value = chosen)}
        />
      </div>
      {showsJobs.value && <JobsDialog onClose={() => (showsJobs.value = false)} />}
    </header>
  );
}
