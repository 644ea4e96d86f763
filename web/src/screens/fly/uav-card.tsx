import type { Flight, VehicleStatus } from "../../api/types";
import { quantity } from "../../lib/units";
import { clock, duration, percent } from "../../lib/words";
import type { LiveUav } from "../../state/flight";
import { attempt } from "../../state/notices";
import { mayOrder, order, previewReplan } from "../../state/orders";
import { inWords } from "../../state/setup";
import { focus } from "../../state/view";
import { Badge, Callout, Figures } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { Icon, type IconName } from "../../ui/icon";
import { askToUpload } from "./next-action";

/** Less than this is noise. */
const ON_TIME_S = 5;

const STATES = {
  ready: "Ready",
  flying: "Flying",
  idle: "Idle",
  silent: "No signal",
  unavailable: "Unavailable",
  lost: "Lost",
};
const ACTIVITIES: Record<string, string> = {
  holding: "Holding",
  returning: "Returning",
  piloted: "Pilot has control",
};

function stateOf({ state, isStale, vehicle }: LiveUav): string {
  if (state === "lost") return STATES.lost;
  // The supervisor counts a sortie as begun only well into its climb.
  if (!isStale && state === "ready" && vehicle?.activity === "flying") return "Taking off";
  return isStale ? STATES.silent : (ACTIVITIES[vehicle?.activity ?? ""] ?? STATES[state]);
}

function timing(
  { state, late_s, takeoff_in_s, vehicle }: LiveUav,
  awaitsFirst: boolean,
): Record<string, string> {
  if (state === "ready") {
    // Nobody may be told to take off with another mission than this one.
    if (vehicle && vehicle.upload.state !== "held") return { "Take-off": "not yet" };
    const later = awaitsFirst ? `1st + ${clock(takeoff_in_s)}` : `in ${clock(takeoff_in_s)}`;
    return { "Take-off": takeoff_in_s < 0.5 ? "now" : later };
  }
  if (state !== "flying") return {};
  return {
    Timing:
      Math.abs(late_s) < ON_TIME_S
        ? "on time"
        : `${duration(Math.abs(late_s))} ${late_s > 0 ? "late" : "early"}`,
  };
}

function Upload({ upload, number }: VehicleStatus) {
  const line = (icon: IconName, text: string, look = "") => (
    <p class={`row tight ${look}`}>
      <Icon name={icon} /> {text}
    </p>
  );
  switch (upload.state) {
    case "no_sortie":
      return null;
    case "needed":
      return line("upload", "Needs its mission");
    case "sending":
      return line("busy", "Uploading…");
    case "failed":
      return <Callout severity="error">Upload failed. {inWords(upload.message)}</Callout>;
    case "held":
      return (
        <>
          {line("check", `Holds sortie ${number ?? ""}`, "good")}
          {upload.warnings.map((warning) => (
            <Callout key={warning} severity="warning">
              {inWords(warning)}
            </Callout>
          ))}
        </>
      );
  }
}

function Actions({ uav: { id, state, vehicle }, flight }: { uav: LiveUav; flight: Flight }) {
  const action = (text: string, onClick: () => void) => (
    <Button look="quiet" label={`${text}: ${id}`} disabled={!mayOrder.value} onClick={onClick}>
      {text}
    </Button>
  );
  const isBroken = vehicle?.activity === null;
  const mayUpload =
    flight.allows_commands && vehicle?.activity === "on_ground" && vehicle.upload.state !== "no_sortie";
  return (
    <div class="row tight wrap actions">
      {state === "lost"
        ? action("Mark back", () => attempt(previewReplan({ returned: [id] })))
        : action("Mark lost", () => attempt(previewReplan({ lost: [id] })))}
      {mayUpload && action("Upload", () => askToUpload(flight, id))}
      {flight.kind === "rehearsal" &&
        action(
          isBroken ? "Repair" : "Make it fail",
          () => void order({ action: isBroken ? "repair" : "fail", uav: id }),
        )}
    </div>
  );
}

export function UavCard({ uav, flight }: { uav: LiveUav; flight: Flight }) {
  const { id, index, battery, altitude_m, progress, isStale, vehicle, position } = uav;
  const isTroubled = isStale || uav.state === "lost" || uav.state === "unavailable";
  const isLit = focus.value?.uav === id;
  const figures = {
    Battery: battery === null ? "unknown" : percent(battery),
    Height: altitude_m === null ? "unknown" : quantity(altitude_m, "m"),
    Done: uav.state !== "lost" && percent(progress),
    ...timing(uav, flight.status?.awaits_takeoff ?? false),
  };
  return (
    <li class={`uav-card ${isTroubled ? "troubled" : ""} ${isStale ? "stale" : ""}`} aria-label={id}>
      <button class="entry" aria-pressed={isLit} onClick={() => (focus.value = isLit ? null : { uav: id })}>
        <Badge index={index} />
        <strong class="grow clipped">{id}</strong>
        <span class="state">
          {isTroubled && <Icon name="warning" />} {stateOf(uav)}
        </span>
      </button>
      {isStale && (
        <p class="hint">{position ? "These are its last known figures." : "It has not been heard yet."}</p>
      )}
      {position && <Figures figures={figures} />}
      {vehicle && <Upload {...vehicle} />}
      <Actions uav={uav} flight={flight} />
    </li>
  );
}
