//! A checked field in the local frame: the ground to survey, and what limits flight.

use geo::{Area, BooleanOps, CoordsIter, MultiPolygon, Polygon};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::ring::enclosed;
use super::union::union_all;
use super::{Field, Frame, LatLon, Leg, envelope};
use crate::Result;
use crate::error::refuse;
use crate::limits::MAX_ISLANDS;

#[derive(Clone, Debug)]
pub struct Site {
    pub frame: Frame,
    /// The plots less holes and no-fly zones.
    pub ground: MultiPolygon,
    /// The plots less holes.
    pub field_area_m2: f64,
    pub holes: MultiPolygon,
    pub no_fly: MultiPolygon,
    pub geofence: Option<MultiPolygon>,
    /// The field's obstacles, in its order.
    pub obstacles: Vec<Footprint>,
    /// Ground that no drift may reach.
    pub sensitive: MultiPolygon,
    pub warnings: Vec<String>,
}

/// The ground that an obstacle stands over, with its radius.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// What messages call it.
    pub label: String,
    pub area: MultiPolygon,
    /// Above the ground. None where it is never overflown.
    pub height_m: Option<f64>,
    /// From vertex to vertex, if it is a line.
    pub spans: Vec<Leg>,
}

impl Site {
    pub fn new(field: &Field, frame: Frame) -> Result<Self> {
        field.check_within(frame)?;
        let mut warnings = Vec::new();
        let mut area = |ring: &[LatLon], name: String| enclosed(ring, frame, &name, &mut warnings);

        let (mut plots, mut holes) = (Vec::new(), Vec::new());
        for (index, plot) in field.plots.iter().enumerate() {
            let boundary = area(&plot.boundary, format!("the boundary of plot {index}"))?;
            // A boundary that touches itself can enclose a hole too.
            let enclaves = boundary.iter().flat_map(Polygon::interiors);
            holes.extend(enclaves.map(|ring| {
                let mut ring = ring.clone();
                ring.0.reverse();
                Polygon::new(ring, Vec::new())
            }));
            for (number, hole) in plot.holes.iter().enumerate() {
                holes.extend(area(hole, format!("hole {number} of plot {index}"))?);
            }
            plots.push(boundary);
        }
        let mut zones = Vec::new();
        for (index, zone) in field.no_fly.iter().enumerate() {
            zones.push(area(zone, format!("no-fly zone {index}"))?);
        }
        let has_geofence = !field.geofence.is_empty();
        let geofence = has_geofence
            .then(|| area(&field.geofence, "the geofence".into()))
            .transpose()?;

        let mut obstacles = Vec::new();
        for (index, obstacle) in field.obstacles.iter().enumerate() {
            let label = obstacle.label(index);
            obstacles.push(Footprint {
                area: (obstacle.shape).footprint(
                    obstacle.radius_m,
                    frame,
                    &label,
                    &mut warnings,
                )?,
                height_m: obstacle.height_m,
                spans: obstacle.shape.spans(frame),
                label,
            });
        }
        let mut sensitive = Vec::new();
        for (index, shape) in field.sensitive.iter().enumerate() {
            let name = format!("sensitive ground {index}");
            sensitive.push(shape.footprint(0.0, frame, &name, &mut warnings)?);
        }

        let holes = union_all(&less_islands(holes, &plots)?, "holes")?;
        let no_fly = union_all(&zones, "no-fly zones")?;
        let farmed = less(union_all(&plots, "plots")?, &holes);
        let field_area_m2 = farmed.unsigned_area();
        let ground = less(farmed, &no_fly);
        if ground.0.is_empty() {
            refuse!(
                Field,
                "the field is empty: holes and no-fly zones cover all of it"
            );
        }
        Ok(Self {
            frame,
            ground,
            field_area_m2,
            holes,
            no_fly,
            geofence,
            obstacles,
            sensitive: union_all(&sensitive, "pieces of sensitive ground")?,
            warnings,
        })
    }

    /// What no leg may enter.
    pub fn avoided(&self, avoids_holes: bool) -> MultiPolygon {
        if avoids_holes && !self.holes.0.is_empty() {
            self.no_fly.union(&self.holes)
        } else {
            self.no_fly.clone()
        }
    }
}

pub(super) fn less(area: MultiPolygon, other: &MultiPolygon) -> MultiPolygon {
    if other.0.is_empty() {
        area
    } else {
        area.difference(other)
    }
}

/// A plot inside another plot's hole is ground. A plot that merely overlaps a hole leaves it a hole.
fn less_islands(holes: Vec<Polygon>, plots: &[MultiPolygon]) -> Result<Vec<MultiPolygon>> {
    let areas_m2: Vec<f64> = plots.iter().map(Area::unsigned_area).collect();
    let boxes = plots
        .iter()
        .map(|plot| Rectangle::from_aabb(envelope(plot.coords_iter())));
    let tree = RTree::bulk_load(
        boxes
            .zip(0..)
            .map(|(bounds, index)| GeomWithData::new(bounds, index))
            .collect(),
    );
    let mut pairs = 0;
    let cut = |hole: Polygon| {
        let most_m2 = 1.01 * hole.unsigned_area();
        let near = tree.locate_in_envelope_intersecting(envelope(hole.coords_iter()));
        let mut smaller: Vec<usize> = near
            .map(|it| it.data)
            .filter(|&it| areas_m2[it] < most_m2)
            .collect();
        smaller.sort_unstable();
        pairs += smaller.len();
        if pairs > MAX_ISLANDS {
            refuse!(
                TooLarge,
                "plots overlap the holes of others more than the limit of {MAX_ISLANDS} times: plan fewer at a time, or merge them first"
            );
        }
        smaller.retain(|&it| plots[it].intersection(&hole).unsigned_area() > 0.99 * areas_m2[it]);
        Ok(smaller.iter().map(|&it| &plots[it]).fold(hole.into(), less))
    };
    holes.into_iter().map(cut).collect()
}
