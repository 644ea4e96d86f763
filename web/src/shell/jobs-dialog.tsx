import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { get } from "../api/client";
import type { Listed } from "../api/types";
import { attempt } from "../state/notices";
import { copyJob, deleteJob, newJob, openJob, saved } from "../state/saving";
import { inWords, setup } from "../state/setup";
import { goTo } from "../state/view";
import { Button } from "../ui/buttons";
import { ask, Dialog } from "../ui/dialog";

function about({ id, saved_unix_s, fault }: Listed): string {
  if (fault !== null) return inWords(fault);
  const when = new Date((saved_unix_s ?? 0) * 1000).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  return `${id} · ${when}${saved.value.place?.id === id ? " · open now" : ""}`;
}

export function JobsDialog({ onClose }: { onClose: () => void }) {
  const jobs = useSignal<Listed[] | null>(null);
  const refresh = async () => (jobs.value = await get<Listed[]>("jobs"));
  useEffect(() => attempt(refresh()), []);
  const leaveFor = (opening: Promise<void>) => {
    onClose();
    goTo("plan");
    attempt(opening);
  };
  const askToDelete = ({ id, name }: Listed) =>
    ask({
      title: `Delete ${name}?`,
      text: "Its folder is moved into .deleted in the jobs' folder.",
      verb: "Delete",
      onConfirm: () => attempt(deleteJob(id).then(refresh)),
    });
  return (
    <Dialog title="Jobs" onClose={onClose}>
      <div class="row">
        <Button icon="plus" look="primary" onClick={() => leaveFor(newJob())}>
          New job
        </Button>
        <Button disabled={!saved.value.place} onClick={() => leaveFor(copyJob())}>
          Copy this job
        </Button>
      </div>
      {jobs.value?.length === 0 && <p>There are no jobs yet. Each is saved from its first change on.</p>}
      <ul class="list">
        {jobs.value?.map((each) => (
          <li key={each.id} class="row">
            <button
              class="entry stacked"
              disabled={each.fault !== null}
              onClick={() => leaveFor(openJob(each.id))}
            >
              <strong>{each.name}</strong>
              <span class="hint">{about(each)}</span>
            </button>
            <Button icon="bin" look="quiet" label={`Delete ${each.name}`} onClick={() => askToDelete(each)} />
          </li>
        ))}
      </ul>
      <p class="hint">
        They are kept in <code>{setup.jobs_folder}</code>.
      </p>
    </Dialog>
  );
}
