//! DJI routes, read back from their `.kmz`.

use std::fs;
use std::io::{Cursor, Read};

use field_coverage::{Autopilot, LatLon, Plan, Progress, Reached, Settings, Sortie};
use roxmltree::{Document, Node};

use crate::command_line::Shell;
use crate::support::*;

const MAVIC: (&str, &str) = ("vehicle.dji_model", "mavic-3e");
const MINI: (&str, &str) = ("vehicle.dji_model", "mini-4-pro");

pub struct Kmz {
    pub template: String,
    pub waylines: String,
}

#[derive(Debug, PartialEq)]
pub struct Mark {
    at: LatLon,
    height_m: f64,
    speed_mps: f64,
    /// On arrival, each with the number that matters to it.
    pub actions: Vec<(String, f64)>,
    trigger_m: Option<f64>,
}

impl Mark {
    fn sum_of(&self, function: &str) -> f64 {
        let own = self.actions.iter().filter(|action| action.0 == function);
        own.map(|action| action.1).sum()
    }
}

fn all<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants()
        .filter(move |node| node.tag_name().name() == name)
}

fn text<'a>(node: Node<'a, 'a>, name: &'a str) -> Option<&'a str> {
    all(node, name).next()?.text()
}

fn number(node: Node, names: &[&str]) -> Option<f64> {
    (names.iter()).find_map(|name| text(node, name)?.parse().ok())
}

pub fn marks(xml: &str) -> Vec<Mark> {
    let document = Document::parse(xml).unwrap();
    for (group, id) in all(document.root(), "actionGroup").zip(0..) {
        assert_eq!(number(group, &["actionGroupId"]), Some(f64::from(id)));
    }
    let mark = |(node, index): (Node, u32)| {
        let index = f64::from(index);
        assert_eq!(number(node, &["index"]), Some(index));
        let (lon, lat) = text(node, "coordinates").unwrap().split_once(',').unwrap();
        let mut mark = Mark {
            at: LatLon::new(lat.parse().unwrap(), lon.parse().unwrap()),
            height_m: number(node, &["executeHeight", "height"]).unwrap(),
            speed_mps: number(node, &["waypointSpeed"]).unwrap(),
            actions: Vec::new(),
            trigger_m: number(node, &["actionTriggerParam"]),
        };
        for group in all(node, "actionGroup") {
            let is_on_arrival = text(group, "actionTriggerType") == Some("reachPoint");
            assert_eq!(
                ["actionGroupStartIndex", "actionGroupEndIndex"].map(|end| number(group, &[end])),
                [index, index + f64::from(!is_on_arrival)].map(Some)
            );
            for action in all(group, "action").filter(|_| is_on_arrival) {
                let names = ["hoverTime", "aircraftHeading", "gimbalPitchRotateAngle"];
                let function = text(action, "actionActuatorFunc").unwrap().into();
                (mark.actions).push((function, number(action, &names).unwrap_or(1.0)));
            }
        }
        mark
    };
    (all(document.root(), "Placemark").zip(0..))
        .map(mark)
        .collect()
}

/// Each DJI sortie with its file.
pub fn routes(plan: &Plan) -> Vec<(&Sortie, Kmz)> {
    let scratch = Scratch::new();
    plan.write_to(scratch.path("")).unwrap();
    let mut routes = Vec::new();
    for uav in (plan.uavs.iter()).filter(|uav| uav.autopilot == Autopilot::Dji) {
        for (sortie, number) in uav.sorties.iter().zip(1..) {
            let bytes = fs::read(scratch.path(&format!("{}-{number}.kmz", uav.id))).unwrap();
            let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
            let [template, waylines] = ["wpmz/template.kml", "wpmz/waylines.wpml"].map(|name| {
                let mut text = String::new();
                (archive.by_name(name).unwrap().read_to_string(&mut text)).unwrap();
                text
            });
            routes.push((sortie, Kmz { template, waylines }));
        }
    }
    assert!(!routes.is_empty());
    routes
}

pub fn plan_with(keys: Keys, uavs: usize) -> Plan {
    let settings = settings(keys).with([("effort", 0.2)]).unwrap();
    let plan = field_coverage::plan(&farm(), &settings.with_fleet(uavs).unwrap()).unwrap();
    assert_eq!(plan.coverage, 1.0);
    plan
}

/// The marks pass every waypoint in order, with its waits, and shoot at both ends of each survey leg.
fn assert_flies(marks: &[Mark], sortie: &Sortie) {
    let (mut rest, mut was_surveying) = (marks, false);
    for at in sortie.waypoints.iter().filter(|at| at.alt_m > 0.0) {
        let is_there =
            |mark: &Mark| distance_m(mark.at, at.position()).hypot(mark.height_m - at.alt_m) < 0.51;
        rest = &rest[rest.iter().position(is_there).unwrap()..];
        assert!(rest[0].sum_of("hover") >= at.wait_s + at.hold_s - 0.001);
        assert!(!(at.survey || was_surveying) || rest[0].sum_of("takePhoto") == 1.0);
        was_surveying = at.survey;
    }
    assert_eq!(rest.len(), 1);
    assert_eq!(marks[0].actions[0], ("gimbalRotate".into(), -90.0));
    let mut length_m = 0.0;
    for [from, to] in marks.array_windows() {
        length_m += distance_m(from.at, to.at);
        assert!(distance_m(from.at, to.at).hypot(from.height_m - to.height_m) > 0.495);
    }
    assert!((length_m / sortie.length_m() - 1.0).abs() < 0.005);
}

#[test]
fn pilot_2_gets_the_same_route_in_both_files_and_a_trigger_on_each_lane() {
    let plan = plan_with(&[MAVIC], 3);
    for (sortie, kmz) in routes(&plan) {
        let marks = marks(&kmz.waylines);
        assert_eq!(marks, self::marks(&kmz.template));
        assert_flies(&marks, sortie);
        for file in [&kmz.template, &kmz.waylines] {
            let parts = ["wpmz/1.0.6", "droneEnumValue>77<", "payloadEnumValue>66<"];
            assert_says(file, &parts);
            assert_says(file, &["Mode>relativeToStartPoint<", "Action>goHome<"]);
        }
        assert!(!kmz.template.contains("useGlobalHeight>1"));
        let lanes = sortie.waypoints.array_windows().filter(|[from, to]| {
            from.survey && distance_m(from.position(), to.position()) > 1.1 * plan.photo_spacing_m
        });
        let triggers_m: Vec<f64> = marks.iter().filter_map(|mark| mark.trigger_m).collect();
        assert!(triggers_m.len() >= lanes.count().max(1));
        for [from, to] in marks.array_windows() {
            // No nearer than it flies in the camera's interval of 1 s.
            let peak_mps = (2.5 * distance_m(from.at, to.at)).sqrt().min(10.0);
            let allowed_m = peak_mps..plan.photo_spacing_m + 0.001;
            assert!(
                from.trigger_m
                    .is_none_or(|own_m| allowed_m.contains(&own_m))
            );
        }
    }
}

#[test]
fn dji_fly_gets_a_waypoint_for_each_photo_and_fills_its_limit_without_passing_it() {
    for (configured, limit) in [("0", 200), ("500", 200), ("60", 60)] {
        let keys = [
            MINI,
            ("altitude_m", "25"),
            ("vehicle.endurance_s", "0"),
            ("vehicle.max_mission_items", configured),
        ];
        let plan = plan_with(&keys, 1);
        let mut most = 0;
        for (sortie, kmz) in routes(&plan) {
            let marks = marks(&kmz.waylines);
            assert_flies(&marks, sortie);
            assert_says(&kmz.waylines, &["uav.com/wpmz/1.0.2", "droneEnumValue>68<"]);
            assert!(!kmz.template.contains("Placemark") && !kmz.waylines.contains("multiple"));
            let photos: f64 = marks.iter().map(|mark| mark.sum_of("takePhoto")).sum();
            assert!((photos - sortie.photos(plan.photo_spacing_m) as f64).abs() <= 2.0);
            most = most.max(marks.len());
        }
        assert!((limit - 20..=limit).contains(&most), "{most} of {limit}");
    }
}

#[test]
fn the_plan_has_time_for_every_stop_of_the_file() {
    for model in [MAVIC, MINI, ("vehicle.dji_model", "mini-5-pro")] {
        let plan = plan_with(&[model], 1);
        for (sortie, kmz) in routes(&plan) {
            let marks = marks(&kmz.waylines);
            // From rest to rest at 2.5 m/s², and a second's pause.
            let leg_s = |[from, to]: &[Mark; 2]| {
                let (length_m, speed_mps) = (distance_m(from.at, to.at), from.speed_mps);
                let peak_mps = speed_mps.min((2.5 * length_m).sqrt());
                length_m / peak_mps + peak_mps / 2.5 + 1.0 + to.sum_of("hover")
            };
            let least_s: f64 = marks.array_windows().map(leg_s).sum();
            let aloft = &sortie.waypoints[1..sortie.waypoints.len() - 1];
            let planned_s = aloft[aloft.len() - 1].depart_s - aloft[0].arrive_s;
            // The rest is for turning on the spot.
            let most_s = least_s + 3.0 * aloft.len() as f64;
            assert!((least_s..most_s).contains(&planned_s), "{model:?}");
        }
    }
}

#[test]
fn the_aircrafts_camera_serves_until_a_lens_is_given() {
    let figures = |keys: Keys| {
        let plan = plan_with(keys, 1);
        [plan.lane_spacing_m, plan.gsd_cm, plan.uavs[0].speed_mps]
            .map(|figure| (figure * 100.0).round() / 100.0)
    };
    // 60 m × 5.13 mm / 4.34 mm is 70.92 m across 2592 pixels, and a photo every 13.3 m takes 2 s.
    let bands = ("vehicle.dji_model", "mavic-3m");
    assert_eq!(figures(&[bands]), [21.28, 2.74, 6.65]);
    assert_eq!(
        figures(&[bands, ("camera.hfov_deg", "90")]),
        [36.0, 2.27, 10.0]
    );
}

#[test]
fn a_fleet_of_three_makes_shares_lanes_that_suit_every_camera() {
    let keys = [
        ("uavs.a.dji_model", "mini-4-pro"),
        ("uavs.b.dji_model", "matrice-350"),
        ("uavs.c.autopilot", "ardupilot"),
    ];
    let (plan, scratch) = (plan_with(&keys, 3), Scratch::new());
    // The P1's 36 mm behind 35 mm see least, and the Mini's 4032 pixels over 84.6 m are coarsest.
    assert!((plan.lane_spacing_m - 18.514).abs() < 0.001 && (plan.gsd_cm - 2.098).abs() < 0.001);
    plan.write_to(scratch.path("out")).unwrap();
    let mut names = scratch.names_in("out");
    names.retain(|name| name.contains("-1."));
    assert_eq!(names, ["a-1.kmz", "b-1.kmz", "c-1.plan", "c-1.waypoints"]);
    assert_eq!(Plan::read(scratch.path("out/plan.json")).unwrap(), plan);
    for (sortie, kmz) in routes(&plan) {
        assert_flies(&marks(&kmz.waylines), sortie);
    }
}

#[test]
fn a_photo_that_would_not_hold_its_cell_sideways_is_taken_along_the_lane() {
    let keys = [MAVIC, ("overlap.side", "0.1"), ("sweep_angle_deg", "90")];
    let plan = plan_with(&keys, 1);
    let marks = marks(&routes(&plan)[0].1.waylines);
    let lanes = marks
        .array_windows()
        .skip(1)
        .filter(|[from, to]| from.trigger_m.is_some() && (from.at.lat - to.at.lat).abs() < 1e-6);
    let mut count = 0;
    for [from, to] in lanes {
        let heading_deg = 90.0_f64.copysign(to.at.lon - from.at.lon);
        let expected = [("rotateYaw".into(), heading_deg), ("takePhoto".into(), 1.0)];
        assert!(from.actions.ends_with(&expected), "{from:?}");
        count += 1;
    }
    assert!(count >= 2);
}

#[test]
fn the_aircraft_turns_the_short_way_to_face_a_lane() {
    let keys = [MAVIC, ("overlap.side", "0.1"), ("sweep_angle_deg", "90")];
    let plan = plan_with(&keys, 1);
    let kmz = &routes(&plan)[0].1;
    for file in [&kmz.template, &kmz.waylines] {
        let document = Document::parse(file).unwrap();
        let nodes = all(document.root(), "Placemark").skip(1);
        let mut ways = Vec::new();
        for ([from, to], node) in marks(file).array_windows().zip(nodes) {
            let Some(way) = text(node, "aircraftPathMode") else {
                continue;
            };
            let east = (to.at.lon - from.at.lon) * to.at.lat.to_radians().cos();
            let arrival = east.atan2(to.at.lat - from.at.lat);
            let heading = number(node, &["aircraftHeading"]).unwrap().to_radians();
            let rightwards = (heading - arrival).sin();
            if rightwards.abs() > 0.02 {
                assert_eq!(way == "clockwise", rightwards > 0.0, "{to:?}");
                ways.push(way);
            }
        }
        assert!(ways.contains(&"clockwise") && ways.contains(&"counterClockwise"));
    }
}

#[test]
fn a_replan_starts_at_the_waypoint_that_the_app_shows() {
    let plan = plan_with(&[MINI], 1);
    let marks = marks(&routes(&plan)[0].1.waylines);
    let progress = Progress::Reached(vec![Reached::new("uav1", 1, 30)]);
    let next = field_coverage::replan(&plan, &progress, &[]).unwrap();
    let (sortie, kmz) = &routes(&next)[0];
    let resumed = self::marks(&kmz.waylines);
    // The route merges the start with a first photo that is under 0.5 m from it.
    assert!(distance_m(sortie.waypoints[0].position(), marks[29].at) < 0.05);
    assert!(next.explored_share > 0.05 && next.coverage == 1.0);
    assert_flies(&resumed, sortie);

    let landing =
        field_coverage::replan(&plan, &Progress::At(plan.makespan_s - 25.0), &[]).unwrap();
    let marks = self::marks(&routes(&landing)[0].1.waylines);
    assert!(marks.len() >= 2 && distance_m(marks[1].at, plan.uavs[0].home) < 0.05);
}

#[test]
fn every_autopilot_tilts_the_gimbal_before_the_first_photo() {
    let keys = [
        ("camera.gimbal_pitch_deg", "-65"),
        ("uavs.a.dji_model", "mavic-3e"),
        ("uavs.b.dji_model", "mini-4-pro"),
        ("uavs.c.autopilot", "px4"),
        ("uavs.d.autopilot", "ardupilot"),
    ];
    let (plan, scratch) = (plan_with(&keys, 4), Scratch::new());
    for (_, kmz) in routes(&plan) {
        assert_eq!(
            marks(&kmz.waylines)[0].actions[0],
            ("gimbalRotate".into(), -65.0)
        );
        assert!(!(kmz.template + &kmz.waylines).contains("Angle>-90<"));
    }
    plan.write_to(scratch.path("")).unwrap();
    for id in ["c", "d"] {
        let rows = fs::read_to_string(scratch.path(&format!("{id}-1.waypoints"))).unwrap();
        // DO_MOUNT_CONTROL in MAV_MOUNT_MODE_MAVLINK_TARGETING, and then the take-off.
        assert_says(
            rows,
            &["\n1\t0\t2\t205\t-65\t0\t0\t0\t0.000000000\t0.000000000\t2\t1\n2\t0\t3\t22\t"],
        );
    }
}

#[test]
fn a_model_must_be_named_and_known() {
    let refusal = |keys: Keys| Settings::default().with(keys.iter().copied()).unwrap_err();
    for keys in [("vehicle.autopilot", "dji"), ("uavs.a.dji_model", "mini-3")] {
        assert_says(refusal(&[keys]), &["dji_model", "mavic-3m", "mini-4-pro"]);
    }
    let chosen = settings(&[MINI, ("uavs.a.autopilot", "px4")]);
    assert_eq!(Settings::default().with(chosen.pairs()).unwrap(), chosen);
}

#[test]
fn an_earlier_plans_routes_go_and_the_users_stay() {
    let shell = Shell::new();
    let table = shell.succeed("plan farm.kml --uavs 2 --set vehicle.dji_model=mavic-3e");
    assert!(table.contains("no DJI aircraft has flown") && !table.contains("rally"));
    shell.0.write("plan/orchard-1.kmz", zipped(&[]));
    fs::remove_file(shell.0.path("plan/plan.json")).unwrap();
    shell.succeed("plan farm.kml");
    let mut names = shell.0.names_in("plan");
    names.retain(|name| name.ends_with(".kmz"));
    assert_eq!(names, ["orchard-1.kmz"]);
}
