//! The node `planner`: messages go into a [`Mission`], and what comes of them is published.

mod diagnostics;
mod drawing;
mod field_source;
mod jobs;
mod markers;
mod output_dir;
mod report;
mod routes;
mod sketch;
mod start_up;
mod state_file;
mod telemetry;
mod tracks;
mod writer;

use std::process::ExitCode;
use std::time::Duration;

use serde_json::Value;

use self::field_source::FieldSource;
use self::jobs::{Finished, Jobs};
use self::markers::Markers;
use self::output_dir::OutputDir;
use self::report::{Concern, Report};
use self::routes::Routes;
use self::sketch::Sketch;
use self::start_up::StartUp;
use self::state_file::{State, StateFile};
use self::telemetry::Telemetry;
use super::node::{self, Every, Node};
use super::parameters::{Pairs, ParameterServer, Parameters};
use crate::error::refuse;
use crate::supervisor::Mission;
use crate::{Result, Settings};

const MISSION_PERIOD: Duration = Duration::from_millis(100);
const STATUS_PERIOD: Duration = Duration::from_millis(500);
const MARKER_PERIOD: Duration = Duration::from_secs(1);

struct Planner {
    mission: Mission,
    started_with: Settings,
    fields: FieldSource,
    sketch: Sketch,
    telemetry: Telemetry,
    jobs: Jobs,
    routes: Routes,
    markers: Markers,
    report: Report,
    state_file: StateFile,
    output_dir: OutputDir,
}

/// Runs the node until SIGINT or SIGTERM.
pub fn main() -> ExitCode {
    node::run("planner", async |node: &mut Node| {
        let mut server = ParameterServer::new(node)?;
        let mut planner = Planner::start(node, &mut server).await?;
        let [mut mission_timer, mut status_timer, mut marker_timer] =
            [MISSION_PERIOD, STATUS_PERIOD, MARKER_PERIOD].map(Every::new);
        loop {
            planner.take_messages(node);
            server.answer(node, &mut planner);
            planner.finish_job(node);
            planner.jobs.start_requested(node, &mut planner.mission);
            if mission_timer.is_due() {
                planner.follow_mission(node);
            }
            if status_timer.is_due() || planner.report.has_news() {
                planner.publish_status(node);
            }
            if marker_timer.is_due() {
                planner.publish_markers(node);
            }
            node.spin().await;
        }
    })
}

impl Planner {
    async fn start(node: &mut Node, server: &mut ParameterServer) -> Result<Self> {
        let mut report = Report::new(node)?;
        let mut jobs = Jobs::new(node)?;
        let mut fields = FieldSource::new(node)?;
        let StartUp {
            started_with,
            mut mission,
            topic_field,
            telemetry,
        } = start_up::wait_for_settings(node, server, &mut jobs, &mut report).await;
        fields.resume(topic_field, &mut mission, &mut report);
        Ok(Self {
            state_file: StateFile::new(&started_with.state_file),
            output_dir: OutputDir::new(&mission, node.now_s()),
            routes: Routes::new(node)?,
            markers: Markers::new(node)?,
            sketch: Sketch::new(node)?,
            mission,
            started_with,
            fields,
            telemetry,
            jobs,
            report,
        })
    }

    fn take_messages(&mut self, node: &mut Node) {
        for (id, observation) in self.telemetry.take(node, &mut self.report) {
            match self.mission.observe(node.now_s(), &id, observation) {
                Ok(()) => self.output_dir.track(&self.mission, id, observation.fix()),
                Err(error) => self.report.refuse_stream(&error),
            }
        }
        self.fields.take(&mut self.mission, &mut self.report);
        if let Some(click) = self.sketch.take_click() {
            match self.sketch.follow(&click, &self.mission, &mut self.report) {
                Ok(Some(field)) => self
                    .fields
                    .replace(field, &mut self.mission, &mut self.report),
                Ok(None) => {}
                Err(error) => self.report.refuse(&error),
            }
            self.publish_markers(node);
        }
    }

    fn finish_job(&mut self, node: &mut Node) {
        let revision = |mission: &Mission| mission.plan().map(|plan| plan.revision);
        let revision_before = revision(&self.mission);
        let Some(finished) = self.jobs.finish(node, &mut self.mission) else {
            return;
        };
        if let Err(error) = &finished.outcome {
            self.report.refuse(error);
        }
        self.fields.follow(&self.mission, &mut self.report);
        if revision(&self.mission) != revision_before {
            self.put_in_force(node, &finished);
        }
        finished.answer(node, &self.mission);
    }

    /// The plan is on disk before anybody hears of it, so a restart cannot go back on it.
    fn put_in_force(&mut self, node: &mut Node, finished: &Finished) {
        self.state_file.save_now(self.state(node));
        if finished.is_restart() {
            self.output_dir.forget_tracks();
        }
        let is_written = !self.mission.settings().output_dir.is_empty();
        for plan in self.mission.plan().into_iter().filter(|_| is_written) {
            plan.file_notes()
                .iter()
                .for_each(|note| node.log.info(note));
        }
        self.routes.publish(node, &self.mission);
        self.publish_markers(node);
        self.publish_status(node);
    }

    fn follow_mission(&mut self, node: &mut Node) {
        self.jobs.start_due(node, &mut self.mission);
        self.routes.publish(node, &self.mission);
        if self.state_file.is_due() {
            self.state_file.save(self.state(node));
        }
        self.report.hear(self.mission.take_notices());
        self.report
            .worry(Concern::StateFile, self.state_file.trouble());
        self.report
            .worry(Concern::OutputDir, self.output_dir.trouble());
    }

    fn publish_markers(&self, node: &Node) {
        self.markers.publish(node, &self.mission, &self.sketch);
    }

    fn publish_status(&mut self, node: &Node) {
        let status = self.mission.status(node.now_s());
        self.output_dir.write(&self.mission, status.phase);
        self.report.hear(self.mission.take_notices());
        self.report.publish(node, &self.mission, &status);
    }

    fn state(&self, node: &Node) -> State {
        State::new(
            &self.started_with,
            &self.mission,
            self.fields.topic_field(),
            node.now_s(),
        )
    }

    /// Everything that can be refused comes before anything is kept.
    fn apply(&mut self, node: &mut Node, changes: &[(String, Value)]) -> Result<()> {
        let before = self.mission.settings().clone();
        let settings = before.with(changes.iter().cloned())?;
        for (key, is_changed) in [
            ("frame_id", settings.frame_id != before.frame_id),
            ("state_file", settings.state_file != before.state_file),
            ("use_sim_time", settings.use_sim_time != before.use_sim_time),
        ] {
            if is_changed {
                refuse!(Settings, "{key} can be set only at start-up");
            }
        }
        let reading = self.fields.read_if_changed(&settings, changes)?;
        let subscriptions = self.telemetry.subscribe_if_changed(node, &settings)?;
        self.mission.set_settings(settings);
        if let Some(reading) = reading
            && let Err(error) = self
                .fields
                .offer(reading, &mut self.mission, &mut self.report)
        {
            self.mission.set_settings(before);
            return Err(error);
        }
        self.telemetry.switch_to(subscriptions);
        Ok(())
    }
}

impl Parameters for Planner {
    fn pairs(&self) -> Pairs {
        self.mission.settings().pairs()
    }

    fn change(&mut self, node: &mut Node, changes: &[(String, Value)]) -> Result<()> {
        self.apply(node, changes)
            .inspect_err(|error| self.report.refuse(error))
    }
}
