//! A job's spots in the local frame, and how many of them strips hit.

use geo::{Area, BooleanOps, CoordsIter, Intersects, MultiPolygon, Polygon, unary_union};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use serde::{Deserialize, Serialize};

use crate::geometry::{Field, Frame, Leg, SEAM_M, envelope};

/// A spot is hit if this share of it is.
const HIT_SHARE: f64 = 0.95;

type Boxes = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

/// How a job of spot treatment does by its targets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpotCount {
    /// The job's spots.
    pub total: usize,
    /// Those that this plan and the ones before it dose: at least 95 % of each.
    pub hit: usize,
    /// Those of them that were dosed before this plan.
    pub done: usize,
    /// What treating the whole field would take, at the spots' mean rate.
    pub whole_field_l: f64,
}

pub struct Targets {
    /// The ground and the rate of each of the field's spots, in its order.
    pub spots: Vec<(MultiPolygon, f64)>,
    boxes: Boxes,
    usual_l_ha: f64,
}

impl Targets {
    /// A spot with no rate of its own has the usual one.
    pub fn of(field: &Field, frame: Frame, usual_l_ha: f64) -> Self {
        let spots: Vec<_> = field
            .spots
            .iter()
            .map(|it| (it.area(frame), it.rate_l_ha.unwrap_or(usual_l_ha)))
            .collect();
        Self {
            boxes: boxes(spots.iter().map(|it| &it.0)),
            spots,
            usual_l_ha,
        }
    }

    pub fn ground(&self) -> MultiPolygon {
        unary_union(self.spots.iter().map(|it| &it.0))
    }

    /// The highest rate of the spots that are within these distances of a leg, beside it and past its ends.
    pub fn rate_under(&self, leg: &Leg, aside_m: f64, beyond_m: f64) -> f64 {
        let strip = leg.strip(aside_m, beyond_m);
        let near = self
            .boxes
            .locate_in_envelope_intersecting(envelope(strip.coords_iter()))
            .map(|it| &self.spots[it.data]);
        let rates = near.filter(|it| it.0.intersects(&strip)).map(|it| it.1);
        // What a replan leaves of a strip may be only its margin.
        let nearest = || {
            self.boxes
                .nearest_neighbor(leg.from.into())
                .map_or(self.usual_l_ha, |it| self.spots[it.data].1)
        };
        rates.reduce(f64::max).unwrap_or_else(nearest)
    }

    /// For each spot, whether these strips of this width hit it.
    pub fn hits(&self, strips: &[(Leg, f64)]) -> Vec<bool> {
        let areas: Vec<Polygon> = strips
            .iter()
            .map(|(leg, width_m)| leg.strip(width_m / 2.0 + SEAM_M, SEAM_M))
            .collect();
        let index = boxes(areas.iter());
        let is_hit = |(spot, _): &(MultiPolygon, f64)| {
            let near: Vec<usize> = index
                .locate_in_envelope_intersecting(envelope(spot.coords_iter()))
                .map(|it| it.data)
                .collect();
            let holds = |&it: &usize| {
                spot.coords_iter()
                    .all(|at| strips[it].0.strip_holds(at, strips[it].1 / 2.0, 0.0))
            };
            let covered_m2 = || {
                unary_union(near.iter().map(|&it| &areas[it]))
                    .intersection(spot)
                    .unsigned_area()
            };
            !near.is_empty()
                && (near.iter().any(holds) || covered_m2() >= HIT_SHARE * spot.unsigned_area())
        };
        self.spots.par_iter().map(is_hit).collect()
    }
}

fn boxes<'a>(shapes: impl Iterator<Item = &'a (impl CoordsIter<Scalar = f64> + 'a)>) -> Boxes {
    let numbered = shapes.enumerate().filter(|it| it.1.coords_count() > 0);
    RTree::bulk_load(
        numbered
            .map(|(index, it)| {
                GeomWithData::new(Rectangle::from_aabb(envelope(it.coords_iter())), index)
            })
            .collect(),
    )
}
