//! `replan` from flight logs, geotags and ticks, and the paperwork of what was done.

use field_coverage::{LatLon, Plan, Sortie, WarningCode};

use crate::command_line::Shell;
use crate::logbook::{dataflash, flown, photo, tlog, ulog};
use crate::support::*;

const FIELD: &str = "POLYGON((-5 -32, -4.998 -32, -4.998 -31.9988, -5 -31.9988, -5 -32))";
const SPRAYER: &str = "--set spray.swath_m=6 --set spray.rate_l_ha=20 --set spray.tank_l=15 --set spray.max_flow_l_min=8 \
    --set spray.flow_follows_speed=true --set vehicle.autopilot=ardupilot --set effort=0.2";

fn job(flags: &str) -> (Shell, Plan) {
    let shell = Shell::new();
    shell.0.write("field.wkt", FIELD);
    shell.succeed(&format!("plan field.wkt {flags}"));
    let plan = Plan::read(shell.0.path("plan/plan.json")).unwrap();
    (shell, plan)
}

fn replanned(shell: &Shell, flags: &str) -> Plan {
    shell.succeed(&format!("replan plan/plan.json --out next {flags}"));
    Plan::read(shell.0.path("next/plan.json")).unwrap()
}

fn refused(shell: &Shell, flags: &str) -> String {
    let outcome = shell.run(&format!("replan plan/plan.json {flags}"));
    assert_eq!(outcome.code, Some(1));
    outcome.stderr
}

fn litres(plan: &Plan) -> f64 {
    plan.uavs
        .iter()
        .flat_map(|it| &it.sorties)
        .map(|it| it.litres(6.0))
        .sum()
}

/// The middle of the sortie's third long strip, and the litres until then.
fn mid_strip(sortie: &Sortie) -> (f64, f64) {
    let strips = sortie
        .waypoints
        .array_windows()
        .filter(|[from, _]| from.survey);
    let (mut used_l, mut long) = (0.0, 0);
    for [from, to] in strips {
        let length_m = distance_m(from.position(), to.position());
        long += usize::from(length_m > 40.0);
        if long == 3 {
            return (
                from.depart_s.midpoint(to.arrive_s),
                used_l + 0.012 * length_m / 2.0,
            );
        }
        used_l += 0.012 * length_m;
    }
    unreachable!("the sortie has three long strips")
}

fn warns(plan: &Plan, words: &str) -> bool {
    (plan.typed_warnings.iter())
        .any(|it| it.code == WarningCode::RecordInDoubt && it.text.contains(words))
}

#[test]
fn each_kind_of_log_credits_what_was_sprayed_until_the_flight_was_broken_off() {
    let (shell, plan) = job(SPRAYER);
    let sorties = &plan.uavs[0].sorties;
    let (time_s, used_l) = mid_strip(&sorties[1]);
    let samples = [flown(&sorties[0], f64::MAX), flown(&sorties[1], time_s)].concat();
    for (name, bytes) in [
        ("a.bin", dataflash(&samples)),
        ("a.ulg", ulog(&samples)),
        ("a.tlog", tlog(&samples)),
    ] {
        shell.0.write(name, bytes);
        let next = replanned(&shell, &format!("--log {name}"));
        let left_l = litres(&plan) - sorties[0].litres(6.0) - used_l;
        assert!(
            (litres(&next) - left_l).abs() < 0.1,
            "{name}: {} of {left_l}",
            litres(&next)
        );
        assert!(
            next.dosing.unwrap().unsure_m2 < 1.0 && !warns(&next, ""),
            "{name}: {:?}",
            next.warnings
        );
        assert!(!next.uavs[0].sorties[0].starts_airborne());
    }
    let next = Plan::read(shell.0.path("next/plan.json")).unwrap();
    assert!(
        next.explored[0]
            .conditions
            .as_ref()
            .unwrap()
            .start
            .starts_with("2026-05-28 20:2")
    );
}

#[test]
fn a_log_that_is_cut_short_leaves_the_rest_of_its_sortie_unsure_and_says_so_by_name() {
    let (shell, plan) = job(SPRAYER);
    let first = &plan.uavs[0].sorties[0];
    let samples = flown(first, f64::MAX);
    for (name, bytes) in [
        ("a.bin", dataflash(&samples)),
        ("a.ulg", ulog(&samples)),
        ("a.tlog", tlog(&samples)),
    ] {
        shell.0.write(name, &bytes[..bytes.len() / 2 + 3]);
        let next = replanned(&shell, &format!("--log {name}"));
        assert!(
            warns(&next, &format!("{name}: it ends before uav1-1 has landed")),
            "{:?}",
            next.warnings
        );
        assert!(
            (litres(&next) - litres(&plan) + first.litres(6.0)).abs() < 0.1
                && next.dosing.unwrap().unsure_m2 > 1000.0
        );
    }
}

#[test]
fn what_a_gap_in_a_log_hides_is_not_sprayed_again() {
    let (shell, plan) = job(SPRAYER);
    let first = &plan.uavs[0].sorties[0];
    let mut samples = flown(first, f64::MAX);
    samples.retain(|it| !(60.0..130.0).contains(&it.time_s));
    shell.0.write("a.tlog", tlog(&samples));
    let next = replanned(&shell, "--log a.tlog");
    assert!(warns(&next, "gap") && (litres(&next) - litres(&plan) + first.litres(6.0)).abs() < 0.1);
}

#[test]
fn a_log_of_another_job_or_no_log_at_all_is_refused_by_name() {
    let (shell, _) = job(&format!("{SPRAYER} --set sweep_angle_deg=90"));
    let (_, other) = job(&format!("{SPRAYER} --set sweep_angle_deg=20"));
    shell.0.write(
        "other.bin",
        dataflash(&flown(&other.uavs[0].sorties[0], f64::MAX)),
    );
    assert_says(
        refused(&shell, "--log other.bin"),
        &["other.bin", "another job"],
    );
    assert_says(
        refused(&shell, "--log field.wkt"),
        &["field.wkt", "no flight log"],
    );
}

#[test]
fn damage_anywhere_in_a_log_gives_a_plan_or_a_refusal() {
    let (shell, plan) = job(SPRAYER);
    let samples = flown(&plan.uavs[0].sorties[0], 20.0);
    let random = &mut fastrand::Rng::with_seed(1);
    let mut sound = 0;
    for bytes in [dataflash(&samples), ulog(&samples), tlog(&samples)] {
        for round in 0..200 {
            let mut bytes = bytes.clone();
            let reach = if round % 2 == 0 { 400 } else { bytes.len() };
            (0..4).for_each(|_| {
                bytes[random.usize(..reach)] = if random.bool() { random.u8(..) } else { 0 }
            });
            match field_coverage::Records::default().read_log(shell.0.write("log", bytes)) {
                Ok(()) => sound += 1,
                Err(error) => assert_says(error, &["log"]),
            }
        }
    }
    assert!(sound > 200);
}

#[test]
fn a_sprayers_sortie_with_no_record_before_one_that_has_is_refused() {
    let (shell, plan) = job(SPRAYER);
    assert_says(refused(&shell, "--done uav1-2"), &["uav1-1", "twice"]);
    let next = replanned(&shell, "--done uav1-2 --landed uav1-1=0");
    assert!((litres(&next) - litres(&plan) + plan.uavs[0].sorties[1].litres(6.0)).abs() < 0.01);
    assert_says(refused(&shell, "--done uav1-1..99"), &["has no sortie"]);
}

#[test]
fn the_next_day_has_another_fleet_home_and_wind() {
    let (shell, plan) = job(&format!("{SPRAYER} --set record.start=2026-05-12T07:00"));
    let flags = "--done uav1-1..2 --uavs 2 --home -32.0002,-4.999 --set wind.speed_mps=3 --set record.start=2026-05-13T06:30";
    let next = replanned(&shell, flags);
    assert_eq!(
        (next.start_s, next.uavs.len(), next.uavs[0].home),
        (0.0, 2, LatLon::new(-32.0002, -4.999))
    );
    let done_l: f64 = plan.uavs[0].sorties[..2]
        .iter()
        .map(|it| it.litres(6.0))
        .sum();
    assert!((litres(&next) + done_l - litres(&plan)).abs() < 0.5);
    shell.succeed("report next/plan.json");
    let table = std::fs::read_to_string(shell.0.path("next/record.csv")).unwrap();
    let row = |status: &str| {
        table
            .lines()
            .find(|it| it.contains(status))
            .unwrap()
            .split(',')
            .collect::<Vec<_>>()
    };
    let (done, planned) = (row(",done,"), row(",planned,"));
    assert!((done[5].parse::<f64>().unwrap() - done_l).abs() < 0.01 && done[4] == "20.0");
    assert!(done[7].starts_with("2026-05-12 07:0") && done[9].is_empty());
    assert!(planned[7].starts_with("2026-05-13 06:3") && planned[9] == "3.0");
    assert_says(
        refused(&shell, "--done uav1-1 --set dem_file=hills.tif"),
        &["dem_file"],
    );
    assert_says(
        shell.run("plan next/record.geojson").stderr,
        &["work that is done"],
    );
}

#[test]
fn geotags_show_the_photos_that_are_missing_and_only_those_are_flown_again() {
    let (shell, plan) = job("--altitude 30 --set camera.min_interval_s=0.1");
    let mut places = Vec::new();
    for [from, to] in plan.uavs[0].sorties[0]
        .waypoints
        .array_windows()
        .filter(|[from, _]| from.survey)
    {
        let steps = (distance_m(from.position(), to.position()) / plan.photo_spacing_m).ceil();
        let between = |share: f64| {
            LatLon::new(
                from.lat + (to.lat - from.lat) * share,
                from.lon + (to.lon - from.lon) * share,
            )
        };
        places.push(Vec::from_iter(
            (0..=steps as u32).map(|it| between(f64::from(it) / steps)),
        ));
    }
    let lost = places
        .iter_mut()
        .max_by_key(|it| it.len())
        .unwrap()
        .remove(5);
    for (number, &at) in places.concat().iter().enumerate() {
        shell
            .0
            .write(&format!("DCIM/100MEDIA/DJI_{number:04}.JPG"), photo(at));
    }
    shell.0.write("DCIM/broken.jpg", "no photo");
    let next = replanned(&shell, "--photos DCIM");
    let work = Vec::from_iter(
        next.uavs[0].sorties[0]
            .waypoints
            .iter()
            .filter(|at| at.survey),
    );
    assert!(
        work.len() == 1 && distance_m(work[0].position(), lost) < 2.5 * plan.photo_spacing_m,
        "{work:?}"
    );
    assert!(next.coverage == 1.0 && warns(&next, "1 of its photos"));

    shell
        .0
        .write("elsewhere/1.jpg", photo(LatLon::new(-32.1, -5.0)));
    assert_says(
        refused(&shell, "--photos elsewhere"),
        &["elsewhere", "another job"],
    );
}

#[test]
fn names_stay_text_in_all_the_paperwork() {
    let (_, mut plan) = job(&format!(
        "{SPRAYER} --set crew.batteries=2 --set record.product==1+<b>"
    ));
    plan.field.name = "@<script>alert(1)</script>".into();
    let files = plan.paperwork().unwrap();
    let [sheet, report, table, map] =
        [0, 1, 2, 3].map(|it| String::from_utf8(files[it].1.clone()).unwrap());
    for page in [&sheet, &report] {
        assert!(
            !page.contains("<script") && !page.contains("<b>") && page.contains("&lt;script&gt;")
        );
    }
    assert_says(&sheet, &["uav1-2.plan", "no. 2, at 100 %", " L</td>"]);
    assert_says(&table, &["'@<script>", ",'=1+<b>,"]);
    let map: serde_json::Value = serde_json::from_str(&map).unwrap();
    assert_eq!(map["features"][0]["properties"]["product"], "=1+<b>");
}
