//! The exact test of a timeline against the reservation table, and how it is relaxed for a UAV that
//! is already in the air.

use std::ops::RangeInclusive;

use super::reservation::{Owner, ROUNDING_M, Reservation, Segment};
use super::table::{ReservationTable, first_free_s};
use crate::geometry::{Cylinder, Point, Stretch, distance_m};

/// Covers the rounding of times in the plan.
const ROUNDING_S: f64 = 0.02;
/// UAVs that start too close have this long to part.
const PARTING_S: f64 = 20.0;
/// While a UAV leaves a lost one's way, the upload of its new mission may make it this late.
const HANDOVER_S: f64 = 8.0;
/// A longer stay is a wait, not a corner, and a UAV that waits in a lost one's way is not leaving it.
const LONGEST_CORNER_S: f64 = 6.0;

/// How much of the timing margin a sortie keeps.
#[derive(Clone, Copy)]
pub struct Relaxation {
    pub margin_share: f64,
    pub lost_uavs: LostUavs,
}

#[derive(Clone, Copy)]
pub enum LostUavs {
    /// Kept clear of, with this share of the margin until the UAV has left the place where it starts.
    Avoid(f64),
    /// Kept clear of only once the UAV has left the place where it starts.
    AvoidAfterLeaving,
    Ignore,
}

impl Relaxation {
    pub const NONE: Self = Self::new(1.0, LostUavs::Avoid(1.0));

    pub const fn new(margin_share: f64, lost_uavs: LostUavs) -> Self {
        Self {
            margin_share,
            lost_uavs,
        }
    }
}

/// Where a flight first comes too close to a reserved one.
#[derive(Clone, Copy)]
pub struct Encounter {
    /// The flight is at this point of its path, or on the leg from it.
    pub point: usize,
    /// If the other UAV climbs or hovers: where, and how far to keep from there.
    pub column: Option<(Point, f64)>,
}

/// One flight, and the reservations that it must clear.
#[derive(Clone, Copy)]
pub struct Clearance<'a> {
    pub table: &'a ReservationTable,
    pub flight: &'a Reservation,
    pub relaxation: Relaxation,
}

impl Clearance<'_> {
    /// The first encounter from this point of the path on.
    pub fn first_encounter(self, from: usize) -> Option<Encounter> {
        let others = self.others(0.0);
        let mut segments = self.flight.segments.iter().filter(|own| own.origin >= from);
        segments.find_map(|own| {
            let mut barred = self.barred_delays_s(own, &others, 0.0);
            let (_, other) = barred.find(|([from_s, to_s], _)| *from_s < 0.0 && 0.0 < *to_s)?;
            let leg = other.stretch.leg;
            // A column has no buffer, but the legs that meet it have one like this flight's.
            let buffers_m = own.buffer_m + other.buffer_m.max(own.buffer_m);
            let radius_m = self.table.rules.planned.radius_m + buffers_m;
            Some(Encounter {
                point: own.origin,
                column: (leg.from == leg.to).then_some((leg.from, radius_m)),
            })
        })
    }

    /// The least delay that clears the flight at these points of its path, if it is at most `longest_s`.
    pub fn least_delay_s(self, points: RangeInclusive<usize>, longest_s: f64) -> Option<f64> {
        let others = self.others(longest_s);
        let segments = self
            .flight
            .segments
            .iter()
            .filter(|own| points.contains(&own.origin));
        let barred = segments.flat_map(|own| self.barred_delays_s(own, &others, longest_s));
        let mut spans_s: Vec<_> = barred.map(|(span_s, _)| span_s).collect();
        Some(first_free_s(0.0, &mut spans_s)).filter(|&delay_s| delay_s <= longest_s)
    }

    fn lags_s(self, longest_delay_s: f64) -> [f64; 2] {
        let margin_s = self.table.rules.margin_s + ROUNDING_S;
        [-margin_s, margin_s + longest_delay_s]
    }

    fn others(&self, longest_delay_s: f64) -> Vec<&Reservation> {
        self.table.around(self.flight, self.lags_s(longest_delay_s))
    }

    /// The delays of up to `longest_s` with which a segment would come too close to a reserved one.
    fn barred_delays_s<'r>(
        self,
        own: &'r Segment,
        others: &'r [&Reservation],
        longest_s: f64,
    ) -> impl Iterator<Item = ([f64; 2], &'r Segment)> {
        let lags_s = self.lags_s(longest_s);
        let times_s = [0, 1].map(|end| own.stretch.times_s[end] + lags_s[end]);
        let radius_m = self.table.rules.planned.radius_m + ROUNDING_M;
        others.iter().flat_map(move |&reserved| {
            reserved
                .near(own, times_s, radius_m)
                .flat_map(move |(_, other)| {
                    let required = self.required(own, reserved, other).into_iter().flatten();
                    required.filter_map(move |(cylinder, margin_s)| {
                        let [least_s, most_s] = own.stretch.lags_s(&other.stretch, cylinder)?;
                        let margin_s = margin_s + ROUNDING_S;
                        Some(([least_s - margin_s, most_s + margin_s], other))
                    })
                })
        })
    }

    /// The separations that two segments must keep, each with its timing margin. A UAV that was too close
    /// to the other when the plan took over comes no closer as it leaves, and on time soon has the minimum.
    fn required(
        self,
        own: &Segment,
        reserved: &Reservation,
        other: &Segment,
    ) -> [Option<(Cylinder, f64)>; 2] {
        let rules = self.table.rules;
        let is_lost = matches!(reserved.owner, Owner::Lost(_));
        let is_leaving = own.is_leaving && !(is_lost && is_wait(own.stretch));
        let (share, handover_s, error_m) = match self.relaxation.lost_uavs {
            LostUavs::Ignore if is_lost => return [None; 2],
            LostUavs::AvoidAfterLeaving if is_lost && is_leaving => return [None; 2],
            LostUavs::Avoid(share) if is_lost && is_leaving => {
                (share, HANDOVER_S, share * other.buffer_m)
            }
            _ => (self.relaxation.margin_share, 0.0, 0.0),
        };
        let margin_s = share * rules.margin_s;
        let with = |radius_m: f64, cylinder: Cylinder| Cylinder {
            radius_m: radius_m.max(0.0),
            ..cylinder
        };
        let radius_m = rules.planned.radius_m + own.buffer_m + other.buffer_m + ROUNDING_M;
        let starts = self.flight.airborne_at.zip(reserved.airborne_at);
        let Some((start, other_start)) = starts.filter(|_| is_leaving && other.is_leaving) else {
            return [Some((with(radius_m, rules.planned), margin_s)), None];
        };
        let above_m = (start.heights_m[0] - other_start.heights_m[0]).abs();
        let aside_m = distance_m(start.leg.from, other_start.leg.from);
        let room_m = if above_m >= rules.planned.height_m {
            f64::INFINITY
        } else if is_lost {
            other.stretch.leg.distance_m(start.leg.from)
        } else {
            aside_m
        };
        let begins_s = own.stretch.times_s[0].max(other.stretch.times_s[0]);
        let mut least_m = rules.minimum.radius_m + error_m + ROUNDING_M;
        if above_m < rules.minimum.height_m && begins_s < start.times_s[0] + PARTING_S {
            least_m = least_m.min(aside_m - ROUNDING_M);
        }
        // With the margin, the planned separation as far as the start leaves room. On time, the minimum.
        let planned = with(radius_m.min(room_m - ROUNDING_M), rules.planned);
        let minimum = with(least_m, rules.minimum);
        [
            Some((planned, margin_s)),
            Some((minimum, handover_s.min(margin_s))),
        ]
    }
}

fn is_wait(
    Stretch {
        leg,
        heights_m,
        times_s,
    }: Stretch,
) -> bool {
    leg.from == leg.to && heights_m[0] == heights_m[1] && times_s[1] - times_s[0] > LONGEST_CORNER_S
}
