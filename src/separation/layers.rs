//! Gives all transits their layers at once, so that the first UAV to be booked does not take the
//! survey's height across the others' ground.

use super::UavSorties;
use crate::geometry::{Leg, Stretch};
use crate::routing::{KnownMeetings, Outline, SharedAir, Step};
use crate::trajectory::{SortiePath, TimedPoint, drain_s};

/// The fleet with its transits raised, as far as the batteries and the mission items allow.
pub fn layered<'a>(fleet: &[UavSorties<'a>], air: &SharedAir, now_s: f64) -> Vec<UavSorties<'a>> {
    let mut traffic = air.traffic();
    for (uav, own) in fleet.iter().enumerate() {
        let mut free_s = own.free_s - now_s;
        for path in &own.paths {
            let timeline = path.timeline(free_s);
            let outline = outline(uav, path, &timeline);
            let step = |index: usize| Step {
                leg: path.leg(index),
                end_s: arrival_s(&timeline, index + 1),
                is_work: path.points[index].keeps_height(),
            };
            traffic.add(outline, (0..path.points.len() - 1).map(step));
            free_s = outline.landed_s;
        }
    }
    let mut layers = traffic
        .resolve(&mut KnownMeetings::default())
        .layers
        .into_iter();
    let mut fleet = fleet.to_vec();
    for path in fleet.iter_mut().flat_map(|own| &mut own.paths) {
        let mut raised = path.clone();
        for (transit, layer) in path.transits().zip(&mut layers) {
            raised.raise(transit, layer as f64 * air.spacing.layer_m);
        }
        raised.plan_photos();
        let timeline = raised.timeline(0.0);
        if drain_s(&timeline) <= raised.usable_s && raised.excess_items(&timeline) == 0 {
            *path = raised;
        }
    }
    fleet
}

fn outline<'a>(uav: usize, path: &'a SortiePath, timeline: &[TimedPoint]) -> Outline<'a> {
    let (first, last) = (timeline[0], timeline[timeline.len() - 1]);
    // The first leg starts at the last waypoint above the start.
    let level = timeline
        .iter()
        .take_while(|timed| timed.index == 0 && !timed.mid_leg && first.index < last.index);
    let start_s = level.last().unwrap_or(&first).arrive_s;
    let home_s = arrival_s(timeline, last.index).max(start_s);
    Outline {
        uav,
        model: Some(&path.model),
        starts_airborne: path.starts_airborne(),
        ends: Stretch::level(Leg::new(first.at, last.at), [start_s, home_s]),
        landed_s: last.depart_s,
    }
}

fn arrival_s(timeline: &[TimedPoint], stop: usize) -> f64 {
    let reached = timeline.partition_point(|timed| timed.index < stop);
    timeline[reached.min(timeline.len() - 1)].arrive_s
}
