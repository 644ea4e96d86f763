//! Links from pose to pose that never cross a wall: one curve where that fits, or else A* on a roadmap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use super::roadmap::{Roadmap, distances_m, queued};
use crate::geometry::{Arc, Curve, Point, Pose2, Steering, Walls, distance_m, dot};

/// A link that enters spared ground costs this many times its length on top.
const SPARED_WEIGHT: f64 = 2.0;
/// What passing a shunned place costs.
const SHUNNED_M: f64 = 500.0;
/// The estimate for a link with no known way, on top of its distance.
const NO_WAY_M: f64 = 2000.0;

pub struct SteeredLinks<'a> {
    pub steering: Steering,
    walls: &'a Walls,
    roadmap: &'a Roadmap,
    /// The edge of ground that links keep off where they can.
    spared: Option<&'a Walls>,
    /// Places that links keep this far from where they can.
    shunned: (Vec<Point>, f64),
    /// For each node, once asked for: the nodes that one curve reaches, and at what cost.
    edges: FxHashMap<usize, Vec<(usize, f64)>>,
    neighbours: Vec<Vec<(usize, f64)>>,
    distances_m: FxHashMap<usize, Vec<f32>>,
}

impl<'a> SteeredLinks<'a> {
    pub fn new(steering: Steering, walls: &'a Walls, roadmap: &'a Roadmap) -> Self {
        Self {
            steering,
            walls,
            roadmap,
            spared: None,
            shunned: (Vec::new(), 0.0),
            edges: FxHashMap::default(),
            neighbours: Vec::new(),
            distances_m: FxHashMap::default(),
        }
    }

    pub fn sparing(self, edge: &'a Walls) -> Self {
        let spared = Some(edge);
        Self { spared, ..self }
    }

    pub fn shunning(self, places: Vec<Point>, reach_m: f64) -> Self {
        let shunned = (places, reach_m);
        Self { shunned, ..self }
    }

    /// The cheapest single curve, and its cost.
    pub fn direct(&self, from: Pose2, to: Pose2) -> Option<(f64, Curve)> {
        self.curve(from, to, f64::INFINITY)
    }

    /// About what [`Self::link`] costs, with no search for its curves.
    pub fn estimate_m(&mut self, from: Pose2, to: Pose2) -> f64 {
        let direct = self.direct(from, to);
        match direct {
            Some((cost_m, curve)) if self.is_plain(cost_m, &curve) => cost_m,
            _ => {
                let turns_m = 2.0 * PI * self.steering.radius_m;
                let round_m = self.way_round_m(from.at, to.at) + turns_m;
                direct.map_or(round_m, |it| it.0.min(round_m))
            }
        }
    }

    /// The same, whatever the headings.
    pub fn estimate_between_m(&mut self, from: Point, to: Point) -> f64 {
        match self.surcharge_m(&[Arc::line(from, to)]) {
            Some(0.0) => distance_m(from, to),
            Some(extra_m) => (distance_m(from, to) + extra_m).min(self.way_round_m(from, to)),
            None => self.way_round_m(from, to),
        }
    }

    /// The cheapest link from any of some poses to any of others, and its cost.
    pub fn link(&mut self, starts: &[Pose2], goals: &[Pose2]) -> Option<(f64, Curve)> {
        let mut best: Option<(f64, Curve)> = None;
        for (&from, &to) in starts
            .iter()
            .flat_map(|it| goals.iter().map(move |to| (it, to)))
        {
            let most_m = best.as_ref().map_or(f64::INFINITY, |it| it.0);
            if distance_m(from.at, to.at) < most_m {
                best = self.curve(from, to, most_m).or(best);
            }
        }
        let most_m = match &best {
            Some((cost_m, curve)) if self.is_plain(*cost_m, curve) => return best,
            Some((cost_m, _)) => *cost_m,
            None => f64::INFINITY,
        };
        let near = self.search(starts, goals, most_m, 1.5 * self.roadmap.reach_m);
        (near.or(best)).or_else(|| self.search(starts, goals, most_m, 1e9))
    }

    fn is_plain(&self, cost_m: f64, curve: &Curve) -> bool {
        cost_m < self.steering.cost_m(&curve.0) + 1e-3
    }

    fn surcharge_m(&self, arcs: &[Arc]) -> Option<f64> {
        if self.walls.are_crossed_by(arcs) {
            return None;
        }
        let (places, reach_m) = &self.shunned;
        let passes = |place: &&Point| arcs.iter().any(|arc| arc.distance_m(**place) < *reach_m);
        let shunned_m = SHUNNED_M * places.iter().filter(passes).count() as f64;
        match self.spared.filter(|edge| edge.are_crossed_by(arcs)) {
            Some(_) => Some(shunned_m + SPARED_WEIGHT * self.steering.cost_m(arcs)),
            None => Some(shunned_m),
        }
    }

    fn curve(&self, from: Pose2, to: Pose2, most_m: f64) -> Option<(f64, Curve)> {
        (self.steering).best([from, to], most_m, |arcs| self.surcharge_m(arcs))
    }

    fn way_round_m(&mut self, from: Point, to: Point) -> f64 {
        let roadmap = self.roadmap;
        let no_way_m = NO_WAY_M + distance_m(from, to);
        let (Some(on), Some(off)) = (roadmap.nearest(from), roadmap.nearest(to)) else {
            return no_way_m;
        };
        if self.neighbours.is_empty() {
            let is_open = |from, to| self.surcharge_m(&[Arc::line(from, to)]).is_some();
            self.neighbours = roadmap.neighbours(is_open);
        }
        let (source, target) = match self.distances_m.contains_key(&off) {
            true => (off, on),
            false => (on, off),
        };
        let known = self.distances_m.entry(source);
        let between_m =
            known.or_insert_with(|| distances_m(&self.neighbours, source / 2))[target / 2];
        let ramp_m = |point, node: usize| distance_m(point, roadmap.nodes[node].pose.at);
        (ramp_m(from, on) + f64::from(between_m) + ramp_m(to, off)).min(no_way_m)
    }

    /// From one node to another: along their track, or else by one curve.
    fn edge(&self, from: usize, to: usize) -> Option<(f64, Curve)> {
        let node = &self.roadmap.nodes[from];
        if node.next == to {
            let cost_m = node.onward.length_m() + self.surcharge_m(&node.onward.0)?;
            return Some((cost_m, node.onward.clone()));
        }
        // A change of track must save something, or a link would weave between them.
        let longest_m = self.roadmap.reach_m + PI * self.steering.radius_m;
        let (cost_m, curve) = self.curve(node.pose, self.roadmap.nodes[to].pose, longest_m)?;
        Some((cost_m + self.roadmap.reach_m / 20.0, curve))
    }

    fn edges_from(&self, from: usize) -> Vec<(usize, f64)> {
        let node = &self.roadmap.nodes[from];
        let is_ahead = |to: &usize| {
            let step = self.roadmap.nodes[*to].pose.at - node.pose.at;
            *to != node.next && dot(step, node.pose.along) > -self.steering.radius_m / 2.0
        };
        let near = self.roadmap.within(self.roadmap.reach_m, node.pose.at);
        let targets = near.filter(is_ahead).chain([node.next]);
        (targets.filter_map(|to| Some((to, self.edge(from, to)?.0)))).collect()
    }

    /// A* between ramps that reach this far, for a link that costs less than `most_m`.
    fn search(
        &mut self,
        starts: &[Pose2],
        goals: &[Pose2],
        mut most_m: f64,
        ramp_m: f64,
    ) -> Option<(f64, Curve)> {
        let (roadmap, nodes) = (self.roadmap, &self.roadmap.nodes);
        let (middle, spread_m) = bounding_disc(goals)?;
        let rest_m = |node: usize| (distance_m(nodes[node].pose.at, middle) - spread_m).max(0.0);
        let mut least_m = vec![f64::INFINITY; nodes.len()];
        let mut before = vec![None; nodes.len()];
        let mut ramps = FxHashMap::default();
        let mut queue = BinaryHeap::new();
        for &start in starts {
            for node in roadmap.within(ramp_m, start.at) {
                if let Some((cost_m, curve)) = self.curve(start, nodes[node].pose, least_m[node]) {
                    least_m[node] = cost_m;
                    ramps.insert(node, curve);
                    queue.push(queued(cost_m + rest_m(node), node));
                }
            }
        }
        let mut best = None;
        while let Some(Reverse((bits, node))) = queue.pop() {
            let (cost_m, pose) = (least_m[node], nodes[node].pose);
            if f64::from_bits(bits) >= most_m {
                break;
            } else if f64::from_bits(bits) > cost_m + rest_m(node) {
                continue;
            }
            for &goal in goals
                .iter()
                .filter(|it| distance_m(it.at, pose.at) < ramp_m)
            {
                if let Some((last_m, curve)) = self.curve(pose, goal, most_m - cost_m) {
                    most_m = cost_m + last_m;
                    best = Some((node, curve));
                }
            }
            if !self.edges.contains_key(&node) {
                self.edges.insert(node, self.edges_from(node));
            }
            for &(next, step_m) in &self.edges[&node] {
                if cost_m + step_m < least_m[next] {
                    least_m[next] = cost_m + step_m;
                    before[next] = Some(node);
                    queue.push(queued(least_m[next] + rest_m(next), next));
                }
            }
        }
        let (mut node, last) = best?;
        let mut parts = vec![last];
        while let Some(earlier) = before[node] {
            parts.push(self.edge(earlier, node)?.1);
            node = earlier;
        }
        parts.push(ramps.remove(&node)?);
        parts.reverse();
        Some((most_m, self.straightened(parts)))
    }

    /// Joins the parts of a link, with one curve in place of several wherever that costs no more.
    fn straightened(&self, mut parts: Vec<Curve>) -> Curve {
        /// How many parts are looked past after the last that could be replaced.
        const PATIENCE: usize = 6;
        parts.retain(|part| !part.0.is_empty());
        let cost_m =
            |it: &Curve| self.steering.cost_m(&it.0) + self.surcharge_m(&it.0).unwrap_or(0.0);
        let (mut link, mut first) = (Curve::default(), 0);
        while let Some(part) = parts.get(first) {
            let (mut last, mut best, mut sum_m) = (first, part.clone(), cost_m(part));
            for (index, later) in parts.iter().enumerate().skip(first + 1) {
                sum_m += cost_m(later);
                let ends = part.start().zip(later.end());
                if let Some((_, curve)) =
                    ends.and_then(|(from, to)| self.curve(from, to, sum_m + 1e-3))
                {
                    (last, best) = (index, curve);
                } else if index > last + PATIENCE {
                    break;
                }
            }
            link.append(&best);
            first = last + 1;
        }
        link
    }
}

fn bounding_disc(poses: &[Pose2]) -> Option<(Point, f64)> {
    let middle = poses.first()?.at;
    let distances_m = poses.iter().map(|it| distance_m(it.at, middle));
    Some((middle, distances_m.fold(0.0, f64::max)))
}
