//! Warns once of a UAV that travels at a height which its sortie rules out, and so explores nothing.

use super::filter::{NOISE_M, Observation};
use super::mission::Mission;
use super::notice::NoticeCode;
use super::phase::ground_threshold_m;
use super::tracker::is_at_work_height;
use super::uav::Uav;
use crate::geometry::{Frame, LatLon};

/// A UAV travels if it goes this far in this long, and is seen on the way. A jump is no travel.
const TRAVEL_M: f64 = 60.0;
const TRAVEL_S: f64 = 30.0;
const FIXES_ON_THE_WAY: u32 = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct HeightCheck {
    /// Where and when the present series of implausible heights began.
    since: Option<(LatLon, f64)>,
    fixes_on_the_way: u32,
    is_told: bool,
}

impl Mission {
    pub(super) fn check_height(
        &mut self,
        id: &str,
        uav: &mut Uav,
        report: &Observation,
        clock_s: f64,
    ) {
        let (Some(height_m), Some(at)) = (uav.altitude_m(), report.fix()) else {
            return;
        };
        let (Some(plan), Some((_, sortie))) = (&self.plan, self.current_sortie(id)) else {
            return;
        };
        let work_m = plan.altitude_m;
        let above_ground_m = height_m - uav.ground_m;
        let margin_m = NOISE_M + uav.ground_m.max(0.0);
        let is_plausible = is_at_work_height(above_ground_m, work_m, 0.0)
            || above_ground_m >= ground_threshold_m(work_m)
                && sortie
                    .waypoints
                    .iter()
                    .any(|top| height_m < top.alt_m + margin_m);
        let is_excused = is_plausible || report.is_paused || uav.is_withdrawn();
        let check = &mut uav.height_check;
        let is_recent =
            |&(_, since_s): &(LatLon, f64)| (0.0..TRAVEL_S).contains(&(clock_s - since_s));
        let Some((from, _)) = check.since.filter(is_recent).filter(|_| !is_excused) else {
            check.since = Some((at, clock_s));
            check.fixes_on_the_way = 0;
            return;
        };
        let gone_m = Frame::new(from).distance_m(at);
        check.fixes_on_the_way += u32::from((NOISE_M..TRAVEL_M).contains(&gone_m));
        if gone_m >= TRAVEL_M && check.fixes_on_the_way >= FIXES_ON_THE_WAY && !check.is_told {
            check.is_told = true;
            let notice = NoticeCode::ImplausibleHeight.warning(format!(
                "{id} moves at an altitude_m of {height_m:.0}, so it explores nothing at {work_m:.0} m: report its height above home, or NaN"
            ));
            self.notices.push(notice.about(id, Some(at)));
        }
    }
}
