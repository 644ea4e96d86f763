//! What a plan's files and summary show of obstacles and sensitive ground.

use field_coverage::{Field, Files, LatLon, Obstacle, Plan, Plot, Shape, WarningCode};
use serde_json::Value;

use crate::command_line::Shell;
use crate::obstacles::{json_line, tree, wire};
use crate::sketch::*;
use crate::support::*;

const HOME: [(&str, &str); 2] = [("uavs.a.home.lat", "46.9997"), ("uavs.a.home.lon", "8.001")];

fn planned(obstacles: Vec<Obstacle>, keys: Keys) -> Plan {
    let mut field = Field::new(vec![Plot::new(meadow(), Vec::new())]);
    field.obstacles = obstacles;
    let keys = [&HOME[..], &[("effort", "0.1")], keys].concat();
    field_coverage::plan(&field, &settings(&keys)).unwrap()
}

fn pole(at: LatLon, height_m: Option<f64>) -> Obstacle {
    Obstacle::new(Shape::Point(at), height_m)
}

fn exclusions(plan: &Plan) -> Vec<Ring> {
    let mut files = plan.to_files().unwrap().into_iter();
    let (_, bytes) = files.find(|(name, _)| name == "a-1.plan").unwrap();
    let file: Value = serde_json::from_slice(&bytes).unwrap();
    let ring = |polygon: &Value| {
        assert_eq!(polygon["inclusion"], false);
        let pairs: Vec<[f64; 2]> = serde_json::from_value(polygon["polygon"].clone()).unwrap();
        pairs
            .iter()
            .map(|&[lat, lon]| LatLon::new(lat, lon))
            .collect()
    };
    file["geoFence"]["polygons"]
        .as_array()
        .unwrap()
        .iter()
        .map(ring)
        .collect()
}

#[test]
fn the_exported_geojson_and_kml_give_obstacles_and_sensitive_ground_back() {
    let (line, point) = (json_line(&wire()), json_point(tree()));
    let text = collection(&[
        feature(r#""role":"plot""#, &json_polygon(&[meadow()])),
        feature(
            r#""role":"obstacle","name":"No-fly <wire>","height":12.5"#,
            &line,
        ),
        feature(r#""role":"obstacle","height":"unknown","radius":4"#, &point),
        feature(
            r#""role":"obstacle","height":"unknown""#,
            &json_polygon(&[yard()]),
        ),
        feature(
            r#""role":"obstacle","height":"0 m""#,
            &json_polygon(&[pond()]),
        ),
        feature(r#""role":"sensitive""#, &json_polygon(&[yard()])),
        feature(r#""role":"sensitive""#, &line),
        feature(r#""role":"sensitive""#, &point),
    ]);
    let field = read(text);
    assert_eq!((field.obstacles.len(), field.sensitive.len()), (4, 3));
    let plan = field_coverage::plan(&field, &settings(&HOME)).unwrap();
    let files = Files::from_iter(plan.to_files().unwrap());
    for name in ["plan.geojson", "plan.kml"] {
        let again = [("obstacle_file", name), ("sensitive_file", name)];
        for keys in [&[][..], &again] {
            let (mut own, warnings) = Field::read_from(&files, name, &settings(keys)).unwrap();
            own.name.clone_from(&field.name);
            assert_eq!((&own, warnings), (&field, vec![]), "{name}");
        }
    }
    assert_says(
        plan.to_svg(),
        &[
            "&lt;wire&gt;",
            ">12.5 m<",
            "Obstacle, never overflown",
            "Sensitive to drift",
        ],
    );
}

#[test]
fn only_a_near_obstacle_that_is_never_overflown_is_fenced() {
    let mast = at(150.0, 240.0);
    let obstacles = vec![
        pole(tree(), Some(18.0)),
        pole(mast, None),
        pole(at(900.0, 0.0), None),
    ];
    let [ring] = &exclusions(&planned(obstacles, &[]))[..] else {
        panic!("one polygon");
    };
    assert!(
        ring.iter()
            .all(|&at| (0.9..1.2).contains(&distance_m(at, mast)))
    );
}

#[test]
fn a_fence_takes_the_nearest_obstacles_that_it_has_room_for() {
    let row = (0..30).map(|step| pole(at(f64::from(step) * 10.0, 240.0 + f64::from(step)), None));
    let plan = planned(row.collect(), &[]);
    let rings = exclusions(&plan);
    assert!(rings.len() >= 10 && rings.concat().len() <= 64);
    let left_out = format!("no room for {} of the obstacles", 30 - rings.len());
    assert_says(plan.warnings.concat(), &[&left_out]);
}

#[test]
fn a_return_that_would_meet_an_obstacle_is_warned_of_with_its_place() {
    let returns = |obstacle, autopilot| {
        let keys = [("altitude_m", "30"), ("vehicle.autopilot", autopilot)];
        let mut warnings = planned(vec![obstacle], &keys).typed_warnings;
        warnings.retain(|it| it.code == WarningCode::LowReturn);
        warnings
    };
    let middle = at(100.0, 100.0);
    let warning = &returns(pole(middle, Some(45.0)), "ardupilot")[0];
    assert!(distance_m(warning.place.unwrap(), middle) < 0.1);
    assert_says(warning, &["obstacle 0", "set RTL_ALT to 55 m"]);
    assert_says(
        &returns(pole(middle, None), "px4")[0],
        &["not known", "RTL_RETURN_ALT"],
    );
    assert_eq!(returns(pole(middle, Some(20.0)), "px4"), []);
    assert_eq!(returns(pole(at(150.0, 300.0), Some(45.0)), "px4"), []);
}

#[test]
fn the_flags_add_their_files_to_a_plan_and_to_a_replan() {
    let shell = Shell::new();
    shell.0.write("meadow", json_polygon(&[meadow()]));
    shell
        .0
        .write("wire", feature(r#""height":"40 ft""#, &json_line(&wire())));
    shell.0.write("mast", json_point(at(150.0, 240.0)));
    shell.0.write("vines", json_polygon(&[yard()]));
    assert_says(
        shell.succeed("plan meadow --altitude 40.5 --obstacles wire --sensitive vines"),
        &[
            "from 40.5 m",
            "1 of 12.2 m; the clearance is 10 m",
            "1 place, which a survey ignores",
        ],
    );
    std::fs::remove_file(shell.0.path("wire")).unwrap();
    let outcome = shell.run("replan plan/plan.json --at 60 --obstacles mast");
    assert_says(
        outcome.stdout,
        &["1 of 12.2 m, 1 never overflown", "1 place"],
    );
    assert_says(outcome.stderr, &["mast: a shape has no height"]);
    let outcome = shell.run("replan plan/plan.json --at 60 --sensitive absent");
    assert_says(outcome.stderr, &["error: absent: "]);
}
