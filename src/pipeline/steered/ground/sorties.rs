//! Links one machine's runs, and sends it to the gate whenever its tank, battery or mission would run out.

use std::collections::VecDeque;

use super::super::shares::Demand;
use super::super::steps::Step;
use super::gates::Gate;
use super::layout::Run;
use super::timeline::{Stretch, joined};
use super::yard::Yard;
use crate::geometry::{Curve, Pose2};
use crate::routing::SteeredLinks;
use crate::vehicle::Rover;

/// What every mission opens with, and room for a few waits.
const FIXED_ITEMS: f64 = 5.0;
const WAIT_ITEMS_SHARE: f64 = 0.1;
/// A run that does not fit whole is tried at these shares of its length.
const SHARES: [f64; 9] = [0.85, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02];

pub struct Driver<'a> {
    pub yard: &'a Yard<'a>,
    pub gate: &'a Gate,
    pub rover: Rover,
    pub links: SteeredLinks<'a>,
    /// For the ways from and to the gate, which keep off the other gates.
    pub gate_links: SteeredLinks<'a>,
    /// What the first sortie may use, and what each later one may.
    pub allowed: [Demand; 2],
    pub is_in_fleet: bool,
}

/// A run that a sortie has taken on, with the link to it.
struct Taken {
    link: Stretch,
    work: Stretch,
    end: Pose2,
    /// Whether a harvester's headlands are open once it is done.
    is_open: bool,
}

impl Driver<'_> {
    /// The sorties, each timed from 0, and whether the first needs a fresh battery. Runs that cannot be reached are
    /// left out. None if a machine that is under way has no way home.
    pub fn sorties(
        &mut self,
        route: Vec<Run>,
        start: Option<Pose2>,
    ) -> Option<(Vec<Vec<Step>>, bool)> {
        let mut left = VecDeque::from(route);
        let mut sorties: Vec<Vec<Step>> = Vec::new();
        let mut from = start.map_or_else(|| self.gate.poses.clone(), |it| vec![it]);
        let (mut is_first, mut needs_swap) = (true, false);
        while !left.is_empty() || is_first && start.is_some() {
            let is_under_way = is_first && start.is_some();
            let is_open = left.iter().all(|it| it.pass.is_none());
            let mut taken = self.fill(&mut left, &from, is_under_way, is_first);
            let home = loop {
                let last = taken.last().map(|it| (it.end, it.is_open));
                let Some((end, is_open)) =
                    last.or(start.filter(|_| is_under_way).map(|it| (it, is_open)))
                else {
                    break None;
                };
                match self.way_home(end, is_open) {
                    Some(home) => break Some(home),
                    None => drop(taken.pop()?),
                }
            };
            if let Some((home, arrival)) = home {
                let stretches = taken.into_iter().flat_map(|it| [it.link, it.work]);
                let mut steps = joined(&Vec::from_iter(stretches.chain([home])), self.rover);
                steps
                    .first_mut()
                    .into_iter()
                    .for_each(|it| it.is_at_home = !is_under_way);
                sorties.extend(Some(steps).filter(|it| it.len() >= 2));
                from = vec![arrival];
            } else if is_first {
                needs_swap = true;
            }
            is_first = false;
        }
        Some((
            sorties,
            needs_swap && self.allowed[0].time_s < self.allowed[1].time_s,
        ))
    }

    /// Takes runs for one sortie. On a full charge it takes or drops at least one.
    fn fill(
        &mut self,
        left: &mut VecDeque<Run>,
        from: &[Pose2],
        is_under_way: bool,
        is_first: bool,
    ) -> Vec<Taken> {
        let mut allowed = self.allowed[usize::from(!is_first)];
        allowed.items *= 1.0
            - if self.is_in_fleet {
                WAIT_ITEMS_SHARE
            } else {
                0.0
            };
        let mut used = Demand {
            time_s: self.rover.stop_s(),
            items: FIXED_ITEMS,
            work_m: 0.0,
        };
        let mut taken: Vec<Taken> = Vec::new();
        while let Some(run) = left.pop_front() {
            let is_open = run.pass.is_none() && left.iter().all(|it| it.pass.is_none());
            let goal = Vec::from_iter(run.curve.start());
            let link = match taken.last() {
                Some(last) => self.links.link(&[last.end], &goal),
                None => self.gate_links.link(from, &goal),
            };
            let Some(link) = link.map(|it| self.link_stretch(&it.1, is_open)) else {
                continue;
            };
            // A lane is left only at its ends, unless it is longer than a whole sortie.
            let is_fresh = taken.is_empty() && !is_under_way;
            let may_cut = run.pass.is_some() || run.curve.0.len() > 1 || taken.is_empty();
            let length_m = run.curve.length_m();
            let shares = [1.0]
                .into_iter()
                .chain(SHARES.into_iter().filter(|_| may_cut));
            let is_long =
                |share: &f64| *share == 1.0 || share * length_m > 2.0 * self.yard.machine.scale_m();
            let fitting = Vec::from_iter(shares.filter(is_long))
                .into_iter()
                .find_map(|share| {
                    let part = run.curve.part(0.0, share * length_m);
                    let work = Stretch::new(&part, true, self.rover, self.yard);
                    let demand = used + link.demand + work.demand;
                    let end = part.end()?;
                    self.can_return(end, demand, allowed, is_open)
                        .then_some((share, work, end))
                });
            let Some((share, work, end)) = fitting else {
                if is_fresh && !is_first {
                    continue;
                }
                left.push_front(run);
                break;
            };
            used = used + link.demand + work.demand;
            if share < 1.0 {
                let curve = run.curve.part(share * length_m, length_m);
                left.push_front(Run { curve, ..run });
            }
            let is_open = left.iter().all(|it| it.pass.is_none());
            taken.push(Taken {
                link,
                work,
                end,
                is_open,
            });
            if share < 1.0 {
                break;
            }
        }
        taken
    }

    /// The way home is searched only when a generous guess at it does not fit.
    fn can_return(&mut self, from: Pose2, used: Demand, allowed: Demand, is_open: bool) -> bool {
        if !used.fits(allowed) {
            return false;
        }
        let scale_m = self.yard.machine.scale_m();
        let guess_m = 2.0 * self.links.estimate_between_m(from.at, self.gate.at) + 20.0 * scale_m;
        let guess = Demand {
            time_s: guess_m / scale_m * self.rover.leg_s(scale_m),
            items: guess_m / scale_m / 2.0 + 20.0,
            work_m: if self.yard.machine.harvests {
                guess_m
            } else {
                0.0
            },
        };
        (used + guess).fits(allowed)
            || self
                .way_home(from, is_open)
                .is_some_and(|it| (used + it.0.demand).fits(allowed))
    }

    fn way_home(&mut self, from: Pose2, is_open: bool) -> Option<(Stretch, Pose2)> {
        let (_, link) = self.gate_links.link(&[from], &self.gate.poses)?;
        Some((
            self.link_stretch(&link, is_open),
            link.end().unwrap_or(from),
        ))
    }

    /// A harvester cuts its way wherever crop may still stand.
    fn link_stretch(&self, link: &Curve, are_headlands_open: bool) -> Stretch {
        let cuts =
            self.yard.machine.harvests && (!are_headlands_open || self.yard.enters_mainland(link));
        Stretch::new(link, cuts, self.rover, self.yard)
    }
}
