//! The service `replan_in_flight`: hold, replan, upload, resume.
//!
//! Either every vehicle that was held flies the new plan, or all stay holding. A plan's separation
//! counts on each of its UAVs flying, so it is not resumed in part.

use std::cell::RefCell;
use std::time::Duration;

use futures::future::join_all;
use r2r::Client;
use r2r::field_coverage::srv::ReplanInFlight::{Request, Response};
use r2r::field_coverage::srv::{Replan, Upload};

use super::fleet::{Fleet, Replies};
use super::messages::activity_names;
use super::upload;
use super::waiting::{finished, pause, timed, within};
use crate::mavlink::{Activity, Failure, Task};
use crate::ros::convert;

const DISCOVERY_WAIT: Duration = Duration::from_secs(5);
const PLANNING_WAIT: Duration = Duration::from_secs(120);
/// For the planner to hear where the vehicles have stopped.
const TELEMETRY_LAG: Duration = Duration::from_millis(500);

/// The planner may replan by itself during an upload.
const MOST_UPLOAD_ROUNDS: usize = 3;

type Outcome = Result<(), String>;

struct InFlight<'a> {
    fleet: &'a RefCell<Fleet>,
    planner: &'a Client<Replan::Service>,
    wish: &'a Request,
    step: &'static [u8],
    revision: u32,
    summary: String,
    replies: Replies,
}

pub fn refusal(fleet: &Fleet, why: &str) -> Response {
    Response {
        message: format!("nothing was changed: {why}"),
        failed_step: convert::constant(Response::STEP_START).into(),
        uavs: fleet.missions(&Replies::new()),
        ..Default::default()
    }
}

pub async fn replan(
    fleet: &RefCell<Fleet>,
    planner: &Client<Replan::Service>,
    wish: &Request,
) -> Response {
    let mut call = InFlight {
        fleet,
        planner,
        wish,
        step: Response::STEP_START,
        revision: 0,
        summary: String::new(),
        replies: Replies::new(),
    };
    if let Err(why) = call.check().await {
        return refusal(&fleet.borrow(), &convert::text(why));
    }
    let outcome = call.run().await;
    call.response(outcome)
}

impl InFlight<'_> {
    /// A preview finds a bad request or a missing planner while the fleet still flies.
    async fn check(&self) -> Outcome {
        let preview = self.ask_planner(true).await?;
        let fleet = self.fleet.borrow();
        (preview.sorties.iter()).try_for_each(|sortie| check_is_free(&fleet, &sortie.uav_id))?;
        // The planner would take it to be on the ground.
        let low = fleet.ids_where(|id, _| {
            fleet.activity(id) == Some(Activity::Flying) && fleet.is_low_at_home(id)
        });
        low.first().map_or(Ok(()), |id| {
            Err(format!(
                "{id} is taking off or landing: call again in a moment"
            ))
        })
    }

    async fn run(&mut self) -> Outcome {
        self.step = Response::STEP_HOLD;
        self.hold().await?;
        self.step = Response::STEP_REPLAN;
        pause(TELEMETRY_LAG).await;
        let plan = self.ask_planner(false).await?;
        (self.revision, self.summary) = (plan.revision, plan.message);
        self.step = Response::STEP_UPLOAD;
        self.upload().await?;
        self.step = Response::STEP_RESUME;
        let resumed = self.resume().await;
        if let Err(fault) = &resumed
            && let Err(second) = self.hold().await
        {
            return Err(format!("{fault}. Then {second}"));
        }
        resumed
    }

    /// A lost UAV too, since its old mission crosses the others' new ones.
    async fn hold(&self) -> Outcome {
        let ids = self.flying();
        let changes = |id: &str| Some(self.fleet.borrow().bridge.sight(id)?.mode_changes);
        let before: Vec<_> = ids.iter().map(|id| changes(id)).collect();
        let outcomes = self.on_each(&ids, Fleet::hold).await;
        let mut faults = Vec::new();
        for ((id, before), outcome) in ids.iter().zip(before).zip(outcomes) {
            let is_gone = self.wish.lost.contains(id) && changes(id).is_none();
            if let Some(uav) = self.fleet.borrow_mut().uavs.get_mut(id) {
                uav.held_at =
                    (before.filter(|_| outcome.is_ok())).map(|count| count.wrapping_add(1));
            }
            let failure = outcome.err().filter(|_| !is_gone);
            faults.extend(failure.map(|failure| format!("{id} was not held: {}", failure.message)));
        }
        all_of(faults)
    }

    async fn ask_planner(&self, preview: bool) -> Result<Replan::Response, String> {
        let unheard = || "the planner's service replan does not answer".to_owned();
        let found = r2r::Node::is_available(self.planner).map_err(|_| unheard())?;
        (timed(DISCOVERY_WAIT, found).await.and_then(Result::ok)).ok_or_else(unheard)?;
        let request = Replan::Request {
            lost: self.wish.lost.clone(),
            returned: self.wish.returned.clone(),
            discard: self.wish.discard.clone(),
            preview,
            restart: false,
        };
        let reply = self.planner.request(&request).map_err(|_| unheard())?;
        match timed(PLANNING_WAIT, reply).await.and_then(Result::ok) {
            Some(reply) if reply.success => Ok(reply),
            Some(reply) => Err(format!("the planner refuses: {}", reply.message)),
            None => Err(unheard()),
        }
    }

    async fn upload(&mut self) -> Outcome {
        for _ in 0..MOST_UPLOAD_ROUNDS {
            upload::wait_for_sorties(self.fleet, self.revision).await;
            let replies = upload::to_each(self.fleet, self.upload_wishes()?).await;
            self.replies.extend(replies);
            let fleet = self.fleet.borrow();
            let latest = fleet.uavs.values().filter_map(|uav| uav.latest.as_ref());
            let newest = latest.map(|sortie| sortie.revision).max().unwrap_or(0);
            let is_overtaken = newest > self.revision;
            self.revision = self.revision.max(newest);
            if fleet.holds_one_plan() == Some(self.revision) {
                return Ok(());
            } else if !is_overtaken {
                let missing = || "the new sorties have not all come from the planner".into();
                return Err(upload::faults(&self.replies).unwrap_or_else(missing));
            }
        }
        Err("the planner keeps replanning".into())
    }

    fn upload_wishes(&self) -> Result<Vec<Upload::Request>, String> {
        self.check_fleet_is_still()?;
        let fleet = self.fleet.borrow();
        let ids = fleet.ids_where(|_, uav| uav.has_work() && !uav.holds_latest());
        let wish = |uav_id: String| Upload::Request {
            allow_armed: fleet.is_held(&uav_id),
            skip_fence: self.wish.skip_fence,
            min_revision: self.revision,
            uav_id,
        };
        Ok(ids.into_iter().map(wish).collect())
    }

    async fn resume(&self) -> Outcome {
        self.check_fleet_is_still()?;
        let ids = (self.fleet.borrow())
            .ids_where(|id, uav| uav.has_work() && self.fleet.borrow().is_held(id));
        let outcomes = self
            .on_each(&ids, |fleet, id| fleet.bridge.resume(id))
            .await;
        let mut faults = Vec::new();
        for (id, outcome) in ids.iter().zip(outcomes) {
            match outcome {
                Ok(()) => {
                    // Its task may have heard the heartbeat first.
                    let is_heard = || (!self.fleet.borrow().is_held(id)).then_some(());
                    within(TELEMETRY_LAG, is_heard).await;
                    self.fleet.borrow_mut().note_if_overtaken(id);
                }
                Err(failure) => faults.push(format!("{id} did not resume: {}", failure.message)),
            }
        }
        all_of(faults)
    }

    /// Nobody flies an old mission, and each UAV with work is where and as the new plan has it.
    fn check_fleet_is_still(&self) -> Outcome {
        if let Some(id) = self.flying().first() {
            return Err(format!("{id} has been put into its mission meanwhile"));
        }
        let fleet = self.fleet.borrow();
        for (id, uav) in fleet.uavs.iter().filter(|(_, uav)| uav.has_work()) {
            check_is_free(&fleet, id)?;
            let starts_airborne = uav
                .latest
                .as_ref()
                .is_some_and(|it| convert::sortie(it).starts_airborne());
            if fleet.is_held(id) && !starts_airborne {
                return Err(format!(
                    "{id} is in the air, but its sortie starts on the ground"
                ));
            }
        }
        Ok(())
    }

    fn flying(&self) -> Vec<String> {
        let fleet = self.fleet.borrow();
        fleet.ids_where(|id, _| fleet.activity(id) == Some(Activity::Flying))
    }

    async fn on_each(
        &self,
        ids: &[String],
        start: fn(&Fleet, &str) -> Result<Task<()>, Failure>,
    ) -> Vec<Result<(), Failure>> {
        join_all(
            ids.iter()
                .map(|id| finished(start(&self.fleet.borrow(), id))),
        )
        .await
    }

    fn response(&self, outcome: Outcome) -> Response {
        let fleet = self.fleet.borrow();
        let holding = fleet.ids_where(|id, _| fleet.activity(id) == Some(Activity::Holding));
        let holding = match &holding[..] {
            [] => String::new(),
            ids => format!("; still holding in the air: {}", ids.join(", ")),
        };
        let failed_step = outcome.is_err().then(|| convert::constant(self.step));
        let text = match &outcome {
            Ok(()) => format!(
                "the fleet flies revision {}: {}{}",
                self.revision,
                self.summary,
                upload::warnings(&self.replies)
            ),
            Err(fault) => fault.clone(),
        };
        Response {
            success: outcome.is_ok(),
            message: convert::text(text + &holding),
            failed_step: failed_step.unwrap_or_default().into(),
            revision: self.revision,
            uavs: fleet.missions(&self.replies),
        }
    }
}

/// Whether the bridge may give it a new mission.
fn check_is_free(fleet: &Fleet, id: &str) -> Outcome {
    let does = match fleet.activity(id) {
        Some(Activity::OnGround | Activity::Flying) => return Ok(()),
        Some(Activity::Holding) if fleet.is_held(id) => return Ok(()),
        Some(Activity::Holding) => "is held by its pilot",
        activity => activity_names(activity).1,
    };
    Err(format!(
        "{id} {does}, yet has work in the new plan: name it as lost, or bring it back into its mission"
    ))
}

fn all_of(faults: Vec<String>) -> Outcome {
    if faults.is_empty() {
        Ok(())
    } else {
        Err(faults.join(". "))
    }
}
