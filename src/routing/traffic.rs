//! What sharing the air costs a fleet: the transit layers and take-off delays that keep its UAVs
//! apart. It is quick enough to price a search's moves, and `deconflict` has the exact word.

use std::ops::Range;

use crate::geometry::{Cylinder, Leg, Point, Stretch};
use crate::model::FlightModel;

/// A transit gets a layer if it would meet another UAV with this much more than the margin, since
/// the layers themselves shift the times.
const SHIFT_S: f64 = 15.0;
/// Meetings this many margins off are still noted, since a delay may bring them about.
const MARGINS_AHEAD: f64 = 3.0;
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
    sorties: Vec<(Outline<'a>, Range<usize>)>,
    passes: Vec<Pass>,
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
struct Pass {
    stretch: Stretch,
    stray_m: f64,
    sortie: usize,
    /// None if it must stay at the survey's height.
    transit: Option<usize>,
}

/// Two passes that are too close if they are in one layer, and at these lags.
struct Meeting {
    passes: [usize; 2],
    lags_s: [f64; 2],
    /// Whether each must be the higher one, to clear the other's work or its change of layer.
    must_top: [bool; 2],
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
        let column = |at: Point, times_s| Pass {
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
            self.passes.push(Pass {
                stretch: Stretch::level(step.leg, [time_s, step.end_s]),
                stray_m: outline.model.map_or(0.0, FlightModel::corner_cut_m),
                sortie,
                transit,
            });
            time_s = step.end_s;
        }
        self.passes.push(column(to, [home_s, home_s + COLUMN_S]));
        self.sorties.push((outline, first..self.passes.len()));
    }

    pub fn outlines(&self) -> impl Iterator<Item = &Outline<'a>> {
        self.sorties.iter().map(|(outline, _)| outline)
    }

    pub fn resolve(&self) -> Resolution {
        let (mut meetings, mut work) = (Vec::new(), 0);
        for (index, own) in self.sorties.iter().enumerate() {
            for other in self.sorties[..index]
                .iter()
                .filter(|it| it.0.uav != own.0.uav)
            {
                work += self.find_meetings(own.1.clone(), other.1.clone(), &mut meetings);
            }
        }
        let layers = self.layers(&meetings);
        meetings.retain(|meeting| !self.is_solved(meeting, &layers));
        let (shifts_s, layers_s) = self.shifts_s(&layers);
        for Meeting { passes, lags_s, .. } in &mut meetings {
            *lags_s = lags_s.map(|lag_s| lag_s + shifts_s[passes[1]] - shifts_s[passes[0]]);
        }
        Resolution {
            later_s: self.later_s(&meetings, &layers_s),
            unsolved: meetings
                .iter()
                .filter(|it| it.is_within(self.spacing.margin_s))
                .count(),
            layers,
            layers_s,
            work,
        }
    }

    /// Returns how many pairs it compared.
    fn find_meetings(
        &self,
        own: Range<usize>,
        mut others: Range<usize>,
        found: &mut Vec<Meeting>,
    ) -> usize {
        let (window_s, mut work) = (MARGINS_AHEAD * self.spacing.margin_s, 1);
        let times_s = |pass: usize| self.passes[pass].stretch.times_s;
        for pass in own {
            while !others.is_empty() && times_s(others.start)[1] < times_s(pass)[0] - window_s {
                others.start += 1;
            }
            for other in others
                .clone()
                .take_while(|&it| times_s(it)[0] < times_s(pass)[1] + window_s)
            {
                found.extend(self.meeting([pass, other]));
                work += 1;
            }
        }
        work
    }

    #[inline]
    fn meeting(&self, passes: [usize; 2]) -> Option<Meeting> {
        let [own, other] = passes.map(|pass| &self.passes[pass]);
        let radius_m = self.spacing.apart.radius_m + own.stray_m + other.stray_m;
        if !own.stretch.leg.comes_within(&other.stretch.leg, radius_m) {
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
        let is_start = |(outline, range): &(Outline, Range<usize>), pass: usize| {
            outline.starts_airborne && pass <= range.start + 1
        };
        is_start(own, passes[0])
            && (other.0.model.is_none() || is_start(other, passes[1]))
            && self.passes[passes[1]]
                .stretch
                .leg
                .distance_m(own.0.ends.leg.from)
                < radius_m
    }

    /// Raises transits until each tops what it must. Of two that merely cross, the UAV with time to spare climbs.
    fn layers(&self, meetings: &[Meeting]) -> Vec<usize> {
        let mut layers = vec![0; self.transits.len()];
        let due = || {
            meetings
                .iter()
                .filter(|it| it.is_within(self.spacing.margin_s + SHIFT_S))
        };
        let landed_s = |pass: usize| self.sorties[self.passes[pass].sortie].0.landed_s;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for may_choose in [false, true] {
                for meeting in due() {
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
        for (outline, range) in &self.sorties {
            let (mut total_s, mut last) = (0.0, None);
            for pass in range.clone() {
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
    fn later_s(&self, meetings: &[Meeting], layers_s: &[f64]) -> Vec<f64> {
        let mut order: Vec<usize> = (0..self.sorties.len()).collect();
        order.sort_by_key(|&sortie| {
            let (outline, rank) = (&self.sorties[sortie].0, |time_s: f64| time_s.round() as i64);
            (
                outline.model.is_some(),
                !outline.starts_airborne,
                rank(outline.ends.times_s[0]),
                -rank(outline.landed_s + layers_s[sortie]),
            )
        });
        let (mut delays_s, margin_s) = (vec![None::<f64>; order.len()], self.spacing.margin_s);
        for sortie in order {
            let outline = &self.sorties[sortie].0;
            let before = sortie
                .checked_sub(1)
                .filter(|&it| self.sorties[it].0.uav == outline.uav);
            let carried_s = before.map_or(0.0, |it| delays_s[it].unwrap_or(0.0) + layers_s[it]);
            let barred_s = meetings.iter().filter_map(
                |Meeting {
                     passes,
                     lags_s: [least_s, most_s],
                     ..
                 }| {
                    let [first, second] = passes.map(|pass| self.passes[pass].sortie);
                    let (other_s, lags_s) = match [first, second].map(|it| it == sortie) {
                        [true, _] => (delays_s[second]?, [*least_s, *most_s]),
                        [_, true] => (delays_s[first]?, [-most_s, -least_s]),
                        _ => return None,
                    };
                    Some([
                        other_s + lags_s[0] - margin_s,
                        other_s + lags_s[1] + margin_s,
                    ])
                },
            );
            let may_wait = outline.model.is_some();
            delays_s[sortie] = Some(first_free_s(
                carried_s,
                barred_s.filter(|_| may_wait).collect(),
            ));
        }
        (delays_s.iter().zip(layers_s))
            .map(|(delay_s, layers_s)| delay_s.unwrap_or(0.0) + layers_s)
            .collect()
    }
}

impl Meeting {
    fn is_within(&self, margin_s: f64) -> bool {
        self.lags_s[0] < margin_s && -margin_s < self.lags_s[1]
    }
}

/// The first time from `from_s` on that is in none of the barred spans. A later one is a whole second,
/// which a pilot can keep and ArduPilot can store.
pub fn first_free_s(from_s: f64, mut barred_s: Vec<[f64; 2]>) -> f64 {
    barred_s.sort_by(|a, b| a[0].total_cmp(&b[0]));
    barred_s.iter().fold(from_s, |free_s, &[start_s, end_s]| {
        if start_s < free_s && free_s < end_s {
            end_s.ceil()
        } else {
            free_s
        }
    })
}
