//! Spraying plans: doses, tanks, prescriptions and replans.

use field_coverage::{Field, LatLon, Plan, Plot, Progress, Reached, replan};
use geo::{Distance, Euclidean};
use serde_json::json;

use crate::audit::{audit, project};
use crate::properties::for_each_seed;
use crate::shapes::*;
use crate::terrain::{planned_over, rolling};

pub const SPRAYER: &str = "altitude_m=3 vehicle.speed_mps=6 spray.swath_m=6 spray.rate_l_ha=20 spray.tank_l=20 spray.max_flow_l_min=8";

/// Lanes then reach from edge to edge, so that their litres and their count are known.
const OPEN_GROUND: &str = "spray.turns=outside spray.pad_radius_m=0";

pub fn sprayed(field: &Field, uavs: usize, changes: &str) -> Plan {
    audited(
        field,
        &settings(&format!("{SPRAYER} {changes}"))
            .with_fleet(uavs)
            .unwrap(),
    )
}

fn loads_l(plan: &Plan) -> Vec<f64> {
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    sorties
        .map(|sortie| sortie.litres(plan.lane_spacing_m))
        .collect()
}

fn by_prescription(field: &Field, zones: &[(Vec<LatLon>, f64)]) -> Plan {
    by_prescription_with(field, zones, "")
}

fn by_prescription_with(field: &Field, zones: &[(Vec<LatLon>, f64)], changes: &str) -> Plan {
    let features = zones.iter().map(|(ring, rate)| {
        let ring: Vec<_> = ring.iter().chain(&ring[..1]).map(|at| [at.lon, at.lat]).collect();
        json!({"type": "Feature", "properties": {"rate": rate}, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rates.geojson");
    std::fs::write(
        &path,
        json!({"type": "FeatureCollection", "features": Vec::from_iter(features)}).to_string(),
    )
    .unwrap();
    let settings = settings(&format!("{SPRAYER} {changes}"))
        .with([("prescription_file", path.to_str().unwrap())])
        .unwrap();
    let mut field = field.clone();
    field.add_files(&settings).unwrap();
    audited(&field, &settings)
}

#[test]
fn a_rectangle_takes_its_litres_in_as_few_tanks_as_hold_them() {
    // Inside the buffer, 300 m by 15 swaths and a little.
    let plan = sprayed(&rectangle(304.0, 94.2), 1, OPEN_GROUND);
    let loads_l = loads_l(&plan);
    assert!(
        loads_l.len() == 3 && (loads_l.iter().sum::<f64>() - 54.0).abs() < 0.1,
        "{loads_l:?}"
    );
    assert!(plan.dosing.unwrap().right_share > 0.99 && plan.nine_view_share.is_none());
}

#[test]
fn the_pumps_top_flow_limits_the_speed() {
    let changes = format!("{OPEN_GROUND} spray.max_flow_l_min=2.88");
    let plan = sprayed(&rectangle(100.0, 40.0), 1, &changes);
    let waypoints = &plan.uavs[0].sorties[0].waypoints;
    assert!(
        waypoints.iter().all(|at| !at.survey || at.speed_mps == 4.0)
            && plan.warnings[0].contains("max_flow_l_min limits the spraying speed to 4.0 m/s")
    );
    let [_, top, out, ..] = waypoints[..] else {
        panic!("it has no way out")
    };
    let out_m = Euclidean.distance(
        project(&plan, top.position()),
        project(&plan, out.position()),
    );
    assert!(
        (out_m / (out.arrive_s - top.depart_s) - 6.0).abs() < 0.01,
        "the pump does not slow a transit"
    );
}

#[test]
fn a_field_that_reaches_past_the_range_is_still_shared_evenly() {
    let homes = home("a", (0.0, -20.0)) + &home("b", (12.0, -30.0)) + &home("c", (24.0, -40.0));
    let field = field(
        ring(&[(0.0, 0.0), (260.0, 40.0), (240.0, 420.0), (-30.0, 300.0)]),
        Vec::new(),
    );
    let plan = sprayed(&field, 3, &format!("{homes} vehicle.endurance_s=260"));
    let counts = plan.uavs.iter().map(|uav| uav.sorties.len());
    let (least, most) = (counts.clone().min().unwrap(), counts.max().unwrap());
    assert!((0.5..0.99).contains(&plan.coverage), "{}", plan.coverage);
    assert!(4 * most < 5 * least, "{least} to {most} sorties");
}

#[test]
fn a_pass_along_a_slanting_edge_doses_more_ground_right() {
    let field = field(
        ring(&[(0.0, 0.0), (200.0, 0.0), (150.0, 90.0), (70.0, 130.0)]),
        Vec::new(),
    );
    let right = |changes| sprayed(&field, 1, changes).dosing.unwrap().right_share;
    assert!(right("") > right("spray.edge_pass=false") + 0.005);
}

#[test]
fn every_strip_has_a_straight_run_in_unless_the_flow_follows_the_speed() {
    let is_run_in = |plan: &Plan| {
        let waypoints = &plan.uavs[0].sorties[0].waypoints;
        let starts = waypoints
            .array_windows()
            .filter(|[before, start]| start.survey && !before.survey);
        Vec::from_iter(starts.map(|[_, start]| start.depart_s - start.arrive_s < 0.3))
    };
    let field = rectangle(150.0, 40.2);
    assert_eq!(is_run_in(&sprayed(&field, 1, OPEN_GROUND)), [true; 6]);
    assert!(!is_run_in(&sprayed(&field, 1, "")).contains(&false));
    assert!(is_run_in(&sprayed(&field, 1, "spray.flow_follows_speed=true")).contains(&false));
}

#[test]
fn each_zone_gets_its_rate() {
    let zones = [
        (block((-5.0, -5.0), (102.0, 70.0)), 10.0),
        (block((102.0, -5.0), (210.0, 70.0)), 25.0),
    ];
    let plan = by_prescription_with(&rectangle(204.0, 64.2), &zones, OPEN_GROUND);
    let (total_l, dosing) = (loads_l(&plan).iter().sum::<f64>(), plan.dosing.unwrap());
    assert!(
        (total_l - 21.0).abs() < 0.2 && (dosing.wanted_l - 21.0).abs() < 0.2,
        "{total_l} {dosing:?}"
    );
    assert!(dosing.right_share > 0.98);
}

#[test]
fn scattered_spots_are_a_short_route() {
    let spots = [(40.0, 40.0), (250.0, 60.0), (150.0, 240.0)]
        .map(|(x, y)| (block((x, y), (x + 12.0, y + 12.0)), 20.0));
    let plan = by_prescription_with(&rectangle(300.0, 300.0), &spots, "spray.spot_margin_m=0");
    let [sortie] = &plan.uavs[0].sorties[..] else {
        panic!("one sortie would do")
    };
    assert!(
        sortie.length_m() < 1600.0 && (0.8..1.4).contains(&sortie.litres(6.0)),
        "{sortie:?}"
    );
}

#[test]
fn after_a_loss_at_any_moment_nothing_is_sprayed_twice_or_left_out() {
    for_each_seed(|random| {
        let (corners, has_pond) = (random.u32(5..12), random.bool());
        let pond = Vec::from_iter(has_pond.then(|| star(random, (0.0, 0.0), 15.0, 6)));
        let field = field(star(random, (0.0, 0.0), 130.0, corners), pond);
        let changes = format!(
            "spray.edge_pass={} vehicle.autopilot={}",
            random.bool(),
            ["px4", "ardupilot"][random.usize(..2)]
        );
        let plan = sprayed(&field, random.usize(2..=3), &changes);
        let next = replan(
            &plan,
            &Progress::At(plan.makespan_s * random.f64()),
            &["uav1".into()],
        )
        .unwrap();
        audit(&next);
        assert!(
            next.coverage > plan.coverage - 0.002,
            "{} after {}",
            next.coverage,
            plan.coverage
        );
    });
}

#[test]
fn hills_are_sprayed_only_with_a_model_fine_enough_for_the_height() {
    let over_hills = |altitude_m| {
        planned_over(
            rolling,
            &rectangle(120.0, 60.0),
            1,
            &format!("{SPRAYER} altitude_m={altitude_m} terrain.tolerance_m=1.5"),
        )
    };
    assert!(over_hills(8).unwrap().dosing.unwrap().right_share > 0.9);
    assert!(
        over_hills(3)
            .unwrap_err()
            .to_string()
            .contains("spray.rangefinder")
    );
}

#[test]
fn a_job_that_cannot_be_sprayed_is_refused_by_its_cause() {
    for (changes, words) in [
        ("wind.speed_mps=6", "spray.max_wind_mps is 4.5"),
        ("spray.buffer_m=60", "leaves no ground"),
        ("cross_hatch=true", "spray twice"),
        ("margin_m=10", "outside the field"),
        ("prescription_unit=gal/ac", "always in L/ha"),
        ("spray.rangefinder=true", "has PX4"),
        ("vehicle.dji_model=mavic-3m", "Agras"),
    ] {
        let message = refusal(&rectangle(100.0, 100.0), &format!("{SPRAYER} {changes}"));
        assert!(message.contains(words), "{message}");
    }
    assert!(refusal(&rectangle(100.0, 100.0), "spray.swath_m=6").contains("needs spray.tank_l"));
}

fn warns(plan: &Plan, words: &str) -> bool {
    plan.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_ditch_too_narrow_to_switch_for_is_warned_of() {
    let zones = [
        (block((-5.0, -5.0), (100.0, 70.0)), 20.0),
        (block((103.0, -5.0), (210.0, 70.0)), 20.0),
    ];
    let plan = by_prescription(&rectangle(204.0, 64.2), &zones);
    assert!(
        (plan.dosing.unwrap().unwanted_m2 - 180.0).abs() < 25.0
            && warns(&plan, "rate of 0 is wetted")
    );
}

#[test]
fn low_flight_outside_the_field_is_warned_of_unless_the_geofence_prevents_it() {
    for (beyond_m, leaves) in [(50.0, true), (0.0, false)] {
        let mut field = rectangle(150.0, 60.0);
        field.geofence = block((-beyond_m, -beyond_m), (150.0 + beyond_m, 60.0 + beyond_m));
        let plan = sprayed(&field, 1, "spray.turns=outside");
        assert_eq!(warns(&plan, "outside the field"), leaves);
    }
}

#[test]
fn a_replan_by_items_must_list_every_sprayer_that_was_due_to_fly() {
    let plan = sprayed(
        &rectangle(200.0, 200.0),
        2,
        &(home("a", (0.0, -40.0)) + &home("b", (200.0, -40.0))),
    );
    let mut reached = vec![Reached::new("a", 1, 30)];
    let lost = ["b".to_owned()];
    let error = replan(&plan, &Progress::Reached(reached.clone()), &lost).unwrap_err();
    assert!(error.to_string().contains("b may have sprayed"), "{error}");
    reached.push(Reached::new("b", 1, 30));
    audit(&replan(&plan, &Progress::Reached(reached), &lost).unwrap());
}

#[test]
fn a_resolution_does_not_take_the_place_of_a_sprayers_height() {
    let settings = settings(SPRAYER).with([("gsd_cm", 2)]).unwrap();
    let error = field_coverage::plan(&rectangle(100.0, 100.0), &settings).unwrap_err();
    assert!(error.to_string().contains("give altitude_m"), "{error}");
}

#[test]
fn a_small_plot_that_stays_dry_is_warned_of_and_a_saw_edge_is_not() {
    let mut field = field(
        ring(&[(0.0, 0.0), (300.0, 30.0), (330.0, 200.0), (0.0, 230.0)]),
        Vec::new(),
    );
    let changes = home("a", (0.0, -10.0)) + "vehicle.endurance_s=600";
    assert!(!warns(&sprayed(&field, 1, &changes), "is not sprayed"));
    field
        .plots
        .push(Plot::new(block((3000.0, 0.0), (3030.0, 30.0)), Vec::new()));
    let plan = sprayed(&field, 1, &changes);
    assert!(plan.coverage > 0.95 && warns(&plan, "is not sprayed"));
}

#[test]
fn a_lane_with_more_rates_than_a_mission_has_items_is_cut_where_they_run_out() {
    let zones = (0..50).map(|zone| {
        let west_m = 10.0 * f64::from(zone);
        (
            block((west_m, 0.0), (west_m + 10.0, 17.0)),
            f64::from(10 + zone % 2 * 10),
        )
    });
    let changes = &format!("vehicle.max_mission_items=50 sweep_angle_deg=90 {OPEN_GROUND}");
    let plan = by_prescription_with(&rectangle(500.0, 17.0), &Vec::from_iter(zones), changes);
    // Two lanes of 50 rates, at two items each.
    assert!(
        plan.coverage > 0.9 && loads_l(&plan).len() <= 7,
        "{:?}",
        loads_l(&plan)
    );
}

#[test]
fn a_slow_landing_from_the_transit_height_cuts_no_sortie_to_pieces() {
    let changes = "altitude_m=3.5 spray.swath_m=9 spray.rate_l_ha=12 spray.tank_l=40 spray.max_flow_l_min=12 \
        spray.edge_pass=false vehicle.speed_mps=7 vehicle.endurance_s=500 vehicle.autopilot=ardupilot sweep_angle_deg=0";
    let plan = audited(
        &rectangle(500.0, 450.0),
        &settings(&format!("{changes} {OPEN_GROUND}")),
    );
    let sorties = &plan.uavs[0].sorties;
    let waypoints = sorties.iter().flat_map(|sortie| &sortie.waypoints);
    let strips = waypoints.filter(|at| at.survey).count();
    // The search cuts a lane about once for each sortie. A repair of each would add as many again.
    let lanes = 500 / 9;
    assert!(
        sorties.len() > 10 && strips <= lanes + sorties.len(),
        "{strips} in {}",
        sorties.len()
    );
}

#[test]
fn a_sprayer_in_the_air_finishes_its_load_after_a_replan() {
    let field = field(
        block((0.0, 0.0), (150.0, 100.0)),
        vec![block((60.0, 40.0), (80.0, 55.0))],
    );
    let plan = sprayed(&field, 1, "spray.tank_l=40 vehicle.endurance_s=0");
    for share in [0.05, 0.3, 0.8] {
        let next = replan(&plan, &Progress::At(share * plan.makespan_s), &[]).unwrap();
        assert_eq!(next.uavs[0].sorties.len(), 1);
    }
}

#[test]
fn a_job_that_is_done_gets_no_sortie_for_scraps() {
    for side_m in [15.0, 22.0, 30.0] {
        let hole = block((90.0, 60.0), (90.0 + side_m, 60.0 + side_m));
        let field = field(block((0.0, 0.0), (220.0, 170.0)), vec![hole]);
        let plan = sprayed(&field, 1, "sweep_angle_deg=30 effort=0.2");
        let next = replan(&plan, &Progress::At(plan.makespan_s + 1.0), &[]).unwrap();
        assert!(next.uavs[0].sorties.is_empty(), "{side_m}");
        assert!((next.coverage - plan.coverage).abs() < 1e-3);
    }
}
