//! From the start-up parameters and the state file to a mission.
//!
//! If either is refused the node stays up and says why, but plans nothing: a plan made with a
//! default in place of what the user meant would be a wrong plan.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::report::Report;
use super::requests::PlanRequests;
use super::telemetry::Telemetry;
use crate::error::refuse;
use crate::ros::node::Node;
use crate::ros::parameters::{self, Pairs, ParameterServer, Parameters};
use crate::station::runner::{Runner, Start};
use crate::station::{Every, Journal};
use crate::{Result, Settings};

const RETRY_PERIOD: Duration = Duration::from_millis(500);
/// A simulator that is running already is heard within this time.
const CLOCK_PATIENCE: Duration = Duration::from_secs(3);

/// The start-up parameters, while they can still be put right.
struct Draft(Pairs);

pub async fn wait_for_settings(
    node: &mut Node,
    server: &mut ParameterServer,
    requests: &mut PlanRequests,
    report: &mut Report,
) -> (Runner, Telemetry) {
    let mut draft = Draft(parameters::given(node));
    let started = Instant::now();
    while node.now().is_zero() && started.elapsed() < CLOCK_PATIENCE {
        node.spin().await;
    }
    let mut retry = Every::new(RETRY_PERIOD);
    let mut journal = Journal::default();
    let mut refusal = None;
    loop {
        if retry.is_due() {
            let error = match try_to_start(node, &draft, &mut journal) {
                Ok((start, telemetry)) => {
                    return (Runner::new(start, journal, node.now_s()), telemetry);
                }
                Err(error) => refusal.insert(error),
            };
            journal.refuse_stream(error);
            journal
                .take()
                .into_iter()
                .for_each(|event| report.hear(node, event));
            report.publish_refused_start(node, error);
        }
        node.spin().await;
        server.answer(node, &mut draft);
        if let Some(error) = &refusal {
            requests.refuse(node, error);
        }
    }
}

fn try_to_start(
    node: &mut Node,
    draft: &Draft,
    journal: &mut Journal,
) -> Result<(Start, Telemetry)> {
    let started_with = Settings::default().with(draft.0.iter().cloned())?;
    node.use_sim_time(started_with.use_sim_time)?;
    let path = Path::new(&started_with.state_file);
    if node.now().is_zero() && path.is_file() {
        refuse!(
            Settings,
            "use_sim_time is set: waiting for /clock to carry on from {}",
            path.display()
        );
    }
    let start = Start::open(started_with, node.now_s(), journal)?;
    let telemetry = Telemetry::new(node, start.mission.settings())?;
    Ok((start, telemetry))
}

impl Parameters for Draft {
    fn pairs(&self) -> Pairs {
        self.0.clone()
    }

    /// A change is taken even if other keys are still wrong. Unsetting a key removes it.
    fn change(&mut self, _: &mut Node, changes: &[(String, Value)]) -> Result<()> {
        let is_kept = |key: &String| changes.iter().all(|(changed, _)| changed != key);
        let kept = self.0.iter().filter(|(key, _)| is_kept(key));
        let mut values = changes.iter().filter(|(_, value)| !value.is_null());
        let draft: Pairs = values.clone().chain(kept).cloned().collect();
        if let Err(error) = Settings::default().with(draft.iter().cloned())
            && values.any(|(key, _)| error.to_string().contains(key))
        {
            return Err(error);
        }
        self.0 = draft;
        Ok(())
    }

    fn is_read_only(&self, _: &str) -> bool {
        false
    }
}
