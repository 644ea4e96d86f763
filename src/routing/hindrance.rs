//! Prices routes with the layers and delays that [`Traffic`] foresees for them.

use fastrand::Rng;

use super::traffic::{Outline, Spacing, Step, Traffic};
use super::{Cost, Pose, Route, RoutedUav, Routes, TOUCHING_M, Task, TransitCosts};
use crate::geometry::{Leg, Stretch};
use crate::vehicle::Segment;

/// A second of the fleet's mean time is worth this much of a second of the slowest UAV's.
const MEAN_TIME_WEIGHT: f64 = 0.15;
/// As a share of the makespan.
const SOFTNESS: f64 = 0.02;
/// One delay can clear many meetings. Each costs this much besides, so that a search gains by removing any.
const MEETING_S: f64 = 0.7;
/// A layer that the battery cannot pay for becomes a delay, which takes this many times as long.
const OVERRUN_WEIGHT: f64 = 4.0;

/// The rules that a fleet keeps apart by, and what else is in the air.
#[derive(Clone, Debug)]
pub struct SharedAir {
    pub spacing: Spacing,
    /// Each lost UAV's way home, timed from now.
    pub strays: Vec<Stretch>,
}

pub struct Price {
    /// About the makespan, with a little for the fleet's mean time.
    pub price_s: f64,
    /// When the last UAV lands after giving way, with the penalty for an overrun battery.
    pub makespan_s: f64,
    /// The sum of what giving way adds to each UAV's time.
    pub hindrance_s: f64,
    pub work: usize,
    /// Each sortie, by its UAV and its place in the route, with its own part of the hindrance.
    shares_s: Vec<((usize, usize), f64)>,
}

impl Price {
    /// A random one, as likely as it is hindered. None if none is.
    pub fn hindered_sortie(&self, random: &mut Rng) -> Option<(usize, usize)> {
        let mut left_s = random.f64() * self.shares_s.iter().map(|it| it.1).sum::<f64>();
        let drawn = self.shares_s.iter().find(|(_, share_s)| {
            left_s -= share_s;
            left_s < 0.0
        });
        drawn.map(|(sortie, _)| *sortie)
    }
}

impl SharedAir {
    /// Holds the lost UAVs alone. Theirs are the last numbers that a UAV can have.
    pub fn traffic<'a>(&self) -> Traffic<'a> {
        let mut traffic = Traffic::new(self.spacing);
        for (index, &ends) in self.strays.iter().enumerate() {
            let (uav, end_s) = (usize::MAX - index, ends.times_s[1]);
            let outline = Outline {
                uav,
                model: None,
                starts_airborne: true,
                ends,
                landed_s: end_s,
            };
            traffic.add(
                outline,
                [Step {
                    leg: ends.leg,
                    end_s,
                    is_work: true,
                }],
            );
        }
        traffic
    }

    pub fn price(&self, by_uav: &[Route], task: &Task, costs: &mut TransitCosts) -> Price {
        let (mut traffic, mut spares_s) = (self.traffic(), vec![0.0; self.strays.len()]);
        let mut shares_s = Vec::new();
        for (index, (uav, route)) in task.fleet.iter().zip(by_uav).enumerate() {
            let mut free_s = uav.ready_s;
            let is_flown = |(sortie, legs): &(usize, &Vec<Leg>)| {
                !legs.is_empty() || uav.empty_sortie_s(*sortie) > 0.0
            };
            for (sortie, legs) in route.iter().enumerate().filter(is_flown) {
                let landing_s = uav.model.time_s(Segment::Landing {
                    height_m: self.spacing.altitude_m,
                });
                let start_s = free_s + uav.sortie_s(sortie, Cost::default()) - landing_s;
                let (steps, cost) = steps(uav, sortie, legs, start_s, costs);
                free_s += uav.sortie_s(sortie, cost);
                let outline = Outline {
                    uav: index,
                    model: Some(&uav.model),
                    starts_airborne: uav.empty_sortie_s(sortie) > 0.0,
                    ends: Stretch::level(
                        Leg::new(uav.start_of(sortie).at, uav.home),
                        [start_s, free_s - landing_s],
                    ),
                    landed_s: free_s,
                };
                traffic.add(outline, steps);
                shares_s.push(((index, sortie), 0.0));
                spares_s.push(
                    uav.spare_s(sortie, cost).max(0.0) + self.spacing.allowance_s(&uav.model),
                );
            }
        }
        let found = traffic.resolve(&mut costs.meetings);
        let mut finishes_s = vec![(0.0, 0.0); task.fleet.len()];
        for (sortie, outline) in traffic.outlines().enumerate() {
            let overrun_s = (found.layers_s[sortie] - spares_s[sortie]).max(0.0);
            if let Some(finish_s) = finishes_s.get_mut(outline.uav) {
                shares_s[sortie - self.strays.len()].1 =
                    (found.later_s[sortie] - finish_s.1).max(0.0);
                *finish_s = (
                    outline.landed_s,
                    found.later_s[sortie] + OVERRUN_WEIGHT * overrun_s,
                );
            }
        }
        let ends_s = || {
            finishes_s
                .iter()
                .map(|(alone_s, later_s)| alone_s + later_s)
        };
        let meetings_s = MEETING_S * found.unsolved as f64;
        Price {
            price_s: soft_max_s(ends_s)
                + MEAN_TIME_WEIGHT * ends_s().sum::<f64>() / task.fleet.len() as f64
                + meetings_s,
            makespan_s: ends_s().fold(0.0, f64::max),
            hindrance_s: finishes_s.iter().map(|(_, later_s)| later_s).sum(),
            work: found.work,
            shares_s,
        }
    }

    /// The same routes, scored by their price.
    pub fn scored(&self, routes: Routes, task: &Task, costs: &mut TransitCosts) -> Routes {
        let score_s = self.price(&routes.by_uav, task, costs).price_s;
        Routes {
            score_s,
            unflown_m: 0.0,
            ..routes
        }
        .leaving(routes.unflown_m)
    }
}

/// A little over the latest time, so that a UAV which is nearly as late counts too.
fn soft_max_s<I: Iterator<Item = f64>>(times_s: impl Fn() -> I) -> f64 {
    let latest_s = times_s().fold(0.0, f64::max);
    let softness_s = (SOFTNESS * latest_s).max(0.1);
    let weights = times_s().map(|time_s| ((time_s - latest_s) / softness_s).exp());
    latest_s + softness_s * weights.sum::<f64>().ln()
}

/// A sortie's legs, with its links taken as straight, and what they cost.
fn steps(
    uav: &RoutedUav,
    sortie: usize,
    legs: &[Leg],
    start_s: f64,
    costs: &mut TransitCosts,
) -> (Vec<Step>, Cost) {
    let mut steps = Vec::with_capacity(2 * legs.len() + 1);
    let (mut cost, mut from) = (Cost::default(), uav.start_of(sortie));
    for leg in legs.iter().map(Some).chain([None]) {
        let to = leg.map_or(uav.end(), Pose::entering);
        let mut step = |leg: Leg, more: Cost, is_work: bool| {
            cost = cost + more;
            let end_s = start_s + uav.flight_s(cost);
            steps.extend((leg.length_m() >= TOUCHING_M).then_some(Step {
                leg,
                end_s,
                is_work,
            }));
        };
        step(
            Leg::new(from.at, to.at),
            costs.known_link(from, to, uav),
            false,
        );
        if let Some(&leg) = leg {
            step(leg, costs.along(&leg, uav), true);
            from = Pose { at: leg.to, ..to };
        }
    }
    (steps, cost)
}
