//! A mission, its simulated fleet and a crew that loads each sortie, stepped a second at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;
use geo::{Area, BooleanOps, MultiPolygon, Polygon, unary_union};

use super::aircraft::Aircraft;
use crate::geometry::{Frame, Leg, Point, Site, distance_m};
use crate::supervisor::tracker::Tracker;
use crate::supervisor::{Mission, Notice, NoticeCode, Observation, Phase, Request, Status};
use crate::{Field, LatLon, Plan, Plot, Result, Settings};

const LONGEST_DAY_S: f64 = 40_000.0;
pub const MANUAL: (&str, &str) = ("mission.auto_replan", "false");
/// With no pass along the edge, so that no ground is planned to be wetted twice.
pub const SPRAYER: [(&str, &str); 7] = [
    ("altitude_m", "3"),
    ("vehicle.speed_mps", "6"),
    ("spray.swath_m", "6"),
    ("spray.rate_l_ha", "20"),
    ("spray.tank_l", "20"),
    ("spray.max_flow_l_min", "8"),
    ("spray.edge_pass", "false"),
];

pub fn losing(ids: &[&str]) -> Request {
    Request {
        lost: ids.iter().map(|&id| id.into()).collect(),
        ..Request::default()
    }
}

pub fn frame() -> Frame {
    Frame::new(LatLon::new(48.0, 11.0))
}

pub fn ring(corners: &[(f64, f64)]) -> Vec<LatLon> {
    corners
        .iter()
        .map(|&corner| frame().to_wgs84(corner.into()))
        .collect()
}

pub fn polygon(corners: &[(f64, f64)]) -> Field {
    Field::new(vec![Plot::new(ring(corners), Vec::new())])
}

pub fn rectangle(width_m: f64, height_m: f64) -> Field {
    polygon(&[
        (0.0, 0.0),
        (width_m, 0.0),
        (width_m, height_m),
        (0.0, height_m),
    ])
}

pub fn pad(uav: usize) -> Point {
    Point {
        x: 30.0 * uav as f64,
        y: -20.0,
    }
}

pub struct Rig {
    pub mission: Mission,
    pub fleet: Vec<Aircraft>,
    pub now_s: f64,
    pub notices: Vec<Notice>,
    /// Why jobs that the mission asked for were refused.
    refusals: Vec<String>,
    pub noise_m: f64,
    /// What is wrong with every report.
    pub distortion: Option<fn(&mut Observation)>,
    /// Indices into the fleet.
    pub silent: BTreeSet<usize>,
    pub failed: BTreeSet<usize>,
    pub random: Rng,
    /// Each take-off is up to this much later than the mission asks.
    pub slowness_s: f64,
    /// Whether the crew holds a UAV when the mission says so.
    pub heeds_warnings: bool,
    /// The least distance so far between two UAVs that were within the vertical separation.
    pub closest_m: f64,
    /// When that was, and what the two were doing.
    pub closest_pass: String,
    /// The ground's true elevation.
    pub hills: fn(Point) -> f64,
    /// When each UAV that is due will really take off.
    takeoffs_s: BTreeMap<usize, f64>,
    /// When the plan in force reaches the UAVs.
    uploaded_s: f64,
}

impl Rig {
    /// Cells of 20 m, no battery limit unless `changes` sets one, and pads in a row south of the origin.
    pub fn new(field: Field, uavs: usize, changes: &[(&str, &str)]) -> Self {
        let common = [
            ("altitude_m", "40"),
            ("camera.hfov_deg", "90"),
            ("camera.vfov_deg", "90"),
            ("overlap.side", "0.75"),
            ("origin.lat", "48"),
            ("origin.lon", "11"),
            ("vehicle.endurance_s", "0"),
            ("effort", "0.2"),
        ];
        let mut mission = Mission::new(
            Settings::default()
                .with(common.iter().chain(changes).copied())
                .unwrap(),
        );
        mission.set_field(field).unwrap();
        let mut rig = Self {
            mission,
            fleet: Vec::new(),
            now_s: 1000.0,
            notices: Vec::new(),
            noise_m: 0.0,
            distortion: None,
            refusals: Vec::new(),
            silent: BTreeSet::new(),
            failed: BTreeSet::new(),
            random: Rng::with_seed(1),
            slowness_s: 0.0,
            heeds_warnings: false,
            closest_m: f64::INFINITY,
            closest_pass: String::new(),
            hills: |_| 0.0,
            takeoffs_s: BTreeMap::new(),
            uploaded_s: 0.0,
        };
        (0..uavs).for_each(|_| rig.join());
        rig.step();
        rig
    }

    pub fn join(&mut self) {
        let count = self.fleet.len();
        // On a tour it comes out of the van, wherever that is.
        let beside_stop = self
            .mission
            .current_stop()
            .map(|it| frame().to_local(it.place) + pad(count - 1) / 2.0);
        let mut aircraft = Aircraft::new(
            &format!("uav{}", count + 1),
            beside_stop.unwrap_or(pad(count)),
        );
        let Settings { vehicle, wind, .. } = self.mission.settings();
        let endurance_s = vehicle.endurance_s;
        (aircraft.speed_mps, aircraft.wind_mps) = (vehicle.speed_mps, wind.velocity_mps());
        aircraft.drain_per_s = if endurance_s > 0.0 {
            1.0 / endurance_s
        } else {
            0.0
        };
        self.fleet.push(aircraft);
    }

    pub fn fail(&mut self, uav: usize) {
        self.failed.insert(uav);
        self.fleet[uav].stop();
    }

    pub fn step(&mut self) {
        self.now_s += 1.0;
        for uav in 0..self.fleet.len() {
            if !self.failed.contains(&uav) && self.now_s >= self.uploaded_s && !self.carry(uav) {
                self.tend(uav);
            }
            if self.is_held(uav) {
                self.fleet[uav].battery -= self.fleet[uav].drain_per_s;
            } else {
                self.fleet[uav].fly(1.0);
            }
            if !self.silent.contains(&uav) {
                let at = self.fleet[uav].cutting_corners()
                    + Point {
                        x: self.gaussian(),
                        y: self.gaussian(),
                    } * self.noise_m;
                self.report(uav, frame().to_wgs84(at));
            }
        }
        self.measure_distances();
        if let Some(job) = self.mission.due_job(self.now_s) {
            let (revision, outcome) = (self.status().revision, job.run());
            match self.mission.finish(self.now_s, outcome) {
                Ok(plan) if plan.revision > revision => {
                    self.uploaded_s = self.now_s + self.random.f64() * 3.0
                }
                Ok(_) => {}
                Err(error) => self.refusals.push(error.to_string()),
            }
        }
        self.notices.extend(self.mission.take_notices());
    }

    fn is_held(&self, uav: usize) -> bool {
        let id = Some(&self.fleet[uav].id);
        let is_advised =
            |(it, _): &(Notice, f64)| it.code == NoticeCode::ConflictAhead && it.uav.as_ref() == id;
        let is_heeded =
            self.heeds_warnings && !self.failed.contains(&uav) && self.fleet[uav].is_flying();
        is_heeded && self.mission.conflicts.iter().any(is_advised)
    }

    fn measure_distances(&mut self) {
        let aloft: Vec<_> = self
            .fleet
            .iter()
            .enumerate()
            .filter(|(_, it)| it.alt_m != 0.0)
            .map(|(uav, it)| (uav, it.alt_m + (self.hills)(pad(uav))))
            .collect();
        for (index, (one, one_m)) in aloft.iter().enumerate() {
            for (other, _) in aloft[..index]
                .iter()
                .filter(|(_, other_m)| (other_m - one_m).abs() < 5.0)
            {
                let [at, other_at] = [*one, *other].map(|uav| self.fleet[uav].cutting_corners());
                // No plan steers two that are both in their pilots' hands.
                let is_planned = [one, other].iter().any(|uav| !self.failed.contains(uav));
                if is_planned && distance_m(at, other_at) < self.closest_m {
                    self.closest_m = distance_m(at, other_at);
                    let since_s = self.now_s - self.uploaded_s;
                    let [one, other] = [*one, *other].map(|uav| self.doings(uav));
                    self.closest_pass = format!(
                        "at {} s, {since_s:.0} s after an upload: {one}; {other}",
                        self.now_s
                    );
                }
            }
        }
    }

    fn doings(&self, uav: usize) -> String {
        let Aircraft {
            id,
            at,
            alt_m,
            loaded,
            ..
        } = &self.fleet[uav];
        let status = self.status().uavs.into_iter().find(|it| it.id == *id);
        let (state, late_s) = status.map(|it| (it.state, it.late_s.round())).unzip();
        let held = if self.is_held(uav) { ", held" } else { "" };
        format!(
            "{id} at {:.0}, {:.0} and {alt_m:.0} m on {loaded:?}, {state:?}, {late_s:?} s late{held}",
            at.x, at.y
        )
    }

    /// Drives a parked UAV towards its next pad, once the fleet is done with the stops before. True until it is there.
    fn carry(&mut self, uav: usize) -> bool {
        let sortie_of = |uav: usize| Some(self.mission.current_sortie(&self.fleet[uav].id)?.1);
        let Some(sortie) = sortie_of(uav).filter(|it| it.site.is_some() && !it.starts_airborne())
        else {
            return false;
        };
        let way = Leg::new(
            self.fleet[uav].at,
            frame().to_local(sortie.waypoints[0].position()),
        );
        if self.fleet[uav].is_flying() || way.length_m() < 0.1 {
            return false;
        }
        let mut others = (0..self.fleet.len()).filter(|it| !self.failed.contains(it));
        if others.all(|other| sortie_of(other).is_none_or(|it| it.site >= sortie.site)) {
            self.fleet[uav].at = way.at(way.length_m().min(8.0));
        }
        true
    }

    /// Loads the UAV's sortie when it is due, with a fresh battery if it is on the ground and needs one.
    fn tend(&mut self, uav: usize) {
        let aircraft = &mut self.fleet[uav];
        let Some((plan, (number, sortie))) = self
            .mission
            .plan()
            .zip(self.mission.current_sortie(&aircraft.id))
        else {
            return;
        };
        let takeoff = self.mission.takeoff_of(&aircraft.id, self.now_s);
        if aircraft.is_flying() || takeoff.is_none_or(|it| it.delay_s > 0.0 || it.awaits_first) {
            self.takeoffs_s.remove(&uav);
        } else {
            let late_s = self.slowness_s * self.random.f64();
            self.takeoffs_s.entry(uav).or_insert(self.now_s + late_s);
        }
        let is_due = sortie.starts_airborne()
            || self
                .takeoffs_s
                .get(&uav)
                .is_some_and(|&at_s| self.now_s >= at_s);
        // A sortie from the ground replaces one that has only just begun.
        let is_stale =
            aircraft.is_flying() && !aircraft.is_landing() && aircraft.loaded.0 != plan.revision;
        if aircraft.loaded != (plan.revision, number) && (is_due || is_stale) {
            let model = plan.model_of(&aircraft.id);
            let is_short = sortie.whole_drain_s(&model) > model.usable_s(aircraft.battery);
            if aircraft.alt_m == 0.0 && !sortie.starts_airborne() && (is_short || number > 1) {
                aircraft.battery = 1.0;
            }
            aircraft.load(sortie, (plan.revision, number), frame());
        }
    }

    pub fn report(&mut self, uav: usize, position: LatLon) {
        let Aircraft {
            id, alt_m, battery, ..
        } = &self.fleet[uav];
        let available = Some(!self.failed.contains(&uav));
        let mut observation = Observation {
            position: Some(position),
            altitude_m: Some(*alt_m),
            battery: Some(*battery),
            available,
            ..Observation::default()
        };
        self.distortion.inspect(|distort| distort(&mut observation));
        self.mission.observe(self.now_s, id, observation).unwrap();
    }

    pub fn request(&mut self, request: Request) -> Result<Arc<Plan>> {
        let outcome = self.mission.job_for(self.now_s, &request)?.run();
        self.mission.finish(self.now_s, outcome)
    }

    /// Puts a plan in force that the test has made up.
    pub fn install(&mut self, plan: Plan) {
        let plan = Arc::new(plan);
        self.mission.trackers = Tracker::for_fleet(&plan);
        self.mission.plan = Some(plan);
    }

    /// The planner is away for this long while the fleet flies on, and comes back from its stored state.
    pub fn restart(&mut self, away_s: usize) {
        let stored = serde_json::to_string(&self.mission.snapshot(self.now_s)).unwrap();
        for _ in 0..away_s {
            self.now_s += 1.0;
            self.fleet.iter_mut().for_each(|aircraft| aircraft.fly(1.0));
            self.measure_distances();
        }
        let settings = self.mission.settings().clone();
        self.mission =
            Mission::restore(settings, serde_json::from_str(&stored).unwrap(), self.now_s).unwrap();
    }

    pub fn run_for(&mut self, seconds: usize) {
        (0..seconds).for_each(|_| self.step());
    }

    pub fn is_over(&self) -> bool {
        assert!(
            self.now_s < LONGEST_DAY_S,
            "the mission does not end: {:#?}\n{:#?}",
            self.status(),
            self.notices
        );
        let is_flying = |uav: usize| self.fleet[uav].is_flying() && !self.failed.contains(&uav);
        !(0..self.fleet.len()).any(is_flying) && self.status().phase == Phase::Complete
    }

    /// Flies to the end, and checks that nothing was missed.
    pub fn complete(&mut self) {
        while !self.is_over() {
            self.step();
        }
        assert_eq!((self.status().explored, self.missed_m2()), (1.0, 0.0));
    }

    pub fn status(&self) -> Status {
        self.mission.status(self.now_s)
    }

    pub fn has_said(&self, words: &str) -> bool {
        let notices = self.notices.iter().map(|notice| &notice.text);
        notices.chain(&self.refusals).any(|it| it.contains(words))
    }

    /// Ground that no photo's cell shows, to the square metre.
    pub fn missed_m2(&self) -> f64 {
        self.ground()
            .difference(&self.photographed(|_| true))
            .unsigned_area()
            .floor()
    }

    /// The share of the ground that was photographed under more than one revision.
    pub fn flown_twice(&self) -> f64 {
        let ground = self.ground();
        let shown_m2 = |revision: u32| {
            self.photographed(|other| other == revision)
                .intersection(&ground)
                .unsigned_area()
        };
        (1..=self.status().revision).map(shown_m2).sum::<f64>() / ground.unsigned_area() - 1.0
    }

    pub fn ground(&self) -> MultiPolygon {
        Site::new(&self.mission.plan().unwrap().field, frame())
            .unwrap()
            .ground
    }

    fn photographed(&self, is_counted: impl Fn(u32) -> bool) -> MultiPolygon {
        let photos = self
            .fleet
            .iter()
            .flat_map(|aircraft| &aircraft.photos)
            .filter(|photos| is_counted(photos.revision));
        unary_union(
            &photos
                .map(|photos| photos.leg.strip(10.02, 10.02))
                .collect::<Vec<Polygon>>(),
        )
    }

    fn gaussian(&mut self) -> f64 {
        (-2.0 * (1.0 - self.random.f64()).ln()).sqrt()
            * (std::f64::consts::TAU * self.random.f64()).cos()
    }
}
