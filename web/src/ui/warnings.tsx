import type { Message, Plan, Position } from "../api/types";
import { positionOf } from "../lib/geo";
import { inWords } from "../state/setup";
import { focus, pin } from "../state/view";
import { Callout } from "./blocks";
import { Button } from "./buttons";

/** Each points to its place, or else to its UAV's home and routes. One about the whole job has nothing to point to. */
export function Warnings({ warnings, plan }: { warnings: Message[]; plan: Plan | null }) {
  const placeOf = ({ place, uav }: Message): Position | undefined =>
    place ? positionOf(place) : plan?.uavs.find((it) => it.id === uav)?.home;
  return (
    <>
      {warnings.map((warning) => {
        const place = placeOf(warning);
        const point = () => {
          pin.value = place ? [...place] : null;
          focus.value = warning.uav === null ? null : { uav: warning.uav };
        };
        return (
          <Callout key={warning.text} severity={warning.severity}>
            <p>{inWords(warning.text)}</p>
            {place && (
              <Button icon="place" look="quiet" onClick={point}>
                Show on the map
              </Button>
            )}
          </Callout>
        );
      })}
    </>
  );
}
