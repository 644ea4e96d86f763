//! Checks every promise of a plan, in a projection and by methods of its own.

use std::collections::HashMap;

use field_coverage::{LatLon, Plan, Sortie, UavPlan};
use geo::{
    Area, Bearing, BooleanOps, Buffer, Contains, Coord, Distance, Euclidean, Geodesic, Line,
    LineString, MultiPolygon, Point, Polygon, unary_union,
};
use serde_json::Value;

/// Positions are rounded, and the two projections differ a little.
const SLACK_M: f64 = 0.03;

pub fn audit(plan: &Plan) {
    assert!(
        (missed_m2(plan) - plan.unreachable_area_m2).abs() < 1.0 + 0.01 * plan.unreachable_area_m2,
        "{} m² missed, {} reported",
        missed_m2(plan),
        plan.unreachable_area_m2
    );
    for uav in &plan.uavs {
        uav.sorties
            .iter()
            .for_each(|sortie| audit_airspace(plan, sortie));
        audit_timeline(plan, uav);
    }
    audit_separation(plan);
}

/// Metres east and north of the plan's origin, true in distance and bearing from there.
pub fn project(plan: &Plan, at: LatLon) -> Coord {
    let (from, to) = (
        Point::new(plan.origin.lon, plan.origin.lat),
        Point::new(at.lon, at.lat),
    );
    let (x, y) = Geodesic.bearing(from, to).to_radians().sin_cos();
    Coord { x, y } * Geodesic.distance(from, to)
}

pub fn survey_legs(plan: &Plan) -> Vec<Line> {
    let pairs = plan
        .uavs
        .iter()
        .flat_map(|uav| &uav.sorties)
        .flat_map(|sortie| sortie.waypoints.windows(2));
    pairs
        .filter(|pair| pair[0].survey)
        .map(|pair| {
            Line::new(
                project(plan, pair[0].position()),
                project(plan, pair[1].position()),
            )
        })
        .collect()
}

fn area(plan: &Plan, ring: &[LatLon]) -> MultiPolygon {
    Polygon::new(
        ring.iter().map(|&at| project(plan, at)).collect(),
        Vec::new(),
    )
    .union(&MultiPolygon::empty())
}

fn areas<'a>(plan: &Plan, rings: impl Iterator<Item = &'a Vec<LatLon>>) -> MultiPolygon {
    unary_union(&rings.map(|ring| area(plan, ring)).collect::<Vec<_>>())
}

fn holes(plan: &Plan) -> MultiPolygon {
    areas(plan, plan.field.plots.iter().flat_map(|plot| &plot.holes))
}

fn setting(plan: &Plan, key: &str) -> Value {
    plan.settings
        .pairs()
        .into_iter()
        .find(|pair| pair.0 == key)
        .map_or(Value::Null, |pair| pair.1)
}

fn missed_m2(plan: &Plan) -> f64 {
    let strip = |leg: Line, width_m: f64, spacing_m: f64| {
        let along = leg.delta() / leg.dx().hypot(leg.dy());
        let (ahead, left) = (
            along * (spacing_m / 2.0 + SLACK_M),
            Coord {
                x: -along.y,
                y: along.x,
            } * (width_m / 2.0 + SLACK_M),
        );
        Polygon::new(
            vec![
                leg.start - ahead - left,
                leg.end + ahead - left,
                leg.end + ahead + left,
                leg.start - ahead + left,
            ]
            .into(),
            Vec::new(),
        )
    };
    let planned = survey_legs(plan)
        .into_iter()
        .map(|leg| strip(leg, plan.lane_spacing_m, plan.photo_spacing_m));
    let explored = plan.explored.iter().map(|old| {
        strip(
            Line::new(project(plan, old.from), project(plan, old.to)),
            old.width_m,
            old.photo_spacing_m,
        )
    });
    let ground =
        areas(plan, plan.field.plots.iter().map(|plot| &plot.boundary)).difference(&holes(plan));
    let ground = ground.difference(&areas(plan, plan.field.no_fly.iter()));
    ground
        .difference(&unary_union(&planned.chain(explored).collect::<Vec<_>>()))
        .unsigned_area()
}

fn audit_airspace(plan: &Plan, sortie: &Sortie) {
    let path: LineString = sortie
        .waypoints
        .iter()
        .map(|waypoint| project(plan, waypoint.position()))
        .collect();
    let mut avoided = areas(plan, plan.field.no_fly.iter());
    if setting(plan, "airspace.holes") == "avoid" {
        avoided = avoided.union(&holes(plan));
    }
    let clearance_m = setting(plan, "airspace.clearance_m").as_f64().unwrap();
    for zone in &avoided.buffer(-SLACK_M) {
        let apart_m = Euclidean.distance(&path, zone);
        assert!(
            apart_m > 0.0 && apart_m >= clearance_m,
            "a sortie is {apart_m} m from a zone"
        );
    }
    if !plan.field.geofence.is_empty() {
        let fence = area(plan, &plan.field.geofence).buffer(SLACK_M);
        assert!(
            path.lines().all(|line| fence.contains(&line)),
            "a sortie leaves the geofence"
        );
    }
}

fn audit_timeline(plan: &Plan, uav: &UavPlan) {
    let vehicle = |key: &str| {
        setting(plan, &format!("uavs.{}.{key}", uav.id))
            .as_f64()
            .or(setting(plan, &format!("vehicle.{key}")).as_f64())
            .unwrap()
    };
    let (climb_mps, ceiling_m) = (
        vehicle("climb_rate_mps"),
        setting(plan, "airspace.ceiling_m").as_f64().unwrap(),
    );
    let apart_m = |a: LatLon, b: LatLon| Euclidean.distance(project(plan, a), project(plan, b));
    let mut free_s = plan.start_s;
    for sortie in &uav.sorties {
        let (first, last) = (
            sortie.waypoints[0],
            sortie.waypoints[sortie.waypoints.len() - 1],
        );
        assert!(
            last.alt_m == 0.0 && apart_m(last.position(), uav.home) < SLACK_M,
            "it does not land at home"
        );
        assert!(
            sortie.starts_airborne() || apart_m(first.position(), uav.home) < SLACK_M,
            "it does not take off at home"
        );
        assert!(sortie.start_s() >= free_s - 0.01 && sortie.end_s() <= plan.makespan_s);
        free_s = sortie.end_s() + vehicle("swap_s");
        let usable_s = vehicle("endurance_s")
            * (if sortie.starts_airborne() {
                uav.battery
            } else {
                1.0
            } - vehicle("reserve"));
        let is_warned = plan.warnings.iter().any(|warning| {
            warning.starts_with(&format!("{} uses", uav.id)) && sortie.starts_airborne()
        });
        assert!(
            vehicle("endurance_s") == 0.0
                || is_warned
                || sortie.end_s() - sortie.start_s() <= usable_s,
            "the battery runs out"
        );
        for pair in sortie.waypoints.windows(2) {
            let (length_m, heights_m) = (
                apart_m(pair[0].position(), pair[1].position()),
                [pair[0].alt_m, pair[1].alt_m],
            );
            let needed_s =
                (length_m / uav.speed_mps).max((heights_m[0] - heights_m[1]).abs() / climb_mps);
            assert!(
                pair[0].depart_s >= pair[0].arrive_s
                    && pair[1].arrive_s - pair[0].depart_s >= needed_s - 0.01,
                "a leg is too fast"
            );
            assert!(
                length_m < SLACK_M
                    || heights_m
                        .iter()
                        .all(|height_m| (plan.altitude_m..=ceiling_m).contains(height_m)),
                "it travels at {heights_m:?}"
            );
            assert!(
                !pair[0].survey || length_m >= 1.0 && heights_m == [plan.altitude_m; 2],
                "a survey leg is unfit"
            );
        }
    }
}

/// Samples the tracks, and finds the least time between two UAVs being at places that are too close.
fn audit_separation(plan: &Plan) {
    let [horizontal_m, vertical_m, margin_s] =
        ["separation_m", "vertical_separation_m", "timing_margin_s"]
            .map(|key| setting(plan, &format!("airspace.{key}")).as_f64().unwrap());
    if horizontal_m == 0.0 {
        return;
    }
    let is_warned = plan.warnings.iter().any(|it| it.contains("off its time"));
    assert!(
        plan.timing_margin_s >= margin_s || is_warned && plan.revision > 1,
        "the margin is {} s",
        plan.timing_margin_s
    );
    let mut squares: HashMap<[i64; 2], Vec<Sample>> = HashMap::new();
    for uav in &plan.uavs {
        let own: Vec<Sample> = uav
            .sorties
            .iter()
            .flat_map(|it| samples(plan, it))
            .collect();
        let square = |at: Coord| [at.x, at.y].map(|it| (it / horizontal_m).floor() as i64);
        for &(time_s, at, alt_m) in &own {
            let [column, row] = square(at);
            let around =
                (0..9).filter_map(|it| squares.get(&[column + it / 3 - 1, row + it % 3 - 1]));
            for other in around.flatten() {
                let is_apart = (other.0 - time_s).abs() > (plan.timing_margin_s - 0.01).max(0.0)
                    || (other.2 - alt_m).abs() >= vertical_m - SLACK_M
                    || Euclidean.distance(other.1, at) >= horizontal_m - SLACK_M;
                assert!(
                    is_apart,
                    "{} at {time_s} s meets another at {} s",
                    uav.id, other.0
                );
            }
        }
        own.into_iter()
            .for_each(|it| squares.entry(square(it.1)).or_default().push(it));
    }
}

/// A time, a place and a height.
type Sample = (f64, Coord, f64);

/// Four a second, at the same times for every sortie.
fn samples(plan: &Plan, sortie: &Sortie) -> Vec<Sample> {
    let knots = sortie.waypoints.iter().flat_map(|to| {
        [to.arrive_s, to.depart_s].map(|time_s| (time_s, project(plan, to.position()), to.alt_m))
    });
    let knots: Vec<Sample> = knots.collect();
    let between = |pair: &[Sample]| {
        let (from, to) = (pair[0], pair[1]);
        ((from.0 * 4.0).ceil() as u64..(to.0 * 4.0).ceil() as u64).map(move |tick| {
            let time_s = tick as f64 / 4.0;
            let share = (time_s - from.0) / (to.0 - from.0);
            (
                time_s,
                from.1 + (to.1 - from.1) * share,
                from.2 + (to.2 - from.2) * share,
            )
        })
    };
    knots.windows(2).flat_map(between).collect()
}
