//! Where a wing takes off and lands, and the headings on which it can.

use geo::LinesIter;

use super::sky::Sky;
use crate::error::refuse;
use crate::geometry::{Arc, Curve, Point, Pose2, Site, distance_m};
use crate::pipeline::{Order, pad_spacing_m};
use crate::vehicle::{Gate, VehicleKind, Wing};
use crate::{Result, Settings};

const HEADINGS: u32 = 24;
/// In a stronger wind a VTOL's transitions face it.
const FACED_WIND_MPS: f64 = 2.0;

#[derive(Default)]
pub struct Pad {
    pub at: Point,
    /// Where the straight flight of each possible take-off ends, and where that of each landing begins.
    pub departures: Vec<Pose2>,
    pub arrivals: Vec<Pose2>,
}

/// A pad for each wing of the order. A lost one's may have no headings, and a multirotor's is chosen later.
pub fn pads(order: &Order, site: &Site, sky: &Sky) -> Result<Vec<Pad>> {
    let settings = &order.settings;
    let spacing_m = pad_spacing_m(settings);
    let mut taken = Vec::from_iter(
        order
            .fleet
            .iter()
            .filter_map(|it| Some(site.frame.to_local(it.home?))),
    );
    let pad = |uav: &crate::pipeline::UavStart| {
        let (id, wing) = (&uav.id, settings.wing_of(&uav.id));
        if let Some(home) = uav.home {
            site.frame
                .check_reaches(home, &format!("the home of {id}"))?;
            let pad = Pad::new(site.frame.to_local(home), &wing, sky, settings);
            if !pad.is_usable() && !uav.lost {
                refuse!(
                    Fleet,
                    "{id} has no straight take-off or landing at {home} that keeps {:.0} m more than the clearance from zones, holes, obstacles and the geofence: move its home, or change vehicle.runway_deg",
                    wing.stray_m()
                );
            }
            return Ok(pad);
        } else if settings.kind_of(id) == VehicleKind::FixedWing {
            refuse!(Fleet, "a fixed wing needs a runway: set uavs.{id}.home");
        } else if order
            .fleet
            .iter()
            .any(|it| settings.kind_of(&it.id) == VehicleKind::FixedWing)
        {
            refuse!(
                Fleet,
                "{id} needs a home that is off the runway: set uavs.{id}.home"
            );
        } else if !settings.kind_of(id).is_wing() {
            return Ok(Pad::default());
        }
        let edges = site.ground.iter().flat_map(|it| it.exterior().lines_iter());
        let places = edges.flat_map(|it| Curve::from(Arc::line(it.start, it.end)).poses(spacing_m));
        let free = places
            .map(|it| it.1.at)
            .filter(|&at| taken.iter().all(|&it| distance_m(it, at) >= spacing_m));
        let Some(pad) = free
            .map(|at| Pad::new(at, &wing, sky, settings))
            .find(Pad::is_usable)
        else {
            refuse!(
                Fleet,
                "there is no room for the home of {id} at the field's edge: set uavs.{id}.home"
            );
        };
        taken.push(pad.at);
        Ok(pad)
    };
    order.fleet.iter().map(pad).collect()
}

impl Pad {
    fn new(at: Point, wing: &Wing, sky: &Sky, settings: &Settings) -> Self {
        let upwind_deg =
            Some(settings.wind.from_deg).filter(|_| settings.wind.speed_mps > FACED_WIND_MPS);
        let bearings_deg = match settings.vehicle.steering.runway_deg.or(upwind_deg) {
            Some(bearing_deg) => vec![bearing_deg],
            None => (0..HEADINGS)
                .map(|it| 360.0 * f64::from(it) / f64::from(HEADINGS))
                .collect(),
        };
        let height_m = settings.work_altitude_m();
        let end = |pose: Pose2, gates: Vec<Gate>, side: f64| {
            let line = Arc::new(pose, 0.0, side * gates.last()?.from_pad_m);
            let is_clear = |walls: &crate::geometry::Walls| {
                walls.enclose(at) && !walls.are_crossed_by(&[line])
            };
            let can_turn = sky.walls.allow_circle(line.end, wing.widest_radius_m());
            (is_clear(&sky.walls) && can_turn && (wing.is_vtol || is_clear(&sky.low_walls)))
                .then_some(line.end)
        };
        let poses = || bearings_deg.iter().map(|&it| Pose2::with_bearing(at, it));
        let is_under_obstacle = !sky.low_walls.enclose(at);
        let usable = || poses().filter(|_| !is_under_obstacle);
        Self {
            at,
            departures: usable()
                .filter_map(|it| end(it, wing.takeoff(it.along, height_m), 1.0))
                .collect(),
            arrivals: usable()
                .filter_map(|it| end(it, wing.landing(it.along, height_m), -1.0))
                .collect(),
        }
    }

    fn is_usable(&self) -> bool {
        !self.departures.is_empty() && !self.arrivals.is_empty()
    }
}
