//! The steps that one report takes: filter, map matching, flight phase, sortie, home.

use super::filter::{NOISE_M, Observation};
use super::map_matching::LONGEST_GAP_S;
use super::mission::Mission;
use super::notice::NoticeCode;
use super::phase::{
    AT_HOME_M, Evidence, FlightPhase, LONG_REST_S, REST_S, RoutePart, ground_threshold_m,
};
use super::tracker::{Sample, Tracker, is_at_work_height};
use super::uav::{Contact, Uav};
use crate::Result;
use crate::config::{check_not_twin, check_uav_id};
use crate::error::refuse;
use crate::geometry::Frame;
use crate::limits::MAX_UAVS;
use crate::vehicle::Segment;

/// The learnt home of a UAV that is in no plan follows it past this distance. In a plan, past `AT_HOME_M`.
pub const NUDGED_M: f64 = 3.0;
/// Fields, and a UAV's distances to them, must differ by this much to count as different farms.
pub const OTHER_FARM_M: f64 = 500.0;
/// No reading below this is taken for flight, however low the work.
const LEAST_WORKING_M: f64 = 0.5;

impl Mission {
    /// Takes in a report. Only a UAV that may not join the fleet is refused.
    pub fn observe(&mut self, now_s: f64, id: &str, report: Observation) -> Result<()> {
        let is_homeless = self.home_of(id).is_none();
        let mut uav = match self.uavs.remove(id) {
            Some(known) => known,
            None => self.admit(id)?,
        };
        let clock_s = self.clock.tick_s(now_s);
        let was_silent = uav.contact == Contact::Silent;
        let last_fix_s = uav.reports.position.time_s().unwrap_or(clock_s);
        uav.hear(&report, clock_s, &self.settings.vehicle_of(id));
        self.origin = self.origin.or(uav.position());
        let is_in_air = !self.is_driving() && uav.altitude_m().is_some_and(|it| it > NOISE_M);
        if let Some(home) = uav.learnt_home.filter(|_| is_homeless && is_in_air) {
            let notice = NoticeCode::FirstSeenAirborne.warning(format!(
                "{id} was first seen in the air, so it will land at {home}: set uavs.{id}.home if it must not"
            ));
            self.notices.push(notice.about(id, Some(home)));
        }
        if was_silent {
            let notice = NoticeCode::HeardAgain.info(format!("{id} is heard again"));
            self.notices.push(notice.about(id, uav.position()));
        }
        if self.is_driving() {
            self.follow_machine(id, &mut uav, &report, [last_fix_s, clock_s]);
        } else {
            self.follow_aircraft(id, &mut uav, &report, [last_fix_s, clock_s]);
        }
        if let Some(value) = report.reading.filter(|_| !uav.is_withdrawn()) {
            self.note_reading(id, value);
        }
        self.uavs.insert(id.into(), uav);
        self.start_clock(id, clock_s);
        Ok(())
    }

    fn follow_aircraft(
        &mut self,
        id: &str,
        uav: &mut Uav,
        report: &Observation,
        [last_fix_s, clock_s]: [f64; 2],
    ) {
        self.track(id, uav, report, clock_s, clock_s - last_fix_s);
        // Until a jump in height is confirmed or refuted, neither reading may start or end a flight.
        if !uav.reports.height_m.is_in_doubt() {
            self.update_phase(id, uav, clock_s);
            self.update_sortie(id, uav, clock_s, last_fix_s);
        }
        self.follow_home(id, uav, report);
        self.check_height(id, uav, report, clock_s);
    }

    fn admit(&self, id: &str) -> Result<Uav> {
        check_uav_id(id)?;
        if !self.settings.uavs.is_empty() && !self.settings.uavs.contains_key(id) {
            let known = self.settings.uav_ids().join(", ");
            refuse!(Fleet, "unknown UAV {id:?}; the configured ones are {known}");
        }
        check_not_twin(id, self.uavs.keys())?;
        if self.uavs.len() >= MAX_UAVS {
            refuse!(
                TooLarge,
                "{id} would be one UAV too many; the limit is {MAX_UAVS}"
            );
        }
        Ok(Uav::default())
    }

    /// Gives the report's photo and fix to the UAV's tracker. `interval_s` has passed since the last fix.
    fn track(
        &mut self,
        id: &str,
        uav: &mut Uav,
        report: &Observation,
        clock_s: f64,
        interval_s: f64,
    ) {
        let photo = report.photo.map(|(number, at)| {
            // The numbers start again when the autopilot does.
            let last = uav.last_photo.replace(number);
            let count = last.and_then(|last| number.checked_sub(last));
            (count.unwrap_or(number), at)
        });
        let Some(tracker) = self.trackers.iter_mut().find(|it| it.uav().id == id) else {
            return;
        };
        let threshold_m = ground_threshold_m(tracker.plan.altitude_m);
        // A parked UAV's autopilot counts heights from wherever it stands.
        if uav.phase == FlightPhase::Parked
            && uav.altitude_m().is_some_and(|it| it.abs() < threshold_m)
        {
            uav.ground_m = 0.0;
        } else if let Some(at) = uav.position() {
            uav.ground_m = tracker
                .ground_m(at, uav.altitude_m())
                .unwrap_or(uav.ground_m);
        }
        tracker.needs_photos =
            self.settings.mission.photo_feedback && tracker.plan.payload().repeats_unsure_work();
        if let Some((count, at)) = photo {
            tracker.see_photo(count, at);
        }
        // The van may drive along a route that is yet to be flown.
        let is_carried = tracker.sortie().is_some_and(|it| it.site.is_some())
            && uav.phase.is_on_ground()
            && !uav.is_within(AT_HOME_M, tracker.pad())
            && !tracker.progress.has_begun
            && uav.altitude_m().is_none_or(|it| it.abs() < threshold_m);
        if uav.is_withdrawn() {
            tracker.interrupt(clock_s);
        } else if let Some(position) = report.fix().filter(|_| !is_carried) {
            let has_moved = interval_s > LONGEST_GAP_S || uav.reports.rest_s(clock_s) < REST_S;
            tracker.follow(&Sample {
                position,
                height_m: recent_height_m(uav, clock_s)
                    .filter(|_| !uav.reports.height_m.is_in_doubt()),
                is_paused: report.is_paused,
                clock_s,
                travelled_s: if has_moved { interval_s } else { 0.0 },
            });
        }
        let warnings = tracker.photo_warnings.drain(..);
        self.notices
            .extend(warnings.map(|it| it.notice(id).about(id, uav.position())));
    }

    /// Makes the transition, or lets a UAV that stands on a new farm start afresh.
    fn update_phase(&self, id: &str, uav: &mut Uav, clock_s: f64) {
        let has_changed_farm = self.is_at_new_farm(uav);
        if has_changed_farm {
            uav.ground_m = 0.0;
        }
        let evidence = self.evidence(id, uav, clock_s);
        let is_standing = match uav.reads_down {
            Some((is_down, _)) => {
                is_down && !evidence.may_be_working && uav.reports.is_fix_confirmed
            }
            None => evidence.rest_s > LONG_REST_S,
        };
        if has_changed_farm && is_standing {
            // The crew has brought it along, so whatever befell it on the last farm is over.
            uav.earlier_farm = None;
            uav.is_lost = false;
            uav.has_flown = false;
            uav.phase = FlightPhase::Parked;
            uav.update_home(NUDGED_M);
            return;
        }
        uav.phase = uav.phase.next(&evidence);
    }

    fn is_at_new_farm(&self, uav: &Uav) -> bool {
        let nearer_m = || {
            let (earlier, here) = (uav.earlier_farm?, Frame::new(uav.position()?));
            Some(here.distance_m(earlier) - here.distance_m(self.field.as_ref()?.centre().ok()?))
        };
        nearer_m().is_some_and(|nearer_m| nearer_m > OTHER_FARM_M)
    }

    /// Gathers what the phase depends on, and notes when the height began to read as it does.
    fn evidence(&self, id: &str, uav: &mut Uav, clock_s: f64) -> Evidence {
        let tracker = self.tracker_of(id);
        let work_height_m = self.work_height_m();
        let height_m = recent_height_m(uav, clock_s);
        let is_down = height_m.map(|it| it < ground_threshold_m(work_height_m));
        let unchanged = uav
            .reads_down
            .filter(|&(was_down, _)| is_down == Some(was_down));
        uav.reads_down = unchanged.or(is_down.map(|is_down| (is_down, clock_s)));
        let steady_s = uav
            .reads_down
            .map_or(f64::INFINITY, |(_, since_s)| clock_s - since_s);
        // A sortie that is under way ends at the home that it was planned for.
        let under_way = tracker.filter(|it| it.progress.has_begun);
        let home = under_way
            .map(Tracker::pad)
            .or(self.configured_home(id))
            .or(uav.learnt_home);
        let is_within = |reach_m| home.is_none_or(|home| uav.is_within(reach_m, home));
        // A learnt home follows a parked UAV. From a configured one it can be carried away.
        let stays_parked = self.configured_home(id).is_none()
            || !uav.reports.is_fix_confirmed
            || height_m.is_none()
            || is_within(2.0 * AT_HOME_M);
        // The rest may have begun on the last metres of the way home.
        let descent_s = |it: &Tracker| {
            it.model.time_s(Segment::Landing {
                height_m: work_height_m,
            }) + 4.0 * NOISE_M / it.uav().speed_mps
        };
        Evidence {
            height_m,
            work_height_m,
            may_be_working: height_m.is_some_and(|it| {
                it >= LEAST_WORKING_M && is_at_work_height(it, work_height_m, 0.0)
            }),
            rest_s: uav.reports.rest_s(clock_s).min(steady_s),
            // Before its first flight, a UAV may be set down anywhere.
            is_home: !uav.has_flown || is_within(AT_HOME_M) || !uav.phase.is_out() && stays_parked,
            is_over_pad: is_within(1.5 * NOISE_M),
            route: tracker
                .filter(|_| !uav.is_withdrawn())
                .map_or(RoutePart::Off, |it| it.route_part(!is_within(AT_HOME_M))),
            descent_s: tracker.map_or(LONG_REST_S, descent_s),
        }
    }

    /// A sortie begins when its UAV is airborne, and is over when the UAV is parked at its home again.
    fn update_sortie(&mut self, id: &str, uav: &mut Uav, clock_s: f64, last_fix_s: f64) {
        let Some(tracker) = self.trackers.iter_mut().find(|it| it.uav().id == id) else {
            return;
        };
        if uav.is_withdrawn() || uav.position().is_none() || tracker.sortie().is_none() {
            return;
        }
        if uav.phase == FlightPhase::Airborne && !tracker.progress.has_begun {
            tracker.take_off(last_fix_s, clock_s);
        }
        if !tracker.progress.has_begun {
            return;
        }
        if !uav.phase.is_on_ground() {
            uav.has_flown = true;
            // A UAV that flies to the new farm is not brought there.
            uav.earlier_farm
                .take_if(|_| uav.reads_down.is_some_and(|(is_down, _)| !is_down));
        } else if uav.phase == FlightPhase::Parked && uav.is_within(AT_HOME_M, tracker.pad()) {
            let landing = tracker.touch_down(clock_s);
            let photos = tracker.photo_warnings.drain(..).map(|it| it.notice(id));
            let notices = [landing].into_iter().chain(photos);
            self.notices
                .extend(notices.map(|it| it.about(id, uav.position())));
        }
    }

    fn follow_home(&mut self, id: &str, uav: &mut Uav, report: &Observation) {
        if self.averages_home(id) {
            let fix = report.fix().filter(|_| uav.reports.is_fix_confirmed);
            fix.inspect(|&fix| uav.average_home(fix));
            return;
        }
        // A planned UAV with no height may be flying off its route, and must keep its home.
        let reach_m = match self.tracker_of(id) {
            None => NUDGED_M,
            Some(_) if uav.altitude_m().is_some() => AT_HOME_M,
            Some(_) => return,
        };
        if uav.reports.is_fix_confirmed && uav.update_home(reach_m) {
            self.triggers.failure = None;
        }
    }
}

/// The height above the ground, unless the UAV has stopped reporting one.
fn recent_height_m(uav: &Uav, clock_s: f64) -> Option<f64> {
    let is_recent = clock_s - uav.reports.height_m.time_s()? <= LONGEST_GAP_S;
    Some(uav.altitude_m()? - uav.ground_m).filter(|_| is_recent)
}
