// A flight that is under way. It is drawn again at each report.

import { useEffect } from "preact/hooks";
import type { Flight, Status } from "../../api/types";
import { clock, percent } from "../../lib/words";
import { flight, flightPlan, liveUavs, outage } from "../../state/flight";
import { attempt } from "../../state/notices";
import { mayOrder, order, orderFailure, preview, previewReplan } from "../../state/orders";
import { saved } from "../../state/saving";
import { inWords } from "../../state/setup";
import { wholeJob } from "../../state/shown";
import { frame } from "../../state/view";
import { Callout, Figures, Section } from "../../ui/blocks";
import { Button, Segments } from "../../ui/buttons";
import { ask } from "../../ui/dialog";
import { Warnings } from "../../ui/warnings";
import { downloadAll } from "../take/take-panel";
import { NextAction } from "./next-action";
import { ReplanPreview } from "./replan-preview";
import { UavCard } from "./uav-card";

const TITLES = { rehearsal: "Rehearsal", vehicles: "Live flight", ros: "Mission over ROS 2" };
const SPEEDS: [number, string][] = [[0, "Pause"], [1, "1×"], [10, "10×"], [30, "30×"], [100, "100×"]]; // prettier-ignore

function EndButton({ kind }: Pick<Flight, "kind">) {
  const end = () => void order({ action: "end" }, flightPlan.value);
  const askToDisconnect = () =>
    ask({
      title: "Disconnect?",
      text: "Vehicles in the air fly on, and nothing is sent to them. The ground done so far is kept with the job, and what they do while you are disconnected is not seen.",
      verb: "Disconnect",
      onConfirm: end,
    });
  return (
    kind !== "ros" && (
      <Button disabled={!mayOrder.value} onClick={kind === "rehearsal" ? end : askToDisconnect}>
        {kind === "rehearsal" ? "End rehearsal" : "Disconnect"}
      </Button>
    )
  );
}

function Overview({ current, status }: { current: Flight; status: Status }) {
  const { explored, spots, time_left_s, revision } = status.mission;
  const { place } = saved.value;
  const isJobNewer = place && current.job?.[0] === place.id && current.job[1] !== place.version;
  return (
    <Section title={TITLES[current.kind]} aside={<EndButton kind={current.kind} />}>
      {revision > 0 && (
        <>
          <Figures
            figures={{
              "Ground done": percent(explored),
              "Spots done": spots && spots.join(" of "),
              "Time left": clock(time_left_s),
              Revision: String(revision),
            }}
          />
          <progress aria-label="Ground done" value={explored} />
        </>
      )}
      {current.speed !== null && (
        <Segments
          label="Speed of the rehearsal"
          options={SPEEDS}
          value={current.speed}
          onChange={(times) => void order({ action: "speed", times })}
        />
      )}
      {preview.value ? (
        <ReplanPreview preview={preview.value} status={status} />
      ) : (
        <NextAction flight={current} status={status} />
      )}
      {orderFailure.value !== null && <Callout severity="error">{inWords(orderFailure.value)}</Callout>}
      {isJobNewer && (
        <Callout severity="info">
          The job has changed since this flight began. The flight keeps the earlier one.
        </Callout>
      )}
      <Warnings warnings={status.warnings} plan={flightPlan.value} />
    </Section>
  );
}

function News({ news }: Pick<Flight, "news">) {
  return (
    <Section title="Log">
      <ol class="news">
        {news.map(({ unix_s, severity, text }) => (
          <li key={`${unix_s} ${text}`} class={severity}>
            <time>{new Date(unix_s * 1000).toTimeString().slice(0, 8)}</time>
            <span>
              {severity !== "info" && <strong>{severity === "error" ? "Error: " : "Warning: "}</strong>}
              {inWords(text)}
            </span>
          </li>
        ))}
      </ol>
    </Section>
  );
}

export function LivePanel() {
  const plan = flightPlan.value;
  const field = JSON.stringify(plan?.centre);
  useEffect(() => {
    if (plan) frame(wholeJob());
  }, [field]);
  const current = flight.value;
  if (!current?.status) return null;
  const replan = (
    <Button disabled={!mayOrder.value} onClick={() => attempt(previewReplan({}))}>
      Replan…
    </Button>
  );
  return (
    <div class={outage.value ? "live stale" : "live"}>
      <Overview current={current} status={current.status} />
      <Section title="Fleet" aside={replan}>
        <ul class="stack">
          {liveUavs.value.map((uav) => (
            <UavCard key={uav.id} uav={uav} flight={current} />
          ))}
        </ul>
        {plan && (
          <Button icon="download" look="quiet" onClick={() => downloadAll(plan, `revision-${plan.revision}`)}>
            Download revision {plan.revision}
          </Button>
        )}
      </Section>
      <News news={current.news} />
    </div>
  );
}
