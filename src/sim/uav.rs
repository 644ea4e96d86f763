//! One simulated UAV: its autopilot's modes, its uploaded mission, and its faults.

use std::sync::mpsc::Sender;

use super::airframe::Airframe;
use crate::station::{
    Activity, Assignment, Cause, Failure, Observation, Receipt, Task, UploadOptions, VehicleState,
};

/// A UAV stops at once, but its hold is confirmed only after this long, as a real one's is.
const BRAKING_S: f64 = 3.0;

pub(super) type Started<T> = Result<Task<T>, Failure>;

/// A simulated vehicle. It has no inertia and no noise.
pub struct Uav {
    airframe: Airframe,
    /// What it does while airborne.
    mode: Activity,
    mode_changes: u32,
    /// A mission that is uploaded and not yet started.
    stored: Option<Assignment>,
    braking: Option<Braking>,
    fault: Option<Fault>,
    refused: Option<Operation>,
}

/// A breakdown. The UAV comes down where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It reports that it is unavailable.
    Unavailable,
    /// It reports and answers nothing.
    Silent,
}

/// What a station asks of an autopilot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Leave the mission and hover.
    Hold,
    /// Store a mission.
    Upload,
    /// Go back into the mission.
    Resume,
}

struct Braking {
    left_s: f64,
    done: Sender<Result<(), Failure>>,
}

impl Uav {
    pub(super) fn new(airframe: Airframe) -> Self {
        Self {
            airframe,
            mode: Activity::Flying,
            mode_changes: 0,
            stored: None,
            braking: None,
            fault: None,
            refused: None,
        }
    }

    /// Flies a sortie with no upload and no pilot, unless it has broken down.
    pub fn fly(&mut self, assignment: &Assignment) {
        if self.fault.is_none() {
            self.airframe.fly(assignment);
        }
    }

    /// Changes the mode, as a pilot does. `Returning` flies straight home and `OnGround` straight
    /// down; `Piloted` hovers.
    pub fn set_mode(&mut self, mode: Activity) {
        if let Some(braking) = self.braking.take() {
            _ = braking.done.send(Err(Failure::overruled()));
        }
        self.mode_changes = self.mode_changes.wrapping_add(1);
        self.mode = mode;
        match mode {
            Activity::Flying => self
                .stored
                .take()
                .iter()
                .for_each(|stored| self.fly(stored)),
            Activity::Returning => self.airframe.return_home(),
            Activity::OnGround => {
                self.mode = Activity::Returning;
                self.airframe.land();
            }
            Activity::Holding | Activity::Piloted => {}
        }
    }

    /// Makes the autopilot refuse one kind of operation from now on, or none.
    pub fn refuse(&mut self, operation: Option<Operation>) {
        self.refused = operation;
    }

    /// Breaks it down until it is repaired.
    pub fn fail(&mut self, fault: Fault) {
        self.fault = Some(fault);
        self.airframe.crash();
    }

    /// Puts it back at home, with a full battery and no mission.
    pub fn repair(&mut self) {
        *self = Self::new(self.airframe.renewed());
    }

    pub(super) fn launch(&mut self, now_s: f64) {
        if let Some(stored) = self
            .stored
            .as_mut()
            .filter(|_| !self.airframe.is_airborne())
        {
            stored.takeoff = stored.takeoff_at(now_s);
            self.set_mode(Activity::Flying);
        }
    }

    /// Lets this time pass, and gives the report that the UAV sends then.
    pub(super) fn step(&mut self, step_s: f64) -> Option<Observation> {
        let is_paused = matches!(self.activity(), Activity::Holding | Activity::Piloted);
        self.airframe.step(step_s, is_paused);
        if self.airframe.battery == 0.0 {
            self.fail(self.fault.unwrap_or(Fault::Unavailable));
        }
        self.braking
            .iter_mut()
            .for_each(|braking| braking.left_s -= step_s);
        if let Some(braking) = self.braking.take_if(|braking| braking.left_s <= 0.0) {
            let is_holding = self.activity() == Activity::Holding;
            _ = braking
                .done
                .send(is_holding.then_some(()).ok_or_else(Failure::overruled));
        }
        let state = self.state()?;
        Some(Observation {
            position: state.position,
            altitude_m: state.altitude_m,
            battery: Some(self.airframe.battery),
            available: Some(self.fault.is_none() && state.activity != Activity::Returning),
            is_paused,
            ..Observation::default()
        })
    }

    pub(super) fn state(&self) -> Option<VehicleState> {
        (self.fault != Some(Fault::Silent)).then(|| VehicleState {
            activity: self.activity(),
            mode_changes: self.mode_changes,
            position: Some(self.airframe.position()),
            altitude_m: Some(self.airframe.altitude_m),
        })
    }

    pub(super) fn upload(
        &mut self,
        assignment: &Assignment,
        options: UploadOptions,
    ) -> Started<Receipt> {
        assignment.check()?;
        self.check_accepts(Operation::Upload)?;
        options.check(self.airframe.is_airborne(), &assignment.sortie)?;
        self.airframe.forget_sortie();
        match self.activity() {
            Activity::Flying => self.fly(assignment),
            _ => self.stored = Some(assignment.clone()),
        }
        let items = assignment
            .uav
            .mission_items(&assignment.sortie, assignment.photo_spacing_m);
        Ok(Task::done(Ok(Receipt {
            mission_items: items.len().try_into().unwrap_or(u16::MAX),
            ..Receipt::default()
        })))
    }

    pub(super) fn hold(&mut self) -> Started<()> {
        self.switch(Operation::Hold, Activity::Flying, Activity::Holding)?;
        let (done, task) = Task::pending();
        let left_s = BRAKING_S;
        self.braking = Some(Braking { left_s, done });
        Ok(task)
    }

    pub(super) fn resume(&mut self) -> Started<()> {
        self.switch(Operation::Resume, Activity::Holding, Activity::Flying)?;
        Ok(Task::done(Ok(())))
    }

    fn activity(&self) -> Activity {
        match self.airframe.is_airborne() {
            true => self.mode,
            false => Activity::OnGround,
        }
    }

    fn switch(
        &mut self,
        operation: Operation,
        from: Activity,
        to: Activity,
    ) -> Result<(), Failure> {
        self.check_accepts(operation)?;
        if self.activity() != from {
            return Err(Failure::overruled());
        }
        self.set_mode(to);
        Ok(())
    }

    fn check_accepts(&self, operation: Operation) -> Result<(), Failure> {
        if self.fault == Some(Fault::Silent) {
            Err(Cause::Link.because("it has gone silent"))
        } else if self.refused == Some(operation) {
            Err(Cause::Refused.because("the autopilot refused"))
        } else {
            Ok(())
        }
    }
}
