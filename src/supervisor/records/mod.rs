//! Credits a plan with what records show: flight logs by their `track`, geotags by their `photos`, and the crew's ticks.

mod photos;
mod track;

use std::collections::BTreeSet;

use super::progress::{Certainty, Flown, Reached, find, mark_flown};
use super::work_leg::{WorkLeg, work_legs};
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Frame, LatLon};
use crate::payload::Pump;
use crate::plan::Plan;
use crate::warning::{Warning, warning};

/// A sortie that was to start this long before the latest recorded work has probably been flown.
const OVERDUE_S: f64 = 10.0;
const MOST_NAMED: usize = 6;

/// What shows how much of a plan was really flown. Only that is credited.
///
/// ```
/// # use field_coverage::{Field, Progress, Reached, Records, Settings};
/// let settings = Settings::default().with([("vehicle.endurance_s", 900)])?;
/// let (field, _warnings) = Field::read("examples/farm.geojson", &settings)?;
/// let first = field_coverage::plan(&field, &settings)?;
///
/// let mut records = Records::default();
/// records.tick_off("uav1", 1);
/// records.landed_after(Reached::new("uav1", 2, 9));
/// let second = field_coverage::replan(&first, &Progress::Recorded(records), &[])?;
/// assert!(second.explored_share > 0.1 && !second.uavs[0].sorties[0].starts_airborne());
/// # Ok::<(), field_coverage::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Records {
    pub(crate) recordings: Vec<Recording>,
    /// Each with whether the whole sortie was flown.
    ticks: Vec<(Reached, bool)>,
}

/// One log, or one folder of photos.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recording {
    pub name: String,
    pub flights: Vec<Flight>,
    /// What could not be read of it.
    pub damage: Option<String>,
}

/// From arming to disarming. Geotags have no fixes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flight {
    pub fixes: Vec<Fix>,
    pub photos: Vec<Photo>,
    /// False if the record ends while the vehicle is armed.
    pub has_ended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix {
    /// On the log's own clock.
    pub time_s: f64,
    pub unix_s: Option<f64>,
    pub position: LatLon,
    /// Above home.
    pub height_m: f64,
    pub is_in_mission: bool,
    pub outputs: Outputs,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Photo {
    pub position: LatLon,
}

/// What an autopilot's outputs were set to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Outputs {
    #[default]
    Unknown,
    /// ArduPilot's servos from the first on, in microseconds; 0 for one that is not recorded.
    Servos([u16; 16]),
    /// PX4's actuator sets, from -1 for off.
    Actuators([f32; 4]),
}

/// A UAV's place in the fleet, and the number of one of its sorties from 0.
type SortieKey = (usize, usize);

/// The plan's legs as the records mark them.
struct Ledger<'a> {
    plan: &'a Plan,
    frame: Frame,
    legs: Vec<Vec<WorkLeg>>,
    /// The sorties that some record is of.
    recorded: BTreeSet<SortieKey>,
    /// Those whose end the crew has told.
    ticked: BTreeSet<SortieKey>,
    /// The latest moment of the plan that is known to have been reached.
    reached_s: f64,
    warnings: Vec<Warning>,
}

impl Outputs {
    /// None if the record does not show that.
    fn is_running(self, pump: Pump) -> Option<bool> {
        match self {
            Self::Unknown => None,
            Self::Servos(pulses_us) => {
                let pulse_us = *pulses_us
                    .get(usize::from(pump.servo) - 1)
                    .filter(|&&it| it > 0)?;
                Some(
                    pulse_us != pump.off_us
                        && (pulse_us > pump.off_us) == (pump.full_us > pump.off_us),
                )
            }
            Self::Actuators(values) => Some(*values.get(usize::from(pump.actuator) - 1)? > -0.999),
        }
    }
}

impl Records {
    /// Says that a sortie was flown to its end. Sorties count from 1.
    pub fn tick_off(&mut self, uav: impl Into<String>, sortie: usize) {
        self.ticks.push((Reached::new(uav, sortie, 0), true));
    }

    /// Says that a sortie was broken off after this item. Item 0 says that it was not flown.
    pub fn landed_after(&mut self, last: Reached) {
        self.ticks.push((last, false));
    }

    pub(super) fn flown(&self, plan: &Plan) -> Result<Flown> {
        let mut ledger = Ledger {
            plan,
            frame: Frame::new(plan.origin),
            legs: plan.uavs.iter().map(|uav| work_legs(uav, plan)).collect(),
            recorded: BTreeSet::new(),
            ticked: BTreeSet::new(),
            reached_s: plan.start_s,
            warnings: Vec::new(),
        };
        for (last, is_whole) in &self.ticks {
            ledger.tick(last, *is_whole)?;
        }
        for recording in &self.recordings {
            ledger.enter(recording)?;
        }
        if !plan.payload().repeats_unsure_work() {
            ledger.check_nothing_is_left_out()?;
        }
        Ok(Flown {
            times_s: vec![ledger.reached_s; plan.uavs.len()],
            legs: ledger.legs,
            have_all_landed: true,
            warnings: ledger.warnings,
        })
    }
}

impl Ledger<'_> {
    fn legs_of(&mut self, (uav, sortie): SortieKey) -> &mut [WorkLeg] {
        let legs = &mut self.legs[uav];
        let [first, end] =
            [sortie, sortie + 1].map(|it| legs.partition_point(|leg| leg.sortie < it));
        &mut legs[first..end]
    }

    fn name_of(&self, (uav, sortie): SortieKey) -> String {
        format!("{}-{}", self.plan.uavs[uav].id, sortie + 1)
    }

    fn tick(&mut self, last: &Reached, is_whole: bool) -> Result<()> {
        let (plan, index) = (self.plan, find(self.plan, &last.uav)?);
        let uav = &plan.uavs[index];
        let item_s = last.time_s(uav, plan)?;
        let key = (index, last.sortie - 1);
        let time_s = if is_whole {
            uav.sorties[key.1].end_s()
        } else {
            item_s
        };
        mark_flown(
            self.legs_of(key),
            (plan, uav),
            time_s,
            Certainty::LastItem,
            false,
        );
        if is_whole || last.item > 0 {
            self.reached_s = self.reached_s.max(time_s);
        }
        self.recorded.insert(key);
        self.ticked.insert(key);
        Ok(())
    }

    fn enter(&mut self, recording: &Recording) -> Result<()> {
        let name = &recording.name;
        if let Some(damage) = &recording.damage {
            self.warnings
                .push(warning!(RecordInDoubt, "{name}: {damage}"));
        }
        let mut strangers = 0;
        for flight in &recording.flights {
            let is_ours = match flight.fixes.is_empty() {
                true => self.enter_geotags(flight, name)?,
                false => self.enter_track(flight, name),
            };
            strangers += usize::from(!is_ours);
        }
        if strangers == recording.flights.len() {
            refuse!(
                File,
                "{name}: it shows no flight of this plan, so it is of another job or another revision: give the plan.json that was flown"
            );
        } else if strangers > 0 {
            let count = recording.flights.len();
            self.warnings.push(warning!(
                RecordInDoubt,
                "{name}: {strangers} of its {count} flights are not of this plan, and are left out"
            ));
        }
        Ok(())
    }

    /// A sortie with no record is taken not to have been flown. If it was, its work would be done twice.
    fn check_nothing_is_left_out(&self) -> Result<()> {
        let numbered = self.plan.uavs.iter().enumerate();
        let due = numbered.flat_map(|(index, uav)| {
            let count = uav
                .sorties
                .partition_point(|it| it.start_s() < self.reached_s - OVERDUE_S);
            (0..count).map(move |sortie| (index, sortie))
        });
        let missing: Vec<_> = due
            .filter(|it| !self.recorded.contains(it))
            .map(|it| self.name_of(it))
            .collect();
        if let Some(first) = missing.first() {
            let more = if missing.len() > MOST_NAMED {
                " and more"
            } else {
                ""
            };
            refuse!(
                Fleet,
                "{}{more} may have been flown by then, and would be sprayed twice: give the log of each, or tick it off with --done {first}, or give --landed {first}=0 if it was not flown",
                missing[..missing.len().min(MOST_NAMED)].join(", ")
            );
        }
        Ok(())
    }
}
