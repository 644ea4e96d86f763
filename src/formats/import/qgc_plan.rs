//! A QGroundControl `.plan`: its surveys' polygons and its fence.

use serde::Deserialize;

use super::drawing::{Axes, Drawing, Ring, Shape};
use super::json::{Json, Members, Position, ring_of};
use super::notes::Notes;
use super::role::Role;
use super::size::Size;
use crate::Result;
use crate::formats::text::quoted;

#[derive(Deserialize)]
struct Mission {
    #[serde(default)]
    items: Vec<Item>,
}

#[derive(Deserialize)]
struct Item {
    #[serde(rename = "complexItemType", default)]
    kind: String,
    #[serde(default)]
    polygon: Vec<Position>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Fence {
    polygons: Vec<FencePolygon>,
    circles: Vec<FenceCircle>,
    /// Version 1 had one polygon, an inclusion.
    polygon: Vec<Position>,
}

#[derive(Deserialize)]
struct FencePolygon {
    inclusion: bool,
    polygon: Vec<Position>,
}

#[derive(Deserialize)]
struct FenceCircle {
    inclusion: bool,
    circle: Circle,
}

#[derive(Deserialize)]
struct Circle {
    center: Position,
    radius: f64,
}

pub fn is_one(members: &Members) -> bool {
    members.contains_key("filetype") && members.contains_key("mission")
}

pub fn read(members: &Members) -> Result<Drawing> {
    let member = |key: &str| members.get(key).copied();
    let mission: Option<Mission> = member("mission").map(Json::parse).transpose()?;
    let fence: Fence = member("geofence")
        .map(Json::parse)
        .transpose()?
        .unwrap_or_default();

    let items = mission.into_iter().flat_map(|mission| mission.items);
    let (surveys, others): (Vec<_>, Vec<_>) =
        items.partition(|item| item.kind.eq_ignore_ascii_case("survey"));
    let surveys = (surveys.into_iter().zip(1..)).map(|(survey, number)| {
        area(
            format!("Survey {number}"),
            Role::Plot,
            ring_of(survey.polygon),
        )
    });
    let role = |is_inclusion| match is_inclusion {
        true => Role::Geofence,
        false => Role::NoFly,
    };
    let polygons = (fence
        .polygons
        .into_iter()
        .map(|part| (part.inclusion, part.polygon)))
    .chain([(true, fence.polygon)])
    .map(|(is_inclusion, ring)| area("fence".into(), role(is_inclusion), ring_of(ring)));
    let circles = fence.circles.into_iter().map(|part| Shape {
        name: "fence".into(),
        role: role(part.inclusion),
        pins: vec![part.circle.center.0],
        size: Size::of_radius(Some(part.circle.radius)),
        ..Shape::default()
    });
    let shapes = surveys.chain(polygons).chain(circles).collect();
    let mut patterns = Notes::default();
    for pattern in others.iter().filter(|item| item.kind.ends_with("Scan")) {
        patterns.add(quoted(&pattern.kind), "is no survey and was ignored");
    }
    Ok(Drawing {
        why_no_field: Some(
            "this QGroundControl plan has no survey; add a Survey pattern and draw the field with it",
        ),
        warnings: patterns.into_warnings().collect(),
        ..Drawing::new(shapes, Axes::LatLon)
    })
}

fn area(name: String, role: Role, ring: Ring) -> Shape {
    Shape {
        name,
        role,
        areas: vec![vec![ring]],
        ..Shape::default()
    }
}
