//! The one configuration schema, shared by the command line and the node's parameters.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::crew::Crew;
use super::natural_order;
use super::record::RecordKeys;
use super::spray::{SprayKeys, SpreadKeys};
use super::steered::ImplementKeys;
use crate::Result;
use crate::error::refuse;
use crate::firmware::item_prices;
use crate::geometry::LatLon;
use crate::limits::MAX_UAVS;
use crate::payload::{Camera, Imaging, Overlap, Payload, RowKeys, WorkProfile};
use crate::vehicle::{
    Autopilot, DjiModel, FlightModel, MotionKind, TuningKeys, Vehicle, VehicleKind, Wind,
};

const DEFAULT_ALTITUDE_M: f64 = 60.0;
/// Any lower, the default camera could not keep up with a wing.
const WING_ALTITUDE_M: f64 = 100.0;
const DEFAULT_TOLERANCE_M: f64 = 4.0;
const SMALLEST_CELL_M: f64 = 0.5;

/// Everything that can be configured. `docs/configuration.md` lists the keys.
///
/// ```
/// use field_coverage::Settings;
///
/// let settings = Settings::default().with([("altitude_m", 50.0), ("overlap.side", 0.6)])?;
/// assert!(settings.with([("overlap.side", 1.0)]).is_err());
/// # Ok::<(), field_coverage::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub(crate) planner: PlannerKind,
    pub(crate) effort: f64,
    pub(crate) sweep_angle_deg: Option<f64>,
    pub(crate) cross_hatch: bool,
    pub(crate) margin_m: f64,
    pub(crate) altitude_m: Option<f64>,
    pub(crate) gsd_cm: Option<f64>,
    pub(crate) camera: Camera,
    pub(crate) overlap: Overlap,
    pub(crate) vehicle: Vehicle,
    pub(crate) airspace: AirspaceRules,
    pub(crate) terrain: TerrainRules,
    pub(crate) wind: Wind,
    pub(crate) spray: SprayKeys,
    pub(crate) spread: SpreadKeys,
    pub(crate) rows: RowKeys,
    pub(crate) implement: ImplementKeys,
    pub(crate) crew: Crew,
    pub(crate) record: RecordKeys,
    pub(crate) uavs: BTreeMap<String, UavSettings>,
    pub(crate) origin: Place,
    pub(crate) mission: MissionRules,
    pub(crate) frame_id: String,
    pub(crate) field_file: String,
    pub(crate) field_feature: String,
    pub(crate) field_crs: String,
    pub(crate) field_axes: String,
    pub(crate) field_encoding: String,
    pub(crate) no_fly_file: String,
    pub(crate) geofence_file: String,
    pub(crate) obstacle_file: String,
    pub(crate) sensitive_file: String,
    pub(crate) site_file: String,
    pub(crate) spot_file: String,
    pub(crate) row_file: String,
    pub(crate) dem_file: String,
    pub(crate) dem_crs: String,
    pub(crate) dem_unit: String,
    pub(crate) prescription_file: String,
    pub(crate) prescription_column: String,
    pub(crate) prescription_unit: String,
    pub(crate) prescription_rates: String,
    pub(crate) prescription_default_rate: Option<f64>,
    pub(crate) prescription_percent: f64,
    pub(crate) state_file: String,
    pub(crate) output_dir: String,
    pub(crate) use_sim_time: bool,
    pub(crate) console: ConsoleKeys,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PlannerKind {
    MinTime,
    Trapezoid,
    Wavefront,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Holes {
    Avoid,
    Overfly,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AirspaceRules {
    pub holes: Holes,
    pub clearance_m: f64,
    pub obstacle_clearance_m: f64,
    /// 0 switches separation off.
    pub separation_m: f64,
    pub vertical_separation_m: f64,
    pub timing_margin_s: f64,
    pub ceiling_m: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MissionRules {
    pub auto_replan: bool,
    pub silence_s: f64,
    pub replan_on_silence: bool,
    pub photo_feedback: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TerrainRules {
    tolerance_m: Option<f64>,
}

/// Whether the planner's node serves the console, and what that may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ConsoleKeys {
    pub port: Option<u16>,
    pub allow_commands: bool,
}

/// A position whose halves may be set one at a time, as `ros2 param set` does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Place {
    pub lat: Option<f64>,
    pub lon: Option<f64>,
}

/// One UAV's home, its telemetry topics, and where it differs from `vehicle`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct UavSettings {
    pub home: Place,
    pub fix_topic: String,
    pub battery_topic: String,
    pub motion: Option<MotionKind>,
    pub speed_mps: Option<f64>,
    pub turn_rate_dps: Option<f64>,
    #[serde(flatten)]
    pub tuning: TuningKeys,
    pub endurance_s: Option<f64>,
    pub endurance_full_s: Option<f64>,
    pub reserve: Option<f64>,
    pub swap_s: Option<f64>,
    pub max_mission_items: Option<u32>,
    pub autopilot: Option<Autopilot>,
    pub dji_model: Option<DjiModel>,
    pub kind: Option<VehicleKind>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            planner: PlannerKind::MinTime,
            effort: 1.0,
            sweep_angle_deg: None,
            cross_hatch: false,
            margin_m: 0.0,
            altitude_m: None,
            gsd_cm: None,
            camera: Camera::default(),
            overlap: Overlap::default(),
            vehicle: Vehicle::default(),
            airspace: AirspaceRules::default(),
            terrain: TerrainRules::default(),
            wind: Wind::default(),
            spray: SprayKeys::default(),
            spread: SpreadKeys::default(),
            rows: RowKeys::default(),
            implement: ImplementKeys::default(),
            crew: Crew::default(),
            record: RecordKeys::default(),
            uavs: BTreeMap::new(),
            origin: Place::default(),
            mission: MissionRules::default(),
            frame_id: "map".into(),
            field_file: String::new(),
            field_feature: String::new(),
            field_crs: String::new(),
            field_axes: String::new(),
            field_encoding: String::new(),
            no_fly_file: String::new(),
            geofence_file: String::new(),
            obstacle_file: String::new(),
            sensitive_file: String::new(),
            site_file: String::new(),
            spot_file: String::new(),
            row_file: String::new(),
            dem_file: String::new(),
            dem_crs: String::new(),
            dem_unit: String::new(),
            prescription_file: String::new(),
            prescription_column: String::new(),
            prescription_unit: String::new(),
            prescription_rates: String::new(),
            prescription_default_rate: None,
            prescription_percent: 100.0,
            state_file: String::new(),
            output_dir: String::new(),
            use_sim_time: false,
            console: ConsoleKeys::default(),
        }
    }
}

impl Default for AirspaceRules {
    fn default() -> Self {
        Self {
            holes: Holes::Avoid,
            clearance_m: 2.0,
            obstacle_clearance_m: 10.0,
            separation_m: 10.0,
            vertical_separation_m: 5.0,
            timing_margin_s: 60.0,
            ceiling_m: 120.0,
        }
    }
}

impl Default for MissionRules {
    fn default() -> Self {
        Self {
            auto_replan: true,
            silence_s: 10.0,
            replan_on_silence: false,
            photo_feedback: false,
        }
    }
}

impl Place {
    pub fn position(self) -> Option<LatLon> {
        Some(LatLon::new(self.lat?, self.lon?))
    }
}

impl Settings {
    /// These settings for a fleet of this size: the first UAVs that are configured, then `uav1`, `uav2` and so on.
    pub fn with_fleet(&self, count: usize) -> Result<Self> {
        if count == 0 {
            refuse!(Fleet, "a fleet needs at least one UAV");
        }
        if count > MAX_UAVS {
            refuse!(
                TooLarge,
                "the fleet has {count} UAVs; the limit is {MAX_UAVS}"
            );
        }
        let spares = (1..)
            .map(|number| format!("uav{number}"))
            .filter(|id| !self.uavs.contains_key(id));
        let ids = self
            .uav_ids()
            .into_iter()
            .map(str::to_owned)
            .chain(spares)
            .take(count);
        let uavs = ids
            .map(|id| (id.clone(), self.uavs.get(&id).cloned().unwrap_or_default()))
            .collect();
        let settings = Self {
            uavs,
            ..self.clone()
        };
        // The fleet decides the camera, and that the height.
        settings.check_together()?;
        Ok(settings)
    }

    /// The configured UAVs, with `uav2` before `uav10`.
    pub fn uav_ids(&self) -> Vec<&str> {
        let mut ids: Vec<&str> = self.uavs.keys().map(String::as_str).collect();
        ids.sort_by_key(|id| natural_order(id));
        ids
    }

    pub(crate) fn imaging(&self) -> Imaging {
        let camera = self.fleet_camera();
        let for_resolution_m = self.gsd_cm.map(|gsd_cm| camera.altitude_for_m(gsd_cm));
        let altitude_m =
            self.altitude_m
                .or(for_resolution_m)
                .unwrap_or(match self.kind().is_wing() {
                    true => WING_ALTITUDE_M,
                    false => DEFAULT_ALTITUDE_M,
                });
        camera.imaging(altitude_m, self.overlap)
    }

    /// The height of the work: above the ground where there is an elevation model, and else above home.
    pub(crate) fn work_altitude_m(&self) -> f64 {
        self.work_profile().altitude_m
    }

    /// How much higher the work may be over hills.
    pub(crate) fn tolerance_m(&self) -> f64 {
        let altitude_m = self.work_altitude_m();
        let usual_m = (altitude_m / 3.0).clamp(0.5, DEFAULT_TOLERANCE_M);
        (self.terrain.tolerance_m.unwrap_or(usual_m)).min(self.airspace.ceiling_m - altitude_m)
    }

    /// The one place that chooses the payload.
    pub(crate) fn payload(&self) -> Arc<dyn Payload> {
        if let Some(implement) = self.implement() {
            return Arc::new(implement);
        }
        match self.sprayer() {
            Some(sprayer) => Arc::new(sprayer),
            None => Arc::new(self.imaging()),
        }
    }

    pub(crate) fn work_profile(&self) -> WorkProfile {
        self.payload().profile()
    }

    /// How this UAV flies the job: no faster than its payload allows.
    pub(crate) fn model_of(&self, id: &str) -> FlightModel {
        let payload = self.payload();
        let model = FlightModel::carrying(self.vehicle_of(id), &payload.profile(), self.wind);
        let prices = item_prices(&model, payload.effector());
        model.with_item_prices(prices)
    }

    /// The vehicle as configured for this UAV, before the camera limits its speed.
    pub(crate) fn vehicle_of(&self, id: &str) -> Vehicle {
        let common = self.vehicle;
        let Some(own) = self.uavs.get(id) else {
            return common;
        };
        let common = own.kind.map_or(common, |kind| common.of_kind(kind));
        Vehicle {
            motion: own.motion.unwrap_or(common.motion),
            speed_mps: own.speed_mps.unwrap_or(common.speed_mps),
            turn_rate_dps: own.turn_rate_dps.unwrap_or(common.turn_rate_dps),
            tuning: own.tuning.or(common.tuning),
            endurance_s: own.endurance_s.unwrap_or(common.endurance_s),
            endurance_full_s: own.endurance_full_s.or(common.endurance_full_s),
            reserve: own.reserve.unwrap_or(common.reserve),
            swap_s: own.swap_s.unwrap_or(common.swap_s),
            max_mission_items: own.max_mission_items.unwrap_or(common.max_mission_items),
            autopilot: own.autopilot.unwrap_or(common.autopilot),
            dji_model: own.dji_model.or(common.dji_model),
            steering: common.steering,
        }
    }

    /// Whether lanes laid under the other settings suit these.
    pub(crate) fn lays_lanes_like(&self, other: &Self) -> bool {
        let lanes = |settings: &Self| {
            (
                settings.planner,
                settings.sweep_angle_deg,
                settings.cross_hatch,
                settings.margin_m,
                settings.rows,
                settings.imaging(),
                (
                    settings.kind(),
                    settings.vehicle.steering,
                    settings.implement,
                ),
                settings
                    .sprayer()
                    .map(|sprayer| (sprayer.swath_m, sprayer.buffer_m)),
            )
        };
        lanes(self) == lanes(other)
    }

    /// Whether the two differ only in what no plan depends on, such as files and topics.
    pub(crate) fn plans_like(&self, other: &Self) -> bool {
        // A value that is set to its stock one changes nothing.
        let flight = |vehicle: Vehicle| {
            let tuning = TuningKeys::default();
            (vehicle.tuning(), Vehicle { tuning, ..vehicle })
        };
        let fleet = |settings: &Self| -> Vec<_> {
            let uavs = settings.uavs.iter();
            uavs.map(|(id, uav)| (id.clone(), uav.home, flight(settings.vehicle_of(id))))
                .collect()
        };
        let rules = |settings: &Self| {
            (
                settings.effort,
                flight(settings.vehicle),
                settings.airspace,
                settings.origin,
                settings.terrain,
                settings.wind.velocity_mps(),
                settings.spray,
                settings.spread,
                settings.crew,
            )
        };
        self.lays_lanes_like(other) && rules(self) == rules(other) && fleet(self) == fleet(other)
    }

    /// These settings as a release that knew only the paper's motion took them.
    pub(crate) fn with_paper_motion(&self) -> Self {
        let mut settings = self.clone();
        settings.vehicle.motion = MotionKind::Paper;
        settings.uavs.values_mut().for_each(|uav| uav.motion = None);
        settings
    }

    /// Refuses half a position. It is allowed until now, since parameters are set one at a time.
    pub(crate) fn check_places(&self) -> Result<()> {
        let homes = self
            .uavs
            .iter()
            .map(|(id, uav)| (format!("uavs.{id}.home"), uav.home));
        let mut places = homes.chain([("origin".to_owned(), self.origin)]);
        if let Some((key, _)) = places.find(|(_, place)| place.lat.is_some() != place.lon.is_some())
        {
            refuse!(Settings, "{key} needs both lat and lon");
        }
        Ok(())
    }

    /// Checks what no single key can: that the values make sense together.
    pub(super) fn check_together(&self) -> Result<()> {
        let own = self.uavs.keys().map(|id| self.vehicle_of(id));
        let mut vehicles = own.chain(self.uavs.is_empty().then_some(self.vehicle));
        self.record.check()?;
        if (vehicles.clone()).any(|it| {
            it.endurance_full_s
                .is_some_and(|full_s| full_s > it.endurance_s)
        }) {
            refuse!(
                Settings,
                "vehicle.endurance_full_s is longer than vehicle.endurance_s, which is that with an empty tank"
            );
        }
        if vehicles.any(|vehicle| vehicle.autopilot == Autopilot::Dji && vehicle.dji().is_none()) {
            refuse!(
                Settings,
                "the autopilot dji needs vehicle.dji_model, or each UAV's own: one of {}",
                DjiModel::NAMES.join(", ")
            );
        }
        let camera = &self.camera;
        if camera.focal_length_mm.is_some() != camera.sensor_width_mm.is_some() {
            refuse!(
                Settings,
                "camera.focal_length_mm and camera.sensor_width_mm go together"
            );
        }
        if self.uavs.len() > MAX_UAVS {
            refuse!(
                TooLarge,
                "{} UAVs are configured; the limit is {MAX_UAVS}",
                self.uavs.len()
            );
        }
        if self.is_on_ground() {
            return Ok(());
        }
        let WorkProfile {
            altitude_m, cell, ..
        } = self.work_profile();
        let ceiling_m = self.airspace.ceiling_m;
        if !(1.0..=ceiling_m).contains(&altitude_m) {
            let key = if self.gsd_cm.is_some() {
                "gsd_cm"
            } else {
                "altitude_m"
            };
            refuse!(
                Settings,
                "{key} gives an altitude of {altitude_m:.1} m; it must be from 1 m to airspace.ceiling_m, {ceiling_m} m"
            );
        }
        if cell.width_m.min(cell.step_m()) < SMALLEST_CELL_M {
            refuse!(
                Settings,
                "lanes would be {:.2} m and photos {:.2} m apart, under {SMALLEST_CELL_M} m: raise altitude_m or lower the overlap",
                cell.width_m,
                cell.length_m
            );
        }
        Ok(())
    }
}
