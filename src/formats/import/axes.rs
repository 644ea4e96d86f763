//! Which number is which, and whether they are degrees. What is ambiguous is refused with the flag
//! that settles it.

use super::crs::Crs;
use super::drawing::{Axes, Drawing, Shape};
use super::hints::Hints;
use crate::error::refuse;
use crate::geometry::Frame;
use crate::limits::MAX_RADIUS_M;
use crate::{LatLon, Result};

const GIVE_CRS: &str = "name their projection with --crs (field_crs), such as --crs EPSG:25832";

/// The order of the axes, having checked that the numbers fit their coordinate system.
pub fn settled(drawing: &Drawing, crs: Option<&Crs>, hints: &Hints) -> Result<Axes> {
    let is_odd = |pair: &[f64; 2]| !pair.iter().all(|number| number.is_finite());
    if let Some([a, b]) = drawing.points().find(is_odd) {
        refuse!(Field, "it has a vertex at {a}, {b}, which is no position");
    }
    match crs {
        Some(crs) if !crs.is_in_degrees() => {
            check_not_degrees(drawing, crs, hints)?;
            Ok(hints.axes.or(drawing.axes).unwrap_or(Axes::LonLat))
        }
        _ => axes_of_degrees(drawing, hints),
    }
}

fn axes_of_degrees(drawing: &Drawing, hints: &Hints) -> Result<Axes> {
    let misfit = |axes: Axes| {
        drawing.points().find(|&pair| {
            let [lon, lat] = axes.east_north(pair);
            !LatLon::new(lat, lon).is_on_earth()
        })
    };
    let (stated, fitting) = (
        hints.axes.or(drawing.axes),
        [Axes::LonLat, Axes::LatLon].map(misfit),
    );
    let axes = match (stated, fitting) {
        (_, [Some([a, b]), Some(_)]) => {
            refuse!(
                File,
                "{a}, {b} is no latitude and longitude. If the coordinates are metres or feet, {GIVE_CRS}"
            );
        }
        (Some(Axes::LonLat), [Some([_, lat]), _]) => {
            refuse!(
                File,
                "{lat} is no latitude. If latitude and longitude are swapped, give --axes lat-lon (field_axes)"
            );
        }
        (Some(Axes::LatLon), [_, Some([lat, _])]) => {
            refuse!(
                File,
                "{lat} is no latitude. If latitude and longitude are swapped, give --axes lon-lat (field_axes)"
            );
        }
        (Some(axes), _) => Some(axes),
        (None, [Some(_), None]) => Some(Axes::LatLon),
        (None, [None, Some(_)]) => Some(Axes::LonLat),
        (None, [None, None]) => None,
    };
    let extents_m = drawing
        .shapes
        .iter()
        .filter(|shape| !shape.role.is_zone())
        .map(|shape| extent_m(shape, axes.unwrap_or(Axes::LonLat)));
    if let Some(smallest_m) = extents_m
        .reduce(f64::min)
        .filter(|&m| m > 2.0 * MAX_RADIUS_M)
    {
        refuse!(
            TooLarge,
            "read as degrees it is {:.0} km across, and the limit is {} km. If the coordinates are metres, {GIVE_CRS}",
            smallest_m / 1000.0,
            MAX_RADIUS_M / 500.0
        );
    }
    match (axes, drawing.points().next()) {
        (None, Some([a, b])) => refuse!(
            File,
            "{a}, {b} could be latitude, longitude or the reverse: give --axes lat-lon or --axes lon-lat (field_axes), or title the columns lat and lon"
        ),
        _ => Ok(axes.unwrap_or(Axes::LonLat)),
    }
}

/// How far a shape's vertices lie from its first one.
fn extent_m(shape: &Shape, axes: Axes) -> f64 {
    let positions = shape.points().map(|pair| axes.east_north(pair));
    let mut positions = positions.map(|[lon, lat]| LatLon::new(lat, lon));
    let frame = positions.next().map(Frame::new);
    frame.map_or(0.0, |frame| {
        positions.map(|at| frame.distance_m(at)).fold(0.0, f64::max)
    })
}

/// A `.prj` that was copied from another file would otherwise put the field in the ocean.
fn check_not_degrees(drawing: &Drawing, crs: &Crs, hints: &Hints) -> Result<()> {
    let is_like_degrees = |shape: &Shape| {
        let [east, north] = shape.points().next().unwrap_or_default();
        shape
            .points()
            .all(|[x, y]| x.abs().max(y.abs()) <= 360.0 && (x - east).hypot(y - north) < 0.5)
    };
    if !drawing.shapes.is_empty() && drawing.shapes.iter().all(is_like_degrees) {
        let advice = if hints.crs.is_some() {
            "leave out --crs"
        } else {
            "give --crs EPSG:4326"
        };
        refuse!(
            File,
            "the coordinates look like degrees, not like {}: {advice} (field_crs)",
            crs.name
        );
    }
    Ok(())
}
