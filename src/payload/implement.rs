//! A ground machine's tool, such as a hoe, a boom or a header. No ground is worked twice on purpose.

use geo::Area;

use super::{
    Cell, Credit, Effector, NOTABLE_M2, Outcome, Payload, Progress, Pump, Review, WorkProfile,
};
use crate::geometry::Leg;
use crate::sortie::Strip;
use crate::warning::warning;

/// A shorter strip has no heading once its ends are rounded.
const SHORTEST_STRIP_M: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Implement {
    pub width_m: f64,
    /// The output that is at its full pulse while the tool works.
    pub switch: Pump,
    /// The ground that one tank or one bin lasts for.
    pub capacity_m2: f64,
}

impl Payload for Implement {
    fn profile(&self) -> WorkProfile {
        WorkProfile {
            altitude_m: 0.0,
            cell: Cell {
                width_m: self.width_m,
                length_m: 0.0,
            },
            max_speed_mps: f64::INFINITY,
            trigger: None,
            needs_steady_speed: false,
            lift_m: 0.0,
            low_flight: None,
            tank: None,
        }
    }

    fn effector(&self) -> Effector {
        Effector::Output(self.switch)
    }

    fn capacity_m(&self, _load_l: Option<f64>) -> f64 {
        self.capacity_m2 / self.width_m
    }

    fn counts(&self, strip: &Strip) -> bool {
        strip.is_tilled()
    }

    fn repeats_unsure_work(&self) -> bool {
        false
    }

    /// Work resumes where the tool cannot have been. Gaps before that place are unsure.
    fn credit(&self, progress: &Progress) -> Credit {
        let confirmed_m = progress.confirmed_m.last().map_or(0.0, |last| last.1);
        let spent_m = confirmed_m.max(progress.begun_m);
        let is_strip = |span: &(f64, f64)| span.1 - span.0 > SHORTEST_STRIP_M;
        let mut credit = Credit::default();
        let mut done_m = 0.0;
        for &span in progress.confirmed_m.iter().chain(&[(spent_m, spent_m)]) {
            credit
                .unsure_m
                .extend(Some((done_m, span.0)).filter(is_strip));
            credit.done_m.extend(Some(span).filter(is_strip));
            done_m = span.1;
        }
        if is_strip(&(spent_m, progress.leg.length_m())) {
            credit.left = vec![Leg::new(progress.leg.at(spent_m), progress.leg.to)];
        }
        credit
    }

    fn review(&self, outcome: &Outcome) -> Review {
        let area_m2 = outcome.missed.unsigned_area();
        let missed = (area_m2 >= NOTABLE_M2).then(|| {
            warning!(
                GroundLeftOut,
                "{area_m2:.0} m² is not worked: it lies along the edge, in corners that are too tight to turn in, round a machine that has stopped, or beyond the machines' reach"
            )
            .at(outcome.missed_place())
        });
        Review {
            missed,
            ..Review::default()
        }
    }
}
