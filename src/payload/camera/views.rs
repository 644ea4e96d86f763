//! In how many photos each spot of ground is, counted on a grid over each plot.

use geo::{Area, BoundingRect, Intersects, MultiPolygon, Rect};

use super::{Footprint, Imaging};
use crate::geometry::{Frame, Grid, Leg, Point};
use crate::sortie::{Sortie, Strip};

/// With fewer, a mosaic or a 3-D model frays.
pub const ENOUGH_VIEWS: i32 = 9;
/// The grid has at least this many rows across a photo, and across a square of the ground's area.
const ROWS_PER_PHOTO: f64 = 24.0;
const ROWS_PER_FIELD: f64 = 150.0;
/// On a large job it is coarser, to keep within this many points, and rows of all photos together.
const MOST_POINTS: f64 = 4e6;
const MOST_PHOTO_ROWS: f64 = 2e7;

/// What the plan's photos and those before it show of some ground.
pub struct Views {
    /// The share that is in [`ENOUGH_VIEWS`] photos or more.
    pub well_seen_share: f64,
    pub unseen_share: f64,
    /// The ground that is in fewer, row by row.
    pub thin: Vec<Rect>,
}

/// Photos along a leg.
struct Run {
    leg: Leg,
    spacing_m: f64,
    has_last_photo: bool,
}

impl Imaging {
    pub fn views(
        &self,
        sorties: &[&Sortie],
        explored: &[Strip],
        ground: &MultiPolygon,
        frame: Frame,
    ) -> Views {
        let runs = runs(sorties, explored, self.profile.cell.length_m, frame);
        let footprint = self.footprint;
        let step_m = step_m(&runs, &footprint, ground);
        let bounds: Vec<_> = runs.iter().map(|run| run.bounds(&footprint)).collect();
        let mut points = 0_u32;
        let mut well_seen = 0_u32;
        let mut unseen = 0_u32;
        let mut thin = Vec::new();
        for (plot, own) in (ground.iter()).filter_map(|plot| Some((plot, plot.bounding_rect()?))) {
            let inside = Grid::of_plot(plot, own, step_m);
            let mut views = Grid::over(own, step_m);
            let near = runs
                .iter()
                .zip(&bounds)
                .filter(|run| run.1.intersects(&own));
            for corners in near.flat_map(|(run, _)| run.photos(&footprint)) {
                views.add(&corners, 1);
            }
            for row in 0..inside.rows {
                let mut thin_from = None;
                for (column, (winding, count)) in inside.row(row).zip(views.row(row)).enumerate() {
                    let is_ground = winding != 0;
                    points += u32::from(is_ground);
                    well_seen += u32::from(is_ground && count >= ENOUGH_VIEWS);
                    unseen += u32::from(is_ground && count == 0);
                    if is_ground && count < ENOUGH_VIEWS {
                        thin_from.get_or_insert(column);
                    } else if let Some(from) = thin_from.take() {
                        thin.push(Rect::new(inside.at(from, row), inside.at(column, row + 1)));
                    }
                }
            }
        }
        let share = |count: u32| f64::from(count) / f64::from(points.max(1));
        Views {
            well_seen_share: share(well_seen),
            unseen_share: share(unseen),
            thin,
        }
    }
}

fn runs(sorties: &[&Sortie], explored: &[Strip], spacing_m: f64, frame: Frame) -> Vec<Run> {
    let legs = sorties.iter().flat_map(|sortie| sortie.work_legs());
    let planned = legs.map(|leg| Run {
        leg: leg.over(frame),
        spacing_m: leg.start.trigger_distance_m(spacing_m),
        // Where two legs meet, the second's first photo serves both.
        has_last_photo: !leg.end.survey && !leg.end.skips_photo,
    });
    let explored = explored
        .iter()
        .filter(|strip| !strip.is_sprayed())
        .map(|strip| Run {
            leg: frame.leg(strip.from, strip.to),
            spacing_m: strip.photo_spacing_m,
            has_last_photo: true,
        });
    planned.chain(explored).collect()
}

fn step_m(runs: &[Run], footprint: &Footprint, ground: &MultiPolygon) -> f64 {
    let photos: f64 = runs
        .iter()
        .map(|run| run.leg.length_m() / run.spacing_m)
        .sum();
    let bounds = || ground.iter().filter_map(BoundingRect::bounding_rect);
    let bounds_m2: f64 = bounds().map(|own| own.unsigned_area()).sum();
    let sides_m: f64 = bounds().map(|own| own.width() + own.height()).sum();
    let photo_m = 2.0 * footprint.reach_m();
    (photo_m / ROWS_PER_PHOTO)
        .min(ground.unsigned_area().sqrt() / ROWS_PER_FIELD)
        .max((bounds_m2 / MOST_POINTS).sqrt().max(sides_m / MOST_POINTS))
        .max(photos * photo_m / MOST_PHOTO_ROWS)
}

impl Run {
    fn bounds(&self, footprint: &Footprint) -> Rect {
        let ends = Rect::new(self.leg.from, self.leg.to);
        let reach = Point::from((footprint.reach_m(), footprint.reach_m()));
        Rect::new(ends.min() - reach, ends.max() + reach)
    }

    fn photos(&self, footprint: &Footprint) -> impl Iterator<Item = [Point; 4]> {
        let length_m = self.leg.length_m();
        let axes = self.leg.axes();
        let corners = footprint
            .corners
            .map(|corner| axes.to_frame(corner.x, corner.y));
        let count = (length_m / self.spacing_m - 1e-3).ceil() as u32;
        (0..count + u32::from(self.has_last_photo)).map(move |photo| {
            let along_m = (f64::from(photo) * self.spacing_m).min(length_m);
            corners.map(|corner| self.leg.from + axes.along * along_m + corner)
        })
    }
}
