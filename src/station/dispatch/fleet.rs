//! Each vehicle's latest sortie, the one that it is known to hold, and who holds it in the air.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::batch::Outcomes;
use super::{FleetReply, Uploaded};
use crate::VehicleKind;
use crate::geometry::Frame;
use crate::station::{
    Activity, Assignment, Cause, Code, FleetLink, Journal, LinkEvent, Observation,
};
use crate::supervisor::{AT_GATE_M, AT_HOME_M};

/// A vehicle this low at its home is taking off or landing.
const LOW_M: f64 = 3.0;

/// What one vehicle holds and does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct VehicleStatus {
    /// The UAV's id.
    pub id: String,
    /// None if it is silent.
    pub activity: Option<Activity>,
    /// The revision of the sortie that it is known to hold.
    pub revision: Option<u32>,
    /// That sortie's number.
    pub number: Option<u32>,
    /// From now, or from the fleet's first take-off if none has flown yet.
    pub takeoff_delay_s: f64,
    /// Why its upload failed, in the reply to a call to the whole fleet.
    pub failure: Option<Cause>,
    /// All of this as a sentence.
    pub message: String,
    /// How its current sortie stands.
    pub upload: UploadState,
}

/// Whether a vehicle holds the sortie that it is to fly now.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(tag = "state", rename_all = "snake_case")]
#[non_exhaustive]
pub enum UploadState {
    /// It has nothing to fly.
    #[default]
    NoSortie,
    /// It holds no mission that is known, or an earlier one.
    Needed,
    /// An upload is under way.
    Sending,
    /// It holds the sortie.
    Held {
        /// What its pilot should know before take-off.
        warnings: Vec<String>,
    },
    /// The last upload of this sortie failed.
    Failed {
        /// Why.
        message: String,
    },
}

pub struct Fleet<L> {
    pub link: L,
    pub uavs: BTreeMap<String, Uav>,
    pub journal: Journal,
    pub now_s: f64,
}

#[derive(Default)]
pub struct Uav {
    pub latest: Option<Arc<Assignment>>,
    /// What the last upload left on the vehicle, if that is known.
    pub uploaded: Option<Arc<Assignment>>,
    /// How the last upload went. It says nothing of a sortie that has come since.
    pub last_upload: UploadState,
    /// Its count of mode changes once the dispatcher has held it. A further one is its pilot's.
    pub held_at: Option<u32>,
    /// Its count of mode changes when a new plan replaced the mission that it was flying.
    overtaken_at: Option<u32>,
}

/// The outcome of each UAV's upload, within a call to the whole fleet.
pub type Replies = Outcomes<Uploaded>;

impl<L: FleetLink> Fleet<L> {
    pub fn new(link: L) -> Self {
        Self {
            link,
            uavs: BTreeMap::new(),
            journal: Journal::default(),
            now_s: 0.0,
        }
    }

    pub fn listen(&mut self, now_s: f64) -> Vec<(String, Observation)> {
        self.now_s = now_s;
        let mut observed = Vec::new();
        for event in self.link.poll(now_s) {
            match event {
                LinkEvent::Observed(id, observation) => observed.push((id, observation)),
                LinkEvent::Message(message) => self.journal.tell(message),
            }
        }
        for id in self.link.uav_ids() {
            self.uavs.entry(id).or_default();
        }
        observed
    }

    pub fn assign(&mut self, assignment: Arc<Assignment>) {
        let id = &assignment.uav.id;
        let uav = self.uavs.entry(id.clone()).or_default();
        let is_new = !uav.is_latest(&assignment);
        let held_latest = uav.holds_latest();
        uav.latest = Some(Arc::clone(&assignment));
        if is_new && uav.last_upload != UploadState::Sending {
            uav.last_upload = UploadState::Needed;
        }
        if is_new && assignment.has_work() {
            let text = format!("{id}: {assignment} is ready to upload");
            self.journal.tell(Code::Upload.info(text).of_uav(id));
        }
        if let Some(old) = &uav.uploaded
            && held_latest
            && uav.is_outdated()
        {
            let text = format!("{id} still holds {old}, which is out of date");
            self.journal
                .tell(Code::MissionOutdated.warning(text).of_uav(id));
        }
        if is_new {
            self.note_if_overtaken(id);
        }
    }

    pub fn activity(&self, id: &str) -> Option<Activity> {
        self.link.state(id).map(|state| state.activity)
    }

    /// A vehicle's count of mode changes, if this is what it is doing.
    pub fn mode_changes_in(&self, id: &str, activity: Activity) -> Option<u32> {
        let state = self.link.state(id)?;
        (state.activity == activity).then_some(state.mode_changes)
    }

    pub fn ids_where(&self, is_wanted: impl Fn(&str, &Uav) -> bool) -> Vec<String> {
        let wanted = self.uavs.iter().filter(|(id, uav)| is_wanted(id, uav));
        wanted.map(|(id, _)| id.clone()).collect()
    }

    pub fn ids_in(&self, activity: Activity) -> Vec<String> {
        self.ids_where(|id, _| self.activity(id) == Some(activity))
    }

    /// Whether the dispatcher has held it, and nobody has changed its mode since.
    pub fn is_held(&self, id: &str) -> bool {
        let held_at = self.uavs.get(id).and_then(|uav| uav.held_at);
        held_at.is_some() && held_at == self.mode_changes_in(id, Activity::Holding)
    }

    /// Low is not enough: over a hill or a crop a vehicle is as low elsewhere.
    pub fn is_low_at_home(&self, id: &str) -> bool {
        let flown = self.uavs.get(id).and_then(Uav::flown);
        let near_m = match flown.is_some_and(|it| it.uav.kind == VehicleKind::Ground) {
            true => AT_GATE_M,
            false => AT_HOME_M,
        };
        let home = flown.map(|flown| Frame::new(flown.uav.home));
        self.link.state(id).is_some_and(|state| {
            let away_m = home
                .zip(state.position)
                .map(|(home, at)| home.distance_m(at));
            state.altitude_m.is_some_and(|it| it.abs() < LOW_M)
                && away_m.is_none_or(|it| it < near_m)
        })
    }

    pub fn note_if_overtaken(&mut self, id: &str) {
        let mode_changes = self.mode_changes_in(id, Activity::Flying);
        if let Some(uav) = self.uavs.get_mut(id) {
            uav.overtaken_at = mode_changes;
        }
    }

    /// Whether a vehicle flies on with an earlier plan, its pilot having done nothing since the new one came.
    pub fn is_anyone_overtaken(&self) -> bool {
        self.uavs.iter().any(|(id, uav)| {
            uav.is_outdated()
                && uav.overtaken_at.is_some()
                && uav.overtaken_at == self.mode_changes_in(id, Activity::Flying)
        })
    }

    pub fn revisions(&self) -> impl Iterator<Item = u32> {
        self.uavs
            .values()
            .filter_map(|uav| Some(uav.latest.as_ref()?.revision))
    }

    /// The revision, if the latest sorties are all of one plan and each vehicle with work holds its own.
    pub fn held_revision(&self) -> Option<u32> {
        let revision = self.revisions().next()?;
        let are_all_held = self
            .uavs
            .values()
            .all(|uav| !uav.has_work() || uav.holds_latest());
        (are_all_held && self.revisions().all(|other| other == revision)).then_some(revision)
    }

    pub fn reply(&self, outcome: Result<String, String>, replies: &Replies) -> FleetReply {
        FleetReply {
            success: outcome.is_ok(),
            failed_step: None,
            revision: self.held_revision().filter(|_| outcome.is_ok()),
            message: outcome.unwrap_or_else(|fault| fault),
            vehicles: self.vehicles(replies),
        }
    }

    pub fn vehicles(&self, replies: &Replies) -> Vec<VehicleStatus> {
        let status = |(id, uav): (&String, &Uav)| {
            let does = in_words(self.activity(id));
            let holds = match &uav.uploaded {
                Some(held) if uav.holds_latest() => held.to_string(),
                Some(held) => format!("{held}, which is out of date"),
                None => "no mission that the bridge knows".into(),
            };
            let message = match replies.get(id) {
                Some(Ok(uploaded)) => format!("{}; it {does}", uploaded.message),
                Some(Err(failure)) => format!("{}; it {does}", failure.message),
                None if uav.has_work() => format!("{id} {does}, and holds {holds}"),
                None => format!("{id} {does}, and holds {holds}; the plan gives it nothing to fly"),
            };
            let to_fly = uav.latest.as_ref().filter(|_| uav.holds_latest());
            VehicleStatus {
                id: id.clone(),
                activity: self.activity(id),
                revision: uav.uploaded.as_ref().map(|held| held.revision),
                number: uav.uploaded.as_ref().and_then(|held| held.number),
                takeoff_delay_s: to_fly.map_or(0.0, |it| it.takeoff_at(self.now_s).delay_s),
                failure: replies
                    .get(id)
                    .and_then(|it| Some(it.as_ref().err()?.cause)),
                message,
                upload: match uav.has_work() {
                    true => uav.last_upload.clone(),
                    false => UploadState::NoSortie,
                },
            }
        };
        self.uavs.iter().map(status).collect()
    }
}

impl Uav {
    pub fn has_work(&self) -> bool {
        self.latest.as_deref().is_some_and(Assignment::has_work)
    }

    pub fn holds_latest(&self) -> bool {
        self.uploaded
            .as_ref()
            .is_some_and(|held| self.is_latest(held))
    }

    /// The sortie that it is most likely to be flying.
    pub fn flown(&self) -> Option<&Assignment> {
        self.uploaded.as_deref().or(self.latest.as_deref())
    }

    /// Whether it holds a mission of another plan than the latest.
    fn is_outdated(&self) -> bool {
        let both = self.uploaded.as_ref().zip(self.latest.as_ref());
        both.is_some_and(|(uploaded, latest)| uploaded.revision != latest.revision)
    }

    fn is_latest(&self, assignment: &Assignment) -> bool {
        self.latest
            .as_ref()
            .is_some_and(|it| it.is_same_flight(assignment))
    }
}

/// What a vehicle does, for a sentence. None is a silent one.
pub fn in_words(activity: Option<Activity>) -> &'static str {
    match activity {
        Some(Activity::OnGround) => "is on the ground",
        Some(Activity::Flying) => "is flying its mission",
        Some(Activity::Holding) => "is holding",
        Some(Activity::Returning) => "is returning or landing",
        Some(Activity::Piloted) => "is in its pilot's hands",
        None => "is silent",
    }
}
