//! The audit of each UAV's own flight: its times, its battery, its turns and its heights.

use field_coverage::{LatLon, Plan, Sortie, UavPlan, Waypoint};
use geo::{Distance, Euclidean};
use serde_json::Value;

use crate::audit::{Elevation, SLACK_M, project, setting};

/// Times are rounded to the millisecond, and positions to about a centimetre.
const SLACK_S: f64 = 0.01;

fn vehicle_key(plan: &Plan, uav: &UavPlan, key: &str) -> Value {
    let own = Some(setting(plan, &format!("uavs.{}.{key}", uav.id))).filter(|own| !own.is_null());
    own.unwrap_or_else(|| setting(plan, &format!("vehicle.{key}")))
}

fn apart_m(plan: &Plan, one: LatLon, other: LatLon) -> f64 {
    Euclidean.distance(project(plan, one), project(plan, other))
}

/// The seconds of its reserve that the plan admits this UAV will use.
fn admitted_s(plan: &Plan, uav: &UavPlan) -> f64 {
    let seconds = |warning: &String| {
        let rest = warning.strip_prefix(&format!("{} uses ", uav.id))?;
        rest.split_once(" s of its reserve")?.0.parse::<f64>().ok()
    };
    plan.warnings
        .iter()
        .find_map(seconds)
        .map_or(0.0, |rounded_s| rounded_s + 0.5)
}

pub fn audit_timeline(plan: &Plan, uav: &UavPlan) {
    let vehicle = |key: &str| vehicle_key(plan, uav, key).as_f64().unwrap();
    let (endurance_s, climb_mps, mut free_s) = (
        vehicle("endurance_s"),
        vehicle("climb_rate_mps"),
        plan.start_s,
    );
    for sortie in &uav.sorties {
        let (first, last) = (
            sortie.waypoints[0],
            sortie.waypoints[sortie.waypoints.len() - 1],
        );
        let index = plan.uavs.iter().position(|it| it.id == uav.id).unwrap();
        let pad = sortie
            .site
            .map_or(uav.home, |site| plan.stops[site].pads[index]);
        let is_home = |at: Waypoint| at.alt_m == 0.0 && apart_m(plan, at.position(), pad) < SLACK_M;
        assert!(is_home(last), "it does not land at home");
        assert!(
            sortie.starts_airborne() || is_home(first),
            "it does not take off at home"
        );
        assert!(sortie.start_s() >= free_s - SLACK_S && sortie.end_s() <= plan.makespan_s);
        free_s = sortie.end_s() + vehicle("swap_s");
        let (charge, admitted_s) = match sortie.starts_airborne() {
            true => (uav.battery, admitted_s(plan, uav)),
            false => (1.0, 0.0),
        };
        let usable_s = endurance_s * (charge - vehicle("reserve")) + admitted_s;
        assert!(
            endurance_s == 0.0 || sortie.end_s() - sortie.start_s() <= usable_s,
            "the battery runs out"
        );
        for [from, to] in sortie.waypoints.array_windows() {
            let length_m = apart_m(plan, from.position(), to.position());
            let needed_s =
                (length_m / uav.speed_mps).max((from.alt_m - to.alt_m).abs() / climb_mps);
            assert!(
                from.depart_s >= from.arrive_s && to.arrive_s - from.depart_s >= needed_s - SLACK_S,
                "a leg is too fast"
            );
            assert!(
                !from.survey || length_m >= 1.0 || from.mid_leg || to.mid_leg,
                "a leg of work is too short"
            );
        }
    }
}

/// No corner takes less than its motion must lose there.
pub fn audit_turns(plan: &Plan, uav: &UavPlan, sortie: &Sortie) {
    let key = |key: &str| vehicle_key(plan, uav, key);
    let (motion, turn_rate_dps) = (key("motion"), key("turn_rate_dps").as_f64().unwrap());
    // No stock autopilot brakes harder.
    let accel_mps2 = key("accel_mps2").as_f64().unwrap_or(4.0);
    for [before, at, after] in sortie.waypoints.array_windows() {
        let [inward, outward] = [[before, at], [at, after]]
            .map(|[from, to]| project(plan, to.position()) - project(plan, from.position()));
        let shorter_m = inward.x.hypot(inward.y).min(outward.x.hypot(outward.y));
        let turn_rad = (inward.x * outward.y - inward.y * outward.x)
            .atan2(inward.x * outward.x + inward.y * outward.y)
            .abs();
        let ramp_s = uav.speed_mps / accel_mps2;
        let is_at_speed =
            shorter_m > 2.0 * ramp_s * uav.speed_mps && before.speed_mps + at.speed_mps == 0.0;
        let least_s = match motion.as_str().unwrap() {
            _ if shorter_m < 1.0 => 0.0,
            "paper" => (turn_rad - SLACK_M / shorter_m).to_degrees() / turn_rate_dps,
            _ if !is_at_speed => 0.0,
            "stop" => ramp_s,
            // It may cut the corner, but must still shed its speed along the first leg.
            _ if turn_rad > 1.5 => ramp_s / 4.0,
            _ => 0.0,
        };
        let stay_s = at.depart_s - at.arrive_s - at.wait_s;
        assert!(
            stay_s >= least_s - SLACK_S,
            "a turn of {turn_rad} rad takes {stay_s} s, not {least_s} s"
        );
    }
}

/// Every two metres of every leg.
pub fn audit_heights(plan: &Plan, uav: &UavPlan, sortie: &Sortie, hills: Option<Elevation>) {
    let ceiling_m = setting(plan, "airspace.ceiling_m").as_f64().unwrap();
    let tolerance_m = hills.map_or(0.0, |_| {
        setting(plan, "terrain.tolerance_m").as_f64().unwrap_or(4.0)
    });
    // The model's cells only sample the true hills.
    let slack_m = hills.map_or(0.0, |_| 0.2);
    for [from, to] in sortie.waypoints.array_windows() {
        let length_m = apart_m(plan, from.position(), to.position());
        let steps = hills.map_or(1.0, |_| (length_m / 2.0).ceil());
        let most_m = if from.survey {
            plan.altitude_m + tolerance_m
        } else {
            ceiling_m
        };
        for step in (0..=steps as u32).filter(|_| length_m >= SLACK_M) {
            let between = |from: f64, to: f64| from + (to - from) * (f64::from(step) / steps);
            let at = LatLon::new(between(from.lat, to.lat), between(from.lon, to.lon));
            let above_m = between(from.alt_m, to.alt_m)
                - hills.map_or(0.0, |under| under(at) - under(uav.pad_of(sortie)));
            assert!(
                (plan.altitude_m - slack_m..=most_m + slack_m).contains(&above_m),
                "{} is {above_m} m above the ground at {at}",
                uav.id
            );
        }
    }
}
