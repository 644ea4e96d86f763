//! An area as a bare set of edges, which can be cut in microseconds.
//!
//! The planners try thousands of cuts per job and never need rings back, so a general polygon
//! overlay would be wasted on them. A point is inside if a ray from it crosses an odd number of edges.

use geo::{LinesIter, Polygon};

use smallvec::SmallVec;

use super::{Leg, Point, cross, dot};

/// Few, so they are kept off the heap.
type Crossings = SmallVec<[Point; 8]>;

#[derive(Clone, Debug, Default)]
pub struct Region {
    pub edges: Vec<Leg>,
}

/// The points whose distance along `normal` is at most `offset_m`.
#[derive(Clone, Copy, Debug)]
pub struct HalfPlane {
    pub normal: Point,
    pub offset_m: f64,
}

impl HalfPlane {
    pub fn left_of(line: Leg) -> Self {
        let normal = -line.axes().across();
        Self {
            normal,
            offset_m: dot(normal, line.from),
        }
    }

    pub fn opposite(self) -> Self {
        Self {
            normal: -self.normal,
            offset_m: -self.offset_m,
        }
    }

    pub fn beyond_m(self, point: Point) -> f64 {
        dot(self.normal, point) - self.offset_m
    }

    /// Keeps an edge's inner part, hands over its outer part, and notes where it crosses. False if nothing is kept.
    #[inline(always)]
    fn clip(self, edge: &mut Leg, crossings: &mut Crossings, mut outer: impl FnMut(Leg)) -> bool {
        let (from_m, to_m) = (self.beyond_m(edge.from), self.beyond_m(edge.to));
        match (from_m > 0.0, to_m > 0.0) {
            (false, false) => {}
            (true, true) => {
                outer(*edge);
                return false;
            }
            (starts_beyond, _) => {
                let crossing = edge.from + (edge.to - edge.from) * (from_m / (from_m - to_m));
                let (head, tail) = (Leg::new(edge.from, crossing), Leg::new(crossing, edge.to));
                *edge = if starts_beyond { tail } else { head };
                outer(if starts_beyond { head } else { tail });
                crossings.push(crossing);
            }
        }
        true
    }

    /// Closes a cut region along the line.
    fn seal(self, crossings: &mut Crossings, edges: &mut impl Extend<Leg>) {
        crossings
            .sort_unstable_by(|a, b| cross(self.normal, *a).total_cmp(&cross(self.normal, *b)));
        edges.extend(
            crossings
                .chunks_exact(2)
                .map(|pair| Leg::new(pair[0], pair[1])),
        );
    }
}

impl Region {
    /// The polygons must not overlap.
    pub fn of<'a>(polygons: impl IntoIterator<Item = &'a Polygon>) -> Self {
        let lines = polygons.into_iter().flat_map(LinesIter::lines_iter);
        Self {
            edges: lines.map(|line| Leg::new(line.start, line.end)).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.edges.iter().flat_map(|edge| [edge.from, edge.to])
    }

    /// The least and the greatest distance along a direction.
    pub fn extent_m(&self, direction: Point) -> (f64, f64) {
        let mut extent_m = (f64::INFINITY, f64::NEG_INFINITY);
        for edge in &self.edges {
            let (from_m, to_m) = (dot(direction, edge.from), dot(direction, edge.to));
            extent_m = (
                extent_m.0.min(from_m.min(to_m)),
                extent_m.1.max(from_m.max(to_m)),
            );
        }
        extent_m
    }

    pub fn within(&self, half: HalfPlane) -> Self {
        let (mut crossings, mut edges) =
            (Crossings::new(), Vec::with_capacity(self.edges.len() + 8));
        edges.extend(self.edges.iter().filter_map(|edge| {
            let mut edge = *edge;
            half.clip(&mut edge, &mut crossings, drop).then_some(edge)
        }));
        half.seal(&mut crossings, &mut edges);
        Self { edges }
    }

    /// The same in place.
    fn cut(mut self, half: HalfPlane) -> Self {
        let mut crossings = Crossings::new();
        self.edges
            .retain_mut(|edge| half.clip(edge, &mut crossings, drop));
        half.seal(&mut crossings, &mut self.edges);
        self
    }

    /// The part between two distances along a direction.
    pub fn between(&self, direction: Point, (from_m, to_m): (f64, f64)) -> Self {
        let up_to = |offset_m| HalfPlane {
            normal: direction,
            offset_m,
        };
        self.within(up_to(to_m)).cut(up_to(from_m).opposite())
    }

    /// The part inside an anticlockwise rectangle.
    pub fn inside(&self, corners: [Point; 4]) -> Self {
        let [first, rest @ ..] = sides(corners);
        rest.into_iter().fold(self.within(first), Self::cut)
    }

    /// The part outside an anticlockwise rectangle.
    pub fn outside(mut self, corners: [Point; 4]) -> Self {
        let sides = sides(corners);
        let is_beyond = |side: &HalfPlane| self.points().all(|point| side.beyond_m(point) > 0.0);
        if sides.iter().any(is_beyond) {
            return self;
        }
        // The answer's edges are the old ones outside the rectangle, and the seals of the part inside it.
        let (mut edges, mut seals) = (
            Vec::with_capacity(self.edges.len() + 8),
            SmallVec::<[Leg; 8]>::new(),
        );
        for side in sides {
            let mut crossings = Crossings::new();
            self.edges
                .retain_mut(|edge| side.clip(edge, &mut crossings, |outer| edges.push(outer)));
            seals.retain(|seal| side.clip(seal, &mut crossings, drop));
            side.seal(&mut crossings, &mut seals);
        }
        edges.extend(seals);
        Self { edges }
    }
}

fn sides(corners: [Point; 4]) -> [HalfPlane; 4] {
    // The long sides first: they discard the most.
    let [a, b, c, d] = corners;
    let (right, front) = (
        HalfPlane::left_of(Leg::new(a, b)),
        HalfPlane::left_of(Leg::new(b, c)),
    );
    let facing = |side: HalfPlane| HalfPlane {
        normal: -side.normal,
        offset_m: -dot(side.normal, d),
    };
    [right, facing(right), front, facing(front)]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bar(from_x: f64, to_x: f64, aside_m: f64) -> Leg {
        Leg::new(
            Point {
                x: from_x,
                y: aside_m,
            },
            Point {
                x: to_x,
                y: aside_m,
            },
        )
    }

    #[test]
    fn taking_rectangles_away_leaves_the_rest() {
        let east = Point { x: 1.0, y: 0.0 };
        let region = Region::of([&bar(0.0, 100.0, 0.0).strip(10.0, 0.0)]);
        let rest = region.outside(bar(-5.0, 30.0, 6.0).corners(7.0, 0.0));
        assert_eq!(rest.extent_m(east), (0.0, 100.0));
        let rest = rest.outside(bar(-5.0, 20.0, -6.0).corners(7.0, 0.0));
        assert!((rest.extent_m(east).0 - 20.0).abs() < 1e-9);
        assert!(
            rest.inside(bar(0.0, 19.0, 0.0).corners(20.0, 0.0))
                .is_empty()
        );
    }
}
