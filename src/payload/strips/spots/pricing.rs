//! What strips over spots cost, in seconds: their flight, their spray, and the ground that they miss.

use std::f64::consts::FRAC_PI_3;

use crate::geometry::{Leg, Point, cross, distance_m, dot, turn_rad};
use crate::payload::WorkSpeed;

/// Wetting a square swath of ground costs as much as this long a flight.
const SPRAY_S_PER_SQUARE_SWATH: f64 = 1.0;
/// Missing a square metre of a patch costs as much as a further strip.
const MISS_S_PER_M2: f64 = 10.0;
const IN_LINE_M: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Prices<'a> {
    pub swath_m: f64,
    pub top_mps: f64,
    /// What a corner adds, from the length before it, its angle in radians and the length after it.
    pub corner_s: &'a (dyn Fn(f64, f64, f64) -> f64 + Sync),
}

impl Prices<'_> {
    pub fn of_ground_s(&self, strips: &[Leg], missed_m2: f64) -> f64 {
        let length_m: f64 = strips.iter().map(Leg::length_m).sum();
        SPRAY_S_PER_SQUARE_SWATH * length_m / self.swath_m + MISS_S_PER_M2 * missed_m2
    }

    /// From the end of one strip to the start of the next, each with its speed.
    pub fn link_s(&self, (from, before): (&Leg, WorkSpeed), (to, after): (&Leg, WorkSpeed)) -> f64 {
        let [out, on] = [from, to].map(|it| it.axes().along);
        let gap = to.from - from.to;
        let is_in_line =
            dot(out, on) > 0.9999 && cross(out, gap).abs() < IN_LINE_M && dot(out, gap) > 0.0;
        let [run_out_m, run_in_m] =
            [before, after].map(|it| if is_in_line { 0.0 } else { it.run_in_m });
        let middle = Leg::new(from.to + out * run_out_m, to.from - on * run_in_m);
        let (length_m, heading_rad) = (middle.length_m(), middle.heading_rad());
        let corner_s = |strip: &Leg, run_m: f64| {
            (self.corner_s)(
                if run_m > 0.0 { run_m } else { strip.length_m() },
                turn_rad(strip.heading_rad(), heading_rad),
                length_m,
            )
        };
        let middle_mps = if is_in_line {
            before.speed_mps
        } else {
            self.top_mps
        };
        run_out_m / before.speed_mps
            + run_in_m / after.speed_mps
            + length_m / middle_mps
            + corner_s(from, run_out_m)
            + corner_s(to, run_in_m)
    }

    /// What a link between two places takes, if the strips there are at the usual angle to it.
    pub fn usual_link_s(&self, from: Point, to: Point, speed: WorkSpeed) -> f64 {
        let length_m = distance_m(from, to);
        let corner_s = (self.corner_s)(self.swath_m.max(speed.run_in_m), FRAC_PI_3, length_m);
        length_m / self.top_mps + 2.0 * corner_s + speed.run_in_m / speed.speed_mps
    }

    /// The lanes' strips one lane after another, each lane in its better direction, and the time that they take.
    pub fn boustrophedon(&self, lanes: Vec<Vec<Leg>>, speed: WorkSpeed) -> (Vec<Leg>, f64) {
        let link_s = |from: &Leg, to: &Leg| self.link_s((from, speed), (to, speed));
        let ends = |lane: &[Leg], is_reversed: bool| match is_reversed {
            false => [lane[0], lane[lane.len() - 1]],
            true => [lane[lane.len() - 1].reversed(), lane[0].reversed()],
        };
        // By dynamic programming: for each direction of the latest lane, the time so far, and the direction of the lane before.
        let (mut times_s, mut came_reversed) = ([0.0; 2], Vec::new());
        for [before, lane] in lanes.array_windows() {
            let options = [false, true].map(|own| {
                let [forward_s, reversed_s] = [false, true].map(|it| {
                    times_s[usize::from(it)] + link_s(&ends(before, it)[1], &ends(lane, own)[0])
                });
                (forward_s.min(reversed_s), reversed_s < forward_s)
            });
            times_s = options.map(|it| it.0);
            came_reversed.push(options.map(|it| it.1));
        }
        let (mut is_reversed, mut flight_s) = (times_s[1] < times_s[0], times_s[0].min(times_s[1]));
        let mut strips = Vec::new();
        for lane in lanes.iter().rev() {
            flight_s += lane
                .iter()
                .map(|it| it.length_m() / speed.speed_mps)
                .sum::<f64>();
            flight_s += lane
                .array_windows()
                .map(|[from, to]| link_s(from, to))
                .sum::<f64>();
            match is_reversed {
                true => strips.extend(lane.iter().map(Leg::reversed)),
                false => strips.extend(lane.iter().rev()),
            }
            is_reversed = came_reversed
                .pop()
                .is_some_and(|it| it[usize::from(is_reversed)]);
        }
        strips.reverse();
        (strips, flight_s)
    }
}
