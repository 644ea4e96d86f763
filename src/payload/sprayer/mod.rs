//! A sprayer. No ground may get two doses, so it lays its own strips and never repeats work.

mod dosing;
mod dry;
mod warnings;

use geo::{BooleanOps, MultiPolygon};
use serde::{Deserialize, Serialize};

pub use self::dosing::Dosing;
use super::{
    Cell, Credit, Effector, Layout, LayoutRequest, Outcome, Payload, Progress, Pump, Review,
    Surroundings, Tank, WorkProfile, strips,
};
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Axes, Leg, LowFlight, Rates, SHORTEST_LEG_M, Terrain};
use crate::sortie::{Sortie, Strip};

/// The rest of a tank is for the rounding of positions.
const USABLE_TANK_SHARE: f64 = 0.9995;
/// An elevation model's cells may be this many times the height above it.
const COARSEST_CELL_HEIGHTS: f64 = 1.5;
/// A shorter strip has no heading once its ends are rounded.
const SHORTEST_STRIP_M: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sprayer {
    pub altitude_m: f64,
    pub pump: Pump,
    pub swath_m: f64,
    /// With a prescription, its highest.
    pub rate_l_ha: f64,
    pub tank_l: f64,
    pub max_flow_l_min: f64,
    /// Kept dry inside the field's edge and round its holes.
    pub buffer_m: f64,
    /// The least height of a flight that leaves the field.
    pub transit_m: f64,
    pub low_flight: LowFlight,
    pub max_wind_mps: f64,
    /// Kept dry upwind of sensitive ground.
    pub downwind_buffer_m: f64,
    /// Where the wind blows to. None if that is not known, so that spray may drift any way.
    pub downwind: Option<Axes>,
    pub has_edge_pass: bool,
    /// The pump has a controller of its own, so the UAV need not be at speed.
    pub flow_follows_speed: bool,
}

/// Where a sprayer may fly lower than the transit height.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Turns {
    /// Only over the field.
    Inside,
    /// Also beyond its edge, as far as the run-ins reach.
    Outside,
}

/// What a strip of this size takes.
pub fn litres(rate_l_ha: f64, swath_m: f64, length_m: f64) -> f64 {
    rate_l_ha * swath_m * length_m / 1e4
}

impl Payload for Sprayer {
    fn profile(&self) -> WorkProfile {
        WorkProfile {
            altitude_m: self.altitude_m,
            cell: Cell {
                width_m: self.swath_m,
                length_m: 0.0,
            },
            max_speed_mps: self.max_flow_l_min / 60.0 / litres(self.rate_l_ha, self.swath_m, 1.0),
            trigger: None,
            needs_steady_speed: !self.flow_follows_speed,
            lift_m: (self.transit_m - self.altitude_m).max(0.0),
            low_flight: Some(self.low_flight),
            tank: Some(Tank {
                work_m: self.capacity_m(None),
                top_rate_l_ha: self.rate_l_ha,
            }),
        }
    }

    fn effector(&self) -> Effector {
        Effector::Output(self.pump)
    }

    fn check_terrain(&self, terrain: &Terrain) -> Result<()> {
        let coarsest_m = COARSEST_CELL_HEIGHTS * self.altitude_m;
        if terrain.cell_m > coarsest_m {
            refuse!(
                Settings,
                "the elevation model's cells of {:.0} m cannot hold a height of {} m: give one of {coarsest_m} m or finer, or on ArduPilot set spray.rangefinder instead",
                terrain.cell_m,
                self.altitude_m
            );
        }
        Ok(())
    }

    fn target(&self, surroundings: &Surroundings) -> Result<MultiPolygon> {
        let site = surroundings.site;
        let mut target = self.inside_buffer(site);
        for (key, dry) in [
            ("spray.buffer_m", MultiPolygon::empty()),
            (
                "airspace.obstacle_clearance_m",
                self.round_obstacles(surroundings)?,
            ),
            ("spray.downwind_buffer_m", self.upwind_of_sensitive(site)),
            ("spray.pad_radius_m", self.round_pads(surroundings.pads)),
        ] {
            if !dry.0.is_empty() {
                target = target.difference(&dry);
            }
            if target.0.is_empty() {
                refuse!(Infeasible, "{key} leaves no ground to spray");
            }
        }
        Ok(target)
    }

    fn lay(&self, request: &LayoutRequest) -> Result<Option<Layout>> {
        let rates = Rates::of(request.field, self.rate_l_ha, request.frame);
        let strips = strips::lay(request, &rates, self.swath_m, self.has_edge_pass);
        if strips.legs.is_empty() && request.is_first {
            refuse!(
                Infeasible,
                "there is nothing to spray: no strip {} m wide, with {:.0} m of open air before and after it, fits on ground that has a rate",
                self.swath_m,
                request
                    .speeds
                    .last()
                    .map_or(0.0, |slowest| slowest.run_in_m)
            );
        }
        Ok(Some(Layout::new(strips, rates, self.rate_l_ha)))
    }

    fn capacity_m(&self, load_l: Option<f64>) -> f64 {
        let litres_per_m = litres(self.rate_l_ha, self.swath_m, 1.0);
        // A load is what its own strips take, so all of them must still fit once their ends are rounded.
        let usable_l = load_l.map_or(USABLE_TANK_SHARE * self.tank_l, |it| it / USABLE_TANK_SHARE);
        usable_l / litres_per_m
    }

    fn flow_share(&self, rate_l_ha: f64, speed_mps: f64) -> f64 {
        let share = 60.0 * litres(rate_l_ha, self.swath_m, speed_mps) / self.max_flow_l_min;
        // A plan stores thousandths, and 0 would switch the pump off.
        share.clamp(0.001, 1.0)
    }

    fn counts(&self, strip: &Strip) -> bool {
        strip.is_sprayed()
    }

    fn repeats_unsure_work(&self) -> bool {
        false
    }

    /// Work resumes where no spray can have fallen. Gaps before that place are unsure.
    fn credit(&self, progress: &Progress) -> Credit {
        let length_m = progress.leg.length_m();
        let confirmed_m = progress.confirmed_m.last().map_or(0.0, |last| last.1);
        let mut spent_m = confirmed_m.max(progress.begun_m);
        if spent_m > 0.0 && length_m - spent_m < SHORTEST_LEG_M {
            spent_m = length_m;
        }
        let mut credit = Credit::default();
        let is_strip = |span: &(f64, f64)| span.1 - span.0 > SHORTEST_STRIP_M;
        let mut done_m = 0.0;
        for &span in progress.confirmed_m.iter().chain(&[(spent_m, spent_m)]) {
            let gap = (done_m, span.0);
            credit.unsure_m.extend(Some(gap).filter(is_strip));
            credit.done_m.extend(Some(span).filter(is_strip));
            done_m = span.1;
        }
        if spent_m < length_m {
            credit.left = vec![Leg::new(progress.leg.at(spent_m), progress.leg.to)];
            credit.load_left_l = litres(
                progress.start.rate_l_ha,
                progress.cell.width_m,
                length_m - spent_m,
            );
        }
        credit
    }

    fn review(&self, outcome: &Outcome) -> Review {
        let dosing = Dosing::of(self, outcome);
        Review {
            dosing: Some(dosing),
            missed: self.dry_ground(outcome),
            warnings: self.warnings(outcome, dosing),
            ..Review::default()
        }
    }
}

impl Sortie {
    /// What it sprays, and so is to be loaded with, at this swath.
    pub fn litres(&self, swath_m: f64) -> f64 {
        (self.legs()).fold(0.0, |sum, leg| {
            sum + litres(leg.start.rate_l_ha, swath_m, leg.length_m())
        })
    }
}
