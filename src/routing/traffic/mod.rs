//! What sharing the air costs a fleet: the transit layers and take-off delays that keep its UAVs
//! apart. It is quick enough to price a search's moves, and `deconflict` has the exact word.

mod meetings;

use std::ops::Range;

pub use self::meetings::KnownMeetings;
use self::meetings::{Meeting, fingerprint};
use crate::geometry::{Cylinder, Leg, Point, Stretch};
use crate::vehicle::FlightModel;

/// A transit gets a layer if it would meet another UAV with this much more than the margin, since
/// the layers themselves shift the times.
const SHIFT_S: f64 = 15.0;

/// About as long as a climb or a descent is within a layer of the survey's height.
const COLUMN_S: f64 = 4.0;
/// Enough for a short wait.
const LEAST_ALLOWANCE_S: f64 = 10.0;

/// How far apart UAVs stay, with the error in height allowed for.
#[derive(Clone, Copy, Debug)]
pub struct Spacing {
    pub apart: Cylinder,
    /// The step from one layer to the next.
    pub layer_m: f64,
    /// It holds with any UAV this far off its time against another.
    pub margin_s: f64,
    pub altitude_m: f64,
    /// The layers above the survey that are below the ceiling.
    pub layer_count: usize,
}

/// A sortie's level flight.
#[derive(Clone, Copy)]
pub struct Outline<'a> {
    pub uav: usize,
    /// None for a lost UAV, which gives way to nobody.
    pub model: Option<&'a FlightModel>,
    pub starts_airborne: bool,
    /// From its start to its home, and the times of level flight at each.
    pub ends: Stretch,
    pub landed_s: f64,
}

/// A leg of it, with the corner before.
#[derive(Clone, Copy)]
pub struct Step {
    pub leg: Leg,
    pub end_s: f64,
    pub is_work: bool,
}

pub struct Traffic<'a> {
    spacing: Spacing,
    sorties: Vec<Sortie<'a>>,
    passes: Vec<Presence>,
    /// Per transit, its sortie.
    transits: Vec<usize>,
}

/// How the UAVs get past each other.
pub struct Resolution {
    /// Per transit, in the order in which they were added. 0 is the survey's height.
    pub layers: Vec<usize>,
    /// Per sortie: what its layers add, and how much later it lands in all.
    pub layers_s: Vec<f64>,
    pub later_s: Vec<f64>,
    /// Meetings that no layer avoids.
    pub unsolved: usize,
    /// The pairs of legs that were compared.
    pub work: usize,
}

#[derive(Clone, Copy)]
struct Presence {
    stretch: Stretch,
    stray_m: f64,
    sortie: usize,
    /// None if it must stay at the survey's height.
    transit: Option<usize>,
}

struct Sortie<'a> {
    outline: Outline<'a>,
    passes: Range<usize>,
    fingerprint: u64,
}

impl Spacing {
    /// What each sortie keeps free on its battery: a layer out, and one home.
    pub fn allowance_s(&self, model: &FlightModel) -> f64 {
        (2.0 * self.layer_s(self.layer_count.min(1), model)).max(LEAST_ALLOWANCE_S)
    }

    /// What flying one transit in this layer adds.
    pub fn layer_s(&self, layer: usize, model: &FlightModel) -> f64 {
        if layer == 0 {
            return 0.0;
        }
        model.lift_s(layer as f64 * self.layer_m)
    }
}

impl<'a> Traffic<'a> {
    pub fn new(spacing: Spacing) -> Self {
        Self {
            spacing,
            sorties: Vec::new(),
            passes: Vec::with_capacity(128),
            transits: Vec::new(),
        }
    }

    /// Each UAV's sorties must come in order.
    pub fn add(&mut self, outline: Outline<'a>, steps: impl IntoIterator<Item = Step>) {
        let (sortie, first) = (self.sorties.len(), self.passes.len());
        let (Leg { from, to }, [mut time_s, home_s]) = (outline.ends.leg, outline.ends.times_s);
        let column = |at: Point, times_s| Presence {
            stretch: Stretch::level(Leg::new(at, at), times_s),
            stray_m: 0.0,
            sortie,
            transit: None,
        };
        self.passes.push(column(from, [time_s - COLUMN_S, time_s]));
        let mut transit = None;
        for step in steps {
            transit = (!step.is_work).then(|| {
                transit.unwrap_or_else(|| {
                    self.transits.push(sortie);
                    self.transits.len() - 1
                })
            });
            self.passes.push(Presence {
                stretch: Stretch::level(step.leg, [time_s, step.end_s]),
                stray_m: outline.model.map_or(0.0, FlightModel::corner_cut_m),
                sortie,
                transit,
            });
            time_s = step.end_s;
        }
        self.passes.push(column(to, [home_s, home_s + COLUMN_S]));
        self.sorties.push(Sortie {
            outline,
            passes: first..self.passes.len(),
            fingerprint: fingerprint(&outline, &self.passes[first..]),
        });
    }

    pub fn outlines(&self) -> impl Iterator<Item = &Outline<'a>> {
        self.sorties.iter().map(|sortie| &sortie.outline)
    }

    pub fn resolve(&self, known: &mut KnownMeetings) -> Resolution {
        let (mut meetings, work) = self.meetings(known);
        let layers = self.layers(&meetings);
        meetings.retain(|meeting| !self.is_solved(meeting, &layers));
        let (shifts_s, layers_s) = self.shifts_s(&layers);
        for Meeting { passes, lags_s, .. } in &mut meetings {
            *lags_s = lags_s.map(|lag_s| lag_s + shifts_s[passes[1]] - shifts_s[passes[0]]);
        }
        Resolution {
            later_s: self.later_s(&mut meetings, &layers_s),
            unsolved: meetings
                .iter()
                .filter(|it| it.is_within(self.spacing.margin_s))
                .count(),
            layers,
            layers_s,
            work,
        }
    }

    /// Raises transits until each tops what it must. Of two that merely cross, the UAV with time to spare climbs.
    fn layers(&self, meetings: &[Meeting]) -> Vec<usize> {
        let mut layers = vec![0; self.transits.len()];
        let is_due = |it: &&Meeting| it.is_within(self.spacing.margin_s + SHIFT_S);
        let due: Vec<&Meeting> = meetings.iter().filter(is_due).collect();
        let landed_s = |pass: usize| self.sorties[self.passes[pass].sortie].outline.landed_s;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for may_choose in [false, true] {
                for meeting in &due {
                    let upper = match meeting.must_top {
                        [true, false] => 0,
                        [false, true] => 1,
                        [false, false] if may_choose => {
                            usize::from(landed_s(meeting.passes[1]) < landed_s(meeting.passes[0]))
                        }
                        _ => continue,
                    };
                    let layer = self.layer_of(meeting.passes[1 - upper], &layers) + 1;
                    if let Some(transit) = self.passes[meeting.passes[upper]].transit
                        && layer <= self.spacing.layer_count
                        && !self.is_solved(meeting, &layers)
                    {
                        (layers[transit], has_changed) = (layer, true);
                    }
                }
            }
        }
        layers
    }

    fn layer_of(&self, pass: usize, layers: &[usize]) -> usize {
        self.passes[pass]
            .transit
            .map_or(0, |transit| layers[transit])
    }

    fn is_solved(&self, meeting: &Meeting, layers: &[usize]) -> bool {
        let [own, other] = meeting.passes.map(|pass| self.layer_of(pass, layers));
        own != other && !meeting.must_top[usize::from(own > other)]
    }

    /// What the layers of its sortie have added by each pass, and in each sortie.
    fn shifts_s(&self, layers: &[usize]) -> (Vec<f64>, Vec<f64>) {
        let (mut shifts_s, mut totals_s) = (Vec::with_capacity(self.passes.len()), Vec::new());
        for Sortie {
            outline, passes, ..
        } in &self.sorties
        {
            let (mut total_s, mut last) = (0.0, None);
            for pass in passes.clone() {
                let layer = self.layer_of(pass, layers);
                let layer_s = outline
                    .model
                    .map_or(0.0, |it| self.spacing.layer_s(layer, it));
                if std::mem::replace(&mut last, self.passes[pass].transit) != last {
                    total_s += layer_s;
                }
                shifts_s.push(total_s - layer_s / 2.0);
            }
            totals_s.push(total_s);
        }
        (shifts_s, totals_s)
    }

    /// Delays each sortie until it clears those that start before it, or that start with it and land later.
    fn later_s(&self, meetings: &mut [Meeting], layers_s: &[f64]) -> Vec<f64> {
        let mut order: Vec<usize> = (0..self.sorties.len()).collect();
        order.sort_by_key(|&sortie| {
            let (outline, rank) = (&self.sorties[sortie].outline, |time_s: f64| {
                time_s.round() as i64
            });
            (
                outline.model.is_some(),
                !outline.starts_airborne,
                rank(outline.ends.times_s[0]),
                -rank(outline.landed_s + layers_s[sortie]),
            )
        });
        let mut turns = vec![0; order.len()];
        (order.iter().enumerate()).for_each(|(turn, &sortie)| turns[sortie] = turn);
        let sorties_of = |meeting: &Meeting| meeting.passes.map(|pass| self.passes[pass].sortie);
        // Of two that meet, the one whose turn is later gives way.
        let turn_of = |meeting: &Meeting| {
            let [first, second] = sorties_of(meeting);
            turns[first].max(turns[second])
        };
        meetings.sort_by_key(turn_of);
        let mut meetings = meetings.iter().peekable();
        let (mut delays_s, margin_s) = (vec![0.0; order.len()], self.spacing.margin_s);
        for (turn, sortie) in order.into_iter().enumerate() {
            let outline = &self.sorties[sortie].outline;
            let before = sortie
                .checked_sub(1)
                .filter(|&it| self.sorties[it].outline.uav == outline.uav);
            let carried_s = before.map_or(0.0, |it| delays_s[it] + layers_s[it]);
            let own = std::iter::from_fn(|| meetings.next_if(|it| turn_of(it) == turn));
            let barred_s = own.map(|meeting| {
                let ([first, second], [least_s, most_s]) = (sorties_of(meeting), meeting.lags_s);
                let [from_s, to_s] = if first == sortie {
                    [delays_s[second] + least_s, delays_s[second] + most_s]
                } else {
                    [delays_s[first] - most_s, delays_s[first] - least_s]
                };
                [from_s - margin_s, to_s + margin_s]
            });
            let may_wait = outline.model.is_some();
            delays_s[sortie] = first_free_s(carried_s, barred_s.filter(|_| may_wait).collect());
        }
        (delays_s.iter().zip(layers_s))
            .map(|(delay_s, layers_s)| delay_s + layers_s)
            .collect()
    }
}

/// The first time from `from_s` on that is in none of the barred spans. A later one is a whole second,
/// which a pilot can keep and ArduPilot can store.
pub fn first_free_s(from_s: f64, mut barred_s: Vec<[f64; 2]>) -> f64 {
    barred_s.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    barred_s.iter().fold(from_s, |free_s, &[start_s, end_s]| {
        if start_s < free_s && free_s < end_s {
            end_s.ceil()
        } else {
            free_s
        }
    })
}
