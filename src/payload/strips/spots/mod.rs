//! Short strips over spots, in any direction, and none on the ground of another.
//!
//! `cover` lays parallel strips over a group of patches, and `groups` decides which patches share lanes: a lone patch
//! gets one strip, and dense ground gets lanes on which the pump is switched. Here the groups are put in the order
//! of a short tour, and each is turned to suit that tour.

mod cover;
mod groups;
mod patch;
mod pricing;
mod taken;

use geo::{Area, BooleanOps, MultiPolygon, unary_union};
use rayon::prelude::*;

use self::cover::{Cover, Coverer};
use self::groups::{Group, Grouping};
use self::patch::Patch;
use self::pricing::Prices;
use self::taken::Taken;
use super::fit::FreeSpace;
use super::worth::{Pricing, Run};
use super::{Strips, kept_runs};
use crate::geometry::{Leg, Point, SEAM_M, short_tour};
use crate::payload::{Dose, LayoutRequest, Targets, WorkSpeed};

/// What the first strips leave beside an edge gets strips in other directions, this often.
const ROUNDS: usize = 3;
/// Less of a patch than this is not flown for.
const SCRAP_M2: f64 = 0.1;
/// Small patches are flown so slowly that a run-in is no longer than this many swaths.
const RUN_IN_SWATHS: f64 = 1.5;
const KICKS_PER_GROUP: usize = 20;
const MOST_KICKS: usize = 20_000;
/// Of a group's covers, those that cost at most this much more than its best may suit the tour better.
const MOST_ADDED_S: f64 = 8.0;
const TURNING_PASSES: usize = 3;

/// `room` is the ground that strips may lie on.
pub fn lay(
    request: &LayoutRequest,
    targets: &Targets,
    room: &MultiPolygon,
    swath_m: f64,
    margin_m: f64,
) -> Strips {
    let speeds = &request.speeds[..];
    let space = &FreeSpace {
        airspaces: request.airspaces.clone(),
        pricing: Pricing { swath_m, speeds },
    };
    let prices = Prices {
        swath_m,
        top_mps: speeds[0].speed_mps,
        corner_s: request.corner_s,
    };
    let coverer = &Coverer {
        space,
        prices,
        margin_m,
    };
    let slow = speeds
        .iter()
        .find(|it| it.run_in_m <= RUN_IN_SWATHS * swath_m)
        .or(speeds.last());
    let speeds = [*slow.unwrap_or(&speeds[0]), speeds[0]];

    let mut runs: Vec<_> = kept_runs(request, space, room)
        .into_iter()
        .map(|(id, run)| (Some(id), run))
        .collect();
    let ground_of = |legs: &mut dyn Iterator<Item = (Leg, f64)>, grown_m: f64| {
        unary_union(&Vec::from_iter(
            legs.map(|(leg, width_m)| leg.strip(width_m / 2.0 + grown_m, grown_m)),
        ))
    };
    let (mut rest, mut fresh) = (request.open.clone(), 0);
    for _ in 0..ROUNDS {
        let laid = || runs.iter().map(|it| (it.1.leg, swath_m));
        if runs.len() > fresh {
            rest = rest.difference(&ground_of(&mut laid().skip(fresh), 5.0 * SEAM_M));
        }
        let parts = rest
            .iter()
            .filter(|it| runs.is_empty() || it.unsigned_area() > SCRAP_M2);
        let patches: Vec<Patch> = parts.filter_map(|it| Patch::of(it, swath_m)).collect();
        if patches.is_empty() {
            break;
        }
        let worked = request
            .explored
            .iter()
            .map(|it| (request.frame.leg(it.from, it.to), it.width_m));
        let room = room.difference(&ground_of(&mut laid().chain(worked), 0.0));
        let grouping = Grouping::new(&patches, coverer, speeds, &room);
        fresh = runs.len();
        for Cover { strips, speed, .. } in
            along_a_tour(grouping.groups(), &grouping, request.home, prices)
        {
            let slowed = (speed != speeds[1]).then_some(speed);
            runs.extend(strips.into_iter().map(|leg| {
                (
                    None,
                    Run {
                        leg,
                        slowed,
                        worth_m2: 0.0,
                    },
                )
            }));
        }
        if runs.len() == fresh {
            break;
        }
    }
    let mut strips = Strips::default();
    for (owner, Run { leg, slowed, .. }) in runs {
        let rate_l_ha = targets.rate_under(&leg, swath_m / 2.0 + margin_m, margin_m);
        strips.legs.push((owner.cloned(), leg));
        strips.doses.push(Dose {
            leg,
            rate_l_ha,
            slowed,
            hover_s: 0.0,
        });
    }
    strips
}

/// The groups' covers in the order of a short tour, each turned to make its two links quickest.
fn along_a_tour(
    groups: Vec<Group>,
    grouping: &Grouping,
    home: Point,
    prices: Prices,
) -> Vec<Cover> {
    let middle = |group: &Group| group.cover.strips[group.cover.strips.len() / 2].from;
    let places: Vec<Point> = [home]
        .into_iter()
        .chain(groups.iter().map(middle))
        .collect();
    let order = short_tour(&places, MOST_KICKS.min(KICKS_PER_GROUP * groups.len()));
    let options = |&place: &usize| {
        let Group { members, cover } = &groups[place - 1];
        let others = grouping.options(members).into_iter();
        let cheap =
            others.filter(|it| it.cost_s < cover.cost_s + MOST_ADDED_S && !it.strips.is_empty());
        let both_ways = |it: Cover| {
            let strips = it.strips.iter().rev().map(Leg::reversed).collect();
            [it.clone(), Cover { strips, ..it }]
        };
        [cover.clone()]
            .into_iter()
            .chain(cheap)
            .flat_map(both_ways)
            .collect()
    };
    let options: Vec<Vec<Cover>> = order[1..].par_iter().map(options).collect();
    let mut chosen: Vec<&Cover> = options.iter().map(|it| &it[0]).collect();
    let mut taken = Taken::new(prices.swath_m);
    (chosen.iter().enumerate()).for_each(|(index, it)| taken.add(&it.strips, index));
    let link_s = |from: &Cover, to: &Cover| -> Option<f64> {
        let end = |strip, speed: WorkSpeed| (strip, speed);
        Some(prices.link_s(
            end(from.strips.last()?, from.speed),
            end(to.strips.first()?, to.speed),
        ))
    };
    for index in (0..TURNING_PASSES).flat_map(|_| 0..options.len()) {
        let cost_s = |cover: &Cover| {
            let before_s = index
                .checked_sub(1)
                .and_then(|it| link_s(chosen[it], cover));
            let after_s = chosen.get(index + 1).and_then(|it| link_s(cover, it));
            cover.cost_s + before_s.unwrap_or(0.0) + after_s.unwrap_or(0.0)
        };
        let present_s = cost_s(chosen[index]);
        let mut better: Vec<_> = options[index]
            .iter()
            .map(|it| (cost_s(it), it))
            .filter(|it| it.0 < present_s)
            .collect();
        better.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, cover)) = better.into_iter().find(|it| {
            taken
                .owners_under(&it.1.strips)
                .iter()
                .all(|&it| it == index)
        }) {
            taken.remove(&chosen[index].strips, index);
            taken.add(&cover.strips, index);
            chosen[index] = cover;
        }
    }
    chosen.into_iter().cloned().collect()
}
