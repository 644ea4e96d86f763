//! A task of ISOXML task data: its treatment zones, their rates, and its grid.

use roxmltree::Node;

use super::task_grid::TaskGrid;
use crate::formats::import::drawing::Ring;
use crate::formats::import::isoxml::{EXTERIOR, INTERIOR, rings};
use crate::formats::import::xml::{attribute, children, error_at};
use crate::formats::text::quoted;
use crate::{LatLon, Result};

const MOST_PRODUCTS: usize = 64;

pub struct Task {
    pub id: String,
    pub name: String,
    pub status: Status,
    pub zones: Vec<Zone>,
    pub grid: Option<TaskGrid>,
    /// The code of the zone for ground that is in no other.
    pub default_zone: Option<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Planned,
    /// Running or paused.
    Begun,
    /// With the word for how it ended.
    Ended(&'static str),
}

/// A shapefile beside the task data that holds a product's rates, by the attributes `P151_rx…`.
#[derive(Clone, PartialEq)]
pub struct LinkedMap {
    pub file: String,
    pub column: String,
    pub unit: String,
}

pub struct Zone {
    pub code: Option<u8>,
    pub values: Vec<(Product, f64)>,
    /// Each has its rings, as latitudes and longitudes.
    pub polygons: Vec<Vec<Ring>>,
}

/// What a task gives rates of.
#[derive(Clone, PartialEq)]
pub struct Product {
    pub ddi: u16,
    pub id: String,
    /// The part of the implement that applies it.
    element: String,
    pub linked: Option<LinkedMap>,
}

pub fn text_of(node: Node, key: &str) -> String {
    attribute(node, key).unwrap_or_default().into()
}

pub fn task(node: Node) -> Result<Task> {
    let code = |node, key| attribute(node, key).and_then(|code| code.parse().ok());
    let zone = |node| {
        let polygon = |own| Ok([rings(own, EXTERIOR)?, rings(own, INTERIOR)?].concat());
        Ok(Zone {
            code: code(node, "A"),
            values: (children(node, "PDV").take(MOST_PRODUCTS).map(value))
                .collect::<Result<_>>()?,
            polygons: children(node, "PLN").map(polygon).collect::<Result<_>>()?,
        })
    };
    let zones: Vec<Zone> = children(node, "TZN").map(zone).collect::<Result<_>>()?;
    let mut patterns = zones.iter().filter(|zone| !zone.values.is_empty());
    let products = |zone: &Zone| Vec::from_iter(zone.values.iter().map(|own| own.0.clone()));
    let first = patterns.next();
    let only_pattern =
        first.filter(|first| patterns.all(|other| products(other) == products(first)));
    let grid = children(node, "GRD").next();
    let grid = grid.map(|own| TaskGrid::of(own, only_pattern.and_then(|zone| zone.code)));
    Ok(Task {
        status: match attribute(node, "G") {
            Some("2" | "3") => Status::Begun,
            Some("4") => Status::Ended("completed"),
            Some("6") => Status::Ended("cancelled"),
            _ => Status::Planned,
        },
        id: text_of(node, "A"),
        name: text_of(node, "B"),
        zones,
        grid: grid.transpose()?,
        default_zone: code(node, "H"),
    })
}

fn value(node: Node) -> Result<(Product, f64)> {
    let [ddi, number, id, element] = ["A", "B", "C", "D"].map(|key| text_of(node, key));
    let [file, column, unit] =
        ["P151_rxmap", "P151_rxcolumn", "P151_rxunit"].map(|key| text_of(node, key));
    let linked = (!column.is_empty()).then_some(LinkedMap { file, column, unit });
    // A linked map has the rates, and its zone needs none.
    let rate = if linked.is_some() {
        Ok(0.0)
    } else {
        number.parse::<f64>()
    };
    match (u16::from_str_radix(&ddi, 16), rate) {
        (Ok(ddi), Ok(number)) if number.is_finite() => Ok((
            Product {
                ddi,
                id,
                element,
                linked,
            },
            number,
        )),
        _ => Err(error_at(
            node,
            format!("a rate is {} of the DDI {}", quoted(&number), quoted(&ddi)),
        )),
    }
}

impl Task {
    /// For a grid of numbers, in the order of each cell's numbers.
    pub fn products(&self) -> Vec<&Product> {
        if let Some(code) = self.grid.as_ref().and_then(|grid| grid.pattern_zone) {
            let pattern = self.zones.iter().find(|zone| zone.code == Some(code));
            return pattern
                .iter()
                .flat_map(|zone| &zone.values)
                .map(|own| &own.0)
                .collect();
        }
        let drawn = (self.zones.iter()).filter(|zone| {
            self.grid.is_some()
                || !zone.polygons.is_empty()
                || zone.values.iter().any(|own| own.0.linked.is_some())
        });
        let mut products = Vec::new();
        for (product, _) in drawn.flat_map(|zone| &zone.values) {
            if products.len() < MOST_PRODUCTS && !products.contains(&product) {
                products.push(product);
            }
        }
        products
    }

    /// The corners of its grid, or of its zones.
    pub fn corners(&self) -> Vec<LatLon> {
        let drawn = self
            .zones
            .iter()
            .flat_map(|zone| zone.polygons.iter().flatten().flatten());
        match &self.grid {
            Some(grid) => grid.corners().into(),
            None => drawn.map(|&[lat, lon]| LatLon::new(lat, lon)).collect(),
        }
    }
}
