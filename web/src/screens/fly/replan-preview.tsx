import { useEffect, useRef } from "preact/hooks";
import type { Plan, Status } from "../../api/types";
import { clock, percent } from "../../lib/words";
import { flight } from "../../state/flight";
import { attempt } from "../../state/notices";
import { confirmReplan, dropPreview, mayOrder, type Preview } from "../../state/orders";
import { Button } from "../../ui/buttons";
import { Warnings } from "../../ui/warnings";

function titleOf({ lost, returned, restart }: Preview["change"]): string {
  if (restart) return "Fly the whole job again";
  if (lost) return `Replan without ${lost.join(", ")}`;
  return returned ? `Replan with ${returned.join(", ")} back` : "Replan what is left";
}

function consequence({ vehicles }: Status): string {
  if (!flight.value?.allows_commands) return "Commands are off, so this cannot be confirmed.";
  if (flight.value.kind === "ros") return "The planner publishes the new sorties at once.";
  return vehicles.some(({ activity }) => activity === "flying" || activity === "holding")
    ? "The fleet is held in the air, gets its new missions, and flies on. The plan is made again from where it stops, so it may differ a little."
    : "The new missions must then be uploaded.";
}

/** The replan beside the plan in force, in figures here and in lines on the map. */
export function ReplanPreview({ preview, status }: { preview: Preview; status: Status }) {
  const card = useRef<HTMLDivElement>(null);
  useEffect(() => card.current?.focus(), [preview]);
  const rows: [string, (plan: Plan) => string | number][] = [
    ["UAVs with work", (plan) => plan.uavs.filter((uav) => uav.sorties.length > 0).length],
    ["Time left", (plan) => clock(plan.makespan_s - Math.max(status.clock_s, plan.start_s))],
    ["Covered in the end", (plan) => percent(plan.coverage, 1)],
  ];
  return (
    <div class="preview stack" role="group" aria-label="Preview" tabIndex={-1} ref={card}>
      <h3>{titleOf(preview.change)}</h3>
      <table>
        <thead>
          <tr>
            <td />
            <th scope="col">
              Present <span class="swatch replaced" />
            </th>
            <th scope="col">
              New <span class="swatch work" />
            </th>
          </tr>
        </thead>
        <tbody>
          {rows.map(([label, valueOf]) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              <td>{preview.present && valueOf(preview.present)}</td>
              <td>{valueOf(preview.plan)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <Warnings warnings={preview.plan.warnings} plan={preview.plan} />
      <p class="hint">{consequence(status)}</p>
      <div class="pair">
        <Button onClick={dropPreview}>Cancel</Button>
        <Button
          look="primary"
          disabled={!mayOrder.value || !flight.value?.allows_commands}
          onClick={() => attempt(confirmReplan(preview))}
        >
          Confirm the replan
        </Button>
      </div>
    </div>
  );
}
