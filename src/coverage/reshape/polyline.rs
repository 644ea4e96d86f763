//! A sortie as one line, in which corners can be replaced as long as the ground stays covered.

use std::cell::{LazyCell, OnceCell};

use smallvec::SmallVec;

use crate::coverage::cover::Cover;
use crate::geometry::{Leg, Point, Region, SEAM_M, SHORTEST_LEG_M, distance_m};
use crate::routing::{Pose, RoutedUav, Task, quickest_way, slope_wind_cost};
use crate::vehicle::Corner;

const WORTH_A_CHANGE_S: f64 = 0.05;
/// Which of three edges photograph, as bits: the fewest first.
const CAMERA_CHOICES: [u8; 8] = [0, 1, 2, 4, 5, 3, 6, 7];
/// A shorter edge would need a hold for the camera, so none is made to photograph.
const SHORTEST_CELLS: f64 = 0.3;
/// Keeps a strip's side from cutting a hairline off ground that ends exactly on it.
const HAIR_M: f64 = 1e-6;

/// The corners that take the place of others: none, one or two.
pub type Corners = SmallVec<[Point; 2]>;
/// The edges through them, or those of them that photograph.
type Edges = [Option<Leg>; 3];

/// A corner of a sortie, and the edge from it.
#[derive(Clone)]
pub struct Vertex {
    pub at: Point,
    /// Its leg in the cover, if the edge photographs.
    pub leg: Option<usize>,
    /// Corners of the ground that only this edge shows: a quick test for most changes that fail.
    pins: OnceCell<Vec<Point>>,
    /// Nothing near it has changed since it was last tried.
    pub is_settled: bool,
}

pub struct Polyline<'a, 'b> {
    pub vertices: Vec<Vertex>,
    pub uav: &'a RoutedUav,
    pub task: &'a Task<'a>,
    pub cover: &'b mut Cover<'a>,
    /// How many more legs its mission has items for.
    pub spare_legs: f64,
    /// The other UAVs' work and homes, each with the distance to keep from it.
    pub foreign: &'b [(Leg, f64)],
    /// The options for one change mostly fail by the same pin, so the last one missed is tried first.
    pub last_missed: std::cell::Cell<Option<Point>>,
}

/// A sortie from its start to home. Its legs are in the cover from `first_leg` on.
pub fn vertices(
    legs: &[Leg],
    first_leg: usize,
    sortie: usize,
    uav: &RoutedUav,
    task: &Task,
) -> Vec<Vertex> {
    let mut vertices = vec![Vertex::new(uav.start_of(sortie).at, None)];
    let entries = legs.iter().map(Some).chain([None]).zip(first_leg..);
    for (leg, index) in entries {
        let (from, to) = (
            vertices[vertices.len() - 1].at,
            leg.map_or(uav.home, |leg| leg.from),
        );
        let corners = quickest_way(from, to, task.airspace, &uav.model, &mut 0);
        vertices.extend(
            corners
                .into_iter()
                .flatten()
                .map(|at| Vertex::new(at, None)),
        );
        vertices.pop_if(|last| last.at == to);
        vertices.push(Vertex::new(to, leg.map(|_| index)));
        vertices.extend(leg.map(|leg| Vertex::new(leg.to, None)));
    }
    vertices
}

impl Vertex {
    fn new(at: Point, leg: Option<usize>) -> Self {
        Self {
            at,
            leg,
            pins: OnceCell::new(),
            is_settled: false,
        }
    }
}

impl Polyline<'_, '_> {
    /// Replaces `count` corners from `index` on by the quickest of these options that
    /// keeps the ground covered. False if no option saves time.
    pub fn replace(
        &mut self,
        index: usize,
        count: usize,
        options: impl IntoIterator<Item = Corners>,
    ) -> bool {
        self.last_missed.set(None);
        let old = &self.vertices[index - 1..index + count];
        let (start, end) = (old[0].at, self.vertices[index + count].at);
        let edges = |corners: &Corners| {
            let edge = |from, to| Some(Leg::new(from, to));
            match corners[..] {
                [] => [edge(start, end), None, None],
                [only] => [edge(start, only), edge(only, end), None],
                [first, .., last] => [edge(start, first), edge(first, last), edge(last, end)],
            }
        };
        let old_s =
            LazyCell::new(|| self.time_s(index, count, old[1..].iter().map(|vertex| vertex.at)));
        let mut options: Vec<(f64, Corners)> = (options.into_iter())
            .filter(|corners| self.shows_all(&edges(corners), old))
            .map(|corners| {
                (
                    *old_s - self.time_s(index, count, corners.iter().copied()),
                    corners,
                )
            })
            .filter(|(saved_s, _)| *saved_s > WORTH_A_CHANGE_S)
            .collect();
        if options.is_empty() {
            return false;
        }
        options.sort_by(|a, b| b.0.total_cmp(&a.0));
        let own: Vec<usize> = old.iter().filter_map(|vertex| vertex.leg).collect();
        let needed = self.cover.only_shown_by(&own);
        let ends = self.vertices[index - 1..=index + count].array_windows();
        let old_toll_s: f64 = ends
            .map(|[from, to]| self.toll_s(Leg::new(from.at, to.at), from.leg.is_some()))
            .sum();
        let chosen = options.into_iter().find_map(|(saved_s, corners)| {
            let edges = edges(&corners);
            let choices = CAMERA_CHOICES
                .into_iter()
                .filter(|bits| bits >> (corners.len() + 1) == 0);
            let mut choices = choices
                .map(|bits| std::array::from_fn(|nth| edges[nth].filter(|_| bits >> nth & 1 == 1)));
            let legs: Edges =
                choices.find(|legs| self.shows_all(legs, old) && self.covers(legs, &needed))?;
            let more_legs = legs.iter().flatten().count() as f64 - own.len() as f64;
            let is_clear = |edge: &Leg| self.task.airspace.is_clear(edge.from, edge.to);
            let tolls = edges.into_iter().zip(legs);
            let toll_s: f64 = tolls
                .filter_map(|(edge, leg)| Some(self.toll_s(edge?, leg.is_some())))
                .sum();
            (saved_s - (toll_s - old_toll_s) > self.task.fragment_s() * more_legs
                && more_legs <= self.spare_legs
                && edges.iter().flatten().all(is_clear)
                && !self.intrudes(&legs, &own))
            .then_some((edges, legs, more_legs))
        });
        let Some((edges, legs, more_legs)) = chosen else {
            return false;
        };
        own.iter().for_each(|&leg| self.cover.legs[leg] = None);
        self.spare_legs -= more_legs;
        let after = index + edges.iter().flatten().count().max(2) + 1;
        let new = (edges.into_iter().flatten().zip(legs))
            .map(|(edge, leg)| Vertex::new(edge.from, leg.map(|leg| self.cover.add(leg))));
        self.vertices.splice(index - 1..index + count, new);
        for near in index.saturating_sub(3)..self.vertices.len().min(after) {
            self.vertices[near].is_settled = false;
            self.vertices[near].pins.take();
        }
        true
    }

    /// Whether the new legs come near anything foreign that the old ones kept from.
    fn intrudes(&self, new: &Edges, old: &[usize]) -> bool {
        self.foreign.iter().any(|(foreign, reach_m)| {
            let is_near = |leg: Leg| leg.comes_within(foreign, *reach_m);
            new.iter().flatten().copied().any(is_near)
                && !old
                    .iter()
                    .filter_map(|&leg| self.cover.legs[leg])
                    .any(is_near)
        })
    }

    /// What slopes and wind add to an edge.
    fn toll_s(&self, edge: Leg, is_work: bool) -> f64 {
        slope_wind_cost(&edge, is_work, self.task.hills, &self.uav.model).slope_wind[0].slowed_s
    }

    /// The time of the stretch that changes when `count` corners from `index` on become these.
    fn time_s(&self, index: usize, count: usize, new: impl Iterator<Item = Point>) -> f64 {
        let place = |vertex: &Vertex| vertex.at;
        let before = self.vertices[index.saturating_sub(2)..index]
            .iter()
            .map(place);
        let after = self.vertices[index + count..].iter().take(2).map(place);
        let (mut points, model) = (before.chain(new).chain(after), &self.uav.model);
        let Some(mut last) = points.next().map(Pose::hovering) else {
            return 0.0;
        };
        let mut time_s = 0.0;
        for to in points {
            let next = Pose::leaving(&Leg::new(last.at, to));
            time_s += model.turn_s(last.corner(next)) + model.cruise_s(next.leg_m());
            last = next;
        }
        time_s + model.turn_s(Corner::at_rest(last.leg_m()))
    }

    fn pins<'v>(&self, vertex: &'v Vertex) -> &'v [Point] {
        vertex.pins.get_or_init(|| {
            let own = self.cover.only_shown_by(vertex.leg.as_slice());
            let mut pins: Vec<Point> = own.iter().flat_map(Region::points).collect();
            pins.sort_unstable_by_key(|pin| [pin.x, pin.y].map(f64::to_bits));
            pins.dedup();
            pins
        })
    }

    /// Whether the edges' strips hold all the pins of these vertices. False for an edge of no finite length.
    fn shows_all(&self, edges: &Edges, old: &[Vertex]) -> bool {
        let cell = self.task.cell;
        let [aside_m, beyond_m] =
            [cell.width_m, cell.length_m].map(|side_m| side_m / 2.0 + 2.0 * SEAM_M);
        let is_shown = |pin: Point| {
            (edges.iter().flatten()).any(|edge| edge.strip_holds(pin, aside_m, beyond_m))
        };
        if self.last_missed.get().is_some_and(|pin| !is_shown(pin)) {
            return false;
        }
        for vertex in old.iter().rev() {
            if let Some(&pin) = self.pins(vertex).iter().find(|&&pin| !is_shown(pin)) {
                self.last_missed.set(Some(pin));
                return false;
            }
        }
        (edges.iter().flatten()).all(|edge| (SEAM_M..f64::INFINITY).contains(&edge.length_m()))
    }

    fn covers(&self, legs: &Edges, ground: &[Region]) -> bool {
        let (cell, legs) = (self.task.cell, || legs.iter().flatten());
        let shortest_m = SHORTEST_LEG_M.max(SHORTEST_CELLS * cell.length_m);
        let rest = |part: &Region| {
            let mut rest = part.clone();
            legs().for_each(|leg| rest.remove(&cell.rectangle(leg, SEAM_M + HAIR_M)));
            rest
        };
        legs().all(|leg| distance_m(leg.from, leg.to) >= shortest_m)
            && ground.iter().all(|part| rest(part).is_empty())
    }
}
