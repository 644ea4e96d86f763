//! Legs that a payload has laid itself, and what any part of them demands of it.

use geo::{Area, MultiPolygon, Polygon};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::Surroundings;
use super::strips::Strips;
use crate::geometry::{
    Airspace, Axes, Block, Field, Frame, Leg, PARALLEL_SINE, Point, Rates, Region, SHORTEST_LEG_M,
    cross, dot, envelope, heading_rad,
};
use crate::sortie::Strip;

/// Points this near to a line are on it.
const IN_LINE_M: f64 = 0.05;
/// The saw edge at a strip's end is smaller than this, so its corners tell its rate.
const LARGEST_SCRAP_M2: f64 = 50.0;
/// A quicker layout may work this much less of the ground.
const MOST_LOSS: f64 = 0.015;

/// The ground to lay legs on, and what the fleet needs of them.
pub struct LayoutRequest<'a> {
    pub field: &'a Field,
    pub surroundings: Surroundings<'a>,
    /// The plots that have a direction of their own.
    pub blocks: &'a [Block],
    /// Where the first UAV takes off.
    pub home: Point,
    /// What earlier plans have worked.
    pub explored: &'a [Strip],
    pub frame: Frame,
    pub target: &'a MultiPolygon,
    /// The part of the target that is not worked yet.
    pub open: &'a MultiPolygon,
    /// Whether nothing has been worked yet.
    pub is_first: bool,
    /// The legs that an earlier plan had still to fly, each with its UAV.
    pub left: &'a [(String, Leg)],
    /// At the work's height.
    pub airspaces: Vec<&'a Airspace>,
    /// The speeds that a leg may have, the fleet's full speed first.
    pub speeds: Vec<WorkSpeed>,
    /// The directions that are worth trying for a plot's lanes, with its own if it has one.
    pub directions: &'a (dyn Fn(&Region, Option<Axes>) -> Vec<Axes> + Sync),
    /// The share by which slopes and wind lengthen the time on lanes in a direction.
    pub slowing: &'a (dyn Fn(Axes) -> f64 + Sync),
    /// What a corner adds to the time, from the length before it, its angle in radians and the length after it.
    pub corner_s: &'a (dyn Fn(f64, f64, f64) -> f64 + Sync),
}

/// A speed of work, and the open air that a leg needs before and after it to be flown at that speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorkSpeed {
    pub speed_mps: f64,
    pub run_in_m: f64,
}

/// A strip that gets one rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dose {
    pub leg: Leg,
    pub rate_l_ha: f64,
    /// None at full speed.
    pub slowed: Option<WorkSpeed>,
    /// How long the vehicle stands at its end with the payload running; 0 on a strip that is flown through.
    pub hover_s: f64,
}

impl Dose {
    /// A vehicle comes to rest for this long before it doses from a hover.
    pub const SETTLE_S: f64 = 2.0;
}

pub struct Layout {
    /// Whether the legs are lanes across the ground, which another direction might serve as well.
    pub is_sweep: bool,
    hover_s: f64,
    /// Each with the UAV that was to fly it.
    pub legs: Vec<(Option<String>, Leg)>,
    /// The parts of lanes that need no work.
    pub skipped: Vec<Leg>,
    /// What all the legs use up, as a distance at the top rate.
    pub demand_m: f64,
    /// In these axes most lanes' boxes are thin.
    axes: Axes,
    doses: RTree<GeomWithData<Rectangle<[f64; 2]>, Dose>>,
    has_slowed_legs: bool,
    rates: Rates,
    top_rate_l_ha: f64,
}

impl Layout {
    pub(super) fn new(strips: Strips, rates: Rates, top_rate_l_ha: f64, is_sweep: bool) -> Self {
        let doses = &strips.doses;
        let axes = (doses.get(doses.len() / 2)).map_or(Axes::new(0.0), |dose| dose.leg.axes());
        let boxed = |dose: &Dose| {
            let corners = dose.leg.corners(IN_LINE_M, IN_LINE_M);
            let bounds = envelope(corners.map(|at| axes.to_turned(at)));
            GeomWithData::new(Rectangle::from_aabb(bounds), *dose)
        };
        let amounts = doses.iter().map(|it| it.leg.length_m() * it.rate_l_ha);
        Self {
            is_sweep,
            hover_s: doses.first().map_or(0.0, |it| it.hover_s),
            demand_m: amounts.sum::<f64>() / top_rate_l_ha,
            doses: RTree::bulk_load(doses.iter().map(boxed).collect()),
            has_slowed_legs: doses.iter().any(|dose| dose.slowed.is_some()),
            legs: strips.legs,
            skipped: strips.skipped,
            axes,
            rates,
            top_rate_l_ha,
        }
    }

    /// That of most of its lanes.
    pub fn heading_rad(&self) -> f64 {
        heading_rad(self.axes.along)
    }

    /// Whether its legs are so nearly as long as another's that it may take that one's place.
    pub fn works_about_as_much_as(&self, other: &Self) -> bool {
        let work_m = |layout: &Self| layout.legs.iter().map(|it| it.1.length_m()).sum::<f64>();
        work_m(self) >= (1.0 - MOST_LOSS) * work_m(other)
    }

    /// False for a scrap between strips where the rate is 0. Larger ground may hide a spot, and counts.
    pub fn wants_any_of(&self, ground: &Polygon) -> bool {
        let mut corners = ground.exterior().coords();
        ground.unsigned_area() > LARGEST_SCRAP_M2
            || corners.any(|&at| self.rates.rate_l_ha(at) > 0.0)
    }

    /// What a dose uses up, as a distance at the top rate.
    pub fn demand_of_m(&self, dose: &Dose) -> f64 {
        dose.leg.length_m() * dose.rate_l_ha / self.top_rate_l_ha
    }

    /// The speed of the lane that passes a point with this heading, if it is slowed.
    pub fn slowed_at(&self, at: Point, heading_rad: f64) -> Option<WorkSpeed> {
        if !self.has_slowed_legs {
            return None;
        }
        let along = Axes::new(heading_rad).along;
        let near = self
            .doses
            .locate_all_at_point(self.axes.to_turned(at).into());
        let own = near.map(|entry| entry.data).find(|dose| {
            dose.leg.distance_m(at) < IN_LINE_M
                && cross(along, dose.leg.axes().along).abs() < PARALLEL_SINE
        });
        own?.slowed
    }

    /// A part of a lane, cut where its rate changes.
    pub fn doses(&self, leg: &Leg) -> Vec<Dose> {
        let axes = leg.axes();
        let length_m = leg.length_m();
        let bounds = envelope([leg.from, leg.to].map(|at| self.axes.to_turned(at)));
        let near = self.doses.locate_in_envelope_intersecting(bounds);
        let overlaps = near.filter_map(|entry| {
            let Dose {
                leg: own,
                rate_l_ha,
                ..
            } = entry.data;
            let [one, other] = [own.from, own.to].map(|at| dot(axes.along, at - leg.from));
            let [from_m, to_m] = [one.min(other).max(0.0), one.max(other).min(length_m)];
            let is_on_it = cross(axes.along, own.axes().along).abs() < PARALLEL_SINE
                && own.distance_m(leg.at(from_m.midpoint(to_m))) < IN_LINE_M;
            (is_on_it && to_m - from_m >= SHORTEST_LEG_M.min(length_m) / 2.0)
                .then_some((from_m, rate_l_ha))
        });
        let mut changes: Vec<_> = overlaps.collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        changes.dedup_by_key(|change| change.1);
        // A cut may leave a stub of another rate at either end, too short to fly.
        if changes
            .get(1)
            .is_some_and(|second| second.0 < SHORTEST_LEG_M)
        {
            changes.remove(0);
        }
        if changes.len() > 1 {
            changes.pop_if(|last| length_m - last.0 < SHORTEST_LEG_M);
        }
        let starts = changes.iter().skip(1).map(|change| leg.at(change.0));
        let ends: Vec<Point> = [leg.from]
            .into_iter()
            .chain(starts)
            .chain([leg.to])
            .collect();
        let slowed = self.slowed_at(leg.at(length_m / 2.0), leg.heading_rad());
        let dose = |(&[from, to], index): (&[Point; 2], usize)| Dose {
            leg: Leg::new(from, to),
            rate_l_ha: changes.get(index).map_or(0.0, |change| change.1),
            slowed,
            hover_s: self.hover_s,
        };
        ends.array_windows().zip(0..).map(dose).collect()
    }
}
