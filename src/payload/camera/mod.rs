//! A survey camera. Photos may overlap freely, so the planners lay its legs and unsure work is flown again.

mod footprint;
mod optics;
mod views;

use geo::Area;

use self::footprint::Footprint;
pub use self::optics::{Camera, Overlap};
pub use self::views::ENOUGH_VIEWS;
use self::views::Views;
use super::{Credit, Effector, NOTABLE_M2, Outcome, Payload, Progress, Review, Span, WorkProfile};
use crate::geometry::SHORTEST_LEG_M;
use crate::sortie::{Sortie, SortieLeg, Strip};
use crate::warning::{Warning, warning};

/// Less than this between two photographed spans, or at a leg's end, is no gap.
const NO_GAP_M: f64 = 1e-3;

/// A camera at work at one height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Imaging {
    pub gsd_cm: f64,
    footprint: Footprint,
    gimbal_pitch_deg: Option<f64>,
    profile: WorkProfile,
}

impl Payload for Imaging {
    fn profile(&self) -> WorkProfile {
        self.profile
    }

    fn effector(&self) -> Effector {
        Effector::of(None, self.gimbal_pitch_deg, self.profile.cell.length_m)
    }

    fn counts(&self, strip: &Strip) -> bool {
        !strip.is_sprayed() && !strip.is_tilled()
    }

    fn repeats_unsure_work(&self) -> bool {
        true
    }

    /// Each part that is left runs from the photo before it to the photo after it.
    fn credit(&self, progress: &Progress) -> Credit {
        let length_m = progress.leg.length_m();
        let confirmed = progress.confirmed_m.iter();
        let mut credit = Credit {
            done_m: confirmed
                .filter_map(|&span| photographed(span, progress))
                .collect(),
            ..Credit::default()
        };
        let mut from_m = 0.0;
        for &(first_m, last_m) in credit.done_m.iter().chain(&[(length_m, length_m)]) {
            if first_m > from_m + NO_GAP_M {
                credit.left.push(progress.leg.part(from_m, first_m));
            }
            from_m = last_m;
        }
        credit
    }

    fn review(&self, outcome: &Outcome) -> Review {
        let views = self.views(
            &outcome.sorties,
            outcome.explored,
            &outcome.site.ground,
            outcome.site.frame,
        );
        let speed_mps = self.profile.max_speed_mps;
        let slowed = (speed_mps < outcome.unladen_mps).then(|| {
            warning!(
                PayloadLimitsSpeed,
                "the camera's interval or blur limits the speed to {speed_mps:.1} m/s"
            )
        });
        Review {
            gsd_cm: Some(self.gsd_cm),
            nine_view_share: Some(views.well_seen_share),
            dosing: None,
            missed_spots: Vec::new(),
            missed: unsurveyed(outcome),
            warnings: slowed
                .into_iter()
                .chain(self.tilt(outcome, &views))
                .collect(),
        }
    }
}

impl Imaging {
    /// The cells lie under the UAV, which a camera that is tilted far enough does not see.
    fn tilt(&self, outcome: &Outcome, views: &Views) -> Option<Warning> {
        let unseen_m2 = views.unseen_share * outcome.site.ground.unsigned_area();
        let area_m2 = unseen_m2 - outcome.missed.unsigned_area();
        let is_tilted = self.gimbal_pitch_deg? > -90.0;
        let margin_m = (self.footprint.near_m() + self.profile.cell.length_m / 2.0)
            .ceil()
            .max(1.0);
        (is_tilted && area_m2 >= NOTABLE_M2).then(|| {
            warning!(TiltMissesGround, "the tilted camera looks past about {area_m2:.0} m², which is in no photo: set margin_m to {margin_m:.0} or more where the airspace allows, or tilt it less")
        })
    }
}

/// A flown span from its first photo to its last. Photos lie a whole number of trigger distances
/// from the leg's start, and at its end. Whatever that distance, only whole cells count.
fn photographed((from_m, to_m): Span, progress: &Progress) -> Option<Span> {
    let length_m = progress.leg.length_m();
    let cell_m = progress.cell.length_m;
    let trigger_m = progress.start.trigger_distance_m(cell_m);
    let after_m = |step_m: f64| (from_m / step_m).ceil() * step_m;
    let before_m = |step_m: f64| (to_m / step_m).floor() * step_m;
    let first_m = after_m(cell_m).max(after_m(trigger_m)).min(length_m);
    let last_m = match to_m >= length_m - NO_GAP_M {
        true => length_m,
        false => before_m(cell_m).min(before_m(trigger_m)),
    };
    // A lone photo is flown again: it has no heading to give its strip.
    let is_strip = last_m > first_m && last_m - first_m >= SHORTEST_LEG_M.min(length_m) - NO_GAP_M;
    is_strip.then_some((first_m, last_m))
}

fn unsurveyed(outcome: &Outcome) -> Option<Warning> {
    let area = match outcome.missed.unsigned_area() {
        ..=0.0 => return None,
        area_m2 @ ..1000.0 => format!("{area_m2:.1} m²"),
        area_m2 => format!("{:.2} ha", area_m2 / 1e4),
    };
    let geofence = match outcome.site.geofence {
        Some(_) => "outside the geofence, ",
        None => "",
    };
    let warning = warning!(
        GroundLeftOut,
        "{area} cannot be surveyed: it is {geofence}cut off by what UAVs must avoid, or beyond the range of their batteries or mission items"
    );
    Some(warning.at(outcome.missed_place()))
}

impl Sortie {
    /// How many photos it takes: one at each end of a survey leg, and at most this far apart between.
    pub fn photos(&self, photo_spacing_m: f64) -> usize {
        let count = |leg: SortieLeg| {
            let spacings = leg.length_m() / leg.start.trigger_distance_m(photo_spacing_m);
            (spacings - 1e-4).ceil() as usize + usize::from(!leg.end.skips_photo)
        };
        let legs = self
            .legs()
            .filter(|leg| leg.start.survey && leg.start.rate_l_ha == 0.0 && photo_spacing_m > 0.0);
        legs.map(count).sum()
    }
}
