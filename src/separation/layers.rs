//! Gives all transits their forecast layers at once, so that the first UAV to be scheduled does not take
//! the work's height across the others' ground.

use super::forecast::Forecast;
use super::reservation::{Owner, Reservation};
use super::{Traffic, UavSorties};
use crate::trajectory::{SortiePath, TimedPoint, drain_s};

/// The fleet with its transits raised, as far as the batteries and the mission items allow.
pub fn layered<'a>(fleet: &[UavSorties<'a>], traffic: &Traffic) -> Vec<UavSorties<'a>> {
    let mut forecast = Forecast::new(traffic, fleet.iter().map(|own| own.model));
    for (uav, own) in fleet.iter().enumerate() {
        for (path, timeline) in own.paths.iter().zip(own.unseparated()) {
            forecast
                .table
                .push(outline(uav, path, &timeline, traffic.now_s));
        }
    }
    forecast.resolve();
    let mut fleet = fleet.to_vec();
    let paths = fleet.iter_mut().flat_map(|own| &mut own.paths);
    for (path, outcome) in paths.zip(&forecast.outcomes[forecast.first_sortie..]) {
        if outcome.raised.is_empty() {
            continue;
        }
        let mut raised = path.clone();
        for transit in path.transits() {
            // The outline's first segment is the take-off.
            let layer = outcome.layer(Some(transit.start + 1));
            raised.raise(transit, layer as f64 * traffic.rules.layer_m);
        }
        raised.plan_photos();
        let timeline = raised.timeline(0.0);
        if drain_s(&timeline) <= raised.usable_s && raised.excess_items(&timeline) == 0 {
            *path = raised;
        }
    }
    fleet
}

fn outline(uav: usize, path: &SortiePath, timeline: &[TimedPoint], now_s: f64) -> Reservation {
    let arrival_s = |point: usize| {
        let reached = timeline.partition_point(|timed| timed.index < point);
        timeline[reached.min(timeline.len() - 1)].arrive_s
    };
    // Level flight begins at the last waypoint above the start.
    let above_start = timeline
        .iter()
        .take_while(|timed| timed.index == 0 && !timed.mid_leg);
    let start_s = above_start.last().map_or(now_s, |timed| timed.arrive_s);
    let start = path.points[0].at;
    let mut outline = Reservation::outline(
        Owner::Uav(uav),
        start,
        path.starts_airborne(),
        path.points.len(),
    );
    outline.start_s = start_s - now_s;
    for (index, [from, to]) in path.points.array_windows().enumerate() {
        let end_s = arrival_s(index + 1) - start_s;
        outline.fly_to(
            to.at,
            end_s,
            !from.keeps_height(),
            path.model.corner_cut_m(),
            index,
        );
    }
    outline.land(path.points.len() - 1)
}
