//! A replan in flight: hold, replan, upload, resume.
//!
//! Either every vehicle that was held flies the new plan, or all stay holding. A plan's separation
//! counts on each of its UAVs flying, so it is not resumed in part.

use std::task::{Poll, ready};
use std::time::Instant;

use serde::Serialize;

use super::FleetReply;
use super::batch::{Batch, Outcomes};
use super::fleet::{Fleet, Replies, in_words};
use super::loiter;
use super::upload::{self, Upload, UploadRequest, Uploaded};
use crate::station::{Activity, FleetLink, Request, Task, UploadOptions};

/// The planner may replan by itself during an upload, which then starts again.
const MOST_UPLOAD_ROUNDS: usize = 3;

/// The error is a sentence for the operator.
type Outcome<T = ()> = Result<T, String>;

/// Where a handover gets its plans: the same process, or another node.
pub trait Planner {
    fn ask(&mut self, request: Request);

    /// The answer to the last request. It must come, if only to say that the planner is silent.
    fn answer(&mut self) -> Poll<Outcome<Planned>>;
}

pub struct Planned {
    pub revision: u32,
    pub summary: String,
    /// Of a preview only: the UAVs that would have work.
    pub working: Vec<String>,
}

/// The steps of a replan in flight, and how each leaves the fleet if it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Previews the plan. After a failure nothing has changed.
    Start,
    /// Stops the vehicles that fly. After a failure those that could be held stay so.
    Hold,
    /// Plans from where they stopped. After a failure all hold, with their old missions.
    Replan,
    /// Uploads to all that have work. After a failure all hold, some with the new mission.
    Upload,
    /// Restarts those that were held. After a failure they are held again.
    Resume,
}

pub struct Handover {
    pub step: Step,
    state: State,
    request: Request,
    skip_fence: bool,
    /// The UAVs that have work in the preview.
    working: Vec<String>,
    /// The new plan, once there is one.
    plan: Option<Planned>,
    upload_rounds: usize,
    replies: Replies,
    /// Clauses on the failed holds that did not stop the handover.
    remarks: String,
}

/// What a handover is waiting for.
enum State {
    Nothing,
    Preview,
    Holds(Batch<Task<()>, ()>),
    Plan,
    Sorties {
        since: Instant,
    },
    Uploads(Batch<Upload, Uploaded>),
    Resumes(Batch<Task<()>, ()>),
    HoldsAfter {
        fault: String,
        holds: Batch<Task<()>, ()>,
    },
}

impl Handover {
    pub fn new(request: Request, skip_fence: bool) -> Self {
        Self {
            step: Step::Start,
            state: State::Nothing,
            request,
            skip_fence,
            working: Vec::new(),
            plan: None,
            upload_rounds: 0,
            replies: Replies::new(),
            remarks: String::new(),
        }
    }

    /// Makes at most one transition.
    pub fn poll(
        &mut self,
        fleet: &mut Fleet<impl FleetLink>,
        planner: &mut impl Planner,
    ) -> Poll<Outcome> {
        self.state = match &mut self.state {
            // A preview finds a bad request or a missing planner while the fleet still flies.
            State::Nothing => {
                self.request.preview = true;
                planner.ask(self.request.clone());
                State::Preview
            }
            State::Preview => {
                self.working = ready!(planner.answer())?.working;
                self.check_can_start(fleet)?;
                self.step = Step::Hold;
                State::Holds(hold(fleet))
            }
            State::Holds(holds) => {
                let outcomes = ready!(holds.poll(Task::poll));
                self.check_holds(fleet, outcomes)?;
                self.step = Step::Replan;
                self.request.preview = false;
                planner.ask(self.request.clone());
                State::Plan
            }
            State::Plan => {
                self.plan = Some(ready!(planner.answer())?);
                self.step = Step::Upload;
                State::Sorties {
                    since: Instant::now(),
                }
            }
            &mut State::Sorties { since } => {
                ready!(upload::wait_for_sorties(fleet, self.revision(), since));
                State::Uploads(self.upload(fleet)?)
            }
            State::Uploads(uploads) => {
                self.replies
                    .extend(ready!(uploads.poll(|upload| upload.poll(fleet))));
                self.after_uploads(fleet)?
            }
            State::Resumes(resumes) => {
                let outcomes = ready!(resumes.poll(Task::poll));
                match check_resumes(fleet, outcomes) {
                    Ok(()) => return Poll::Ready(Ok(())),
                    Err(fault) => State::HoldsAfter {
                        fault,
                        holds: hold(fleet),
                    },
                }
            }
            State::HoldsAfter { fault, holds } => {
                let outcomes = ready!(holds.poll(Task::poll));
                let fault = std::mem::take(fault);
                return Poll::Ready(Err(match self.check_holds(fleet, outcomes) {
                    Ok(()) => fault,
                    Err(second) => format!("{fault}. Then {second}"),
                }));
            }
        };
        Poll::Pending
    }

    pub fn reply(&self, fleet: &Fleet<impl FleetLink>, outcome: Outcome) -> FleetReply {
        let mut remarks = self.remarks.clone();
        let holding = fleet.ids_in(Activity::Holding);
        if !holding.is_empty() {
            remarks += &format!("; still holding in the air: {}", holding.join(", "));
        }
        let outcome = match outcome {
            Ok(()) => Ok(format!(
                "the fleet flies revision {}: {}{}{remarks}",
                self.revision(),
                self.plan.as_ref().map_or("", |plan| &plan.summary),
                upload::warnings(&self.replies)
            )),
            Err(fault) if self.step == Step::Start => Err(format!("nothing was changed: {fault}")),
            Err(fault) => Err(fault + &remarks),
        };
        FleetReply {
            failed_step: outcome.is_err().then_some(self.step),
            revision: self.plan.as_ref().map(|plan| plan.revision),
            ..fleet.reply(outcome, &self.replies)
        }
    }

    fn revision(&self) -> u32 {
        self.plan.as_ref().map_or(0, |plan| plan.revision)
    }

    fn check_can_start(&self, fleet: &Fleet<impl FleetLink>) -> Outcome {
        self.working
            .iter()
            .try_for_each(|id| check_is_free(fleet, id))?;
        loiter::check_room(fleet)?;
        // The planner would take it to be on the ground.
        match fleet
            .ids_in(Activity::Flying)
            .iter()
            .find(|id| fleet.is_low_at_home(id))
        {
            Some(id) => Err(format!(
                "{id} is taking off or landing, or is still in its mission at its gate: call again in a moment"
            )),
            None => Ok(()),
        }
    }

    /// A UAV with no work is held only to stop its old mission. If its pilot or a failsafe has done
    /// that instead, or it is lost and silent, the others need not hover for it.
    fn check_holds(
        &mut self,
        fleet: &mut Fleet<impl FleetLink>,
        outcomes: Outcomes<()>,
    ) -> Outcome {
        let mut faults = Vec::new();
        for (id, outcome) in outcomes {
            let Err(failure) = outcome else { continue };
            fleet.uavs.entry(id.clone()).or_default().held_at = None;
            let fault = format!("{id} was not held: {}", failure.message);
            let is_harmless = match fleet.activity(&id) {
                Some(activity) => activity != Activity::Flying && !self.working.contains(&id),
                None => self.request.lost.contains(&id),
            };
            if is_harmless {
                self.remarks += &format!("; {fault}");
            } else {
                faults.push(fault);
            }
        }
        all_of(faults)
    }

    fn upload(&mut self, fleet: &Fleet<impl FleetLink>) -> Outcome<Batch<Upload, Uploaded>> {
        check_fleet_is_still(fleet)?;
        self.upload_rounds += 1;
        let ids = fleet.ids_where(|_, uav| uav.has_work() && !uav.holds_latest());
        Ok(Batch::start(ids, |id| {
            let options = UploadOptions {
                skip_fence: self.skip_fence,
                allow_armed: fleet.is_held(id),
            };
            let min_revision = self.revision();
            Upload::new(
                id.into(),
                UploadRequest {
                    min_revision,
                    options,
                },
            )
        }))
    }

    /// Resumes if all hold the newest plan, and uploads again if a newer one has come meanwhile.
    fn after_uploads(&mut self, fleet: &mut Fleet<impl FleetLink>) -> Outcome<State> {
        let uploaded = self.revision();
        let newest = fleet.revisions().fold(uploaded, u32::max);
        if let Some(plan) = &mut self.plan {
            plan.revision = newest;
        }
        if fleet.held_revision() == Some(newest) {
            self.step = Step::Resume;
            Ok(resume(fleet))
        } else if newest == uploaded {
            let missing = || "the new sorties have not all come from the planner".into();
            Err(upload::faults(&self.replies).unwrap_or_else(missing))
        } else if self.upload_rounds < MOST_UPLOAD_ROUNDS {
            Ok(State::Sorties {
                since: Instant::now(),
            })
        } else {
            Err("the planner keeps replanning".into())
        }
    }
}

/// Holds all that fly their missions. A lost UAV too, since its old mission crosses the others' new ones.
fn hold(fleet: &mut Fleet<impl FleetLink>) -> Batch<Task<()>, ()> {
    Batch::start(fleet.ids_in(Activity::Flying), |id| {
        let mode_changes = fleet.mode_changes_in(id, Activity::Flying);
        let uav = fleet.uavs.entry(id.into()).or_default();
        uav.held_at = mode_changes.map(|count| count.wrapping_add(1));
        fleet.link.hold(id, uav.flown())
    })
}

fn resume(fleet: &mut Fleet<impl FleetLink>) -> State {
    if let Err(fault) = check_fleet_is_still(fleet) {
        return State::HoldsAfter {
            fault,
            holds: hold(fleet),
        };
    }
    let ids = fleet.ids_where(|id, uav| uav.has_work() && fleet.is_held(id));
    State::Resumes(Batch::start(ids, |id| fleet.link.resume(id)))
}

fn check_resumes(fleet: &mut Fleet<impl FleetLink>, outcomes: Outcomes<()>) -> Outcome {
    let mut faults = Vec::new();
    for (id, outcome) in outcomes {
        match outcome {
            // A newer plan may have come while it was resuming.
            Ok(()) => fleet.note_if_overtaken(&id),
            Err(failure) => faults.push(format!("{id} did not resume: {}", failure.message)),
        }
    }
    all_of(faults)
}

/// Nobody flies an old mission, and each UAV with work is where and as the new plan has it.
fn check_fleet_is_still(fleet: &Fleet<impl FleetLink>) -> Outcome {
    if let Some(id) = fleet.ids_in(Activity::Flying).first() {
        return Err(format!("{id} has been put into its mission meanwhile"));
    }
    for (id, uav) in fleet.uavs.iter().filter(|(_, uav)| uav.has_work()) {
        check_is_free(fleet, id)?;
        let starts_airborne = uav.latest.iter().any(|it| it.sortie.starts_airborne());
        if fleet.is_held(id) && !starts_airborne {
            return Err(format!(
                "{id} is held, but its sortie starts on the ground: land it, or disarm it at its gate, and call again"
            ));
        }
    }
    Ok(())
}

/// Whether the dispatcher may give a vehicle a new mission.
fn check_is_free(fleet: &Fleet<impl FleetLink>, id: &str) -> Outcome {
    let does = match fleet.activity(id) {
        Some(Activity::OnGround | Activity::Flying) => return Ok(()),
        Some(Activity::Holding) if fleet.is_held(id) => return Ok(()),
        Some(Activity::Holding) => "is held by its pilot",
        activity => in_words(activity),
    };
    Err(format!(
        "{id} {does}, yet has work in the new plan: name it as lost, or bring it back into its mission"
    ))
}

fn all_of(faults: Vec<String>) -> Outcome {
    match faults.is_empty() {
        true => Ok(()),
        false => Err(faults.join(". ")),
    }
}
