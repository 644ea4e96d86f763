//! Which stretches of a sortie its reported photos account for.
//!
//! Reports get lost, but photos are numbered. A stretch between two reports is complete if the numbers
//! rose by as many as it needs.

use super::map_matching::RouteLeg;
use super::notice::{Notice, NoticeCode};
use crate::geometry::{Point, distance_m};
use crate::plan::Sortie;

/// How far from its place a photo falls where a corner is cut.
const PLACE_ERROR_M: f64 = 4.0;
/// A photo is looked for this near to the UAV along its sortie, and this near to a leg.
const ALONG_M: f64 = 100.0;
const ASIDE_M: f64 = 12.0;
/// An autopilot shoots a little after its trigger distance.
const OVERSHOOT: f64 = 1.05;
/// This many photos may go unreported in a row before the camera is doubted. At a sortie's end no
/// later number can speak for them, so there they are taken on trust.
const MAX_UNREPORTED: f64 = 3.5;

#[derive(Clone, Debug, Default)]
pub struct PhotoLog {
    legs: Vec<PhotoLeg>,
    /// The last report's earliest and latest place. They differ where short legs lie close together.
    last: Option<[Projection; 2]>,
    /// The stretches that have all their photos, as distances along the sortie.
    complete_m: Vec<(f64, f64)>,
    is_silence_told: bool,
}

#[derive(Clone, Debug)]
struct PhotoLeg {
    route: RouteLeg,
    trigger_m: f64,
    /// The photo count at its start.
    count: f64,
}

/// A point of the route.
#[derive(Clone, Copy, Debug, Default)]
struct Projection {
    along_m: f64,
    /// The least number of photos that reach from the sortie's start to here.
    count: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PhotoWarning {
    /// The numbers show that photos were not taken.
    Gap,
    /// Several in a row are not reported.
    Silence,
    /// The sortie's last photos are not reported.
    End,
}

impl PhotoLog {
    pub fn new(route_legs: &[RouteLeg], sortie: &Sortie, photo_spacing_m: f64) -> Self {
        let mut legs: Vec<PhotoLeg> = Vec::new();
        for route in route_legs.iter().filter(|route| route.is_work) {
            let count = legs.last().map_or(1.0, |before| {
                let end = before.route.end_waypoint;
                let shares_photo = end == route.waypoint || sortie.waypoints[end].skips_photo;
                before.end().count + f64::from(!shares_photo)
            });
            legs.push(PhotoLeg {
                route: route.clone(),
                trigger_m: sortie.waypoints[route.waypoint].trigger_distance_m(photo_spacing_m),
                count,
            });
        }
        Self {
            legs,
            ..Self::default()
        }
    }

    /// Takes in a report that comes `photos` after the one before, from a UAV this far along.
    pub fn hear(&mut self, photos: u32, at: Point, along_m: f64) -> Option<PhotoWarning> {
        let [earliest, latest] = self.locate(at, along_m).filter(|_| photos > 0)?;
        let [from, before] = self.last.replace([earliest, latest]).unwrap_or_default();
        let was_silence_told = std::mem::take(&mut self.is_silence_told);
        if earliest.count - before.count > f64::from(photos) * OVERSHOOT + 0.5 {
            return (!was_silence_told).then_some(PhotoWarning::Gap);
        }
        let (from_m, to_m) = (from.along_m - PLACE_ERROR_M, latest.along_m + PLACE_ERROR_M);
        match self.complete_m.last_mut() {
            Some(last) if (last.0..=last.1).contains(&from_m) => last.1 = last.1.max(to_m),
            _ => self.complete_m.push((from_m, to_m)),
        }
        None
    }

    /// Checks the reports against confirmed progress of `flown_m`.
    pub fn follow(&mut self, flown_m: f64) -> Option<PhotoWarning> {
        let begun = self.legs.partition_point(|leg| leg.route.from_m <= flown_m);
        let leg = self.legs[..begun].last()?;
        let [from, last] = self.last.unwrap_or_default();
        let unreported = leg.project(flown_m - leg.route.from_m).count - last.count;
        let end_m = self.legs.last()?.end().along_m;
        if unreported > MAX_UNREPORTED || flown_m >= end_m && self.last.is_none() {
            return (!std::mem::replace(&mut self.is_silence_told, true))
                .then_some(PhotoWarning::Silence);
        }
        let is_open = self
            .complete_m
            .last()
            .is_none_or(|complete| complete.1 < end_m);
        (flown_m >= end_m && is_open).then(|| {
            self.complete_m
                .push((from.along_m - PLACE_ERROR_M, end_m + PLACE_ERROR_M));
            PhotoWarning::End
        })
    }

    /// The parts of a stretch that have their photos.
    pub fn within(&self, (from_m, to_m): (f64, f64)) -> Vec<(f64, f64)> {
        let parts =
            (self.complete_m.iter()).map(|complete| (complete.0.max(from_m), complete.1.min(to_m)));
        parts.filter(|part| part.0 < part.1).collect()
    }

    /// The earliest and the latest point of the route at which a photo may have been taken.
    fn locate(&self, at: Point, along_m: f64) -> Option<[Projection; 2]> {
        let first = self
            .legs
            .partition_point(|leg| leg.end().along_m < along_m - ALONG_M);
        let legs = self.legs[first..]
            .iter()
            .take_while(|leg| leg.route.from_m < along_m + ALONG_M);
        let places = legs.map(|leg| {
            let on_leg_m = leg.route.line.nearest_m(at);
            (
                distance_m(leg.route.line.at(on_leg_m), at),
                leg.project(on_leg_m),
            )
        });
        let places = places.filter(|(_, place)| (place.along_m - along_m).abs() < ALONG_M);
        let nearest_m = places
            .clone()
            .map(|(aside_m, _)| aside_m)
            .fold(ASIDE_M, f64::min);
        let mut likely = places.filter(|(aside_m, _)| *aside_m < nearest_m + PLACE_ERROR_M);
        let (_, earliest) = likely.next()?;
        Some([
            earliest,
            likely.last().map_or(earliest, |(_, latest)| latest),
        ])
    }
}

impl PhotoLeg {
    fn project(&self, on_leg_m: f64) -> Projection {
        let on_leg_m = on_leg_m.min(self.route.line.length_m());
        Projection {
            along_m: self.route.from_m + on_leg_m,
            count: self.count + on_leg_m / self.trigger_m,
        }
    }

    fn end(&self) -> Projection {
        self.project(f64::INFINITY)
    }
}

impl PhotoWarning {
    pub fn notice(self, id: &str) -> Notice {
        match self {
            Self::Gap => NoticeCode::PhotosMissing.warning(format!(
                "the camera of {id} has left out photos, so that ground is not explored"
            )),
            Self::Silence => NoticeCode::PhotosUnreported.warning(format!(
                "{id} reports no photos, so its ground is not explored: if its camera has died, replan with it as lost"
            )),
            Self::End => NoticeCode::LastPhotosUnreported.warning(format!(
                "the last photos of the sortie of {id} were not reported, and are counted: look for them on its card"
            )),
        }
    }
}
