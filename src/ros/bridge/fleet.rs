//! Each vehicle's latest sortie, the one that it is known to hold, and who holds it in the air.

use std::collections::BTreeMap;
use std::time::Duration;

use r2r::field_coverage::srv::Upload;

use super::messages::{activity_names, name_of, takeoff_delay_s};
use crate::Result;
use crate::geometry::Frame;
use crate::mavlink::{Activity, Bridge, Failure, Task};
use crate::ros::log::Log;
use crate::ros::node::{Inbox, Node};
use crate::ros::{convert, msg, qos};
use crate::supervisor::AT_HOME_M;

/// A vehicle this low at its home is taking off or landing.
const LOW_M: f64 = 3.0;

pub struct Fleet {
    pub bridge: Bridge,
    pub uavs: BTreeMap<String, Uav>,
    pub log: Log,
    /// ROS time at the last spin.
    pub now: Duration,
}

pub struct Uav {
    inbox: Inbox<msg::Sortie>,
    pub latest: Option<msg::Sortie>,
    /// What the last upload left on the vehicle, if that is known.
    pub uploaded: Option<msg::Sortie>,
    /// Its count of mode changes once the bridge has held it. A further one is its pilot's.
    pub held_at: Option<u32>,
    /// The same count when a new plan replaced the mission that it was flying.
    overtaken_at: Option<u32>,
}

/// The reply to each UAV's upload, within a call to the whole fleet.
pub type Replies = BTreeMap<String, Upload::Response>;

impl Fleet {
    pub fn new(bridge: Bridge, node: &Node) -> Self {
        Self {
            bridge,
            uavs: BTreeMap::new(),
            log: node.log.clone(),
            now: node.now(),
        }
    }

    pub fn take_sorties(&mut self, node: &mut Node) -> Result<()> {
        self.now = node.now();
        for id in self.bridge.uav_ids() {
            if !self.uavs.contains_key(id) {
                let uav = Uav {
                    inbox: node.subscribe(&format!("{id}/sortie"), qos::latched())?,
                    latest: None,
                    uploaded: None,
                    held_at: None,
                    overtaken_at: None,
                };
                self.uavs.insert(id.clone(), uav);
            }
        }
        let mut has_news = Vec::new();
        for (id, uav) in &mut self.uavs {
            has_news.extend(uav.take(&self.log, id).then(|| id.clone()));
        }
        has_news.iter().for_each(|id| self.note_if_overtaken(id));
        Ok(())
    }

    pub fn activity(&self, id: &str) -> Option<Activity> {
        self.bridge.sight(id).map(|sight| sight.activity)
    }

    pub fn ids_where(&self, is_wanted: impl Fn(&str, &Uav) -> bool) -> Vec<String> {
        let wanted = self.uavs.iter().filter(|(id, uav)| is_wanted(id, uav));
        wanted.map(|(id, _)| id.clone()).collect()
    }

    /// Whether the bridge has held it, and nobody has changed its mode since.
    pub fn is_held(&self, id: &str) -> bool {
        let held_at = self.uavs.get(id).and_then(|uav| uav.held_at);
        (self.bridge.sight(id)).is_some_and(|sight| {
            sight.activity == Activity::Holding && Some(sight.mode_changes) == held_at
        })
    }

    /// Over a hill or a crop it is as low elsewhere.
    pub fn is_low_at_home(&self, id: &str) -> bool {
        let home = self
            .uavs
            .get(id)
            .and_then(Uav::sortie)
            .map(|sortie| convert::position(&sortie.home));
        self.bridge.sight(id).is_some_and(|sight| {
            let away_m = home
                .zip(sight.position)
                .map(|(home, at)| Frame::new(home).distance_m(at));
            sight.altitude_m.is_some_and(|it| it.abs() < LOW_M)
                && away_m.is_none_or(|it| it < AT_HOME_M)
        })
    }

    pub fn hold(&self, id: &str) -> std::result::Result<Task<()>, Failure> {
        let sortie = self.uavs.get(id).and_then(Uav::sortie);
        self.bridge
            .hold(id, sortie.and_then(|sortie| convert::pump(&sortie.pump)))
    }

    pub fn note_if_overtaken(&mut self, id: &str) {
        let flying = (self.bridge.sight(id)).filter(|sight| sight.activity == Activity::Flying);
        if let Some(uav) = self.uavs.get_mut(id) {
            uav.overtaken_at = flying.map(|sight| sight.mode_changes);
        }
    }

    /// Whether a vehicle flies on with an earlier plan, its pilot having done nothing since the new one came.
    pub fn is_anyone_overtaken(&self) -> bool {
        self.uavs.iter().any(|(id, uav)| {
            let is_untouched = |at| {
                self.bridge
                    .sight(id)
                    .is_some_and(|it| it.mode_changes == at)
            };
            uav.is_outdated() && uav.overtaken_at.is_some_and(is_untouched)
        })
    }

    /// Whether the sorties that have come are all of one plan, and each vehicle that has one holds it.
    pub fn holds_one_plan(&self) -> Option<u32> {
        let mut latest = self.uavs.values().filter_map(|uav| uav.latest.as_ref());
        let revision = latest.next()?.revision;
        let are_all_held = (self.uavs.values()).all(|uav| !uav.has_work() || uav.holds_latest());
        (are_all_held && latest.all(|sortie| sortie.revision == revision)).then_some(revision)
    }

    /// What each vehicle holds and does.
    pub fn missions(&self, replies: &Replies) -> Vec<msg::UavMission> {
        let mission = |(id, uav): (&String, &Uav)| {
            let (activity, does) = activity_names(self.activity(id));
            let holds = match &uav.uploaded {
                Some(sortie) if uav.holds_latest() => name_of(sortie),
                Some(sortie) => format!("{}, which is out of date", name_of(sortie)),
                None => "no mission that the bridge knows".into(),
            };
            let idle = if uav.has_work() {
                ""
            } else {
                "; the plan gives it nothing to fly"
            };
            let message = match replies.get(id) {
                Some(reply) => format!("{}; it {does}", reply.message),
                None => format!("{id} {does}, and holds {holds}{idle}"),
            };
            let to_fly = uav.latest.as_ref().filter(|_| uav.holds_latest());
            msg::UavMission {
                id: id.clone(),
                activity: activity.into(),
                revision: uav.uploaded.as_ref().map_or(0, |sortie| sortie.revision),
                number: uav.uploaded.as_ref().map_or(0, |sortie| sortie.number),
                takeoff_delay_s: to_fly.map_or(0.0, |sortie| takeoff_delay_s(self.now, sortie)),
                error_code: replies.get(id).map_or(0, |reply| reply.error_code),
                message: convert::text(message),
            }
        };
        self.uavs.iter().map(mission).collect()
    }
}

impl Uav {
    pub fn has_work(&self) -> bool {
        (self.latest.as_ref()).is_some_and(|sortie| !sortie.waypoints.is_empty())
    }

    pub fn holds_latest(&self) -> bool {
        (self.uploaded.as_ref()).is_some_and(|sortie| self.is_latest(sortie))
    }

    /// The one that it is most likely to be flying.
    fn sortie(&self) -> Option<&msg::Sortie> {
        self.uploaded.as_ref().or(self.latest.as_ref())
    }

    /// Whether it holds a mission of another plan than the latest.
    fn is_outdated(&self) -> bool {
        let both = self.uploaded.as_ref().zip(self.latest.as_ref());
        both.is_some_and(|(uploaded, latest)| uploaded.revision != latest.revision)
    }

    /// The waypoints count too, since a restarted planner numbers its revisions from 1 again.
    fn is_latest(&self, sortie: &msg::Sortie) -> bool {
        self.latest.as_ref().is_some_and(|latest| {
            (latest.revision, latest.number) == (sortie.revision, sortie.number)
                && latest.waypoints == sortie.waypoints
        })
    }

    /// True if another sortie than the last has come.
    fn take(&mut self, log: &Log, id: &str) -> bool {
        let Some(sortie) = self.inbox.take() else {
            return false;
        };
        let (is_new, held_latest) = (!self.is_latest(&sortie), self.holds_latest());
        if is_new && !sortie.waypoints.is_empty() {
            log.info(format!("{id}: {} is ready to upload", name_of(&sortie)));
        }
        self.latest = Some(sortie);
        if let Some(old) = (self.uploaded.as_ref()).filter(|_| held_latest && self.is_outdated()) {
            log.warn(format!(
                "{id} still holds {}, which is out of date",
                name_of(old)
            ));
        }
        is_new
    }
}
