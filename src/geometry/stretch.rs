//! Straight, even flight in space and time, and how near two such stretches come. It is worked out
//! exactly, not sampled.

use super::{Leg, Point, cross, dot};

/// UAVs exactly one layer apart are separated.
const LAYER_SLACK_M: f64 = 1e-6;

/// A leg of no length is a hover or a climb.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub leg: Leg,
    /// At its start and at its end.
    pub heights_m: [f64; 2],
    pub times_s: [f64; 2],
}

/// The space round a UAV that no other may enter.
#[derive(Clone, Copy, Debug)]
pub struct Cylinder {
    pub radius_m: f64,
    /// Above it, and below.
    pub height_m: f64,
}

/// A place on each of two stretches, as shares of them in `x` and `y`.
type Shares = Point;

impl Stretch {
    pub fn level(leg: Leg, times_s: [f64; 2]) -> Self {
        Self {
            leg,
            heights_m: [0.0; 2],
            times_s,
        }
    }

    /// The parts before and after this share of it.
    pub fn split(&self, share: f64) -> [Self; 2] {
        let at = self.leg.from + (self.leg.to - self.leg.from) * share;
        let (height_m, time_s) = (between(self.heights_m, share), between(self.times_s, share));
        let (mut head, mut tail) = (*self, *self);
        (head.leg.to, head.heights_m[1], head.times_s[1]) = (at, height_m, time_s);
        (tail.leg.from, tail.heights_m[0], tail.times_s[0]) = (at, height_m, time_s);
        [head, tail]
    }

    /// The least and the most by which the other is later at a place that is too close to one of
    /// this stretch. None if they keep apart at any timing.
    ///
    /// The pairs of places that are too close are a convex set: an ellipse, cut by straight lines.
    /// The lag is linear, so it is extreme on such a line or where it touches the ellipse.
    pub fn lags_s(&self, other: &Self, apart: Cylinder) -> Option<[f64; 2]> {
        if !self.leg.may_come_within(&other.leg, apart.radius_m) {
            return None;
        }
        let pair = Pair(self, other);
        let height_m = apart.height_m - LAYER_SLACK_M;
        let mut lags_s = [f64::INFINITY, f64::NEG_INFINITY];
        let mut count = |shares: Shares| {
            let lag_s = between(other.times_s, shares.y) - between(self.times_s, shares.x);
            lags_s = [lags_s[0].min(lag_s), lags_s[1].max(lag_s)];
        };
        pair.each_border(height_m, |from, to| {
            if let Some(near) = within([pair.gap(from), pair.gap(to)], apart.radius_m) {
                near.into_iter()
                    .for_each(|share| count(from + (to - from) * share));
            }
        });
        (pair.tangents(apart.radius_m).into_iter().flatten())
            .filter(|&at| [at.x, at.y].iter().all(|it| (0.0..=1.0).contains(it)))
            .filter(|&at| pair.above_m(at).abs() <= height_m)
            .for_each(count);
        (lags_s[0] <= lags_s[1]).then_some(lags_s)
    }

    /// The least horizontal distance if both are on time, while they are less than this far above each other.
    pub fn nearest_m(&self, other: &Self, height_m: f64) -> Option<f64> {
        let first_s = self.times_s[0].max(other.times_s[0]);
        let last_s = self.times_s[1].min(other.times_s[1]);
        let share =
            |times_s: [f64; 2], time_s: f64| (time_s - times_s[0]) / (times_s[1] - times_s[0]);
        let [from, to] = [first_s, last_s].map(|time_s| Shares {
            x: share(self.times_s, time_s),
            y: share(other.times_s, time_s),
        });
        let pair = Pair(self, other);
        let (from, to) = pair
            .level_part(from, to, height_m - LAYER_SLACK_M)
            .filter(|_| first_s < last_s)?;
        Some(Leg::new(pair.gap(from), pair.gap(to)).distance_m(Point::zero()))
    }
}

struct Pair<'a>(&'a Stretch, &'a Stretch);

impl Pair<'_> {
    fn steps(&self) -> [Point; 2] {
        [self.0, self.1].map(|it| it.leg.to - it.leg.from)
    }

    fn gap(&self, at: Shares) -> Point {
        let [own, other] = self.steps();
        self.0.leg.from - self.1.leg.from + own * at.x - other * at.y
    }

    fn above_m(&self, at: Shares) -> f64 {
        between(self.0.heights_m, at.x) - between(self.1.heights_m, at.y)
    }

    /// The part of a line of shares on which the two are within this height.
    fn level_part(&self, from: Shares, to: Shares, height_m: f64) -> Option<(Shares, Shares)> {
        let above = [from, to].map(|at| Point {
            x: self.above_m(at),
            y: 0.0,
        });
        let [first, last] = within(above, height_m)?.map(|share| from + (to - from) * share);
        Some((first, last))
    }

    /// Visits lines that include the outline of the shares at which the two are within this height.
    #[inline]
    fn each_border(&self, height_m: f64, mut visit: impl FnMut(Shares, Shares)) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(Shares::from);
        let sides = [0, 1, 2, 3].map(|side| (corners[side], corners[(side + 1) % 4]));
        if corners.iter().all(|&at| self.above_m(at).abs() < height_m) {
            return sides.into_iter().for_each(|(from, to)| visit(from, to));
        }
        let parts = sides.map(|(from, to)| self.level_part(from, to, height_m));
        let parts = parts.iter().flatten();
        for (own, next) in parts.clone().zip(parts.cycle().skip(1)) {
            visit(own.0, own.1);
            if own.1 != next.0 {
                visit(own.1, next.0);
            }
        }
    }

    /// Where the lag is extreme on the whole ellipse. None for parallel legs, whose ellipse has no ends.
    fn tangents(&self, radius_m: f64) -> Option<[Shares; 2]> {
        let [own, other] = self.steps();
        let [own_s, other_s] = [self.0, self.1].map(|it| it.times_s[1] - it.times_s[0]);
        let (area_m2, closing) = (cross(own, other), own * other_s - other * own_s);
        let sideways = Leg::new(Point::zero(), closing).axes().across() * radius_m;
        (area_m2.abs() > 1e-9).then(|| {
            [sideways, -sideways].map(|gap| {
                let moved = gap - self.gap(Shares::zero());
                Shares {
                    x: cross(moved, other),
                    y: cross(moved, own),
                } / area_m2
            })
        })
    }
}

fn between([from, to]: [f64; 2], share: f64) -> f64 {
    from + (to - from) * share
}

/// The shares of a line between which it is within this distance of the origin.
fn within([from, to]: [Point; 2], radius_m: f64) -> Option<[f64; 2]> {
    let step = to - from;
    let (length_m2, outside_m2) = (dot(step, step), dot(from, from) - radius_m * radius_m);
    if length_m2 < 1e-18 {
        return (outside_m2 < 0.0).then_some([0.0, 1.0]);
    }
    let nearest = -dot(from, step) / length_m2;
    let squared = nearest * nearest - outside_m2 / length_m2;
    let half = squared.max(0.0).sqrt();
    let shares = [(nearest - half).max(0.0), (nearest + half).min(1.0)];
    (squared > 0.0 && shares[0] <= shares[1]).then_some(shares)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    const APART: Cylinder = Cylinder {
        radius_m: 10.0,
        height_m: 5.0,
    };

    fn random_stretch(random: &mut Rng) -> Stretch {
        let mut point = || Point {
            x: 50.0 * random.f64(),
            y: 50.0 * random.f64(),
        };
        let (from, to) = (point(), point());
        let [low_m, high_m] = [(); 2].map(|()| 15.0 * random.f64());
        let start_s = 20.0 * random.f64();
        Stretch {
            leg: Leg::new(from, [from, to, to][random.usize(..3)]),
            heights_m: [low_m, [low_m, high_m][random.usize(..2)]],
            times_s: [start_s, start_s + 1.0 + 9.0 * random.f64()],
        }
    }

    #[test]
    fn a_crossing_at_ten_metres_a_second_is_too_close_for_root_two_seconds_either_way() {
        let east = Stretch::level(
            Leg::new((-50.0, 0.0).into(), (50.0, 0.0).into()),
            [0.0, 10.0],
        );
        let north = Stretch::level(
            Leg::new((0.0, -50.0).into(), (0.0, 50.0).into()),
            [30.0, 40.0],
        );
        let [least_s, most_s] = east.lags_s(&north, APART).unwrap();
        assert!((least_s - 30.0 + 2.0_f64.sqrt()).abs() < 1e-9);
        assert!((most_s - 30.0 - 2.0_f64.sqrt()).abs() < 1e-9);
        let above = Stretch {
            heights_m: [5.0; 2],
            ..north
        };
        assert_eq!(east.lags_s(&above, APART), None);
    }

    #[test]
    fn lags_hold_every_sampled_meeting_and_little_more() {
        let (random, mut met) = (&mut Rng::with_seed(1), 0);
        for _ in 0..300 {
            let (own, other) = (random_stretch(random), random_stretch(random));
            let pair = Pair(&own, &other);
            let grid = (0..101 * 101)
                .map(|it| Shares::from((f64::from(it / 101), f64::from(it % 101))) / 100.0);
            let sampled_s = |more_m: f64| {
                let close = grid.clone().filter(|&at| {
                    dot(pair.gap(at), pair.gap(at)).sqrt() < 10.0 + more_m
                        && pair.above_m(at).abs() < 5.0 + more_m
                });
                let lags_s =
                    close.map(|at| between(other.times_s, at.y) - between(own.times_s, at.x));
                lags_s
                    .map(|it| [it; 2])
                    .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            };
            let exact_s = own.lags_s(&other, APART);
            let holds = |outer: Option<[f64; 2]>, inner: Option<[f64; 2]>| {
                inner.is_none_or(|inner| {
                    outer.is_some_and(|it| it[0] - 0.11 <= inner[0] && inner[1] <= it[1] + 0.11)
                })
            };
            assert!(holds(exact_s, sampled_s(-0.01)) && holds(sampled_s(0.8), exact_s));
            met += usize::from(exact_s.is_some());
        }
        assert!(met > 30);
    }
}
