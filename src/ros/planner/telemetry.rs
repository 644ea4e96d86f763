//! What the UAVs report, on `fleet_state` and on their own topics, as observations.

use std::collections::BTreeMap;

use r2r::WrappedTypesupport;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::sensor_msgs::msg::{BatteryState, NavSatFix};

use crate::config::UavSettings;
use crate::ros::node::{Inbox, Node};
use crate::ros::{convert, msg, qos};
use crate::station::{Journal, Observation};
use crate::{ErrorKind, LatLon, Result, Settings};

/// What a `NavSatFix` of Jazzy has unless its publisher sets it.
const STATUS_UNKNOWN: i8 = -2;
/// A battery that is not number 0 counts once it has been heard this often, and no lower one has.
const ROUNDS_TO_TRUST: u32 = 3;
/// A charge above this was meant as a percentage.
const MOST_CHARGE: f32 = 1.01;

pub struct Telemetry {
    fleet: Inbox<msg::FleetState>,
    own: OwnTopics,
}

/// The subscriptions to every `fix_topic` and `battery_topic`, and to ArduPilot's poses.
pub struct OwnTopics {
    fixes: Vec<Source<NavSatFix>>,
    poses: Vec<Source<PoseStamped>>,
    batteries: Vec<Source<BatteryState>>,
    flight_batteries: BTreeMap<String, FlightBattery>,
}

/// MAVROS and ArduPilot put every battery on one topic. The lowest-numbered is the one that flies.
#[derive(Default)]
struct FlightBattery {
    number: Option<u32>,
    rounds: u32,
}

struct Source<T> {
    id: String,
    topic: String,
    inbox: Inbox<T>,
}

impl Telemetry {
    pub fn new(node: &mut Node, settings: &Settings) -> Result<Self> {
        Ok(Self {
            own: OwnTopics::new(node, settings)?,
            fleet: node.subscribe("fleet_state", qos::telemetry())?,
        })
    }

    /// What has arrived, and from which UAV.
    pub fn take(&mut self, node: &mut Node, journal: &mut Journal) -> Vec<(String, Observation)> {
        let mut observed = Vec::new();
        if let Some(fleet) = self.fleet.take() {
            node.work_at(convert::duration(&fleet.header.stamp));
            for uav in &fleet.uavs {
                if uav.battery > MOST_CHARGE {
                    refuse_charge(journal, &uav.id, "battery is above 1; give it from 0 to 1");
                }
                let all = uav.photos.iter().map(of_photo).chain([of_state(uav)]);
                observed.extend(all.map(|observation| (uav.id.clone(), observation)));
            }
        }
        for Source { id, inbox, .. } in &mut self.own.poses {
            observed.extend(inbox.take().map(|pose| (id.clone(), of_pose(&pose))));
        }
        for Source { id, topic, inbox } in &mut self.own.fixes {
            let Some(fix) = inbox.take() else { continue };
            if fix.status.status == STATUS_UNKNOWN {
                journal.refuse_stream(&ErrorKind::Fleet.because(format!(
                    "the positions of {id} on {topic} are not used: their status.status is left at -2, unknown; set it to 0 for a fix"
                )));
            }
            observed.push((id.clone(), of_fix(&fix)));
        }
        for Source { id, inbox, .. } in &mut self.own.batteries {
            let Some(battery) = inbox.take() else {
                continue;
            };
            let flight_battery = self.own.flight_batteries.entry(id.clone()).or_default();
            if !flight_battery.has_sent(&battery) {
                continue;
            }
            if !battery.present && battery.percentage > 0.0 {
                refuse_charge(journal, id, "present is false, which is its default");
            } else if battery.percentage > MOST_CHARGE {
                refuse_charge(journal, id, "percentage is above 1; give it from 0 to 1");
            }
            observed.push((id.clone(), of_battery(&battery)));
        }
        observed
    }

    pub fn subscribe_if_changed(
        &self,
        node: &mut Node,
        settings: &Settings,
    ) -> Result<Option<OwnTopics>> {
        let is_same = listens_to(&self.own.fixes, topics(settings, |uav| &uav.fix_topic))
            && listens_to(
                &self.own.batteries,
                topics(settings, |uav| &uav.battery_topic),
            );
        (!is_same)
            .then(|| OwnTopics::new(node, settings))
            .transpose()
    }

    pub fn switch_to(&mut self, own: Option<OwnTopics>) {
        if let Some(own) = own {
            self.own = own;
        }
    }
}

impl OwnTopics {
    fn new(node: &mut Node, settings: &Settings) -> Result<Self> {
        let fix_topics = topics(settings, |uav| &uav.fix_topic);
        let poses = Vec::from_iter(fix_topics.filter_map(|(id, fix)| Some((id, pose_topic(fix)?))));
        Ok(Self {
            fixes: subscribe(node, topics(settings, |uav| &uav.fix_topic))?,
            poses: subscribe(node, poses.iter().map(|(id, topic)| (*id, topic)))?,
            batteries: subscribe(node, topics(settings, |uav| &uav.battery_topic))?,
            flight_batteries: BTreeMap::new(),
        })
    }
}

impl FlightBattery {
    fn has_sent(&mut self, battery: &BatteryState) -> bool {
        // MAVROS numbers them in `location`, ArduPilot in `frame_id`.
        let label = battery
            .location
            .strip_prefix("id")
            .unwrap_or(&battery.header.frame_id);
        let number = label.parse().unwrap_or(0);
        if self.number.is_none_or(|lowest| number < lowest) {
            (self.number, self.rounds) = (Some(number), 0);
        }
        let is_lowest = self.number == Some(number);
        self.rounds = self.rounds.saturating_add(is_lowest.into());
        is_lowest && (number == 0 || self.rounds >= ROUNDS_TO_TRUST)
    }
}

fn refuse_charge(journal: &mut Journal, id: &str, cause: &str) {
    let text = format!("the charge of {id:.40} is not used: {cause}");
    journal.refuse_stream(&ErrorKind::Fleet.because(text));
}

/// The id and topic of each UAV that has one.
fn topics(
    settings: &Settings,
    topic_of: fn(&UavSettings) -> &String,
) -> impl Iterator<Item = (&String, &String)> {
    let all = settings
        .uavs
        .iter()
        .map(move |(id, uav)| (id, topic_of(uav)));
    all.filter(|(_, topic)| !topic.is_empty())
}

/// Where ArduPilot's DDS bridge publishes its pose, if these fixes have the name that it gives them.
fn pose_topic(fix_topic: &str) -> Option<String> {
    let topic = fix_topic.strip_suffix("/navsat0").unwrap_or(fix_topic);
    let vehicle = topic.strip_suffix("/navsat")?;
    // Any other publisher's pose may count its height from elsewhere.
    let is_ardupilot = vehicle.split('/').any(|part| part == "ap");
    is_ardupilot.then(|| format!("{vehicle}/pose/filtered"))
}

fn listens_to<'a, T>(
    sources: &'a [Source<T>],
    topics: impl Iterator<Item = (&'a String, &'a String)>,
) -> bool {
    topics.eq(sources.iter().map(|source| (&source.id, &source.topic)))
}

fn subscribe<'a, T: WrappedTypesupport + 'static>(
    node: &mut Node,
    topics: impl Iterator<Item = (&'a String, &'a String)>,
) -> Result<Vec<Source<T>>> {
    let source = |(id, topic): (&String, &String)| {
        let inbox = node.subscribe(topic, qos::telemetry());
        Ok(Source {
            id: id.clone(),
            topic: topic.clone(),
            inbox: inbox.map_err(|error| error.at(format!("uavs.{id}")))?,
        })
    };
    topics.map(source).collect()
}

fn of_state(state: &msg::UavState) -> Observation {
    Observation {
        position: Some(LatLon::new(state.latitude, state.longitude)),
        altitude_m: Some(state.altitude_m),
        battery: Some(state.battery.into()),
        available: Some(state.available),
        is_paused: state.paused,
        photo: None,
        reading: state.has_reading.then_some(state.reading),
    }
}

fn of_photo(photo: &msg::Photo) -> Observation {
    Observation {
        photo: Some((photo.number, LatLon::new(photo.latitude, photo.longitude))),
        ..Observation::default()
    }
}

/// Its altitude is above the ellipsoid or above the sea, depending on the bridge, so it is not used.
fn of_fix(fix: &NavSatFix) -> Observation {
    Observation {
        position: (fix.status.status >= 0).then(|| LatLon::new(fix.latitude, fix.longitude)),
        ..Observation::default()
    }
}

/// ArduPilot's pose is east, north and up from home, whatever its `frame_id` says.
fn of_pose(pose: &PoseStamped) -> Observation {
    Observation {
        altitude_m: Some(pose.pose.position.z),
        ..Observation::default()
    }
}

/// The number in the message of a battery that is not `present` may be stale.
fn of_battery(battery: &BatteryState) -> Observation {
    Observation {
        battery: Some(if battery.present {
            battery.percentage.into()
        } else {
            f64::NAN
        }),
        ..Observation::default()
    }
}
