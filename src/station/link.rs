//! The seam between a station and its vehicles.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::task::Poll;

use serde::Serialize;

use super::{Assignment, Message, Observation};
use crate::{LatLon, Sortie};

/// Observations in; upload, hold and resume out. No method may block.
///
/// Every [`Task`] must end by itself. Once one has, the next [`Self::poll`] must bring
/// [`Self::state`] up to date with all that the task saw.
pub trait FleetLink {
    /// What has arrived since the last call.
    fn poll(&mut self, now_s: f64) -> Vec<LinkEvent>;

    /// The vehicles that are configured or have been heard.
    fn uav_ids(&self) -> Vec<String>;

    /// None if the vehicle is unknown or silent.
    fn state(&self, id: &str) -> Option<VehicleState>;

    /// Whether the operator lets the station hold and resume vehicles.
    fn allows_mode_changes(&self) -> bool;

    /// Succeeds once the vehicle is known to hold the sortie, and would fly it from its start.
    fn upload(&mut self, assignment: &Assignment, options: UploadOptions) -> Task<Receipt>;

    /// Succeeds once a vehicle that was in its mission hovers, with the payload of `flown` off.
    /// It changes the mode exactly once, and fails if anyone else changes it meanwhile.
    fn hold(&mut self, id: &str, flown: Option<&Assignment>) -> Task<()>;

    /// Puts a vehicle that is holding back into its mission.
    fn resume(&mut self, id: &str) -> Task<()>;
}

/// What a link has heard.
#[derive(Clone, Debug)]
pub enum LinkEvent {
    /// A report from the UAV with this id.
    Observed(String, Observation),
    /// News of the link itself.
    Message(Message),
}

/// What a vehicle is doing now.
#[derive(Clone, Copy, Debug)]
pub struct VehicleState {
    /// Its flight mode.
    pub activity: Activity,
    /// Counts up, so that a change and a change back show.
    pub mode_changes: u32,
    /// Its last fix.
    pub position: Option<LatLon>,
    /// Above home.
    pub altitude_m: Option<f64>,
}

/// A flight mode, whatever the firmware calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Activity {
    /// Disarmed.
    OnGround,
    /// In its mission, or armed with a firmware whose modes are not known.
    Flying,
    /// Hovering, out of its mission.
    Holding,
    /// Returning or landing, outside its mission.
    Returning,
    /// In any other mode.
    Piloted,
}

/// How to upload.
#[derive(Clone, Copy, Debug, Default)]
pub struct UploadOptions {
    /// Leaves the vehicle's fence as it is.
    pub skip_fence: bool,
    /// Uploads even though the vehicle is armed.
    pub allow_armed: bool,
}

/// What a vehicle has been seen to hold.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Receipt {
    /// ArduPilot's home item included.
    pub mission_items: u16,
    /// How many fence points were written.
    pub fence_items: u16,
    /// What the pilot should know in spite of success.
    pub warnings: Vec<String>,
}

/// Why a task failed. The numbers are the `error_code` of the ROS service `upload`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The link has no such vehicle.
    UnknownUav = 1,
    /// There is no sortie, or it cannot be flown.
    NoSortie = 2,
    /// The vehicle is armed, and that was not allowed.
    Armed = 3,
    /// Another task is under way.
    Busy = 4,
    /// The vehicle does not answer.
    Link = 5,
    /// The vehicle or its pilot would not have it.
    Refused = 6,
    /// What was read back is not what was sent.
    Mismatch = 7,
    /// The sortie is not the one to fly.
    Outdated = 8,
}

/// A task's failure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Failure {
    /// For programs.
    pub cause: Cause,
    /// For people.
    pub message: String,
}

/// Work with one vehicle that may still be under way.
pub struct Task<T>(Receiver<Result<T, Failure>>);

impl UploadOptions {
    /// Whether a vehicle that is armed, or is not, may be given this sortie.
    pub fn check(self, is_armed: bool, sortie: &Sortie) -> Result<(), Failure> {
        if is_armed && !self.allow_armed {
            Err(Cause::Armed.because("it is armed, and the request does not set allow_armed"))
        } else if !is_armed && sortie.starts_airborne() {
            Err(Cause::Outdated
                .because("its sortie starts in the air, but it is disarmed: replan first"))
        } else {
            Ok(())
        }
    }
}

impl Cause {
    /// A failure with this cause.
    pub fn because(self, message: impl Into<String>) -> Failure {
        Failure {
            cause: self,
            message: message.into(),
        }
    }
}

impl Failure {
    /// Adds a clause to the message.
    pub fn and(self, clause: &str) -> Self {
        self.cause.because(format!("{}; {clause}", self.message))
    }

    pub(crate) fn unknown_uav(link: &impl FleetLink) -> Self {
        let ids = link.uav_ids();
        Cause::UnknownUav.because(format!("no such UAV; the bridge knows {ids:?}"))
    }

    pub(crate) fn overruled() -> Self {
        Cause::Refused.because("its pilot or a failsafe has changed its mode")
    }
}

impl<T> Task<T> {
    /// A task that ends when its outcome is sent, and fails if the sender is dropped first.
    pub fn pending() -> (Sender<Result<T, Failure>>, Self) {
        let (sender, receiver) = mpsc::channel();
        (sender, Self(receiver))
    }

    /// A task that has ended already.
    pub fn done(outcome: Result<T, Failure>) -> Self {
        let (sender, task) = Self::pending();
        _ = sender.send(outcome);
        task
    }

    /// Gives the outcome, once.
    pub fn poll(&mut self) -> Poll<Result<T, Failure>> {
        let broken = || Err(Cause::Link.because("the bridge broke down; see the console"));
        match self.0.try_recv() {
            Err(TryRecvError::Empty) => Poll::Pending,
            ended => Poll::Ready(ended.unwrap_or_else(|_| broken())),
        }
    }
}
