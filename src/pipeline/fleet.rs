//! A UAV placed in the airspace: what the planners need to know of it, and the paths that it flies.

use std::f64::consts::PI;

use geo::CoordsIter;

use super::UavStart;
use super::airspaces::{Airspaces, EntryPoint};
use crate::Result;
use crate::config::Settings;
use crate::error::refuse;
use crate::geometry::{Airspace, LatLon, Leg, Point, distance_m};
use crate::model::{Autopilot, Corner, FlightModel, MotionKind, Payload, Segment};
use crate::plan::Warning;
use crate::routing::{Allowance, Route, RoutedUav, Spacing, Ways, quickest_way};
use crate::trajectory::SortiePath;

/// An airborne UAV this near to its home, with nothing to do, lands at once.
const OVER_HOME_M: f64 = 3.0;
/// Kept free in each sortie of a fleet, for changes of layer and detours.
const GIVE_WAY_ITEMS: usize = 8;
/// Past this share of its reach a UAV keeps no time for layers, which would cost whole sorties. It waits instead.
const FAR_SHARE: f64 = 0.85;
/// Take-off, speed, a wait, the waypoint above home, and landing.
const FIXED_ITEMS: usize = 5;
const ROUNDING_S: f64 = 0.05;
/// The search prices the corners of a lane that it has cut by the pieces' lengths, not the whole's.
const CUT_LANES_S: f64 = 2.0;

pub struct PlacedUav<'a> {
    pub start: &'a UavStart,
    pub model: FlightModel,
    pub home: Point,
    pub home_entry: EntryPoint,
    /// Where it is and how high, and its entry there.
    aloft: Option<(Point, f64, EntryPoint)>,
    altitude_m: f64,
    payload: Payload,
    own_metres: Point,
    /// Some ground is so far from its home that a sortie there is nearly all transit.
    is_short_of_range: bool,
}

impl<'a> PlacedUav<'a> {
    pub fn new(
        start: &'a UavStart,
        home: LatLon,
        airspaces: &Airspaces,
        settings: &Settings,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (id, frame) = (&start.id, airspaces.site.frame);
        let home = frame.to_local(home);
        let home_entry = airspaces.entry(home);
        let mut aloft = None;
        if let Some((position, height_m)) = start.aloft {
            frame.check_reaches(position, id)?;
            let at = frame.to_local(position);
            let entry = EntryPoint {
                at: airspaces.pieces[home_entry.piece].nearest(at),
                ..home_entry
            };
            if let Some(place) = airspaces.objection(at) {
                warnings.push(Warning::OutOfAirspace {
                    id: id.clone(),
                    place,
                });
            } else if distance_m(entry.at, at) > distance_m(airspaces.entry(at).at, at) + 1.0 {
                refuse!(
                    Infeasible,
                    "{id} at {position} is cut off from its home: land it, and replan with it as lost"
                );
            }
            aloft = Some((at, height_m, entry));
        }
        let model = settings.model_of(id);
        let checks = model.vehicle.autopilot.trigger_checks();
        let altitude_m = settings.imaging().altitude_m;
        let far_m = FAR_SHARE * model.reach_m(altitude_m);
        let mut corners = airspaces.site.ground.coords_iter();
        Ok(Self {
            is_short_of_range: corners.any(|at| distance_m(at, home) > far_m),
            start,
            model,
            own_metres: frame.origin().metres_on_sphere(checks.earth_radius_m),
            payload: settings.payload(),
            home,
            home_entry,
            aloft,
            altitude_m,
        })
    }

    /// `held_back_s` is kept free in each sortie, besides what is always.
    pub fn for_routing(
        &self,
        now_s: f64,
        spacing: Option<Spacing>,
        held_back_s: f64,
        airspace: &Airspace,
    ) -> RoutedUav {
        let (model, vehicle) = (&self.model, self.model.vehicle);
        let landing_s = |height_m| model.time_s(Segment::vertical(height_m, 0.0));
        let slack_s = if vehicle.motion == MotionKind::Paper {
            ROUNDING_S
        } else {
            CUT_LANES_S
        };
        let allowance =
            |from: Point, entry: EntryPoint, height_m: f64, charge: f64, swap_s: f64| {
                let escapes_m = [
                    distance_m(from, entry.at),
                    distance_m(self.home, self.home_entry.at),
                ];
                let escapes = || escapes_m.iter().filter(|&&length_m| length_m > 0.0);
                let climb = Segment::vertical(height_m, self.altitude_m);
                let escape_s = |&length_m: &f64| {
                    model.cruise_s(length_m)
                        + model.time_s(Segment::Halt(Corner::new(length_m, PI, length_m)))
                };
                let fixed_s = model.time_s(climb)
                    + landing_s(self.altitude_m)
                    + escapes().map(escape_s).sum::<f64>();
                let fixed_items = FIXED_ITEMS
                    + model.setup_items
                    + escapes().count()
                    + usize::from(height_m > 0.0)
                    + usize::from(vehicle.autopilot == Autopilot::Ardupilot);
                let items = vehicle.item_limit().saturating_sub(fixed_items);
                let (spare_s, spare_items) = spacing.map_or((0.0, 0), |spacing| {
                    (spacing.allowance_s(model), GIVE_WAY_ITEMS.min(items / 8))
                });
                let spare_s = if self.is_short_of_range { 0.0 } else { spare_s };
                Allowance {
                    flight_s: model.usable_s(charge) - fixed_s - spare_s - slack_s - held_back_s,
                    items: if vehicle.item_limit() == usize::MAX {
                        f64::INFINITY
                    } else {
                        (items - spare_items) as f64
                    },
                    overhead_s: swap_s + fixed_s,
                }
            };
        let (at, height_m, entry) = self.aloft.unwrap_or((self.home, 0.0, self.home_entry));
        let first = allowance(at, entry, height_m, self.start.battery, 0.0);
        let mut routed = RoutedUav {
            start: entry.at,
            home: self.home_entry.at,
            model: model.clone(),
            class: 0,
            ready_s: self.ready_s(now_s) - now_s,
            idle_s: landing_s(height_m),
            first,
            later: allowance(self.home, self.home_entry, 0.0, 1.0, vehicle.swap_s),
        };
        if self.aloft.is_some() && !self.is_over_home() {
            routed.idle_s = routed.sortie_s(
                0,
                routed.cost_of(0, &[], &mut Ways::new(airspace, self.payload.cell)),
            );
        }
        routed
    }

    pub fn ready_s(&self, now_s: f64) -> f64 {
        if self.aloft.is_some() {
            now_s
        } else {
            self.start.ready_s.max(now_s)
        }
    }

    /// A path for each sortie that leaves the ground, or is off it already.
    pub fn paths(&self, route: &Route, airspace: &Airspace) -> Result<Vec<SortiePath>> {
        let sorties = route
            .iter()
            .enumerate()
            .filter(|(sortie, legs)| !legs.is_empty() || *sortie == 0 && self.aloft.is_some());
        sorties
            .map(|(sortie, legs)| self.path(sortie, legs, airspace))
            .collect()
    }

    fn path(&self, sortie: usize, legs: &[Leg], airspace: &Airspace) -> Result<SortiePath> {
        let (from, height_m, entry) =
            self.aloft
                .filter(|_| sortie == 0)
                .unwrap_or((self.home, 0.0, self.home_entry));
        let is_landing = legs.is_empty() && self.is_over_home();
        let mut path = SortiePath::new(
            if is_landing { self.home } else { from },
            height_m,
            self.altitude_m,
            self.model.clone(),
        );
        path.own_metres = self.own_metres;
        path.usable_s = self
            .model
            .usable_s(if sortie == 0 { self.start.battery } else { 1.0 });
        path.swap_s = if sortie == 0 {
            0.0
        } else {
            self.model.vehicle.swap_s
        };
        if is_landing {
            return Ok(path);
        }
        let mut at = entry.at;
        path.fly_to(at);
        for leg in legs.iter().map(Some).chain([None]) {
            let to = leg.map_or(self.home_entry.at, |leg| leg.from);
            let Some(corners) = quickest_way(at, to, airspace, &self.model, &mut 0) else {
                refuse!(
                    Infeasible,
                    "{} has no way between two of its legs",
                    self.start.id
                );
            };
            corners
                .into_iter()
                .chain([to])
                .for_each(|corner| path.fly_to(corner));
            if let Some(leg) = leg {
                path.survey_to(leg.to);
                at = leg.to;
            }
        }
        path.fly_to(self.home);
        path.plan_photos(&self.payload);
        Ok(path)
    }

    fn is_over_home(&self) -> bool {
        self.aloft
            .is_some_and(|(at, ..)| distance_m(at, self.home) < OVER_HOME_M)
    }
}
