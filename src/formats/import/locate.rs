//! From a file's shapes to features on Earth.

use std::collections::HashSet;

use geo::Intersects;

use super::crs::Crs;
use super::curves::{Circle, LARGEST_RADIUS_M};
use super::drawing::{Axes, Drawing, Ring, Shape};
use super::feature::Feature;
use super::hints::Hints;
use super::notes::Notes;
use super::outline::{INSIDE_SHARE, Outline};
use super::role::Role;
use super::{axes, walk};
use crate::error::refuse;
use crate::{LatLon, Plot, Result};

/// Holes times outer vertices. Past it, rings are compared by their bounding boxes.
const MOST_COMPARED: usize = 2_000_000;
const WALKED_ON: &str = "passes its own start, and was closed there";

/// The features of a drawing. What is left out goes to `notes`, and other warnings to the drawing.
pub fn locate(drawing: &mut Drawing, hints: &Hints, notes: &mut Notes) -> Result<Vec<Feature>> {
    drawing
        .shapes
        .retain(|shape| shape.role != Role::Decoration);
    drop_pins(&mut drawing.shapes, notes);
    drawing
        .shapes
        .retain(|shape| shape.points().next().is_some());
    let Some(first) = drawing.points().next() else {
        return Ok(Vec::new());
    };
    let named = hints.crs.as_ref().or(drawing.crs.as_ref());
    let mut crs = named.map(|name| Crs::named(name)).transpose()?.flatten();
    let axes = axes::settled(drawing, crs.as_ref(), hints)?;
    let warning = (crs.as_mut()).and_then(|crs| crs.choose_shift(axes.east_north(first)));
    drawing.warnings.extend(warning);
    let place = Placer { axes, crs };
    let shapes = std::mem::take(&mut drawing.shapes).into_iter();
    shapes.map(|shape| place.feature(shape, notes)).collect()
}

/// Only zones and what may stand keep their points. A point beside a polygon of its name is a label.
fn drop_pins(shapes: &mut [Shape], notes: &mut Notes) {
    let outlined = shapes.iter().filter(|shape| !shape.is_a_pin());
    let names: HashSet<_> = outlined.map(|shape| shape.name.clone()).collect();
    for shape in shapes {
        let is_label = !shape.name.is_empty() && names.contains(&shape.name);
        let is_placed = shape.pins.iter().all(|at| !at[0].is_nan());
        match shape.role {
            role if role.is_hazard() && is_placed => continue,
            _ if !shape.is_a_pin() => {}
            role if role.is_zone() || role == Role::Hole => continue,
            _ if is_label => {}
            Role::Unmarked if is_placed && shape.standing.may_stand(&shape.size) => continue,
            _ => notes.add(shape.title(), "is a point and was ignored"),
        }
        shape.pins.clear();
    }
}

struct Placer {
    axes: Axes,
    crs: Option<Crs>,
}

impl Placer {
    fn feature(&self, shape: Shape, notes: &mut Notes) -> Result<Feature> {
        let mut feature = Feature {
            role: shape.role,
            is_polygon: !shape.areas.is_empty(),
            rules: shape.rules,
            standing: shape.standing,
            ..Feature::default()
        };
        for rings in &shape.areas {
            self.add_polygon(rings, &shape, &mut feature)?;
        }
        for path in &shape.paths {
            self.add_path(path, &shape, &mut feature, notes)?;
        }
        feature
            .plots
            .iter_mut()
            .for_each(|it| it.lane_bearing_deg = shape.lane_bearing_deg);
        let is_round = matches!(shape.role, Role::NoFly | Role::Geofence | Role::Hole);
        let radius_m =
            (shape.size.radius_m).filter(|&m| is_round && m > 0.0 && m <= LARGEST_RADIUS_M);
        for centre in self.ring(&shape.pins, &shape)? {
            match radius_m {
                Some(radius_m) => feature.circles.push(Circle { centre, radius_m }),
                None => feature.marks.push(vec![centre]),
            }
        }
        (feature.name, feature.group) = (shape.name, shape.group);
        feature.size = shape.size;
        Ok(feature)
    }

    fn add_polygon(&self, rings: &[Ring], shape: &Shape, feature: &mut Feature) -> Result<()> {
        let rings = rings.iter().filter(|ring| !ring.is_empty());
        let mut rings = rings.map(|ring| self.ring(ring, shape));
        let Some(mut boundary) = rings.next().transpose()? else {
            return Ok(());
        };
        if let Some(lap) = (shape.role.is_field().then(|| walk::lap_of_ring(&boundary))).flatten() {
            feature.notes.add(shape.title(), WALKED_ON);
            boundary = lap;
        }
        let mut holes = rings
            .map(|ring| ring.map(tidy))
            .collect::<Result<Vec<_>>>()?;
        let boundary = tidy(boundary);
        let mut strays = Vec::new();
        // A plan's own plots may have holes anywhere.
        if !holes.is_empty() && !matches!(shape.role, Role::Plot | Role::Geofence) {
            let outline = |ring: &[LatLon]| Outline::new(ring, &[], boundary[0].lon);
            let first = outline(&boundary);
            let is_affordable = holes.len() * boundary.len() <= MOST_COMPARED;
            strays.extend(holes.extract_if(.., |ring| {
                let later = outline(ring);
                if !is_affordable {
                    return !later.bounds.intersects(&first.bounds);
                }
                let is_apart = later.size > 0.0 && later.share_in(&first) < 1.0 - INSIDE_SHARE;
                is_apart || later.size > first.size && first.lies_inside(&later)
            }));
        }
        feature.plots.push(Plot::new(boundary, holes));
        for ring in strays {
            let remark = "has a later ring outside its first, which was taken as another plot";
            feature.notes.add(shape.title(), remark);
            feature.plots.push(Plot::new(ring, Vec::new()));
        }
        Ok(())
    }

    fn add_path(
        &self,
        path: &Ring,
        shape: &Shape,
        feature: &mut Feature,
        notes: &mut Notes,
    ) -> Result<()> {
        let mut path = self.ring(path, shape)?;
        path.dedup();
        if shape.role.is_hazard() {
            feature.marks.extend((!path.is_empty()).then_some(path));
            return Ok(());
        }
        if let Some(lap) = walk::lap_of_path(&path) {
            feature.notes.add(shape.title(), WALKED_ON);
            feature.plots.push(Plot::new(tidy(lap), Vec::new()));
            return Ok(());
        }
        let outline = tidy(path.clone());
        match (outline.len(), shape.role) {
            (0, _) => {}
            (..3, Role::NoFly | Role::Geofence | Role::Hole) => feature.marks.push(path),
            (..3, Role::Unmarked) if shape.standing.may_stand(&shape.size) => {
                feature.marks.push(path)
            }
            // The survey legs in a plan's own files.
            (..3, Role::Plot) => {}
            (..3, _) => notes.add(shape.title(), "is a straight line and was ignored"),
            _ if walk::is_open(&path) => feature.open_paths.push(path),
            _ => feature.plots.push(Plot::new(outline, Vec::new())),
        }
        Ok(())
    }

    fn ring(&self, ring: &Ring, shape: &Shape) -> Result<Vec<LatLon>> {
        let place = |&pair: &[f64; 2]| {
            let [east, north] = self.axes.east_north(pair);
            let Some(crs) = &self.crs else {
                return Ok(LatLon::new(north, east));
            };
            let Some(position) = crs.to_wgs84([east, north]) else {
                refuse!(
                    File,
                    "{} has a vertex at {east}, {north}, outside the range of {}: check --crs (field_crs) and --axes (field_axes)",
                    shape.title(),
                    crs.name
                );
            };
            Ok(position)
        };
        ring.iter().map(|pair| place(pair).map(rounded)).collect()
    }
}

/// To 0.1 mm, so that a conversion's last bits do not show, and to longitudes within ±180°.
pub fn rounded(position: LatLon) -> LatLon {
    let rounded = |degrees: f64| (degrees * 1e9).round() / 1e9;
    let turns = if position.lon.abs() > 180.0 {
        position.lon.signum()
    } else {
        0.0
    };
    LatLon::new(rounded(position.lat), rounded(position.lon - 360.0 * turns))
}

/// One spelling for a ring, so that the same field always gives the same plan: open, without
/// repeats, from its southernmost vertex towards the more eastern of that one's neighbours.
pub fn tidy(mut ring: Vec<LatLon>) -> Vec<LatLon> {
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    let from_south = |a: &LatLon, b: &LatLon| a.lat.total_cmp(&b.lat).then(a.lon.total_cmp(&b.lon));
    let start = (0..ring.len()).min_by(|&a, &b| from_south(&ring[a], &ring[b]));
    ring.rotate_left(start.unwrap_or(0));
    if let [_, next, .., previous] = ring[..]
        && (next.lon, next.lat) < (previous.lon, previous.lat)
    {
        ring[1..].reverse();
    }
    ring
}
