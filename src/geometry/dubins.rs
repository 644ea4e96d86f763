//! The curves of three parts between two poses, for a vehicle with a least turn radius.
//!
//! Forwards they are Dubins's (Amer. J. Math. 79, 1957), and the shortest is the shortest of all paths.
//! A vehicle that reverses also gets Reeds and Shepp's words of three parts (Pacific J. Math. 145,
//! 1990), which hold the three-point turn. Their words of four and five parts are left out.

use std::f64::consts::TAU;

use super::curve::{Arc, Curve, Pose2, angle_rad, left_of};
use super::{Point, distance_m, dot};

/// Rounding must not make a full circle of no turn at all.
const NO_TURN_RAD: f64 = 1e-6;
const SIDES: [f64; 2] = [1.0, -1.0];

/// How a vehicle can turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steering {
    /// 0 for one that turns on the spot.
    pub radius_m: f64,
    pub reverses: bool,
    /// What it loses by stopping to change direction or to turn on the spot, as a distance.
    pub stop_m: f64,
}

impl Steering {
    pub fn forwards(radius_m: f64) -> Self {
        Self {
            radius_m,
            reverses: false,
            stop_m: 0.0,
        }
    }

    /// Gives `found` every curve from one pose to the other.
    pub fn curves(self, from: Pose2, to: Pose2, mut found: impl FnMut([Arc; 3])) {
        if self.radius_m == 0.0 {
            let rest = |pose| Arc::new(pose, 0.0, 0.0);
            return found([rest(from), Arc::line(from.at, to.at), rest(to)]);
        }
        for &backs in &[false, true][..=usize::from(self.reverses)] {
            let word = Word {
                radius_m: self.radius_m,
                from,
                to,
                backs,
            };
            for first in SIDES {
                (SIDES.iter()).for_each(|&last| word.with_line([first, last], &mut found));
                word.with_arc(first, &mut found);
            }
        }
    }

    /// The length, with what the stops lose. Work before and after it is driven forwards.
    pub fn cost_m(self, arcs: &[Arc]) -> f64 {
        let (mut cost_m, mut is_backing) = (0.0, false);
        for arc in arcs.iter().filter(|arc| arc.length_m() > 1e-6) {
            let backs = arc.travel_m < 0.0;
            cost_m += arc.length_m() * if backs { 1.5 } else { 1.0 };
            if backs && !is_backing {
                cost_m += 2.0 * self.stop_m;
            }
            is_backing = backs;
        }
        cost_m
    }

    /// The cheapest curve that `surcharge` allows, and its cost, if that is below `most_m`.
    pub fn best(
        self,
        [from, to]: [Pose2; 2],
        mut most_m: f64,
        surcharge_m: impl Fn(&[Arc]) -> Option<f64>,
    ) -> Option<(f64, Curve)> {
        let mut options: smallvec::SmallVec<[(f64, [Arc; 3]); 8]> = smallvec::SmallVec::new();
        self.curves(from, to, |arcs| {
            let cost_m = self.cost_m(&arcs);
            if cost_m < most_m {
                options.push((cost_m, arcs));
            }
        });
        let mut best = None;
        while let Some(index) =
            (0..options.len()).min_by(|&a, &b| options[a].0.total_cmp(&options[b].0))
        {
            let (cost_m, arcs) = options.swap_remove(index);
            if cost_m >= most_m {
                break;
            }
            if let Some(extra_m) = surcharge_m(&arcs).filter(|it| cost_m + it < most_m) {
                most_m = cost_m + extra_m;
                best = Some(arcs);
            }
        }
        best.map(|arcs| (most_m, Curve::from_iter(arcs)))
    }
}

/// The curves between two poses. A side is 1 for a turn to the left and -1 for one to the right.
struct Word {
    radius_m: f64,
    from: Pose2,
    to: Pose2,
    /// Whether each part may be driven backwards.
    backs: bool,
}

impl Word {
    fn with_line(&self, [first, last]: [f64; 2], found: &mut impl FnMut([Arc; 3])) {
        let start = self.from.beside(first * self.radius_m);
        let end = self.to.beside(last * self.radius_m);
        let (apart, offset_m) = (end - start, (last - first) * self.radius_m);
        let apart_m2 = dot(apart, apart);
        if apart_m2 < offset_m * offset_m - 1e-9 {
            return;
        }
        let length_m = (apart_m2 - offset_m * offset_m).max(0.0).sqrt();
        for travel_m in [length_m, -length_m]
            .into_iter()
            .take(1 + usize::from(self.backs))
        {
            let along = match apart_m2 < 1e-12 {
                true => self.from.along,
                false => (apart * travel_m - left_of(apart) * offset_m) / apart_m2,
            };
            let line = Arc::new(self.on_circle(start, first, along), 0.0, travel_m);
            found([
                self.arc(self.from, line.start, first),
                line,
                self.arc(line.end, self.to, last),
            ]);
        }
    }

    fn with_arc(&self, side: f64, found: &mut impl FnMut([Arc; 3])) {
        let [start, end] = [self.from, self.to].map(|it| it.beside(side * self.radius_m));
        let (apart_m, touch_m) = (distance_m(start, end), 2.0 * self.radius_m);
        if apart_m > 2.0 * touch_m || apart_m < 1e-6 {
            return;
        }
        let rise_m = (touch_m * touch_m - apart_m * apart_m / 4.0).sqrt();
        for rise_m in [rise_m, -rise_m] {
            let middle = (start + end) / 2.0 + left_of(end - start) * (rise_m / apart_m);
            let [enter, leave] = [start, end].map(|centre| {
                self.on_circle(centre, side, left_of(middle - centre) * (side / touch_m))
            });
            found([
                self.arc(self.from, enter, side),
                self.arc(enter, leave, -side),
                self.arc(leave, self.to, side),
            ]);
        }
    }

    fn on_circle(&self, centre: Point, side: f64, along: Point) -> Pose2 {
        Pose2::new(centre - left_of(along) * (side * self.radius_m), along)
    }

    fn arc(&self, start: Pose2, end: Pose2, side: f64) -> Arc {
        let turn_rad = match side * angle_rad(start.along, end.along) {
            none if none.abs() < NO_TURN_RAD => 0.0,
            back if back < 0.0 && !self.backs => back + TAU,
            turn_rad => turn_rad,
        };
        Arc {
            start,
            end,
            curvature: side / self.radius_m,
            travel_m: turn_rad * self.radius_m,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn pose(x: f64, y: f64, bearing_deg: f64) -> Pose2 {
        Pose2::with_bearing(Point { x, y }, bearing_deg)
    }

    fn shortest(steering: Steering, ends: [Pose2; 2]) -> Curve {
        steering.best(ends, f64::INFINITY, |_| Some(0.0)).unwrap().1
    }

    #[test]
    fn every_curve_joins_its_poses_when_it_is_driven() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut any = || {
            pose(
                random.f64() * 20.0,
                random.f64() * 20.0,
                random.f64() * 360.0,
            )
        };
        for reverses in [false, true].repeat(300) {
            let steering = Steering {
                reverses,
                ..Steering::forwards(4.0)
            };
            let (from, to) = (any(), any());
            steering.curves(from, to, |arcs| {
                let drive = |at, arc: &Arc| Arc::new(at, arc.curvature, arc.travel_m).end;
                let end = arcs.iter().fold(from, drive);
                assert!(distance_m(end.at, to.at) + distance_m(end.along, to.along) < 1e-4);
                assert!(reverses || arcs.iter().all(|arc| arc.travel_m >= 0.0));
            });
        }
    }

    #[test]
    fn turns_between_lanes_have_their_textbook_lengths() {
        let turn = |steering, apart_m| {
            shortest(steering, [pose(0.0, 0.0, 0.0), pose(apart_m, 0.0, 180.0)])
        };
        let forwards = Steering::forwards(4.0);
        assert!((turn(forwards, 12.0).length_m() - (4.0 * PI + 4.0)).abs() < 1e-9);
        let bulb_m = 4.0 * (3.0 * PI - 4.0 * (11.0_f64 / 16.0).asin());
        assert!((turn(forwards, 3.0).length_m() - bulb_m).abs() < 1e-9);
        let reversing = Steering {
            reverses: true,
            ..forwards
        };
        assert!((turn(reversing, 3.0).length_m() - 4.0 * PI).abs() < 1e-9);
        assert_eq!(turn(Steering::forwards(0.0), 3.0).length_m(), 3.0);
    }
}
