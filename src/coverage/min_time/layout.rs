//! A way to lay lanes over one plot: bands peeled off its edges, then a sweep or a spiral over the rest.
//!
//! A deep band gives an arm of a concave field its own direction. A band of one lane is a headland,
//! along which the way out or home can photograph.

use super::spiral::{Winding, spiral};
use crate::coverage::lanes::{LanePlacement, Sweep};
use crate::geometry::{Axes, Leg, Rectangle, Region, SEAM_M};
use crate::limits::MAX_RADIUS_M;
use crate::payload::Cell;
use crate::routing::Task;

/// A range that leaves no ground out.
pub const EVERYWHERE_M: (f64, f64) = (-2.0 * MAX_RADIUS_M, 2.0 * MAX_RADIUS_M);

#[derive(Clone, Debug)]
pub struct Layout {
    pub bands: Vec<Band>,
    pub fill: Fill,
}

/// How the ground that the bands leave is covered.
#[derive(Clone, Copy, Debug)]
pub enum Fill {
    Sweep(Axes, LanePlacement),
    Spiral(Winding),
}

/// Lanes laid from the right-hand edge of the ground that is left within a range along them.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub axes: Axes,
    pub range_m: (f64, f64),
    /// Ground further right than this, such as another arm of the field, is not the band's.
    pub floor_m: f64,
    pub lanes: usize,
}

/// A plot after its bands, ready to be filled.
#[derive(Clone)]
pub struct PeeledPlot {
    bands: Vec<Band>,
    parts: Vec<(Region, Sweep)>,
    rest: Region,
}

/// A layout applied to its plot.
pub struct Lanes {
    pub layout: Layout,
    pub estimate_s: f64,
    bands: Vec<(Region, Sweep)>,
    fill: Vec<(Region, Sweep)>,
}

impl Fill {
    /// Full-width strips from one side of the ground, or from the other.
    pub fn flush(axes: Axes) -> [Self; 2] {
        [axes, axes.reversed()].map(|axes| Self::Sweep(axes, LanePlacement::Offset(0.0)))
    }
}

impl Band {
    /// As long as an edge that has the ground on its left.
    pub fn along(edge: Leg, lanes: usize, lane_m: f64) -> Self {
        let axes = edge.axes();
        let (from, to) = (axes.to_turned(edge.from), axes.to_turned(edge.to));
        Self {
            axes,
            range_m: (from.x, to.x),
            floor_m: from.y - lane_m / 2.0,
            lanes,
        }
    }

    /// Takes its part out of the ground that is left. None if it finds none.
    pub fn peel(&self, rest: &mut Region, cell: Cell) -> Option<(Region, Sweep)> {
        let axes = self.axes;
        // The cut that an earlier band left at the same end is no ground of this one's.
        let inner_m = (self.range_m.0 + SEAM_M, self.range_m.1 - SEAM_M);
        let in_range = rest.inside(&Rectangle::new(
            axes,
            inner_m,
            (self.floor_m, EVERYWHERE_M.1),
        ));
        if in_range.is_empty() {
            return None;
        }
        let (edge_m, _) = in_range.extent_m(axes.across());
        let depth_m = self.lanes as f64 * cell.width_m;
        let rectangle = Rectangle::new(
            axes,
            self.range_m,
            (edge_m - SEAM_M / 2.0, edge_m + depth_m - SEAM_M),
        );
        let part = rest.take(&rectangle);
        let sweep = Sweep::new(&part, axes, LanePlacement::Offset(0.0), cell);
        Some((part, sweep))
    }
}

impl PeeledPlot {
    /// Bands that find no ground are dropped.
    pub fn new(plot: &Region, mut bands: Vec<Band>, task: &Task) -> Self {
        let (mut rest, mut parts) = (plot.clone(), Vec::new());
        bands.retain(|band| {
            band.peel(&mut rest, task.cell)
                .map(|part| parts.push(part))
                .is_some()
        });
        Self { bands, parts, rest }
    }

    /// Finishes with whichever of these fills looks quickest.
    pub fn filled(self, fills: impl IntoIterator<Item = Fill>, task: &Task) -> Option<Lanes> {
        let estimate_s = |parts: &[(Region, Sweep)]| {
            parts
                .iter()
                .map(|(_, sweep)| sweep.estimate_s(task))
                .sum::<f64>()
        };
        let options = fills.into_iter().filter_map(|fill| match fill {
            Fill::Sweep(axes, placement) => {
                let parts = vec![(
                    self.rest.clone(),
                    Sweep::new(&self.rest, axes, placement, task.cell),
                )];
                Some((estimate_s(&parts), fill, parts))
            }
            Fill::Spiral(winding) => spiral(&self.rest, winding, task).map(|parts| {
                (
                    parts
                        .iter()
                        .map(|(_, sweep)| sweep.cornering_estimate_s(task))
                        .sum(),
                    fill,
                    parts,
                )
            }),
        });
        let (fill_s, fill, parts) = options.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let estimate_s = estimate_s(&self.parts) + fill_s;
        Some(Lanes {
            layout: Layout {
                bands: self.bands,
                fill,
            },
            estimate_s,
            bands: self.parts,
            fill: parts,
        })
    }
}

impl Lanes {
    /// The legs of each band, and of the fill.
    pub fn groups(&self, task: &Task) -> Vec<Vec<Leg>> {
        let legs = |(region, sweep): &(Region, Sweep)| sweep.legs(region, task);
        self.bands
            .iter()
            .map(legs)
            .chain([self.fill.iter().flat_map(legs).collect()])
            .collect()
    }
}

#[test]
fn bands_over_the_same_range_lie_side_by_side_at_any_angle() {
    let cell = Cell {
        width_m: 20.0,
        length_m: 20.0,
    };
    for heading_rad in (0..100).map(|step| f64::from(step) * 0.0637) {
        let axes = Axes::new(heading_rad);
        let middle = Leg::new(axes.to_frame(0.0, 100.0), axes.to_frame(500.0, 100.0));
        let mut rest = Region::of([&middle.strip(100.0, 0.0)]);
        let band = Band {
            axes,
            range_m: (70.3, 333.3),
            floor_m: -10.0,
            lanes: 1,
        };
        for depth_m in [0.0, 20.0, 40.0, 60.0] {
            let (part, _) = band.peel(&mut rest, cell).unwrap();
            let (low_m, high_m) = part.extent_m(axes.across());
            assert!(
                (low_m - depth_m).abs() < 0.5 && high_m - low_m > 19.5,
                "{heading_rad} rad: {low_m} to {high_m} m"
            );
        }
    }
}
