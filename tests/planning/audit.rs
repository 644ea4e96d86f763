//! Checks every promise of a plan, in a projection and by methods of its own.

use std::collections::HashMap;

use field_coverage::{LatLon, Plan, Sortie, UavPlan};
use geo::{
    Area, Bearing, BooleanOps, Buffer, Contains, Coord, Distance, Euclidean, Geodesic, Line,
    LineString, MultiPolygon, Point, Polygon, unary_union,
};
use serde_json::Value;

use crate::audit_flight::{audit_heights, audit_timeline, audit_turns};
use crate::audit_hazards::audit_hazards;
use crate::audit_spray::audit_strips;

/// Positions are rounded, and the two projections differ a little.
pub const SLACK_M: f64 = 0.03;

/// The ground's elevation at a position.
pub type Elevation = fn(LatLon) -> f64;

pub fn audit(plan: &Plan) {
    audit_over(plan, None);
}

pub fn audit_over(plan: &Plan, hills: Option<Elevation>) {
    if plan.dosing.is_some() {
        audit_strips(plan);
    } else {
        let (missed_m2, reported_m2) = (missed_m2(plan), plan.unreachable_area_m2);
        assert!(
            (missed_m2 - reported_m2).abs() < 1.0 + 0.01 * reported_m2,
            "{missed_m2} m² missed, {reported_m2} reported"
        );
    }
    for uav in &plan.uavs {
        for sortie in &uav.sorties {
            audit_airspace(plan, sortie);
            audit_heights(plan, uav, sortie, hills);
            audit_turns(plan, uav, sortie);
        }
        audit_timeline(plan, uav);
    }
    audit_hazards(plan, hills);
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
    let mut corners: Vec<_> = plan
        .uavs
        .iter()
        .flat_map(|uav| &uav.sorties)
        .flat_map(|sortie| &sortie.waypoints)
        .collect();
    corners.retain(|at| !at.mid_leg);
    let legs = corners.array_windows().filter(|[from, _]| from.survey);
    legs.map(|[from, to]| Line::new(project(plan, from.position()), project(plan, to.position())))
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

pub fn setting(plan: &Plan, key: &str) -> Value {
    plan.settings
        .pairs()
        .into_iter()
        .find(|pair| pair.0 == key)
        .map_or(Value::Null, |pair| pair.1)
}

pub fn ground(plan: &Plan) -> MultiPolygon {
    let plots = areas(plan, plan.field.plots.iter().map(|plot| &plot.boundary));
    plots
        .difference(&holes(plan))
        .difference(&areas(plan, plan.field.no_fly.iter()))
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
    ground(plan)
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
            .flat_map(|it| samples(plan, uav, it))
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
fn samples(plan: &Plan, uav: &UavPlan, sortie: &Sortie) -> Vec<Sample> {
    let knots = sortie.waypoints.iter().flat_map(|to| {
        [to.arrive_s, to.depart_s].map(|time_s| {
            (
                time_s,
                project(plan, to.position()),
                to.alt_m + uav.pad_elevation_m(sortie).unwrap_or(0.0),
            )
        })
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
