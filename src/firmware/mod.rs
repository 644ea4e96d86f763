//! What an autopilot makes of a sortie: its mission items, their count, its fence, and how it behaves.
//!
//! Files, uploads, the check against the item limit and the search's item prices all come from
//! [`Firmware::encode`].

mod ardupilot;
pub mod dji;
pub mod fence;
mod mavlink;
mod plane;
mod prices;
mod px4;
mod rover;
mod simplify;

use self::ardupilot::Ardupilot;
use self::dji::{Dji, DjiWaypoint};
#[cfg(feature = "mavlink")]
pub use self::mavlink::{Command, action_item};
pub use self::mavlink::{Item, ItemFrame, mavlink_items};
use self::plane::Arduplane;
pub use self::prices::item_prices;
use self::px4::Px4;
use self::rover::Ardurover;
use crate::geometry::{Frame, LatLon};
use crate::payload::Effector;
use crate::sortie::Waypoint;
use crate::vehicle::{Autopilot, FlightModel, VehicleKind};

pub trait Firmware {
    /// Gives the sink each item that the autopilot stores, in order.
    fn encode(&self, mission: &Mission, sink: &mut ItemSink);

    fn behaviour(&self) -> Behaviour;

    fn count(&self, mission: &Mission) -> usize {
        let mut count = 0;
        self.encode(mission, &mut |_| count += 1);
        count
    }
}

pub type ItemSink<'a> = dyn FnMut(MissionItem) + 'a;

pub enum MissionItem {
    Mavlink(Item),
    Dji(DjiWaypoint),
}

/// A sortie, and what the encoder must know of its UAV.
pub struct Mission<'a> {
    pub kind: VehicleKind,
    pub waypoints: &'a [Waypoint],
    pub home: LatLon,
    pub speed_mps: f64,
    pub acceptance_radius_m: f64,
    pub effector: Effector,
    /// Whether each leg of work sets again what the autopilot forgets in a pause.
    pub repeats_settings: bool,
}

/// What the planner must allow for, besides the motion.
pub struct Behaviour {
    pub trigger_checks: TriggerChecks,
    pub yaw: Yaw,
    pub stops_at_waypoints: bool,
    pub holds_fence: bool,
    /// How far its mean speed on a straight leg falls short of the one that is set.
    pub speed_shortfall_mps: f64,
    /// The least speed that it holds to within a tenth, as a dose needs.
    pub least_steady_mps: f64,
    /// The least height above home at which it returns by itself, as it is shipped.
    pub return_height_m: f64,
    /// What the pilot sets that height with.
    pub return_parameter: &'static str,
}

/// How an autopilot checks whether a photo is due.
pub struct TriggerChecks {
    pub rate_hz: f64,
    /// Whether they are so even that at cruise speed every photo is a whole number of them from the last.
    pub is_regular: bool,
    /// How far past the trigger distance it shoots, as a share of the way from one check to the next.
    pub mean_overshoot: f64,
    /// How far from its predicted place that can put a leg's last photo.
    pub drift_m_per_m: f64,
    /// It measures on a sphere, and so up to 0.7 % off: several metres on a long lane.
    pub earth_radius_m: f64,
}

/// How it turns to face the next leg.
pub enum Yaw {
    /// On the way, and it flies on whether it has finished or not.
    OnTheWay,
    /// On the way, and it waits at the waypoint until it has finished.
    BeforeGoingOn {
        accel_dps2: f64,
    },
    AtWaypoint,
}

pub fn of(model: &FlightModel) -> Box<dyn Firmware + '_> {
    if let Some(firmware) = steered(model.vehicle.steering.kind) {
        return firmware;
    }
    match model.vehicle.autopilot {
        Autopilot::Px4 => Box::new(Px4),
        Autopilot::Ardupilot => Box::new(Ardupilot),
        Autopilot::Dji => Box::new(Dji(model)),
    }
}

/// None for a multirotor, whose firmware depends on its autopilot.
fn steered(kind: VehicleKind) -> Option<Box<dyn Firmware>> {
    match kind {
        VehicleKind::Multirotor => None,
        VehicleKind::Vtol => Some(Box::new(Arduplane { is_vtol: true })),
        VehicleKind::FixedWing => Some(Box::new(Arduplane { is_vtol: false })),
        VehicleKind::Ground => Some(Box::new(Ardurover)),
    }
}

/// How many items these waypoints take on a UAV with this model.
pub fn item_count(waypoints: &[Waypoint], model: &FlightModel, effector: Effector) -> usize {
    of(model).count(&Mission {
        kind: model.vehicle.steering.kind,
        waypoints,
        home: waypoints.last().copied().unwrap_or_default().position(),
        speed_mps: model.lifted().vehicle.speed_mps,
        acceptance_radius_m: model.tuning.acceptance_radius_m,
        effector,
        repeats_settings: true,
    })
}

/// Degrees clockwise from north, in whole ones as ArduPilot stores them.
fn bearing_deg(from: &Waypoint, to: &Waypoint) -> f32 {
    let step = Frame::new(from.position()).to_local(to.position());
    let bearing_deg = step.x.atan2(step.y).to_degrees().round();
    bearing_deg.rem_euclid(360.0).abs() as f32
}
