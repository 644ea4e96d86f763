import type { Plan } from "../../api/types";
import { DOSES } from "../../lib/palette";
import { quantity } from "../../lib/units";
import { coverage, doseRange } from "../../state/shown";
import { showsCoverage } from "../../state/view";
import { Section } from "../../ui/blocks";
import { Checkbox } from "../../ui/inputs";

const WORDS = {
  views: { show: "Show where views are few", work: "Camera on", transit: "Other flight" },
  doses: { show: "Show the doses", work: "Pump on", transit: "Other flight" },
  ground: { show: "Show the worked ground", work: "Tool at work", transit: "Other driving" },
};

function Doses({ unit }: { unit: string }) {
  const [low, high] = doseRange.value.map((rate) => quantity(rate, `${unit}/ha`, 1));
  return (
    <li>
      <span class="swatch" style={{ background: `linear-gradient(90deg, ${DOSES.join()})` }} />
      {low === high ? `Dosed with ${low}` : `From ${low} (light) to ${high} (dark)`}
    </li>
  );
}

export function Legend({ plan }: { plan: Plan }) {
  const words = WORDS[plan.kind === "ground" ? "ground" : plan.dosing ? "doses" : "views"];
  return (
    <Section title="On the map">
      <Checkbox checked={showsCoverage.value} onChange={(checked) => (showsCoverage.value = checked)}>
        {words.show}
      </Checkbox>
      <ul class="legend">
        <li>
          <span class="swatch work" /> {words.work}
        </li>
        <li>
          <span class="swatch transit" /> {words.transit}
        </li>
        {coverage.value?.kind === "doses" && plan.dosing && <Doses unit={plan.unit} />}
        {plan.spots.length > 0 && (
          <li>
            <span class="swatch spot" /> Spot to treat
          </li>
        )}
        {plan.spots.some(([, isMissed]) => isMissed) && (
          <li>
            <span class="swatch missed" /> Spot that misses its dose
          </li>
        )}
        {coverage.value?.kind === "thin_views" && (
          <li>
            <span class="swatch thin" />{" "}
            {coverage.value.patches.length > 0
              ? "In fewer than 9 photos"
              : "No ground is in fewer than 9 photos"}
          </li>
        )}
        {plan.unreachable.length > 0 && (
          <li>
            <span class="swatch left-out" /> Left out
          </li>
        )}
      </ul>
    </Section>
  );
}
