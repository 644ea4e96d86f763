//! The node `fleet_sim`: UAVs that fly the published sorties, and the clock they fly by.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use r2r::QosProfile;
use r2r::field_coverage::srv::Fail;
use r2r::rosgraph_msgs::msg::Clock;
use r2r::std_msgs::msg::Header;
use serde_json::Value;

use super::node::{self, Node};
use super::parameters::{self, Pairs, ParameterServer, Parameters};
use super::{convert, msg, qos};
use crate::config::{Key, Rule, key};
use crate::error::refuse;
use crate::sim::{Fault, Fleet};
use crate::station::{Every, FleetLink, LinkEvent};
use crate::{Result, Settings};

const TIME_SCALE: &str = "time_scale";
const SMALLEST_TIME_SCALE: f64 = 0.1;
const LARGEST_TIME_SCALE: f64 = 200.0;
const OWN_KEYS: &[Key] = &[key(
    TIME_SCALE,
    "Pace",
    "",
    Rule::Number(SMALLEST_TIME_SCALE, LARGEST_TIME_SCALE),
    "Simulated seconds per second.",
)];

/// The planner's settings, so that one file serves both nodes, and the pace.
struct Setup {
    settings: Settings,
    time_scale: f64,
}

/// Runs the node until SIGINT or SIGTERM.
pub fn main() -> ExitCode {
    node::run("fleet_sim", async |node: &mut Node| {
        let mut setup = Setup::new(parameters::given(node))?;
        let mut fleet = Fleet::new(&setup.settings)?;
        let mut sorties = Vec::new();
        for id in fleet.uav_ids() {
            let inbox = node.subscribe::<msg::Sortie>(&format!("{id}/sortie"), qos::latched())?;
            sorties.push((id, inbox));
        }
        let mut server = ParameterServer::new(node)?;
        let mut failures = node.serve::<Fail::Service>("~/fail")?;
        let clock = node.advertise("/clock", QosProfile::default())?;
        let states = node.advertise("fleet_state", QosProfile::default())?;
        let mut time = Duration::ZERO;
        let mut timer = Every::new(Duration::ZERO);
        loop {
            node.spin_within(timer.next.saturating_duration_since(Instant::now()))
                .await;
            server.answer(node, &mut setup);
            if let Some(call) = failures.take() {
                let outcome = fail(&mut fleet, &call.message);
                let success = outcome.is_ok();
                let message = outcome.map_or_else(convert::text, convert::text);
                node.log.info(&message);
                node.reply(call, Fail::Response { success, message });
            }
            for (id, inbox) in &mut sorties {
                if let Some(sortie) = inbox.take() {
                    fleet.uav(id)?.fly(&convert::assignment(id, &sortie));
                }
            }
            // A busy machine slows the simulation down; the steps stay as they are.
            if timer.is_due() {
                let step = setup.step();
                timer.period = step.div_f64(setup.time_scale);
                time += step;
                let stamp = r2r::Clock::to_builtin_time(&time);
                let tick = Clock {
                    clock: stamp.clone(),
                };
                node.publish(&clock, &tick);
                let events = fleet.poll(time.as_secs_f64()).into_iter();
                let observed = events.filter_map(|event| match event {
                    LinkEvent::Observed(id, observation) => Some((id, observation)),
                    LinkEvent::Message(_) => None,
                });
                let frame_id = String::new();
                node.publish(
                    &states,
                    &convert::fleet_state(Header { stamp, frame_id }, observed),
                );
            }
        }
    })
}

fn fail(fleet: &mut Fleet, request: &Fail::Request) -> Result<String> {
    let Fail::Request { uav_id, mode } = request;
    let uav = fleet.uav(uav_id)?;
    match mode.as_str() {
        "unavailable" => uav.fail(Fault::Unavailable),
        "silent" => uav.fail(Fault::Silent),
        "repaired" => uav.repair(),
        _ => refuse!(
            Settings,
            "mode is {mode:?}; it must be unavailable, silent or repaired"
        ),
    }
    Ok(format!("{uav_id} is {mode}"))
}

impl Setup {
    fn new(given: Pairs) -> Result<Self> {
        let (own, shared): (Pairs, Pairs) =
            given.into_iter().partition(|(key, _)| key == TIME_SCALE);
        Ok(Self {
            settings: Settings::default().with(shared)?,
            time_scale: own
                .first()
                .map_or(Ok(1.0), |(_, value)| time_scale(value))?,
        })
    }

    /// Reports come at 10 Hz of simulated time, and at a quick pace as seldom as 1 Hz.
    fn step(&self) -> Duration {
        Duration::from_secs_f64((self.time_scale / 50.0).clamp(0.1, 1.0))
    }
}

impl Parameters for Setup {
    fn pairs(&self) -> Pairs {
        let mut pairs = self.settings.pairs();
        pairs.push((TIME_SCALE.into(), self.time_scale.into()));
        pairs
    }

    fn change(&mut self, _: &mut Node, changes: &[(String, Value)]) -> Result<()> {
        match changes {
            [(key, value)] if key == TIME_SCALE => self.time_scale = time_scale(value)?,
            _ => refuse!(
                Settings,
                "only {TIME_SCALE} can be set while fleet_sim runs"
            ),
        }
        Ok(())
    }

    fn key(&self, name: &str) -> Option<&'static Key> {
        Key::among(OWN_KEYS, name).or_else(|| Key::named(name))
    }

    fn is_read_only(&self, name: &str) -> bool {
        name != TIME_SCALE
    }
}

fn time_scale(value: &Value) -> Result<f64> {
    match value.as_f64() {
        Some(scale) if (SMALLEST_TIME_SCALE..=LARGEST_TIME_SCALE).contains(&scale) => Ok(scale),
        _ => refuse!(
            Settings,
            "{TIME_SCALE} is {value}; it must be a number from {SMALLEST_TIME_SCALE} to {LARGEST_TIME_SCALE}"
        ),
    }
}
