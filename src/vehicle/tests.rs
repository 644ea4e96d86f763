//! The flight model's safety margins and limits, which no plan's times would show to be missing.

use super::{Course, FlightModel};
use crate::Settings;

fn model(changes: &[(&str, &str)]) -> FlightModel {
    let settings = Settings::default().with(changes.iter().copied()).unwrap();
    settings.model_of("uav1")
}

fn course(length_m: f64, rise_m: f64) -> Course {
    Course {
        step: (length_m, 0.0).into(),
        rise_m,
    }
}

#[test]
fn each_autopilot_keeps_its_own_doubt_off_the_battery() {
    for (vehicle, share, fixed_s) in [
        (("vehicle.autopilot", "ardupilot"), 0.02, 7.0),
        (("vehicle.autopilot", "px4"), 0.04, 10.0),
        (("vehicle.dji_model", "mavic-3m"), 0.1, 20.0),
        (("vehicle.motion", "paper"), 0.0, 0.0),
    ] {
        let model = model(&[
            vehicle,
            ("vehicle.endurance_s", "1000"),
            ("vehicle.reserve", "0.2"),
        ]);
        let longest_s = model.usable_s(1.0) * (1.0 + share) + fixed_s;
        assert!((longest_s - 800.0).abs() < 1e-9, "{vehicle:?}");
    }
}

#[test]
fn px4_keeps_climb_in_hand_on_a_slope_and_brakes_for_a_crest() {
    let px4 = model(&[("vehicle.autopilot", "px4")]);
    let (up, down, level) = (
        course(100.0, 50.0),
        course(100.0, -20.0),
        course(100.0, 0.0),
    );
    assert!((px4.pace(up).speed_mps * 0.5 - 2.7).abs() < 1e-9);
    assert!(px4.brakes_for(px4.bend(up, down)) && !px4.brakes_for(px4.bend(level, level)));
    let ardupilot = model(&[("vehicle.autopilot", "ardupilot")]);
    assert!(!ardupilot.brakes_for(ardupilot.bend(up, down)));
}

#[test]
fn only_like_uavs_share_their_prices() {
    let [slow, fast] = ["5", "8"].map(|speed| model(&[("vehicle.speed_mps", speed)]));
    assert!(slow.corners_like(&slow) && slow.slows_like(&slow));
    assert!(!slow.corners_like(&fast) && !slow.slows_like(&fast));
}

#[test]
fn the_pump_runs_at_the_share_of_its_flow_that_the_rate_needs() {
    let keys = [
        ("spray.swath_m", 6),
        ("spray.rate_l_ha", 20),
        ("spray.tank_l", 40),
        ("spray.max_flow_l_min", 8),
    ];
    let sprayer = Settings::default().with(keys).unwrap().payload();
    // 30 m² a second at 2 mL each is 3.6 L a minute.
    assert!((sprayer.flow_share(20.0, 5.0) - 0.45).abs() < 1e-9);
}
