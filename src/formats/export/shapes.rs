//! What a GIS shows of a plan. GeoJSON and KML write the same shapes.

use serde_json::{Value, json};

use crate::firmware::fence::clockwise;
use crate::formats::uav_colour;
use crate::geometry::Frame;
use crate::supervisor::SwathReading;
use crate::{LatLon, Material, Obstacle, Plan, Plot, UavPlan, Waypoint};

const FIELD_GREEN: [u8; 3] = [90, 160, 70];
const WARNING_RED: [u8; 3] = [200, 30, 30];
const FENCE_ORANGE: [u8; 3] = [240, 140, 0];
const OBSTACLE_BLACK: [u8; 3] = [40, 40, 40];
const SENSITIVE_PURPLE: [u8; 3] = [118, 42, 131];
const EXPLORED_GREY: [u8; 3] = [130, 130, 130];

pub struct Shape<'plan> {
    pub name: String,
    pub role: &'static str,
    pub colour: [u8; 3],
    pub details: Vec<(&'static str, Value)>,
    pub geometry: Geometry<'plan>,
}

pub enum Geometry<'plan> {
    Point(LatLon),
    Line(&'plan [LatLon]),
    /// Closed rings: the outer one anticlockwise, then its holes clockwise.
    Area(Vec<Vec<LatLon>>),
    /// With its home's elevation, over hills.
    Route(&'plan [Waypoint], Option<f64>),
    Legs(Vec<[LatLon; 2]>),
}

pub fn of(plan: &Plan) -> Vec<Shape<'_>> {
    let field = &plan.field;
    let zone = |ring: &Vec<LatLon>| Plot::new(ring.clone(), Vec::new());
    let no_fly: Vec<_> = field.no_fly.iter().map(zone).collect();
    let mut shapes = Vec::new();
    shapes.extend(areas("plot", FIELD_GREEN, &field.plots));
    shapes.extend(areas("no_fly", WARNING_RED, &no_fly));
    shapes.extend(areas("geofence", FENCE_ORANGE, &[zone(&field.geofence)]));
    shapes.extend(field.obstacles.iter().filter_map(obstacle));
    shapes.extend(
        field
            .sensitive
            .iter()
            .zip(1..)
            .filter_map(|(shape, number)| {
                Some(Shape {
                    name: format!("sensitive {number}"),
                    role: "sensitive",
                    colour: SENSITIVE_PURPLE,
                    details: Vec::new(),
                    geometry: geometry(shape)?,
                })
            }),
    );
    shapes.extend(areas("unreachable", WARNING_RED, &plan.unreachable));
    if !plan.explored.is_empty() {
        let strips = plan.explored.iter().map(|strip| [strip.from, strip.to]);
        shapes.push(Shape {
            name: "explored".into(),
            role: "explored",
            colour: EXPLORED_GREY,
            details: Vec::new(),
            geometry: Geometry::Legs(strips.collect()),
        });
    }
    for (index, uav) in plan.uavs.iter().enumerate() {
        shapes.extend(flights(uav, uav_colour(index), plan));
    }
    shapes
}

fn areas(role: &'static str, colour: [u8; 3], plots: &[Plot]) -> Vec<Shape<'static>> {
    let area = |(plot, number): (&Plot, usize)| {
        Some(Shape {
            name: format!("{role} {number}"),
            role,
            colour,
            details: Vec::new(),
            geometry: polygon(plot)?,
        })
    };
    plots.iter().zip(1..).filter_map(area).collect()
}

/// Its height is written so that it reads back the same: a missing one might mean a zone, and a bare 0 an empty cell.
fn obstacle(obstacle: &Obstacle) -> Option<Shape<'_>> {
    let height = match obstacle.height_m {
        None => json!("unknown"),
        Some(0.0) => json!("0 m"),
        Some(height_m) => json!(height_m),
    };
    Some(Shape {
        name: obstacle.name.clone(),
        role: "obstacle",
        colour: OBSTACLE_BLACK,
        details: vec![("height", height), ("radius", json!(obstacle.radius_m))],
        geometry: geometry(&obstacle.shape)?,
    })
}

fn geometry(shape: &crate::Shape) -> Option<Geometry<'_>> {
    match shape {
        crate::Shape::Point(at) => Some(Geometry::Point(*at)),
        crate::Shape::Line(line) => Some(Geometry::Line(line)),
        crate::Shape::Area(plot) => polygon(plot),
    }
}

fn polygon(plot: &Plot) -> Option<Geometry<'static>> {
    let mut outer = closed_clockwise(&plot.boundary)?;
    outer.reverse();
    let holes = plot.holes.iter().filter_map(|hole| closed_clockwise(hole));
    Some(Geometry::Area(
        std::iter::once(outer).chain(holes).collect(),
    ))
}

fn closed_clockwise(ring: &[LatLon]) -> Option<Vec<LatLon>> {
    let mut ring = clockwise(ring);
    ring.push(*ring.first()?);
    (ring.len() > 3).then_some(ring)
}

/// The rate is the one that the pump was set for: no flow is measured.
pub fn applied(strip: &crate::Strip, material: Material) -> Shape<'static> {
    let (role, colour) = if strip.unsure {
        ("unsure", FENCE_ORANGE)
    } else {
        ("sprayed", FIELD_GREEN)
    };
    let length_m = Frame::new(strip.from).distance_m(strip.to);
    let litres = crate::payload::litres(strip.rate_l_ha, strip.width_m, length_m);
    Shape {
        name: format!("{} {role}", strip.uav),
        role,
        colour,
        details: vec![
            ("uav", json!(strip.uav)),
            (
                material.pick("rate_l_ha", "rate_kg_ha"),
                json!(strip.rate_l_ha),
            ),
            (material.pick("litres", "kilograms"), json!(litres)),
            (
                "source",
                json!("reported positions, and the rate that was commanded"),
            ),
        ],
        geometry: swath(strip.from, strip.to, strip.width_m),
    }
}

/// A strip that a ground machine has worked, or may have.
pub fn worked(strip: &crate::Strip) -> Shape<'static> {
    let (role, colour) = match strip.unsure {
        true => ("unsure", FENCE_ORANGE),
        false => ("worked", FIELD_GREEN),
    };
    Shape {
        name: format!("{} {role}", strip.uav),
        role,
        colour,
        details: vec![("uav", json!(strip.uav))],
        geometry: swath(strip.from, strip.to, strip.width_m),
    }
}

pub fn reading(piece: &SwathReading) -> Shape<'static> {
    Shape {
        name: piece.uav.clone(),
        role: "reading",
        colour: FIELD_GREEN,
        details: vec![("reading", json!(piece.mean))],
        geometry: swath(piece.from, piece.to, piece.width_m),
    }
}

fn swath(from: LatLon, to: LatLon, width_m: f64) -> Geometry<'static> {
    let frame = Frame::new(from);
    let corners = frame.leg(from, to).corners(width_m / 2.0, 0.0);
    let [a, b, c, d] = corners.map(|corner| frame.to_wgs84(corner));
    Geometry::Area(vec![vec![a, b, c, d, a]])
}

fn flights<'a>(uav: &'a UavPlan, colour: [u8; 3], plan: &Plan) -> Vec<Shape<'a>> {
    let home = |pad| Shape {
        name: format!("{} home", uav.id),
        role: "home",
        colour,
        details: vec![("uav", json!(uav.id))],
        geometry: Geometry::Point(pad),
    };
    let mut shapes: Vec<_> = uav.pads().into_iter().map(home).collect();
    for (sortie, number) in uav.sorties.iter().zip(1..) {
        let shape = |role, geometry| Shape {
            name: format!("{}-{number} {role}", uav.id),
            role,
            colour,
            details: vec![
                ("uav", json!(uav.id)),
                ("sortie", json!(number)),
                ("start_s", json!(sortie.start_s())),
                ("end_s", json!(sortie.end_s())),
            ],
            geometry,
        };
        let work = || sortie.work_legs();
        let legs: Vec<_> = work()
            .map(|leg| [leg.start.position(), leg.end.position()])
            .collect();
        shapes.push(shape(
            "route",
            Geometry::Route(&sortie.waypoints, uav.pad_elevation_m(sortie)),
        ));
        if !legs.is_empty() {
            let mut survey = shape("survey", Geometry::Legs(legs));
            if uav.pump.is_some() {
                let rates = work().map(|leg| leg.start.rate_l_ha).collect();
                survey.details.extend([
                    (plan.material.pick("rates_l_ha", "rates_kg_ha"), rates),
                    (
                        plan.material.pick("litres", "kilograms"),
                        json!(sortie.litres(plan.lane_spacing_m)),
                    ),
                ]);
            }
            shapes.push(survey);
        }
    }
    shapes
}
