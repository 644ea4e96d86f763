//! From the start-up parameters and the state file to a mission.
//!
//! If either is refused the node stays up and says why, but plans nothing: a plan made with a
//! default in place of what the user meant would be a wrong plan.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::jobs::Jobs;
use super::report::{Concern, Report};
use super::state_file::{self, Opened, State};
use super::telemetry::Telemetry;
use crate::error::refuse;
use crate::ros::node::{Every, Node};
use crate::ros::parameters::{self, Pairs, ParameterServer, Parameters};
use crate::supervisor::Mission;
use crate::{Field, Result, Settings};

const RETRY_PERIOD: Duration = Duration::from_millis(500);
/// A simulator that is running already is heard within this time.
const CLOCK_PATIENCE: Duration = Duration::from_secs(3);

pub struct StartUp {
    pub started_with: Settings,
    pub mission: Mission,
    pub topic_field: Option<Field>,
    pub telemetry: Telemetry,
}

/// The start-up parameters, while they can still be put right.
struct Draft(Pairs);

pub async fn wait_for_settings(
    node: &mut Node,
    server: &mut ParameterServer,
    jobs: &mut Jobs,
    report: &mut Report,
) -> StartUp {
    let mut draft = Draft(parameters::given(node));
    let started = Instant::now();
    while node.now().is_zero() && started.elapsed() < CLOCK_PATIENCE {
        node.spin().await;
    }
    let mut retry = Every::new(RETRY_PERIOD);
    let mut refusal = None;
    loop {
        if retry.is_due() {
            match try_to_start(node, &draft, report) {
                Ok(start_up) => return start_up,
                Err(error) => report.publish_refused_start(node, refusal.insert(error)),
            }
        }
        node.spin().await;
        server.answer(node, &mut draft);
        if let Some(error) = &refusal {
            jobs.turn_away(node, error);
        }
    }
}

fn try_to_start(node: &mut Node, draft: &Draft, report: &mut Report) -> Result<StartUp> {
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
    let resume = |state: State| state.resume(&started_with, node.now_s());
    let afresh = || (Mission::new(started_with.clone()), None);
    let (mission, topic_field) = match state_file::open(path, resume)? {
        Opened::Absent => afresh(),
        Opened::Resumed(resumed) => {
            report.tell(format!("carrying on from {}", path.display()));
            resumed
        }
        Opened::SetAside(why) => {
            report.worry(Concern::Damage, [why]);
            afresh()
        }
    };
    Ok(StartUp {
        telemetry: Telemetry::new(node, mission.settings())?,
        started_with,
        mission,
        topic_field,
    })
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
}
