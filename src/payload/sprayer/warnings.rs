//! What the pilot should know about a spraying plan.

use geo::{Area, BooleanOps, Euclidean, Intersects, Length, MultiPolygon, Polygon};

use super::{Dosing, Sprayer};
use crate::geometry::{LatLon, Point};
use crate::payload::{Material, NOTABLE_M2, Outcome, Payload};
use crate::warning::{Warning, warning};

/// Square ends leave up to this share of a small field dry.
const SAW_EDGE_SHARE: f64 = 0.05;
/// Labels allow about 3 m above the crop, and few crops are taller than the rest of this.
const HIGHEST_SPRAY_M: f64 = 10.0;
const THINNEST_FLOW_SHARE: f64 = 0.05;

impl Sprayer {
    /// A saw edge is narrower than a swath. Any wider ground counts, however small a part of the job it is.
    pub(super) fn dry_ground(&self, outcome: &Outcome) -> Option<Warning> {
        let is_wide = |part: &Polygon| {
            let rings = std::iter::once(part.exterior()).chain(part.interiors());
            let outline_m: f64 = rings.map(|ring| Euclidean.length(ring)).sum();
            2.0 * part.unsigned_area() / outline_m > self.swath_m
        };
        let dry_m2 = outcome.missed.unsigned_area();
        let is_much = dry_m2 > SAW_EDGE_SHARE * outcome.target.unsigned_area();
        (is_much || outcome.missed.iter().any(is_wide)).then(|| {
            warning!(GroundLeftOut, "{:.2} ha is not sprayed, which the map shows: it is narrower than a swath, has no room for a run-in, is cut off by what UAVs must avoid, or is out of range", dry_m2 / 1e4).at(outcome.missed_place())
        })
    }

    /// The ground that obstacles and drift take from the target.
    fn kept_dry(&self, outcome: &Outcome) -> Vec<Warning> {
        let site = outcome.site;
        if site.obstacles.is_empty() && site.sensitive.0.is_empty() {
            return Vec::new();
        }
        let inside = self.inside_buffer(site);
        let warning = |dry: MultiPolygon, cause: &str| {
            let dry = dry.intersection(&inside);
            let area_m2 = dry.unsigned_area();
            (area_m2 >= NOTABLE_M2).then(|| {
                warning!(KeptDry, "{:.2} ha is kept dry {cause}", area_m2 / 1e4)
                    .at(outcome.place_in(&dry))
            })
        };
        let drift = match self.downwind {
            Some(_) => "upwind of sensitive ground: replan if the wind turns",
            None => "all round sensitive ground, since no wind is given",
        };
        let obstacles = self.round_obstacles(&outcome.surroundings).ok();
        let obstacles = obstacles.and_then(|dry| warning(dry, "round obstacles"));
        (obstacles
            .into_iter()
            .chain(warning(self.upwind_of_sensitive(site), drift)))
        .collect()
    }

    pub(super) fn warnings(&self, outcome: &Outcome, dosing: Dosing) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let speed_mps = outcome.work_mps;
        if speed_mps < outcome.unladen_mps {
            warnings.push(match speed_mps < self.profile().max_speed_mps {
                true => warning!(
                    WindLimitsSpeed,
                    "the wind limits the spraying speed to {speed_mps:.1} m/s"
                ),
                false => warning!(
                    PayloadLimitsSpeed,
                    "{} limits the {} speed to {speed_mps:.1} m/s",
                    self.material
                        .pick("spray.max_flow_l_min", "spread.max_flow_kg_min"),
                    self.material.pick("spraying", "spreading")
                ),
            });
        }
        if self.swath_m < self.full_swath_m {
            warnings.push(warning!(
                NarrowedSwath,
                "the ground is too narrow for a swath of {} m, so the flow is set for {} m: fly lower or close a nozzle, or {:.2} m of each buffer is wetted",
                self.full_swath_m,
                self.swath_m,
                (self.full_swath_m - self.swath_m) / 2.0
            ));
        }
        warnings.extend(self.kept_dry(outcome));
        if let Some(place) =
            run_in_outside_field(outcome).filter(|_| !self.low_flight.stays_in_field)
        {
            let warning = warning!(
                RunInsLeaveField,
                "to spray at a steady speed, turns reach {:.0} m past the strips at a height of {} m, also outside the field and across gaps between plots: give the trees and wires as obstacles, or set spray.turns to inside",
                outcome.run_in_m,
                self.altitude_m
            );
            warnings.push(warning.at(place));
        }
        if dosing.unsure_m2 >= NOTABLE_M2 {
            let first = outcome.explored.iter().find(|strip| strip.unsure);
            let warning = warning!(
                MaybeUnsprayed,
                "{:.0} m² may not have been sprayed, and is not sprayed again: the map shows where",
                dosing.unsure_m2
            );
            warnings.push(warning.at(first.map(|strip| strip.from)));
        }
        if dosing.unwanted_m2 >= NOTABLE_M2 && dosing.spots.is_none() {
            let warning = warning!(
                SpraysUnwanted,
                "{:.0} m² with a rate of 0 is wetted, beside strips or in gaps too short to switch for: make what must stay dry a hole",
                dosing.unwanted_m2
            );
            warnings.push(warning);
        }
        if self.altitude_m > HIGHEST_SPRAY_M && self.material == Material::Liquid {
            warnings.push(warning!(
                SpraysHigh,
                "spray drifts far from a height of {:.0} m: check altitude_m",
                self.altitude_m
            ));
        }
        let waypoints = outcome.sorties.iter().flat_map(|sortie| &sortie.waypoints);
        let thin = waypoints.filter(|at| at.survey && at.flow_share < THINNEST_FLOW_SHARE);
        if let Some(at) = thin.min_by(|a, b| a.flow_share.total_cmp(&b.flow_share)) {
            let warning = warning!(
                ThinFlow,
                "some strips need only {:.1} % of the pump's top flow: check that it can meter so little",
                at.flow_share * 100.0
            );
            warnings.push(warning.at(at.position()));
        }
        warnings
    }
}

/// The first such place, judged by the middle and the end of each leg that follows a strip.
fn run_in_outside_field(outcome: &Outcome) -> Option<LatLon> {
    let frame = outcome.site.frame;
    let plots = outcome.field.plots.iter();
    let plots: Vec<Polygon> = plots.map(|plot| plot.to_local(frame)).collect();
    let is_outside = |at: &Point| !plots.iter().any(|plot| plot.intersects(at));
    let sorties = outcome.sorties.iter();
    let triples = sorties.flat_map(|sortie| sortie.waypoints.array_windows());
    let runs = triples
        .filter(|[strip, from, _]| outcome.run_in_m > 0.0 && strip.survey && !from.survey)
        .map(|[_, from, to]| frame.leg(from.position(), to.position()));
    let mut places = runs.flat_map(|run| [(run.from + run.to) / 2.0, run.to]);
    places.find(is_outside).map(|at| frame.to_wgs84(at))
}
