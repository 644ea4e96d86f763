//! An area as a bare set of edges, which can be cut in microseconds.
//!
//! The planners try thousands of cuts per job and never need rings back, so a general polygon
//! overlay would be wasted on them. A point is inside if a ray from it crosses an odd number of edges.

use geo::{LinesIter, Polygon};

use smallvec::SmallVec;

use super::{Leg, Point, Rectangle, cross, dot, greater, lesser};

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
    pub fn opposite(self) -> Self {
        Self {
            normal: -self.normal,
            offset_m: -self.offset_m,
        }
    }

    pub fn beyond_m(self, point: Point) -> f64 {
        dot(self.normal, point) - self.offset_m
    }

    #[inline]
    fn leaves_out(self, edge: &Leg) -> bool {
        (self.beyond_m(edge.from) > 0.0) & (self.beyond_m(edge.to) > 0.0)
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
    #[inline(always)]
    fn seal(self, crossings: &mut Crossings, mut add: impl FnMut(Leg)) {
        if crossings.len() > 2 {
            crossings
                .sort_unstable_by(|a, b| cross(self.normal, *a).total_cmp(&cross(self.normal, *b)));
        }
        crossings
            .chunks_exact(2)
            .for_each(|pair| add(Leg::new(pair[0], pair[1])));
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
                lesser(extent_m.0, lesser(from_m, to_m)),
                greater(extent_m.1, greater(from_m, to_m)),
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
        half.seal(&mut crossings, |seal| edges.push(seal));
        Self { edges }
    }

    /// The same in place.
    fn cut(mut self, half: HalfPlane) -> Self {
        let mut crossings = Crossings::new();
        self.edges
            .retain_mut(|edge| half.clip(edge, &mut crossings, drop));
        half.seal(&mut crossings, |seal| self.edges.push(seal));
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

    /// The part inside a rectangle.
    pub fn inside(&self, rectangle: &Rectangle) -> Self {
        let sides = rectangle.sides();
        // An edge beyond the right or the left side crosses neither, so no seal depends on it.
        let [right, left, ..] = sides;
        let mut edges = Vec::with_capacity(self.edges.len().min(16) + 4);
        edges.extend(
            self.edges
                .iter()
                .filter(|edge| !(right.leaves_out(edge) | left.leaves_out(edge))),
        );
        sides.into_iter().fold(Self { edges }, Self::cut)
    }

    /// Takes a rectangle away. Gives the part that was in it.
    pub fn take(&mut self, rectangle: &Rectangle) -> Self {
        let mut taken = Self::default();
        self.split(rectangle, |edge| taken.edges.push(edge));
        taken
    }

    /// Takes a rectangle away.
    pub fn remove(&mut self, rectangle: &Rectangle) {
        self.split(rectangle, drop);
    }

    /// Keeps the part outside a rectangle, and hands over the edges of the part inside.
    #[inline(always)]
    fn split(&mut self, rectangle: &Rectangle, mut inner: impl FnMut(Leg)) {
        let sides = rectangle.sides();
        let (mut least_m, mut most_m) = ([f64::INFINITY; 4], [f64::NEG_INFINITY; 4]);
        for point in self.points() {
            for (side, half) in sides.iter().enumerate() {
                let beyond_m = half.beyond_m(point);
                least_m[side] = lesser(least_m[side], beyond_m);
                most_m[side] = greater(most_m[side], beyond_m);
            }
        }
        if least_m.iter().any(|&beyond_m| beyond_m > 0.0) {
            return;
        }
        // The edges before `outer` are settled as outside. Those after it are inside all the sides so far.
        let (edges, mut outer, mut seals) = (&mut self.edges, 0, SmallVec::<[Leg; 8]>::new());
        for side in (0..4)
            .filter(|&side| most_m[side] > 0.0)
            .map(|side| sides[side])
        {
            let mut crossings = Crossings::new();
            let unsettled = outer..edges.len();
            for index in unsettled {
                let (mut edge, mut beyond) = (edges[index], None);
                let is_kept = side.clip(&mut edge, &mut crossings, |part| beyond = Some(part));
                if let Some(beyond) = beyond {
                    edges[index] = edges[outer];
                    edges[outer] = beyond;
                    outer += 1;
                    if is_kept {
                        edges.push(edge);
                    }
                }
            }
            seals.retain(|seal| side.clip(seal, &mut crossings, drop));
            side.seal(&mut crossings, |seal| seals.push(seal));
        }
        edges
            .drain(outer..)
            .chain(seals.iter().copied())
            .for_each(&mut inner);
        edges.extend_from_slice(&seals);
    }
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
        let strip = |leg: Leg, aside_m: f64| Rectangle::around(&leg, aside_m, 0.0);
        let mut rest = Region::of([&bar(0.0, 100.0, 0.0).strip(10.0, 0.0)]);
        rest.remove(&strip(bar(-5.0, 30.0, 6.0), 7.0));
        assert_eq!(rest.extent_m(east), (0.0, 100.0));
        let taken = rest.take(&strip(bar(-5.0, 20.0, -6.0), 7.0));
        assert_eq!(taken.extent_m(east), (0.0, 20.0));
        assert_eq!(rest.extent_m(east), (20.0, 100.0));
        assert!(rest.inside(&strip(bar(0.0, 19.0, 0.0), 20.0)).is_empty());
    }
}
