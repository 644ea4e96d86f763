//! The `implement` section, and what the settings of ground machines and wings must satisfy.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Settings;
use super::settings::Place;
use crate::Result;
use crate::error::refuse;
use crate::geometry::Field;
use crate::payload::{Implement, Pump};
use crate::vehicle::{Autopilot, VehicleKind, Wing};

/// A wing makes too little headway against a stronger wind, as a share of its airspeed.
const STRONGEST_WIND: f64 = 0.5;
/// No wing turns on less.
const TIGHTEST_WING_M: f64 = 10.0;
/// A steered machine that turned on less would be a skid steer.
const TIGHTEST_MACHINE_M: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ImplementKeys {
    pub width_m: Option<f64>,
    pub headland_passes: Option<u32>,
    pub headlands: Option<Headlands>,
    pub lane_through: Place,
    pub capacity_ha: Option<f64>,
    pub harvests: Option<bool>,
    pub guidance: Option<Guidance>,
    servo: Option<u8>,
    servo_off_us: Option<u16>,
    servo_on_us: Option<u16>,
}

/// When the headlands are worked: before the lanes or after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Headlands {
    First,
    Last,
}

/// The system that gets files of its own, besides the missions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Guidance {
    Nav2,
    Isoxml,
    Agopengps,
}

/// The keys whose defaults depend on the kind of vehicle, with those of this kind.
pub(super) fn defaults_of(kind: VehicleKind) -> [(&'static str, Value); 4] {
    let stock = Settings::default();
    let vehicle = stock.vehicle.of_kind(kind);
    let clearance_m = match kind {
        VehicleKind::Ground => 1.0,
        _ => stock.airspace.obstacle_clearance_m,
    };
    [
        ("vehicle.autopilot", json!(vehicle.autopilot)),
        ("vehicle.speed_mps", json!(vehicle.speed_mps)),
        ("vehicle.endurance_s", json!(vehicle.endurance_s)),
        ("airspace.obstacle_clearance_m", json!(clearance_m)),
    ]
}

impl Settings {
    /// The kind whose rules the job follows: a wing's, if there is one among multirotors.
    pub(crate) fn kind(&self) -> VehicleKind {
        let common = self.vehicle.steering.kind;
        let own = self.uavs.values().filter_map(|it| it.kind);
        let mut wings = own.filter(|it| it.is_wing() && !common.is_steered());
        wings.next().unwrap_or(common)
    }

    pub(crate) fn kind_of(&self, id: &str) -> VehicleKind {
        let own = self.uavs.get(id).and_then(|it| it.kind);
        own.unwrap_or(self.vehicle.steering.kind)
    }

    pub(crate) fn is_on_ground(&self) -> bool {
        self.kind() == VehicleKind::Ground
    }

    /// The keys that have no default are checked by [`Self::check_kind`], since parameters are set one at a time.
    pub(super) fn implement(&self) -> Option<Implement> {
        let keys = self.implement;
        self.is_on_ground().then(|| Implement {
            width_m: keys.width_m.unwrap_or(1.0),
            switch: Pump {
                actuator: 1,
                servo: keys.servo.unwrap_or(9),
                off_us: keys.servo_off_us.unwrap_or(1000),
                full_us: keys.servo_on_us.unwrap_or(2000),
                rangefinder: false,
            },
            capacity_m2: keys.capacity_ha.map_or(f64::INFINITY, |it| it * 1e4),
        })
    }

    pub(crate) fn wing_of(&self, id: &str) -> Wing {
        Wing::new(&self.vehicle_of(id), self.wind)
    }

    /// Refuses what this kind of vehicle cannot do, and keys that belong to another kind.
    pub(crate) fn check_kind(&self, field: &Field, fleet: &[&String]) -> Result<()> {
        let (kind, keys) = (self.kind(), self.vehicle.steering);
        let (is_ground, is_steered) = (self.is_on_ground(), kind.is_steered());
        let has_sites = !field.sites.is_empty() || self.crew.stops_at_edges;
        let misfits = [
            (
                "vehicle.min_turn_radius_m",
                keys.min_turn_radius_m.is_some() && !is_steered,
            ),
            (
                "vehicle.run_in_m",
                keys.run_in_m.is_some() && !kind.is_wing(),
            ),
            (
                "vehicle.runway_deg",
                keys.runway_deg.is_some() && !kind.is_wing(),
            ),
            ("vehicle.width_m", keys.width_m.is_some() && !is_ground),
            (
                "vehicle.edge_clearance_m",
                keys.edge_clearance_m.is_some() && !is_ground,
            ),
            (
                "vehicle.reverses",
                keys.reverses == Some(true) && !is_ground,
            ),
            (
                "the implement section",
                self.implement != ImplementKeys::default() && !is_ground,
            ),
            (
                "spraying, spreading or a prescription",
                self.is_spraying() && is_steered,
            ),
            ("an elevation model", field.terrain.is_some() && is_steered),
            ("sensitive ground", !field.sensitive.is_empty() && is_ground),
            ("a file of rows", !field.rows.is_empty() && is_steered),
            (
                "the rows section",
                self.rows != crate::payload::RowKeys::default() && is_steered,
            ),
            ("crew.day_s", self.crew.day_s.is_some() && is_steered),
            ("cross_hatch", self.cross_hatch && is_steered),
            ("margin_m", self.margin_m > 0.0 && is_ground),
            ("a day of several launch sites", has_sites && is_steered),
            (
                "crew.batteries",
                self.crew.batteries.is_some() && is_steered,
            ),
            ("crew.range_m", self.crew.range_m.is_some() && is_steered),
        ];
        let name = kind.name();
        if let Some((what, _)) = misfits.iter().find(|it| it.1) {
            refuse!(
                Settings,
                "{what} cannot be used where vehicle.kind is {name}"
            );
        }
        let is_odd = |id: &&&String| (self.kind_of(id) == VehicleKind::Ground) != is_ground;
        if let Some(id) = fleet.iter().find(is_odd) {
            refuse!(
                Settings,
                "ground machines and aircraft cannot share a job: unset uavs.{id}.kind, and give the kind as vehicle.kind"
            );
        }
        for id in fleet.iter().filter(|id| self.kind_of(id).is_steered()) {
            if self.vehicle_of(id).autopilot != Autopilot::Ardupilot {
                refuse!(
                    Settings,
                    "missions for the vehicle.kind {name} are made only for ArduPilot, which {id} does not have: set vehicle.autopilot to ardupilot"
                );
            }
            if !is_ground {
                self.check_wing(id)?;
            }
        }
        if is_ground {
            self.check_machines(fleet.len())?;
        }
        Ok(())
    }

    fn check_machines(&self, count: usize) -> Result<()> {
        let (keys, tool) = (self.vehicle.steering, self.implement);
        let needed = [
            ("vehicle.width_m", keys.width_m),
            ("vehicle.min_turn_radius_m", keys.min_turn_radius_m),
            ("implement.width_m", tool.width_m),
        ];
        let missing = Vec::from_iter(needed.iter().filter(|it| it.1.is_none()).map(|it| it.0));
        let harvests = tool.harvests == Some(true);
        let through = tool.lane_through;
        let fault = if !missing.is_empty() {
            &format!("a ground machine needs {}", missing.join(", "))
        } else if keys
            .min_turn_radius_m
            .is_some_and(|it| it > 0.0 && it < TIGHTEST_MACHINE_M)
        {
            &format!(
                "vehicle.min_turn_radius_m must be 0 for a skid steer, or else at least {TIGHTEST_MACHINE_M}"
            )
        } else if !self.payload().effector().is_sound() {
            "implement.servo_off_us and implement.servo_on_us must differ"
        } else if through != Place::default()
            && (through.position().is_none() || self.sweep_angle_deg.is_none())
        {
            "implement.lane_through needs both lat and lon, and sweep_angle_deg"
        } else if harvests && tool.headlands == Some(Headlands::Last) {
            "a harvester cuts its headlands first: unset implement.headlands"
        } else if harvests && tool.width_m < keys.width_m {
            "a harvester that is wider than its header would drive on the crop: check vehicle.width_m and implement.width_m"
        } else if harvests && count > 1 {
            "harvesters cannot share a field yet: plan for one"
        } else {
            return Ok(());
        };
        refuse!(Settings, "{fault}")
    }

    fn check_wing(&self, id: &str) -> Result<()> {
        let wing = self.wing_of(id);
        if wing.radius_m(0.0) < TIGHTEST_WING_M {
            refuse!(
                Settings,
                "no wing turns on less than {TIGHTEST_WING_M} m: check vehicle.min_turn_radius_m and vehicle.speed_mps"
            );
        }
        if self.wind.speed_mps > STRONGEST_WIND * wing.airspeed_mps {
            refuse!(
                Infeasible,
                "{id} cannot survey in a wind of {} m/s, which is more than half its airspeed",
                self.wind.speed_mps
            );
        }
        if !wing.is_vtol && self.vehicle.steering.runway_deg.is_none() {
            refuse!(
                Settings,
                "a fixed wing needs vehicle.runway_deg, the bearing on which it takes off and lands"
            );
        }
        Ok(())
    }
}
