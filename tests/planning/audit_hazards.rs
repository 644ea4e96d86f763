//! The audit of what a flight can hit or harm: obstacles, hedges, pads, and other people's land.

use field_coverage::{LatLon, Plan, Shape, Sortie, UavPlan};
use geo::{
    Buffer, Contains, Coord, Distance, Euclidean, Geometry, Line, LineString, MultiPolygon, Point,
    Polygon,
};

use crate::audit::{Elevation, SLACK_M, ground, project, setting, survey_legs};

/// A place on a leg that is not vertical, its height above the sea, and that of the ground under it.
struct Sample {
    at: Coord,
    height_m: f64,
    ground_m: f64,
}

pub fn audit_hazards(plan: &Plan, hills: Option<Elevation>) {
    let is_spraying = plan.dosing.is_some();
    if !is_spraying && plan.field.obstacles.is_empty() {
        return;
    }
    let field = (setting(plan, "spray.turns") != "outside").then(|| ground(plan).buffer(SLACK_M));
    let elevation = hills.unwrap_or(|_| 0.0);
    for (uav, sortie) in plan
        .uavs
        .iter()
        .flat_map(|uav| uav.sorties.iter().map(move |it| (uav, it)))
    {
        let samples = samples(plan, uav, sortie, elevation);
        audit_obstacles(plan, &samples, elevation);
        if is_spraying {
            audit_low_flight(plan, sortie, field.as_ref(), &samples);
        }
    }
}

fn samples(plan: &Plan, uav: &UavPlan, sortie: &Sortie, elevation: Elevation) -> Vec<Sample> {
    let mut samples = Vec::new();
    for [from, to] in sortie.waypoints.array_windows() {
        let [start, end] = [from, to].map(|at| project(plan, at.position()));
        let steps = (Euclidean.distance(start, end) - SLACK_M).ceil();
        for step in (0..=steps as u32).filter(|_| steps > 0.0) {
            let share = f64::from(step) / steps;
            let between = |from: f64, to: f64| from + (to - from) * share;
            samples.push(Sample {
                at: start + (end - start) * share,
                height_m: elevation(uav.pad_of(sortie)) + between(from.alt_m, to.alt_m),
                ground_m: elevation(LatLon::new(
                    between(from.lat, to.lat),
                    between(from.lon, to.lon),
                )),
            });
        }
    }
    samples
}

pub fn geometry(plan: &Plan, shape: &Shape) -> Geometry {
    let line = |ring: &Vec<LatLon>| LineString::from_iter(ring.iter().map(|&at| project(plan, at)));
    match shape {
        Shape::Point(at) => Point(project(plan, *at)).into(),
        Shape::Line(vertices) => line(vertices).into(),
        Shape::Area(plot) => {
            Polygon::new(line(&plot.boundary), plot.holes.iter().map(line).collect()).into()
        }
        _ => unreachable!(),
    }
}

/// A point's top is over its foot, and a line's runs straight from vertex to vertex.
fn audit_obstacles(plan: &Plan, samples: &[Sample], elevation: Elevation) {
    let clearance_m = setting(plan, "airspace.obstacle_clearance_m")
        .as_f64()
        .unwrap();
    for obstacle in &plan.field.obstacles {
        let outline = geometry(plan, &obstacle.shape);
        let feet = Vec::from_iter(
            obstacle
                .shape
                .vertices()
                .map(|at| (project(plan, at), elevation(at))),
        );
        for sample in samples {
            let aside_m = Euclidean.distance(&outline, &Geometry::Point(sample.at.into()))
                - obstacle.radius_m;
            if aside_m >= clearance_m - SLACK_M {
                continue;
            }
            let foot_m = match (&obstacle.shape, &feet[..]) {
                (Shape::Point(_), [only]) => only.1,
                (Shape::Line(_), [from, to]) => {
                    let share =
                        Euclidean.distance(from.0, sample.at) / Euclidean.distance(from.0, to.0);
                    from.1 + (to.1 - from.1) * share.min(1.0)
                }
                _ => sample.ground_m,
            };
            let above_m = sample.height_m - foot_m - obstacle.height_m.unwrap_or(f64::INFINITY);
            assert!(
                above_m >= clearance_m - SLACK_M,
                "a UAV is {aside_m} m beside an obstacle, and {above_m} m above it"
            );
        }
    }
}

/// With a `field`, low flight must stay over it.
fn audit_low_flight(
    plan: &Plan,
    sortie: &Sortie,
    field: Option<&MultiPolygon>,
    samples: &[Sample],
) {
    let number = |key: &str| setting(plan, key).as_f64().unwrap_or(10.0);
    let (transit_m, pad_m) = (number("spray.transit_m"), number("spray.pad_radius_m"));
    let homes = Vec::from_iter(plan.uavs.iter().map(|uav| uav.home));
    let pads = sortie.site.map_or(&homes, |site| &plan.stops[site].pads);
    let pads = Vec::from_iter(pads.iter().map(|&pad| project(plan, pad)));
    // The model's cells only sample the true hills.
    for Sample { at, .. } in samples
        .iter()
        .filter(|it| it.height_m - it.ground_m < transit_m - 0.2)
    {
        assert!(
            field.is_none_or(|it| it.contains(at)),
            "a UAV is low outside the field, at {at:?}"
        );
        let is_clear = |pad: &Coord| Euclidean.distance(*pad, *at) >= pad_m;
        assert!(
            pads.iter().all(is_clear),
            "a UAV is low near a pad, at {at:?}"
        );
    }
}

/// How far from the field the camera runs, at most.
pub fn camera_astray_m(plan: &Plan) -> f64 {
    let ground = ground(plan);
    let places = |leg: Line| {
        (0..=100).map(move |step| Point(leg.start + leg.delta() * (f64::from(step) / 100.0)))
    };
    let places = survey_legs(plan).into_iter().flat_map(places);
    places
        .map(|at| Euclidean.distance(&at, &ground))
        .fold(0.0, f64::max)
}
