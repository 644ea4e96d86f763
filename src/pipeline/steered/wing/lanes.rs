//! A wing's lanes: across any wind worth the name, and cut back to where their run-ins and turns fit.

use std::f64::consts::PI;

use geo::{BooleanOps, MultiPolygon};

use super::super::clip::{kept_spans, with_room_to_turn};
use super::sky::Sky;
use crate::Settings;
use crate::coverage::{Swath, SwathRules};
use crate::geometry::{Arc, Axes, Curve, Leg, Pose2, SEAM_M, SHORTEST_LEG_M, left_of};
use crate::vehicle::Wing;

/// From this share of the airspeed, a wind along the lanes spoils the photos after each turn.
const CROSSED_WIND: f64 = 0.15;

/// Over the `open` part of the target. Their rows depend on the target alone, so a replan keeps them.
pub fn lanes(
    target: &MultiPolygon,
    open: Option<&MultiPolygon>,
    wing: &Wing,
    sky: &Sky,
    settings: &Settings,
) -> Vec<Swath> {
    let cell = settings.work_profile().cell;
    let (radius_m, east) = (wing.radius_m(0.0), Axes::new(0.0).along);
    let straight_m = wing.run_in_m(east) + wing.run_out_m(east);
    let rules = SwathRules {
        width_m: cell.width_m,
        reach_m: (cell.width_m - SEAM_M) / 2.0,
        turn_m: straight_m + (PI - 1.0) * radius_m,
        skip_m: radius_m,
        bridged_m: straight_m + PI * radius_m,
    };
    let is_windy = wing.wind_speed_mps() >= CROSSED_WIND * wing.airspeed_mps;
    let across = is_windy.then(|| Axes {
        along: left_of(wing.wind_mps) / wing.wind_speed_mps(),
    });
    let given = settings
        .sweep_angle_deg
        .map(|it| Axes::new((90.0 - it).to_radians()));
    let mut swaths = Vec::new();
    for plot in target {
        let Some(rows) = rules.best_rows(plot, given.or(across)) else {
            continue;
        };
        let area = open.map_or_else(|| plot.clone().into(), |it| it.intersection(plot));
        swaths.extend(rules.swaths(&area, rows));
    }
    let with_cells = |swath: Swath| Swath {
        legs: photographed(&swath.legs, cell.length_m),
    };
    let swaths = swaths.into_iter().map(with_cells);
    match sky.is_limited {
        true => swaths.flat_map(|it| clear_parts(&it, wing, sky)).collect(),
        false => swaths.collect(),
    }
}

/// The legs whose cells cover these stretches. The camera runs on over a gap of less than two cells.
fn photographed(stretches: &[Leg], cell_m: f64) -> Vec<Leg> {
    let runs = stretches
        .chunk_by(|a, b| Leg::new(a.to, b.from).length_m() < 2.0 * cell_m + SHORTEST_LEG_M);
    let leg = |run: &[Leg]| {
        let whole = Leg::new(run[0].from, run[run.len() - 1].to);
        let inset_m = (cell_m / 2.0).min((whole.length_m() - SHORTEST_LEG_M) / 2.0);
        Leg::new(whole.at(inset_m), whole.at(whole.length_m() - inset_m))
    };
    runs.map(leg).collect()
}

/// The parts of a swath that have a run-in and room to turn at both ends.
fn clear_parts(swath: &Swath, wing: &Wing, sky: &Sky) -> Vec<Swath> {
    let whole = swath.line();
    let along = whole.axes().along;
    let radius_m = wing.widest_radius_m();
    let straight_m = [along, -along].map(|it| wing.run_in_m(it).max(wing.run_out_m(it)));
    let straight_m = straight_m[0].max(straight_m[1]);
    let start = Pose2::new(whole.from, along).ahead(-straight_m);
    let line = Curve::from(Arc::new(start, 0.0, whole.length_m() + 2.0 * straight_m));
    let spans = match sky.walls.enclose(start.at) && !sky.walls.are_crossed_by(&line.0) {
        true => vec![(0.0, line.length_m())],
        false => kept_spans(&line, radius_m / 30.0, |it| sky.walls.enclose(it.at)),
    };
    let part = |(from_m, to_m)| {
        let clear = with_room_to_turn(&line.part(from_m, to_m), &sky.walls, radius_m)?;
        let mark_m = |point| whole.axes().to_turned(point - whole.from).x;
        let low_m = mark_m(clear.start()?.at) + straight_m;
        let high_m = mark_m(clear.end()?.at) - straight_m;
        let spans_m = swath
            .legs
            .iter()
            .map(|it| (mark_m(it.from).max(low_m), mark_m(it.to).min(high_m)));
        let long = spans_m.filter(|it| it.1 - it.0 >= SHORTEST_LEG_M - 1e-3);
        let legs = Vec::from_iter(long.map(|it| Leg::new(whole.at(it.0), whole.at(it.1))));
        (!legs.is_empty()).then_some(Swath { legs })
    };
    spans.into_iter().filter_map(part).collect()
}
