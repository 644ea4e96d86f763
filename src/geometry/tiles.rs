//! Ground cut into indexed tiles, so that looking at one strip does not cost the whole farm.

use geo::MultiPolygon;
use rstar::primitives::{self, GeomWithData};
use rstar::{AABB, RTree};

use super::{HalfPlane, Point, Rectangle, Region};

const MOST_EDGES: usize = 128;
const MOST_HALVINGS: usize = 14;

pub struct Tiles(RTree<GeomWithData<primitives::Rectangle<[f64; 2]>, Region>>);

impl Tiles {
    pub fn of(ground: &MultiPolygon) -> Self {
        let mut open: Vec<_> = ground.iter().map(|plot| (Region::of([plot]), 0)).collect();
        let mut tiles = Vec::new();
        while let Some((region, halvings)) = open.pop() {
            let bounds = envelope(region.points());
            if region.edges.len() > MOST_EDGES && halvings < MOST_HALVINGS {
                let (low, high) = (Point::from(bounds.lower()), Point::from(bounds.upper()));
                let (size, middle) = (high - low, (low + high) / 2.0);
                let (normal, offset_m) = if size.x > size.y {
                    ((1.0, 0.0), middle.x)
                } else {
                    ((0.0, 1.0), middle.y)
                };
                let half = HalfPlane {
                    normal: normal.into(),
                    offset_m,
                };
                open.extend(
                    [half, half.opposite()].map(|half| (region.within(half), halvings + 1)),
                );
            } else if !region.is_empty() {
                tiles.push(GeomWithData::new(
                    primitives::Rectangle::from_aabb(bounds),
                    region,
                ));
            }
        }
        Self(RTree::bulk_load(tiles))
    }

    pub fn inside(&self, rectangle: &Rectangle) -> Region {
        let near = self
            .0
            .locate_in_envelope_intersecting(envelope(rectangle.corners()));
        let parts = near.map(|tile| tile.data.inside(rectangle));
        parts
            .reduce(|mut all, part| {
                all.edges.extend(part.edges);
                all
            })
            .unwrap_or_default()
    }
}

/// The bounding box, as an R-tree takes it.
pub fn envelope(points: impl IntoIterator<Item = Point>) -> AABB<[f64; 2]> {
    let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
    for Point { x, y } in points {
        low = [low[0].min(x), low[1].min(y)];
        high = [high[0].max(x), high[1].max(y)];
    }
    AABB::from_corners(low, high)
}
