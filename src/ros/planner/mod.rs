//! The node `planner`: messages go into a station's [`Runner`], and its events are published.

#[cfg(feature = "console")]
mod console;
mod diagnostics;
mod drawing;
mod field_source;
mod listener;
mod markers;
mod replan;
mod report;
mod requests;
mod routes;
mod sketch;
mod start_up;
mod telemetry;

use std::process::ExitCode;
use std::time::Duration;

use serde_json::Value;

use self::field_source::FieldSource;
use self::markers::Markers;
use self::report::Report;
use self::requests::PlanRequests;
use self::routes::Routes;
use self::sketch::Sketch;
use self::telemetry::Telemetry;
use super::node::{self, Node};
use super::parameters::{Pairs, ParameterServer, Parameters};
use crate::Result;
use crate::station::runner::Runner;
use crate::station::{Event, Every, Reply};

const MISSION_PERIOD: Duration = Duration::from_millis(100);
const STATUS_PERIOD: Duration = Duration::from_millis(500);
const MARKER_PERIOD: Duration = Duration::from_secs(1);

struct Planner {
    runner: Runner,
    /// When it last took in messages.
    heard_s: f64,
    fields: FieldSource,
    sketch: Sketch,
    telemetry: Telemetry,
    requests: PlanRequests,
    routes: Routes,
    markers: Markers,
    report: Report,
    #[cfg(feature = "console")]
    console: Option<crate::console::Relay>,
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
            planner.runner.advance(node.now_s());
            if mission_timer.is_due() {
                planner.runner.follow(node.now_s());
                planner.routes.follow(node, planner.runner.mission());
            }
            planner.pass_on_events(node);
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
        let mut requests = PlanRequests::new(node)?;
        let fields = FieldSource::new(node)?;
        let (runner, telemetry) =
            start_up::wait_for_settings(node, server, &mut requests, &mut report).await;
        let settings = runner.mission().settings();
        // A mission is not given up for want of its console.
        #[cfg(feature = "console")]
        let console = console::start(settings).unwrap_or_else(|error| {
            node.log.error(error);
            None
        });
        if cfg!(not(feature = "console")) && settings.console.port.is_some() {
            node.log.error(
                "this build has no console: install Node.js 20.19 or later, and build again",
            );
        }
        Ok(Self {
            #[cfg(feature = "console")]
            console,
            routes: Routes::new(node)?,
            markers: Markers::new(node)?,
            sketch: Sketch::new(node)?,
            runner,
            heard_s: node.now_s(),
            fields,
            telemetry,
            requests,
            report,
        })
    }

    fn take_messages(&mut self, node: &mut Node) {
        self.heard_s = node.now_s();
        let runner = &mut self.runner;
        for (id, observation) in self.telemetry.take(node, &mut runner.journal) {
            runner.observe(node.now_s(), id, observation);
        }
        self.fields.take(node, runner);
        self.requests.take(node, runner);
        #[cfg(feature = "console")]
        if let Some(console) = &mut self.console {
            console.pass_orders_to(runner, node.now_s());
        }
        if let Some(click) = self.sketch.take_click() {
            match self.sketch.follow(&click, runner) {
                Ok(Some(field)) => self.fields.replace(field, runner),
                Ok(None) => {}
                Err(error) => runner.journal.refuse(&error),
            }
            self.publish_markers(node);
        }
    }

    fn pass_on_events(&mut self, node: &mut Node) {
        for event in self.runner.journal.take() {
            #[cfg(feature = "console")]
            if let Some(console) = &mut self.console {
                console.hear(&event);
            }
            let mission = self.runner.mission();
            match event {
                Event::Assigned(assignment) => self.routes.publish(node, mission, assignment),
                Event::PlanInForce(plan) => {
                    if !mission.settings().output_dir.is_empty() {
                        plan.file_notes()
                            .iter()
                            .for_each(|note| node.log.info(note));
                    }
                    self.publish_markers(node);
                    self.publish_status(node);
                }
                Event::Reply(
                    ticket,
                    Reply::Replan {
                        outcome,
                        planning_time_s,
                    },
                ) => {
                    let response = replan::response(node, mission, &outcome, planning_time_s);
                    self.requests.reply(node, ticket, response);
                }
                news => self.report.hear(node, news),
            }
        }
    }

    fn publish_markers(&self, node: &Node) {
        self.markers
            .publish(node, self.runner.mission(), &self.sketch);
    }

    fn publish_status(&mut self, node: &mut Node) {
        let status = self.runner.review(node.now_s());
        self.pass_on_events(node);
        let mission = self.runner.mission();
        self.report.publish(node, mission, &status);
        #[cfg(feature = "console")]
        if let Some(console) = &self.console {
            console.publish(&status, mission.plan(), mission.explored());
        }
    }
}

/// A node that is told to stop keeps the progress of its last second too.
impl Drop for Planner {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.runner.save(self.heard_s);
        }
    }
}

impl Parameters for Planner {
    fn pairs(&self) -> Pairs {
        self.runner.mission().settings().pairs()
    }

    fn change(&mut self, node: &mut Node, changes: &[(String, Value)]) -> Result<()> {
        let subscribe = |settings: &_| self.telemetry.subscribe_if_changed(node, settings);
        let subscriptions = self.runner.configure(changes, subscribe)?;
        self.telemetry.switch_to(subscriptions);
        Ok(())
    }

    fn is_read_only(&self, name: &str) -> bool {
        ["frame_id", "state_file", "use_sim_time"].contains(&name) || name.starts_with("console.")
    }
}
