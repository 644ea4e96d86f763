//! Takes corners out of routes, and pulls the others in, wherever the ground stays covered.
//!
//! A real vehicle loses seconds in any corner, however slight. So here a sortie is one polyline, any
//! edge of which may photograph: two lanes can meet in a V, and the way past a scrap can show it.
//! The search is greedy, and never leaves ground out or makes a sortie longer.

use super::cover::Cover;
use crate::geometry::{Leg, Point, Region, SEAM_M, SHORTEST_LEG_M, cross, distance_m, dot};
use crate::model::Corner;
use crate::routing::{Pose, Route, RoutedUav, Routes, SharedAir, Task, Ways, quickest_way, toll};

const MOST_PASSES: usize = 6;
const WORTH_A_CHANGE_S: f64 = 0.05;
/// Where a merged corner is tried along either of its edges, in lane widths past that edge's end.
const MERGE_STEPS: [f64; 8] = [0.0, 0.25, -0.25, 0.5, -0.5, 1.0, -1.0, 2.0];
/// How far a corner is pulled in, in lane widths.
const PULL_STEPS: [f64; 6] = [2.0, 1.0, 0.5, 0.25, 0.12, 0.06];
/// A shorter edge would need a hold for the camera, so none is made to photograph.
const SHORTEST_CELLS: f64 = 0.3;
/// Keeps a strip's side from cutting a hairline off ground that ends exactly on it.
const HAIR_M: f64 = 1e-6;

/// A corner of a sortie, and the edge from it.
#[derive(Clone)]
struct Vertex {
    at: Point,
    /// Its leg in the cover, if the edge photographs.
    leg: Option<usize>,
    /// Corners of the ground that only this edge shows: a quick test for most changes that fail.
    pins: Vec<Point>,
    /// Nothing near it has changed since it was last tried.
    is_settled: bool,
}

struct Polyline<'a, 'b> {
    vertices: Vec<Vertex>,
    uav: &'a RoutedUav,
    task: &'a Task<'a>,
    cover: &'b mut Cover<'a>,
    /// How many more legs its mission has items for.
    spare_legs: f64,
    /// The other UAVs' work and homes, each with the distance to keep from it.
    foreign: &'b [(Leg, f64)],
}

/// Routes over the same ground that are no worse.
pub fn reshape(routes: Routes, task: &Task, ways: &mut Ways) -> Routes {
    reshape_with(routes, None, task, ways)
}

/// The same, with no work moved next to another UAV's work or home.
pub fn reshape_apart(routes: Routes, air: &SharedAir, task: &Task, ways: &mut Ways) -> Routes {
    reshape_with(routes, Some(air), task, ways)
}

fn reshape_with(routes: Routes, air: Option<&SharedAir>, task: &Task, ways: &mut Ways) -> Routes {
    if !task.may_bend() {
        return routes;
    }
    let legs = routes.by_uav.iter().flatten().flatten();
    let mut cover = Cover::new(legs.copied().map(Some).collect(), task);
    let (mut by_uav, mut first_leg) = (Vec::new(), 0);
    for (uav, route) in task.fleet.iter().zip(&routes.by_uav) {
        let mut reshaped = Route::new();
        let now = by_uav.iter().chain(&routes.by_uav[by_uav.len()..]);
        let foreign = air.map_or(Vec::new(), |air| foreign(by_uav.len(), now, air, task));
        for (sortie, legs) in route.iter().enumerate() {
            let mut polyline = Polyline {
                vertices: vertices(legs, first_leg, sortie, uav, task),
                spare_legs: uav.spare_legs(sortie, uav.cost_of(sortie, legs, ways)),
                cover: &mut cover,
                foreign: &foreign,
                uav,
                task,
            };
            first_leg += legs.len();
            let new = ways.joined(polyline.reshaped(), uav);
            let cost = uav.cost_of(sortie, &new, ways);
            if !new.is_empty() && uav.spare_s(sortie, cost) < 0.0 {
                return routes;
            }
            reshaped.extend((sortie == 0 || !new.is_empty()).then_some(new));
        }
        by_uav.push(reshaped);
    }
    let reshaped = task.timed(by_uav, ways).leaving(routes.unflown_m);
    routes.or_better(reshaped)
}

fn foreign<'a>(
    own: usize,
    routes: impl Iterator<Item = &'a Route>,
    air: &SharedAir,
    task: &Task,
) -> Vec<(Leg, f64)> {
    let reach_m = air.spacing.apart.radius_m + task.fleet[own].model.corner_cut_m();
    let others = task
        .fleet
        .iter()
        .zip(routes)
        .enumerate()
        .filter(|(uav, _)| *uav != own);
    let mut foreign = Vec::new();
    for (_, (uav, route)) in
        others.filter(|(_, (_, route))| route.iter().any(|legs| !legs.is_empty()))
    {
        foreign.push((Leg::new(uav.home, uav.home), reach_m));
        foreign.extend(
            route
                .iter()
                .flatten()
                .map(|&leg| (leg, reach_m + uav.model.corner_cut_m())),
        );
    }
    foreign
}

/// A sortie from its start to home. Its legs are in the cover from `first_leg` on.
fn vertices(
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
            pins: Vec::new(),
            is_settled: false,
        }
    }
}

impl Polyline<'_, '_> {
    fn reshaped(&mut self) -> Vec<Leg> {
        (0..self.vertices.len()).for_each(|index| self.pin(index));
        for pass in 0..MOST_PASSES {
            let mut index = 1;
            while index + 1 < self.vertices.len() {
                // Pulling uses up the slack that merging needs, and gains less.
                let has_changed = !self.vertices[index].is_settled
                    && (self.drop_corner(index)
                        || self.merge_corners(index)
                        || pass > 0 && self.pull_in(index));
                if !has_changed {
                    self.vertices[index].is_settled = pass > 0;
                    index += 1;
                }
            }
        }
        let legs = self
            .vertices
            .iter()
            .filter_map(|vertex| self.cover.legs[vertex.leg?]);
        legs.collect()
    }

    fn drop_corner(&mut self, index: usize) -> bool {
        self.replace(index, 1, [None])
    }

    /// Puts one corner in the place of this one and the next.
    fn merge_corners(&mut self, index: usize) -> bool {
        let Some([start, first, second, end]) = self
            .vertices
            .get(index - 1..index + 3)
            .map(|four| [0, 1, 2, 3].map(|nth| four[nth].at))
        else {
            return false;
        };
        let (inward, outward) = (
            Leg::new(start, first).axes().along,
            Leg::new(end, second).axes().along,
        );
        let meeting = first + inward * (cross(second - first, outward) / cross(inward, outward));
        let between = [0.25, 0.5, 0.75].map(|share| first + (second - first) * share);
        let bases = [
            (first, inward),
            (second, outward),
            (between[1], (inward + outward) / 2.0),
        ];
        let lane_m = self.task.cell.width_m;
        let along = bases
            .into_iter()
            .flat_map(|(base, ahead)| MERGE_STEPS.map(|step| base + ahead * (step * lane_m)));
        self.replace(
            index,
            2,
            along.chain([between[0], between[2], meeting]).map(Some),
        )
    }

    /// Moves a corner along either of its edges, or into the angle between them.
    fn pull_in(&mut self, index: usize) -> bool {
        let at = self.vertices[index].at;
        let [back, ahead] =
            [index - 1, index + 1].map(|other| Leg::new(at, self.vertices[other].at).axes().along);
        let lane_m = self.task.cell.width_m;
        let places = [back, ahead, (back + ahead) / 2.0]
            .into_iter()
            .flat_map(|towards| PULL_STEPS.map(|step| at + towards * (step * lane_m)));
        self.replace(index, 1, places.map(Some))
    }

    /// Replaces `count` corners from `index` on by the quickest of these places, or by none, that
    /// keeps the ground covered. False if no option saves time.
    fn replace(
        &mut self,
        index: usize,
        count: usize,
        places: impl IntoIterator<Item = Option<Point>>,
    ) -> bool {
        let old = &self.vertices[index - 1..index + count];
        let (start, end) = (old[0].at, self.vertices[index + count].at);
        let edges = |place: Option<Point>| match place {
            Some(place) => [Some(Leg::new(start, place)), Some(Leg::new(place, end))],
            None => [Some(Leg::new(start, end)), None],
        };
        let pins = || old.iter().flat_map(|vertex| &vertex.pins);
        let old_s = self.time_s(index, count, old[1..].iter().map(|vertex| vertex.at));
        let mut options: Vec<(f64, Option<Point>)> = (places.into_iter())
            .filter(|&place| self.shows_all(edges(place), pins()))
            .map(|place| (old_s - self.time_s(index, count, place.into_iter()), place))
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
        let chosen = options.into_iter().find_map(|(saved_s, place)| {
            let [first, second] = edges(place);
            let choices = [[None, None], [first, None], [None, second], [first, second]];
            let legs = choices
                .into_iter()
                .find(|legs| self.covers(legs, &needed))?;
            let more_legs = legs.iter().flatten().count() as f64 - own.len() as f64;
            let is_clear = |edge: Leg| self.task.airspace.is_clear(edge.from, edge.to);
            let tolls = [first, second].into_iter().zip(legs);
            let toll_s: f64 = tolls
                .filter_map(|(edge, leg)| Some(self.toll_s(edge?, leg.is_some())))
                .sum();
            (saved_s - (toll_s - old_toll_s) > self.task.fragment_s() * more_legs
                && more_legs <= self.spare_legs
                && [first, second].into_iter().flatten().all(is_clear)
                && !self.intrudes(&legs, &own))
            .then_some((place, legs, more_legs))
        });
        let Some((place, legs, more_legs)) = chosen else {
            return false;
        };
        own.iter().for_each(|&leg| self.cover.legs[leg] = None);
        self.spare_legs -= more_legs;
        let legs = legs.map(|leg| leg.map(|leg| self.cover.add(leg)));
        let new = [
            Some(Vertex::new(start, legs[0])),
            place.map(|at| Vertex::new(at, legs[1])),
        ];
        self.vertices
            .splice(index - 1..index + count, new.into_iter().flatten());
        for near in index.saturating_sub(3)..self.vertices.len().min(index + 3) {
            self.vertices[near].is_settled = false;
            self.pin(near);
        }
        true
    }

    /// Whether the new legs come near anything foreign that the old ones kept from.
    fn intrudes(&self, new: &[Option<Leg>; 2], old: &[usize]) -> bool {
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
        toll(&edge, is_work, self.task.hills, &self.uav.model).tolls[0].slowed_s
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
            time_s += model.turn_s(last.corner(next)) + model.cruise_s(next.leg_m);
            last = next;
        }
        time_s + model.turn_s(Corner::at_rest(last.leg_m))
    }

    fn pin(&mut self, index: usize) {
        let own = self
            .cover
            .only_shown_by(self.vertices[index].leg.as_slice());
        self.vertices[index].pins = own.iter().flat_map(Region::points).collect();
    }

    /// Whether the edges' strips hold all these points. False for an edge of no finite length.
    fn shows_all<'p>(
        &self,
        edges: [Option<Leg>; 2],
        mut pins: impl Iterator<Item = &'p Point>,
    ) -> bool {
        let cell = self.task.cell;
        let strips = edges.map(|edge| {
            edge.map(|edge| {
                (
                    edge.axes().along,
                    (edge.from + edge.to) / 2.0,
                    edge.length_m(),
                )
            })
        });
        let strips = || strips.iter().flatten();
        strips().all(|strip| strip.2.is_finite() && strip.2 > SEAM_M)
            && pins.all(|&pin| {
                strips().any(|&(along, middle, length_m)| {
                    cross(along, pin - middle).abs() <= cell.width_m / 2.0 + 2.0 * SEAM_M
                        && dot(along, pin - middle).abs()
                            <= (length_m + cell.length_m) / 2.0 + 2.0 * SEAM_M
                })
            })
    }

    fn covers(&self, legs: &[Option<Leg>; 2], ground: &[Region]) -> bool {
        let (cell, legs) = (self.task.cell, || legs.iter().flatten());
        let shortest_m = SHORTEST_LEG_M.max(SHORTEST_CELLS * cell.length_m);
        let rest = |part: &Region| {
            legs().fold(part.clone(), |rest, leg| {
                rest.outside(cell.corners(leg, SEAM_M + HAIR_M))
            })
        };
        legs().all(|leg| distance_m(leg.from, leg.to) >= shortest_m)
            && ground.iter().all(|part| rest(part).is_empty())
    }
}
