//! A reservation: the space and time that one flight takes up, as straight segments in order of time.
//!
//! The search reserves level outlines, which are quick to make. The final schedule reserves whole
//! timelines, with their climbs and waits.

use crate::geometry::{Cylinder, Leg, Point, Stretch, cross, distance_m, dot};
use crate::trajectory::TimedPoint;

/// Covers the rounding of positions in the plan.
pub const ROUNDING_M: f64 = 0.02;
/// About how long a take-off or a landing is within a layer of the work's height.
const COLUMN_S: f64 = 4.0;
/// A UAV has left its start once it has flown this many separations of a leg.
const LEAVING_RADII: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// A sortie of the UAV at this place in the fleet.
    Uav(usize),
    /// An airborne UAV that keeps its place until its sortie is scheduled.
    Holding(usize),
    /// The way home of a lost UAV or of this silent one, or a wing's sortie.
    Lost(Option<usize>),
}

#[derive(Clone)]
pub struct Reservation {
    pub owner: Owner,
    /// The segments' times count from this one.
    pub start_s: f64,
    /// Where the UAV is as the plan takes over, if it is in the air.
    pub airborne_at: Option<Stretch>,
    pub segments: Vec<Segment>,
}

/// A straight flight, a climb or a hover.
#[derive(Clone, Copy)]
pub struct Segment {
    pub stretch: Stretch,
    /// How far beside it the real track may run.
    pub buffer_m: f64,
    /// The point of the path, or the piece of the route, at which it begins.
    pub origin: usize,
    /// In an outline: the first segment of the transit that this one is part of. None if it cannot change layer.
    pub transit: Option<usize>,
    /// In a timeline: whether the UAV has yet to get away from [`Reservation::airborne_at`].
    pub is_leaving: bool,
    middle: Point,
    direction: Point,
    half_length_m: f64,
}

impl Owner {
    /// None for a UAV that is no longer planned for.
    pub fn uav(self) -> Option<usize> {
        match self {
            Self::Uav(uav) | Self::Holding(uav) => Some(uav),
            Self::Lost(uav) => uav,
        }
    }

    pub fn is_lost(self) -> bool {
        matches!(self, Self::Lost(_))
    }
}

impl Segment {
    fn new(stretch: Stretch, buffer_m: f64, origin: usize) -> Self {
        Self {
            stretch,
            buffer_m,
            origin,
            transit: None,
            is_leaving: false,
            middle: (stretch.leg.from + stretch.leg.to) / 2.0,
            direction: stretch.leg.axes().along,
            half_length_m: stretch.leg.length_m() / 2.0,
        }
    }

    /// A separating-axis test: never false for two segments whose buffers come within `radius_m`.
    /// It has no branch, since the search spends much of its time here.
    #[inline]
    fn may_come_within(&self, other: &Self, radius_m: f64) -> bool {
        let reach_m = radius_m + self.buffer_m + other.buffer_m;
        let step = other.middle - self.middle;
        let cosine = dot(self.direction, other.direction).abs();
        let sine = cross(self.direction, other.direction).abs();
        let overlaps = |own: &Self, other: &Self| {
            let along_m = dot(own.direction, step).abs() - own.half_length_m;
            (cross(own.direction, step).abs() < reach_m + other.half_length_m * sine)
                & (along_m < reach_m + other.half_length_m * cosine)
        };
        overlaps(self, other) & overlaps(other, self)
    }
}

impl Reservation {
    /// A flight as one level line from `start`, between the columns of its take-off and its landing.
    /// Each step is a [`Self::fly_to`], and [`Self::land`] ends it.
    pub fn outline(owner: Owner, start: Point, is_airborne: bool, steps: usize) -> Self {
        let column = Stretch::level(Leg::new(start, start), [-COLUMN_S, 0.0]);
        let mut segments = Vec::with_capacity(steps + 2);
        segments.push(Segment::new(column, 0.0, 0));
        Self {
            owner,
            start_s: 0.0,
            airborne_at: is_airborne.then_some(column),
            segments,
        }
    }

    /// Adds a leg to an outline. Only a transit can be given a layer.
    pub fn fly_to(
        &mut self,
        to: Point,
        end_s: f64,
        is_transit: bool,
        buffer_m: f64,
        origin: usize,
    ) {
        let count = self.segments.len();
        let last = &self.segments[count - 1];
        let leg = Leg::new(last.stretch.leg.to, to);
        let stretch = Stretch::level(leg, [last.stretch.times_s[1], end_s]);
        let transit = is_transit.then(|| last.transit.unwrap_or(count));
        self.segments.push(Segment {
            transit,
            ..Segment::new(stretch, buffer_m, origin)
        });
    }

    /// Ends an outline with the column of its landing.
    pub fn land(mut self, origin: usize) -> Self {
        let Stretch { leg, times_s, .. } = self.segments[self.segments.len() - 1].stretch;
        self.fly_to(leg.to, times_s[1] + COLUMN_S, false, 0.0, origin);
        self
    }

    /// Every stay and every flight of a timeline that takes any time. A UAV that starts in the air is
    /// leaving until it has made the `separation` from there.
    pub fn of_timeline(
        owner: Owner,
        timeline: &[TimedPoint],
        buffer_m: f64,
        separation: Cylinder,
    ) -> Self {
        let between = |from: &TimedPoint, to: &TimedPoint, times_s| Stretch {
            leg: Leg::new(from.at, to.at),
            heights_m: [from.true_height_m(), to.true_height_m()],
            times_s,
        };
        let first = timeline.first().filter(|first| first.is_aloft());
        let airborne_at = first.map(|first| between(first, first, [first.arrive_s; 2]));
        let home = timeline.last().map(|last| Leg::new(last.at, last.at));
        let near_m = separation.radius_m + 2.0 * buffer_m;
        let mut leaving = airborne_at;
        let mut segments = Vec::with_capacity(2 * timeline.len());
        for (index, from) in timeline.iter().enumerate() {
            let stay = between(from, from, [from.arrive_s, from.depart_s]);
            let next = timeline.get(index + 1);
            let flight = next.map(|to| between(from, to, [from.depart_s, to.arrive_s]));
            let stretches = [Some(stay), flight].into_iter().flatten();
            for mut stretch in stretches.filter(|it| it.times_s[1] > it.times_s[0]) {
                // A take-off or a landing cuts no corner, and nor does the stay at its top.
                let buffer_m = if Some(stretch.leg) == home {
                    0.0
                } else {
                    buffer_m
                };
                let segment = |stretch, is_leaving| Segment {
                    is_leaving,
                    ..Segment::new(stretch, buffer_m, from.index)
                };
                // All of a lost UAV's way counts as its start, since it cannot be steered away.
                if !owner.is_lost() {
                    leaving.take_if(|start| {
                        let risen_m = stretch.heights_m[0] - start.heights_m[0];
                        distance_m(start.leg.from, stretch.leg.from) > near_m
                            || risen_m > separation.height_m - ROUNDING_M
                    });
                    let share = LEAVING_RADII * near_m / stretch.leg.length_m();
                    if leaving.take_if(|_| share < 1.0).is_some() {
                        let [head, tail] = stretch.split(share);
                        segments.push(segment(head, true));
                        stretch = tail;
                    }
                }
                segments.push(segment(stretch, leaving.is_some()));
            }
        }
        Self {
            owner,
            start_s: 0.0,
            airborne_at,
            segments,
        }
    }

    /// When it begins and ends. None if it takes no time.
    pub fn span_s(&self) -> Option<[f64; 2]> {
        let first_s = self.segments.first()?.stretch.times_s[0];
        let last_s = self.segments.last()?.stretch.times_s[1];
        Some([self.start_s + first_s, self.start_s + last_s])
    }

    /// Whether another UAV's flight is in the air while this one is, or between these lags later.
    pub fn may_meet(&self, other: &Self, lags_s: [f64; 2]) -> bool {
        let spans_s = self.span_s().zip(other.span_s());
        self.owner.uav() != other.owner.uav()
            && spans_s.is_some_and(|(own_s, other_s)| {
                own_s[0] + lags_s[0] <= other_s[1] && other_s[0] <= own_s[1] + lags_s[1]
            })
    }

    /// With their indices: at least all segments that come within `radius_m` of another's buffer, between
    /// two times that count from [`Self::start_s`].
    #[inline]
    pub fn near<'r>(
        &'r self,
        other: &'r Segment,
        [from_s, to_s]: [f64; 2],
        radius_m: f64,
    ) -> impl Iterator<Item = (usize, &'r Segment)> {
        let first = (self.segments).partition_point(|own| own.stretch.times_s[1] < from_s);
        (first..)
            .zip(&self.segments[first..])
            .take_while(move |(_, own)| own.stretch.times_s[0] <= to_s)
            .filter(move |(_, own)| own.may_come_within(other, radius_m))
    }
}
