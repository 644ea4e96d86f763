//! A UAV that flies at a height which its plan rules out explores nothing. This says why.

use super::live::{Mission, Notice};
use super::roster::Observation;
use super::track::NOISE_M;
use super::tracker::landed_below_m;
use crate::geometry::{Frame, LatLon};

/// It is in flight if it goes this far in this long, and is seen on the way. A jump is no flight.
const FLIGHT_M: f64 = 60.0;
const FLIGHT_S: f64 = 30.0;
const FIXES_ON_THE_WAY: u32 = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct HeightDoubt {
    since: Option<(LatLon, f64)>,
    fixes_on_the_way: u32,
    is_told: bool,
}

impl Mission {
    pub(super) fn doubt_height(&mut self, id: &str, observation: &Observation, clock_s: f64) {
        let (Some(height_m), Some(at)) = (observation.height_m(), observation.fix()) else {
            return;
        };
        let (Some(plan), Some((_, sortie))) = (&self.plan, self.current_sortie(id)) else {
            return;
        };
        let ground_m = self.uavs.get(id).map_or(0.0, |uav| uav.ground_m);
        let is_planned = height_m - ground_m >= landed_below_m(plan.altitude_m)
            && (sortie.waypoints.iter())
                .any(|top| height_m < top.alt_m + NOISE_M + ground_m.max(0.0));
        let survey_m = plan.altitude_m;
        let Some(uav) = self.uavs.get_mut(id) else {
            return;
        };
        let is_excused = is_planned || observation.is_paused || uav.unavailable || uav.lost;
        let doubt = &mut uav.height_doubt;
        let recent = |&(_, since_s): &(LatLon, f64)| (0.0..FLIGHT_S).contains(&(clock_s - since_s));
        let Some((from, _)) = doubt.since.filter(recent).filter(|_| !is_excused) else {
            (doubt.since, doubt.fixes_on_the_way) = (Some((at, clock_s)), 0);
            return;
        };
        let gone_m = Frame::new(from).distance_m(at);
        doubt.fixes_on_the_way += u32::from((NOISE_M..FLIGHT_M).contains(&gone_m));
        if gone_m >= FLIGHT_M && doubt.fixes_on_the_way >= FIXES_ON_THE_WAY && !doubt.is_told {
            doubt.is_told = true;
            self.notices.push(Notice {
                is_warning: true,
                text: format!(
                    "{id} moves at an altitude_m of {height_m:.0}, so it explores nothing at {survey_m:.0} m: report its height above home, or NaN"
                ),
            });
        }
    }
}
