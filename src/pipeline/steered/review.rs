//! What is measured on a steered plan, by polygon overlay and apart from its planner.

use geo::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{Area, BooleanOps, Buffer, LineString, MultiLineString, MultiPolygon};

use super::{Draft, Order};
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Frame, Hazards, Plot, SEAM_M, Site};
use crate::payload::{NOTABLE_M2, Outcome, Surroundings};
use crate::pipeline::measure::unexplored;
use crate::plan::{Plan, Strip};
use crate::warning::warning;

/// The planners count items as they go. This holds them to the encoder's count.
pub fn check_item_limits(plan: &Plan) -> Result<()> {
    for uav in &plan.uavs {
        let Some(limit) = plan.settings.vehicle_of(&uav.id).item_limit() else {
            continue;
        };
        let counts =
            (uav.sorties.iter()).map(|it| uav.mission_items(it, plan.photo_spacing_m).len());
        if let Some(count) = counts.max().filter(|&it| it > limit) {
            refuse!(
                Infeasible,
                "{} needs {count} mission items; max_mission_items is {limit}",
                uav.id
            );
        }
    }
    Ok(())
}

/// What earlier plans have left of the target.
pub fn open_ground(draft: &Draft, order: &Order, site: &Site) -> MultiPolygon {
    let payload = order.settings.payload();
    let done = order.explored.iter().filter(|it| payload.counts(it));
    unworked(&draft.target, &Vec::from_iter(done.cloned()), site.frame)
}

pub fn review(plan: &mut Plan, draft: Draft, order: &Order, site: &Site) {
    let payload = order.settings.payload();
    let open = open_ground(&draft, order, site);
    let missed = unworked(&open, &plan.planned_strips(), site.frame);
    let target_m2 = draft.target.unsigned_area();
    plan.unreachable_area_m2 = missed.unsigned_area();
    plan.coverage = 1.0 - plan.unreachable_area_m2 / target_m2;
    plan.explored_share = (1.0 - open.unsigned_area() / target_m2).max(0.0);
    let notable = missed.iter().filter(|it| it.unsigned_area() >= NOTABLE_M2);
    plan.unreachable = notable.map(|it| Plot::from_local(it, site.frame)).collect();
    let review = payload.review(&Outcome {
        field: &order.field,
        site,
        surroundings: Surroundings {
            field: &order.field,
            site,
            hazards: &Hazards::default(),
            pads: &draft.homes,
        },
        target: &draft.target,
        missed: &missed,
        sorties: plan.sorties().collect(),
        explored: &order.explored,
        run_in_m: 0.0,
        work_mps: 0.0,
        unladen_mps: 0.0,
    });
    plan.gsd_cm = review.gsd_cm.unwrap_or_default();
    plan.nine_view_share = review.nine_view_share;

    let mut found = Vec::from_iter(
        site.warnings
            .iter()
            .map(|it| warning!(FieldRepaired, "{it}")),
    );
    found.extend(
        draft
            .warnings
            .into_iter()
            .chain(review.missed)
            .chain(review.warnings),
    );
    found.extend(plan.unfenced_warning());
    found.into_iter().for_each(|warning| plan.warn(warning));
}

/// A tool sweeps the outside of a bend too, so its strips are joined into lines before they are widened.
fn unworked(ground: &MultiPolygon, strips: &[Strip], frame: Frame) -> MultiPolygon {
    if !strips.first().is_some_and(Strip::is_tilled) {
        return unexplored(ground, strips.iter(), frame);
    }
    let less = |ground: MultiPolygon, like: &[Strip]| {
        let line = |run: &[Strip]| -> LineString {
            let ends = std::iter::once(run[0].from).chain(run.iter().map(|it| it.to));
            ends.map(|it| frame.to_local(it)).collect()
        };
        let lines = MultiLineString::from_iter(like.chunk_by(|a, b| a.to == b.from).map(line));
        let style = BufferStyle::new(like[0].width_m / 2.0 + SEAM_M);
        let style = style
            .line_cap(LineCap::Butt)
            .line_join(LineJoin::Round(0.5));
        ground.difference(&lines.buffer_with_style(style))
    };
    (strips.chunk_by(|a, b| a.width_m == b.width_m)).fold(ground.clone(), less)
}
