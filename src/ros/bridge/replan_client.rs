//! The planner's service `replan`, as a handover's [`Planner`].

use std::rc::Rc;
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use futures::FutureExt;
use futures::future::{self, LocalBoxFuture};
use r2r::Client;
use r2r::field_coverage::srv::Replan;
use tokio::time::{sleep, timeout};

use crate::ros::node::Node;
use crate::station::Request;
use crate::station::dispatch::{Planned, Planner};

const DISCOVERY_WAIT: Duration = Duration::from_secs(5);
const PLANNING_WAIT: Duration = Duration::from_secs(120);
/// For the planner to hear where the vehicles have stopped.
const TELEMETRY_LAG: Duration = Duration::from_millis(500);

pub struct ReplanClient {
    client: Rc<Client<Replan::Service>>,
    call: LocalBoxFuture<'static, Option<Replan::Response>>,
}

impl ReplanClient {
    pub fn new(node: &mut Node) -> crate::Result<Self> {
        Ok(Self {
            client: Rc::new(node.client("replan")?),
            call: future::pending().boxed_local(),
        })
    }
}

impl Planner for ReplanClient {
    fn ask(&mut self, request: Request) {
        let request = Replan::Request {
            lost: request.lost,
            returned: request.returned,
            discard: request.discard,
            preview: request.preview,
            restart: request.restart,
        };
        let client = Rc::clone(&self.client);
        let call = async move {
            if !request.preview {
                sleep(TELEMETRY_LAG).await;
            }
            let found = r2r::Node::is_available(&*client).ok()?;
            timeout(DISCOVERY_WAIT, found).await.ok()?.ok()?;
            let reply = client.request(&request).ok()?;
            timeout(PLANNING_WAIT, reply).await.ok()?.ok()
        };
        self.call = call.fuse().boxed_local();
    }

    fn answer(&mut self) -> Poll<Result<Planned, String>> {
        // The node's loop asks again at each spin, so nothing needs to be woken.
        let mut context = Context::from_waker(Waker::noop());
        Poll::Ready(match ready!(self.call.poll_unpin(&mut context)) {
            Some(reply) if reply.success => Ok(Planned {
                revision: reply.revision,
                summary: reply.message,
                working: reply.sorties.into_iter().map(|it| it.uav_id).collect(),
            }),
            Some(reply) => Err(format!("the planner refuses: {}", reply.message)),
            None => Err("the planner's service replan does not answer".into()),
        })
    }
}
