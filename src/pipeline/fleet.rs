//! A UAV placed in the airspace: what the planners need to know of it, and the paths that it flies.

use std::f64::consts::PI;

use super::UavStart;
use super::airspaces::{Airspaces, EntryPoint};
use crate::Result;
use crate::config::Settings;
use crate::error::refuse;
use crate::geometry::{Airspace, LatLon, Leg, Point, distance_m};
use crate::model::{Autopilot, Vehicle};
use crate::routing::{Allowance, Pose, Route, RoutedUav, Ways};
use crate::trajectory::SortiePath;

/// An airborne UAV this near to its home, with nothing to do, lands at once.
const OVER_HOME_M: f64 = 3.0;
/// Kept free in each sortie of a fleet, for layers and waits.
const GIVE_WAY_S: f64 = 10.0;
const GIVE_WAY_ITEMS: usize = 4;
/// Take-off, speed, a wait, the waypoint above home, and landing.
const FIXED_ITEMS: usize = 5;
const ROUNDING_S: f64 = 0.05;

pub struct PlacedUav<'a> {
    pub start: &'a UavStart,
    /// With the camera's limit on its speed.
    pub vehicle: Vehicle,
    pub home: Point,
    pub home_entry: EntryPoint,
    /// Where it is and how high, and its entry there.
    aloft: Option<(Point, f64, EntryPoint)>,
    altitude_m: f64,
}

/// The vehicle as it flies a survey: no faster than the camera allows.
pub fn surveying(id: &str, settings: &Settings) -> Vehicle {
    let vehicle = settings.vehicle_of(id);
    Vehicle {
        speed_mps: vehicle.speed_mps.min(settings.imaging().max_speed_mps),
        ..vehicle
    }
}

impl<'a> PlacedUav<'a> {
    pub fn new(
        start: &'a UavStart,
        home: LatLon,
        airspaces: &Airspaces,
        settings: &Settings,
        warnings: &mut Vec<String>,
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
            if let Some(objection) = airspaces.objection(at) {
                warnings.push(format!(
                    "{id} is {objection}; it leaves by the shortest way"
                ));
            } else if distance_m(entry.at, at) > distance_m(airspaces.entry(at).at, at) + 1.0 {
                refuse!(
                    Infeasible,
                    "{id} at {position} is cut off from its home: land it, and replan with it as lost"
                );
            }
            aloft = Some((at, height_m, entry));
        }
        Ok(Self {
            start,
            vehicle: surveying(id, settings),
            home,
            home_entry,
            aloft,
            altitude_m: settings.imaging().altitude_m,
        })
    }

    pub fn flyer(&self, now_s: f64, gives_way: bool, ways: &mut Ways) -> RoutedUav {
        let vehicle = self.vehicle;
        let allowance =
            |from: Point, entry: EntryPoint, height_m: f64, charge: f64, swap_s: f64| {
                let escapes_m = [
                    distance_m(from, entry.at),
                    distance_m(self.home, self.home_entry.at),
                ];
                let escapes = || escapes_m.iter().filter(|&&length_m| length_m > 0.0);
                let climbs_s =
                    vehicle.climb_s(self.altitude_m - height_m) + vehicle.climb_s(self.altitude_m);
                let fixed_s = climbs_s
                    + escapes()
                        .map(|&length_m| vehicle.flight_s(length_m, PI))
                        .sum::<f64>();
                let fixed_items = FIXED_ITEMS
                    + escapes().count()
                    + usize::from(height_m > 0.0)
                    + usize::from(vehicle.autopilot == Autopilot::Ardupilot);
                let items = vehicle.item_limit().saturating_sub(fixed_items);
                let (spare_s, spare_items) = if gives_way {
                    (GIVE_WAY_S, GIVE_WAY_ITEMS.min(items / 8))
                } else {
                    (0.0, 0)
                };
                Allowance {
                    flight_s: vehicle.usable_s(charge) - fixed_s - spare_s - ROUNDING_S,
                    items: if vehicle.max_mission_items == 0 {
                        f64::INFINITY
                    } else {
                        (items - spare_items) as f64
                    },
                    overhead_s: swap_s + fixed_s,
                }
            };
        let (at, height_m, entry) = self.aloft.unwrap_or((self.home, 0.0, self.home_entry));
        let first = allowance(at, entry, height_m, self.start.battery, 0.0);
        let idle_s = if self.aloft.is_none() || self.is_over_home() {
            vehicle.climb_s(height_m)
        } else {
            let way = ways.link(Pose::hovering(entry.at), Pose::hovering(self.home_entry.at));
            first.overhead_s + vehicle.flight_s(way.length_m, way.turn_rad)
        };
        let later = allowance(self.home, self.home_entry, 0.0, 1.0, vehicle.swap_s);
        RoutedUav {
            start: entry.at,
            home: self.home_entry.at,
            vehicle,
            ready_s: self.ready_s(now_s) - now_s,
            idle_s,
            first,
            later,
        }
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
            self.vehicle,
        );
        path.usable_s = self
            .vehicle
            .usable_s(if sortie == 0 { self.start.battery } else { 1.0 });
        path.swap_s = if sortie == 0 {
            0.0
        } else {
            self.vehicle.swap_s
        };
        if is_landing {
            return Ok(path);
        }
        let mut at = entry.at;
        path.fly_to(at);
        for leg in legs.iter().map(Some).chain([None]) {
            let to = leg.map_or(self.home_entry.at, |leg| leg.from);
            let Some(corners) = airspace.way(at, to, &mut 0) else {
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
        Ok(path)
    }

    fn is_over_home(&self) -> bool {
        self.aloft
            .is_some_and(|(at, ..)| distance_m(at, self.home) < OVER_HOME_M)
    }
}
