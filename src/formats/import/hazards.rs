//! A job's obstacles and sensitive ground, from the features that lie near it.

use super::feature::Feature;
use super::locate::{rounded, tidy};
use super::notes::Notes;
use super::outline::INSIDE_SHARE;
use super::role::Role;
use super::surroundings::Surroundings;
use super::walk;
use crate::error::refuse;
use crate::geometry::{Frame, crosses_itself};
use crate::limits::MAX_CORNERS;
use crate::{Field, LatLon, Obstacle, Plot, Result, Shape};

/// How far past the field and the homes they are kept: the first of these that keeps few enough.
/// No drift buffer is wider than the last.
const MARGINS_M: [f64; 3] = [5000.0, 2000.0, 1000.0];
const FEW_CORNERS: usize = MAX_CORNERS / 4;
/// About what the clearance round a point or a line's ends adds.
const ROUNDING_CORNERS: usize = 16;
const LARGEST_RADIUS_M: f64 = 10_000.0;
/// A closed line round this much of a plot is a hedge or a fence, and no outline of a building.
const ENCLOSED_SHARE: f64 = 0.5;

/// Adds the features, which are obstacles or sensitive ground. Shapes that reach past `reach` are cut.
pub fn add(
    field: &mut Field,
    features: Vec<Feature>,
    reach: Surroundings,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let is_near = |feature: &Feature, margin_m: f64| {
        let near = reach.with_margin(margin_m + feature.size.radius_m.unwrap_or(0.0));
        feature.rings().any(|ring| near.reach(ring))
    };
    let corners = |margin_m| -> usize {
        let near = features.iter().filter(|own| is_near(own, margin_m));
        let rings = near.flat_map(Feature::rings);
        rings.map(|ring| ring.len() + ROUNDING_CORNERS).sum()
    };
    let [wider @ .., narrowest_m] = MARGINS_M;
    let margin_m =
        (wider.into_iter().find(|&it| corners(it) <= FEW_CORNERS)).unwrap_or(narrowest_m);

    let (mut notes, mut far) = (Notes::default(), 0);
    let near = reach.with_margin(margin_m);
    for feature in features {
        if is_near(&feature, margin_m) {
            add_one(field, feature, near, reach, &mut notes)?;
        } else {
            far += 1;
        }
    }
    if far > 0 {
        let km = margin_m / 1000.0;
        warnings.push(format!(
            "obstacles and sensitive ground more than {km} km from the field were left out: {far}"
        ));
    }
    warnings.extend(notes.into_warnings());
    Ok(())
}

fn add_one(
    field: &mut Field,
    feature: Feature,
    near: Surroundings,
    reach: Surroundings,
    notes: &mut Notes,
) -> Result<()> {
    let (title, size) = (feature.title(), &feature.size);
    let radius_m = size.radius_m.unwrap_or(0.0);
    let near = near.with_margin(near.margin_m + radius_m);
    let place = feature.rings().flatten().next();
    let subject = place.map_or(title.clone(), |at| format!("{title} at {at}"));
    if let Some(fault) = &size.fault {
        refuse!(Field, "{subject} {fault}");
    }
    if radius_m > LARGEST_RADIUS_M {
        refuse!(
            Field,
            "{subject} has a radius of {radius_m} m; the limit is {LARGEST_RADIUS_M} m"
        );
    }
    let areas = feature.plots.iter().cloned().map(Shape::Area);
    let marks = feature.marks.iter().map(|it| mark_shape(it, field, near));
    let mut shapes = Vec::new();
    for shape in areas.chain(marks) {
        match &shape {
            Shape::Area(area) if is_a_plot(area, field, near) => {
                notes.add(&title, "is the field itself, and was left out");
            }
            _ if near.reach(&Vec::from_iter(shape.vertices())) => {
                shapes.extend(reach.cut(shape).map_err(|error| error.at(&title))?);
            }
            _ => {}
        }
    }
    for shape in shapes {
        // Here an outline's fault can still be told with its file.
        let outline = |radius_m| shape.footprint(radius_m, near.frame, &title, &mut Vec::new());
        if let Shape::Area(_) = shape {
            outline(0.0)?;
        }
        if feature.role == Role::Obstacle {
            let obstacle = Obstacle {
                name: feature.name.clone(),
                radius_m,
                ..Obstacle::new(shape, size.height_m)
            };
            add_once(&mut field.obstacles, obstacle);
        } else if radius_m > 0.0 {
            for part in &outline(radius_m)? {
                let area = tidied(Plot::from_local(part, near.frame));
                add_once(&mut field.sensitive, Shape::Area(area));
            }
        } else {
            add_once(&mut field.sensitive, shape);
        }
    }
    if feature.role == Role::Obstacle && size.height_m.is_none() && !size.states_height {
        notes.add(title, "has no height, so it is never overflown");
    }
    notes.append(feature.notes);
    Ok(())
}

/// The same thing may be in two files, or in an archive's other formats.
fn add_once<T: PartialEq>(list: &mut Vec<T>, new: T) {
    // In a long list the search would be slow, and a copy does no harm.
    if !list.iter().rev().take(1000).any(|other| *other == new) {
        list.push(new);
    }
}

fn tidied(plot: Plot) -> Plot {
    let ring = |ring: Vec<LatLon>| tidy(ring.into_iter().map(rounded).collect());
    let holes = plot.holes.into_iter().map(ring).collect();
    Plot::new(ring(plot.boundary), holes)
}

fn mark_shape(mark: &[LatLon], field: &Field, near: Surroundings) -> Shape {
    if let &[point] = mark {
        return Shape::Point(point);
    }
    let area = Plot::new(tidy(mark.to_vec()), Vec::new());
    let encloses_field = || {
        let outline = near.outline(mark, &[]);
        let share = |plot: &Plot| near.outline(&plot.boundary, &[]).share_in(&outline);
        field.plots.iter().any(|plot| share(plot) > ENCLOSED_SHARE)
    };
    let is_outline = !walk::is_open(mark)
        && area.area_m2() > 1.0
        && !crosses_itself(area.to_local(Frame::new(mark[0])).exterior())
        && !encloses_field();
    if is_outline {
        Shape::Area(area)
    } else {
        Shape::Line(mark.to_vec())
    }
}

/// A register's file of the neighbours has the field too.
fn is_a_plot(area: &Plot, field: &Field, near: Surroundings) -> bool {
    let own = near.outline(&area.boundary, &area.holes);
    field.plots.iter().any(|plot| {
        let plot = near.outline(&plot.boundary, &plot.holes);
        let ratio = own.size / plot.size;
        ratio.min(1.0 / ratio) > INSIDE_SHARE && plot.lies_inside(&own)
    })
}
