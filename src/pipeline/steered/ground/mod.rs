//! Plans for ground machines: headlands and lanes, a block of them for each machine, and waits.

mod gates;
mod layout;
mod machine;
mod route;
mod sorties;
mod timeline;
mod yard;

use self::gates::{Gate, gates};
use self::layout::{Layout, Run};
use self::machine::Machine;
use self::route::route;
use self::sorties::Driver;
use self::yard::{Worked, Yard};
use super::shares::{Demand, blocks, first_start_s};
use super::steps::{Step, chain, kept_apart};
use super::{Draft, Order};
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Point, Pose2, Site, distance_m, dot};
use crate::separation::WaitingRules;
use crate::vehicle::Rover;
use crate::warning::{Warning, warning};

/// How many ways of handing out the blocks are tried before a machine is left parked.
const MOST_TRIES: usize = 8;

type Sorties = Vec<Vec<Step>>;

pub(super) fn draft(order: &Order, site: &Site) -> Result<Draft> {
    let (settings, frame) = (&order.settings, site.frame);
    let machine = Machine::of(settings);
    let layout = Layout::new(&machine, settings, site)?;
    let payload = settings.payload();
    let worked = Worked::of(order.explored.iter().filter(|it| payload.counts(it)), frame);
    let lost = order.fleet.iter().filter(|it| it.lost);
    let mut parked = Vec::from_iter(
        lost.filter_map(|it| it.aloft.map(|it| it.0).or(it.home))
            .map(|it| frame.to_local(it)),
    );
    let mut active = Vec::from_iter((0..order.fleet.len()).filter(|&it| !order.fleet[it].lost));
    let mut draft = Draft {
        homes: Vec::from_iter(
            order
                .fleet
                .iter()
                .map(|it| it.home.map_or(Point::zero(), |it| frame.to_local(it))),
        ),
        sorties: vec![Vec::new(); order.fleet.len()],
        target: site.ground.clone(),
        timing_margin_s: settings.airspace.timing_margin_s,
        warnings: Vec::new(),
    };
    loop {
        let yard = Yard::new(&machine, &layout, &parked, &worked);
        let (gates, moved) = gates(order, &active, &yard, site)?;
        (active.iter().zip(&gates)).for_each(|(&index, gate)| draft.homes[index] = gate.at);
        let cut_off = cut_off_warning(&yard, &gates, site);
        let fleet = Fleet::new(order, site, &yard, &active, gates)?;
        let idle = match fleet.sorties()? {
            Ok(sorties) => {
                active
                    .iter()
                    .zip(sorties)
                    .for_each(|(&index, own)| draft.sorties[index] = own);
                draft.warnings.extend(moved.into_iter().chain(cut_off));
                return Ok(draft);
            }
            Err(idle) => idle,
        };
        let index = active.remove(idle);
        let (id, place) = (&order.fleet[index].id, frame.to_wgs84(draft.homes[index]));
        let warning = warning!(
            StaysParked,
            "{id} stays parked at {place}, as the field has no room or no work for it, and the others drive round it"
        );
        draft.warnings.push(warning.of_uav(id).at(place));
        parked.push(draft.homes[index]);
    }
}

/// About lanes that lie beyond a ditch, a road or too narrow a gap.
fn cut_off_warning(yard: &Yard, gates: &[Gate], site: &Site) -> Option<Warning> {
    let parts = Vec::from_iter(gates.iter().map(|it| yard.part_of(it.at)));
    let mut starts = yard.runs.iter().filter_map(|it| it.curve.start());
    let place = site
        .frame
        .to_wgs84(starts.find(|it| !parts.contains(&yard.part_of(it.at)))?.at);
    let warning = warning!(
        GroundLeftOut,
        "no way {:.1} m wide leads to the ground at {place}: give a machine a home there, or plan it as a job of its own",
        2.0 * yard.machine.clearance_m
    );
    Some(warning.at(place))
}

/// The machines that may move.
struct Fleet<'a> {
    order: &'a Order,
    yard: &'a Yard<'a>,
    members: Vec<Member>,
}

struct Member {
    /// In the order's fleet.
    index: usize,
    gate: Gate,
    /// Where it is, if it is under way.
    start: Option<Pose2>,
    /// The run that it is on, by its index, as it goes on from there.
    current: Option<(usize, Run)>,
}

impl<'a> Fleet<'a> {
    fn new(
        order: &'a Order,
        site: &Site,
        yard: &'a Yard,
        active: &[usize],
        gates: Vec<Gate>,
    ) -> Result<Self> {
        let member = |(&index, gate): (&usize, Gate)| {
            let uav = &order.fleet[index];
            let place = uav.aloft.map(|it| site.frame.to_local(it.0));
            let start = place
                .zip(uav.heading_deg)
                .map(|(at, it)| Pose2::with_bearing(at, it));
            if place.is_some() && !start.is_some_and(|it| yard.walls.enclose(it.at)) {
                refuse!(
                    Infeasible,
                    "{} is off its path, or too near to an edge or to a machine that has stopped: drive it to its gate, or name it as lost",
                    uav.id
                );
            }
            let current = start.and_then(|it| run_ahead(it, yard));
            let start = current.as_ref().and_then(|it| it.1.curve.start()).or(start);
            Ok(Member {
                index,
                gate,
                start,
                current,
            })
        };
        let members = active
            .iter()
            .zip(gates)
            .map(member)
            .collect::<Result<_>>()?;
        Ok(Self {
            order,
            yard,
            members,
        })
    }

    /// Each member's sorties, or else the member that must stay parked for the others to get by.
    fn sorties(&self) -> Result<std::result::Result<Vec<Sorties>, usize>> {
        let (count, machine) = (self.members.len(), self.yard.machine);
        let rules = WaitingRules {
            apart_m: machine.separation_m + machine.mark_spacing_m(),
            margin_s: self.order.settings.airspace.timing_margin_s,
            shortest_wait_s: self.rover(&self.members[0]).stop_s(),
        };
        for attempt in 0..(2 * count).min(MOST_TRIES) {
            self.order.control.enter(crate::Stage::Searching)?;
            let shares = self.shares(attempt);
            let own = self
                .members
                .iter()
                .zip(&shares)
                .map(|(member, runs)| self.drive(member, runs));
            let sorties = own.collect::<Result<Vec<_>>>()?;
            let is_in_the_way = |&slot: &usize| {
                let gate = self.members[slot].gate.at;
                let passes = |[a, b]: &[Step; 2]| {
                    crate::geometry::Leg::new(a.pose.at, b.pose.at).distance_m(gate)
                        < machine.separation_m
                };
                sorties[slot].is_empty()
                    && sorties
                        .iter()
                        .flatten()
                        .any(|it| it.array_windows().any(passes))
            };
            if let Some(idle) = (0..count).rfind(is_in_the_way) {
                return Ok(Err(idle));
            } else if sorties.iter().filter(|it| !it.is_empty()).count() < 2 {
                return Ok(Ok(sorties));
            } else if let Some(apart) = kept_apart(&sorties, true, &rules, machine.mark_spacing_m())
            {
                return Ok(Ok(apart));
            }
        }
        match self.members.iter().rposition(|it| it.start.is_none()) {
            Some(idle) => Ok(Err(idle)),
            None => refuse!(
                Infeasible,
                "the machines block each other where they are: let them drive on and replan later, or name one as lost"
            ),
        }
    }

    /// The runs of each member. Each attempt hands out the blocks in another order.
    fn shares(&self, attempt: usize) -> Vec<Vec<&Run>> {
        let yard = self.yard;
        let mut shares = vec![Vec::new(); self.members.len()];
        let parts = Vec::from_iter(self.members.iter().map(|it| yard.part_of(it.gate.at)));
        let is_free = |index: usize| {
            self.members
                .iter()
                .all(|it| it.current.as_ref().is_none_or(|it| it.0 != index))
        };
        for (first, part) in parts
            .iter()
            .enumerate()
            .filter(|(slot, it)| !parts[..*slot].contains(it))
        {
            let free = yard
                .runs
                .iter()
                .enumerate()
                .filter(|it| is_free(it.0))
                .map(|it| it.1);
            let runs = Vec::from_iter(free.filter(|run| {
                run.curve
                    .start()
                    .is_some_and(|it| yard.part_of(it.at) == *part)
            }));
            let mut slots = Vec::from_iter((first..parts.len()).filter(|&it| parts[it] == *part));
            slots.sort_by_cached_key(|&it| {
                let member = &self.members[it];
                nearest_run(&runs, member.start.map_or(member.gate.at, |it| it.at))
            });
            let count = slots.len();
            if attempt % 2 == 1 {
                slots.reverse();
            }
            slots.rotate_left(attempt / 2 % count);
            let turn_m = 6.0 * yard.machine.scale_m();
            let lengths_m = Vec::from_iter(
                runs.iter()
                    .map(|it| it.curve.length_m() + turn_m * f64::from(it.pass.map_or(1, |_| 2))),
            );
            let speeds_mps = Vec::from_iter(
                slots
                    .iter()
                    .map(|&it| self.rover(&self.members[it]).speed_mps),
            );
            for (slot, block) in slots.into_iter().zip(blocks(&lengths_m, &speeds_mps)) {
                shares[slot] = runs[block].to_vec();
            }
        }
        shares
    }

    fn rover(&self, member: &Member) -> Rover {
        let id = &self.order.fleet[member.index].id;
        Rover {
            speed_mps: self.order.settings.vehicle_of(id).speed_mps,
            pivots: self.yard.machine.radius_m() == 0.0,
        }
    }

    fn drive(&self, member: &Member, runs: &[&Run]) -> Result<Sorties> {
        let (yard, settings) = (self.yard, &self.order.settings);
        let uav = &self.order.fleet[member.index];
        let vehicle = settings.vehicle_of(&uav.id);
        let capacity_m = settings.payload().capacity_m(None);
        let others = self.members.iter().filter(|it| it.index != member.index);
        let shunned_m = yard.machine.separation_m + yard.machine.mark_spacing_m();
        let mut driver = Driver {
            yard,
            gate: &member.gate,
            rover: self.rover(member),
            links: yard.links(),
            gate_links: yard
                .links()
                .shunning(others.map(|it| it.gate.at).collect(), shunned_m),
            allowed: [
                Demand::allowed(&vehicle, uav.battery, capacity_m - uav.worked_m),
                Demand::allowed(&vehicle, 1.0, capacity_m),
            ],
            is_in_fleet: self.members.len() > 1,
        };
        let mut driven = Vec::from_iter(member.current.iter().map(|it| it.1.clone()));
        let start = driven.last().and_then(|it| it.curve.end()).or(member.start);
        driven.extend(route(
            runs,
            start,
            &member.gate,
            yard,
            &mut driver.links,
            self.order,
        ));
        self.order.control.check()?;
        let Some((mut sorties, needs_swap)) = driver.sorties(driven, member.start) else {
            refuse!(
                Infeasible,
                "{} has no way to its gate from where it is: drive it there, or name it as lost",
                uav.id
            );
        };
        let swap_s = if needs_swap { vehicle.swap_s } else { 0.0 };
        chain(
            &mut sorties,
            first_start_s(uav, self.order.start_s) + swap_s,
            vehicle.swap_s,
        );
        Ok(sorties)
    }
}

/// The open run that begins where a machine is, in the direction that it faces.
fn run_ahead(pose: Pose2, yard: &Yard) -> Option<(usize, Run)> {
    let open = yard
        .runs
        .iter()
        .enumerate()
        .filter(|it| it.1.pass.is_none());
    let mut ways = open
        .flat_map(|(index, run)| [run.curve.clone(), run.curve.reversed()].map(|it| (index, it)));
    let is_here = |start: Pose2| {
        distance_m(start.at, pose.at) < yard.machine.tool_m / 3.0
            && dot(start.along, pose.along) > 0.9
    };
    let (index, curve) = ways.find(|it| it.1.start().is_some_and(is_here))?;
    Some((index, Run { curve, pass: None }))
}

/// The index of the lane that passes nearest to a point.
fn nearest_run(runs: &[&Run], point: Point) -> usize {
    let away_m = |run: &Run| {
        run.curve
            .0
            .iter()
            .map(|it| it.distance_m(point))
            .fold(f64::MAX, f64::min)
    };
    let lanes = runs.iter().enumerate().filter(|it| it.1.pass.is_none());
    lanes
        .min_by(|a, b| away_m(a.1).total_cmp(&away_m(b.1)))
        .map_or(0, |it| it.0)
}
