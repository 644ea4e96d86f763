//! A station, its simulated vehicles, and a crew that sends them on their sorties.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use field_coverage::sim::{self, Fault};
use field_coverage::station::{
    Activity, Command, Event, FleetLink, FleetReply, Phase, Reply, Request, Station, UavState,
    UploadRequest, UploadState,
};
use field_coverage::{Field, LatLon, Plan, Strip};
use geo::{Coord, Distance, Euclidean, LineString, Point};
use tempfile::TempDir;

use crate::audit::{length_m, sorties};
use crate::radio::Radio;
use crate::shapes::{home, metres, settings};

const STEP_S: f64 = 0.5;

pub struct Farm {
    pub station: Station<Radio>,
    pub radio: Radio,
    /// For the state file.
    _folder: TempDir,
    pub now_s: f64,
    /// Where each vehicle has really been.
    pub tracks: BTreeMap<String, Vec<Coord>>,
    replies: Vec<FleetReply>,
    /// Between two at about the same height.
    pub closest_m: f64,
    pub closest_pass: String,
}

impl Farm {
    pub fn new(field: Field, keys: &str, homes: &[(f64, f64)]) -> Self {
        let homes = (homes.iter().zip(["a", "b", "c"])).map(|(&at, id)| home(id, at));
        let settings = settings(&format!(
            "{keys} effort=0.2 {}",
            Vec::from_iter(homes).join(" ")
        ));
        let folder = tempfile::tempdir().unwrap();
        let state_file = folder.path().join("state.json");
        let settings = settings
            .with([("state_file", state_file.to_str())])
            .unwrap();
        let radio = Radio::new(sim::Fleet::new(&settings).unwrap());
        let mut farm = Self {
            station: Station::open(settings, radio.clone(), 0.0).unwrap(),
            radio,
            _folder: folder,
            now_s: 0.0,
            tracks: BTreeMap::new(),
            replies: Vec::new(),
            closest_m: f64::INFINITY,
            closest_pass: String::new(),
        };
        farm.station.send(0.0, Command::SetField(field));
        farm.until(|it| it.station.plan().is_some());
        farm
    }

    pub fn plan(&self) -> Plan {
        Plan::clone(self.station.plan().unwrap())
    }

    pub fn fail(&mut self, id: &str, fault: Fault) {
        self.radio.fleet().uav(id).unwrap().fail(fault);
    }

    pub fn position(&self, id: &str) -> Option<LatLon> {
        self.radio.state(id)?.position
    }

    /// A new station carries on from the state file.
    pub fn restart(&mut self) {
        let settings = self.station.settings().clone();
        self.station.save(self.now_s);
        self.station = Station::open(settings, self.radio.clone(), self.now_s).unwrap();
    }

    /// The crew sends each vehicle that is at home on its next sortie.
    pub fn step(&mut self) {
        let status = self.station.status().clone();
        match status.planning {
            Some(_) => std::thread::sleep(Duration::from_millis(1)),
            None => self.now_s += STEP_S,
        }
        for event in self.station.poll(self.now_s) {
            if let Event::Reply(_, Reply::Fleet(reply)) = event {
                self.replies.push(reply);
            }
        }
        let mut places: Vec<(Coord, f64)> = Vec::new();
        for vehicle in status.vehicles.iter().filter(|_| status.handover.is_none()) {
            let is_home = vehicle.activity == Some(Activity::OnGround);
            if is_home && vehicle.upload == UploadState::Needed {
                let (uav, request) = (vehicle.id.clone(), UploadRequest::default());
                self.station
                    .send(self.now_s, Command::Upload { uav, request });
            }
            self.radio.fleet().launch();
        }
        for id in self.station.link().uav_ids() {
            let Some(state) = self.station.link().state(&id) else {
                continue;
            };
            let at = metres(state.position.unwrap());
            self.tracks.entry(id).or_default().push(at);
            let height_m = state.altitude_m.unwrap();
            let level = places.iter().filter(|it| (it.1 - height_m).abs() < 5.0);
            let apart_m = level
                .map(|it| length_m(it.0 - at))
                .fold(f64::INFINITY, f64::min);
            if apart_m < self.closest_m {
                let lates_s =
                    Vec::from_iter(status.mission.uavs.iter().map(|it| it.late_s.round()));
                self.closest_m = apart_m;
                self.closest_pass = format!(
                    "{apart_m:.1} m at {} s, {height_m:.0} m up, late by {lates_s:?} s",
                    self.now_s
                );
            }
            places.push((at, height_m));
        }
    }

    pub fn until(&mut self, is_reached: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_reached(self) {
            let is_in_time = self.now_s < 20_000.0 && began.elapsed().as_secs() < 300;
            assert!(is_in_time, "{:#?}", self.station.status());
            self.step();
        }
    }

    pub fn until_explored(&mut self, share: f64) {
        self.until(|it| it.station.status().mission.explored > share);
    }

    pub fn hand_over(&mut self, lost: &[&str]) -> FleetReply {
        let request = Request {
            lost: lost.iter().map(|&it| it.into()).collect(),
            ..Request::default()
        };
        let skip_fence = false;
        self.station.send(
            self.now_s,
            Command::ReplanInFlight {
                request,
                skip_fence,
            },
        );
        self.until(|it| !it.replies.is_empty());
        self.replies.remove(0)
    }

    pub fn finish(&mut self) {
        self.until(Self::is_complete);
    }

    pub fn is_complete(&self) -> bool {
        self.station.status().mission.phase == Phase::Complete
    }

    /// Whether no vehicle has anything left to do.
    pub fn is_idle(&self) -> bool {
        let mut uavs = self.station.status().mission.uavs.iter();
        uavs.all(|it| matches!(it.state, UavState::Idle | UavState::Lost))
    }

    /// All that counts as done lies on its machine's real track, and adds up to no more than the first plan's work.
    pub fn audit(&self, first: &Plan, most_unsure_m: f64) {
        let strips = self.station.explored();
        let total_m = |strips: &mut dyn Iterator<Item = &Strip>| -> f64 {
            strips
                .map(|it| length_m(metres(it.to) - metres(it.from)))
                .sum()
        };
        let planned_m: f64 = sorties(first).map(|it| it.work_m()).sum();
        let done_m = total_m(&mut strips.iter());
        assert!(
            (0.95 * planned_m..planned_m + 3.0).contains(&done_m),
            "{done_m} of {planned_m} m"
        );
        let unsure_m = total_m(&mut strips.iter().filter(|it| it.unsure));
        assert!(unsure_m < most_unsure_m, "{unsure_m} m are unsure");
        for (id, track) in &self.tracks {
            let track = LineString::from(track.clone());
            for strip in strips.iter().filter(|it| it.uav == *id && !it.unsure) {
                let middle = Point::from((metres(strip.from) + metres(strip.to)) / 2.0);
                assert!(Euclidean.distance(&middle, &track) < 0.5, "{strip:?}");
            }
        }
        assert!(self.closest_m > 4.9, "{}", self.closest_pass);
    }
}
