//! Takes requests, runs their calls beside the node's loop, and keeps them out of each other's way.

use std::cell::RefCell;
use std::time::Duration;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use r2r::field_coverage::srv::{Replan, ReplanInFlight, Upload, UploadFleet};
use r2r::{Client, ServiceRequest, WrappedServiceTypeSupport};

use super::fleet::{Fleet, Replies};
use super::{in_flight, messages, upload};
use crate::Result;
use crate::mavlink::Cause;
use crate::ros::node::{Every, Node, Requests};

const BUSY: &str = "another call to the fleet, or an upload, is under way";
const NOT_ALLOWED: &str = "the bridge's parameter allow_mode_changes is false";
/// Between attempts to bring a new plan to vehicles that fly an old one.
const FOLLOW_PERIOD: Duration = Duration::from_secs(5);

/// It ends in what is left to do with the node: the reply.
type Call<'a> = LocalBoxFuture<'a, Box<dyn FnOnce(&Node)>>;

pub struct Services<'a> {
    fleet: &'a RefCell<Fleet>,
    planner: &'a Client<Replan::Service>,
    allow_mode_changes: bool,
    upload_requests: Requests<Upload::Service>,
    fleet_requests: Requests<UploadFleet::Service>,
    replan_requests: Requests<ReplanInFlight::Service>,
    uploads: Vec<Call<'a>>,
    /// A call to the whole fleet runs alone.
    fleet_call: Option<Call<'a>>,
    follow_timer: Every,
}

impl<'a> Services<'a> {
    pub fn new(
        node: &mut Node,
        fleet: &'a RefCell<Fleet>,
        planner: &'a Client<Replan::Service>,
        allow_mode_changes: bool,
    ) -> Result<Self> {
        Ok(Self {
            fleet,
            planner,
            allow_mode_changes,
            upload_requests: node.serve("upload")?,
            fleet_requests: node.serve("upload_fleet")?,
            replan_requests: node.serve("replan_in_flight")?,
            uploads: Vec::new(),
            fleet_call: None,
            follow_timer: Every::new(FOLLOW_PERIOD),
        })
    }

    pub fn serve(&mut self, node: &Node) {
        if let Some(request) = self.upload_requests.take() {
            self.upload(node, request);
        }
        if let Some(request) = self.fleet_requests.take() {
            self.upload_fleet(node, request);
        }
        if let Some(request) = self.replan_requests.take() {
            self.replan_in_flight(node, request);
        }
        self.follow_planner(node);
        let has_ended = |call: &mut Call| call.now_or_never().map(|reply| reply(node)).is_some();
        self.uploads.retain_mut(|call| !has_ended(call));
        self.fleet_call.take_if(has_ended);
    }

    fn is_busy(&self) -> bool {
        self.fleet_call.is_some() || !self.uploads.is_empty()
    }

    fn upload(&mut self, node: &Node, request: ServiceRequest<Upload::Service>) {
        let (fleet, wish) = (self.fleet, request.message.clone());
        if self.fleet_call.is_some() {
            let failure = Cause::Busy.because("a call to the whole fleet is under way");
            return node.reply(request, messages::failure(&wish.uav_id, failure));
        }
        let response = async move { upload::to_one(fleet, &wish).await };
        self.uploads.push(answering(request, response));
    }

    fn upload_fleet(&mut self, node: &Node, request: ServiceRequest<UploadFleet::Service>) {
        let (fleet, wish) = (self.fleet, request.message.clone());
        if self.is_busy() {
            let refusal = UploadFleet::Response {
                message: BUSY.into(),
                uavs: fleet.borrow().missions(&Replies::new()),
                ..Default::default()
            };
            return node.reply(request, refusal);
        }
        let response = async move { upload::to_fleet(fleet, &wish).await };
        self.fleet_call = Some(answering(request, response));
    }

    fn replan_in_flight(&mut self, node: &Node, request: ServiceRequest<ReplanInFlight::Service>) {
        if !self.allow_mode_changes || self.is_busy() {
            let why = if self.allow_mode_changes {
                BUSY
            } else {
                NOT_ALLOWED
            };
            return node.reply(request, in_flight::refusal(&self.fleet.borrow(), why));
        }
        let response = self.logged_replan(request.message.clone());
        self.fleet_call = Some(answering(request, response));
    }

    /// A plan that was made while the vehicles flew on is made again from where they stop.
    fn follow_planner(&mut self, node: &Node) {
        let is_wanted = self.allow_mode_changes && self.fleet.borrow().is_anyone_overtaken();
        if is_wanted && !self.is_busy() && self.follow_timer.is_due() {
            node.log
                .info("the planner has a new plan: holding the fleet to upload it");
            let response = self.logged_replan(ReplanInFlight::Request::default());
            self.fleet_call = Some(response.map(|_| Box::new(|_: &Node| ()) as _).boxed_local());
        }
    }

    fn logged_replan(
        &self,
        wish: ReplanInFlight::Request,
    ) -> impl Future<Output = ReplanInFlight::Response> + use<'a> {
        let (fleet, planner) = (self.fleet, self.planner);
        async move {
            let response = in_flight::replan(fleet, planner, &wish).await;
            let log = &fleet.borrow().log;
            if response.success {
                log.info(&response.message);
            } else {
                log.error(&response.message);
            }
            response
        }
    }
}

fn answering<'a, S: WrappedServiceTypeSupport + 'static>(
    request: ServiceRequest<S>,
    response: impl Future<Output = S::Response> + 'a,
) -> Call<'a> {
    let reply = |response| Box::new(|node: &Node| node.reply(request, response)) as _;
    response.map(reply).boxed_local()
}
