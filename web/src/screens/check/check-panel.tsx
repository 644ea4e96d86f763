import type { Plan } from "../../api/types";
import { area, distance, load, quantity } from "../../lib/units";
import { duration, percent, sum } from "../../lib/words";
import { plan } from "../../state/plan";
import { inWords } from "../../state/setup";
import { Figures, Section } from "../../ui/blocks";
import { Icon } from "../../ui/icon";
import { Warnings } from "../../ui/warnings";
import { NoPlan } from "../no-plan";
import { Legend } from "./legend";
import { RouteList } from "./route-list";

function figuresOf(shown: Plan): Record<string, string | null | false> {
  const sorties = shown.uavs.flatMap((uav) => uav.sorties);
  const { dosing, nine_view_share, closest_approach_m, unreachable_area_m2 } = shown;
  const flies = shown.kind !== "ground";
  return {
    [flies ? "Last landing" : "Last at the gate"]: duration(shown.makespan_s),
    Stops: shown.stops.length > 0 && String(shown.stops.length),
    Field: area(shown.field_area_m2),
    Covered: percent(shown.coverage, 1),
    [dosing ? "Stays dry" : "Left out"]: unreachable_area_m2 >= 0.5 && area(unreachable_area_m2),
    "In 9 photos": nine_view_share !== null && percent(nine_view_share, 1),
    "Dosed right": dosing && percent(dosing.right_share, 1),
    [shown.unit === "kg" ? "Granules" : "Spray"]:
      dosing && load(sum(sorties.map((it) => it.litres ?? 0)), shown.unit),
    Photos: flies && !dosing && String(sum(sorties.map((it) => it.photos ?? 0))),
    "One pixel": flies && !dosing && quantity(shown.gsd_cm, "cm", 2),
    Height: flies && quantity(shown.altitude_m, "m"),
    Distance: distance(sum(sorties.map((it) => it.length_m))),
    [flies ? "Closest UAVs" : "Closest machines"]:
      closest_approach_m !== null && quantity(closest_approach_m, "m"),
  };
}

export function CheckPanel() {
  const shown = plan.value;
  if (!shown) return <NoPlan />;
  return (
    <>
      <Section title="Warnings">
        <Warnings warnings={shown.warnings} plan={shown} />
        {shown.warnings.length === 0 && (
          <p class="row tight good">
            <Icon name="check" /> The planner has none.
          </p>
        )}
      </Section>
      <Section title="Figures">
        <Figures figures={figuresOf(shown)} />
        {shown.remarks.map(([label, text]) => (
          <p key={label}>
            <strong>{label}:</strong> {inWords(text)}
          </p>
        ))}
      </Section>
      <RouteList plan={shown} />
      <Legend plan={shown} />
    </>
  );
}
