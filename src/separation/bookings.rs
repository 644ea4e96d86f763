//! The flights that are settled, and whether another keeps clear of them.

use super::encounter::{Motion, Nearby, motions};
use crate::geometry::{Cylinder, Point, Stretch, distance_m};
use crate::routing::{Spacing, first_free_s};
use crate::trajectory::TimedPoint;

/// These cover the rounding of positions and times in the plan.
const ROUNDING_M: f64 = 0.02;
const ROUNDING_S: f64 = 0.02;
/// UAVs that start too close have this long to part.
const PARTING_S: f64 = 20.0;
/// And this many separations of a leg. Further on it must be clear like any other.
const PARTING_RADII: f64 = 3.0;
/// While it leaves a lost UAV's way, it may be this late for the upload of its new mission.
const HANDOVER_S: f64 = 8.0;
/// A longer stay is no corner, and one that waits in a lost UAV's way is not leaving it.
const LONGEST_CORNER_S: f64 = 6.0;

pub struct Bookings {
    pub spacing: Spacing,
    /// The separation as it is configured, with nothing allowed for.
    least: Cylinder,
    booked: Nearby<Booked>,
    widest_stray_m: f64,
    /// Per UAV: whether it has a sortie booked, which replaces its hold.
    is_settled: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Uav(usize),
    /// An airborne UAV keeps its place until its turn comes.
    Holding(usize),
    /// The way home of a lost UAV, or of this silent one.
    Stray(Option<usize>),
}

/// The shares of the timing margin that a flight keeps.
#[derive(Clone, Copy)]
pub struct Care {
    pub margin: f64,
    /// To a lost UAV, while it gets away from where the plan took over. None if it cannot in time.
    pub leaving: Option<f64>,
    /// False if it cannot be kept clear of lost UAVs at all.
    pub minds_strays: bool,
}

impl Care {
    pub const FULL: Self = Self::new(1.0, Some(1.0));

    pub const fn new(margin: f64, leaving: Option<f64>) -> Self {
        Self {
            margin,
            leaving,
            minds_strays: true,
        }
    }
}

/// A timeline that is to be booked, or checked.
#[derive(Clone, Copy)]
pub struct Flight<'a> {
    pub owner: Owner,
    pub timeline: &'a [TimedPoint],
    /// How far the real track may run beside it.
    pub stray_m: f64,
}

#[derive(Clone, Copy)]
pub struct Encounter {
    /// It is at this point of the path, or on the leg from it.
    pub stop: usize,
    /// If the other UAV climbs or hovers: where, and how far to keep from there.
    pub column: Option<(Point, f64)>,
}

#[derive(Clone, Copy)]
struct Booked {
    owner: Owner,
    motion: Motion,
    stray_m: f64,
    /// Where it was in the air when the plan took over, while it has yet to get away from there.
    leaving: Option<TimedPoint>,
}

impl Bookings {
    pub fn new(spacing: Spacing, least: Cylinder, uavs: usize) -> Self {
        Self {
            spacing,
            least,
            booked: Nearby::new(),
            widest_stray_m: 0.0,
            is_settled: vec![false; uavs],
        }
    }

    pub fn book(&mut self, flight: Flight) {
        if let Owner::Uav(uav) = flight.owner {
            self.is_settled[uav] = true;
        }
        self.widest_stray_m = self.widest_stray_m.max(flight.stray_m);
        for part in parts(flight, self.spacing.apart) {
            self.booked.insert(&part.motion.stretch, part);
        }
    }

    /// The first from this stop on.
    pub fn first_encounter(&self, flight: Flight, care: Care, from: usize) -> Option<Encounter> {
        let parts = parts(flight, self.spacing.apart);
        parts.filter(|own| own.motion.stop >= from).find_map(|own| {
            let mut barred = self.barred_delays_s(own, care, 0.0);
            let (_, other) = barred.find(|([from_s, to_s], _)| *from_s < 0.0 && 0.0 < *to_s)?;
            let leg = other.motion.stretch.leg;
            let radius_m = self.spacing.apart.radius_m + own.stray_m + self.widest_stray_m;
            Some(Encounter {
                stop: own.motion.stop,
                column: (leg.from == leg.to).then_some((leg.from, radius_m)),
            })
        })
    }

    /// The least delay that clears the flight at these stops, if it is at most `longest_s`.
    pub fn least_delay_s(
        &self,
        flight: Flight,
        care: Care,
        stops: std::ops::RangeInclusive<usize>,
        longest_s: f64,
    ) -> Option<f64> {
        let parts =
            parts(flight, self.spacing.apart).filter(|own| stops.contains(&own.motion.stop));
        let barred_s = parts.flat_map(|own| {
            self.barred_delays_s(own, care, longest_s)
                .map(|(span_s, _)| span_s)
        });
        Some(first_free_s(0.0, barred_s.collect())).filter(|&delay_s| delay_s <= longest_s)
    }

    /// The delays of up to `longest_s` with which a motion would come too close to a booked one.
    fn barred_delays_s(
        &self,
        own: Booked,
        care: Care,
        longest_s: f64,
    ) -> impl Iterator<Item = ([f64; 2], &Booked)> {
        let window_s = self.spacing.margin_s + ROUNDING_S;
        let reach_m = self.spacing.apart.radius_m + own.stray_m + self.widest_stray_m + ROUNDING_M;
        let near = (self.booked).near(
            &own.motion.stretch,
            reach_m,
            [-window_s, window_s + longest_s],
        );
        let others = near.filter(move |other| match other.owner {
            Owner::Holding(uav) => !self.is_settled[uav] && own.owner != Owner::Uav(uav),
            Owner::Stray(Some(uav)) | Owner::Uav(uav) => own.owner != Owner::Uav(uav),
            Owner::Stray(None) => true,
        });
        others.flat_map(move |other| {
            self.rules(&own, other, care)
                .into_iter()
                .flatten()
                .filter_map(move |(apart, margin_s)| {
                    let [least_s, most_s] =
                        own.motion.stretch.lags_s(&other.motion.stretch, apart)?;
                    Some((
                        [
                            least_s - margin_s - ROUNDING_S,
                            most_s + margin_s + ROUNDING_S,
                        ],
                        other,
                    ))
                })
        })
    }

    /// How far apart two motions must be, and with what margin. A UAV that was too close to the other
    /// when the plan took over comes no closer as it leaves, and on time has the least separation soon.
    fn rules(&self, own: &Booked, other: &Booked, care: Care) -> [Option<(Cylinder, f64)>; 2] {
        let Stretch {
            leg,
            heights_m,
            times_s,
        } = own.motion.stretch;
        let is_stray = matches!(other.owner, Owner::Stray(_));
        let waits = leg.from == leg.to
            && heights_m[0] == heights_m[1]
            && times_s[1] - times_s[0] > LONGEST_CORNER_S;
        let leaving = own.leaving.filter(|_| !(is_stray && waits));
        let (share, handover_s, error_m) = match (is_stray, leaving, care.leaving) {
            (true, ..) if !care.minds_strays => return [None; 2],
            (true, Some(_), None) => return [None; 2],
            (true, Some(_), Some(share)) => (share, HANDOVER_S, share * other.stray_m),
            _ => (care.margin, 0.0, 0.0),
        };
        let (apart, margin_s) = (self.spacing.apart, share * self.spacing.margin_s);
        let with = |radius_m: f64, apart: Cylinder| Cylinder {
            radius_m: radius_m.max(0.0),
            ..apart
        };
        let radius_m = apart.radius_m + own.stray_m + other.stray_m + ROUNDING_M;
        let Some((start, other_start)) = leaving.zip(other.leaving) else {
            return [Some((with(radius_m, apart), margin_s)), None];
        };
        let (above_m, aside_m) = (
            (start.true_height_m() - other_start.true_height_m()).abs(),
            distance_m(start.at, other_start.at),
        );
        let room_m = match other.owner {
            _ if above_m >= apart.height_m => f64::INFINITY,
            Owner::Stray(_) => other.motion.stretch.leg.distance_m(start.at),
            _ => aside_m,
        };
        let begins_s = own.motion.stretch.times_s[0].max(other.motion.stretch.times_s[0]);
        let is_parting = above_m < self.least.height_m && begins_s < start.arrive_s + PARTING_S;
        let least_m = (self.least.radius_m + error_m + ROUNDING_M).min(if is_parting {
            aside_m - ROUNDING_M
        } else {
            f64::INFINITY
        });
        [
            Some((with(radius_m.min(room_m - ROUNDING_M), apart), margin_s)),
            Some((with(least_m, self.least), handover_s.min(margin_s))),
        ]
    }
}

fn parts(flight: Flight, apart: Cylinder) -> impl Iterator<Item = Booked> {
    let aloft = flight
        .timeline
        .first()
        .copied()
        .filter(TimedPoint::is_aloft);
    let near_m = apart.radius_m + 2.0 * flight.stray_m;
    let may_leave = !matches!(flight.owner, Owner::Stray(_));
    let parts = motions(flight.timeline).scan(aloft, move |leaving, motion| {
        let leg = motion.stretch.leg;
        let has_left = |start: &mut TimedPoint| {
            let risen_m = motion.stretch.heights_m[0] - start.true_height_m();
            distance_m(start.at, leg.from) > near_m || risen_m > apart.height_m - ROUNDING_M
        };
        leaving.take_if(|start| may_leave && has_left(start));
        // A take-off or a landing cuts no corner, and nor does the stay at its top.
        let at_home = flight
            .timeline
            .last()
            .is_some_and(|last| last.at == leg.from && last.at == leg.to);
        let part = |stretch, leaving| Booked {
            owner: flight.owner,
            motion: Motion { stretch, ..motion },
            stray_m: if at_home { 0.0 } else { flight.stray_m },
            leaving,
        };
        let parting_m = PARTING_RADII * near_m;
        Some(
            if may_leave && leaving.is_some() && leg.length_m() > parting_m {
                let [head, tail] = motion.stretch.split(parting_m / leg.length_m());
                [Some(part(head, leaving.take())), Some(part(tail, None))]
            } else {
                [Some(part(motion.stretch, *leaving)), None]
            },
        )
    });
    parts.flatten().flatten()
}

#[test]
fn a_uav_in_the_way_of_a_lost_one_may_leave_it_but_not_follow_it() {
    let timeline = |from: (f64, f64), to: (f64, f64), delay_s: f64| {
        let model = crate::Settings::default().model_of("uav1");
        let mut path = crate::trajectory::SortiePath::new(from.into(), 40.0, 40.0, model);
        path.fly_to(to.into());
        path.delay_s = delay_s;
        path.timeline(0.0)
    };
    let apart = Cylinder {
        radius_m: 10.0,
        height_m: 5.0,
    };
    let spacing = Spacing {
        apart,
        layer_m: 5.0,
        margin_s: 60.0,
        altitude_m: 40.0,
        layer_count: 0,
    };
    let meets = |lost_from_m: f64, own: Vec<TimedPoint>, care: Care| {
        let mut bookings = Bookings::new(spacing, apart, 1);
        let lost = timeline((0.0, lost_from_m), (0.0, -200.0), 0.0);
        let flight = |owner, timeline| Flight {
            owner,
            timeline,
            stray_m: 2.0,
        };
        bookings.book(flight(Owner::Stray(None), &lost));
        bookings
            .first_encounter(flight(Owner::Uav(0), &own), care, 0)
            .is_some()
    };
    let aside = |from_m: f64, delay_s: f64| timeline((from_m, 0.0), (300.0, 0.0), delay_s);
    assert!(!meets(400.0, aside(7.0, 0.0), Care::FULL));
    // Head on they would pass 12 m apart, and so they would if it waited.
    assert!(meets(
        400.0,
        timeline((7.0, 0.0), (17.0, 400.0), 0.0),
        Care::FULL
    ));
    assert!(meets(400.0, aside(12.5, 70.0), Care::FULL));
    // It is out of the way in time only if its mission is uploaded at once.
    assert!(meets(60.0, aside(7.0, 0.0), Care::FULL));
    assert!(!meets(60.0, aside(7.0, 0.0), Care::new(1.0, Some(0.0))));
}
