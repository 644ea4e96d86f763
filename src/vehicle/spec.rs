//! A UAV as it is configured.

use serde::{Deserialize, Serialize};

use super::{DjiAircraft, DjiModel, SteeringKeys, Tuning, TuningKeys, VehicleKind};

/// The climb rate of the motions that follow no autopilot.
const PLAIN_CLIMB_RATE_MPS: f64 = 3.0;

/// The firmware that mission files and uploads are made for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Autopilot {
    /// PX4.
    #[default]
    Px4,
    /// ArduPilot, whose missions start with a home item.
    Ardupilot,
    /// A DJI aircraft, which takes its route from a `.kmz` and speaks no MAVLink.
    Dji,
}

/// How the vehicle is taken to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MotionKind {
    /// As its autopilot flies it.
    Autopilot,
    /// With a full stop at every waypoint.
    Stop,
    /// Length over speed, plus turned angle over turn rate.
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Vehicle {
    /// Files of format 1 name none.
    #[serde(default = "MotionKind::of_format_1")]
    pub motion: MotionKind,
    pub speed_mps: f64,
    pub turn_rate_dps: f64,
    #[serde(flatten)]
    pub tuning: TuningKeys,
    /// 0 for no limit.
    pub endurance_s: f64,
    /// With a full tank, if that is shorter.
    pub endurance_full_s: Option<f64>,
    pub reserve: f64,
    pub swap_s: f64,
    /// 0 for no limit.
    pub max_mission_items: u32,
    pub autopilot: Autopilot,
    /// Used only with DJI's autopilot.
    pub dji_model: Option<DjiModel>,
    #[serde(flatten)]
    pub steering: SteeringKeys,
}

impl MotionKind {
    fn of_format_1() -> Self {
        Self::Paper
    }
}

impl Default for Vehicle {
    fn default() -> Self {
        Self {
            motion: MotionKind::Autopilot,
            speed_mps: 10.0,
            turn_rate_dps: 45.0,
            tuning: TuningKeys::default(),
            endurance_s: 1800.0,
            endurance_full_s: None,
            reserve: 0.2,
            swap_s: 120.0,
            max_mission_items: 500,
            autopilot: Autopilot::Px4,
            dji_model: None,
            steering: SteeringKeys::default(),
        }
    }
}

impl Vehicle {
    /// Another kind has its own usual speed and endurance, and only ArduPilot flies or drives a steered one.
    pub fn of_kind(self, kind: VehicleKind) -> Self {
        if kind == self.steering.kind {
            return self;
        }
        Self {
            speed_mps: match kind {
                VehicleKind::Multirotor => Self::default().speed_mps,
                VehicleKind::Vtol => 25.0,
                VehicleKind::FixedWing => 22.0,
                VehicleKind::Ground => 2.0,
            },
            endurance_s: match kind {
                VehicleKind::Ground => 0.0,
                _ => Self::default().endurance_s,
            },
            autopilot: if kind.is_steered() {
                Autopilot::Ardupilot
            } else {
                self.autopilot
            },
            steering: SteeringKeys {
                kind,
                ..self.steering
            },
            ..self
        }
    }

    /// The values that its motion goes by.
    pub fn tuning(&self) -> Tuning {
        let mut stock = Tuning::stock(self.autopilot);
        if let Some(aircraft) = self.dji() {
            stock.max_speed_mps = aircraft.max_speed_mps;
        }
        if self.motion == MotionKind::Autopilot {
            return self.tuning.over(stock);
        }
        let climb_rate_mps = self.tuning.climb_rate_mps.unwrap_or(PLAIN_CLIMB_RATE_MPS);
        let descent_rate_mps = self.tuning.descent_rate_mps.unwrap_or(climb_rate_mps);
        self.tuning.over(Tuning {
            max_speed_mps: f64::INFINITY,
            climb_rate_mps,
            descent_rate_mps,
            land_rate_mps: descent_rate_mps,
            ..stock
        })
    }

    /// This vehicle as its autopilot will fly it, whatever motion it is planned with.
    pub fn as_flown(self) -> Self {
        Self {
            motion: MotionKind::Autopilot,
            ..self
        }
    }

    pub fn dji(&self) -> Option<&'static DjiAircraft> {
        let model = self.dji_model.filter(|_| self.autopilot == Autopilot::Dji);
        model.map(DjiModel::aircraft)
    }

    /// How long a full battery lasts. None for no limit.
    pub fn battery_s(&self) -> Option<f64> {
        Some(self.endurance_s).filter(|&it| it > 0.0)
    }

    /// None for no limit. A DJI route's items are its waypoints.
    pub fn item_limit(&self) -> Option<usize> {
        let of_app = self.dji().map(|aircraft| aircraft.app.most_waypoints());
        let configured = Some(self.max_mission_items as usize).filter(|&it| it > 0);
        of_app.into_iter().chain(configured).min()
    }
}
