//! A UAV placed in the airspace: what the planners need to know of it.

use std::f64::consts::PI;

use geo::CoordsIter;

use super::UavStart;
use super::airspaces::{Airspaces, EntryPoint};
use crate::Result;
use crate::config::Settings;
use crate::error::refuse;
use crate::geometry::{Ground, LatLon, Point, distance_m};
use crate::payload::WorkProfile;
use crate::routing::{Allowance, RoutedUav, TransitCosts};
use crate::separation::SeparationRules;
use crate::trajectory::WaypointWriter;
use crate::vehicle::{Corner, FlightModel, Segment};
use crate::warning::{Warning, warning};

/// An airborne UAV this near to its home, with nothing to do, lands at once.
const OVER_HOME_M: f64 = 0.5;
/// The same once it is this far below the lowest height of a way home: a fix's error must not send it back up.
const NEAR_HOME_M: f64 = 3.0;
const DESCENDED_M: f64 = 1.0;
/// Kept free in each sortie of a fleet, for changes of layer and detours.
const GIVE_WAY_ITEMS: f64 = 8.0;
/// Past this share of its reach a UAV keeps no time for layers, which would cost whole sorties. It waits instead.
const FAR_SHARE: f64 = 0.85;

pub struct PlacedUav<'a> {
    pub start: &'a UavStart,
    pub model: FlightModel,
    pub home: Point,
    /// Its height above the sea; 0 on level ground.
    pub home_m: f64,
    pub home_entry: EntryPoint,
    /// Where it is and how high, and its entry there.
    aloft: Option<(Point, f64, EntryPoint)>,
    pub work: WorkProfile,
    pub writer: WaypointWriter,
    /// How much higher than its home the ground is where it starts.
    start_ground_m: f64,
    /// Some ground is so far from its home that a sortie there is nearly all transit.
    is_short_of_range: bool,
}

impl<'a> PlacedUav<'a> {
    pub fn new(
        start: &'a UavStart,
        home: LatLon,
        ground: Option<&Ground>,
        airspaces: &Airspaces,
        settings: &Settings,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let (id, frame) = (&start.id, airspaces.site.frame);
        let home = frame.to_local(home);
        let home_entry = airspaces.entry(home);
        let elevation_m =
            |at, what: String| ground.map_or(Ok(0.0), |it| it.known_height_m(at, &what));
        let home_m = elevation_m(home, format!("the home of {id}"))?;
        if let Some((hazard, distance_m)) = airspaces.obstacle_beside(home, 0.0) {
            let warning = warning!(
                PadNearObstacle,
                "{id} takes off and lands {distance_m:.0} m from {}, within airspace.obstacle_clearance_m",
                hazard.label
            );
            warnings.push(warning.of_uav(id).at(frame.to_wgs84(home)));
        }
        let (mut aloft, mut start_ground_m) = (None, 0.0);
        if let Some((position, height_m)) = start.aloft {
            frame.check_reaches(position, id)?;
            let at = frame.to_local(position);
            let entry = EntryPoint {
                at: airspaces.pieces[home_entry.piece].nearest(at),
                ..home_entry
            };
            if let Some(place) = airspaces.objection(at) {
                warnings.push(
                    warning!(
                        OutOfAirspace,
                        "{id} is {place}; it leaves by the shortest way"
                    )
                    .of_uav(id)
                    .at(position),
                );
            } else if distance_m(entry.at, at) > distance_m(airspaces.entry(at).at, at) + 1.0 {
                refuse!(
                    Infeasible,
                    "{id} at {position} is cut off from its home: land it, and replan with it as lost"
                );
            }
            aloft = Some((at, height_m, entry));
            start_ground_m = elevation_m(at, id.clone())? - home_m;
            if let Some(hazard) = airspaces.obstacle_above(at, height_m - start_ground_m) {
                refuse!(
                    Infeasible,
                    "{id} at {position} is under or beside {}: fly it clear by hand, or replan with it as lost",
                    hazard.label
                );
            }
        }
        let model = settings.model_of(id);
        let work = settings.work_profile();
        let far_m = FAR_SHARE * model.reach_m(work.altitude_m);
        let mut corners = airspaces.site.ground.coords_iter();
        Ok(Self {
            is_short_of_range: corners.any(|at| distance_m(at, home) > far_m),
            start,
            model,
            writer: WaypointWriter {
                frame,
                payload: settings.payload(),
            },
            start_ground_m,
            home,
            home_m,
            home_entry,
            aloft,
            work,
        })
    }

    pub fn for_routing(
        &self,
        now_s: f64,
        rules: Option<SeparationRules>,
        costs: &TransitCosts,
    ) -> RoutedUav {
        let (_, height_m, entry) = self.start_of(0);
        let mut routed = RoutedUav {
            start: entry.at,
            home: self.home_entry.at,
            model: self.model.clone(),
            class: 0,
            ready_s: self.ready_s(now_s) - now_s,
            idle_s: self.model.time_s(Segment::vertical(height_m, 0.0)),
            first: self.allowance(0, rules),
            later: self.allowance(1, rules),
            worst_drain_factor: self.model.worst_wind_factor(),
        };
        if self.aloft.is_some() && !self.is_over_home() {
            routed.idle_s = routed.sortie_s(0, routed.cost_of(0, &[], &mut costs.clone()));
        }
        routed
    }

    /// What a sortie has for its legs and links: its battery and its items, less the take-off, the
    /// landing, the steps between a pad and the airspace, and a reserve for giving way.
    fn allowance(&self, sortie: usize, rules: Option<SeparationRules>) -> Allowance {
        let model = &self.model;
        let (from, height_m, entry) = self.start_of(sortie);
        let (charge, swap_s, ground_m, load_l) = match sortie {
            0 => (
                self.start.battery,
                0.0,
                self.start_ground_m,
                self.start.load_l,
            ),
            _ => (1.0, model.vehicle.swap_s, 0.0, None),
        };
        // The take-off and the landing reach the transit height. The links count that lift as a plain
        // climb, which is quicker than a landing.
        let lift_m = self.work.lift_m;
        let transit_m = self.work.altitude_m + lift_m;
        let mut fixed_s = model.time_s(Segment::vertical(height_m, ground_m + transit_m))
            + model.time_s(Segment::vertical(transit_m, 0.0))
            - model.climb_s(lift_m)
            - model.climb_s(-lift_m);
        let mut items = model
            .vehicle
            .item_limit()
            .map_or(f64::INFINITY, |it| it as f64);
        items -= match self.aloft {
            Some(_) if sortie == 0 => model.items.from_air,
            _ => model.items.from_ground,
        };
        let steps_m = [
            distance_m(from, entry.at),
            distance_m(self.home, self.home_entry.at),
        ];
        for step_m in steps_m.into_iter().filter(|&it| it > 0.0) {
            fixed_s += model.cruise_s(step_m)
                + model.time_s(Segment::Halt(Corner::new(step_m, PI, step_m)));
            items -= model.items.per_corner;
        }
        let mut flight_s = model.usable_s(charge) - fixed_s;
        if let Some(rules) = rules {
            items -= GIVE_WAY_ITEMS.min((items / 8.0).floor());
            if !self.is_short_of_range {
                flight_s -= rules.allowance_s(model);
            }
        }
        Allowance {
            flight_s,
            items: items.max(0.0),
            work_m: self.writer.payload.capacity_m(load_l),
            overhead_s: swap_s + fixed_s,
        }
    }

    /// A key that orders UAVs by where they are and what they can do, to a tenth of each unit.
    pub fn rank(&self) -> [i64; 7] {
        let (start, ..) = self.start_of(0);
        let vehicle = &self.model.vehicle;
        let charge_s = self.model.usable_s(self.start.battery);
        [
            self.home.x,
            self.home.y,
            start.x,
            start.y,
            vehicle.speed_mps,
            charge_s,
            self.start.ready_s,
        ]
        .map(|value| (10.0 * value).round() as i64)
    }

    pub fn ready_s(&self, now_s: f64) -> f64 {
        if self.aloft.is_some() {
            now_s
        } else {
            self.start.ready_s.max(now_s)
        }
    }

    /// Where a sortie starts and how high, and its entry there.
    pub fn start_of(&self, sortie: usize) -> (Point, f64, EntryPoint) {
        let aloft = self.aloft.filter(|_| sortie == 0);
        aloft.unwrap_or((self.home, 0.0, self.home_entry))
    }

    pub fn is_over_home(&self) -> bool {
        self.aloft.is_some_and(|(at, height_m, _)| {
            let is_descending = height_m < self.work.altitude_m + self.work.lift_m - DESCENDED_M;
            distance_m(at, self.home)
                < if is_descending {
                    NEAR_HOME_M
                } else {
                    OVER_HOME_M
                }
        })
    }
}
