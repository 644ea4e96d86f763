//! A first order for loose legs: within a group always on to the nearest, each group put where it
//! lengthens the tour least, and each leg in its best direction.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Pose, RoutedUav, TransitCosts};
use crate::geometry::{Leg, Point, distance_m, dot, lesser};

/// Up to this many legs, looking at all is quicker than an index.
const FEW_LEGS: usize = 200;

/// All the legs in one flight from the UAV's start to its home. A group is flown without a break.
pub fn tour<'a>(
    groups: impl IntoIterator<Item = &'a Vec<Leg>>,
    uav: &RoutedUav,
    costs: &TransitCosts,
) -> Vec<Leg> {
    let mut groups: Vec<&Vec<Leg>> = groups
        .into_iter()
        .filter(|group| !group.is_empty())
        .collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let Some((largest, others)) = groups.split_first() else {
        return Vec::new();
    };
    let chains: Vec<Vec<Leg>> = others
        .iter()
        .map(|group| nearest_first(group, group[0].from))
        .collect();
    // Lanes come strip by strip, which is the best order unless the ground has arms.
    let mut orders = vec![
        largest.to_vec(),
        nearest_first(largest, largest[0].from),
        nearest_first(largest, uav.start),
    ];
    orders.dedup_by(|one, other| {
        one.iter()
            .zip(other.iter())
            .all(|(a, b)| a == b || *a == b.reversed())
    });
    let tours = orders.into_iter().map(|mut tour| {
        let mut links_m = orient_by_distance(&mut tour, uav);
        if !chains.is_empty() {
            chains
                .iter()
                .for_each(|chain| insert(chain, &mut tour, uav));
            links_m = orient_by_distance(&mut tour, uav);
        }
        (links_m, tour)
    });
    let shortest = tours.min_by(|a, b| a.0.total_cmp(&b.0));
    let mut tour = shortest.map(|(_, tour)| tour).unwrap_or_default();
    orient_by_time(&mut tour, uav, costs);
    tour
}

fn insert(chain: &[Leg], tour: &mut Vec<Leg>, uav: &RoutedUav) {
    let (entry, exit) = (chain[0].from, chain[chain.len() - 1].to);
    let froms = std::iter::once(uav.start).chain(tour.iter().map(|leg| leg.to));
    let tos = tour.iter().map(|leg| leg.from).chain([uav.home]);
    let options = froms
        .zip(tos)
        .enumerate()
        .flat_map(|(position, (from, to))| {
            let longer_m = |entry: Point, exit: Point| {
                distance_m(from, entry) + distance_m(exit, to) - distance_m(from, to)
            };
            [
                (longer_m(entry, exit), position, false),
                (longer_m(exit, entry), position, true),
            ]
        });
    match options.min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, position, true)) => {
            drop(tour.splice(position..position, chain.iter().rev().map(Leg::reversed)))
        }
        Some((_, position, false)) => drop(tour.splice(position..position, chain.iter().copied())),
        None => {}
    }
}

/// From the start, always on to the nearest end of a leg.
pub fn nearest_first(legs: &[Leg], start: Point) -> Vec<Leg> {
    if legs.len() > FEW_LEGS {
        nearest_first_by_index(legs, start)
    } else {
        nearest_first_by_scan(legs.to_vec(), start)
    }
}

fn nearest_first_by_scan(mut open: Vec<Leg>, mut at: Point) -> Vec<Leg> {
    let mut tour = Vec::with_capacity(open.len());
    while !open.is_empty() {
        let away_m2 = |point: Point| dot(point - at, point - at);
        let mut nearest = (f64::INFINITY, 0);
        for (index, leg) in open.iter().enumerate() {
            let gap_m2 = away_m2(leg.from).min(away_m2(leg.to));
            if gap_m2 < nearest.0 {
                nearest = (gap_m2, index);
            }
        }
        let leg = open.swap_remove(nearest.1);
        let leg = if away_m2(leg.from) <= away_m2(leg.to) {
            leg
        } else {
            leg.reversed()
        };
        tour.push(leg);
        at = leg.to;
    }
    tour
}

fn nearest_first_by_index(legs: &[Leg], mut at: Point) -> Vec<Leg> {
    let directed = |end: usize| {
        if end.is_multiple_of(2) {
            legs[end / 2]
        } else {
            legs[end / 2].reversed()
        }
    };
    let entry = |end: usize| GeomWithData::new(<[f64; 2]>::from(directed(end).from), end);
    let mut ends = RTree::bulk_load((0..2 * legs.len()).map(entry).collect());
    let mut tour = Vec::with_capacity(legs.len());
    while let Some(nearest) = ends.pop_nearest_neighbor(at.into()) {
        ends.remove(&entry(nearest.data ^ 1));
        tour.push(directed(nearest.data));
        at = directed(nearest.data).to;
    }
    tour
}

/// Turns legs round so that, in this order, their links are shortest. Returns that length.
fn orient_by_distance(legs: &mut [Leg], uav: &RoutedUav) -> f64 {
    orient(
        legs,
        [uav.start, uav.home],
        |leg| [leg.from, leg.to],
        distance_m,
    )
}

/// The same for the least time as the crow flies, which is dearer to find.
fn orient_by_time(legs: &mut [Leg], uav: &RoutedUav, costs: &TransitCosts) {
    let poses = |leg: &Leg| [Pose::entering(leg), Pose::leaving(leg)];
    let link_s = |from, to| uav.flight_s(costs.straight(from, to, uav));
    orient(legs, [uav.start_of(0), uav.end()], poses, link_s);
}

/// By dynamic programming. `ends` gives where a leg is entered and left.
#[inline(always)]
fn orient<P: Copy>(
    legs: &mut [Leg],
    [start, home]: [P; 2],
    ends: impl Fn(&Leg) -> [P; 2],
    link: impl Fn(P, P) -> f64,
) -> f64 {
    // Per direction of the latest leg: the price so far, and where it ends.
    let mut latest = [(0.0, start); 2];
    let cheaper = |latest: &[(f64, P); 2], to: P| {
        let (one, other) = (
            latest[0].0 + link(latest[0].1, to),
            latest[1].0 + link(latest[1].1, to),
        );
        (lesser(one, other), other < one)
    };
    let mut came_reversed = Vec::with_capacity(legs.len());
    for leg in legs.iter() {
        let (forward, reversed) = (ends(leg), ends(&leg.reversed()));
        let (by_forward, by_reversed) =
            (cheaper(&latest, forward[0]), cheaper(&latest, reversed[0]));
        came_reversed.push([by_forward.1, by_reversed.1]);
        latest = [(by_forward.0, forward[1]), (by_reversed.0, reversed[1])];
    }
    let (price, mut is_reversed) = cheaper(&latest, home);
    for (leg, came_reversed) in legs.iter_mut().zip(came_reversed).rev() {
        if is_reversed {
            *leg = leg.reversed();
        }
        is_reversed = came_reversed[usize::from(is_reversed)];
    }
    price
}

#[test]
fn the_index_finds_the_same_order_as_a_scan() {
    let random = &mut fastrand::Rng::with_seed(0);
    let mut point = || Point::from((random.f64(), random.f64())) * 1000.0;
    let legs: Vec<Leg> = (0..=FEW_LEGS).map(|_| Leg::new(point(), point())).collect();
    assert_eq!(
        nearest_first(&legs, Point::zero()),
        nearest_first_by_scan(legs, Point::zero())
    );
}
