//! Cuts a lane into strips of one rate each.

use crate::geometry::{Leg, Rates};
use crate::payload::{Dose, WorkSpeed};

const STEP_M: f64 = 0.5;
/// An autopilot all but stops for a shorter leg.
pub const SHORTEST_M: f64 = 4.0;
/// Rates that differ by less than this share are not worth two mission items.
const ALIKE: f64 = 0.05;

#[derive(Clone, Copy)]
struct Run {
    length_m: f64,
    rate_l_ha: f64,
}

/// From its start to its end, with a rate of 0 where it is not to be sprayed.
pub fn doses(lane: &Leg, slowed: Option<WorkSpeed>, rates: &Rates, swath_m: f64) -> Vec<Dose> {
    if let &Rates::Even(rate_l_ha) = rates {
        return vec![Dose {
            leg: *lane,
            slowed,
            rate_l_ha,
            hover_s: 0.0,
        }];
    }
    let axes = lane.axes();
    let steps = (lane.length_m() / STEP_M).ceil();
    let length_m = lane.length_m() / steps;
    let sample = |step: u32| {
        let along_m = (f64::from(step) + 0.5) * length_m;
        let rate =
            |swaths: f64| rates.rate_l_ha(lane.from + axes.to_frame(along_m, swaths * swath_m));
        // A spot between two lanes' centre lines would get nothing from either.
        let spot = |side: f64| {
            let own = rate(0.24 * side).max(rate(0.48 * side));
            if own > 0.0 && rate(side) == 0.0 {
                own
            } else {
                0.0
            }
        };
        let rate_l_ha = Some(rate(0.0))
            .filter(|&own| own > 0.0)
            .unwrap_or_else(|| spot(1.0).max(spot(-1.0)));
        Run {
            length_m,
            rate_l_ha,
        }
    };
    let mut runs: Vec<Run> = (0..steps as u32).map(sample).collect();
    merge(&mut runs, |last, next| {
        (last.rate_l_ha - next.rate_l_ha).abs() <= ALIKE * last.rate_l_ha
    });
    // A short gap is sprayed through, with the litres of the strip before it.
    let end = runs.pop();
    merge(&mut runs, |last, next| {
        last.rate_l_ha > 0.0 && next.rate_l_ha == 0.0 && next.is_short()
    });
    runs.extend(end);
    merge(&mut runs, |last, next| {
        last.rate_l_ha.min(next.rate_l_ha) > 0.0 && (last.is_short() || next.is_short())
    });
    lengthen_spots(&mut runs);
    let ends = runs
        .iter()
        .filter(|run| run.length_m > 1e-6)
        .scan(0.0, |done_m, run| {
            let from = lane.at(*done_m);
            *done_m += run.length_m;
            Some(Dose {
                leg: Leg::new(from, lane.at(*done_m)),
                rate_l_ha: (run.rate_l_ha * 1000.0).floor() / 1000.0,
                slowed,
                hover_s: 0.0,
            })
        });
    ends.collect()
}

impl Run {
    fn is_short(&self) -> bool {
        self.length_m < SHORTEST_M
    }
}

/// Joined runs keep their litres.
fn merge(runs: &mut Vec<Run>, belong_together: impl Fn(&Run, &Run) -> bool) {
    runs.dedup_by(|next, last| {
        let is_joined = belong_together(last, next);
        if is_joined {
            last.length_m += next.length_m;
            last.rate_l_ha += (next.rate_l_ha - last.rate_l_ha) * next.length_m / last.length_m;
        }
        is_joined
    });
}

/// A short strip keeps its rate, and takes the length that it lacks from the dry ground on both sides.
fn lengthen_spots(runs: &mut [Run]) {
    for index in 0..runs.len() {
        for (side, share) in [(-1, 0.5), (1, 1.0), (-1, 1.0)] {
            let lacking_m = SHORTEST_M - runs[index].length_m;
            let is_spot = runs[index].rate_l_ha > 0.0 && lacking_m > 0.0;
            let beside = index
                .checked_add_signed(side)
                .and_then(|it| runs.get_mut(it));
            if let Some(dry) = beside.filter(|run| is_spot && run.rate_l_ha == 0.0) {
                let taken_m = (share * lacking_m).min(dry.length_m);
                dry.length_m -= taken_m;
                runs[index].length_m += taken_m;
            }
        }
    }
}
