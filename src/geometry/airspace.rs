//! Where a UAV may fly: one connected piece of sky, bounded by walls.

use std::sync::OnceLock;

use geo::buffer::{BufferStyle, LineJoin};
use geo::{
    BooleanOps, BoundingRect, Buffer, Intersects, Line, MultiPolygon, Polygon, Rect, Simplify,
};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, SelectionFunction};

use super::offset::{ARC_STEP_RAD, round_style};
use super::{Axes, Leg, Point, cross, distance_m, dot};
use crate::limits::MAX_RADIUS_M;

/// Kept from everything forbidden, so that rounding a position to 1e-7° cannot cross a line.
const MARGIN_M: f64 = 0.1;
/// Legs may lie on a wall, so collisions are tested against a copy set back by this much.
pub(super) const SETBACK_M: f64 = 0.02;

/// An edge with the open sky on its left, and the index of its ring.
type Wall = GeomWithData<Line, usize>;

#[derive(Debug, Default)]
pub struct Airspace {
    /// None where nothing limits flight.
    outline: Option<Polygon>,
    bounds: Option<Rect>,
    walls: RTree<Wall>,
    set_back_walls: RTree<Wall>,
    /// Per ring, the vertices that a shortest way can bend round.
    pub(super) corners: Vec<Vec<Corner>>,
    /// Per corner, once asked for: the corners of its own ring that a shortest way can go on to.
    pub(super) sight_lines: Vec<Vec<OnceLock<Vec<usize>>>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub at: Point,
    /// The unit directions of the walls before and after it.
    pub walls: [Point; 2],
}

/// How far the walls of an airspace stand from what is forbidden, besides any clearance.
#[derive(Clone, Copy, Debug)]
pub struct Margins {
    /// How far beside its path a real track may run.
    pub corner_cut_m: f64,
    /// Walls stand up to twice this much further off than they must, so that they have fewer corners.
    pub tolerance_m: f64,
}

impl Margins {
    /// How far a path stays from a line that its track must not cross.
    pub fn stray_m(self) -> f64 {
        self.corner_cut_m + MARGIN_M
    }

    /// What a path must keep out of for its track to keep `clearance_m` from an area.
    pub fn grown(self, area: &MultiPolygon, clearance_m: f64) -> MultiPolygon {
        self.offset(area, clearance_m + self.stray_m() + self.tolerance_m)
    }

    /// What a path must stay in for its track to stay in an area.
    pub fn shrunk(self, area: &MultiPolygon) -> MultiPolygon {
        self.offset(area, -self.stray_m() - self.tolerance_m)
    }

    fn offset(self, area: &MultiPolygon, by_m: f64) -> MultiPolygon {
        area.buffer_with_style(round_style(by_m))
            .simplify(self.tolerance_m)
    }
}

impl Airspace {
    /// The connected pieces of this airspace that lie `within` one area, if that is given, and outside another.
    pub fn narrowed(&self, within: Option<&MultiPolygon>, blocked: &MultiPolygon) -> Vec<Self> {
        let far = Point { x: 1.2, y: 1.2 } * MAX_RADIUS_M;
        let bounds = match (&self.outline, within) {
            (Some(outline), Some(within)) => outline.intersection(within),
            (Some(outline), None) => outline.clone().into(),
            (None, Some(within)) => within.clone(),
            (None, None) if blocked.0.is_empty() => return vec![Self::default()],
            (None, None) => Rect::new(-far, far).into(),
        };
        let open = bounds.difference_with_fill_rule(blocked, geo::bool_ops::FillRule::NonZero);
        open.into_iter().map(Self::inside).collect()
    }

    fn inside(outline: Polygon) -> Self {
        let (mut walls, mut set_back_walls, mut corners) = (Vec::new(), Vec::new(), Vec::new());
        for (index, ring) in std::iter::once(outline.exterior())
            .chain(outline.interiors())
            .enumerate()
        {
            let edges: Vec<Leg> = ring
                .lines()
                .map(|line| Leg::new(line.start, line.end))
                .collect();
            let joints = edges
                .iter()
                .cycle()
                .skip(edges.len().saturating_sub(1))
                .zip(&edges);
            let vertices: Vec<Corner> = joints
                .map(|(before, after)| Corner {
                    at: after.from,
                    walls: [before.axes().along, after.axes().along],
                })
                .collect();
            for (from, to) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
                walls.push(Wall::new(Line::new(from.at, to.at), index));
                set_back_walls.push(Wall::new(Line::new(from.set_back(), to.set_back()), index));
            }
            corners.push(
                vertices
                    .into_iter()
                    .filter(|v| cross(v.walls[0], v.walls[1]) < 0.0)
                    .collect(),
            );
        }
        let (walls, set_back_walls) = (RTree::bulk_load(walls), RTree::bulk_load(set_back_walls));
        Self {
            bounds: outline.bounding_rect(),
            outline: Some(outline),
            walls,
            set_back_walls,
            sight_lines: corners
                .iter()
                .map(|ring: &Vec<Corner>| vec![OnceLock::new(); ring.len()])
                .collect(),
            corners,
        }
    }

    pub fn corner_count(&self) -> usize {
        self.corners.iter().map(Vec::len).sum()
    }

    pub fn is_unbounded(&self) -> bool {
        self.outline.is_none()
    }

    pub fn contains(&self, point: Point) -> bool {
        let spans = self.open_spans(Axes::new(0.0), point.y);
        spans
            .iter()
            .any(|&(from, to)| (from..=to).contains(&point.x))
    }

    /// Whether a point is in this airspace, or on a wall of it.
    pub fn touches(&self, point: Point) -> bool {
        let near = Point::from((SETBACK_M, SETBACK_M));
        self.may_meet(Rect::new(point - near, point + near))
            && (self.contains(point) || distance_m(self.nearest(point), point) < SETBACK_M / 2.0)
    }

    /// False for most boxes that lie outside this airspace, and never for one that does not.
    pub fn may_meet(&self, bounds: Rect) -> bool {
        self.bounds.is_none_or(|own| own.intersects(&bounds))
    }

    /// The wall nearest to a point, with the open sky on its left.
    pub fn nearest_wall(&self, point: Point) -> Option<Leg> {
        let wall = self.walls.nearest_neighbor(point.into())?.geom();
        Some(Leg::new(wall.start, wall.end))
    }

    /// The point itself if it is in this airspace, or else the nearest one on a wall.
    pub fn nearest(&self, point: Point) -> Point {
        match self.nearest_wall(point) {
            Some(wall) if !self.contains(point) => wall.at(wall.nearest_m(point)),
            _ => point,
        }
    }

    /// The part of `ground` that lies within `reach_m` of this airspace.
    pub fn within_reach(&self, ground: &MultiPolygon, reach_m: f64) -> MultiPolygon {
        let Some(outline) = &self.outline else {
            return ground.clone();
        };
        let style = BufferStyle::new(reach_m).line_join(LineJoin::Round(ARC_STEP_RAD));
        ground.intersection(&outline.buffer_with_style(style))
    }

    /// Whether a straight flight between two points of this airspace stays in it.
    pub fn is_clear(&self, from: Point, to: Point) -> bool {
        self.ring_in_the_way(from, to).is_none()
    }

    pub(super) fn ring_in_the_way(&self, from: Point, to: Point) -> Option<usize> {
        self.outline.as_ref()?;
        let is_left = |from: Point, to: Point, point: Point| cross(to - from, point - from) > 0.0;
        let mut near = self
            .set_back_walls
            .locate_with_selection_function(Along(Leg::new(from, to)));
        let crossed = near.find(|wall| {
            let Line { start, end } = *wall.geom();
            is_left(from, to, start) != is_left(from, to, end)
                && is_left(start, end, from) != is_left(start, end, to)
        });
        crossed.map(|wall| wall.data)
    }

    /// The stretches of the line at `y` in turned axes that are in this airspace, as ranges of x.
    pub fn open_spans(&self, axes: Axes, y: f64) -> Vec<(f64, f64)> {
        let far_m = 2.0 * MAX_RADIUS_M;
        if self.is_unbounded() {
            return vec![(-far_m, far_m)];
        }
        let line = Leg::new(axes.to_frame(-far_m, y), axes.to_frame(far_m, y));
        let crossings = self
            .walls
            .locate_with_selection_function(Along(line))
            .filter_map(|wall| {
                let (from, to) = (
                    axes.to_turned(wall.geom().start),
                    axes.to_turned(wall.geom().end),
                );
                ((from.y > y) != (to.y > y))
                    .then(|| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y))
            });
        let mut crossings: Vec<f64> = crossings.collect();
        crossings.sort_by(f64::total_cmp);
        crossings
            .chunks_exact(2)
            .map(|pair| (pair[0], pair[1]))
            .collect()
    }
}

impl Corner {
    fn set_back(&self) -> Point {
        let [before, after] = self.walls.map(|along| -Axes { along }.across());
        // The mitre of a sharp corner is cut short, so that it stays inside the margin.
        self.at + (before + after) * (SETBACK_M / (1.0 + dot(before, after)).max(0.2))
    }
}

/// Selects the boxes of an R-tree that a leg passes through, or nearly.
struct Along(Leg);

impl SelectionFunction<Wall> for Along {
    fn should_unpack_parent(&self, bounds: &AABB<geo::Point>) -> bool {
        let (low, high) = (bounds.lower().0, bounds.upper().0);
        let (step, half) = (
            (self.0.to - self.0.from) / 2.0,
            (high - low) / 2.0 + Point { x: 1e-3, y: 1e-3 },
        );
        let apart = (low + high) / 2.0 - (self.0.from + step);
        apart.x.abs() <= half.x + step.x.abs()
            && apart.y.abs() <= half.y + step.y.abs()
            && cross(step, apart).abs() <= half.x * step.y.abs() + half.y * step.x.abs()
    }
}
