// The UAVs and their sorties. Choosing one lights it on the map and dims the rest.

import type { Plan, Sortie, Uav } from "../../api/types";
import { distance, load } from "../../lib/units";
import { clock, count, duration, sum } from "../../lib/words";
import { focus } from "../../state/view";
import { Badge, Section } from "../../ui/blocks";
import { Button } from "../../ui/buttons";

export function describeSortie(
  { start_s, end_s, photos, litres, delay_s, site }: Sortie,
  unit: string,
): string {
  const work = litres === null ? count(photos ?? 0, "photo") : `fill to ${load(litres, unit)}`;
  const wait = delay_s === null ? "" : ` · waits ${duration(delay_s)}`;
  return `${site === null ? "" : `Stop ${site + 1} · `}${clock(start_s)} to ${clock(end_s)} · ${work}${wait}`;
}

function Sorties({ uav, unit }: { uav: Uav; unit: string }) {
  return (
    <ul class="list nested">
      {uav.sorties.map((sortie, index) => {
        const isLit = focus.value?.sortie === index + 1;
        const toggle = () => (focus.value = { uav: uav.id, sortie: isLit ? undefined : index + 1 });
        return (
          <li key={index}>
            <button class="entry stacked" aria-pressed={isLit} onClick={toggle}>
              <span>Sortie {index + 1}</span>
              <span class="hint">{describeSortie(sortie, unit)}</span>
            </button>
          </li>
        );
      })}
    </ul>
  );
}

export function RouteList({ plan }: { plan: Plan }) {
  const showAll = focus.value && (
    <Button look="quiet" onClick={() => (focus.value = null)}>
      Show all
    </Button>
  );
  return (
    <Section title="Routes" aside={showAll}>
      <ul class="list">
        {plan.uavs.map((uav, index) => {
          const isOpen = focus.value?.uav === uav.id;
          const length = distance(sum(uav.sorties.map((it) => it.length_m)));
          return (
            <li key={uav.id}>
              <button
                class="entry"
                aria-expanded={isOpen}
                onClick={() => (focus.value = isOpen ? null : { uav: uav.id })}
              >
                <Badge index={index} />
                <span class="grow clipped">{uav.id}</span>
                <span class="hint">
                  {uav.sorties.length > 0
                    ? `${count(uav.sorties.length, "sortie")} · ${length}`
                    : "not needed"}
                </span>
              </button>
              {isOpen && <Sorties uav={uav} unit={plan.unit} />}
            </li>
          );
        })}
      </ul>
    </Section>
  );
}
