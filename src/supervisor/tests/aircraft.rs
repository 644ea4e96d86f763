//! A simulated UAV. It knows what it has really photographed or sprayed, and shares nothing with the tracker.

use crate::geometry::{Frame, Leg, Point, cross, distance_m, dot};
use crate::plan::Sortie;
use crate::vehicle::power_w;

/// It cuts each corner from this far before it.
const CORNER_M: f64 = 5.0;
/// A pilot who takes a UAV away holds it this long, for the others to get their new missions.
const TURN_HOME_S: f64 = 10.0;
const SPACING_M: f64 = 20.0;
/// Where the plan has no climb to go by.
const CLIMB_MPS: f64 = 3.0;
const TOP_AIRSPEED_MPS: f64 = 15.0;

#[derive(Clone, Copy, Default)]
struct Mark {
    at: Point,
    alt_m: f64,
    stay_s: f64,
    /// The trigger distance, if the camera runs from here; 0 for a pump.
    trigger_m: Option<f64>,
    /// Only the slope changes here.
    mid_leg: bool,
    /// On the way here.
    climb_mps: f64,
    /// On the way here, if a strip is slowed.
    limit_mps: Option<f64>,
    /// The leg that starts here has its entry in the aircraft's photos.
    is_begun: bool,
}

/// From one photo to the last on the same leg, or as far as the pump ran.
pub struct Photos {
    pub leg: Leg,
    pub revision: u32,
}

pub struct Aircraft {
    pub id: String,
    pub at: Point,
    pub alt_m: f64,
    pub speed_mps: f64,
    pub battery: f64,
    pub drain_per_s: f64,
    /// How the air moves.
    pub wind_mps: Point,
    pub photos: Vec<Photos>,
    /// The revision and number of the sortie that it was last given.
    pub loaded: (u32, usize),
    /// The mark that it last passed, and those ahead.
    marks: Vec<Mark>,
    next: usize,
}

impl Aircraft {
    pub fn new(id: &str, home: Point) -> Self {
        let (photos, marks) = (Vec::new(), Vec::new());
        Self {
            id: id.into(),
            at: home,
            alt_m: 0.0,
            speed_mps: 10.0,
            battery: 1.0,
            drain_per_s: 0.0,
            wind_mps: Point::zero(),
            photos,
            loaded: (0, 0),
            marks,
            next: 0,
        }
    }

    /// Flies from wherever it is to the sortie's first waypoint, and on from there.
    pub fn load(&mut self, sortie: &Sortie, name: (u32, usize), frame: Frame) {
        let here = Mark {
            at: self.at,
            alt_m: self.alt_m,
            climb_mps: CLIMB_MPS,
            ..Mark::default()
        };
        let is_spraying = sortie.waypoints.iter().any(|at| at.rate_l_ha > 0.0);
        let befores = sortie
            .waypoints
            .first()
            .into_iter()
            .chain(&sortie.waypoints);
        let marks = befores.zip(&sortie.waypoints).map(|(from, to)| Mark {
            at: frame.to_local(to.position()),
            alt_m: to.alt_m,
            stay_s: to.depart_s - to.arrive_s,
            trigger_m: to.survey.then(|| {
                if to.rate_l_ha > 0.0 {
                    0.0
                } else {
                    to.trigger_distance_m(SPACING_M)
                }
            }),
            mid_leg: to.mid_leg,
            climb_mps: match (to.alt_m - from.alt_m).abs() {
                0.0 => CLIMB_MPS,
                rise_m => rise_m / (to.arrive_s - from.depart_s),
            },
            limit_mps: from.slowed_mps().filter(|_| is_spraying),
            is_begun: false,
        });
        (self.marks, self.next, self.loaded) =
            (std::iter::once(here).chain(marks).collect(), 1, name);
    }

    pub fn stop(&mut self) {
        self.marks.clear();
    }

    /// Stops, and flies straight there at its present height, and down.
    pub fn return_to(&mut self, home: Point) {
        let mark = |(at, alt_m)| Mark {
            at,
            alt_m,
            climb_mps: 1.3,
            ..Mark::default()
        };
        let places = [(self.at, self.alt_m), (home, self.alt_m), (home, 0.0)];
        (self.marks, self.next) = (places.map(mark).into(), 1);
        self.marks[0].stay_s = TURN_HOME_S;
    }

    pub fn is_flying(&self) -> bool {
        self.next < self.marks.len()
    }

    /// Where its sortie ends.
    pub fn home(&self) -> Point {
        self.marks.last().map_or(self.at, |last| last.at)
    }

    pub fn is_landing(&self) -> bool {
        self.next + 1 == self.marks.len()
    }

    pub fn fly(&mut self, mut left_s: f64) {
        while left_s > 0.0 && self.is_flying() {
            let (from, to) = (self.marks[self.next - 1], self.marks[self.next]);
            let speed_mps =
                (self.ground_speed_mps(to.at)).min(to.limit_mps.unwrap_or(f64::INFINITY));
            let needed_s = (distance_m(self.at, to.at) / speed_mps)
                .max((to.alt_m - self.alt_m).abs() / to.climb_mps);
            let spent_s = left_s.min(if from.stay_s > 0.0 {
                from.stay_s
            } else {
                needed_s
            });
            left_s -= spent_s;
            self.battery -= self.drain_per_s * spent_s;
            if from.stay_s > 0.0 {
                self.marks[self.next - 1].stay_s -= spent_s;
                continue;
            }
            let share = if spent_s < needed_s {
                spent_s / needed_s
            } else {
                1.0
            };
            let (step, rise_m) = ((to.at - self.at) * share, (to.alt_m - self.alt_m) * share);
            self.battery -= self.drain_per_s * spent_s * self.extra_power(step, rise_m, spent_s);
            (self.at, self.alt_m) = (
                self.at + step,
                to.alt_m - (to.alt_m - self.alt_m) * (1.0 - share),
            );
            if let Some(spacing_m) = from.trigger_m {
                self.shoot(spacing_m, share == 1.0 && !to.mid_leg);
            }
            self.next += usize::from(share == 1.0);
        }
    }

    fn ground_speed_mps(&self, to: Point) -> f64 {
        let along = (to - self.at) / distance_m(self.at, to).max(1e-9);
        let headway_mps = (TOP_AIRSPEED_MPS.powi(2) - cross(along, self.wind_mps).powi(2)).sqrt();
        self.speed_mps.min(headway_mps + dot(along, self.wind_mps))
    }

    /// The share by which the wind and a slope raise the power.
    fn extra_power(&self, step: Point, rise_m: f64, time_s: f64) -> f64 {
        let speed_mps = step.x.hypot(step.y) / time_s;
        if time_s == 0.0 || speed_mps < 0.1 {
            return 0.0;
        }
        power_w(distance_m(step / time_s, self.wind_mps), rise_m / time_s) / power_w(speed_mps, 0.0)
            - 1.0
    }

    fn shoot(&mut self, spacing_m: f64, has_ended: bool) {
        let start = self.marks[..self.next]
            .iter()
            .rposition(|mark| !mark.mid_leg)
            .unwrap();
        let leg = Leg::new(self.marks[start].at, self.marks[self.next].at);
        let flown_m = distance_m(leg.from, self.at);
        let last_photo_m = if has_ended || spacing_m == 0.0 {
            flown_m
        } else {
            (flown_m / spacing_m).floor() * spacing_m
        };
        if std::mem::replace(&mut self.marks[start].is_begun, true) {
            self.photos.pop();
        }
        self.photos.push(Photos {
            leg: Leg::new(leg.from, leg.at(last_photo_m.max(1e-3))),
            revision: self.loaded.0,
        });
    }

    /// Where it is, drawn towards the inside of a corner that it is near.
    pub fn cutting_corners(&self) -> Point {
        let towards = |marks: &mut dyn Iterator<Item = &Mark>| {
            let (mut at, mut alt_m, mut left_m) = (self.at, self.alt_m, CORNER_M);
            for mark in marks.take(4) {
                // A climb counts, or it would be drawn aside all the way up.
                let step_m = distance_m(at, mark.at).hypot(mark.alt_m - alt_m);
                let share = (left_m / step_m.max(1e-9)).min(1.0);
                (at, alt_m) = (at + (mark.at - at) * share, mark.alt_m);
                left_m = (left_m - step_m).max(0.0);
            }
            at
        };
        let (behind, ahead) = self.marks.split_at(self.next.min(self.marks.len()));
        // It sets out from its first waypoint at rest, so that is no corner.
        let behind = behind.get(1..).unwrap_or_default();
        if self.is_flying() && !behind.is_empty() {
            (towards(&mut behind.iter().rev()) + towards(&mut ahead.iter())) / 2.0
        } else {
            self.at
        }
    }
}

#[test]
fn two_legs_from_one_corner_both_keep_their_photos() {
    let frame = super::rig::frame();
    let corners = [
        (0.0, 0.0, true),
        (30.0, 0.0, false),
        (0.0, 0.0, true),
        (0.0, 50.0, false),
    ];
    let waypoints = corners.map(|(x, y, survey)| {
        let position = frame.to_wgs84(Point { x, y });
        crate::Waypoint {
            lat: position.lat,
            lon: position.lon,
            survey,
            ..Default::default()
        }
    });
    let sortie = Sortie::new(waypoints.into());
    let mut aircraft = Aircraft::new("uav1", Point::zero());
    aircraft.load(&sortie, (1, 1), frame);
    (0..20).for_each(|_| aircraft.fly(1.0));
    let lengths_m = aircraft.photos.iter().map(|it| it.leg.length_m().round());
    assert_eq!(Vec::from_iter(lengths_m), [30.0, 50.0]);
}
