//! Plans in a wind.

use field_coverage::Plan;

use crate::audit::{project, survey_legs};
use crate::shapes::*;

const SLOW: &str = "vehicle.autopilot=ardupilot vehicle.max_airspeed_mps=10";

fn in_wind(speed_mps: f64, from_deg: f64, changes: &str) -> Plan {
    let wind = format!("wind.speed_mps={speed_mps} wind.from_deg={from_deg} {changes}");
    audited(&rectangle(400.0, 400.0), &settings(&wind))
}

#[test]
fn a_leg_against_the_wind_makes_the_airspeed_less_the_wind() {
    let plan = in_wind(6.0, 270.0, &format!("{SLOW} sweep_angle_deg=90"));
    let mut speeds_mps = Vec::new();
    for [from, to] in plan.uavs[0].sorties[0].waypoints.array_windows() {
        let step = project(&plan, to.position()) - project(&plan, from.position());
        if step.x.abs() > 200.0 && step.y.abs() < 0.1 {
            speeds_mps.push((step.x / (to.arrive_s - from.depart_s)).round() as i32);
        }
    }
    speeds_mps.sort_unstable();
    speeds_mps.dedup();
    assert_eq!(speeds_mps, [-4, 10]);
}

#[test]
fn lanes_cross_a_strong_wind() {
    for (from_deg, is_northward) in [(270.0, true), (0.0, false)] {
        let legs = survey_legs(&in_wind(6.0, from_deg, SLOW));
        let [east_m, north_m] = [
            legs.iter().map(|it| it.dx().abs()).sum::<f64>(),
            legs.iter().map(|it| it.dy().abs()).sum(),
        ];
        assert_eq!(north_m > east_m, is_northward);
    }
}

#[test]
fn a_wind_that_does_not_slow_it_still_shortens_its_sorties() {
    let longest_s = |speed_mps| {
        let plan = in_wind(
            speed_mps,
            90.0,
            "vehicle.endurance_s=600 vehicle.max_airspeed_mps=25 sweep_angle_deg=90",
        );
        plan.uavs[0]
            .sorties
            .iter()
            .map(|it| it.end_s() - it.start_s())
            .fold(0.0, f64::max)
    };
    assert!(longest_s(12.0) < 0.9 * longest_s(0.0));
}

#[test]
fn a_direction_with_no_speed_changes_nothing() {
    assert_eq!(in_wind(0.0, 135.0, "").uavs, in_wind(0.0, 0.0, "").uavs);
}

#[test]
fn a_wind_too_strong_to_fly_against_is_refused() {
    let message = refusal(
        &rectangle(100.0, 100.0),
        &format!("{SLOW} wind.speed_mps=9.5"),
    );
    assert!(
        message.contains("uav1 cannot fly against a wind of 9.5 m/s"),
        "{message}"
    );
}
