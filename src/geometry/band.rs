//! The heights at which legs may be flown over hills, and a way through them.

use super::ground::{SECTION_ERROR_M, Station};
use super::profile::{Gate, Passage};
use super::{Ground, Leg, ProfilePoint};
use crate::Result;
use crate::error::refuse;

/// A band any thinner takes a waypoint every few metres.
pub const THINNEST_BAND_M: f64 = 0.4;
/// For the section's error, and the rounding of heights.
const MARGIN_M: f64 = SECTION_ERROR_M + 0.015;
/// A cliff is met with a climb no steeper than this, so that being a little off the path is no crash.
const STEEPEST: f64 = 3.0;
/// A transit's band is this many times a lane's, and narrows to that by this slope at its ends.
const TRANSIT_BANDS: f64 = 2.0;
const NARROWING: f64 = 0.2;
const ANY_HEIGHT_M: [f64; 2] = [f64::MIN, f64::MAX];

#[derive(Debug)]
pub struct HeightBand {
    pub ground: Ground,
    /// No leg is lower above the ground.
    pub altitude_m: f64,
    /// A leg of work is at most this much higher.
    pub tolerance_m: f64,
    /// No transit is higher above the ground, before it is given a layer.
    pub transit_top_m: f64,
}

impl HeightBand {
    /// The true heights of legs that are flown one after the other, each with whether it is work.
    pub fn follow(&self, legs: &[(Leg, bool)]) -> Result<Vec<Vec<ProfilePoint>>> {
        let mut tubes: Vec<Vec<Gate>> = Vec::with_capacity(legs.len());
        for &(leg, is_work) in legs {
            let gates = self.gates(&self.ground.section(&leg)?, is_work);
            if let Some(end) = tubes.last_mut().and_then(|before| before.last_mut()) {
                end.low_m = end.low_m.max(gates[0].low_m);
                end.high_m = end.high_m.min(gates[0].high_m);
            }
            tubes.push(gates);
        }
        let (mut passages, mut heights_m) = (Vec::with_capacity(legs.len()), ANY_HEIGHT_M);
        for (gates, &(leg, is_work)) in tubes.iter().zip(legs) {
            let shut = gates
                .iter()
                .find(|it| it.high_m - it.low_m < THINNEST_BAND_M / 2.0);
            let passage =
                shut.map_or_else(|| Passage::through(gates, heights_m), |it| Err(it.along_m));
            let passage = passage.or_else(|along_m| self.too_steep(&leg, along_m, is_work))?;
            heights_m = passage.end_m();
            passages.push(passage);
        }
        let backwards = passages.iter().rev().scan(heights_m[0], |end_m, passage| {
            let profile = passage.ending_at(*end_m);
            *end_m = profile[0].height_m;
            Some(profile)
        });
        let mut profiles: Vec<_> = backwards.collect();
        profiles.reverse();
        Ok(profiles)
    }

    /// About the heights of one leg on its own. It is quick, and takes no notice of gaps and cliffs.
    pub fn sketch(&self, leg: &Leg, is_work: bool) -> Vec<ProfilePoint> {
        let mut gates = self.gates(&self.ground.sketch(leg), is_work);
        for gate in &mut gates {
            gate.high_m = gate.high_m.max(gate.low_m + self.tolerance_m / 2.0);
        }
        // The legs before and after it decide how it starts and ends.
        let middle_m =
            |gate: Option<&Gate>| gate.map_or(0.0, |it| it.low_m + self.tolerance_m / 2.0);
        let passage = Passage::through(&gates, [middle_m(gates.first()); 2]);
        passage.map_or(Vec::new(), |passage| {
            let [lowest_m, highest_m] = passage.end_m();
            passage.ending_at(middle_m(gates.last()).clamp(lowest_m, highest_m))
        })
    }

    fn gates(&self, stations: &[Station], is_work: bool) -> Vec<Gate> {
        let most_m = match is_work {
            true => self.altitude_m + self.tolerance_m,
            false => self.transit_top_m,
        };
        let gate = |station: &Station| Gate {
            along_m: station.along_m,
            low_m: station.highest_m + self.altitude_m + MARGIN_M,
            high_m: station.lowest_m + most_m - MARGIN_M,
        };
        let mut gates: Vec<Gate> = stations.iter().map(gate).collect();
        let ease = |last: Option<Gate>, gate: &mut Gate| {
            let eased_m = |last: Gate| last.low_m - STEEPEST * (gate.along_m - last.along_m).abs();
            gate.low_m = last.map_or(gate.low_m, eased_m).max(gate.low_m);
            Some(*gate)
        };
        gates.iter_mut().fold(None, ease);
        gates.iter_mut().rev().fold(None, ease);
        if !is_work {
            self.bridge_valleys(&mut gates);
        }
        gates
    }

    /// The quickest transit is a string stretched over the hills, as far as the ceiling lets it be.
    fn bridge_valleys(&self, gates: &mut [Gate]) {
        let slope = |from: &Gate, to: &Gate| (to.low_m - from.low_m) / (to.along_m - from.along_m);
        let mut tops: Vec<Gate> = Vec::new();
        for gate in gates.iter() {
            while tops
                .last_chunk()
                .is_some_and(|[a, b]| slope(a, b) <= slope(a, gate))
            {
                tops.pop();
            }
            tops.push(*gate);
        }
        let length_m = gates.last().map_or(0.0, |last| last.along_m);
        let mut spans = tops.array_windows().peekable();
        for gate in gates {
            while spans.next_if(|[_, to]| to.along_m < gate.along_m).is_some() {}
            let Some([from, to]) = spans.peek() else {
                break;
            };
            let string_m = from.low_m + slope(from, to) * (gate.along_m - from.along_m);
            let band_m = (TRANSIT_BANDS * self.tolerance_m)
                .min(self.tolerance_m + NARROWING * gate.along_m.min(length_m - gate.along_m));
            gate.low_m = gate.low_m.max(string_m.min(gate.high_m - band_m));
            gate.high_m = gate.high_m.min(gate.low_m + band_m);
        }
    }

    fn too_steep<T>(&self, leg: &Leg, along_m: f64, is_work: bool) -> Result<T> {
        let place = self.ground.frame.to_wgs84(leg.at(along_m));
        let (limit, key) = match is_work {
            true => ("the tolerance", "terrain.tolerance_m"),
            false => ("the ceiling", "airspace.ceiling_m"),
        };
        refuse!(
            Infeasible,
            "the ground at {place} is too steep to follow within {limit}: raise {key} if the ceiling allows, or make the place a no-fly zone"
        );
    }
}
