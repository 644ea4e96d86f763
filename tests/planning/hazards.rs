//! Plans among wires, trees, hedges, pads and neighbours. The audit checks the clearances of each.

use field_coverage::{Field, Obstacle, Plan, Plot, Progress, Shape, WarningCode, Waypoint, replan};
use geo::{Area, BooleanOps, Distance, Euclidean, MultiPolygon, unary_union};

use crate::audit::{audit, project, survey_legs};
use crate::audit_hazards::camera_astray_m;
use crate::audit_spray::strip;
use crate::properties::for_each_seed;
use crate::shapes::*;
use crate::spraying::{SPRAYER, sprayed};
use crate::terrain::{planned_over, valley};

fn wire(from: (f64, f64), to: (f64, f64), height_m: Option<f64>) -> Obstacle {
    Obstacle::new(Shape::Line(ring(&[from, to])), height_m)
}

fn tree(at: (f64, f64), height_m: f64) -> Obstacle {
    let mut tree = Obstacle::new(Shape::Point(place_from(ORIGIN, at)), Some(height_m));
    (tree.name, tree.radius_m) = ("oak".into(), 4.0);
    tree
}

fn among(obstacles: Vec<Obstacle>) -> Field {
    let mut field = rectangle(240.0, 120.0);
    field.obstacles = obstacles;
    field
}

fn waypoints(plan: &Plan) -> impl Iterator<Item = &Waypoint> {
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    sorties.flat_map(|sortie| &sortie.waypoints)
}

fn highest_m(plan: &Plan) -> f64 {
    waypoints(plan).map(|at| at.alt_m).fold(0.0, f64::max)
}

pub fn warns(plan: &Plan, code: WarningCode) -> bool {
    plan.typed_warnings.iter().any(|it| it.code == code)
}

fn wet(plan: &Plan) -> MultiPolygon {
    let strips = survey_legs(plan).into_iter();
    unary_union(&Vec::from_iter(
        strips.map(|leg| strip(leg, plan.lane_spacing_m)),
    ))
}

/// The share of a block that is sprayed.
fn wet_share(plan: &Plan, south_west: (f64, f64), north_east: (f64, f64)) -> f64 {
    let corners = block(south_west, north_east).into_iter();
    let block = geo::Polygon::new(corners.map(|at| project(plan, at)).collect(), Vec::new());
    wet(plan).intersection(&block).unsigned_area() / block.unsigned_area()
}

#[test]
fn a_sprayer_works_both_sides_of_a_long_wire_and_climbs_over_it() {
    let plan = sprayed(
        &among(vec![wire((120.0, -900.0), (120.0, 900.0), Some(12.0))]),
        1,
        "",
    );
    assert_eq!(highest_m(&plan), 23.0);
    for (west_m, east_m) in [(20.0, 109.0), (131.0, 230.0)] {
        assert!(wet_share(&plan, (west_m, 15.0), (east_m, 105.0)) > 0.97);
    }
    assert!(warns(&plan, WarningCode::KeptDry) && !warns(&plan, WarningCode::GroundLeftOut));
}

#[test]
fn a_sprayer_goes_round_a_tree_and_never_over_what_has_no_height() {
    let plan = sprayed(&among(vec![tree((120.0, 60.0), 25.0)]), 1, "");
    assert!(highest_m(&plan) == 10.0 && plan.dosing.unwrap().right_share > 0.95);
    let plan = sprayed(
        &among(vec![wire((120.0, -50.0), (120.0, 170.0), None)]),
        1,
        "",
    );
    assert!(highest_m(&plan) == 10.0 && plan.coverage > 0.95);
}

#[test]
fn a_survey_above_the_obstacles_is_the_same_and_a_lower_one_goes_round() {
    let obstacles = vec![
        wire((120.0, 20.0), (120.0, 100.0), Some(12.0)),
        tree((60.0, 60.0), 18.0),
    ];
    let free = audited(&among(Vec::new()), &settings(""));
    let over = audited(&among(obstacles.clone()), &settings(""));
    assert_eq!((over.uavs, over.warnings), (free.uavs, free.warnings));
    let low = audited(&among(obstacles), &settings("altitude_m=25"));
    let said = "goes round the obstacle \"oak\": it would pass over at an altitude of 28 m";
    assert!(
        low.warnings.iter().any(|it| it.contains(said)),
        "{:?}",
        low.warnings
    );
}

#[test]
fn a_wire_across_a_valley_is_cleared_where_it_hangs() {
    let field = among(vec![wire((120.0, -140.0), (120.0, 260.0), Some(10.0))]);
    let changes = format!("{SPRAYER} altitude_m=8 terrain.tolerance_m=1.5");
    let plan = planned_over(valley, &field, 1, &changes).unwrap();
    assert!(plan.coverage > 0.9, "{}", plan.coverage);
    let field = among(vec![wire((120.0, -140.0), (120.0, 900.0), Some(10.0))]);
    let error = planned_over(valley, &field, 1, &changes).unwrap_err();
    assert!(
        error.to_string().contains("a vertex at every pole"),
        "{error}"
    );
}

#[test]
fn a_pad_under_a_wire_is_refused_one_near_it_warned_of_and_none_chosen_there() {
    let field = among(vec![wire((0.0, -50.0), (0.0, 170.0), Some(12.0))]);
    let message = refusal(&field, &(home("a", (1.0, -20.0)) + SPRAYER));
    assert!(message.contains("under or beside obstacle 0"), "{message}");
    let near = sprayed(&field, 1, &home("a", (7.0, -20.0)));
    assert!(warns(&near, WarningCode::PadNearObstacle));
    assert!(!warns(
        &sprayed(&field, 3, ""),
        WarningCode::PadNearObstacle
    ));
}

#[test]
fn a_height_that_is_no_height_is_refused_by_name() {
    for height_m in [-1.0, f64::NAN, 1e9] {
        let message = refusal(&among(vec![tree((9.0, 9.0), height_m)]), "");
        assert!(message.contains("\"oak\" has a height of"), "{message}");
    }
}

#[test]
fn a_hole_that_may_be_overflown_and_a_gap_between_plots_are_crossed_at_the_transit_height() {
    let mut field = field(
        block((0.0, 0.0), (200.0, 90.0)),
        vec![block((95.0, 8.0), (100.0, 82.0))],
    );
    (field.plots).push(Plot::new(block((204.0, 0.0), (300.0, 90.0)), Vec::new()));
    let plan = sprayed(
        &field,
        1,
        "airspace.holes=overfly spray.transit_m=30 sweep_angle_deg=90",
    );
    assert!(
        highest_m(&plan) == 30.0 && plan.coverage > 0.8,
        "{}",
        plan.coverage
    );
}

#[test]
fn turns_inside_the_field_slow_some_strips_and_leave_little_dry() {
    for autopilot in ["px4", "ardupilot"] {
        let plan = sprayed(
            &rectangle(304.0, 124.2),
            1,
            &format!("vehicle.autopilot={autopilot} vehicle.speed_mps=7"),
        );
        let slowed = |is: bool| waypoints(&plan).any(|at| at.survey && (at.speed_mps > 0.0) == is);
        assert!(
            slowed(true) && slowed(false) && plan.dosing.unwrap().right_share > 0.96,
            "{:?}",
            plan.dosing
        );
        // The flow is that of each strip's own speed.
        for at in waypoints(&plan).filter(|at| at.survey && at.speed_mps > 0.0) {
            let needed = 0.006 * 20.0 * 6.0 * at.speed_mps / 8.0;
            assert!(autopilot != "px4" || at.speed_mps >= 2.7, "{at:?}");
            assert!(
                at.flow_share <= needed + 1e-3 && at.flow_share > 0.5 * needed,
                "{at:?}"
            );
        }
    }
}

#[test]
fn no_pad_is_sprayed_even_in_the_middle_of_the_field() {
    let homes = home("a", (100.0, 60.0)) + &home("b", (130.0, 60.0));
    for turns in ["inside", "outside"] {
        let plan = sprayed(
            &among(Vec::new()),
            2,
            &format!("{homes} spray.turns={turns}"),
        );
        for uav in &plan.uavs {
            let pad = geo::Point(project(&plan, uav.home));
            assert!(Euclidean.distance(&pad, &wet(&plan)) > 9.95);
        }
        assert!(plan.coverage > 0.94, "{}", plan.coverage);
    }
}

#[test]
fn only_the_ground_upwind_of_a_neighbour_stays_dry() {
    let mut field = among(Vec::new());
    let vines = |west_m: f64| Plot::new(block((west_m, 0.0), (west_m + 50.0, 120.0)), Vec::new());
    field.sensitive = vec![Shape::Area(vines(241.0)), Shape::Area(vines(-51.0))];
    let sides = |changes: &str| {
        let plan = sprayed(&field, 1, &format!("{changes} spray.downwind_buffer_m=41"));
        assert!(warns(&plan, WarningCode::KeptDry));
        [3.0, 200.1]
            .map(|west_m| (wet_share(&plan, (west_m, 15.0), (west_m + 36.0, 105.0)) * 5.0).ceil())
    };
    assert_eq!(sides("wind.speed_mps=3 wind.from_deg=270"), [5.0, 0.0]);
    assert_eq!(sides("wind.speed_mps=3 wind.from_deg=90"), [0.0, 5.0]);
    assert_eq!(sides(""), [0.0, 0.0]);
}

#[test]
fn the_camera_is_off_between_fields() {
    let mut field = rectangle(200.0, 70.0);
    (field.plots).push(Plot::new(block((500.0, 20.0), (700.0, 90.0)), Vec::new()));
    for uavs in [1, 2] {
        for plan in covered_by_all(&field, uavs, "") {
            assert!(camera_astray_m(&plan) < 40.0, "{}", camera_astray_m(&plan));
        }
    }
}

#[test]
fn fleets_among_random_obstacles_keep_clear_also_after_a_loss() {
    for_each_seed(|random| {
        let corners = random.u32(5..12);
        let mut field = field(star(random, (0.0, 0.0), 130.0, corners), Vec::new());
        let mut place = |reach_m: f64| {
            (
                reach_m * (random.f64() - 0.5),
                reach_m * (random.f64() - 0.5),
            )
        };
        let (west, east, oak, barn) = (place(80.0), place(80.0), place(120.0), place(120.0));
        let barn = Plot::new(block(barn, (barn.0 + 15.0, barn.1 + 8.0)), Vec::new());
        field.obstacles = vec![
            wire(
                (west.0 - 200.0, west.1),
                (east.0 + 200.0, east.1),
                Some(5.0 + 30.0 * random.f64()),
            ),
            tree(oak, 40.0 * random.f64()),
            Obstacle::new(Shape::Area(barn), random.bool().then_some(6.0)),
        ];
        let changes = format!(
            "spray.flow_follows_speed={} vehicle.autopilot={} spray.turns={}",
            random.bool(),
            ["px4", "ardupilot"][random.usize(..2)],
            ["inside", "inside", "outside"][random.usize(..3)],
        );
        let plan = sprayed(&field, random.usize(2..=3), &changes);
        let at = Progress::At(plan.makespan_s * random.f64());
        let next = replan(&plan, &at, &["uav1".into()]).unwrap();
        audit(&next);
        assert!(
            next.coverage > plan.coverage - 0.005,
            "{} after {}",
            next.coverage,
            plan.coverage
        );
    });
}
