//! Thin rows over the field's box, on which a map's zones or cells are drawn.
//!
//! A row has the rates along its middle line, to the decimetre.

use std::collections::BTreeMap;

use super::meaning::Meaning;
use crate::error::refuse;
use crate::formats::import::area::Area;
use crate::geometry::{Point, Prescription, RateChange};
use crate::limits::{MAX_RATE_CHANGES, MAX_RATE_L_HA, MAX_SPOTS};
use crate::{Field, LatLon, Result};

const MOST_ROWS: f64 = 2500.0;
/// A gap or an overlap between zones that is no wider comes from rounding their corners.
const CRACK_DM: i32 = 2;
/// The frame folds over on the far side of the Earth.
const FARTHEST_M: f64 = 2_000_000.0;

pub struct Canvas {
    pub area: Area,
    pub row_m: f64,
    rows: Vec<Vec<Span>>,
    /// Ends of spans so far, and crossings of the rows by edges.
    work: usize,
    /// The map's nearest known point to the field's centre, and how far that is.
    nearest: Option<(f64, LatLon)>,
    /// The rate of ground that is in no zone.
    pub default_l_ha: Option<f32>,
    pub meaning: Meaning,
    /// The zones that have a rate, as they were given. None once there are too many for a job of spots.
    pub zones: Option<Vec<(Vec<Vec<LatLon>>, f64)>>,
}

#[derive(Clone, Copy)]
struct Span {
    ends_dm: [i32; 2],
    /// None for the field itself.
    rate_l_ha: Option<f32>,
}

/// What the map says of the field.
#[derive(Default)]
pub struct Tally {
    pub field_m2: f64,
    pub mapped_m2: f64,
    /// The ground with a rate above 0.
    pub wanted_m2: f64,
    pub overlap_m2: f64,
    pub first_overlap: Option<LatLon>,
    pub top_l_ha: f64,
}

impl Canvas {
    pub fn over(field: &Field, margin_m: f64, meaning: Meaning) -> Result<Self> {
        let area = Area::of_plots(field)?.grown(margin_m.max(0.0) + 1.0);
        let row_m = (2.0 * area.half.x.max(area.half.y) / MOST_ROWS).max(meaning.thinnest_row_m());
        let mut canvas = Self {
            area,
            row_m,
            rows: vec![Vec::new(); (2.0 * area.half.y / row_m).ceil() as usize],
            work: 0,
            nearest: None,
            default_l_ha: None,
            meaning,
            zones: Some(Vec::new()),
        };
        for plot in &field.plots {
            let rings = plot.holes.iter().chain([&plot.boundary]);
            for (row, ends_dm) in canvas.spans_in(rings)? {
                canvas.rows[row].push(Span {
                    ends_dm,
                    rate_l_ha: None,
                });
            }
        }
        Ok(canvas)
    }

    pub fn nearest(&self) -> Option<LatLon> {
        self.nearest.map(|(_, position)| position)
    }

    /// Notes a point of the map, for telling where it is.
    pub fn note(&mut self, position: LatLon) {
        let distance_m = self.area.frame.distance_m(position);
        if self.nearest.is_none_or(|(least_m, _)| distance_m < least_m) {
            self.nearest = Some((distance_m, position));
        }
    }

    pub fn middles_m(&self) -> impl Iterator<Item = f64> + use<> {
        let (south_m, row_m) = (self.area.low().y, self.row_m);
        (0..self.rows.len()).map(move |row| south_m + (row as f64 + 0.5) * row_m)
    }

    pub fn ends_dm(&self) -> [i32; 2] {
        [self.area.low(), self.area.high()].map(|corner| (corner.x * 10.0).round() as i32)
    }

    /// Fills what lies within an odd number of the rings. The rate is asked for only if that is on
    /// the canvas, so that a fault on another field does not matter. Returns whether it is.
    pub fn fill(
        &mut self,
        rings: &[Vec<LatLon>],
        rate_l_ha: impl Fn() -> Result<f64>,
    ) -> Result<bool> {
        let Some(&first) = rings.iter().flatten().next() else {
            return Ok(false);
        };
        self.note(first);
        if self.area.frame.distance_m(first) > FARTHEST_M {
            return Ok(false);
        }
        let spans = self.spans_in(rings.iter())?;
        let Point { x, y } = self.area.frame.to_local(first) - self.area.middle;
        // A small zone may lie between two rows.
        let is_on_canvas =
            !spans.is_empty() || x.abs() < self.area.half.x && y.abs() < self.area.half.y;
        if is_on_canvas {
            let rate_l_ha =
                rate_l_ha().map_err(|error| error.at(format_args!("the zone at {first}")))?;
            for (row, ends_dm) in spans {
                self.add(row, ends_dm, rate_l_ha)?;
            }
            self.zones.take_if(|it| it.len() >= MAX_SPOTS);
            if let Some((zones, rate_l_ha)) = self
                .zones
                .as_mut()
                .zip(self.meaning.rate_of(rate_l_ha).ok())
            {
                zones.extend(
                    (rate_l_ha > 0.0 && rate_l_ha <= MAX_RATE_L_HA)
                        .then(|| (rings.to_vec(), rate_l_ha)),
                );
            }
        }
        Ok(is_on_canvas)
    }

    pub fn set_default(&mut self, rate_l_ha: f64) -> Result<()> {
        if !(0.0..=MAX_RATE_L_HA).contains(&rate_l_ha) {
            refuse!(
                File,
                "its default rate is {rate_l_ha} L/ha, and must be 0 to {MAX_RATE_L_HA}"
            );
        }
        self.default_l_ha = Some(((rate_l_ha * 1e3).round() / 1e3) as f32);
        Ok(())
    }

    pub fn add(&mut self, row: usize, ends_dm: [i32; 2], number: f64) -> Result<()> {
        let rate_l_ha = self.meaning.rate_of(number)?;
        if !(0.0..=MAX_RATE_L_HA).contains(&rate_l_ha)
            && !matches!(self.meaning, Meaning::Index { .. })
        {
            let north_m = self.area.low().y + (row as f64 + 0.5) * self.row_m;
            let at = (self.area.frame).to_wgs84((f64::from(ends_dm[0]) / 10.0, north_m).into());
            refuse!(
                File,
                "the rate at {at} comes to {} L/ha, and must be 0 to {MAX_RATE_L_HA}: check the file, prescription_column and prescription_unit",
                rate_l_ha as f32
            );
        }
        self.count(1)?;
        let rate_l_ha = Some(((rate_l_ha.abs() * 1e3).round() / 1e3) as f32);
        self.rows[row].push(Span { ends_dm, rate_l_ha });
        Ok(())
    }

    /// A zone's span costs three: its two crossings, and itself.
    fn count(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work > 3 * MAX_RATE_CHANGES {
            return Err(too_fine());
        }
        Ok(())
    }

    fn spans_in<'a>(
        &mut self,
        rings: impl Iterator<Item = &'a Vec<LatLon>>,
    ) -> Result<Vec<(usize, [i32; 2])>> {
        let (frame, low, high) = (self.area.frame, self.area.low(), self.area.high());
        let local = |ring: &Vec<LatLon>| ring.iter().map(|&at| frame.to_local(at)).collect();
        let rings: Vec<Vec<Point>> = rings.map(local).collect();
        let mut eastings = rings.iter().flatten().map(|at| at.x);
        if eastings.clone().all(|x| x < low.x) || eastings.all(|x| x > high.x) {
            return Ok(Vec::new());
        }
        let mut crossings = Vec::new();
        for ring in &rings {
            for (&one, &other) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                // From the south, so that two zones cut the edge that they share alike.
                let (from, to) = if one.y < other.y {
                    (one, other)
                } else {
                    (other, one)
                };
                let [first, end] = [from, to].map(|at| {
                    (((at.y - low.y) / self.row_m - 0.5).ceil() as usize).min(self.rows.len())
                });
                self.count(end.saturating_sub(first))?;
                crossings.extend((first..end).map(|row| {
                    let share =
                        (low.y + (row as f64 + 0.5) * self.row_m - from.y) / (to.y - from.y);
                    let east_m = (from.x + (to.x - from.x) * share).clamp(low.x, high.x);
                    (row, (east_m * 10.0).round() as i32)
                }));
            }
        }
        crossings.sort_unstable();
        let pairs = crossings
            .as_chunks()
            .0
            .iter()
            .filter(|[west, east]| west.1 < east.1);
        Ok(pairs
            .map(|[west, east]| (west.0, [west.1, east.1]))
            .collect())
    }

    pub fn into_prescription(self) -> Result<(Prescription, Tally)> {
        let mut tally = Tally::default();
        let rows = (self.rows.iter().zip(self.middles_m()))
            .map(|(spans, north_m)| self.changes(spans, north_m, &mut tally));
        let rows: Vec<_> = rows.collect();
        if rows.iter().map(Vec::len).sum::<usize>() > MAX_RATE_CHANGES {
            return Err(too_fine());
        }
        let prescription = Prescription {
            origin: self.area.frame.origin(),
            south_m: self.area.low().y,
            row_m: self.row_m,
            rows,
        };
        Ok((prescription, tally))
    }

    /// Where zones overlap, the lowest rate holds: too much cannot be taken back.
    fn changes(&self, spans: &[Span], north_m: f64, tally: &mut Tally) -> Vec<RateChange> {
        let ends = |span: &Span| {
            [
                (span.ends_dm[0], 1, span.rate_l_ha),
                (span.ends_dm[1], -1, span.rate_l_ha),
            ]
        };
        let mut ends: Vec<(i32, i32, _)> = spans.iter().flat_map(ends).collect();
        if self.default_l_ha.is_some() {
            ends.extend(self.ends_dm().map(|east_dm| (east_dm, 0, None)));
        }
        ends.sort_unstable_by_key(|end| end.0);
        // How many zones of each rate are open. The bits of rates sort as the rates do.
        let (mut open, mut plots) = (BTreeMap::<u32, i32>::new(), 0);
        let mut changes: Vec<RateChange> = Vec::new();
        for (index, &(east_dm, step, rate_l_ha)) in ends.iter().enumerate() {
            match rate_l_ha.map(f32::to_bits) {
                Some(bits) if open.get(&bits) == Some(&-step) => drop(open.remove(&bits)),
                Some(bits) => *open.entry(bits).or_default() += step,
                None => plots += step,
            }
            let next = ends.get(index + 1);
            let width_dm = next.map_or(i32::MAX, |next| next.0 - east_dm);
            let is_crack = width_dm <= CRACK_DM && next.is_some_and(|next| next.2.is_some());
            if width_dm == 0 {
                continue;
            }
            let before = changes.last().map_or(0.0, |change| change.1);
            let lowest = open.keys().next().map(|&bits| f32::from_bits(bits));
            let default_l_ha = next.and(self.default_l_ha).unwrap_or(0.0);
            let rate_l_ha = lowest.unwrap_or(if is_crack { before } else { default_l_ha });
            if rate_l_ha != before {
                changes.push((east_dm, rate_l_ha));
            }
            if plots > 0 {
                let area_m2 = f64::from(width_dm) / 10.0 * self.row_m;
                tally.field_m2 += area_m2;
                tally.mapped_m2 += lowest.map_or(0.0, |_| area_m2);
                tally.wanted_m2 += if rate_l_ha > 0.0 { area_m2 } else { 0.0 };
                tally.top_l_ha = tally.top_l_ha.max(rate_l_ha.into());
                if open.len() > 1 && !is_crack {
                    let at =
                        || (self.area.frame).to_wgs84((f64::from(east_dm) / 10.0, north_m).into());
                    tally.overlap_m2 += area_m2;
                    tally.first_overlap.get_or_insert_with(at);
                }
            }
        }
        changes
    }
}

fn too_fine() -> crate::Error {
    crate::ErrorKind::TooLarge.because(format!(
        "its rate changes more than the limit of {MAX_RATE_CHANGES} times over the field: export it with larger cells or fewer zones"
    ))
}
