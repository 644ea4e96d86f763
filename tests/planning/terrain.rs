//! Plans over hills that are known by their formula.

use std::fmt::Write;

use field_coverage::{Field, LatLon, Plan, Progress, Result, replan};
use geo::{Euclidean, Length};

use crate::audit::{Elevation, audit_over, project, survey_legs};
use crate::properties::{for_each_seed, random_field};
use crate::shapes::*;

const CELL_DEG: f64 = 1e-4;

fn metres(at: LatLon) -> (f64, f64) {
    (
        (at.lon - ORIGIN.lon) * 68_678.0,
        (at.lat - ORIGIN.lat) * 111_267.0,
    )
}

pub fn rolling(at: LatLon) -> f64 {
    let (east_m, north_m) = metres(at);
    300.0 + 0.08 * east_m + 22.0 * (north_m / 90.0).sin() * (east_m / 130.0).cos()
}

/// Its floor runs from west to east, 60 m north of the origin.
pub fn valley(at: LatLon) -> f64 {
    200.0 + 5e-4 * (metres(at).1 - 60.0).powi(2)
}

/// It rises to the east by a third.
fn slope(at: LatLon) -> f64 {
    500.0 + metres(at).0 / 3.0
}

/// With a model that reaches some 550 m from the origin.
pub fn planned_over(hills: Elevation, field: &Field, uavs: usize, changes: &str) -> Result<Plan> {
    let (columns, rows, corner) = (160, 100, LatLon::new(51.995, 4.992));
    let mut text = format!(
        "ncols {columns}\nnrows {rows}\nxllcenter {}\nyllcenter {}\ncellsize {CELL_DEG}\nnodata_value -9999\n",
        corner.lon, corner.lat
    );
    for row in (0..rows).rev() {
        for column in 0..columns {
            let at = LatLon::new(
                corner.lat + f64::from(row) * CELL_DEG,
                corner.lon + f64::from(column) * CELL_DEG,
            );
            write!(text, "{:.2} ", hills(at)).unwrap();
        }
        text.push('\n');
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hills.asc");
    std::fs::write(&path, text).unwrap();
    let settings = settings(changes)
        .with([("dem_file", path.to_str().unwrap())])?
        .with_fleet(uavs)?;
    let mut field = field.clone();
    field.add_files(&settings)?;
    let plan = field_coverage::plan(&field, &settings)?;
    audit_over(&plan, Some(hills));
    Ok(plan)
}

#[test]
fn random_fields_keep_their_band_and_are_replanned_without_the_file() {
    for_each_seed(|random| {
        let changes = format!(
            "planner={} vehicle.autopilot={} vehicle.endurance_s={} vehicle.max_mission_items={}",
            PLANNERS[random.usize(..3)],
            ["px4", "ardupilot"][random.usize(..2)],
            [0, 800][random.usize(..2)],
            [0, 150][random.usize(..2)],
        );
        let uavs = random.usize(1..=3);
        let plan = planned_over(rolling, &random_field(random), uavs, &changes).unwrap();
        let lost = Vec::from_iter((uavs > 1).then(|| "uav1".to_owned()));
        let next = replan(&plan, &Progress::At(plan.makespan_s * random.f64()), &lost).unwrap();
        audit_over(&next, Some(rolling));
        assert_eq!([plan.coverage, next.coverage], [1.0; 2]);
    });
}

#[test]
fn lanes_follow_the_contours_of_a_steep_slope_though_the_field_lies_across_them() {
    let field = rectangle(300.0, 200.0);
    let north_share = |plan: &Plan| {
        let legs = survey_legs(plan);
        legs.iter().map(|leg| leg.dy().abs()).sum::<f64>()
            / legs.iter().map(|leg| Euclidean.length(leg)).sum::<f64>()
    };
    let free = planned_over(slope, &field, 1, "").unwrap();
    let uphill = planned_over(slope, &field, 1, "sweep_angle_deg=90").unwrap();
    assert!(north_share(&free) > 0.8 && north_share(&audited(&field, &settings(""))) < 0.5);
    assert!(free.makespan_s < 0.85 * uphill.makespan_s);
    assert!(
        uphill.uavs[0].sorties[0]
            .waypoints
            .iter()
            .all(|at| !at.mid_leg),
        "an even slope needs no waypoint"
    );
}

#[test]
fn heights_are_above_each_home_and_negative_below_it() {
    let homes = home("low", (0.0, -30.0)) + &home("high", (300.0, -30.0));
    let plan = planned_over(slope, &rectangle(300.0, 200.0), 2, &homes).unwrap();
    for uav in &plan.uavs {
        assert!((uav.home_elevation_m.unwrap() - slope(uav.home)).abs() < 0.02);
    }
    let plan = planned_over(
        slope,
        &rectangle(300.0, 200.0),
        1,
        &home("high", (300.0, -30.0)),
    )
    .unwrap();
    let lowest = plan.uavs[0].sorties[0]
        .waypoints
        .iter()
        .min_by(|a, b| a.alt_m.total_cmp(&b.alt_m))
        .unwrap();
    assert!(lowest.alt_m < -50.0 && project(&plan, lowest.position()).x < 0.0);
}

#[test]
fn a_straight_return_through_a_ridge_is_warned_of() {
    let ridge = |at| 100.0 + 70.0 * (-((metres(at).0 - 150.0) / 90.0).powi(2)).exp();
    let plan = planned_over(
        ridge,
        &rectangle(350.0, 100.0),
        1,
        &home("uav1", (-20.0, 0.0)),
    )
    .unwrap();
    assert!(
        plan.warnings
            .iter()
            .any(|it| it.contains("set RTL_RETURN_ALT to 108 m")),
        "{:?}",
        plan.warnings
    );
}

#[test]
fn a_gap_a_cliff_and_the_models_edge_are_refused_with_their_place() {
    let gap = |at| {
        if (metres(at).0 - 100.0).abs() < 20.0 {
            -9999.0
        } else {
            50.0
        }
    };
    let cliff = |at| if metres(at).0 > 100.0 { 200.0 } else { 50.0 };
    let cases: [(Elevation, f64, &str); 3] = [
        (gap, 200.0, "has a gap under"),
        (cliff, 200.0, "too steep"),
        (rolling, 700.0, "does not reach"),
    ];
    for (hills, width_m, words) in cases {
        let error = planned_over(hills, &rectangle(width_m, 100.0), 1, "")
            .unwrap_err()
            .to_string();
        assert!(error.contains(words) && error.contains(", 5.00"), "{error}");
    }
}
