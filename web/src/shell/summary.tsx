// The foot of the panel: how the plan stands, and the way to the next step.

import { count, duration, percent } from "../lib/words";
import { hasField } from "../state/job";
import { isPlanning, plan, planRefusal } from "../state/plan";
import { inWords } from "../state/setup";
import { isLive } from "../state/shown";
import { goTo, settingsSearch, step, type Step } from "../state/view";
import { Callout } from "../ui/blocks";
import { Button } from "../ui/buttons";
import { Icon } from "../ui/icon";

const NEXT: Partial<Record<Step, [Step, string]>> = {
  plan: ["check", "Check it"],
  check: ["take", "Missions"],
};

function Outcome() {
  const refusal = isPlanning.value ? null : planRefusal.value;
  if (refusal) {
    const [key] = refusal.keys;
    const mend = () => {
      goTo("plan");
      settingsSearch.value = key ?? null;
    };
    return (
      <Callout severity="error">
        <p>
          <strong>No plan.</strong> {inWords(refusal.message)}
        </p>
        {key !== undefined && !key.startsWith("uavs.") && (
          <Button look="quiet" onClick={mend}>
            Show the setting
          </Button>
        )}
      </Callout>
    );
  }
  const shown = plan.value;
  const next = NEXT[step.value];
  const sorties = shown?.uavs.flatMap((uav) => uav.sorties).length ?? 0;
  return (
    <div class="row">
      <div class="grow">
        {shown && (
          <p class="headline">
            {duration(shown.makespan_s)} · {count(sorties, "sortie")}
          </p>
        )}
        {isPlanning.value || !shown ? (
          <p class="row tight">
            <Icon name="busy" /> Planning…
          </p>
        ) : (
          <p class="row tight">
            {percent(shown.coverage, 1)} covered
            {shown.warnings.length > 0 && (
              <span class="row tight caution">
                <Icon name="warning" /> {count(shown.warnings.length, "warning")}
              </span>
            )}
          </p>
        )}
      </div>
      {next && (
        <Button look="primary" onClick={() => goTo(next[0])}>
          {next[1]}
        </Button>
      )}
    </div>
  );
}

export function Summary() {
  if (!hasField.value || isLive.value) return null;
  return (
    <div class="summary" role="status" aria-label="Plan" aria-busy={isPlanning.value}>
      <Outcome />
    </div>
  );
}
