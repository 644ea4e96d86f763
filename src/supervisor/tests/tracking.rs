//! What counts as explored.

use serde_json::Value;

use super::rig::{MANUAL, Rig, SPRAYER, frame, rectangle};
use crate::LatLon;
use crate::geometry::{Leg, Point};
use crate::supervisor::{Mission, Observation};

/// One UAV whose reports the test makes up, and a long leg from the middle of its sortie.
fn silent_rig() -> (Rig, Leg) {
    let mut rig = Rig::new(
        rectangle(600.0, 200.0),
        1,
        &[MANUAL, ("planner", "trapezoid")],
    );
    let waypoints = &rig.mission.current_sortie("uav1").unwrap().1.waypoints;
    let pair = waypoints
        .windows(2)
        .filter(|pair| pair[0].survey)
        .nth(4)
        .unwrap();
    let leg = frame().leg(pair[0].position(), pair[1].position());
    rig.fleet[0].alt_m = 40.0;
    (rig, leg)
}

fn explored_after(mut rig: Rig, step_s: f64, points: impl Iterator<Item = Point>) -> f64 {
    for point in points {
        rig.now_s += step_s;
        rig.report(0, frame().to_wgs84(point));
    }
    rig.status().explored
}

fn along(leg: Leg, step_m: f64) -> impl Iterator<Item = Point> {
    (0..=(leg.length_m() / step_m) as u32).map(move |step| leg.at(f64::from(step) * step_m))
}

#[test]
fn noise_cut_corners_and_one_hertz_lose_nothing() {
    for planner in ["min_time", "trapezoid", "wavefront"] {
        let mut rig = Rig::new(rectangle(430.0, 310.0), 2, &[MANUAL, ("planner", planner)]);
        rig.noise_m = 3.0;
        rig.complete();
        assert_eq!(rig.status().revision, 1);
    }
}

#[test]
fn a_leg_that_is_seen_flown_counts_even_when_replayed_fast() {
    for (step_m, step_s) in [(10.0, 1.0), (1.0, 0.1), (25.0, 0.01)] {
        let (rig, leg) = silent_rig();
        let explored = explored_after(rig, step_s, along(leg, step_m));
        assert!(
            (0.07..=0.1).contains(&explored),
            "{step_m} m steps: {explored}"
        );
    }
}

#[test]
fn crossing_lanes_or_flying_one_backwards_marks_nothing() {
    for angle_deg in [12.0_f64, 30.0, 90.0] {
        let (rig, leg) = silent_rig();
        let (sin, cos) = angle_deg.to_radians().sin_cos();
        let reach = leg.axes().to_frame(cos, sin) * 250.0;
        assert_eq!(
            explored_after(
                rig,
                1.0,
                along(Leg::new(leg.at(290.0) - reach, leg.at(290.0) + reach), 10.0)
            ),
            0.0
        );
    }
    let (rig, leg) = silent_rig();
    assert_eq!(explored_after(rig, 1.0, along(leg.reversed(), 10.0)), 0.0);
}

#[test]
fn jumps_gaps_and_the_wrong_height_mark_nothing() {
    let (rig, leg) = silent_rig();
    assert_eq!(explored_after(rig, 1.0, along(leg, 190.0)), 0.0);
    let (rig, leg) = silent_rig();
    assert_eq!(explored_after(rig, 8.0, along(leg, 80.0)), 0.0);
    let (mut rig, leg) = silent_rig();
    rig.fleet[0].alt_m = 70.0;
    assert_eq!(explored_after(rig, 1.0, along(leg, 10.0)), 0.0);
}

#[test]
fn a_position_of_zero_or_nan_is_no_position() {
    let (mut rig, _) = silent_rig();
    let home = rig.status().uavs[0].position;
    for position in [LatLon::new(0.0, 0.0), LatLon::new(f64::NAN, 11.0)].repeat(3) {
        rig.report(0, position);
    }
    assert_eq!(
        (rig.status().explored, rig.status().uavs[0].position),
        (0.0, home)
    );
}

#[test]
fn ground_flown_during_a_gap_is_flown_again() {
    let mut rig = Rig::new(rectangle(600.0, 200.0), 1, &[]);
    rig.run_for(100);
    rig.silent.insert(0);
    rig.run_for(30);
    rig.silent.clear();
    rig.complete();
    assert!(
        rig.has_said("no UAV was seen") && (0.04..0.08).contains(&rig.flown_twice()),
        "{}",
        rig.flown_twice()
    );
}

#[test]
fn sorties_move_on_for_a_uav_that_reports_no_height() {
    let mut rig = Rig::new(
        rectangle(400.0, 200.0),
        1,
        &[("vehicle.endurance_s", "400")],
    );
    rig.silent.insert(0);
    while !rig.is_over() {
        rig.step();
        let position = Some(frame().to_wgs84(rig.fleet[0].at));
        rig.mission
            .observe(
                rig.now_s,
                "uav1",
                Observation {
                    position,
                    altitude_m: Some(f64::NAN),
                    battery: Some(f64::NAN),
                    available: None,
                    ..Observation::default()
                },
            )
            .unwrap();
    }
    rig.step();
    let count = rig.mission.plan().unwrap().uavs[0].sorties.len();
    assert!(count > 1 && rig.has_said(&format!("sortie {count} of {count}")));
    assert_eq!((rig.status().revision, rig.missed_m2()), (1, 0.0));
}

#[test]
fn a_restored_mission_has_the_same_plan_and_ground_and_carries_on() {
    let mut rig = Rig::new(rectangle(600.0, 300.0), 2, &[]);
    rig.run_for(200);
    let (before, stored) = (
        rig.status(),
        serde_json::to_string(&rig.mission.snapshot(rig.now_s)).unwrap(),
    );
    let restored = Mission::restore(
        rig.mission.settings().clone(),
        serde_json::from_str(&stored).unwrap(),
        rig.now_s,
    )
    .unwrap();
    assert_eq!(
        (restored.plan(), restored.explored()),
        (rig.mission.plan(), rig.mission.explored())
    );
    rig.mission = restored;
    assert_eq!(rig.status(), before);
    assert!(rig.mission.due_job(rig.now_s).is_none());
    rig.complete();
}

#[test]
fn a_released_state_is_stored_again_with_every_value_that_it_had() {
    fn assert_holds(new: &Value, old: &Value) {
        match old {
            Value::Object(old) => old
                .iter()
                .for_each(|(key, old)| assert_holds(&new[key], old)),
            Value::Array(old) => (0..)
                .zip(old)
                .for_each(|(at, old)| assert_holds(&new[at], old)),
            _ => assert_eq!(new, old),
        }
    }
    for text in [
        include_str!("../../../tests/ros/state-format-1.json"),
        include_str!("../../../tests/ros/state-format-2.json"),
    ] {
        let mut state: Value = serde_json::from_str(text).unwrap();
        let mut old = state["mission"].take();
        let latest_s = old["clock"]["latest_s"].as_f64().unwrap();
        let settings = serde_json::from_value(state["settings"].take()).unwrap();
        let snapshot = serde_json::from_value(old.clone()).unwrap();
        let mission = Mission::restore(settings, snapshot, 1000.0 + latest_s).unwrap();
        let new = serde_json::to_value(mission.snapshot(1000.0 + latest_s)).unwrap();
        // Silence is counted from the restart.
        old["uavs"]["uav2"]["heard_s"] = latest_s.into();
        assert_holds(&new, &old);
        assert_eq!(new["uavs"]["uav1"]["phase"], "airborne");
    }
}

/// The positions of a UAV that is held this far along a leg at 10 m/s, brakes for 25 m, and hovers.
fn braking(leg: Leg, held_m: f64) -> impl Iterator<Item = Point> {
    let braked_m = [9.0, 16.0, 21.0, 24.0].into_iter().chain([25.0; 30]);
    along(leg.part(0.0, held_m), 1.0)
        .skip(held_m as usize % 10)
        .step_by(10)
        .chain(braked_m.map(move |braked_m| leg.at(held_m + braked_m)))
}

fn furthest_explored_m(rig: &Rig, leg: Leg) -> f64 {
    let strips = rig.mission.explored();
    let ends = strips.iter().map(|strip| frame().to_local(strip.to));
    ends.map(|end| leg.nearest_m(end)).fold(0.0, f64::max)
}

#[test]
fn the_way_to_a_stop_does_not_count_as_photographed() {
    for held_m in (200..220).step_by(3).map(f64::from) {
        let (mut rig, leg) = silent_rig();
        for point in braking(leg, held_m) {
            let error = leg.axes().along * (12.0 * rig.random.f64() - 6.0);
            rig.now_s += 1.0;
            rig.report(0, frame().to_wgs84(point + error));
        }
        let explored_m = furthest_explored_m(&rig, leg);
        assert!(
            (held_m - 40.0..=held_m).contains(&explored_m),
            "{explored_m} of {held_m}"
        );
    }
}

#[test]
fn a_pilots_flight_along_the_lane_marks_nothing_but_a_hold_loses_nothing() {
    for (paused_m, is_gap_left) in [(25.0, false), (150.0, true)] {
        let (mut rig, leg) = silent_rig();
        for point in along(leg, 5.0) {
            let observation = Observation {
                position: Some(frame().to_wgs84(point)),
                is_paused: (200.0..200.0 + paused_m).contains(&leg.nearest_m(point)),
                ..Observation::default()
            };
            rig.now_s += 0.5;
            rig.mission.observe(rig.now_s, "uav1", observation).unwrap();
        }
        assert!(furthest_explored_m(&rig, leg) > 500.0);
        let shows = |along_m: f64| {
            rig.mission.explored().iter().any(|strip| {
                let [from_m, to_m] =
                    [strip.from, strip.to].map(|at| leg.nearest_m(frame().to_local(at)));
                (from_m..=to_m).contains(&along_m)
            })
        };
        assert_eq!([210.0, 270.0, 340.0].map(shows), [!is_gap_left; 3]);
    }
}

/// A sprayer with several sorties to fly, which has just climbed over its home.
fn lifted_sprayer() -> Rig {
    let changes = [&SPRAYER[..], &[("vehicle.speed_mps", "10")]].concat();
    let mut rig = Rig::new(rectangle(200.0, 150.0), 1, &changes);
    while rig.fleet[0].alt_m < 2.0 {
        assert!(!rig.is_over());
        rig.step();
    }
    rig
}

#[test]
fn an_aborted_take_off_leaves_the_sortie_to_be_flown() {
    let mut rig = lifted_sprayer();
    rig.fleet[0].alt_m = 0.0;
    for _ in 0..3 {
        rig.report(0, frame().to_wgs84(rig.fleet[0].at));
        rig.now_s += 1.0;
    }
    assert_eq!(rig.mission.current_sortie("uav1").unwrap().0, 1);
    rig.run_for(100);
    assert!(rig.has_said("without having set out"));
    assert!(rig.status().explored > 0.02, "{:?}", rig.status());
}

#[test]
fn a_sortie_that_is_flown_in_silence_is_unsure() {
    let mut rig = lifted_sprayer();
    rig.silent.insert(0);
    rig.run_for(600);
    rig.silent.clear();
    rig.run_for(3);
    assert_eq!(rig.mission.current_sortie("uav1").unwrap().0, 2);
    let strips = rig.mission.explored();
    assert!(strips.iter().all(|strip| strip.unsure));
    assert_eq!(strips.len(), rig.fleet[0].photos.len());
}

#[test]
fn a_sprayer_that_says_it_has_stopped_leaves_little_in_doubt() {
    let mut rig = lifted_sprayer();
    rig.run_for(60);
    rig.fail(0);
    rig.run_for(100);
    rig.join();
    rig.run_for(10);
    let plan = rig.mission.plan().unwrap();
    let unsure = plan.explored.iter().filter(|strip| strip.unsure);
    let unsure_m: f64 = unsure
        .map(|it| frame().leg(it.from, it.to).length_m())
        .sum();
    assert!(
        plan.revision == 2 && (1.0..100.0).contains(&unsure_m),
        "{unsure_m}"
    );
}

#[test]
fn flight_at_a_height_of_zero_is_warned_of() {
    for (alt_m, is_warned_of) in [(40.0, false), (0.0, true)] {
        let (mut rig, leg) = silent_rig();
        rig.fleet[0].alt_m = alt_m;
        for point in along(leg, 10.0) {
            rig.now_s += 1.0;
            rig.report(0, frame().to_wgs84(point));
        }
        rig.notices = rig.mission.take_notices();
        assert_eq!(rig.has_said("explores nothing"), is_warned_of);
    }
}
