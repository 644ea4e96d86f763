//! Spots, hovers, rows and spreaders.

use std::f64::consts::TAU;

use fastrand::Rng;
use field_coverage::{Field, Material, Plan, Plot, Progress, Shape, Spot, WarningCode, replan};
use geo::{Area, BooleanOps, Buffer, Line, Point, unary_union};

use crate::audit::{audit, project, survey_legs};
use crate::audit_spray::strip;
use crate::hazards::warns;
use crate::properties::for_each_seed;
use crate::shapes::*;
use crate::spraying::{SPRAYER, sprayed};

fn weedy(spots: impl IntoIterator<Item = ((f64, f64), f64)>) -> Field {
    let mut field = rectangle(300.0, 200.0);
    let spot = |(at, radius_m)| Spot::new(Shape::Point(place_from(ORIGIN, at)), radius_m);
    field.spots = spots.into_iter().map(spot).collect();
    field
}

fn clusters(random: &mut Rng, count: usize) -> Field {
    let mut spots = Vec::new();
    for _ in 0..count {
        let (x, y) = (40.0 + 220.0 * random.f64(), 40.0 + 120.0 * random.f64());
        for _ in 0..random.usize(1..12) {
            let at = (
                x + 30.0 * (random.f64() - 0.5),
                y + 30.0 * (random.f64() - 0.5),
            );
            spots.push((at, 0.3 + 4.0 * random.f64().powi(3)));
        }
    }
    weedy(spots)
}

/// Those of which under 95 % is sprayed, by this plan or before it.
fn dry_spots(plan: &Plan) -> Vec<usize> {
    let earlier = plan
        .explored
        .iter()
        .map(|it| Line::new(project(plan, it.from), project(plan, it.to)));
    let legs = survey_legs(plan).into_iter().chain(earlier);
    let wet = unary_union(&Vec::from_iter(
        legs.map(|it| strip(it, plan.lane_spacing_m + 0.04)),
    ));
    let is_dry = |spot: &Spot| match spot.shape {
        Shape::Point(at) => {
            let disc = Point(project(plan, at)).buffer(spot.radius_m);
            disc.intersection(&wet).unsigned_area() < 0.95 * disc.unsigned_area()
        }
        _ => true,
    };
    (0..plan.field.spots.len())
        .filter(|&it| is_dry(&plan.field.spots[it]))
        .collect()
}

fn load(plan: &Plan) -> f64 {
    plan.uavs
        .iter()
        .flat_map(|it| &it.sorties)
        .map(|it| it.litres(plan.lane_spacing_m))
        .sum()
}

#[test]
fn every_spot_is_dosed_once_and_sooner_than_the_whole_field() {
    for_each_seed(|random| {
        let (field, uavs) = (clusters(random, 6), random.usize(1..4));
        let changes = format!("spray.flow_follows_speed={}", random.bool());
        let plan = sprayed(&field, uavs, &changes);
        let count = plan.dosing.unwrap().spots.unwrap();
        assert_eq!((dry_spots(&plan), count.hit), (vec![], field.spots.len()));
        assert!(plan.dosing.unwrap().twice_m2 < 2.0 && load(&plan) < 0.1 * count.whole_field_l);
        assert!(
            plan.makespan_s < sprayed(&rectangle(300.0, 200.0), uavs, &changes).makespan_s / 2.0
        );
    });
}

#[test]
fn a_spot_in_the_buffer_is_named_and_not_counted_as_dosed() {
    let mut field = weedy([((100.0, 100.0), 1.0), ((150.0, 199.5), 1.0)]);
    field.spots[1].name = "Thistle".into();
    let plan = sprayed(&field, 1, "");
    assert_eq!((&plan.missed_spots, dry_spots(&plan)), (&vec![1], vec![1]));
    assert!(warns(&plan, WarningCode::SpotsMissed) && plan.warnings.concat().contains("Thistle"));
    assert!((plan.dosing.unwrap().right_share - 0.5).abs() < 0.01);
}

#[test]
fn a_replan_after_a_loss_counts_the_spots_that_are_done_and_doses_the_rest() {
    let first = sprayed(&clusters(&mut Rng::with_seed(3), 8), 2, "");
    let plan = replan(
        &first,
        &Progress::At(first.makespan_s / 2.0),
        &["uav2".into()],
    )
    .unwrap();
    audit(&plan);
    let count = plan.dosing.unwrap().spots.unwrap();
    assert!(0 < count.done && count.done < count.total, "{count:?}");
    assert!(dry_spots(&plan).is_empty() && plan.dosing.unwrap().twice_m2 < 2.0);
}

#[test]
fn trees_on_a_circle_are_dosed_from_hovers_in_their_order_round_it() {
    let on_circle = |step: u32| {
        let (sine, cosine) = (TAU * f64::from(step * 7 % 40) / 40.0).sin_cos();
        ((150.0 + 80.0 * cosine, 100.0 + 80.0 * sine), 1.0)
    };
    let keys = format!("{SPRAYER} spray.hover_l=0.25 {}", home("a", (150.0, 5.0)));
    let plan = field_coverage::plan(&weedy((0..40).map(on_circle)), &settings(&keys)).unwrap();
    assert!((load(&plan) - 10.0).abs() < 0.05 && plan.missed_spots.is_empty());
    let hovers = Vec::from_iter(
        plan.uavs[0].sorties[0]
            .waypoints
            .iter()
            .filter(|it| it.survey),
    );
    assert_eq!(hovers.len(), 40);
    for [from, to] in hovers.array_windows() {
        let step = project(&plan, to.position()) - project(&plan, from.position());
        assert!(step.x.hypot(step.y) < 13.0);
    }
}

/// How far north of the field's southern edge each lane runs, if all run east or west.
fn lanes_m(plan: &Plan) -> Vec<f64> {
    let south_m = project(plan, ORIGIN).y;
    let mut lanes = Vec::new();
    for leg in survey_legs(plan) {
        assert!(leg.dy().abs() < 0.05);
        lanes.push((10.0 * (leg.start.y - south_m)).round() / 10.0);
    }
    lanes.sort_by(f64::total_cmp);
    lanes.dedup();
    lanes
}

#[test]
fn lanes_lie_on_the_rows_or_between_them() {
    let row = |north_m: f64| ring(&[(0.0, north_m), (60.0, north_m)]);
    let mut orchard = rectangle(60.0, 100.0);
    orchard.rows = [20.0, 26.5, 33.0, 40.0].map(row).into();
    let open = "spray.turns=outside spray.pad_radius_m=0";
    assert_eq!(
        lanes_m(&sprayed(&orchard, 1, open)),
        [20.0, 26.5, 33.0, 40.0]
    );
    orchard.rows = vec![row(20.0)];
    let between = sprayed(
        &orchard,
        1,
        &format!("{open} rows.spacing_m=20 rows.lanes=between"),
    );
    assert_eq!(lanes_m(&between), [10.0, 30.0, 50.0, 70.0, 90.0]);
}

#[test]
fn each_plot_keeps_its_own_bearing_for_a_sprayer_and_for_a_camera() {
    let plot = |(west_m, bearing_deg): (f64, f64)| {
        let mut plot = Plot::new(block((west_m, 0.0), (west_m + 100.0, 100.0)), Vec::new());
        plot.lane_bearing_deg = Some(bearing_deg);
        plot
    };
    let field = Field::new([(0.0, 0.0), (200.0, 90.0)].map(plot).into());
    for plan in [
        sprayed(&field, 1, "spray.turns=outside spray.edge_pass=false"),
        audited(&field, &settings("")),
    ] {
        for leg in survey_legs(&plan) {
            let aside_m = if leg.start.x < 0.0 {
                leg.dx()
            } else {
                leg.dy()
            };
            assert!(aside_m.abs() < 0.1, "{leg:?}");
        }
    }
}

#[test]
fn a_verge_is_sprayed_along_its_length() {
    let plan = sprayed(&rectangle(800.0, 9.5), 1, "spray.turns=outside");
    assert!(plan.dosing.unwrap().right_share > 0.9 && plan.uavs[0].sorties[0].length_m() < 1900.0);
}

#[test]
fn a_spreader_takes_its_kilograms_in_as_few_hoppers_as_hold_them() {
    let keys = "altitude_m=4 vehicle.speed_mps=6 spread.swath_m=6 spread.rate_kg_ha=50 spread.hopper_kg=50 \
        spread.max_flow_kg_min=30 spray.turns=outside spray.pad_radius_m=0";
    let plan = audited(&rectangle(304.0, 94.2), &settings(keys));
    assert_eq!(
        (plan.material, plan.uavs[0].sorties.len()),
        (Material::Granules, 3)
    );
    assert!((load(&plan) - 135.0).abs() < 0.3);
    assert!(refusal(&plan.field, &format!("{keys} spray.tank_l=20")).contains("spread"));
}
