//! Agglomerative clustering of patches: two groups become one where shared lanes are quicker, or where their strips would overlap.

use std::collections::HashSet;
use std::f64::consts::TAU;

use geo::MultiPolygon;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use super::cover::{Cover, Coverer, Sweep};
use super::patch::Patch;
use super::taken::Taken;
use crate::geometry::{Axes, Leg, Point, Rectangle, Region, distance_m, dot};
use crate::payload::WorkSpeed;

/// Patches with a wider gap than this many swaths are not tried together.
const REACH_SWATHS: f64 = 3.0;
const NEIGHBOURS: usize = 5;
/// How many directions are tried for a merger, and for a finished group.
const TRIAL_DIRECTIONS: u32 = 12;
const FINAL_DIRECTIONS: u32 = 36;
/// A larger group than this is tried with another only in the two's own directions.
const LARGE_GROUP: usize = 24;
const MOST_EDGES: usize = 4;
/// A group with this many square swaths of ground may be worth the long run-ins of the full speed.
const LARGE_SQUARE_SWATHS: f64 = 8.0;

pub struct Group {
    pub members: Vec<usize>,
    pub cover: Cover,
}

pub struct Grouping<'a> {
    patches: &'a [Patch],
    coverer: &'a Coverer<'a>,
    /// The speed for small patches, and the full speed.
    speeds: [WorkSpeed; 2],
    /// The ground that strips may lie on, and an index of its edges.
    room: Region,
    edges: RTree<Line<[f64; 2]>>,
}

impl<'a> Grouping<'a> {
    pub fn new(
        patches: &'a [Patch],
        coverer: &'a Coverer<'a>,
        speeds: [WorkSpeed; 2],
        room: &MultiPolygon,
    ) -> Self {
        let room = Region::of(room);
        let edges = room
            .edges
            .iter()
            .map(|it| Line::new(it.from.into(), it.to.into()));
        Self {
            patches,
            coverer,
            speeds,
            edges: RTree::bulk_load(edges.collect()),
            room,
        }
    }

    /// Groups of which no two have strips on the same ground.
    pub fn groups(&self) -> Vec<Group> {
        let alone = (0..self.patches.len())
            .into_par_iter()
            .map(|it| self.group(vec![it], fan(TRIAL_DIRECTIONS)));
        let mut groups: Vec<Option<Group>> = alone.collect();
        let mut owners: Vec<usize> = (0..groups.len()).collect();
        let mut refused = HashSet::new();
        for [one, other] in self.pairs() {
            let [a, b] = [owners[one], owners[other]];
            let (Some(first), Some(second)) = (&groups[a], &groups[b]) else {
                continue;
            };
            let sizes = [(a, first.members.len()), (b, second.members.len())];
            if a == b || !refused.insert([sizes[0].min(sizes[1]), sizes[0].max(sizes[1])]) {
                continue;
            }
            if let Some(merged) = self.merger(first, second) {
                merged.members.iter().for_each(|&it| owners[it] = a);
                (groups[a], groups[b]) = (Some(merged), None);
            }
        }
        self.parted(groups.into_iter().flatten().collect())
    }

    /// The covers of a group in each of the final directions, the cheapest first.
    pub fn options(&self, members: &[usize]) -> Vec<Cover> {
        let mut covers = self.covers(members, fan(FINAL_DIRECTIONS));
        covers.sort_by(|a, b| a.cost_s.total_cmp(&b.cost_s));
        covers
    }

    /// Neighbouring patches, those with the narrowest gap first.
    fn pairs(&self) -> Vec<[usize; 2]> {
        let entries = self
            .patches
            .iter()
            .zip(0..)
            .map(|(it, index)| GeomWithData::new(<[f64; 2]>::from(it.centre), index));
        let centres: RTree<GeomWithData<_, usize>> = RTree::bulk_load(entries.collect());
        let mut pairs = Vec::new();
        for (index, patch) in self.patches.iter().enumerate() {
            for other in centres
                .nearest_neighbor_iter(patch.centre.into())
                .skip(1)
                .take(NEIGHBOURS)
            {
                let near = &self.patches[other.data];
                let gap_m = distance_m(patch.centre, near.centre) - patch.radius_m - near.radius_m;
                pairs.extend(
                    (gap_m < REACH_SWATHS * self.coverer.prices.swath_m)
                        .then_some((gap_m, [index, other.data])),
                );
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs.into_iter().map(|it| it.1).collect()
    }

    /// The two as one, if that is cheaper than each alone and a link between them.
    fn merger(&self, first: &Group, second: &Group) -> Option<Group> {
        let members = [&first.members[..], &second.members].concat();
        let own = [first, second]
            .into_iter()
            .filter_map(|it| it.cover.strips.first());
        let mut directions: Vec<Axes> = own
            .flat_map(|it| [it.axes(), it.axes().reversed()])
            .collect();
        if members.len() <= LARGE_GROUP {
            directions.extend(fan(TRIAL_DIRECTIONS));
        }
        let ends = |group: &Group| {
            Some([
                group.cover.strips.first()?.from,
                group.cover.strips.last()?.to,
            ])
        };
        let links = ends(first).zip(ends(second)).map(|(one, other)| {
            one.into_iter()
                .flat_map(move |from| other.map(|to| (from, to)))
        });
        let nearest = links
            .and_then(|it| it.min_by(|a, b| distance_m(a.0, a.1).total_cmp(&distance_m(b.0, b.1))));
        let link_s = nearest.map_or(0.0, |(from, to)| {
            self.coverer.prices.usual_link_s(from, to, self.speeds[0])
        });
        self.group(members, directions)
            .filter(|it| it.cover.cost_s < first.cover.cost_s + second.cover.cost_s + link_s)
    }

    /// Gives each group, the largest first, a cover that lies on no other's. One that has none joins those in its way.
    fn parted(&self, mut open: Vec<Group>) -> Vec<Group> {
        /// A group gives way in a direction that costs at most this much more.
        const MOST_ADDED_S: f64 = 3.0;
        open.sort_by_key(|it| it.members.len());
        let mut taken = Taken::new(self.coverer.prices.swath_m);
        let mut placed: Vec<Option<Group>> = Vec::new();
        while let Some(mut group) = open.pop() {
            let mut in_the_way = taken.owners_under(&group.cover.strips);
            if !in_the_way.is_empty() {
                let mut cheap = self
                    .options(&group.members)
                    .into_iter()
                    .take_while(|it| it.cost_s < group.cover.cost_s + MOST_ADDED_S);
                if let Some(clear) = cheap.find(|it| taken.owners_under(&it.strips).is_empty()) {
                    (group.cover, in_the_way) = (clear, Vec::new());
                }
            }
            if in_the_way.is_empty() {
                taken.add(&group.cover.strips, placed.len());
                placed.push(Some(group));
                continue;
            }
            for (owner, other) in in_the_way
                .into_iter()
                .filter_map(|it| Some((it, placed[it].take()?)))
            {
                taken.remove(&other.cover.strips, owner);
                group.members.extend(other.members);
            }
            open.extend(self.group(group.members, fan(TRIAL_DIRECTIONS)));
        }
        placed
            .into_iter()
            .flatten()
            .filter(|it| !it.cover.strips.is_empty())
            .collect()
    }

    fn group(&self, members: Vec<usize>, directions: Vec<Axes>) -> Option<Group> {
        let cover = self
            .covers(&members, directions)
            .into_iter()
            .min_by(|a, b| a.cost_s.total_cmp(&b.cost_s))?;
        Some(Group { members, cover })
    }

    /// In these directions, and along and across the room's nearest edges.
    fn covers(&self, members: &[usize], directions: Vec<Axes>) -> Vec<Cover> {
        let patches: Vec<&Patch> = members.iter().map(|&it| &self.patches[it]).collect();
        let swath_m = self.coverer.prices.swath_m;
        let is_large = patches.iter().map(|it| it.area_m2).sum::<f64>()
            > LARGE_SQUARE_SWATHS * swath_m.powi(2);
        let speeds = &self.speeds[..1 + usize::from(is_large && self.speeds[0] != self.speeds[1])];
        let reach_m = 1.5 * swath_m + self.coverer.margin_m + speeds[speeds.len() - 1].run_in_m;
        let edges = self.nearest_edges(&patches, reach_m);
        let room = (!edges.is_empty()).then(|| {
            let corners = patches.iter().flat_map(|it| {
                [1.0, -1.0].map(|side| {
                    <[f64; 2]>::from(
                        it.centre + Point::from((side, side)) * (it.radius_m + 2.0 * reach_m),
                    )
                })
            });
            let bounds = AABB::from_points(&corners.collect::<Vec<_>>());
            let (low, high) = (bounds.lower(), bounds.upper());
            self.room.inside(&Rectangle::new(
                Axes::new(0.0),
                (low[0], high[0]),
                (low[1], high[1]),
            ))
        });
        let mut lanes: Vec<(Axes, f64)> = directions
            .into_iter()
            .map(|it| (it, f64::NEG_INFINITY))
            .collect();
        for edge in edges {
            let is_left = dot(edge.axes().across(), patches[0].centre - edge.from) > 0.0;
            let along = if is_left {
                edge.axes()
            } else {
                edge.axes().reversed()
            };
            lanes.extend([
                (along, along.to_turned(edge.from).y),
                (
                    Axes {
                        along: along.across(),
                    },
                    f64::NEG_INFINITY,
                ),
            ]);
        }
        let sweeps = lanes.into_iter().flat_map(|(axes, floor_m)| {
            speeds.iter().map(move |&speed| Sweep {
                axes,
                floor_m,
                speed,
            })
        });
        sweeps
            .map(|it| self.coverer.cover(&patches, it, room.as_ref()))
            .collect()
    }

    /// The few nearest of those within reach of any patch.
    fn nearest_edges(&self, patches: &[&Patch], reach_m: f64) -> Vec<Leg> {
        let mut near = Vec::new();
        for patch in patches {
            for line in self
                .edges
                .locate_within_distance(patch.centre.into(), (patch.radius_m + reach_m).powi(2))
            {
                let edge = Leg::new(line.from.into(), line.to.into());
                near.push((edge.distance_m(patch.centre) - patch.radius_m, edge));
            }
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut edges = Vec::new();
        for (_, edge) in near {
            if edges.len() < MOST_EDGES && !edges.contains(&edge) {
                edges.push(edge);
            }
        }
        edges
    }
}

/// All round, since lanes are placed from one side of a group to the other.
fn fan(count: u32) -> Vec<Axes> {
    // The second half is turned by half a step, so that it has directions of its own.
    let turns =
        (0..count).map(|it| (f64::from(it) + f64::from(2 * it >= count) / 2.0) / f64::from(count));
    turns.map(|it| Axes::new(TAU * it)).collect()
}
