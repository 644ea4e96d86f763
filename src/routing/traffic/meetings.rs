//! Finds where the passes of two sorties come too close. A search changes few sorties at a time, so
//! what was found for the others is remembered.

use std::hash::Hasher;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHasher};

use super::{Outline, Presence, Sortie, Traffic};
use crate::geometry::{Cylinder, Point};

/// Meetings this many margins off are still noted, since a delay may bring them about.
const MARGINS_AHEAD: f64 = 3.0;
/// Bounds the memory of a long search.
const MOST_KNOWN: usize = 20_000;

/// Two passes that are too close if they are in one layer, and at these lags.
#[derive(Clone, Copy)]
pub struct Meeting {
    pub passes: [usize; 2],
    pub lags_s: [f64; 2],
    /// Whether each must be the higher one, to clear the other's work or its change of layer.
    pub must_top: [bool; 2],
}

/// The meetings of pairs of sorties of one task, with passes and times counted from each one's start.
#[derive(Clone, Default)]
pub struct KnownMeetings {
    /// By the two fingerprints, and by the margins from one start to the other.
    pairs: FxHashMap<(u64, u64, i64), KnownPair>,
    meetings: Vec<Meeting>,
}

#[derive(Clone)]
struct KnownPair {
    meetings: Range<usize>,
    work: usize,
}

impl Meeting {
    pub fn is_within(&self, margin_s: f64) -> bool {
        self.lags_s[0] < margin_s && -margin_s < self.lags_s[1]
    }
}

/// The same for a sortie whenever it is flown.
pub fn fingerprint(outline: &Outline, passes: &[Presence]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write_usize(outline.uav);
    hasher.write_u8(outline.starts_airborne.into());
    for pass in passes {
        let to = pass.stretch.leg.to;
        hasher.write_u64(to.x.to_bits());
        hasher.write_u64(to.y.to_bits() ^ u64::from(pass.transit.is_some()));
    }
    hasher.finish()
}

impl Traffic<'_> {
    /// Also gives how many pairs of passes are compared to find them afresh.
    pub(super) fn meetings(&self, known: &mut KnownMeetings) -> (Vec<Meeting>, usize) {
        if known.meetings.len() + known.pairs.len() > MOST_KNOWN {
            *known = KnownMeetings::default();
        }
        let step_s = self.spacing.margin_s.max(1.0);
        let reach_s = (MARGINS_AHEAD + 0.5) * step_s;
        let (mut meetings, mut work) = (Vec::new(), 0);
        for (index, own) in self.sorties.iter().enumerate() {
            let [start_s, end_s] = own.outline.ends.times_s;
            let others = self.sorties[..index].iter().filter(|other| {
                let [from_s, to_s] = other.outline.ends.times_s;
                from_s < end_s + reach_s
                    && start_s < to_s + reach_s
                    && other.outline.uav != own.outline.uav
            });
            for other in others {
                let later_s = other.outline.ends.times_s[0] - start_s;
                let steps = (later_s / step_s).round();
                let key = (own.fingerprint, other.fingerprint, steps as i64);
                let pair = known.pairs.entry(key).or_insert_with(|| {
                    self.compare([own, other], steps * step_s - later_s, &mut known.meetings)
                });
                work += pair.work;
                meetings.extend(
                    known.meetings[pair.meetings.clone()]
                        .iter()
                        .map(|it| Meeting {
                            passes: [
                                own.passes.start + it.passes[0],
                                other.passes.start + it.passes[1],
                            ],
                            lags_s: it.lags_s.map(|lag_s| lag_s + later_s),
                            must_top: it.must_top,
                        }),
                );
            }
        }
        (meetings, work)
    }

    /// Adds the meetings that are near in time if the second sortie is shifted by this much.
    fn compare(
        &self,
        [own, other]: [&Sortie; 2],
        shift_s: f64,
        found: &mut Vec<Meeting>,
    ) -> KnownPair {
        let window_s = MARGINS_AHEAD * self.spacing.margin_s.max(1.0);
        let later_s = other.outline.ends.times_s[0] - own.outline.ends.times_s[0];
        let times_s = |pass: usize| self.passes[pass].stretch.times_s;
        let (first, mut work, mut others) = (found.len(), 1, other.passes.clone());
        for pass in own.passes.clone() {
            let [from_s, to_s] = times_s(pass).map(|time_s| time_s - shift_s);
            while !others.is_empty() && times_s(others.start)[1] < from_s - window_s {
                others.start += 1;
            }
            for near in others
                .clone()
                .take_while(|&it| times_s(it)[0] < to_s + window_s)
            {
                if let Some(meeting) = self.meeting([pass, near]) {
                    found.push(Meeting {
                        passes: [pass - own.passes.start, near - other.passes.start],
                        lags_s: meeting.lags_s.map(|lag_s| lag_s - later_s),
                        ..meeting
                    });
                }
                work += 1;
            }
        }
        KnownPair {
            meetings: first..found.len(),
            work,
        }
    }

    #[inline]
    fn meeting(&self, passes: [usize; 2]) -> Option<Meeting> {
        let [own, other] = passes.map(|pass| &self.passes[pass]);
        let radius_m = self.spacing.apart.radius_m + own.stray_m + other.stray_m;
        if !own
            .stretch
            .leg
            .may_come_within(&other.stretch.leg, radius_m)
        {
            return None;
        }
        let lags_s = own.stretch.lags_s(
            &other.stretch,
            Cylinder {
                radius_m,
                ..self.spacing.apart
            },
        )?;
        let orders = [passes, [passes[1], passes[0]]];
        if orders
            .into_iter()
            .any(|passes| self.is_past_helping(passes, radius_m))
        {
            return None;
        }
        let must_top = orders.map(|[over, under]| {
            let (transit, leg) = (self.passes[under].transit, self.passes[under].stretch.leg);
            let is_climb_near = |(beside, at): (usize, Point)| {
                self.passes[beside].transit.is_none()
                    && self.passes[over].stretch.leg.distance_m(at) < radius_m
            };
            transit.is_none()
                || [(under - 1, leg.from), (under + 1, leg.to)]
                    .into_iter()
                    .any(is_climb_near)
        });
        Some(Meeting {
            passes,
            lags_s,
            must_top,
        })
    }

    /// Whether the first is where a UAV already is, and the second too close to that whatever is planned.
    fn is_past_helping(&self, passes: [usize; 2], radius_m: f64) -> bool {
        let [own, other] = passes.map(|pass| &self.sorties[self.passes[pass].sortie]);
        let is_start = |sortie: &Sortie, pass: usize| {
            sortie.outline.starts_airborne && pass <= sortie.passes.start + 1
        };
        is_start(own, passes[0])
            && (other.outline.model.is_none() || is_start(other, passes[1]))
            && self.passes[passes[1]]
                .stretch
                .leg
                .distance_m(own.outline.ends.leg.from)
                < radius_m
    }
}
