//! The changes that are tried at each corner of a sortie.

use smallvec::smallvec;

use super::polyline::{Corners, Polyline};
use crate::geometry::{Leg, Point, cross};

const MOST_PASSES: usize = 3;
/// Where a merged corner is tried along either of its edges, in lane widths past that edge's end.
const MERGE_STEPS: [f64; 8] = [0.0, 0.25, -0.25, 0.5, -0.5, 1.0, -1.0, 2.0];
/// How far a corner is pulled in, in lane widths.
const PULL_STEPS: [f64; 6] = [2.0, 1.0, 0.5, 0.25, 0.12, 0.06];
/// How far two neighbouring corners are pulled in together: each by its share of each step.
const SLIDE_STEPS: [f64; 4] = [0.8, 0.4, 0.2, 0.1];
const SLIDE_SHARES: [[f64; 2]; 3] = [[1.0, 1.0], [1.0, -0.4], [-0.4, 1.0]];

impl Polyline<'_, '_> {
    pub fn reshaped(&mut self) -> Vec<Leg> {
        for pass in 0..MOST_PASSES {
            let mut index = 1;
            while index + 1 < self.vertices.len() {
                // Pulling uses up the slack that merging needs, and gains less.
                let has_changed = !self.vertices[index].is_settled
                    && (self.drop_corner(index)
                        || self.merge_corners(index)
                        || pass > 0 && (self.pull_in(index) || self.slide(index)));
                if !has_changed {
                    self.vertices[index].is_settled = pass > 0;
                    index += 1;
                }
            }
        }
        let legs = self
            .vertices
            .iter()
            .filter_map(|vertex| self.cover.legs[vertex.leg?]);
        legs.collect()
    }

    fn drop_corner(&mut self, index: usize) -> bool {
        self.replace(index, 1, [Corners::new()])
    }

    /// Puts one corner in the place of this one and the next.
    fn merge_corners(&mut self, index: usize) -> bool {
        let Some([start, first, second, end]) = self.four_around(index) else {
            return false;
        };
        let (inward, outward) = (
            Leg::new(start, first).axes().along,
            Leg::new(end, second).axes().along,
        );
        let meeting = first + inward * (cross(second - first, outward) / cross(inward, outward));
        let between = [0.25, 0.5, 0.75].map(|share| first + (second - first) * share);
        let bases = [
            (first, inward),
            (second, outward),
            (between[1], (inward + outward) / 2.0),
        ];
        let lane_m = self.task.cell.width_m;
        let along = bases
            .into_iter()
            .flat_map(|(base, ahead)| MERGE_STEPS.map(|step| base + ahead * (step * lane_m)));
        self.replace(
            index,
            2,
            along
                .chain([between[0], between[2], meeting])
                .map(|at| smallvec![at]),
        )
    }

    /// This corner and the next, between their neighbours.
    fn four_around(&self, index: usize) -> Option<[Point; 4]> {
        let [a, b, c, d] = self.vertices[index - 1..].first_chunk()?;
        Some([a.at, b.at, c.at, d.at])
    }

    /// Moves this corner and the next along their outer edges, so that the link between them can show a slanting boundary.
    fn slide(&mut self, index: usize) -> bool {
        let Some([start, first, second, end]) = self.four_around(index) else {
            return false;
        };
        let [back, ahead] = [Leg::new(first, start), Leg::new(second, end)]
            .map(|edge| edge.axes().along * self.task.cell.width_m);
        let options = SLIDE_STEPS.into_iter().flat_map(|step| {
            SLIDE_SHARES.map(|[one, other]| {
                Corners::from_buf([first + back * (one * step), second + ahead * (other * step)])
            })
        });
        self.replace(index, 2, options)
    }

    /// Moves a corner along either of its edges, or into the angle between them.
    fn pull_in(&mut self, index: usize) -> bool {
        let at = self.vertices[index].at;
        let [back, ahead] =
            [index - 1, index + 1].map(|other| Leg::new(at, self.vertices[other].at).axes().along);
        let lane_m = self.task.cell.width_m;
        let places = [back, ahead, (back + ahead) / 2.0]
            .into_iter()
            .flat_map(|towards| PULL_STEPS.map(|step| at + towards * (step * lane_m)));
        self.replace(index, 1, places.map(|at| smallvec![at]))
    }
}
