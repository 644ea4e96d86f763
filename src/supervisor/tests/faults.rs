//! Bad reports, restarts of the planner, and lost UAVs.

use super::rig::{MANUAL, Rig, SPRAYER, frame, losing, pad, polygon, rectangle};
use crate::ErrorKind;
use crate::geometry::{Point, distance_m};
use crate::supervisor::{NoticeCode, Observation, Request, Status, UavState};

/// Two UAVs that each have several sorties to fly.
fn busy_fleets() -> [Rig; 2] {
    let survey = Rig::new(
        rectangle(500.0, 400.0),
        2,
        &[("vehicle.endurance_s", "450")],
    );
    [survey, Rig::new(rectangle(200.0, 150.0), 2, &SPRAYER)]
}

/// Flies to the end, calling `each_second` before each step, and checks that the first plan was flown whole.
fn assert_undisturbed(mut rig: Rig, mut each_second: impl FnMut(&mut Rig)) {
    while !rig.is_over() {
        each_second(&mut rig);
        rig.step();
        let Status { revision, uavs, .. } = rig.status();
        let is_out = uavs.iter().any(|it| it.state == UavState::Unavailable);
        assert!(revision == 1 && !is_out, "{uavs:?} {:#?}", rig.notices);
    }
    assert!(!rig.mission.explored().iter().any(|strip| strip.unsure));
}

#[test]
fn wild_heights_and_charges_change_nothing_in_the_air_or_on_the_ground() {
    let glitches: [fn(&mut Observation); 4] = [
        |report| report.altitude_m = Some(0.0),
        |report| report.altitude_m = Some(500.0),
        |report| report.altitude_m = Some(-80.0),
        |report| report.battery = Some(0.0),
    ];
    for (glitch, in_a_row) in glitches.into_iter().flat_map(|it| [(it, 1), (it, 2)]) {
        for rig in busy_fleets() {
            assert_undisturbed(rig, |rig| {
                rig.distortion = (rig.now_s as u32 % 7 < in_a_row).then_some(glitch)
            });
        }
    }
}

#[test]
fn an_empty_battery_in_the_first_report_after_a_long_gap_changes_nothing() {
    let [mut rig, _] = busy_fleets();
    rig.run_for(40);
    rig.restart(100);
    rig.distortion = Some(|report| report.battery = Some(0.0));
    rig.step();
    rig.distortion = None;
    rig.run_for(10);
    assert_eq!(rig.status().revision, 1);
}

#[test]
fn a_sprayer_that_reads_low_is_in_the_air_even_when_held() {
    let reads_low =
        |report: &mut Observation| report.altitude_m = report.altitude_m.map(|it| it - 2.2);
    for from_s in [0.0, 1060.0] {
        let [_, rig] = busy_fleets();
        assert_undisturbed(rig, |rig| {
            rig.distortion = (rig.now_s > from_s).then_some(reads_low)
        });
    }
    let mut rig = Rig::new(rectangle(200.0, 150.0), 1, &SPRAYER);
    rig.run_for(50);
    rig.fleet[0].stop();
    rig.distortion = Some(reads_low);
    rig.run_for(60);
    let plan = rig.request(Request::default()).unwrap();
    assert!(plan.uavs[0].sorties[0].starts_airborne());
}

#[test]
fn after_a_restart_a_replan_waits_for_reports_or_reckons_and_warns() {
    let mut rig = Rig::new(rectangle(700.0, 500.0), 2, &[]);
    rig.run_for(200);
    rig.restart(13);
    let windy = rig
        .mission
        .settings()
        .with([("wind.speed_mps", 1)])
        .unwrap();
    rig.mission.set_settings(windy);
    let is_due = rig.mission.due_job(rig.now_s).is_some();
    // The second starts from the first, which no UAV has yet been seen on.
    for _ in 0..2 {
        let plan = rig.request(Request::default()).unwrap();
        for (uav, aircraft) in plan.uavs.iter().zip(&rig.fleet) {
            let start = frame().to_local(uav.sorties[0].waypoints[0].position());
            assert!(
                distance_m(start, aircraft.at) < 15.0,
                "{start:?} {:?}",
                aircraft.at
            );
        }
        assert!(
            plan.warnings
                .concat()
                .contains("uav1 was last seen 13 s ago")
        );
    }
    assert!(!is_due);
    rig.complete();
}

#[test]
fn restarts_while_spraying_cause_no_replan_for_a_battery_and_no_close_pass() {
    for seed in 0..16 {
        let changes = [&SPRAYER[..], &[("vehicle.endurance_s", "240")]].concat();
        let mut rig = Rig::new(rectangle(200.0, 150.0), 2 + seed as usize % 2, &changes);
        rig.random.seed(seed);
        rig.noise_m = (seed % 4) as f64;
        while !rig.is_over() {
            let [up_s, away_s] = [40..120, 20..36].map(|range| rig.random.usize(range));
            rig.run_for(up_s);
            rig.restart(away_s);
        }
        assert!(!rig.has_said("battery of"), "{seed}: {:#?}", rig.notices);
        assert!(rig.closest_m >= 10.0, "{seed}: {}", rig.closest_pass);
    }
}

#[test]
fn a_cancelled_job_stays_due() {
    let mut rig = Rig::new(rectangle(300.0, 200.0), 1, &[MANUAL]);
    rig.mission.set_field(rectangle(200.0, 200.0)).unwrap();
    let job = rig.mission.due_job(rig.now_s).unwrap();
    let (control, outcome) = (job.control(), job.run());
    control.cancel();
    let error = rig.mission.finish(rig.now_s, outcome).unwrap_err();
    assert_eq!(
        (error.kind(), rig.status().revision),
        (ErrorKind::Cancelled, 1)
    );
    rig.step();
    assert_eq!(rig.status().revision, 2);
}

#[test]
fn lost_uavs_whose_ways_home_cross_are_warned_of() {
    for (xs, is_crossing) in [([300.0, -270.0], true), ([-270.0, 300.0], false)] {
        let mut rig = Rig::new(rectangle(700.0, 500.0), 3, &[MANUAL]);
        rig.run_for(200);
        for (aircraft, x) in rig.fleet.iter_mut().zip(xs) {
            aircraft.stop();
            aircraft.at = Point { x, y: 380.0 };
        }
        rig.run_for(3);
        let plan = rig.request(losing(&["uav1", "uav2"])).unwrap();
        // It stands even while the rest of the fleet is on the ground.
        rig.mission.is_grounded = true;
        rig.mission.due_job(rig.now_s);
        assert_eq!(plan.warnings.concat().contains("ways home"), is_crossing);
        let conflicts = rig.status().conflicts;
        let place = conflicts
            .iter()
            .find(|it| it.code == NoticeCode::WaysHomeCross)
            .and_then(|it| it.place);
        let off_m = place.map(|at| distance_m(frame().to_local(at), (15.0, 0.0).into()).round());
        assert_eq!(off_m, is_crossing.then_some(0.0));
    }
}

#[test]
fn on_another_farm_a_lost_uav_flies_again_if_it_was_brought_along() {
    for away_m in [3000.0, 80_000.0] {
        let mut rig = Rig::new(rectangle(300.0, 200.0), 3, &[]);
        rig.mission.settings.origin = Default::default();
        rig.run_for(60);
        rig.request(losing(&["uav2", "uav3"])).unwrap();
        for aircraft in &mut rig.fleet {
            aircraft.stop();
            aircraft.alt_m = 0.0;
        }
        rig.restart(3600);
        let corners = [(away_m, 0.0), (away_m + 300.0, 0.0), (away_m, 300.0)];
        rig.mission.set_field(polygon(&corners)).unwrap();
        rig.restart(1);
        for uav in 0..2 {
            rig.fleet[uav].at = pad(uav) + Point::from((away_m, 0.0));
        }
        for _ in 0..3 {
            rig.now_s += 1.0;
            (0..3).for_each(|uav| rig.report(uav, frame().to_wgs84(rig.fleet[uav].at)));
        }
        let job = rig.mission.due_job(rig.now_s).unwrap();
        let plan = rig.mission.finish(rig.now_s, job.run()).unwrap();
        assert_eq!(
            Vec::from_iter(plan.uavs.iter().map(|it| it.lost)),
            [false, false, true]
        );
        rig.restart(1);
        assert_eq!(rig.status().uavs[1].state, UavState::Ready);
    }
}
