//! The missions and the guidance files of steered vehicles.

use field_coverage::{Field, LatLon, Plan, Settings};
use geo::{Area, Buffer, Contains, Coord, Distance, Euclidean, Point};
use serde_json::Value;

use crate::audit::{length_m, path};
use crate::shapes::{TRACTOR, VTOL, home, line, outline, planned, random_field, rectangle};

fn file(plan: &Plan, name: &str) -> String {
    let files = plan.to_files().unwrap();
    String::from_utf8(files.into_iter().find(|it| it.0 == name).unwrap().1).unwrap()
}

/// Each item after home: its command, its first two parameters and its place.
fn items(plan: &Plan, id: &str) -> Vec<(u32, [f64; 2], LatLon)> {
    let item = |row: &str| {
        let cells = Vec::from_iter(row.split('\t').map(|it| it.parse::<f64>().unwrap()));
        (
            cells[3] as u32,
            [cells[4], cells[5]],
            LatLon::new(cells[8], cells[9]),
        )
    };
    file(plan, &format!("{id}-1.waypoints"))
        .lines()
        .skip(2)
        .map(item)
        .collect()
}

#[test]
fn a_rovers_mission_follows_its_path_with_few_chords_and_switches_the_tool() {
    let field = random_field(1, 90.0);
    let plan = planned(&field, 3, TRACTOR);
    for uav in &plan.uavs {
        let (sortie, items) = (&uav.sorties[0], items(&plan, &uav.id));
        let (mut at, mut is_on, mut work_m) = (uav.home, true, 0.0);
        for &(command, params, place) in &items {
            match command {
                16 => {
                    work_m += f64::from(is_on)
                        * length_m(line([at, place]).lines().next().unwrap().delta());
                    at = place;
                    assert!(params[0] == 0.0 || !is_on, "it waits with the tool on");
                }
                93 => assert!(!is_on),
                183 => is_on = params[1] == 2000.0,
                other => assert!([178, 194].contains(&other)),
            }
        }
        assert!(!is_on && (work_m / sortie.work_m() - 1.0).abs() < 0.005);
        let chords = line(
            [uav.home]
                .into_iter()
                .chain(items.iter().filter(|it| it.0 == 16).map(|it| it.2)),
        );
        assert!(chords.0.len() < sortie.waypoints.len() / 2);
        assert!(outline(&field).buffer(-1.2).contains(&chords));
        assert!(
            path(&sortie.waypoints)
                .points()
                .all(|it| Euclidean.distance(&it, &chords) < 0.6)
        );
    }
}

#[test]
fn a_wings_mission_has_its_own_take_off_airspeed_and_landing() {
    for (keys, ends, mav_type) in [
        ("", [84, 85], 20),
        ("vehicle.kind=fixed_wing vehicle.runway_deg=0", [22, 21], 1),
    ] {
        let plan = planned(
            &rectangle(600.0, 400.0),
            1,
            &format!("{VTOL} {keys} {}", home("a", (0.0, 0.0))),
        );
        let items = items(&plan, "a");
        assert_eq!([items[0].0, items[items.len() - 1].0], ends);
        assert_eq!((items[1].0, items[1].1), (178, [0.0, 18.0]));
        let corners = line(items.iter().filter(|it| it.0 == 16).map(|it| it.2));
        let flown = path(&plan.uavs[0].sorties[0].waypoints);
        assert!(
            corners
                .points()
                .all(|it: Point| Euclidean.distance(&it, &flown) < 32.0)
        );
        assert!(length_m(*corners.0.last().unwrap()) > 200.0);
        let qgc: Value = serde_json::from_str(&file(&plan, "a-1.plan")).unwrap();
        assert_eq!(qgc["mission"]["vehicleType"], mav_type);
    }
}

#[test]
fn nav2_gets_dense_open_segments_that_join() {
    let plan = planned(
        &rectangle(60.0, 50.0),
        1,
        &format!("{TRACTOR} implement.guidance=nav2"),
    );
    let paths: Value = serde_json::from_str(&file(&plan, "uav1-1.nav2")).unwrap();
    let (mut last, mut work_m) = (None, 0.0);
    for segment in paths["segments"].as_array().unwrap() {
        let poses: Vec<[f64; 3]> = serde_json::from_value(segment["poses"].clone()).unwrap();
        let at = |pose: &[f64; 3]| Coord {
            x: pose[0],
            y: pose[1],
        };
        assert!(last.is_none_or(|it| length_m(it - at(&poses[0])) < 0.01));
        for [from, to] in poses.array_windows() {
            let step = at(to) - at(from);
            assert!(
                length_m(step) < 0.21
                    && step.x * from[2].cos() + step.y * from[2].sin() > 0.98 * length_m(step)
            );
            work_m += f64::from(segment["tool"] == true) * length_m(step);
        }
        last = poses.last().map(at);
        assert!(poses.len() < 30 || length_m(last.unwrap() - at(&poses[0])) > 4.0);
    }
    assert!((work_m / plan.uavs[0].sorties[0].work_m() - 1.0).abs() < 0.001);
}

#[test]
fn tractors_get_one_ab_line_and_the_headland_passes() {
    let (field, keys) = (
        rectangle(120.0, 80.0),
        format!("{TRACTOR} implement.headland_passes=4 implement.guidance"),
    );
    let task = file(
        &planned(&field, 1, &format!("{keys}=isoxml")),
        "TASKDATA.XML",
    );
    assert_eq!(
        [r#"C="1" E="1""#, r#"C="3" E="4""#].map(|it| task.matches(it).count()),
        [1, 4]
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("TASKDATA.XML"), task).unwrap();
    let (read, _) = Field::read(folder.path().join("TASKDATA.XML"), &Settings::default()).unwrap();
    assert!((outline(&read).unsigned_area() - 9600.0).abs() < 1.0);

    let tracks = file(
        &planned(&field, 1, &format!("{keys}=agopengps")),
        "TrackLines.txt",
    );
    let rows = Vec::from_iter(tracks.lines());
    assert_eq!(
        [rows[0], rows[1], rows[6], rows[9]],
        ["$TrackLines", "Lanes 1", "2", "Headland 1"]
    );
    let heading_rad: f64 = rows[2].parse().unwrap();
    assert!(heading_rad.cos().abs() < 0.001);
}
