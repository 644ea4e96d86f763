//! Obstacles as flight sees them: where each stands, and how high a UAV must be to pass over it.

use std::f64::consts::TAU;

use geo::{BoundingRect, Contains, Distance, Euclidean, Intersects, Line, LinesIter, MultiPolygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::site::Footprint;
use super::union::union_all;
use super::{Axes, Ground, Leg, Point, Site};
use crate::Result;

/// The ground round a place under an obstacle is sampled in this many directions.
const DIRECTIONS: u32 = 12;
/// An area's inside is sampled on a grid with this many steps to a side.
const GRID_STEPS: u32 = 24;

#[derive(Clone, Debug)]
pub struct Hazard {
    /// What messages call it.
    pub label: String,
    pub area: MultiPolygon,
    /// The least height over the ground at which a UAV may be within the clearance of it; infinite if there is none.
    pub safe_height_m: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Hazards {
    all: Vec<Hazard>,
    index: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// Kept sideways or above.
    pub clearance_m: f64,
}

impl Hazards {
    pub fn of(site: &Site, ground: Option<&Ground>, clearance_m: f64) -> Self {
        let hazard = |obstacle: &Footprint| Hazard {
            label: obstacle.label.clone(),
            area: obstacle.area.clone(),
            safe_height_m: obstacle.height_m.map_or(f64::INFINITY, |height_m| {
                let rise_m = ground.map_or(0.0, |it| rise_m(obstacle, it, clearance_m));
                height_m + rise_m + clearance_m
            }),
        };
        let all: Vec<Hazard> = site.obstacles.iter().map(hazard).collect();
        let boxes = all.iter().enumerate().filter_map(|(index, hazard)| {
            let bounds = hazard.area.bounding_rect()?;
            let corners = Rectangle::from_corners(bounds.min().into(), bounds.max().into());
            Some(GeomWithData::new(corners, index))
        });
        Self {
            index: RTree::bulk_load(boxes.collect()),
            all,
            clearance_m,
        }
    }

    /// A line with a height that passes over the field from a vertex whose ground is not known, so that it may hang anywhere.
    pub fn unknown_span<'a>(site: &'a Site, ground: &Ground) -> Option<&'a Footprint> {
        let is_unknown = |span: &Leg| {
            [span.from, span.to]
                .iter()
                .any(|&end| ground.height_m(end).is_none())
                && site.ground.intersects(&Line::new(span.from, span.to))
        };
        (site.obstacles.iter()).find(|it| it.height_m.is_some() && it.spans.iter().any(is_unknown))
    }

    /// Those that a UAV at this height over the ground must go round.
    pub fn reaching(&self, height_m: f64) -> impl Iterator<Item = &Hazard> {
        (self.all.iter()).filter(move |hazard| hazard.safe_height_m > height_m)
    }

    /// The ground under [`Self::reaching`].
    pub fn area_reaching(&self, height_m: f64) -> Result<MultiPolygon> {
        let areas = self.reaching(height_m).map(|hazard| hazard.area.clone());
        union_all(&areas.collect::<Vec<_>>(), "obstacles")
    }

    /// Those that are nearer to a leg than `reach_m`, each with its distance.
    pub fn near(&self, leg: Leg, reach_m: f64) -> impl Iterator<Item = (&Hazard, f64)> {
        let ends = AABB::<[f64; 2]>::from_corners(leg.from.into(), leg.to.into());
        let bounds = AABB::from_corners(
            ends.lower().map(|it| it - reach_m),
            ends.upper().map(|it| it + reach_m),
        );
        let boxes = self.index.locate_in_envelope_intersecting(bounds);
        boxes.filter_map(move |entry| {
            // Most boxes near a long leg are far from its line.
            let (low, high) = (entry.geom().lower().into(), entry.geom().upper().into());
            if !leg.comes_within(&Leg::new(low, high), reach_m + super::distance_m(low, high)) {
                return None;
            }
            let hazard = &self.all[entry.data];
            let distance_m = Euclidean.distance(&Line::new(leg.from, leg.to), &hazard.area);
            (distance_m < reach_m).then_some((hazard, distance_m))
        })
    }
}

/// How much higher an obstacle's foot may be than the ground under a UAV that is within `reach_m` of it.
/// A line may be a wire, which runs straight from pole to pole and so is higher over a valley.
fn rise_m(obstacle: &Footprint, ground: &Ground, reach_m: f64) -> f64 {
    let mut feet: Vec<(Point, f64)> = Vec::new();
    let mut follow = |leg: Leg, is_span: bool| {
        let stations = ground.sketch(&leg);
        let ends_m =
            [stations.first(), stations.last()].map(|it| it.map_or(0.0, |it| it.highest_m));
        for station in &stations {
            let share = station.along_m / leg.length_m().max(f64::MIN_POSITIVE);
            let chord_m = is_span.then(|| ends_m[0] + (ends_m[1] - ends_m[0]) * share);
            let foot_m = station.highest_m.max(chord_m.unwrap_or(f64::MIN));
            feet.push((leg.at(station.along_m), foot_m));
        }
    };
    (obstacle.spans.iter()).for_each(|&span| follow(span, true));
    (obstacle.area.lines_iter()).for_each(|edge| follow(Leg::new(edge.start, edge.end), false));
    inner_points(&obstacle.area).for_each(|at| follow(Leg::new(at, at), false));

    let around = (0..DIRECTIONS).map(|it| Axes::new(TAU * f64::from(it) / f64::from(DIRECTIONS)));
    let steps: Vec<Point> = around
        .flat_map(|axes| [0.0, 0.5, 1.0].map(|share| axes.along * (share * reach_m)))
        .collect();
    let known = feet.iter().filter(|(at, _)| ground.height_m(*at).is_some());
    let rises = known.flat_map(|&(at, foot_m)| {
        (steps.iter()).filter_map(move |&step| Some(foot_m - ground.height_m(at + step)?))
    });
    rises.fold(0.0, f64::max)
}

fn inner_points(area: &MultiPolygon) -> impl Iterator<Item = Point> {
    let shares = || (1..GRID_STEPS).map(|step| f64::from(step) / f64::from(GRID_STEPS));
    let grid = area.bounding_rect().into_iter().flat_map(move |bounds| {
        let at = move |x: f64, y: f64| {
            bounds.min() + Point::from((x * bounds.width(), y * bounds.height()))
        };
        shares().flat_map(move |x| shares().map(move |y| at(x, y)))
    });
    grid.filter(|at| area.contains(at))
}
