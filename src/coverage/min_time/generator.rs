//! Proposes layouts for a plot: plain sweeps, sweeps with headlands, and random changes to a good one.

use fastrand::Rng;
use geo::{Polygon, Simplify};

use super::headland::Perimeter;
use super::layout::{Band, EVERYWHERE_M, Fill, Lanes, Layout, PeeledPlot};
use super::spiral::Winding;
use crate::coverage::directions::{directions, edges_of, hull};
use crate::coverage::lanes::{LanePlacement, Sweep};
use crate::geometry::{Axes, Leg, Point, Region, dot, heading_rad};
use crate::routing::Task;

const MOST_BANDS: usize = 24;
const SITE_LANES: f64 = 5.0;
/// A headland ignores wiggles smaller than this.
const PERIMETER_TOLERANCE_LANES: f64 = 0.2;

/// After a new band, the rest may be better swept in one of this many other directions.
const OTHER_DIRECTIONS: usize = 5;

pub struct LayoutGenerator<'a> {
    pub plot: &'a Region,
    pub task: &'a Task<'a>,
    /// The home that the layouts lead out from, and how far that is from the plot's edge.
    pub home: Point,
    pub from_home_m: f64,
    /// The longest edge's first.
    directions: Vec<Axes>,
    /// The directions, by the time of a plain sweep.
    pub quickest_directions: Vec<Axes>,
    /// The convex hull, and the boundary if that is different.
    pub perimeters: Vec<Perimeter>,
}

impl<'a> LayoutGenerator<'a> {
    pub fn new(polygon: &Polygon, plot: &'a Region, task: &'a Task) -> Self {
        let lane_m = task.cell.width_m;
        let away_m = |home| {
            let edges_m = plot.edges.iter().map(|edge| edge.distance_m(home));
            edges_m.fold(f64::INFINITY, f64::min)
        };
        // Homes a few lanes apart are one site to a layout, and the first of them speaks for it.
        let homes = task.fleet.iter().map(|uav| uav.home);
        let home = homes
            .min_by_key(|&home| (away_m(home) / (SITE_LANES * lane_m)) as u64)
            .unwrap_or_default();
        let tolerance_m = lane_m * PERIMETER_TOLERANCE_LANES;
        let mut rings = vec![
            hull(plot, tolerance_m),
            edges_of(&polygon.exterior().simplify(tolerance_m)),
        ];
        let length_m = |ring: &[Leg]| ring.iter().map(Leg::length_m).sum::<f64>();
        rings.dedup_by(|boundary, hull| length_m(boundary) < length_m(hull) + lane_m / 4.0);
        let perimeters = rings
            .into_iter()
            .map(|ring| Perimeter::new(ring, home, lane_m))
            .collect();
        let directions = directions(plot, task);
        let plain_s = |&axes: &Axes| {
            let sweeps = [axes, axes.reversed()]
                .map(|axes| Sweep::new(plot, axes, LanePlacement::Offset(0.0), task.cell));
            let [one_s, other_s] = sweeps.map(|sweep| sweep.estimate_s(task));
            // Times are positive, so their bits are in their order.
            one_s.min(other_s).to_bits()
        };
        let mut quickest_directions = directions.clone();
        quickest_directions.sort_by_cached_key(plain_s);
        Self {
            plot,
            task,
            home,
            from_home_m: away_m(home),
            directions,
            quickest_directions,
            perimeters,
        }
    }

    /// The layout that looks quickest with no thought of home or of other plots.
    pub fn best_alone(&self, changes: usize) -> Option<Lanes> {
        // The estimate leaves out the way from one band to the next.
        let time_s =
            |laid: &Lanes| laid.estimate_s + laid.layout.bands.len() as f64 * self.task.u_turn_s();
        let random = &mut Rng::with_seed(0);
        let plain = self.laid(Vec::new(), Fill::flush(*self.quickest_directions.first()?))?;
        let change = |best: Lanes, _| {
            self.mutated(&best.layout, random)
                .filter(|laid| time_s(laid) < time_s(&best))
                .unwrap_or(best)
        };
        let changes = (0..changes).take_while(|_| !self.task.control.is_cancelled());
        Some(changes.fold(plain, change))
    }

    /// Spirals from home, each way round. A fleet has no use for them, and crop rows forbid them.
    pub fn spirals(&self) -> Vec<Lanes> {
        let windings = [true, false].map(|is_clockwise| Winding {
            first_side: 0,
            is_clockwise,
        });
        let allowed = windings
            .into_iter()
            .filter(|_| self.task.sweep.is_none() && self.task.fleet.len() == 1);
        allowed
            .filter_map(|winding| self.laid(Vec::new(), [Fill::Spiral(winding)]))
            .collect()
    }

    /// Sweeps with `count` headlands from home to one side of the lanes, or to both.
    pub fn with_headlands(&self, axes: Axes, count: usize) -> Vec<Lanes> {
        let mut sets = Vec::new();
        for perimeter in self.perimeters.iter().filter(|_| self.task.sweep.is_none()) {
            for is_anticlockwise in [true, false] {
                let [left, right] = [axes, axes.reversed()]
                    .map(|axes| perimeter.flank(axes, is_anticlockwise).headlands(count));
                let opposite = perimeter
                    .flank(axes.reversed(), !is_anticlockwise)
                    .headlands(count);
                sets.extend(
                    (!left.is_empty() && !opposite.is_empty())
                        .then(|| [left.clone(), opposite].concat()),
                );
                sets.extend([left, right]);
            }
        }
        sets.retain(|bands| (1..=2 * MOST_BANDS).contains(&bands.len()));
        sets.extend((count == 0).then(Vec::new));
        // Both sides are offered: which leaves the UAV at the better end shows only in a route.
        let peeled = sets
            .into_iter()
            .map(|bands| PeeledPlot::new(self.plot, bands, self.task));
        peeled
            .flat_map(|peeled| {
                Fill::flush(axes).map(|fill| peeled.clone().filled([fill], self.task))
            })
            .flatten()
            .collect()
    }

    /// A random change to a layout.
    pub fn mutated(&self, layout: &Layout, random: &mut Rng) -> Option<Lanes> {
        let mut bands = layout.bands.clone();
        if self.task.sweep.is_some() || random.u8(..10) < 3 {
            return self.laid(bands, self.other_fills(layout.fill, random)?);
        }
        let mut fills = vec![layout.fill];
        if let Fill::Sweep(axes, _) = layout.fill {
            fills.push(Fill::flush(axes)[1]);
        }
        match (random.u8(..7), random.choice(0..bands.len())) {
            (0, Some(band)) => drop(bands.remove(band)),
            (1, Some(band)) => {
                bands[band].lanes = (bands[band].lanes + 2 * random.usize(..2)).max(2) - 1
            }
            (2, Some(band)) => {
                let Band { axes, range_m, .. } = &mut bands[band];
                let end_m = dot(axes.along, self.random_corner(random)?);
                *range_m = if random.bool() {
                    (range_m.0.min(end_m), end_m)
                } else {
                    (end_m, range_m.1.max(end_m))
                };
            }
            _ if bands.len() >= MOST_BANDS => return None,
            _ => {
                bands.insert(random.usize(..=bands.len()), self.random_band(random)?);
                let others =
                    self.directions
                        .iter()
                        .take(if random.bool() { OTHER_DIRECTIONS } else { 0 });
                fills.extend(others.map(|&axes| Fill::flush(axes)[random.usize(..2)]));
            }
        }
        self.laid(bands, fills)
    }

    /// A spiral begun elsewhere, a sweep with its lanes shifted, or a sweep in another direction.
    fn other_fills(&self, fill: Fill, random: &mut Rng) -> Option<Vec<Fill>> {
        let Fill::Sweep(axes, _) = fill else {
            return Some(vec![Fill::Spiral(Winding {
                first_side: random.usize(..4),
                is_clockwise: random.bool(),
            })]);
        };
        Some(
            match random.u8(..if self.task.sweep.is_some() { 3 } else { 6 }) {
                0 => vec![Fill::flush(axes)[random.usize(..2)]],
                1 => vec![Fill::Sweep(axes, LanePlacement::Even)],
                2 => vec![Fill::Sweep(axes, LanePlacement::Offset(random.f64()))],
                3 => Fill::flush(self.random_edge(random)?.axes()).to_vec(),
                _ => Fill::flush(Axes::new(
                    heading_rad(axes.along) + (random.f64() - 0.5) * random.f64().powi(3),
                ))
                .to_vec(),
            },
        )
    }

    fn laid(&self, bands: Vec<Band>, fills: impl IntoIterator<Item = Fill>) -> Option<Lanes> {
        PeeledPlot::new(self.plot, bands, self.task).filled(fills, self.task)
    }

    /// A band along an edge: one or two lanes, or as deep as some corner; as long as the edge, or longer.
    fn random_band(&self, random: &mut Rng) -> Option<Band> {
        let (edge, lane_m) = (self.random_edge(random)?, self.task.cell.width_m);
        let corner = edge
            .axes()
            .to_turned(self.random_corner(random)? - edge.from);
        let to_corner = ((corner.y / lane_m + random.f64()) as usize).max(1);
        let mut band = Band::along(
            edge,
            random.choice([1, 1, 2, to_corner, to_corner])?,
            lane_m,
        );
        if random.u8(..3) > 0 {
            band.range_m.0 = EVERYWHERE_M.0;
        }
        if random.u8(..3) > 0 {
            band.range_m.1 = EVERYWHERE_M.1;
        }
        Some(band)
    }

    /// An edge of a perimeter, the plot or a hole, with the ground on its left. Long ones are likelier.
    fn random_edge(&self, random: &mut Rng) -> Option<Leg> {
        let edges = self
            .perimeters
            .get(random.usize(..=self.perimeters.len()))
            .map_or(&self.plot.edges, |perimeter| &perimeter.edges);
        let mut left_m = random.f64() * edges.iter().map(Leg::length_m).sum::<f64>();
        edges.iter().copied().find(|edge| {
            left_m -= edge.length_m();
            left_m < 0.0
        })
    }

    fn random_corner(&self, random: &mut Rng) -> Option<Point> {
        self.random_edge(random)
            .map(|edge| if random.bool() { edge.from } else { edge.to })
    }
}
