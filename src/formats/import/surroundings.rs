//! The ground around a job, within which zones matter.

use std::f64::consts::TAU;

use geo::bool_ops::{FillRule, OpType};
use geo::{BooleanOps, Contains, Coord, Densify, Euclidean, LineString, Polygon, Rect};

use super::curves::Circle;
use super::outline::Outline;
use crate::error::refuse;
use crate::geometry::{Frame, Point, is_scribble};
use crate::limits::MAX_RADIUS_M;
use crate::{Field, LatLon, Plot, Result, Settings, Shape};

/// A zone is cut a little past the surroundings, so that no way leads round its cut end.
const CUT_AT_SHARE: f64 = 1.2;
const FARTHEST_CUT_M: f64 = 0.98 * MAX_RADIUS_M;
const WINDOW_CORNERS: u32 = 16;
/// A file's edges are straight in degrees, and ours in the local frame. Over this length, the two
/// part by less than a metre.
const LONGEST_EDGE_DEG: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Surroundings {
    pub frame: Frame,
    /// To the farthest corner or home.
    job_radius_m: f64,
    pub margin_m: f64,
}

impl Surroundings {
    pub fn of(field: &Field, settings: &Settings, margin_m: f64) -> Result<Self> {
        let frame = Frame::new(field.centre()?);
        let corners = field
            .plots
            .iter()
            .flat_map(|plot| plot.boundary.iter().copied());
        let homes = settings.uavs.values().filter_map(|uav| uav.home.position());
        let distances_m = corners.chain(homes).map(|at| frame.distance_m(at));
        let job_radius_m = distances_m
            .filter(|&m| m <= MAX_RADIUS_M)
            .fold(0.0, f64::max);
        Ok(Self {
            frame,
            job_radius_m,
            margin_m,
        })
    }

    pub fn with_margin(self, margin_m: f64) -> Self {
        Self { margin_m, ..self }
    }

    /// Goes by the ring's bounding box, so a huge zone around the field is near too.
    pub fn reach(&self, ring: &[LatLon]) -> bool {
        let (centre, bounds) = (self.frame.origin(), self.outline(ring, &[]).bounds);
        let nearest = LatLon::new(
            centre.lat.max(bounds.min().y).min(bounds.max().y),
            centre.lon.max(bounds.min().x).min(bounds.max().x),
        );
        self.frame.distance_m(nearest) <= self.job_radius_m + self.margin_m
    }

    pub fn reach_circle(&self, circle: Circle) -> bool {
        self.frame.distance_m(circle.centre) - circle.radius_m <= self.job_radius_m + self.margin_m
    }

    pub fn outline(&self, boundary: &[LatLon], holes: &[Vec<LatLon>]) -> Outline {
        Outline::new(boundary, holes, self.frame.origin().lon)
    }

    /// The hole of a zone that the job lies in. Any other is filled.
    pub fn hole_around_job<'a>(&self, zone: &'a Plot) -> Option<&'a Vec<LatLon>> {
        let LatLon { lat, lon } = self.frame.origin();
        let centre = Coord::from((lon, lat));
        (zone.holes.iter()).find(|hole| self.outline(hole, &[]).polygon.contains(&centre))
    }

    /// The part of a zone that matters, as rings with no holes.
    pub fn near_part(&self, zone: &Plot) -> Result<Vec<Vec<LatLon>>> {
        if !self.reach(&zone.boundary) {
            return Ok(Vec::new());
        }
        let cut_m = self.cut_m();
        let hole = self.hole_around_job(zone).cloned();
        let whole = self.outline(&zone.boundary, hole.as_slice()).polygon;
        let is_within = (zone.boundary.iter()).all(|&at| self.frame.distance_m(at) <= cut_m);
        if is_within && hole.is_none() {
            return Ok(vec![ring_of(whole.exterior())]);
        }
        if is_scribble(whole.exterior()) || whole.interiors().iter().any(is_scribble) {
            refuse!(Field, "it crosses itself too often to be a zone");
        }
        let common = |a: &Polygon, b: &Polygon| {
            a.boolean_op_with_fill_rule(b, OpType::Intersection, FillRule::NonZero)
        };
        let outer = Polygon::new(whole.exterior().clone(), Vec::new());
        let mut parts = common(&outer, &self.window(cut_m));
        if let Some(hole) = whole.interiors().first() {
            // Two halves that overlap make a ring around the job with no hole in either.
            let ring = parts.difference(&Polygon::new(hole.clone(), Vec::new()));
            let LatLon { lat, lon } = self.frame.origin();
            let halves = [-1.0, 1.0].map(|side| {
                Rect::new(
                    (lon - 1e-5 * side, lat - 1.0),
                    (lon + 5.0 * side, lat + 1.0),
                )
            });
            let halves = halves
                .iter()
                .flat_map(|half| ring.intersection(&half.to_polygon()));
            parts = halves.collect();
        }
        Ok(parts.iter().map(|part| ring_of(part.exterior())).collect())
    }

    /// The parts of a shape that are within the surroundings or a little past them, with its holes.
    pub fn cut(&self, shape: Shape) -> Result<Vec<Shape>> {
        let cut_m = self.cut_m();
        if (shape.vertices()).all(|at| self.frame.distance_m(at) <= cut_m) {
            return Ok(vec![shape]);
        }
        let window = self.window(cut_m);
        Ok(match shape {
            Shape::Area(plot) => {
                let whole = self.outline(&plot.boundary, &plot.holes).polygon;
                if is_scribble(whole.exterior()) || whole.interiors().iter().any(is_scribble) {
                    refuse!(Field, "it crosses itself too often to be an outline");
                }
                let part = |part: &Polygon| {
                    let holes = part.interiors().iter().map(ring_of).collect();
                    Shape::Area(Plot::new(ring_of(part.exterior()), holes))
                };
                whole.intersection(&window).iter().map(part).collect()
            }
            Shape::Line(line) => {
                let (mut path, _) = self.outline(&line, &[]).polygon.into_inner();
                path.0.truncate(line.len());
                let parts = window.clip(&path.into(), false);
                (parts.iter().map(|part| Shape::Line(line_of(part)))).collect()
            }
            Shape::Point(_) => Vec::new(),
        })
    }

    fn cut_m(&self) -> f64 {
        (CUT_AT_SHARE * (self.job_radius_m + self.margin_m)).min(FARTHEST_CUT_M)
    }

    fn window(&self, radius_m: f64) -> Polygon {
        let corner = |index| {
            let angle_rad = TAU * f64::from(index) / f64::from(WINDOW_CORNERS);
            self.frame
                .to_wgs84(Point::from(angle_rad.sin_cos()) * radius_m)
        };
        let corners: Vec<_> = (0..WINDOW_CORNERS).map(corner).collect();
        self.outline(&corners, &[]).polygon
    }
}

fn ring_of(closed: &LineString) -> Vec<LatLon> {
    let mut ring = line_of(closed);
    ring.pop();
    ring
}

fn line_of(line: &LineString) -> Vec<LatLon> {
    let dense = Euclidean.densify(line, LONGEST_EDGE_DEG);
    let position = |at: &Coord| super::locate::rounded(LatLon::new(at.y, at.x));
    dense.coords().map(position).collect()
}
