//! Plans for wings: long lanes in an order that suits their turns, a block of them for each aircraft.

mod flight;
mod lanes;
mod pad;
mod sky;

use std::cell::LazyCell;
use std::collections::VecDeque;

use self::flight::{Flight, entry, exit};
use self::pad::{Pad, pads};
use self::sky::{Sky, WingLinks};
use super::shares::{Demand, blocks, first_start_s};
use super::steps::{Step, chain, kept_apart};
use super::{Draft, Order};
use crate::Result;
use crate::coverage::Swath;
use crate::error::refuse;
use crate::geometry::{Arc, Point, Pose2, Site, distance_m, inset};
use crate::pipeline::UavStart;
use crate::pipeline::measure::unexplored;
use crate::routing::{Visit, shortest_tour};
use crate::separation::WaitingRules;
use crate::vehicle::Wing;
use crate::warning::warning;

/// The shares of the timing margin that are tried for wings that are in the air, and so cannot wait.
/// None is 0, as a wing that is a second late is already 25 m from its place.
const MARGIN_SHARES: [f64; 3] = [1.0, 0.3, 0.1];

type Sorties = Vec<Vec<Step>>;

/// The block of lanes that is left to multirotors.
#[derive(Clone, Copy, Default)]
pub(super) struct SparedLanes {
    /// Of the lanes' length.
    pub share: f64,
    /// The block is at the end of the lanes that is nearer to this.
    pub near: Point,
}

impl SparedLanes {
    fn others(self, lanes: &[Swath]) -> &[Swath] {
        let lengths_m = Vec::from_iter(lanes.iter().map(|it| it.line().length_m()));
        let away_m = |lane: Option<&Swath>| lane.map(|it| it.line().distance_m(self.near));
        match away_m(lanes.first()) < away_m(lanes.last()) {
            _ if self.share == 0.0 => lanes,
            true => &lanes[blocks(&lengths_m, &[self.share, 1.0 - self.share])[1].clone()],
            false => &lanes[blocks(&lengths_m, &[1.0 - self.share, self.share])[0].clone()],
        }
    }
}

pub(super) fn draft(order: &Order, site: &Site, spared: SparedLanes) -> Result<Draft> {
    let (settings, frame) = (&order.settings, site.frame);
    let active = Vec::from_iter((0..order.fleet.len()).filter(|&it| !order.fleet[it].lost));
    let wings = Vec::from_iter(
        active
            .iter()
            .map(|&it| settings.wing_of(&order.fleet[it].id)),
    );
    let Some(&widest) = wings
        .iter()
        .max_by(|a, b| a.airspeed_mps.total_cmp(&b.airspeed_mps))
    else {
        refuse!(Fleet, "no UAV is left to fly");
    };
    let places = order
        .fleet
        .iter()
        .flat_map(|it| it.home.into_iter().chain(it.aloft.map(|it| it.0)));
    let sky = Sky::new(
        &widest,
        settings,
        site,
        &Vec::from_iter(places.map(|it| frame.to_local(it))),
    )?;
    let pads = pads(order, site, &sky)?;
    let flown = match settings.margin_m > 0.0 {
        true => inset(&site.ground, -settings.margin_m),
        false => site.ground.clone(),
    };
    let payload = settings.payload();
    let done = order.explored.iter().filter(|it| payload.counts(it));
    let open = (!order.explored.is_empty()).then(|| unexplored(&flown, done, frame));
    let lanes = lanes::lanes(&flown, open.as_ref(), &widest, &sky, settings);
    let lanes = spared.others(&lanes);
    check_camera(lanes, &widest, payload.profile().max_speed_mps)?;

    let turn_m = 6.0 * widest.radius_m(0.0);
    let lengths_m = Vec::from_iter(lanes.iter().map(|it| it.line().length_m() + turn_m));
    // The blocks of lanes go to the wings in this order.
    let draft_for = |members: &[(usize, Wing)]| -> Result<Draft> {
        let speeds_mps = Vec::from_iter(members.iter().map(|it| it.1.airspeed_mps));
        let mut sorties = vec![Vec::new(); order.fleet.len()];
        for (&(index, wing), block) in members.iter().zip(blocks(&lengths_m, &speeds_mps)) {
            order.control.enter(crate::Stage::Searching)?;
            let mut pilot = Pilot {
                order,
                uav: &order.fleet[index],
                pad: &pads[index],
                links: sky.links(wing),
            };
            let start = pilot.start(site, &sky)?;
            sorties[index] = pilot.sorties(&lanes[block], start)?;
        }
        Ok(Draft {
            homes: pads.iter().map(|it| it.at).collect(),
            sorties,
            target: site.ground.clone(),
            timing_margin_s: settings.airspace.timing_margin_s,
            warnings: Vec::new(),
        })
    };
    let mut members = Vec::from_iter(active.iter().copied().zip(wings));
    let first = draft_for(&members)?;
    if members.len() < 2 || settings.airspace.separation_m == 0.0 {
        return Ok(first);
    }
    // Wings in the air cannot wait, but may keep apart on each other's blocks.
    let is_any_aloft = active.iter().any(|&it| order.fleet[it].aloft.is_some());
    members.reverse();
    let reversed = LazyCell::new(|| is_any_aloft.then(|| draft_for(&members).ok()).flatten());
    let separation_m = settings.airspace.separation_m + 2.0 * widest.stray_m();
    let separated = MARGIN_SHARES.into_iter().find_map(|share| {
        with_margin(&first, share, separation_m)
            .or_else(|| with_margin(reversed.as_ref()?, share, separation_m))
    });
    order.control.check()?;
    let Some(draft) = separated else {
        refuse!(
            Infeasible,
            "the wings that are in the air cannot be kept apart on new routes: let them finish their sorties, and replan from a time when at most one is up"
        );
    };
    Ok(draft)
}

/// A wing cannot slow down for its camera.
fn check_camera(lanes: &[Swath], wing: &Wing, most_mps: f64) -> Result<()> {
    let directions = lanes
        .iter()
        .map(|it| it.line().axes().along)
        .flat_map(|it| [it, -it]);
    let speed_mps = directions
        .map(|it| wing.ground_speed_mps(it))
        .fold(0.0, f64::max);
    if speed_mps > most_mps + 1e-6 {
        refuse!(
            Infeasible,
            "the camera's interval or blur allows {most_mps:.1} m/s, but the wing makes {speed_mps:.1} m/s over the ground: fly higher, or lower overlap.front, camera.min_interval_s or camera.exposure_s"
        );
    }
    Ok(())
}

/// The draft with the waits that keep its wings apart within this share of the timing margin.
fn with_margin(draft: &Draft, share: f64, separation_m: f64) -> Option<Draft> {
    let (spacing_m, margin_s) = (separation_m / 4.0, share * draft.timing_margin_s);
    let rules = WaitingRules {
        apart_m: separation_m + spacing_m,
        margin_s,
        shortest_wait_s: 0.0,
    };
    let thin = (share < 1.0).then(|| {
        warning!(
            ThinMargin,
            "the wings in the air keep apart only within {margin_s:.0} s of their times"
        )
    });
    Some(Draft {
        sorties: kept_apart(&draft.sorties, false, &rules, spacing_m)?,
        homes: draft.homes.clone(),
        target: draft.target.clone(),
        timing_margin_s: margin_s,
        warnings: Vec::from_iter(thin),
    })
}

struct Pilot<'a> {
    order: &'a Order,
    uav: &'a UavStart,
    pad: &'a Pad,
    links: WingLinks<'a>,
}

impl Pilot<'_> {
    /// Where it is, if it is in the air.
    fn start(&self, site: &Site, sky: &Sky) -> Result<Option<Pose2>> {
        let Some((place, height_m)) = self.uav.aloft else {
            return Ok(None);
        };
        let at = site.frame.to_local(place);
        let is_cruising = height_m > self.order.settings.work_altitude_m() - 1.0
            && distance_m(at, self.pad.at) > 1.0;
        match self
            .uav
            .heading_deg
            .filter(|_| is_cruising && sky.walls.enclose(at))
        {
            Some(heading_deg) => Ok(Some(Pose2::with_bearing(at, heading_deg))),
            None => refuse!(
                Infeasible,
                "{} is taking off or landing then, or is outside its airspace: replan from another time",
                self.uav.id
            ),
        }
    }

    /// Lanes that it cannot reach are left out.
    fn sorties(&mut self, lanes: &[Swath], start: Option<Pose2>) -> Result<Sorties> {
        let (uav, settings) = (self.uav, &self.order.settings);
        let vehicle = settings.vehicle_of(&uav.id);
        let mut left = VecDeque::from(self.tour(lanes, start));
        let mut sorties = Vec::new();
        let mut start_s = first_start_s(uav, self.order.start_s);
        let airborne =
            start.map(|it| Flight::airborne(it, self.links.wing, settings.work_altitude_m()));
        if airborne.is_some() || uav.battery < 1.0 {
            match self.sortie(
                airborne,
                &mut left,
                Demand::allowed(&vehicle, uav.battery, 0.0),
            ) {
                Some(steps) => sorties.push(steps),
                None if start.is_some() => {
                    refuse!(Infeasible, "{} has no way to land from where it is", uav.id)
                }
                None => start_s += vehicle.swap_s,
            }
        }
        while !left.is_empty() {
            match self.sortie(None, &mut left, Demand::allowed(&vehicle, 1.0, 0.0)) {
                Some(steps) => sorties.push(steps),
                None => drop(left.pop_front()),
            }
        }
        chain(&mut sorties, start_s, vehicle.swap_s);
        Ok(sorties)
    }

    /// As many of the next lanes as leave it enough to land. None if it stays on the ground.
    fn sortie(
        &mut self,
        mut flight: Option<Flight>,
        left: &mut VecDeque<Swath>,
        allowed: Demand,
    ) -> Option<Vec<Step>> {
        let (wing, altitude_m) = (self.links.wing, self.order.settings.work_altitude_m());
        let mut landing = flight.as_ref().and_then(|it| self.landed(it.tip()));
        while let Some(swath) = left.front() {
            let starts = flight
                .as_ref()
                .map_or_else(|| self.pad.departures.clone(), |it| vec![it.end()]);
            let Some(link) = self.links.link(&starts, &[entry(swath, &wing)]) else {
                break;
            };
            let pad = Pose2::new(self.pad.at, link.start().unwrap_or(starts[0]).along);
            let mut next = flight
                .as_ref()
                .map_or_else(|| Flight::taking_off(pad, wing, altitude_m), Flight::tip);
            next.follow(&link);
            next.survey(swath);
            let Some(landed) = self
                .landed(next.tip())
                .filter(|it| it.demand().fits(allowed))
            else {
                break;
            };
            match &mut flight {
                Some(flight) => flight.extend(next),
                None => flight = Some(next),
            }
            landing = Some(landed);
            left.pop_front();
        }
        let mut flight = flight?;
        flight.extend(landing?);
        Some(flight.steps)
    }

    fn landed(&mut self, mut flight: Flight) -> Option<Flight> {
        flight.follow(&self.links.link(&[flight.end()], &self.pad.arrivals)?);
        flight.land(self.pad.at);
        Some(flight)
    }

    /// The lanes in the order and the directions in which they are flown.
    fn tour(&mut self, lanes: &[Swath], start: Option<Pose2>) -> Vec<Swath> {
        let (wing, home) = (self.links.wing, self.pad.at);
        let ways = Vec::from_iter(lanes.iter().map(|it| [it.clone(), it.reversed()]));
        let way = |visit: Visit| &ways[visit.lane()][usize::from(visit.is_reversed())];
        let link_m = |from: Option<Visit>, to: Option<Visit>| {
            let from = from.map(|it| exit(way(it), &wing)).or(start);
            let lane = to.map(|it| (entry(way(it), &wing), exit(way(it), &wing)));
            let link_s = match (from, lane) {
                (Some(from), Some((to, _))) => self.links.estimate_s(from, to),
                _ => wing.time_s(&Arc::line(
                    from.map_or(home, |it| it.at),
                    lane.map_or(home, |it| it.0.at),
                )),
            };
            (link_s + lane.map_or(0.0, |it| wing.time_s(&Arc::line(it.0.at, it.1.at))))
                * wing.airspeed_mps
        };
        let ends = Vec::from_iter(lanes.iter().map(|it| [it.line().from, it.line().to]));
        let spacing_m = self.order.settings.work_profile().cell.width_m;
        let neighbours = 8 + (6.0 * wing.widest_radius_m() / spacing_m).min(80.0) as usize;
        let search = (wing.radius_m(0.0) / 4.0, self.order.settings.effort);
        let visits = shortest_tour(&ends, neighbours, search, &self.order.control, link_m);
        visits.into_iter().map(|it| way(it).clone()).collect()
    }
}
