//! What routing knows of a spraying job: the rate on each lane, and how a UAV gets from one to the next.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::{Cost, Pose};
use crate::geometry::{
    Airspace, Axes, GroundEdges, Leg, PARALLEL_SINE, Point, SHORTEST_LEG_M, cross, distance_m, dot,
    envelope, turn_rad,
};
use crate::vehicle::{Corner, FlightModel};

/// Points this near to a line are on it.
const IN_LINE_M: f64 = 0.05;

/// A strip that gets one rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dose {
    pub leg: Leg,
    pub rate_l_ha: f64,
}

pub struct Spraying {
    /// In these axes most lanes' boxes are thin.
    axes: Axes,
    doses: RTree<GeomWithData<Rectangle<[f64; 2]>, Dose>>,
    top_rate_l_ha: f64,
    field_edges: GroundEdges,
    pub lift_m: f64,
    /// How far all its litres would last at the top rate.
    pub work_m: f64,
}

/// The way from one strip to the next.
pub struct Link {
    /// Where the UAV has slowed down after the one, and starts to gather speed for the other.
    pub from: Pose,
    pub to: Pose,
    /// The two strips are in line, so that the UAV keeps its speed between them.
    pub is_straight_on: bool,
    /// Whether it is flown at the transit height between those.
    pub is_lifted: bool,
}

impl Spraying {
    pub fn new(doses: &[Dose], top_rate_l_ha: f64, field_edges: GroundEdges, lift_m: f64) -> Self {
        let axes = (doses.get(doses.len() / 2)).map_or(Axes::new(0.0), |dose| dose.leg.axes());
        let boxed = |dose: &Dose| {
            let corners = dose
                .leg
                .corners(IN_LINE_M, 0.0)
                .map(|at| axes.to_turned(at));
            GeomWithData::new(Rectangle::from_aabb(envelope(corners)), *dose)
        };
        Self {
            axes,
            doses: RTree::bulk_load(doses.iter().map(boxed).collect()),
            top_rate_l_ha,
            field_edges,
            lift_m,
            work_m: doses
                .iter()
                .map(|it| it.leg.length_m() * it.rate_l_ha)
                .sum::<f64>()
                / top_rate_l_ha,
        }
    }

    /// A part of a lane, cut where its rate changes.
    pub fn doses(&self, leg: &Leg) -> Vec<Dose> {
        let (axes, length_m) = (leg.axes(), leg.length_m());
        let bounds = envelope([leg.from, leg.to].map(|at| self.axes.to_turned(at)));
        let near = self.doses.locate_in_envelope_intersecting(bounds);
        let overlaps = near.filter_map(|entry| {
            let Dose {
                leg: own,
                rate_l_ha,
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
        let dose = |(&[from, to], index): (&[Point; 2], usize)| Dose {
            leg: Leg::new(from, to),
            rate_l_ha: changes.get(index).map_or(0.0, |change| change.1),
        };
        ends.array_windows().zip(0..).map(dose).collect()
    }

    pub fn cost_along(&self, leg: &Leg, model: &FlightModel) -> Cost {
        let doses = self.doses(leg);
        let at_top_rate_m = |dose: &Dose| dose.leg.length_m() * dose.rate_l_ha / self.top_rate_l_ha;
        let change_s = |[before, after]: &[Dose; 2]| {
            model.turn_s(Corner::new(
                before.leg.length_m(),
                0.0,
                after.leg.length_m(),
            ))
        };
        Cost {
            work_m: doses.iter().map(at_top_rate_m).sum(),
            corners_s: doses.array_windows().map(change_s).sum(),
            items: (doses.len() - 1) as f64 * model.items_per_leg_end(),
            ..Cost::of_work(leg.length_m())
        }
    }

    /// With no airspace it is a quick estimate, which takes no notice of obstacles and of the field's edge.
    pub fn link(&self, from: Pose, to: Pose, run_in_m: f64, airspace: Option<&Airspace>) -> Link {
        let is_between_strips = from.leg_m > 0.0 && to.leg_m > 0.0;
        let leaves_field =
            airspace.is_some() && self.field_edges.are_crossed_by(&Leg::new(from.at, to.at));
        let out = Axes::new(from.heading_rad);
        let gap = out.to_turned(to.at - from.at);
        let is_straight_on = is_between_strips
            && turn_rad(from.heading_rad, to.heading_rad) < PARALLEL_SINE
            && gap.y.abs() < IN_LINE_M
            && gap.x > -IN_LINE_M
            && (!leaves_field || gap.x < 2.0 * run_in_m)
            && airspace.is_none_or(|airspace| airspace.is_clear(from.at, to.at));
        let run = |pose: Pose, ahead: Point| match pose.leg_m * run_in_m > 0.0 && !is_straight_on {
            true => Pose {
                at: pose.at + ahead * run_in_m,
                leg_m: run_in_m,
                ..pose
            },
            false => pose,
        };
        Link {
            from: run(from, out.along),
            to: run(to, -Axes::new(to.heading_rad).along),
            is_straight_on,
            is_lifted: self.lift_m > 0.0 && !is_straight_on && (leaves_field || !is_between_strips),
        }
    }
}

impl Link {
    /// What its run-ins and its lift add to the way between its own two ends.
    pub fn added(&self, strips: [Pose; 2], lift_m: f64, model: &FlightModel) -> Cost {
        let mut cost = Cost::default();
        for (strip, run) in strips.into_iter().zip([self.from, self.to]) {
            if strip.at != run.at {
                cost.length_m += run.leg_m;
                cost.corners_s += model.turn_s(strip.corner(run));
                cost.items += 1.0;
            }
        }
        if self.is_lifted {
            let way_m = distance_m(self.from.at, self.to.at);
            let saved_s = model.cruise_s(way_m) - model.lifted().cruise_s(way_m);
            cost.corners_s += model.lifted().lift_s(lift_m) - saved_s;
            // Two waypoints, and where the speeds differ an item for each change.
            cost.items += if saved_s > 0.0 { 4.0 } else { 2.0 };
        }
        cost
    }
}
