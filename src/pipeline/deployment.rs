//! The fleet at its site: where it may fly, the ground under it, and where each UAV starts.

use std::f64::consts::TAU;

use geo::{BooleanOps, MultiPolygon, Polygon};

use super::airspaces::Airspaces;
use super::fleet::PlacedUav;
use super::homes::homes;
use super::{Order, Scope, terrain};
use crate::Result;
use crate::firmware;
use crate::geometry::{Axes, Field, Frame, Ground, LatLon, Levels, Point, Site};
use crate::payload::{Surroundings, WorkSpeed};
use crate::warning::Warning;

/// Each speed that a leg of low work may have is this share of the one before, down to the least that the autopilots hold.
const SPEED_STEP: f64 = 0.75;
/// A last step that is smaller than this is not worth trying.
const LEAST_STEP: f64 = 0.92;
const SIGHT_CORNERS: u32 = 90;

pub struct Deployment<'a> {
    field: &'a Field,
    pub airspaces: Airspaces<'a>,
    /// The airspace by height, if the work is low.
    pub levels: Option<Levels>,
    /// None if it is level.
    pub ground: Option<Ground>,
    /// One for each UAV of the order.
    pub homes: Vec<LatLon>,
    /// Those near the field, in the local frame.
    pads: Vec<Point>,
    /// Those that are not lost.
    pub fleet: Vec<PlacedUav<'a>>,
    pub warnings: Vec<Warning>,
}

impl<'a> Deployment<'a> {
    pub fn new(order: &'a Order, site: &'a Site) -> Result<Self> {
        let settings = &order.settings;
        let flying = order.fleet.iter().filter(|uav| !uav.lost);
        let corner_cut_m = flying
            .map(|uav| settings.model_of(&uav.id).corner_cut_m())
            .fold(0.0, f64::max);
        let ground = terrain::ground(order, site.frame)?;
        let in_sight = in_sight(order, site.frame);
        let airspaces = Airspaces::over(
            site,
            ground.as_ref(),
            settings,
            corner_cut_m,
            in_sight.as_ref(),
        )?;
        let homes = homes(&order.fleet, &airspaces, settings)?;
        let pads: Vec<Point> = (homes.iter().chain(&order.other_pads))
            .filter(|_| order.scope != Scope::Day)
            // A lost UAV's home may be anywhere.
            .filter(|&&it| site.frame.check_reaches(it, "").is_ok())
            .map(|&it| site.frame.to_local(it))
            .collect();
        let mut warnings = Vec::new();
        let flying = order.fleet.iter().zip(&homes).filter(|(uav, _)| !uav.lost);
        let fleet: Vec<PlacedUav> = flying
            .map(|(uav, &home)| {
                PlacedUav::new(
                    uav,
                    home,
                    ground.as_ref(),
                    &airspaces,
                    settings,
                    &mut warnings,
                )
            })
            .collect::<Result<_>>()?;
        let is_flown = |piece: &usize| {
            order.scope == Scope::Day || fleet.iter().any(|uav| uav.home_entry.piece == *piece)
        };
        let flown = (0..airspaces.pieces.len()).filter(is_flown);
        let flown = flown.map(|piece| &airspaces.pieces[piece]).collect();
        Ok(Self {
            field: &order.field,
            levels: airspaces.levels(flown, &pads)?,
            pads,
            airspaces,
            ground,
            homes,
            fleet,
            warnings,
        })
    }

    pub fn surroundings(&self) -> Surroundings<'_> {
        Surroundings {
            field: self.field,
            site: self.airspaces.site,
            hazards: &self.airspaces.hazards,
            pads: &self.pads,
        }
    }

    /// How far above the work any transit is, before it is given a layer.
    pub fn most_lift_m(&self) -> f64 {
        self.levels.as_ref().map_or(0.0, |it| it.most_lift_m)
    }

    /// The fleet's full speed of work, and the slower ones that need shorter run-ins.
    pub fn work_speeds(&self) -> Vec<WorkSpeed> {
        let full = WorkSpeed {
            speed_mps: self.most(|uav| uav.model.vehicle.speed_mps),
            run_in_m: self.most(|uav| uav.model.run_in_m),
        };
        let models: Vec<_> = self.fleet.iter().map(|uav| uav.model.as_flown()).collect();
        let least_mps = self.most(|uav| firmware::of(&uav.model).behaviour().least_steady_mps);
        let slower = |faster: &WorkSpeed| {
            // In tenths, as a pilot reads them in the mission.
            let speed_mps = ((10.0 * SPEED_STEP * faster.speed_mps).round() / 10.0).max(least_mps);
            let run_ins_m = models.iter().map(|model| model.run_in_at_m(speed_mps));
            (faster.run_in_m > 0.0 && speed_mps < LEAST_STEP * faster.speed_mps).then(|| {
                WorkSpeed {
                    speed_mps,
                    run_in_m: run_ins_m.fold(0.0, f64::max),
                }
            })
        };
        std::iter::successors(Some(full), slower).collect()
    }

    /// The fleet's largest value of a measure.
    pub fn most(&self, measure: impl Fn(&PlacedUav) -> f64) -> f64 {
        self.fleet.iter().map(measure).fold(0.0, f64::max)
    }
}

/// At a stop of a day, the sky within `crew.range_m` of every pad.
fn in_sight(order: &Order, frame: Frame) -> Option<MultiPolygon> {
    let range_m = order.scope.share().and(order.settings.crew.range_m)?;
    let circle = |pad: LatLon| {
        let towards =
            (0..SIGHT_CORNERS).map(|it| Axes::new(TAU * f64::from(it) / f64::from(SIGHT_CORNERS)));
        // Positions are rounded, and must not pass the limit by that.
        let corners = towards.map(|axes| frame.to_local(pad) + axes.along * (range_m - 0.1));
        MultiPolygon::from(Polygon::new(corners.collect(), Vec::new()))
    };
    let pads = order
        .fleet
        .iter()
        .filter(|uav| !uav.lost)
        .filter_map(|uav| uav.home);
    pads.map(circle)
        .reduce(|one, other| one.intersection(&other))
}
