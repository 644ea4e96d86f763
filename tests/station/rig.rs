//! Three simulated UAVs beside a field, and a clock that stands still while a plan is made.

use std::time::{Duration, Instant};

use field_coverage::station::{
    Activity, Command, Event, FleetLink, FleetReply, Phase, Replanned, Reply, Request, Station,
    Step, Ticket, UploadRequest,
};
use field_coverage::{Field, LatLon, Plot, Result, Settings, sim};

pub const IDS: [&str; 3] = ["uav1", "uav2", "uav3"];
const STEP_S: f64 = 0.5;
const LONGEST_DAY_S: f64 = 7200.0;
const LONGEST_WAIT: Duration = Duration::from_secs(300);
const SEPARATION_M: f64 = 10.0;
const VERTICAL_SEPARATION_M: f64 = 5.0;
/// Metres in a degree of latitude and of longitude, at 52° north.
const DEGREE_M: (f64, f64) = (111_267.0, 68_678.0);

pub struct Rig {
    pub station: Station<sim::Fleet>,
    pub now_s: f64,
    pub events: Vec<Event>,
}

pub fn at(east_m: f64, north_m: f64) -> LatLon {
    LatLon::new(52.0 + north_m / DEGREE_M.0, 5.0 + east_m / DEGREE_M.1)
}

pub fn rectangle(east_m: f64, north_m: f64) -> Field {
    let corners = vec![
        at(0.0, 0.0),
        at(east_m, 0.0),
        at(east_m, north_m),
        at(0.0, north_m),
    ];
    Field::new(vec![Plot::new(corners, Vec::new())])
}

/// The mission replans only when it is asked to, unless `more` says otherwise.
pub fn settings(more: &[(&str, &str)]) -> Settings {
    let homes = IDS
        .iter()
        .zip([0.0, 200.0, 400.0])
        .flat_map(|(id, east_m)| {
            let home = at(east_m, -40.0);
            [
                (format!("uavs.{id}.home.lat"), home.lat),
                (format!("uavs.{id}.home.lon"), home.lon),
            ]
        });
    let usual = [("effort", "0.2"), ("mission.auto_replan", "false")];
    let settings = Settings::default()
        .with(homes)
        .unwrap()
        .with(usual)
        .unwrap();
    settings.with(more.iter().copied()).unwrap()
}

pub fn losing(ids: &[&str]) -> Request {
    Request {
        lost: ids.iter().map(|&id| id.into()).collect(),
        ..Request::default()
    }
}

impl Rig {
    pub fn new(settings: Settings) -> Self {
        let fleet = sim::Fleet::new(&settings).unwrap();
        Self {
            station: Station::open(settings, fleet, 0.0).unwrap(),
            now_s: 0.0,
            events: Vec::new(),
        }
    }

    /// The fleet is on the ground, with revision 1 in force.
    pub fn planned(more: &[(&str, &str)]) -> Self {
        let mut rig = Self::new(settings(more));
        rig.send(Command::SetField(rectangle(400.0, 400.0)));
        rig.until("the first plan", |rig| rig.station.plan().is_some());
        rig
    }

    /// All three are in the air, well into their work.
    pub fn flying(more: &[(&str, &str)]) -> Self {
        let mut rig = Self::planned(more);
        let ticket = rig.send(Command::UploadFleet(UploadRequest::default()));
        let reply = rig.fleet_reply(ticket);
        assert!(reply.success, "{}", reply.message);
        rig.station.link().launch();
        rig.until("a fifth of each sortie", |rig| {
            let uavs = &rig.station.status().mission.uavs;
            uavs.iter().all(|uav| uav.progress > 0.2)
        });
        assert_eq!(rig.activities(), [Activity::Flying; 3]);
        rig
    }

    pub fn send(&mut self, command: Command) -> Ticket {
        self.station.send(self.now_s, command)
    }

    pub fn uav(&mut self, id: &str) -> &mut sim::Uav {
        self.station.link().uav(id).unwrap()
    }

    /// Polls once. No two UAVs may be too close then.
    pub fn step(&mut self) {
        match self.station.status().planning {
            Some(_) => std::thread::sleep(Duration::from_millis(1)),
            None => self.now_s += STEP_S,
        }
        self.events.extend(self.station.poll(self.now_s));
        let airborne = Vec::from_iter(self.places().into_iter().flatten().filter(|at| at[2] > 0.0));
        for (index, a) in airborne.iter().enumerate() {
            for b in &airborne[..index] {
                let is_apart = (a[0] - b[0]).hypot(a[1] - b[1]) >= SEPARATION_M
                    || (a[2] - b[2]).abs() >= VERTICAL_SEPARATION_M - 0.01;
                assert!(is_apart, "{a:?} and {b:?} at {} s", self.now_s);
            }
        }
    }

    pub fn until(&mut self, what: &str, is_reached: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_reached(self) {
            let is_in_time = self.now_s < LONGEST_DAY_S && began.elapsed() < LONGEST_WAIT;
            assert!(
                is_in_time,
                "{what} never came: {:#?}",
                self.station.status()
            );
            self.step();
        }
    }

    pub fn wait(&mut self, time_s: f64) {
        let end_s = self.now_s + time_s;
        self.until("the end of a wait", |rig| rig.now_s >= end_s);
    }

    pub fn reply(&mut self, ticket: Ticket) -> Reply {
        let replies = |rig: &Self| {
            Vec::from_iter(rig.events.iter().filter_map(|event| match event {
                Event::Reply(own, reply) if *own == ticket => Some(reply.clone()),
                _ => None,
            }))
        };
        self.until("a reply", |rig| !replies(rig).is_empty());
        let [reply] = replies(self).try_into().unwrap();
        reply
    }

    pub fn replanned(&mut self, ticket: Ticket) -> Result<Replanned> {
        match self.reply(ticket) {
            Reply::Replan { outcome, .. } => outcome,
            other => panic!("{other:?}"),
        }
    }

    pub fn fleet_reply(&mut self, ticket: Ticket) -> FleetReply {
        match self.reply(ticket) {
            Reply::Fleet(reply) => reply,
            other => panic!("{other:?}"),
        }
    }

    pub fn hand_over(&mut self, request: Request) -> FleetReply {
        self.hand_over_with(request, Step::Start, |_| ())
    }

    /// Replans in flight, and interferes once that has come to this step.
    pub fn hand_over_with(
        &mut self,
        request: Request,
        step: Step,
        interfere: impl FnOnce(&mut Self),
    ) -> FleetReply {
        let skip_fence = false;
        let ticket = self.send(Command::ReplanInFlight {
            request,
            skip_fence,
        });
        self.until("the step", |rig| {
            rig.station.status().handover == Some(step)
        });
        interfere(self);
        self.fleet_reply(ticket)
    }

    /// Flies to the end, which must leave no ground out.
    pub fn finish(&mut self) {
        self.until("the end", |rig| {
            rig.station.status().mission.phase == Phase::Complete
        });
        let explored = self.station.status().mission.explored;
        assert!(explored > 1.0 - 1e-4, "{explored}");
    }

    pub fn activities(&mut self) -> [Activity; 3] {
        IDS.map(|id| self.station.link().state(id).unwrap().activity)
    }

    /// Metres east, north and up. None for a silent UAV.
    pub fn places(&mut self) -> [Option<[f64; 3]>; 3] {
        IDS.map(|id| {
            let state = self.station.link().state(id)?;
            let at = state.position?;
            Some([
                (at.lon - 5.0) * DEGREE_M.1,
                (at.lat - 52.0) * DEGREE_M.0,
                state.altitude_m?,
            ])
        })
    }
}
