//! Approximate height profiles for the search, since an exact one for every candidate leg is too slow.
//!
//! Profiles are made lazily and cached. A leg of work takes a slice of the nearest of a fixed set of
//! lines, parallel in each of 48 directions, so the costs of its parts add up to the whole's.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use geo::Rect;
use rustc_hash::FxHashMap;

use crate::geometry::{Axes, HeightBand, Leg, Point, ProfilePoint, distance_m, dot};

const DIRECTIONS: usize = 48;
/// Lines are a lane apart, unless there would be more than this to each side of the middle.
const MOST_LINES: f64 = 60.0;
/// A direction is judged by the lines this far from the middle, as shares of the job's radius.
const SAMPLE_LINES: [f64; 5] = [-0.5, -0.25, 0.0, 0.25, 0.5];

/// A transit's ends move to a grid whose step is at most this share of its length.
const TRANSIT_GRID_SHARE: f64 = 1.0 / 32.0;
/// Bounds the memory of a long search.
const MOST_TRANSITS: usize = 100_000;

pub struct Hills<'a> {
    pub band: &'a HeightBand,
    middle: Point,
    radius_m: f64,
    spacing_m: f64,
    /// To each side of the middle.
    lines: usize,
    /// By direction, and then by line.
    profiles: Vec<OnceLock<Vec<ProfilePoint>>>,
    /// What [`Self::mean_along`] has found.
    by_direction: [OnceLock<f64>; DIRECTIONS],
    /// By their two ends, rounded to a grid.
    transits: Mutex<FxHashMap<[u64; 4], Arc<[ProfilePoint]>>>,
}

/// The part of a line's profile that stands for a leg.
pub struct ProfileSlice<'a> {
    pub profile: &'a [ProfilePoint],
    pub range_m: [f64; 2],
    /// Whether the leg runs against the line.
    pub is_reversed: bool,
}

impl<'a> Hills<'a> {
    pub fn over(bounds: Rect, lane_m: f64, band: &'a HeightBand) -> Self {
        let radius_m = distance_m(bounds.min(), bounds.max()) / 2.0 + lane_m;
        let spacing_m = lane_m.max(radius_m / MOST_LINES);
        let lines = (radius_m / spacing_m).ceil() as usize;
        Self {
            band,
            middle: bounds.center(),
            radius_m,
            spacing_m,
            lines,
            profiles: vec![OnceLock::new(); DIRECTIONS * (2 * lines + 1)],
            transits: Mutex::default(),
            by_direction: std::array::from_fn(|_| OnceLock::new()),
        }
    }

    /// The profile of a leg of work.
    pub fn under(&self, leg: &Leg) -> ProfileSlice<'_> {
        let (direction, axes) = nearest_direction(leg.heading_rad());
        let middle = axes.to_turned((leg.from + leg.to) / 2.0 - self.middle);
        let most = self.lines as f64;
        let line = (middle.y / self.spacing_m).round().clamp(-most, most);
        let index = direction * (2 * self.lines + 1) + (line + most) as usize;
        let profile = self.profiles[index].get_or_init(|| {
            let end = |x_m| self.middle + axes.to_frame(x_m, line * self.spacing_m);
            (self.band).sketch(&Leg::new(end(-self.radius_m), end(self.radius_m)), true)
        });
        ProfileSlice {
            profile,
            range_m: [-0.5, 0.5].map(|side| self.radius_m + middle.x + side * leg.length_m()),
            is_reversed: dot(axes.along, leg.to - leg.from) < 0.0,
        }
    }

    /// The profile of a transit. Those whose ends are close, for their length, share one that is stretched to fit.
    pub fn across(&self, leg: &Leg) -> Vec<ProfilePoint> {
        let grid_m = (leg.length_m() * TRANSIT_GRID_SHARE).log2().floor().exp2();
        let snap =
            |at: Point| Point::from(((at.x / grid_m).round(), (at.y / grid_m).round())) * grid_m;
        let snapped = Leg::new(snap(leg.from), snap(leg.to));
        let key = [snapped.from.x, snapped.from.y, snapped.to.x, snapped.to.y].map(f64::to_bits);
        let transits = || self.transits.lock().unwrap_or_else(PoisonError::into_inner);
        let known = transits().get(&key).cloned();
        let profile = known.unwrap_or_else(|| {
            let profile: Arc<[_]> = self.band.sketch(&snapped, false).into();
            let mut transits = transits();
            if transits.len() >= MOST_TRANSITS {
                transits.clear();
            }
            transits.insert(key, Arc::clone(&profile));
            profile
        });
        let stretch = leg.length_m() / snapped.length_m();
        let stretched = |point: &ProfilePoint| ProfilePoint {
            along_m: point.along_m * stretch,
            ..*point
        };
        profile.iter().map(stretched).collect()
    }

    /// The mean of a measure over some lanes in about this direction. The first answer is kept.
    pub fn mean_along(&self, heading_rad: f64, measure: impl Fn(&Leg) -> f64) -> f64 {
        let (direction, axes) = nearest_direction(heading_rad);
        *self.by_direction[direction].get_or_init(|| {
            let lane = |aside: f64| {
                let end = |ahead: f64| self.middle + axes.to_frame(ahead, aside) * self.radius_m;
                measure(&Leg::new(end(-0.6), end(0.6)))
            };
            SAMPLE_LINES.map(lane).iter().sum::<f64>() / SAMPLE_LINES.len() as f64
        })
    }
}

fn nearest_direction(heading_rad: f64) -> (usize, Axes) {
    let step_rad = PI / DIRECTIONS as f64;
    let direction = ((heading_rad + PI) / step_rad).round() as usize % DIRECTIONS;
    (direction, Axes::new(direction as f64 * step_rad))
}
