//! Credit by photos: a lane is done between two that follow each other along it, with none missing.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::track::{confirm_to_ends, span_along};
use super::{Flight, Ledger, Photo, SortieKey};
use crate::Result;
use crate::error::refuse;
use crate::geometry::Leg;
use crate::warning::warning;

/// Photos further apart than this many spacings have one missing between them.
const LONGEST_STEP_SPACINGS: f64 = 1.5;
/// A photo that is further off its lane than this, or than half of its cell, is not of that lane.
const ON_LANE_M: f64 = 6.0;
/// A set with less than this share of its photos on the lanes is of another job.
const LEAST_SHARE_ON_LANES: f64 = 0.6;

impl Ledger<'_> {
    /// False if they are of another job.
    pub(super) fn enter_geotags(&mut self, set: &Flight, name: &str) -> Result<bool> {
        if !self.plan.payload().repeats_unsure_work() {
            refuse!(
                File,
                "{name}: photos do not show what was sprayed: give the flight's log"
            );
        }
        let before = (self.legs.clone(), self.reached_s);
        let (count, credited) = (set.photos.len(), self.credit_photos(&set.photos, None));
        if (credited as f64) < LEAST_SHARE_ON_LANES * count as f64 {
            (self.legs, self.reached_s) = before;
            return Ok(false);
        } else if credited < count {
            let stray = count - credited;
            self.warnings.push(warning!(RecordInDoubt, "{name}: {stray} of its {count} photos are on no lane or have no neighbour, and are left out"));
        }
        Ok(true)
    }

    /// For photos in the order of their taking, on one sortie's legs or on all. Gives how many of them count.
    pub(super) fn credit_photos(&mut self, photos: &[Photo], only: Option<SortieKey>) -> usize {
        let (plan, frame) = (self.plan, self.frame);
        let spacing_m = plan.photo_spacing_m;
        let aside_m = ON_LANE_M.min(plan.lane_spacing_m / 2.0);
        let mut lines = Vec::new();
        for (uav, legs) in self.legs.iter().enumerate() {
            let own = legs
                .iter()
                .enumerate()
                .filter(|(_, leg)| only.is_none_or(|it| it == (uav, leg.sortie)));
            lines.extend(own.map(|(index, it)| {
                GeomWithData::new(
                    Line::new(it.line.from.into(), it.line.to.into()),
                    (uav, index),
                )
            }));
        }
        let lanes: RTree<GeomWithData<Line<[f64; 2]>, _>> = RTree::bulk_load(lines);
        let near = photos
            .iter()
            .filter(|it| frame.check_reaches(it.position, "").is_ok());
        let places: Vec<_> = near.map(|it| frame.to_local(it.position)).collect();
        let mut counts = vec![false; places.len()];
        for (index, &at) in places.iter().enumerate() {
            let next = places.get(index + 1).map(|&next| Leg::new(at, next));
            let step = next.filter(|it| it.length_m() <= LONGEST_STEP_SPACINGS * spacing_m);
            for entry in
                lanes.locate_within_distance(at.into(), aside_m.hypot(spacing_m / 2.0).powi(2))
            {
                let leg = &mut self.legs[entry.data.0][entry.data.1];
                let length_m = leg.line.length_m();
                // A leg that is shorter than half a cell has all that it needs in one photo.
                let is_alone = length_m < spacing_m / 2.0 && leg.line.distance_m(at) <= aside_m;
                let along_m = step.and_then(|it| span_along(&it, &leg.line, aside_m));
                if let Some((one_m, other_m)) = along_m.or(is_alone.then_some((0.0, length_m))) {
                    confirm_to_ends(
                        leg,
                        (one_m.min(other_m), one_m.max(other_m)),
                        spacing_m / 2.0,
                    );
                    counts[index..=index + usize::from(along_m.is_some())].fill(true);
                    let sortie = &plan.uavs[entry.data.0].sorties[leg.sortie];
                    self.reached_s = self.reached_s.max(sortie.waypoints[leg.waypoint].depart_s);
                }
            }
        }
        counts.into_iter().filter(|&it| it).count()
    }
}
