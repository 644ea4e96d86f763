//! The loop round a station: it turns orders into commands, and publishes how things stand.

use std::ops::ControlFlow;
use std::thread;
use std::time::Duration;

use super::order::{Action, Answer, Simulation};
use super::relay::{Call, Relay};
use crate::console::refusal::{Outcome, Refusal};
use crate::station::{Activity, Command, Event, FleetLink, Station, UploadRequest};

const PERIOD: Duration = Duration::from_millis(100);

/// What differs between real vehicles and simulated ones.
pub trait Driver: Send + 'static {
    type Link: FleetLink + Send;

    fn now_s(&self) -> f64;

    /// Polls the station for the time that has passed.
    fn advance(&mut self, station: &mut Station<Self::Link>) -> Vec<Event>;

    fn simulate(&mut self, _: &mut Station<Self::Link>, _: &Simulation) -> Outcome<()> {
        Err(Refusal::invalid("only a rehearsal can do that"))
    }

    /// Simulated seconds in a real one.
    fn speed(&self) -> Option<u8> {
        None
    }
}

struct Run<D: Driver> {
    driver: D,
    station: Station<D::Link>,
    relay: Relay,
}

/// Runs the station on a thread of its own, until the operator ends the flight.
pub fn spawn<D: Driver>(driver: D, station: Station<D::Link>, relay: Relay) {
    let mut run = Run {
        driver,
        station,
        relay,
    };
    thread::spawn(move || {
        while run.step().is_continue() {
            thread::sleep(PERIOD);
        }
    });
}

impl<D: Driver> Run<D> {
    fn step(&mut self) -> ControlFlow<()> {
        while let Some(call) = self.relay.next_call(self.station.plan()) {
            self.obey(call)?;
        }
        let events = self.driver.advance(&mut self.station);
        let station = &self.station;
        // A page that has its answer must not then be shown an earlier state.
        (self.relay).publish(station.status(), station.plan(), station.explored());
        self.relay.publish_speed(self.driver.speed());
        events.iter().for_each(|event| self.relay.hear(event));
        ControlFlow::Continue(())
    }

    fn obey(&mut self, call: Call) -> ControlFlow<()> {
        let request = UploadRequest {
            min_revision: call.order.revision,
            ..UploadRequest::default()
        };
        let command = match call.order.action.clone() {
            Action::Upload { uav: Some(uav) } => Command::Upload { uav, request },
            Action::Upload { uav: None } => Command::UploadFleet(request),
            Action::Preview(change) => Command::Replan(change.to_request(true)),
            Action::Replan(change) if self.is_anyone_on_mission() => Command::ReplanInFlight {
                request: change.to_request(false),
                skip_fence: false,
            },
            Action::Replan(change) => Command::Replan(change.to_request(false)),
            Action::Simulate(simulation) => {
                let outcome = self.driver.simulate(&mut self.station, &simulation);
                self.relay.answer(call, outcome.map(|()| Answer::default()));
                return ControlFlow::Continue(());
            }
            Action::End => return self.end(call),
        };
        let ticket = self.station.send(self.driver.now_s(), command);
        self.relay.answer_later(call, ticket);
        ControlFlow::Continue(())
    }

    /// Ending in the middle of a handover would leave real vehicles hovering.
    fn end(&mut self, call: Call) -> ControlFlow<()> {
        let is_busy = self.relay.is_awaiting_reply() || self.station.status().handover.is_some();
        if is_busy && self.driver.speed().is_none() {
            let refusal = Refusal::conflict("an upload or a replan is under way: wait for it");
            self.relay.answer(call, Err(refusal));
            return ControlFlow::Continue(());
        }
        self.relay.end();
        self.relay
            .answer(call, Ok(Answer::saying("the flight has ended")));
        ControlFlow::Break(())
    }

    fn is_anyone_on_mission(&self) -> bool {
        let mut vehicles = self.station.status().vehicles.iter();
        vehicles.any(|it| matches!(it.activity, Some(Activity::Flying | Activity::Holding)))
    }
}
