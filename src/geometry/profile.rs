//! The heights of a leg that passes a row of gates with the fewest bends.
//!
//! The method is Imai and Iri's (1986): the straight lines that pass the gates so far are a convex
//! polygon of height and slope. When none passes the next gate, the one that comes nearest is kept,
//! and the search goes on with the lines that cross it.

/// Rounding may put a line this far outside a gate.
const SLACK_M: f64 = 1e-7;
/// A line may be this much steeper than the gates' edges anywhere are.
const SPARE_SLOPE: f64 = 0.3;
/// Bends keep this far from each other and from a leg's ends where they can: autopilots crawl on shorter legs.
const BENDS_APART_M: f64 = 8.0;

/// The heights allowed at one place. They change evenly from gate to gate.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub along_m: f64,
    pub low_m: f64,
    pub high_m: f64,
}

/// An end of a leg, or a bend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProfilePoint {
    pub along_m: f64,
    pub height_m: f64,
}

/// All the ways through the gates that have the fewest bends, as far as they differ in their end.
pub struct Passage {
    settled: Vec<Line>,
    last: Lines,
    length_m: f64,
}

#[derive(Clone, Copy)]
struct Line {
    start_m: f64,
    slope: f64,
}

/// The corners of a convex set of lines.
#[derive(Clone)]
struct Lines(Vec<Line>);

impl Passage {
    /// It starts within `start_m` and the first gate. Fails with the place at which it cannot go on.
    pub fn through(gates: &[Gate], start_m: [f64; 2]) -> Result<Self, f64> {
        let (first, end) = gates.first().zip(gates.last()).ok_or(0.0)?;
        let edge_slope = |[from, to]: &[Gate; 2]| {
            let rise_m = (to.low_m - from.low_m)
                .abs()
                .max((to.high_m - from.high_m).abs());
            rise_m / (to.along_m - from.along_m).max(SLACK_M)
        };
        let steepest = gates.array_windows().map(edge_slope).fold(0.0, f64::max) + SPARE_SLOPE;
        let start_m = [start_m[0].max(first.low_m), start_m[1].min(first.high_m)];
        if start_m[0] > start_m[1] + 100.0 * SLACK_M {
            return Err(0.0);
        }
        let mut passage = Self {
            settled: Vec::new(),
            last: Lines::from(0.0, start_m, steepest),
            length_m: end.along_m,
        };
        for (index, gate) in gates.iter().enumerate().skip(1) {
            if !passage.last.pass(gate) {
                passage
                    .bend(&gates[..=index], steepest)
                    .ok_or(gate.along_m)?;
            }
        }
        Ok(passage)
    }

    /// The lowest and the highest that it can end.
    pub fn end_m(&self) -> [f64; 2] {
        self.last.range(|line| line.at_m(self.length_m))
    }

    /// The way that ends at this height and is the most even.
    pub fn ending_at(&self, height_m: f64) -> Vec<ProfilePoint> {
        let point = |along_m, height_m| ProfilePoint { along_m, height_m };
        let (mut lines, along_m) = (self.last.clone(), self.length_m);
        let [lowest_m, highest_m] = self.end_m();
        let reached_m = height_m.clamp(lowest_m, highest_m);
        lines.pass(&Gate {
            along_m,
            low_m: reached_m,
            high_m: reached_m,
        });
        let [least, most] = lines.range(|line| line.slope);
        let slope = (self.settled.last().map_or(0.0, |line| line.slope)).clamp(least, most);
        let start_m = reached_m - slope * along_m;
        let lines = [&self.settled[..], &[Line { start_m, slope }]].concat();
        let bends = lines.array_windows().map(|[before, after]| {
            let along_m = before.crossing_m(*after);
            point(along_m, before.at_m(along_m))
        });
        let mut points = vec![point(0.0, lines[0].start_m)];
        points.extend(bends.filter(|bend| (1e-3..along_m - 1e-3).contains(&bend.along_m)));
        points.push(point(along_m, height_m));
        points
    }

    /// Settles the line that comes nearest to the last of these gates, and starts one that passes it.
    fn bend(&mut self, gates: &[Gate], steepest: f64) -> Option<()> {
        let (passed, [before, gate]) = (&gates[..gates.len() - 1], gates.last_chunk()?);
        // 1 to bend up, -1 to bend down.
        let side = (gate.low_m - self.last.0.first()?.at_m(gate.along_m)).signum();
        let edge_m = |gate: &Gate, side: f64| if side > 0.0 { gate.low_m } else { gate.high_m };
        let room_m =
            |line: &Line, gate: &Gate| side * (line.at_m(gate.along_m) - edge_m(gate, side));
        let lines = self.last.0.iter();
        let line = *lines.max_by(|a, b| room_m(a, gate).total_cmp(&room_m(b, gate)))?;
        let share = room_m(&line, before).max(0.0) / (room_m(&line, before) - room_m(&line, gate));
        let exit_m = before.along_m + (gate.along_m - before.along_m) * share;
        let entry_m = self
            .settled
            .last()
            .map_or(0.0, |last| last.crossing_m(line));

        let crossing_between = |[from_m, to_m]: [f64; 2]| {
            let far_m = 2.0 * steepest * (to_m - from_m);
            let heights_m = [0.0, far_m].map(|beyond_m| line.at_m(to_m) + side * beyond_m);
            let mut lines = Lines::from(to_m, heights_m, steepest);
            lines.keep(from_m, line.at_m(from_m), -side);
            for gate in passed.iter().rev().take_while(|it| it.along_m > from_m) {
                lines.keep(gate.along_m, edge_m(gate, -side), -side);
            }
            (from_m < to_m && lines.pass(gate)).then_some(lines)
        };
        let spaced_m = [
            entry_m + BENDS_APART_M,
            exit_m.min(self.length_m - BENDS_APART_M),
        ];
        self.last = crossing_between(spaced_m).or_else(|| crossing_between([entry_m, exit_m]))?;
        self.settled.push(line);
        Some(())
    }
}

impl Line {
    fn at_m(self, along_m: f64) -> f64 {
        self.start_m + self.slope * along_m
    }

    fn crossing_m(self, other: Self) -> f64 {
        (other.start_m - self.start_m) / (self.slope - other.slope)
    }
}

impl Lines {
    /// All that are between two heights at one place.
    fn from(along_m: f64, [one_m, other_m]: [f64; 2], steepest: f64) -> Self {
        let corners = [(one_m, -1.0), (other_m, -1.0), (other_m, 1.0), (one_m, 1.0)];
        let line = |(height_m, sign): (f64, f64)| Line {
            start_m: height_m - sign * steepest * along_m,
            slope: sign * steepest,
        };
        Self(corners.map(line).into())
    }

    fn range(&self, of: impl Fn(&Line) -> f64) -> [f64; 2] {
        let widen = |[least, most]: [f64; 2], own: f64| [least.min(own), most.max(own)];
        self.0.iter().map(of).fold([f64::MAX, f64::MIN], widen)
    }

    /// Keeps those that pass the gate. If none does, it keeps all and says so.
    fn pass(&mut self, gate: &Gate) -> bool {
        let [lowest_m, highest_m] = self.range(|line| line.at_m(gate.along_m));
        if highest_m < gate.low_m - SLACK_M || lowest_m > gate.high_m + SLACK_M {
            return false;
        }
        if lowest_m < gate.low_m {
            self.keep(gate.along_m, gate.low_m, 1.0);
        }
        if highest_m > gate.high_m {
            self.keep(gate.along_m, gate.high_m, -1.0);
        }
        true
    }

    /// Keeps those that are above this height here if `side` is 1, and below it if -1.
    fn keep(&mut self, along_m: f64, height_m: f64, side: f64) {
        let room_m = |line: Line| side * (line.at_m(along_m) - height_m) + 2.0 * SLACK_M;
        let Some(&(mut from)) = self.0.last() else {
            return;
        };
        let mut kept = Vec::with_capacity(self.0.len() + 1);
        for &to in &self.0 {
            let (from_m, to_m) = (room_m(from), room_m(to));
            if (from_m < 0.0) != (to_m < 0.0) {
                let share = from_m / (from_m - to_m);
                kept.push(Line {
                    start_m: from.start_m + (to.start_m - from.start_m) * share,
                    slope: from.slope + (to.slope - from.slope) * share,
                });
            }
            kept.extend((to_m >= 0.0).then_some(to));
            from = to;
        }
        self.0 = kept;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(length_m: u32, floor_m: impl Fn(f64) -> f64) -> Vec<ProfilePoint> {
        let gate = |along_m: f64| Gate {
            along_m,
            low_m: floor_m(along_m),
            high_m: floor_m(along_m) + 4.0,
        };
        let gates: Vec<_> = (0..=length_m).map(f64::from).map(gate).collect();
        let passage = Passage::through(&gates, [f64::MIN, f64::MAX]).unwrap();
        let points = passage.ending_at(passage.end_m()[0]);
        for [from, to] in points.array_windows() {
            assert!(from.along_m < to.along_m);
            let slope = (to.height_m - from.height_m) / (to.along_m - from.along_m);
            for gate in gates
                .iter()
                .filter(|it| (from.along_m..=to.along_m).contains(&it.along_m))
            {
                let height_m = from.height_m + slope * (gate.along_m - from.along_m);
                assert!((gate.low_m - 1e-3..gate.high_m + 1e-3).contains(&height_m));
            }
        }
        points
    }

    #[test]
    fn level_ground_is_flown_level_and_a_rough_slope_with_no_bend() {
        let level = follow(300, |_| 40.0);
        assert!(level.len() == 2 && level.iter().all(|it| (it.height_m - 40.0).abs() < 1e-5));
        assert_eq!(follow(300, |x| 0.3 * x + 1.9 * (x / 7.0).sin()).len(), 2);
    }

    #[test]
    fn a_round_hill_takes_the_least_number_of_bends() {
        // A line stays within 4 m of a parabola of this curvature for 200 m.
        for (length_m, bends) in [(199, 0), (201, 1), (990, 4), (1010, 5)] {
            assert_eq!(follow(length_m, |x| -4e-4 * x * x).len(), bends + 2);
        }
    }

    #[test]
    fn random_hills_are_followed_within_the_band() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let waves = [(); 4].map(|()| (30.0 * random.f64(), 3.0 + 150.0 * random.f64()));
            let points = follow(600, |x| {
                waves.iter().map(|it| it.0 * (x / it.1).sin()).sum()
            });
            assert!(points.len() < 200);
        }
    }
}
