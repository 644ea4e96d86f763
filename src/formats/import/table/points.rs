//! A table's rows that are obstacles: each is a point, unless its name makes it a corner of a line or an outline.

use super::Row;
use super::rings::key;
use crate::formats::import::drawing::{Drawing, Shape};
use crate::formats::import::words::{names_line, names_single_thing};

/// A row as a shape with one point.
pub fn point(row: &Row, titles: &[String], at: [f64; 2], warnings: &mut Vec<String>) -> Shape {
    Shape {
        pins: vec![at],
        ..Shape::described_by(titles.iter().zip(&row.cells), warnings)
    }
}

/// Joins each run of points that share a name. It takes the greatest of their sizes, and no height if one has none.
pub fn add_joined(mut points: Vec<Shape>, drawing: &mut Drawing) {
    // A spreadsheet often names a wire on its first row only.
    for index in 1..points.len() {
        if points[index].name.is_empty() && names_line(&points[index - 1].name) {
            points[index].name = points[index - 1].name.clone();
        }
    }
    let is_joined = |a: &Shape, b: &Shape| {
        !a.name.is_empty() && key(&a.name) == key(&b.name) && !names_single_thing(&a.name)
    };
    let mut singles = 0;
    for run in points.chunk_by(is_joined) {
        let mut shape = run[0].clone();
        for own in &run[1..] {
            let size = &mut shape.size;
            size.height_m = size.height_m.zip(own.size.height_m).map(|(a, b)| a.max(b));
            size.radius_m = (size.radius_m.into_iter().chain(own.size.radius_m)).reduce(f64::max);
            size.states_height &= own.size.states_height;
            size.fault = size.fault.take().or_else(|| own.size.fault.clone());
            shape.pins.extend(&own.pins);
        }
        if run.len() > 1 {
            let mut path = std::mem::take(&mut shape.pins);
            if run.len() > 2 && !names_line(&shape.name) {
                path.push(path[0]);
            }
            shape.paths.push(path);
        } else if shape.size.radius_m.is_none() && !names_single_thing(&shape.name) {
            singles += 1;
        }
        drawing.add(shape);
    }
    if singles > 1 {
        drawing.warnings.push(format!(
            "{singles} rows were taken as single points, with nothing between them: give the rows of a wire or a building one name"
        ));
    }
}
