// Jobs to start from, laid out in metres.

import type { Job, Position, Shape } from "../../src/api/types";

/** At 52° north. */
export const at = (east_m: number, north_m: number): Position => [
  5 + east_m / 68_678,
  52 + north_m / 111_267,
];

export function plot(...corners: Position[]): Shape {
  return {
    role: "plot",
    name: "",
    geometry: { type: "Polygon", coordinates: [[...corners, ...corners.slice(0, 1)]] },
  };
}

/** A survey of a rectangle, with its south-west corner at the origin. */
export function survey(uavs = 1, settings: Job["settings"] = {}, [east_m, north_m] = [500, 400]): Job {
  return {
    name: "Rectangle",
    fleet: Array.from({ length: uavs }, (_, index) => `uav${index + 1}`),
    settings: { margin_m: 20, ...settings },
    shapes: [plot(at(0, 0), at(east_m, 0), at(east_m, north_m), at(0, north_m))],
  };
}

/** Homes 30 m south of the field, at these distances east. */
export function homes(easts_m: number[]): Job["settings"] {
  const pairs = easts_m.flatMap((east_m, index) => {
    const [lon, lat] = at(east_m, -30);
    return Object.entries({ lon, lat }).map(([half, degrees]) => [
      `uavs.uav${index + 1}.home.${half}`,
      degrees,
    ]);
  });
  return Object.fromEntries(pairs) as Job["settings"];
}

/** A field of 100 teeth, whose search takes many seconds at an effort of 100. */
export function sawBlade(): Job {
  const teeth = Array.from({ length: 201 }, (_, step) => at(9000 - 45 * step, step % 2 ? 2700 : 9000));
  const job = survey(3, { margin_m: 0, effort: 0.1, "vehicle.endurance_s": 6000, ...homes([0, 60, 120]) });
  return { ...job, shapes: [plot(at(0, 0), at(9000, 0), ...teeth)] };
}

/** A low survey on small batteries, which takes over 200 sorties. */
export function longDay(): Job {
  const settings = { altitude_m: 25, "vehicle.endurance_s": 450, effort: 0.1, "airspace.separation_m": 0 };
  return survey(4, { ...settings, ...homes([300, 900, 1500, 2100]) }, [2400, 800]);
}
