//! Live missions of ground machines and wings, on a station with simulated vehicles.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use field_coverage::sim::{self, Fault};
use field_coverage::station::{
    Activity, Command, Event, FleetLink, FleetReply, Phase, Reply, Request, Station, UploadRequest,
    UploadState,
};
use field_coverage::{Field, Plan, Strip};
use geo::{Coord, Distance, Euclidean, LineString, Point};

use crate::audit::{audit_ground, length_m, sorties};
use crate::shapes::{TRACTOR, VTOL, home, metres, random_field, rectangle, settings};

const STEP_S: f64 = 0.5;

struct Farm {
    station: Station<sim::Fleet>,
    now_s: f64,
    /// Where each vehicle has really been.
    tracks: BTreeMap<String, Vec<Coord>>,
    replies: Vec<FleetReply>,
    closest_m: f64,
}

impl Farm {
    fn new(field: Field, keys: &str, homes: &[(f64, f64)]) -> Self {
        let homes = (homes.iter().zip(["a", "b", "c"])).map(|(&at, id)| home(id, at));
        let settings = settings(&format!(
            "{keys} effort=0.2 {}",
            Vec::from_iter(homes).join(" ")
        ));
        let fleet = sim::Fleet::new(&settings).unwrap();
        let mut farm = Self {
            station: Station::open(settings, fleet, 0.0).unwrap(),
            now_s: 0.0,
            tracks: BTreeMap::new(),
            replies: Vec::new(),
            closest_m: f64::INFINITY,
        };
        farm.station.send(0.0, Command::SetField(field));
        farm.until(|it| it.station.plan().is_some());
        farm
    }

    fn plan(&self) -> Plan {
        Plan::clone(self.station.plan().unwrap())
    }

    /// The crew sends each vehicle that is at home on its next sortie.
    fn step(&mut self) {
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
        let mut places = Vec::new();
        for vehicle in status.vehicles.iter().filter(|_| status.handover.is_none()) {
            let is_home = vehicle.activity == Some(Activity::OnGround);
            if is_home && vehicle.upload == UploadState::Needed {
                let (uav, request) = (vehicle.id.clone(), UploadRequest::default());
                self.station
                    .send(self.now_s, Command::Upload { uav, request });
            }
            self.station.link().launch();
        }
        for id in self.station.link().uav_ids() {
            let Some(state) = self.station.link().state(&id) else {
                continue;
            };
            let at = metres(state.position.unwrap());
            self.tracks.entry(id).or_default().push(at);
            self.closest_m =
                (places.iter().map(|&it| length_m(it - at))).fold(self.closest_m, f64::min);
            places.push(at);
        }
    }

    fn until(&mut self, is_reached: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_reached(self) {
            let is_in_time = self.now_s < 20_000.0 && began.elapsed().as_secs() < 300;
            assert!(is_in_time, "{:#?}", self.station.status());
            self.step();
        }
    }

    fn until_explored(&mut self, share: f64) {
        self.until(|it| it.station.status().mission.explored > share);
    }

    fn hand_over(&mut self, lost: &[&str]) -> FleetReply {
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

    fn finish(&mut self) {
        self.until(|it| it.station.status().mission.phase == Phase::Complete);
    }

    /// All that counts as done lies on its machine's real track, and adds up to no more than the first plan's work.
    fn audit(&self, first: &Plan) {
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
        assert!(unsure_m < 15.0, "{unsure_m} m are unsure");
        for (id, track) in &self.tracks {
            let track = LineString::from(track.clone());
            for strip in strips.iter().filter(|it| it.uav == *id && !it.unsure) {
                let middle = Point::from((metres(strip.from) + metres(strip.to)) / 2.0);
                assert!(Euclidean.distance(&middle, &track) < 0.3, "{strip:?}");
            }
        }
        assert!(self.closest_m > 4.9, "{}", self.closest_m);
    }
}

const GATES: [(f64, f64); 3] = [(-25.0, -25.0), (-5.0, -30.0), (15.0, -25.0)];

#[test]
fn machines_are_followed_through_their_refills_with_no_replan() {
    for (seed, keys) in ["", "vehicle.reverses=true", "vehicle.min_turn_radius_m=0"]
        .iter()
        .enumerate()
    {
        let keys = format!(
            "{TRACTOR} {keys} implement.capacity_ha=0.4 vehicle.swap_s=20 mission.auto_replan=false"
        );
        let mut farm = Farm::new(random_field(seed as u64, 90.0), &keys, &GATES[..2]);
        let first = farm.plan();
        assert!(sorties(&first).count() > 3);
        farm.finish();
        farm.audit(&first);
        assert!(
            farm.now_s < 1.02 * first.makespan_s + 30.0,
            "{seed}: {} s",
            farm.now_s
        );
    }
}

#[test]
fn a_handover_sends_the_others_round_a_machine_that_has_stopped() {
    for seed in 0..6 {
        let keys = format!("{TRACTOR} mission.auto_replan=false");
        let mut farm = Farm::new(random_field(seed, 100.0), &keys, &GATES);
        let first = farm.plan();
        farm.until_explored(0.2 + 0.05 * seed as f64);
        let fault = [Fault::Unavailable, Fault::Silent][seed as usize % 2];
        let stopped = farm.station.link().state("b").unwrap().position.unwrap();
        farm.station.link().uav("b").unwrap().fail(fault);
        let reply = farm.hand_over(&["b"]);
        assert!(reply.success, "{seed}: {}", reply.message);
        let second = farm.plan();
        audit_ground(&second, 4.0);
        let stands = second.uavs[1].stopped_at.unwrap_or(second.uavs[1].home);
        assert!(length_m(metres(stands) - metres(stopped)) < 3.0, "{seed}");
        farm.finish();
        farm.audit(&first);
    }
}

#[test]
fn a_silent_machine_must_be_named_as_lost() {
    let keys = format!("{TRACTOR} mission.auto_replan=false");
    let mut farm = Farm::new(rectangle(120.0, 80.0), &keys, &[(10.0, 10.0), (40.0, 10.0)]);
    farm.until_explored(0.2);
    farm.station.link().uav("a").unwrap().fail(Fault::Silent);
    let end_s = farm.now_s + 30.0;
    farm.until(|it| it.now_s > end_s);
    assert!(
        farm.hand_over(&[])
            .message
            .contains("a is silent, and may be driving on")
    );
}

#[test]
fn a_wing_takes_over_the_lanes_of_one_that_is_lost() {
    let keys = format!("{VTOL} mission.auto_replan=false");
    let mut farm = Farm::new(
        rectangle(900.0, 900.0),
        &keys,
        &[(0.0, -100.0), (900.0, -100.0)],
    );
    farm.until_explored(0.3);
    farm.station.link().uav("b").unwrap().fail(Fault::Silent);
    let reply = farm.hand_over(&["b"]);
    assert!(reply.success, "{}", reply.message);
    farm.finish();
    assert!(farm.station.status().mission.explored > 0.9999);
}

#[test]
fn a_wing_is_not_told_to_circle_beside_a_zone() {
    let mut field = rectangle(500.0, 300.0);
    field
        .no_fly
        .push(crate::shapes::block((240.0, 400.0), (260.0, 420.0)));
    let mut farm = Farm::new(
        field,
        &format!("{VTOL} sweep_angle_deg=90"),
        &[(0.0, -100.0)],
    );
    farm.until(|it| {
        (it.tracks.get("a").and_then(|it| it.last()))
            .is_some_and(|&at| length_m(at - Coord { x: 250.0, y: 400.0 }) < 200.0)
    });
    assert!(farm.hand_over(&[]).message.contains("too near to a zone"));
}
