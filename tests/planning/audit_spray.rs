//! The audit of what a spraying plan wets, and of its tank and its pump.

use field_coverage::Plan;
use geo::{Area, BooleanOps, Buffer, Coord, Distance, Euclidean, Line, Polygon, unary_union};

use crate::audit::{ground, project, setting, survey_legs};

pub fn strip(leg: Line, swath_m: f64) -> Polygon {
    let left = Coord {
        x: -leg.dy(),
        y: leg.dx(),
    } * (swath_m / 2.0 / leg.dx().hypot(leg.dy()));
    Polygon::new(
        vec![
            leg.start - left,
            leg.end - left,
            leg.end + left,
            leg.start + left,
        ]
        .into(),
        Vec::new(),
    )
}

pub fn audit_strips(plan: &Plan) {
    let number = |key: &str| setting(plan, &format!("spray.{key}")).as_f64();
    let of_spreader = |key: &str| setting(plan, &format!("spread.{key}")).as_f64();
    let top_flow = number("max_flow_l_min")
        .or(of_spreader("max_flow_kg_min"))
        .unwrap();
    let capacity = number("tank_l").or(of_spreader("hopper_kg")).unwrap();
    let swath_m = plan.lane_spacing_m;
    let strips = |legs: Vec<Line>| Vec::from_iter(legs.into_iter().map(|leg| strip(leg, swath_m)));
    let earlier = plan
        .explored
        .iter()
        .map(|it| Line::new(project(plan, it.from), project(plan, it.to)));
    let all = [strips(survey_legs(plan)), strips(earlier.collect())].concat();
    let (wet, buffer_m) = (unary_union(&all), number("buffer_m").unwrap_or(2.0));
    let astray_m2 = wet
        .difference(&ground(plan).buffer(0.05 - buffer_m))
        .unsigned_area();
    assert!(
        astray_m2 < 0.1,
        "{astray_m2} m² are sprayed in the buffer or beyond"
    );
    // Neighbours may overlap by the rounding of their positions.
    let seams_m2 = 0.005 * wet.unsigned_area();
    let twice_m2 = all.iter().map(Area::unsigned_area).sum::<f64>() - wet.unsigned_area();
    let admitted_m2 = if setting(plan, "spray.edge_pass") == false {
        0.0
    } else {
        1.1 * plan.dosing.unwrap().twice_m2
    };
    assert!(
        twice_m2 <= admitted_m2 + seams_m2,
        "{twice_m2} m² are sprayed twice"
    );

    for sortie in plan.uavs.iter().flat_map(|uav| &uav.sorties) {
        let mut load_l = 0.0;
        for (index, [from, to]) in sortie.waypoints.array_windows().enumerate() {
            let length_m =
                Euclidean.distance(project(plan, from.position()), project(plan, to.position()));
            let litres = from.rate_l_ha * swath_m * length_m / 1e4;
            let most_l = top_flow * (to.arrive_s - from.depart_s) / 60.0;
            assert!(litres <= 1.01 * most_l, "the pump is too slow");
            assert!(
                [from.rate_l_ha, from.flow_share]
                    .iter()
                    .all(|&it| (it > 0.0) == from.survey)
            );
            // A mission starts with the pump off, and switches it only once the first hold is over.
            let before_s = if index == 0 { 0.0 } else { from.wait_s };
            assert!(
                !from.survey || before_s + to.wait_s == 0.0,
                "it waits with its pump on"
            );
            load_l += litres;
        }
        assert!(load_l <= capacity * 1.0001, "{load_l} L do not fit");
        assert!((sortie.litres(swath_m) - load_l).abs() < 0.01);
    }
}
