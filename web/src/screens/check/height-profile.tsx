// One sortie's height along its way, over the ground and the obstacles that it passes.

import type { Profile, Sample } from "../../api/types";
import { uavColour } from "../../lib/palette";
import { distance, quantity } from "../../lib/units";
import { count } from "../../lib/words";
import { plan } from "../../state/plan";
import { profile, profiled } from "../../state/shown";

/** The chart is drawn in a square of this size, and stretched to fit. */
const SIZE = 1000;

function Chart({ route, ground, obstacles, colour }: Profile & { colour: string }) {
  const heights = [...route, ...ground]
    .map(([, height_m]) => height_m)
    .concat(obstacles.flatMap((it) => it.top_m ?? []));
  const low_m = heights.reduce((a, b) => Math.min(a, b), 0);
  const high_m = heights.reduce((a, b) => Math.max(a, b), 1);
  const length_m = Math.max(route.at(-1)?.[0] ?? 0, 1);
  const x = (along_m: number) => (along_m / length_m) * SIZE;
  // Room is left for the ground below its lowest point, and for the line above the highest.
  const y = (height_m: number) => SIZE * (0.04 + (0.86 * (high_m - height_m)) / (high_m - low_m));
  const line = (samples: Sample[]) =>
    `M${samples.map(([along_m, height_m]) => `${x(along_m).toFixed(1)} ${y(height_m).toFixed(1)}`).join(" ")}`;
  const passed = new Set(obstacles.map((it) => it.label)).size;
  const label = `From ${quantity(low_m, "m")} to ${quantity(high_m, "m")} above home, over ${count(passed, "obstacle")}`;
  return (
    <div class="chart">
      <div class="axis">
        <span>{quantity(high_m, "m")}</span>
        <span>{quantity(low_m, "m")}</span>
      </div>
      <svg viewBox={`0 0 ${SIZE} ${SIZE}`} preserveAspectRatio="none" role="img" aria-label={label}>
        {obstacles.map(({ label: name, from_m, to_m, top_m }, index) => (
          <rect
            key={index}
            class="obstacle"
            x={x(from_m)}
            y={top_m === null ? 0 : y(top_m)}
            width={x(to_m - from_m)}
            height={SIZE}
          >
            <title>{name}</title>
          </rect>
        ))}
        <path class="ground" d={`${line(ground)}V${SIZE}H0z`} />
        <path class="route" d={line(route)} stroke={colour} />
      </svg>
      <div class="row hint">
        <span class="grow">Line: flight. Fill: ground.{passed > 0 && " Bars: obstacles."}</span>
        {distance(length_m)}
      </div>
    </div>
  );
}

export function HeightProfile() {
  if (!profiled.value) return null;
  const { uav, sortie } = profiled.value;
  const colour = uavColour(plan.value?.uavs.findIndex((it) => it.id === uav) ?? 0);
  return (
    <section class="profile" aria-label="Height profile">
      <h2>
        Height above home: {uav}, sortie {sortie}
      </h2>
      {profile.value && <Chart {...profile.value} colour={colour} />}
    </section>
  );
}
