//! Flights of the real firmwares' simulators, replayed against the flight model and the tracker.
//!
//! Each file has a plan, the time from lift-off to touch-down, and the track at 1 Hz and the photos as
//! seconds from lift-off, latitude, longitude and height. PX4 1.17 and ArduCopter 4.6 flew them.

use std::sync::Arc;

use serde::Deserialize;

use crate::Plan;
use crate::geometry::{Frame, LatLon, distance_m};
use crate::supervisor::tracker::Tracker;
use crate::supervisor::{Mission, Observation, Phase};
use crate::trajectory::{PathPoint, Shutter, SortiePath, airborne_s};
use crate::vehicle::Autopilot;

#[derive(Deserialize)]
struct Flight {
    flown_s: f64,
    plan: Plan,
    track: Vec<[f64; 4]>,
    photos: Vec<[f64; 4]>,
}

fn flights() -> [Flight; 4] {
    [
        include_str!("../../../tests/samples/flights/px4-pond.json"),
        include_str!("../../../tests/samples/flights/px4-strip.json"),
        include_str!("../../../tests/samples/flights/ardupilot-pond.json"),
        include_str!("../../../tests/samples/flights/ardupilot-strip.json"),
    ]
    .map(|text| serde_json::from_str(text).unwrap())
}

/// The plan's sortie, timed afresh.
fn modelled_s(plan: &Plan) -> f64 {
    let (frame, uav) = (Frame::new(plan.origin), &plan.uavs[0]);
    let aloft = uav.sorties[0].waypoints.iter().filter(|it| it.alt_m > 0.0);
    let points = aloft.map(|waypoint| PathPoint {
        survey: waypoint.survey,
        shutter: Shutter {
            hold_s: waypoint.hold_s,
            ..Shutter::default()
        },
        ..PathPoint::new(frame.to_local(waypoint.position()))
    });
    let model = plan.settings.model_of(&uav.id);
    let empty = SortiePath::new(frame.to_local(uav.home), 0.0, plan.altitude_m, model);
    airborne_s(
        &SortiePath {
            points: points.collect(),
            ..empty
        }
        .timeline(0.0),
    )
}

#[test]
fn the_flight_model_gives_the_time_that_was_flown() {
    for Flight { flown_s, plan, .. } in flights() {
        let error = if plan.uavs[0].autopilot == Autopilot::Px4 {
            0.03
        } else {
            0.02
        };
        let modelled_s = modelled_s(&plan);
        assert!(
            (flown_s / modelled_s - 1.0).abs() < error,
            "{flown_s} s, not {modelled_s} s"
        );
    }
}

#[test]
fn the_tracker_follows_to_the_end_and_never_runs_ahead_of_the_camera() {
    for Flight {
        flown_s,
        plan,
        track,
        photos,
    } in flights()
    {
        let frame = Frame::new(plan.origin);
        let mut mission = Mission::new(plan.settings.clone());
        let plan = Arc::new(plan);
        mission.trackers = Tracker::for_fleet(&plan);
        mission.plan = Some(plan);
        let mut now_s = 0.0;
        for [time_s, lat, lon, height_m] in track {
            now_s = 1000.0 + time_s;
            let observation = Observation {
                position: Some(LatLon::new(lat, lon)),
                altitude_m: Some(height_m),
                ..Observation::default()
            };
            mission.observe(now_s, "uav1", observation).unwrap();
            for end in mission.explored().iter().flat_map(|it| [it.from, it.to]) {
                let taken = photos.iter().filter(|photo| photo[0] <= time_s);
                let mut places = taken.map(|photo| frame.to_local(LatLon::new(photo[1], photo[2])));
                assert!(
                    places.any(|at| distance_m(at, frame.to_local(end)) <= 10.0),
                    "at {time_s} s"
                );
            }
            let left_s = mission.status(now_s).time_left_s;
            let is_aloft = (5.0..flown_s - 5.0).contains(&time_s);
            assert!(
                !is_aloft || (left_s - (flown_s - time_s)).abs() < 20.0,
                "{left_s} s left at {time_s} s"
            );
        }
        let status = mission.status(now_s);
        assert_eq!((status.phase, status.explored), (Phase::Complete, 1.0));
    }
}
