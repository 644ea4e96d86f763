//! Homes, batteries, balance and separation.

use field_coverage::{Plan, Sortie};

use crate::shapes::*;

/// The earliest last landing over the latest.
fn balance(plan: &Plan) -> f64 {
    plan.uavs
        .iter()
        .map(|uav| uav.sorties.last().map_or(0.0, Sortie::end_s))
        .fold(f64::MAX, f64::min)
        / plan.makespan_s
}

#[test]
fn more_uavs_than_lanes_leaves_some_on_the_ground() {
    for plan in covered_by_all(&rectangle(60.0, 35.0), 12, "") {
        assert!(plan.uavs.iter().any(|uav| uav.sorties.is_empty()));
    }
}

#[test]
fn a_fleet_from_one_corner_photographs_on_its_ways_out_and_home() {
    let homes: String = ["a", "b", "c", "d", "e", "f"]
        .map(|id| home(id, (0.0, 0.0)))
        .concat();
    let changes = homes + "airspace.separation_m=0 vehicle.motion=paper effort=1";
    let [plan, trapezoid, _] = covered_by_all(&rectangle(900.0, 900.0), 6, &changes);
    let share = plan.makespan_s / trapezoid.makespan_s;
    assert!(
        share < 0.86 && balance(&plan) > 0.97,
        "{share} {}",
        balance(&plan)
    );
}

#[test]
fn several_sorties_over_a_concave_field_with_a_pond_beat_plain_lanes() {
    let boundary = [
        (0.0, 0.0),
        (900.0, 40.0),
        (860.0, 800.0),
        (450.0, 650.0),
        (-40.0, 760.0),
    ];
    let field = field(ring(&boundary), vec![block((500.0, 200.0), (580.0, 290.0))]);
    let changes = home("a", (-10.0, -10.0)) + "vehicle.endurance_s=1200 effort=1";
    let [plan, trapezoid, _] = covered_by_all(&field, 1, &changes);
    let share = plan.makespan_s / trapezoid.makespan_s;
    assert!(share < 0.975, "{share}");
}

#[test]
fn each_arm_of_a_field_gets_its_own_direction_for_a_fleet_too() {
    let corners = [
        (0.0, 0.0),
        (1200.0, 0.0),
        (1200.0, 200.0),
        (200.0, 200.0),
        (200.0, 1200.0),
        (0.0, 1200.0),
    ];
    let homes = ["a", "b", "c"].map(|id| home(id, (0.0, 0.0))).concat();
    let changes = homes + "airspace.separation_m=0 vehicle.endurance_s=0 effort=1";
    let plan = audited(&field(ring(&corners), Vec::new()), &settings(&changes));
    // With one direction for both arms it takes about 1,060 s.
    assert!(plan.makespan_s < 1035.0, "{}", plan.makespan_s);
}

#[test]
fn sixty_four_uavs_keep_apart() {
    let plan = audited(
        &rectangle(900.0, 700.0),
        &settings("").with_fleet(64).unwrap(),
    );
    assert!(plan.coverage == 1.0 && plan.closest_approach_m.unwrap() >= 10.0);
}

#[test]
fn a_home_where_no_uav_may_be_is_refused() {
    let mut field = field(
        block((0.0, 0.0), (300.0, 200.0)),
        vec![block((50.0, 50.0), (90.0, 90.0))],
    );
    field.no_fly.push(block((200.0, 100.0), (250.0, 150.0)));
    field.geofence = block((-50.0, -50.0), (350.0, 250.0));
    let places = [
        ((220.0, 120.0), "no-fly zone"),
        ((70.0, 70.0), "inside a hole"),
        ((49.0, 70.0), "clearance_m"),
        ((-60.0, 0.0), "outside the geofence"),
    ];
    for (place, cause) in places {
        assert!(
            refusal(&field, &home("a", place)).contains(cause),
            "{cause}"
        );
    }
    assert!(
        refusal(&field, &(home("a", (0.0, 0.0)) + &home("b", (6.0, 0.0))))
            .contains("too close to take off")
    );
    covered_by_all(
        &field,
        1,
        &(home("a", (70.0, 70.0)) + "airspace.holes=overfly"),
    );
}

#[test]
fn batteries_and_item_limits_make_sorties() {
    for limit in ["vehicle.endurance_s=400", "vehicle.max_mission_items=24"] {
        for plan in covered_by_all(&rectangle(500.0, 400.0), 2, limit) {
            assert!(plan.uavs.iter().all(|uav| uav.sorties.len() > 1), "{limit}");
        }
    }
}

#[test]
fn uavs_of_different_speed_and_endurance_land_together() {
    let changes = "uavs.uav1.speed_mps=5 uavs.uav2.speed_mps=15 uavs.uav3.endurance_s=500";
    let plans = covered_by_all(&rectangle(900.0, 700.0), 3, changes);
    // The others cut one fixed tour, so a UAV may stay down where a further sortie is all transit.
    for (plan, least) in plans.iter().zip([0.9, 0.75, 0.75]) {
        assert!(balance(plan) > least, "{}", balance(plan));
    }
}

#[test]
fn ground_beyond_every_range_is_reported_and_the_rest_is_flown() {
    for plan in by_all(
        &rectangle(2000.0, 60.0),
        1,
        &(home("a", (0.0, 0.0)) + "vehicle.endurance_s=300 vehicle.motion=paper"),
    ) {
        assert!(
            (0.48..0.54).contains(&plan.coverage) && plan.warnings[0].contains("range"),
            "{}",
            plan.coverage
        );
    }
    assert!(
        refusal(&rectangle(100.0, 100.0), &home("a", (20_000.0, 0.0))).contains("no UAV can reach")
    );
}

#[test]
fn ground_that_only_some_uavs_reach_does_not_upset_the_division() {
    let row = |places_m: [f64; 3], endurance_s: u32| {
        let homes = ["a", "b", "c"]
            .into_iter()
            .zip(places_m)
            .map(|(id, x_m)| home(id, (x_m, -10.0)));
        format!(
            "{} vehicle.endurance_s={endurance_s} vehicle.motion=paper airspace.timing_margin_s=0",
            homes.collect::<String>()
        )
    };
    let far_corner = covered_by_all(&rectangle(1000.0, 700.0), 3, &row([0.0, -20.0, -40.0], 360));
    let long_lanes = covered_by_all(
        &rectangle(1600.0, 400.0),
        3,
        &row([800.0, 100.0, 1500.0], 400),
    );
    for plan in far_corner.iter().chain(&long_lanes) {
        assert!(balance(plan) > 0.75, "{}", balance(plan));
    }
}

#[test]
fn a_uav_that_is_out_of_range_leaves_its_share_to_the_others() {
    covered_by_all(
        &rectangle(400.0, 300.0),
        2,
        &(home("a", (20_000.0, 0.0)) + &home("b", (0.0, 0.0))),
    );
}

#[test]
fn a_large_obstacle_does_not_upset_the_division() {
    let field = field(
        block((0.0, 0.0), (700.0, 700.0)),
        vec![block((100.0, 100.0), (600.0, 600.0))],
    );
    let [plan, ..] = covered_by_all(&field, 4, "airspace.timing_margin_s=0 effort=1");
    assert!(balance(&plan) > 0.9, "{}", balance(&plan));
}

#[test]
fn layers_come_before_waits_and_stay_under_the_ceiling() {
    let crossing = (1..=6)
        .map(|uav| home(&format!("u{uav}"), (-300.0 + 12.0 * f64::from(uav), 150.0)))
        .collect::<String>();
    let is_layered = |plan: &Plan| {
        plan.uavs
            .iter()
            .flat_map(|uav| &uav.sorties)
            .flat_map(|sortie| &sortie.waypoints)
            .any(|to| to.alt_m > 40.0)
    };
    assert!(
        covered_by_all(&rectangle(300.0, 300.0), 6, &crossing)
            .iter()
            .any(is_layered)
    );
    assert!(
        !covered_by_all(
            &rectangle(300.0, 300.0),
            6,
            &(crossing + "airspace.ceiling_m=44")
        )
        .iter()
        .any(is_layered)
    );
}

#[test]
fn the_camera_limits_the_speed() {
    let plan = audited(
        &rectangle(200.0, 100.0),
        &settings("camera.min_interval_s=4"),
    );
    assert!((plan.uavs[0].speed_mps - 5.0).abs() < 1e-9 && plan.warnings[0].contains("5.0 m/s"));
}

#[test]
fn the_routes_do_not_depend_on_which_uav_is_listed_first() {
    let mut field = rectangle(300.0, 200.0);
    field
        .plots
        .extend(self::field(block((900.0, 0.0), (1150.0, 260.0)), Vec::new()).plots);
    let places = [(0.0, -10.0), (20.0, -10.0), (1150.0, -10.0)];
    let [listed, reversed] = [["a", "b", "c"], ["c", "b", "a"]].map(|ids| {
        let homes: String = (ids.iter().zip(places))
            .map(|(id, at)| home(id, at))
            .collect();
        let plan = audited(&field, &settings(&homes));
        ids.map(|id| {
            plan.uavs
                .iter()
                .find(|uav| uav.id == id)
                .unwrap()
                .sorties
                .clone()
        })
    });
    assert!(listed.iter().all(|sorties| !sorties.is_empty()));
    assert_eq!(listed, reversed);
}

#[test]
fn a_further_uav_never_makes_a_small_job_longer() {
    let random = &mut fastrand::Rng::with_seed(3);
    let mut fields: Vec<_> = (0..4)
        .map(|_| field(star(random, (30.0, 90.0), 90.0, 6), Vec::new()))
        .collect();
    fields.push(rectangle(35.0, 800.0));
    for field in &fields {
        let mut homes = String::from("effort=1");
        let makespans_s = [0.0, 15.0, 30.0].map(|x_m| {
            homes += &home(&format!("u{x_m}"), (x_m, -5.0));
            audited(field, &settings(&homes)).makespan_s
        });
        let holds = |[fewer_s, more_s]: &[f64; 2]| *more_s <= 1.03 * fewer_s;
        assert!(makespans_s.array_windows().all(holds), "{makespans_s:?}");
    }
}

#[test]
fn three_uavs_cross_hatch_the_example_farm_in_half_an_hour() {
    let settings = field_coverage::Settings::default().with([("cross_hatch", true)]);
    let settings = settings.unwrap().with_fleet(3).unwrap();
    let (field, _) = field_coverage::Field::read("examples/farm.geojson", &settings).unwrap();
    let plan = field_coverage::plan(&field, &settings).unwrap();
    assert!(plan.coverage == 1.0 && plan.timing_margin_s >= 60.0);
    assert!(plan.makespan_s <= 1800.0, "{}", plan.makespan_s);
}
