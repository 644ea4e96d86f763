//! Compares a vehicle's parameters with what its sortie was planned for, and with what its payload needs.

use super::UploadJob;
use super::parameters::{CM, Values};
use crate::geometry::Frame;
use crate::vehicle::Tuning;
use crate::{Autopilot, VehicleKind};

/// A smaller share changes no flight's time by much.
const SAME_WITHIN: f64 = 0.02;
/// `TRIG_MODE`: by distance, when the mission asks.
const TRIGGER_ON_COMMAND: f64 = 4.0;
/// The value of `SERVOn_FUNCTION` at which ArduPilot obeys `DO_SET_SERVO` and nothing else drives the output.
const FREE_SERVO: f64 = 0.0;
/// The bits of `FENCE_TYPE`.
const CEILING: u32 = 1;
const CIRCLE: u32 = 2;
const POLYGONS: u32 = 4;

/// A parameter, its unit in SI, the key that tells the planner of it, and the planned value.
type Tuned = (&'static str, f64, &'static str, fn(&Tuning) -> f64);

#[rustfmt::skip]
const PX4_TUNED: [Tuned; 7] = [
    ("MPC_ACC_HOR", 1.0, "accel_mps2", |it| it.accel_mps2),
    ("MPC_JERK_AUTO", 1.0, "jerk_mps3", |it| it.jerk_mps3),
    ("MPC_XY_TRAJ_P", 1.0, "corner_gain", |it| it.corner_gain),
    ("MPC_Z_V_AUTO_UP", 1.0, "climb_rate_mps", |it| it.climb_rate_mps),
    ("MPC_Z_V_AUTO_DN", 1.0, "descent_rate_mps", |it| it.descent_rate_mps),
    ("MPC_LAND_SPEED", 1.0, "land_rate_mps", |it| it.land_rate_mps),
    ("MPC_LAND_ALT1", 1.0, "land_height_m", |it| it.land_height_m),
];
#[rustfmt::skip]
const ARDUPILOT_TUNED: [Tuned; 7] = [
    ("WPNAV_ACCEL", CM, "accel_mps2", |it| it.accel_mps2),
    ("WPNAV_JERK", 1.0, "jerk_mps3", |it| it.jerk_mps3),
    ("WPNAV_RADIUS", CM, "acceptance_radius_m", |it| it.acceptance_radius_m),
    ("WPNAV_SPEED_UP", CM, "climb_rate_mps", |it| it.climb_rate_mps),
    ("WPNAV_SPEED_DN", CM, "descent_rate_mps", |it| it.descent_rate_mps),
    ("LAND_SPEED", CM, "land_rate_mps", |it| it.land_rate_mps),
    ("LAND_ALT_LOW", CM, "land_height_m", |it| it.land_height_m),
];
const PX4_NEEDED: [&str; 5] = [
    "MPC_XY_VEL_MAX",
    "MPC_Z_VEL_MAX_DN",
    "GF_ACTION",
    "GF_MAX_HOR_DIST",
    "GF_MAX_VER_DIST",
];
const ARDUPILOT_NEEDED: [&str; 5] = [
    "LAND_SPEED_HIGH",
    "FENCE_ENABLE",
    "FENCE_TYPE",
    "FENCE_RADIUS",
    "FENCE_ALT_MAX",
];
const ROVER_NEEDED: [&str; 5] = [
    "FS_ACTION",
    "FENCE_ACTION",
    "FENCE_ENABLE",
    "FENCE_TYPE",
    "FENCE_RADIUS",
];
const PLANE_NEEDED: [&str; 4] = [
    "FENCE_ENABLE",
    "FENCE_TYPE",
    "FENCE_RADIUS",
    "FENCE_ALT_MAX",
];
/// The value of a rover's `FS_ACTION` and `FENCE_ACTION` that stops it where it is.
const HOLD: f64 = 2.0;

pub fn names(job: &UploadJob, autopilot: Autopilot) -> Vec<String> {
    let (tuned, needed) = lists(job, autopilot);
    let fixed = tuned.iter().map(|(name, ..)| name).chain(needed);
    let payload = payload_needs(job, autopilot).into_iter().map(|need| need.0);
    fixed.map(|&name| name.into()).chain(payload).collect()
}

/// A parameter, its wrong values, and what comes of those.
type Need = (String, fn(f64) -> bool, &'static str);

/// On PX4 any output may carry the pump's actuator set, so no one parameter tells.
fn payload_needs(job: &UploadJob, autopilot: Autopilot) -> Vec<Need> {
    let need = |name: &str, is_wrong: fn(f64) -> bool, clause| (name.to_owned(), is_wrong, clause);
    match (autopilot, job.effector.output()) {
        (Autopilot::Px4, None) => vec![need(
            "TRIG_MODE",
            |mode| mode != TRIGGER_ON_COMMAND,
            "and the mission's photos need 4",
        )],
        (Autopilot::Ardupilot, None) => vec![
            need("CAM1_TYPE", |kind| kind == 0.0, "so it takes no photo"),
            need(
                "CAM_AUTO_ONLY",
                |is_set| is_set != 0.0,
                "so a hold in mid-lane loses photos unless you replan",
            ),
        ],
        (Autopilot::Ardupilot, Some(pump)) => {
            let servo = format!("SERVO{}_FUNCTION", pump.servo);
            vec![need(
                &servo,
                |function| function != FREE_SERVO,
                "and the mission's pump needs 0",
            )]
        }
        _ => Vec::new(),
    }
}

fn lists(job: &UploadJob, autopilot: Autopilot) -> (&'static [Tuned], &'static [&'static str]) {
    match autopilot {
        _ if job.uav.kind == VehicleKind::Ground => (&[], &ROVER_NEEDED),
        _ if job.uav.kind.is_wing() => (&[], &PLANE_NEEDED),
        Autopilot::Px4 => (&PX4_TUNED, &PX4_NEEDED),
        Autopilot::Ardupilot => (&ARDUPILOT_TUNED, &ARDUPILOT_NEEDED),
        Autopilot::Dji => (&[], &[]),
    }
}

pub fn warnings(job: &UploadJob, autopilot: Autopilot, values: &Values) -> Vec<String> {
    let check = Check { job, values };
    let needs = payload_needs(job, autopilot).into_iter();
    let mut warnings: Vec<_> = needs
        .map(|(name, is_wrong, clause)| check.flag(&name, is_wrong, clause))
        .collect();
    warnings.extend(match autopilot {
        Autopilot::Px4 => check.px4(),
        Autopilot::Ardupilot => check.ardupilot(),
        Autopilot::Dji => Vec::new(),
    });
    warnings.extend(
        lists(job, autopilot)
            .0
            .iter()
            .map(|&tuned| check.tuned(tuned)),
    );
    let mut unread = names(job, autopilot);
    unread.retain(|name| !values.contains_key(name));
    let unread = (!unread.is_empty())
        .then(|| format!("{} could not be read: check by hand", unread.join(", ")));
    warnings.into_iter().flatten().chain(unread).collect()
}

struct Check<'a> {
    job: &'a UploadJob,
    values: &'a Values,
}

impl Check<'_> {
    fn px4(&self) -> Vec<Option<String>> {
        let (speed_mps, descent_mps) = (self.job.uav.speed_mps, self.job.tuning.descent_rate_mps);
        let is_under = |planned: f64| move |own: f64| own < planned * (1.0 - SAME_WITHIN);
        let mut warnings = vec![
            self.flag(
                "MPC_XY_VEL_MAX",
                is_under(speed_mps),
                &format!("under the planned {speed_mps:.1} m/s: set vehicle.max_speed_mps"),
            ),
            self.flag(
                "MPC_Z_VEL_MAX_DN",
                is_under(descent_mps),
                &format!("under the planned {descent_mps:.1} m/s: set vehicle.descent_rate_mps"),
            ),
            self.unenforced("GF_ACTION", |action| action <= 1.0),
        ];
        if self.number("GF_ACTION") != Some(0.0) {
            warnings.extend([
                self.circle("GF_MAX_HOR_DIST"),
                self.ceiling("GF_MAX_VER_DIST"),
            ]);
        }
        warnings
    }

    fn ardupilot(&self) -> Vec<Option<String>> {
        let mut warnings = vec![
            self.unenforced("FENCE_ENABLE", |is_set| is_set == 0.0),
            self.unenforced("FENCE_TYPE", |bits| bits as u32 & POLYGONS == 0),
        ];
        let value = |name| self.number(name).unwrap_or(0.0);
        let advice = "so it may drive home across the field: set it to 2, which holds";
        warnings.push(self.flag("FS_ACTION", |action| action != HOLD, advice));
        let is_fenced = value("FENCE_ENABLE") != 0.0;
        warnings.push(self.flag("FENCE_ACTION", |action| is_fenced && action != HOLD, advice));
        if value("LAND_SPEED_HIGH") > 0.0 {
            let planned = |it: &Tuning| it.descent_rate_mps;
            warnings.push(self.tuned(("LAND_SPEED_HIGH", CM, "descent_rate_mps", planned)));
        }
        let is_enforced =
            |bit| value("FENCE_ENABLE") != 0.0 && value("FENCE_TYPE") as u32 & bit != 0;
        let advised = |warning| format!("{warning}: raise it, or set FENCE_TYPE to {POLYGONS}");
        warnings.extend(is_enforced(CIRCLE).then(|| self.circle("FENCE_RADIUS").map(advised)));
        warnings.extend(is_enforced(CEILING).then(|| self.ceiling("FENCE_ALT_MAX").map(advised)));
        warnings
    }

    fn tuned(&self, (name, unit, key, planned): Tuned) -> Option<String> {
        let value = self.values.get(name)?;
        let unit = value.unit(unit);
        let (own, planned) = (value.number * unit, planned(&self.job.tuning));
        let advice = format!(
            "but the flight is timed for {}: set vehicle.{key} to {}",
            (planned / unit) as f32,
            own as f32
        );
        let differs = planned > 0.0 && (own - planned).abs() > SAME_WITHIN * planned;
        self.flag(name, |_| differs, &advice)
    }

    fn unenforced(&self, name: &str, is_off: fn(f64) -> bool) -> Option<String> {
        let has_fence = !self.job.fence().is_empty();
        self.flag(
            name,
            |value| has_fence && is_off(value),
            "so the fence does not stop it",
        )
    }

    fn circle(&self, name: &str) -> Option<String> {
        let home = Frame::new(self.job.uav.pad_of(&self.job.sortie));
        let waypoints = self.job.sortie.waypoints.iter();
        let distances_m = waypoints.map(|at| home.distance_m(at.position()));
        self.limit(name, distances_m.fold(0.0, f64::max), "from")
    }

    fn ceiling(&self, name: &str) -> Option<String> {
        let heights_m = self.job.sortie.waypoints.iter().map(|at| at.alt_m);
        self.limit(name, heights_m.fold(0.0, f64::max), "above")
    }

    /// 0 is no limit.
    fn limit(&self, name: &str, reach_m: f64, way: &str) -> Option<String> {
        let breach = format!("and the sortie goes {reach_m:.0} m {way} home");
        self.flag(name, |limit_m| limit_m > 0.0 && limit_m <= reach_m, &breach)
    }

    fn flag(&self, name: &str, is_wrong: impl Fn(f64) -> bool, clause: &str) -> Option<String> {
        let value = self.values.get(name)?;
        is_wrong(value.number).then(|| format!("{value}, {clause}"))
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.values.get(name).map(|value| value.number)
    }
}
