import { useSignal } from "@preact/signals";
import { count } from "../../lib/words";
import { homeOf, job, resizeFleet, setHome } from "../../state/job";
import { plan, planRefusal } from "../../state/plan";
import { inWords, setup } from "../../state/setup";
import { Badge, Callout, Section } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { useTyping } from "../../ui/inputs";
import { Setting } from "./setting";

function OwnSettings({ id }: { id: string }) {
  const own = (section: string) =>
    setup.keys
      .filter((key) => key.name.startsWith(section))
      .map((key) => <Setting key={key.name} name={key.name.replace(section, `uavs.${id}.`)} />);
  return (
    <div class="inset">
      {own("uavs.")}
      {homeOf(id) && (
        <Button look="quiet" onClick={() => setHome(id, undefined)}>
          Let the planner choose the home
        </Button>
      )}
      <details>
        <summary>Where it differs from the others</summary>
        <div class="stack">{own("vehicle.")}</div>
      </details>
    </div>
  );
}

function Stepper() {
  const size = job.value.fleet.length;
  const resize = (wanted: number) => {
    if (Number.isInteger(wanted)) resizeFleet(Math.max(1, Math.min(wanted, setup.max_uavs)));
  };
  const typing = useTyping(String(size), (text) => resize(Number.parseInt(text)), false);
  return (
    <div class="row tight stepper">
      <Button icon="minus" label="One UAV fewer" disabled={size <= 1} onClick={() => resize(size - 1)} />
      <input class="control" aria-label="Number of UAVs" inputMode="numeric" {...typing} />
      <Button
        icon="plus"
        label="One UAV more"
        disabled={size >= setup.max_uavs}
        onClick={() => resize(size + 1)}
      />
    </div>
  );
}

export function FleetSection() {
  const opened = useSignal<string | null>(null);
  const refusal = planRefusal.value;
  const order = (id: string) => plan.value?.uavs.findIndex((uav) => uav.id === id) ?? -1;
  return (
    <Section title="Fleet" aside={<Stepper />}>
      {refusal?.kind === "fleet" && <Callout severity="error">{inWords(refusal.message)}</Callout>}
      <ul class="list">
        {job.value.fleet.map((id, index) => {
          const isOpen =
            opened.value === id || (refusal?.keys.some((key) => key.startsWith(`uavs.${id}.`)) ?? false);
          const sorties = plan.value?.uavs[order(id)]?.sorties.length;
          return (
            <li key={id}>
              <button
                class="entry"
                aria-expanded={isOpen}
                onClick={() => (opened.value = isOpen ? null : id)}
              >
                <Badge index={order(id) < 0 ? index : order(id)} />
                <span class="grow clipped">{id}</span>
                <span class="hint">{sorties === 0 ? "not needed" : sorties && count(sorties, "sortie")}</span>
              </button>
              {isOpen && <OwnSettings id={id} />}
            </li>
          );
        })}
      </ul>
      <p class="hint">Drag a home, such as H1, to where that UAV takes off.</p>
    </Section>
  );
}
