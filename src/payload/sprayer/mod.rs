//! A sprayer or a spreader. No ground may get two doses, so it lays its own strips and never repeats work.

mod dosing;
mod dry;
mod spots;
mod warnings;

use geo::{BooleanOps, MinimumRotatedRect, MultiPolygon, unary_union};
use serde::{Deserialize, Serialize};

pub use self::dosing::Dosing;
use super::strips::hovers::{self, HOVER_LEG_M};
use super::{
    Cell, Credit, Effector, Layout, LayoutRequest, Material, Outcome, Payload, Progress, Pump,
    Review, RowKeys, Surroundings, Tank, Targets, WorkProfile, strips,
};
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Axes, Leg, LowFlight, Rates, SHORTEST_LEG_M, Site, Terrain};
use crate::sortie::{Sortie, Strip};

/// The rest of a tank is for the rounding of positions.
const USABLE_TANK_SHARE: f64 = 0.9995;
/// An elevation model's cells may be this many times the height above it.
const COARSEST_CELL_HEIGHTS: f64 = 1.5;
/// An autopilot switches about half a second late, which a shorter dose would show.
const SHORTEST_HOVER_S: f64 = 3.0;
/// A shorter strip has no heading once its ends are rounded.
const SHORTEST_STRIP_M: f64 = 0.02;

/// Ground that is at least this share of the swath wide is flown along, with a dose that is still right.
const LEAST_SWATH_SHARE: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sprayer {
    pub material: Material,
    pub altitude_m: f64,
    pub pump: Pump,
    pub swath_m: f64,
    /// The swath as it is configured. On very narrow ground, the one above is less.
    pub full_swath_m: f64,
    /// With a prescription or spots, their highest.
    pub rate_l_ha: f64,
    /// That of a spot with none of its own.
    pub usual_l_ha: f64,
    /// How far a strip reaches past a spot.
    pub spot_margin_m: f64,
    /// What each spot gets from a hover. None flies strips over them.
    pub hover_l: Option<f64>,
    pub rows: RowKeys,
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

impl Sprayer {
    /// The rate at which the leg of a hover takes this much.
    pub fn hover_rate_l_ha(each_l: f64, swath_m: f64) -> f64 {
        each_l / litres(1.0, swath_m, HOVER_LEG_M)
    }

    /// In whole seconds, as ArduPilot holds them. None if it flies strips.
    fn hover_s(&self) -> Option<f64> {
        Some(
            (60.0 * self.hover_l? / self.max_flow_l_min)
                .ceil()
                .max(SHORTEST_HOVER_S),
        )
    }

    /// The ground that strips may lie on.
    fn room(&self, surroundings: &Surroundings) -> Result<MultiPolygon> {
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
}

impl Payload for Sprayer {
    fn profile(&self) -> WorkProfile {
        WorkProfile {
            altitude_m: self.altitude_m,
            cell: Cell {
                width_m: self.swath_m,
                length_m: 0.0,
            },
            max_speed_mps: match self.hover_l {
                Some(_) => f64::INFINITY,
                None => self.max_flow_l_min / 60.0 / litres(self.rate_l_ha, self.swath_m, 1.0),
            },
            trigger: None,
            needs_steady_speed: !self.flow_follows_speed && self.hover_l.is_none(),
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
        let room = self.room(surroundings)?;
        let (field, frame) = (surroundings.field, surroundings.site.frame);
        let target = match self.hover_l {
            _ if field.spots.is_empty() => room,
            None => Targets::of(field, frame, self.usual_l_ha)
                .ground()
                .intersection(&room),
            Some(_) => unary_union(&Vec::from_iter(
                hovers::hover_legs(field, frame, &room)
                    .iter()
                    .map(|it| it.strip(self.swath_m / 2.0, 0.0)),
            )),
        };
        if target.0.is_empty() {
            refuse!(
                Infeasible,
                "none of the {} spots lies on the field, outside its buffers",
                field.spots.len()
            );
        }
        Ok(target)
    }

    fn narrowed_m(&self, site: &Site) -> Option<f64> {
        let sides_m = |plot: &geo::Polygon| {
            let sides = plot
                .minimum_rotated_rect()?
                .exterior()
                .lines()
                .map(|it| Leg::new(it.start, it.end).length_m())
                .reduce(f64::min);
            Some(sides? - 2.0 * self.buffer_m)
        };
        let widest_m = site.ground.iter().filter_map(sides_m).reduce(f64::max)?;
        // The buffer is drawn a little wide.
        let fitting_m = ((widest_m - 0.02 * self.buffer_m - 0.08) * 100.0).floor() / 100.0;
        (widest_m >= LEAST_SWATH_SHARE * self.swath_m && fitting_m < self.swath_m)
            .then_some(fitting_m)
    }

    fn lay(&self, request: &LayoutRequest) -> Result<Option<Layout>> {
        let (field, has_spots) = (request.field, !request.field.spots.is_empty());
        let mut rates = Rates::Even(self.rate_l_ha);
        let strips = if has_spots {
            let room = &self.room(&request.surroundings)?;
            match self.hover_s() {
                Some(hover_s) => hovers::lay(request, room, self.rate_l_ha, hover_s),
                None => strips::spots::lay(
                    request,
                    &Targets::of(field, request.frame, self.usual_l_ha),
                    room,
                    self.swath_m,
                    self.spot_margin_m,
                ),
            }
        } else {
            rates = Rates::of(field, self.rate_l_ha, request.frame);
            strips::lay(request, &rates, self.swath_m, self.has_edge_pass, self.rows)
                .less_last_scraps(request, self.swath_m)
        };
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
        Ok(Some(Layout::new(
            strips,
            rates,
            self.rate_l_ha,
            !has_spots && field.rows.is_empty(),
        )))
    }

    fn capacity_m(&self, load_l: Option<f64>) -> f64 {
        let litres_per_m = litres(self.rate_l_ha, self.swath_m, 1.0);
        // A load is what its own strips take, so all of them must still fit once their ends are rounded.
        let usable_l = load_l.map_or(USABLE_TANK_SHARE * self.tank_l, |it| it / USABLE_TANK_SHARE);
        usable_l / litres_per_m
    }

    fn flow_share(&self, rate_l_ha: f64, speed_mps: f64) -> f64 {
        let speed_mps = self.hover_s().map_or(speed_mps, |it| HOVER_LEG_M / it);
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
        if !outcome.field.spots.is_empty() {
            return self.review_spots(outcome);
        }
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
