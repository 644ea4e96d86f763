//! A sprayer's figures on a job of spots.

use geo::{Area, BooleanOps, MultiPolygon, unary_union};

use super::{Dosing, Sprayer, litres};
use crate::geometry::Leg;
use crate::payload::strips::hovers::{hover_places, is_among};
use crate::payload::{Outcome, Review, SpotCount, Targets};
use crate::warning::{Warning, warning};

const MOST_NAMED: usize = 12;

impl Sprayer {
    pub(super) fn review_spots(&self, outcome: &Outcome) -> Review {
        let frame = outcome.site.frame;
        let targets = Targets::of(outcome.field, frame, self.usual_l_ha);
        let sure = outcome.explored.iter().filter(|it| !it.unsure);
        let done: Vec<(Leg, f64)> = sure
            .map(|it| (frame.leg(it.from, it.to), it.width_m))
            .collect();
        let planned = outcome
            .sorties
            .iter()
            .flat_map(|it| it.work_legs())
            .map(|it| (it.over(frame), self.swath_m));
        let all: Vec<_> = planned.chain(done.iter().copied()).collect();
        let hits = |strips: &[(Leg, f64)]| match self.hover_l {
            None => targets.hits(strips),
            Some(_) => {
                let places = hover_places(strips.iter().map(|it| it.0));
                outcome
                    .field
                    .spots
                    .iter()
                    .map(|it| it.centre(frame).is_some_and(|at| is_among(at, &places)))
                    .collect()
            }
        };
        let (is_hit, is_done) = (hits(&all), hits(&done));
        let count = |flags: &[bool]| flags.iter().filter(|&&it| it).count();
        let mut spots = SpotCount {
            total: is_hit.len(),
            hit: count(&is_hit),
            done: count(&is_done),
            whole_field_l: 0.0,
        };
        let mut dosing = Dosing {
            unsure_m2: Dosing::unsure_m2(outcome),
            ..Dosing::default()
        };
        if let Some(each_l) = self.hover_l {
            dosing.wanted_l = each_l * spots.total as f64;
            dosing.right_share = spots.hit as f64 / spots.total as f64;
        } else {
            let areas_m2 = || targets.spots.iter().map(|it| it.0.unsigned_area());
            let mean_l_ha = areas_m2()
                .zip(&targets.spots)
                .map(|(m2, it)| m2 * it.1)
                .sum::<f64>()
                / areas_m2().sum::<f64>().max(f64::MIN_POSITIVE);
            let strips: Vec<_> = all
                .iter()
                .map(|(leg, width_m)| leg.strip(width_m / 2.0, 0.0))
                .collect();
            let (wet, wanted): (MultiPolygon, _) =
                rayon::join(|| unary_union(&strips), || targets.ground());
            let dosed_m2 = wanted.intersection(&wet).unsigned_area();
            spots.whole_field_l = litres(
                mean_l_ha,
                self.inside_buffer(outcome.site).unsigned_area(),
                1.0,
            );
            dosing.wanted_l = litres(mean_l_ha, wanted.unsigned_area(), 1.0);
            dosing.right_share = dosed_m2 / wanted.unsigned_area().max(f64::MIN_POSITIVE);
            dosing.twice_m2 = (strips.iter().map(Area::unsigned_area).sum::<f64>()
                - wet.unsigned_area())
            .max(0.0);
            dosing.unwanted_m2 = wet.unsigned_area() - dosed_m2;
        }
        dosing.spots = Some(spots);
        Review {
            dosing: Some(dosing),
            missed: missed_spots(outcome, &is_hit),
            missed_spots: (0..is_hit.len()).filter(|&it| !is_hit[it]).collect(),
            warnings: self.warnings(outcome, dosing),
            ..Review::default()
        }
    }
}

fn missed_spots(outcome: &Outcome, is_hit: &[bool]) -> Option<Warning> {
    let missed: Vec<_> = outcome
        .field
        .spots
        .iter()
        .enumerate()
        .filter(|it| !is_hit[it.0])
        .collect();
    let frame = outcome.site.frame;
    let place = missed.first()?.1.centre(frame).map(|at| frame.to_wgs84(at));
    let mut names: Vec<_> = missed
        .iter()
        .take(MOST_NAMED)
        .map(|(index, it)| it.label(*index))
        .collect();
    names.extend(
        (missed.len() > MOST_NAMED)
            .then(|| format!("{} more, which the map rings", missed.len() - MOST_NAMED)),
    );
    let warning = warning!(
        SpotsMissed,
        "{} of the {} spots do not get their whole dose, as they reach into a buffer, have no room for a strip, are out of range or are unsure: {}",
        missed.len(),
        is_hit.len(),
        names.join(", ")
    );
    Some(warning.at(place))
}
