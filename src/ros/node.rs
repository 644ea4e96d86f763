//! What every node does alike: start, spin, tell the time, and stop on a signal.
//!
//! A node is one loop: [`Node::spin`], then [`Inbox::take`] from each of its inboxes. r2r takes at
//! most one message per inbox in a spin, so its short queues never overflow.

use std::collections::HashMap;
use std::panic;
use std::pin::Pin;
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use futures::{FutureExt, Stream, StreamExt};
use r2r::std_msgs::msg::Header;
use r2r::{
    Client, Clock, ParameterValue, Publisher, PublisherUntyped, QosProfile, ServiceRequest,
    WrappedServiceTypeSupport, WrappedTypesupport, rosgraph_msgs,
};
use serde_json::Value;
use tokio::signal::unix::{SignalKind, signal};

use super::log::Log;
use super::{convert, qos};
use crate::station::Ticket;
use crate::{Error, ErrorKind, Result};

/// How long a spin waits for a message, and so how late another thread's news may be noticed.
const LONGEST_SPIN: Duration = Duration::from_millis(10);
/// A stamp further than this from simulated time is from some other clock.
const LARGEST_LAG: Duration = Duration::from_secs(300);

pub struct Node {
    pub ros: r2r::Node,
    pub log: Log,
    simulated: Option<SimulatedClock>,
}

/// r2r has one too, but loses it whenever its build script runs again on cached bindings.
struct SimulatedClock {
    ticks: Inbox<rosgraph_msgs::msg::Clock>,
    latest_tick: Duration,
    now: Duration,
}

/// The messages of a subscription, or the requests of a service. Dropping it ends that.
pub struct Inbox<T>(Pin<Box<dyn Stream<Item = T>>>);

pub type Requests<S> = Inbox<ServiceRequest<S>>;

/// A service that a station answers, and the calls that wait for it.
pub struct Server<S: WrappedServiceTypeSupport> {
    pub requests: Requests<S>,
    open: HashMap<Ticket, ServiceRequest<S>>,
}

/// Runs `body` as the node `name`. SIGINT and SIGTERM drop it and exit with 0.
pub fn run(name: &str, body: impl AsyncFnOnce(&mut Node) -> Result<()>) -> ExitCode {
    let until_signal = async {
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        let mut node = Node::new(name).map_err(std::io::Error::other)?;
        let outcome = tokio::select! {
            outcome = body(&mut node) => outcome,
            _ = interrupt.recv() => Ok(()),
            _ = terminate.recv() => Ok(()),
        };
        Ok(outcome.map_err(|error| node.log.error(error)))
    };
    let outcome = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .and_then(|runtime| {
            let outcome = runtime.block_on(until_signal);
            runtime.shutdown_background();
            outcome
        });
    match outcome.map_err(|error| eprintln!("{name}: {error}")) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

impl Node {
    fn new(name: &str) -> Result<Self> {
        let mut ros = r2r::Node::create(context()?, name, "").map_err(about("the node"))?;
        let log = Log::new(&mut ros).map_err(about("/rosout"))?;
        let use_sim_time = ros.get_parameter("use_sim_time").unwrap_or(false);
        let mut node = Self {
            ros,
            log,
            simulated: None,
        };
        node.use_sim_time(use_sim_time).map(|()| node)
    }

    pub fn use_sim_time(&mut self, is_on: bool) -> Result<()> {
        if !is_on {
            self.simulated = None;
        } else if self.simulated.is_none() {
            self.simulated = Some(SimulatedClock {
                ticks: self.subscribe("/clock", qos::telemetry().keep_last(1))?,
                latest_tick: Duration::ZERO,
                now: Duration::ZERO,
            });
        }
        Ok(())
    }

    /// The parameters of the command line and of its parameter files.
    pub fn start_up_parameters(&self) -> Vec<(String, ParameterValue)> {
        let Ok(parameters) = self.ros.params.lock() else {
            return Vec::new();
        };
        parameters
            .iter()
            .map(|(name, parameter)| (name.clone(), parameter.value.clone()))
            .collect()
    }

    /// Waits briefly for messages, then lets tokio's tasks and the signals have their turn.
    pub async fn spin(&mut self) {
        self.spin_within(LONGEST_SPIN).await;
    }

    pub async fn spin_within(&mut self, longest: Duration) {
        self.ros.spin_once(longest.min(LONGEST_SPIN));
        if let Some(clock) = &mut self.simulated {
            if let Some(tick) = clock.ticks.take() {
                clock.latest_tick = convert::duration(&tick.clock);
            }
            clock.now = clock.latest_tick;
        }
        tokio::task::yield_now().await;
    }

    /// ROS time. With `use_sim_time` it is zero until `/clock` is first heard.
    pub fn now(&self) -> Duration {
        match &self.simulated {
            Some(clock) => clock.now,
            None => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }

    /// Makes a message's stamp the simulated time until the next spin. A simulation may run so
    /// fast that a short queue of positions would otherwise look like a gap and then a jump.
    pub fn work_at(&mut self, stamp: Duration) {
        if let Some(clock) = &mut self.simulated
            && !stamp.is_zero()
            && stamp.abs_diff(clock.latest_tick) < LARGEST_LAG
        {
            clock.now = stamp;
        }
    }

    pub fn now_s(&self) -> f64 {
        self.now().as_secs_f64()
    }

    pub fn header(&self, frame_id: &str) -> Header {
        Header {
            stamp: Clock::to_builtin_time(&self.now()),
            frame_id: frame_id.into(),
        }
    }

    pub fn subscribe<T>(&mut self, topic: &str, qos: QosProfile) -> Result<Inbox<T>>
    where
        T: WrappedTypesupport + 'static,
    {
        let messages = self.ros.subscribe(topic, qos).map_err(about(topic))?;
        Ok(Inbox(Box::pin(messages)))
    }

    pub fn advertise<T>(&mut self, topic: &str, qos: QosProfile) -> Result<Publisher<T>>
    where
        T: WrappedTypesupport,
    {
        self.ros.create_publisher(topic, qos).map_err(about(topic))
    }

    /// For a type that this build may lack. Its messages come as JSON.
    pub fn subscribe_untyped(
        &mut self,
        topic: &str,
        kind: &str,
        qos: QosProfile,
    ) -> Result<Inbox<r2r::Result<Value>>> {
        let messages = self.ros.subscribe_untyped(topic, kind, qos);
        Ok(Inbox(Box::pin(messages.map_err(about(topic))?)))
    }

    pub fn advertise_untyped(
        &mut self,
        topic: &str,
        kind: &str,
        qos: QosProfile,
    ) -> Result<PublisherUntyped> {
        let publisher = self.ros.create_publisher_untyped(topic, kind, qos);
        publisher.map_err(about(topic))
    }

    /// The quality of service of each publisher on a topic. The name is absolute, and is not remapped.
    pub fn offers_on(&self, topic: &str) -> Vec<QosProfile> {
        let publishers = self.ros.get_publishers_info_by_topic(topic, false);
        let publishers = publishers.into_iter().flatten();
        publishers.map(|it| it.qos_profile).collect()
    }

    pub fn serve<S>(&mut self, name: &str) -> Result<Requests<S>>
    where
        S: WrappedServiceTypeSupport + 'static,
    {
        let requests = self.ros.create_service(name, qos::service());
        Ok(Inbox(Box::pin(requests.map_err(about(name))?)))
    }

    pub fn client<S>(&mut self, name: &str) -> Result<Client<S>>
    where
        S: WrappedServiceTypeSupport + 'static,
    {
        self.ros
            .create_client(name, qos::service())
            .map_err(about(name))
    }

    /// A message that cannot be sent is logged; it never stops the node.
    pub fn publish<T: WrappedTypesupport + 'static>(&self, publisher: &Publisher<T>, message: &T) {
        if let Err(error) = publisher.publish(message) {
            self.log.warn(format!("a message was not sent: {error}"));
        }
    }

    /// Likewise for a reply, whose client may have gone.
    pub fn reply<S>(&self, request: ServiceRequest<S>, response: S::Response)
    where
        S: WrappedServiceTypeSupport + 'static,
    {
        if let Err(error) = request.respond(response) {
            self.log.warn(format!("a reply was not sent: {error}"));
        }
    }
}

impl<T> Inbox<T> {
    /// The oldest that has arrived, without waiting.
    pub fn take(&mut self) -> Option<T> {
        self.0.next().now_or_never().flatten()
    }
}

impl<S: WrappedServiceTypeSupport + 'static> Server<S> {
    pub fn new(node: &mut Node, name: &str) -> Result<Self> {
        Ok(Self {
            requests: node.serve(name)?,
            open: HashMap::new(),
        })
    }

    /// Passes a new call to `start`, and keeps it until the reply with that ticket.
    pub fn take(&mut self, start: impl FnOnce(&S::Request) -> Ticket) {
        if let Some(call) = self.requests.take() {
            self.open.insert(start(&call.message), call);
        }
    }

    pub fn reply(&mut self, node: &Node, ticket: Ticket, response: S::Response) {
        if let Some(call) = self.open.remove(&ticket) {
            node.reply(call, response);
        }
    }
}

/// r2r panics on arguments that rcl refuses, such as a parameter file that is not there.
fn context() -> Result<r2r::Context> {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let context = panic::catch_unwind(r2r::Context::create);
    panic::set_hook(usual_hook);
    match context {
        Ok(context) => context.map_err(about("the context")),
        Err(payload) => {
            let cause = payload.downcast_ref::<String>().map_or("", String::as_str);
            Err(ErrorKind::Settings.because(format!("ROS 2 refuses the arguments: {cause}")))
        }
    }
}

fn about(what: &str) -> impl FnOnce(r2r::Error) -> Error {
    move |error| ErrorKind::Settings.because(format!("ROS 2 cannot set up {what}: {error}"))
}
