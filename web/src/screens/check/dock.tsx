import { plan } from "../../state/plan";
import { HeightProfile } from "./height-profile";
import { Timeline } from "./timeline";

/** Under the map: the plan in time, and one sortie from the side. */
export function Dock() {
  return (
    plan.value && (
      <div class="dock">
        <Timeline plan={plan.value} />
        {plan.value.kind !== "ground" && <HeightProfile />}
      </div>
    )
  );
}
