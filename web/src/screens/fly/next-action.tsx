// The one thing that the operator should do or know next.

import type { Flight, HandoverStep, Status } from "../../api/types";
import { count } from "../../lib/words";
import { flightPlan, outage, troubledUavs } from "../../state/flight";
import { attempt } from "../../state/notices";
import { isOrdering, mayOrder, order, previewReplan } from "../../state/orders";
import { inWords } from "../../state/setup";
import { Callout } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { ask } from "../../ui/dialog";
import { Icon } from "../../ui/icon";

const HANDOVER: Record<HandoverStep, string> = {
  start: "Checking the replan…",
  hold: "Holding the fleet…",
  replan: "Planning from where it holds…",
  upload: "Uploading the new missions…",
  resume: "Resuming…",
};

/** To one UAV, or to all that need it. */
export function askToUpload({ kind }: Flight, uav?: string): void {
  const seen = flightPlan.value;
  if (!seen) return;
  ask({
    title: `Upload revision ${seen.revision} to ${uav ?? "the fleet"}?`,
    text: `It replaces the mission and the fence on each ${kind === "rehearsal" ? "simulated" : "real"} vehicle. Nothing takes off until its pilot starts it.`,
    verb: "Upload",
    onConfirm: () => void order({ action: "upload", uav }, seen),
  });
}

function Busy({ text }: { text: string }) {
  return (
    <p class="row tight headline" role="status">
      <Icon name="busy" /> {text}
    </p>
  );
}

function Trouble({ ids }: { ids: string[] }) {
  return (
    <Callout severity="error">
      <p>
        <strong>{ids.join(", ")}: no signal, or unavailable.</strong> If that lasts, share the work among the
        others.
      </p>
      <Button disabled={!mayOrder.value} onClick={() => attempt(previewReplan({ lost: ids }))}>
        Replan without {ids.length === 1 ? ids.join() : "them"}…
      </Button>
    </Callout>
  );
}

export function NextAction({ flight, status }: { flight: Flight; status: Status }) {
  if (outage.value) return null;
  const uploads = status.vehicles.map((vehicle) => vehicle.upload.state);
  if (status.handover) return <Busy text={HANDOVER[status.handover]} />;
  if (status.planning) return <Busy text="Planning…" />;
  if (isOrdering.value && uploads.includes("sending")) return <Busy text="Uploading…" />;

  if (status.mission.revision === 0) {
    const latest = flight.news.find((it) => it.severity !== "info");
    return (
      <>
        <Busy
          text={
            status.mission.phase === "waiting_for_field"
              ? "Waiting for a field…"
              : "Waiting for the vehicles…"
          }
        />
        {latest && <Callout severity={latest.severity}>{inWords(latest.text)}</Callout>}
      </>
    );
  }
  if (status.mission.phase === "complete") {
    return (
      <div class="row">
        <p class="row tight headline good grow">
          <Icon name="check" /> The job is done.
        </p>
        <Button disabled={!mayOrder.value} onClick={() => attempt(previewReplan({ restart: true }))}>
          Fly it again…
        </Button>
      </div>
    );
  }

  const troubled = troubledUavs.value;
  if (troubled.length > 0) return <Trouble ids={troubled} />;
  if (!flight.allows_commands)
    return <Callout severity="info">Commands are off, so the console only watches.</Callout>;

  const holding = status.vehicles
    .filter((vehicle) => vehicle.activity === "holding")
    .map((vehicle) => vehicle.id);
  if (holding.length > 0) {
    return (
      <Callout severity="warning">
        <strong>Holding in the air: {holding.join(", ")}.</strong> If a replan has failed, replan again or
        take over.
      </Callout>
    );
  }

  const waiting = status.vehicles.filter(
    ({ activity, upload }) => activity === "on_ground" && ["needed", "failed"].includes(upload.state),
  );
  const isCrewAtWork = flight.kind === "rehearsal" && status.clock_s > 0 && !status.awaits_takeoff;
  if (waiting.length > 0 && !isCrewAtWork) {
    return (
      <Button icon="upload" look="primary" disabled={!mayOrder.value} onClick={() => askToUpload(flight)}>
        Upload to {count(waiting.length, "UAV")}…
      </Button>
    );
  }
  if (!status.awaits_takeoff || !uploads.includes("held")) return null;
  if (flight.kind !== "rehearsal") {
    return (
      <Callout severity="info">
        Each pilot now arms and starts the mission, at that UAV's countdown. The console never arms a vehicle.
      </Callout>
    );
  }
  return (
    <Button
      icon="play"
      look="primary"
      disabled={!mayOrder.value}
      onClick={() => void order({ action: "take_off" })}
    >
      Take off
    </Button>
  );
}
