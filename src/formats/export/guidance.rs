//! A ground plan as a tractor's guidance lines: an AB line for each set of lanes, and the headland passes as curves.

use crate::geometry::{Frame, Leg, cross};
use crate::{LatLon, Plan};

/// A lane is within this distance of its AB line, or of a repeat of it.
const ON_LINE_M: f64 = 0.02;

pub struct GuidanceLine {
    pub name: String,
    /// Two for an AB line, which repeats at the working width.
    pub points: Vec<LatLon>,
}

impl GuidanceLine {
    pub fn is_straight(&self) -> bool {
        self.points.len() == 2
    }
}

pub fn lines(plan: &Plan) -> Vec<GuidanceLine> {
    let frame = Frame::new(plan.origin);
    let strips = plan.planned_strips();
    let (mut lanes, mut curves) = (Vec::new(), Vec::new());
    for run in strips.chunk_by(|a, b| a.to == b.from) {
        let points = Vec::from_iter(std::iter::once(run[0].from).chain(run.iter().map(|it| it.to)));
        let chord = frame.leg(run[0].from, run[run.len() - 1].to);
        match points
            .iter()
            .all(|&it| chord.distance_m(frame.to_local(it)) < ON_LINE_M)
        {
            true => lanes.push(chord),
            false => curves.push(points),
        }
    }
    lanes.sort_by(|a, b| b.length_m().total_cmp(&a.length_m()));
    let mut references: Vec<Leg> = Vec::new();
    for lane in lanes {
        let repeats = |line: &Leg| {
            let [from_m, to_m] =
                [lane.from, lane.to].map(|it| cross(line.axes().along, it - line.from));
            let row_m = (from_m / plan.lane_spacing_m).round() * plan.lane_spacing_m;
            (from_m - row_m).abs().max((to_m - row_m).abs()) < ON_LINE_M
        };
        if !references.iter().any(repeats) {
            references.push(lane);
        }
    }
    let straight = references
        .iter()
        .zip(1..)
        .map(|(line, number)| GuidanceLine {
            name: format!("Lanes {number}"),
            points: vec![frame.to_wgs84(line.from), frame.to_wgs84(line.to)],
        });
    let curved = curves
        .into_iter()
        .zip(1..)
        .map(|(points, number)| GuidanceLine {
            name: format!("Headland {number}"),
            points,
        });
    straight.chain(curved).collect()
}
