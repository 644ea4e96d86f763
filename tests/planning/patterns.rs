//! Views, the margin, the cross-hatch and a tilted camera.

use field_coverage::{Field, Pass, Plan, Progress};
use geo::{Coord, Line};

use crate::audit::{audit, project, survey_legs};
use crate::shapes::*;

/// A rectangle of 300 by 200 m, with a pond whose sides run both with the lanes and across them.
fn pond_field() -> Field {
    let pond = ring(&[(100.0, 60.0), (170.0, 60.0), (170.0, 110.0), (100.0, 140.0)]);
    field(block((0.0, 0.0), (300.0, 200.0)), vec![pond])
}

/// Points 2 m apart over a rectangle round the origin.
fn spots(width_m: u32, height_m: u32) -> impl Iterator<Item = Coord> {
    let steps = |side_m: u32| {
        (0..side_m / 2).map(move |step| f64::from(2 * step + 1) - f64::from(side_m) / 2.0)
    };
    steps(width_m).flat_map(move |x| steps(height_m).map(move |y| Coord { x, y }))
}

/// How far along a leg a spot is, how far beside it, and the leg's length.
fn seen_from(leg: &Line, spot: Coord) -> (f64, f64, f64) {
    let (length_m, to) = (leg.dx().hypot(leg.dy()), spot - leg.start);
    let along = leg.delta() / length_m;
    (
        along.x * to.x + along.y * to.y,
        along.x * to.y - along.y * to.x,
        length_m,
    )
}

/// For lanes that each have a photo at both ends and one every 20 m, from 40 m up with a 90° camera.
fn nine_view_share(plan: &Plan, (width_m, height_m): (u32, u32), tilt_deg: f64) -> f64 {
    let (legs, (sin, cos)) = (survey_legs(plan), tilt_deg.to_radians().sin_cos());
    let views = |spot: Coord| -> usize {
        let on_leg = |leg: &Line| {
            let (along_m, aside_m, length_m) = seen_from(leg, spot);
            let photos = 0..=(length_m / 20.0 - 1e-3).ceil() as u32;
            let ahead_m = photos.map(|photo| along_m - (f64::from(photo) * 20.0).min(length_m));
            let shows = |ahead_m: &f64| {
                let (depth_m, up_m) = (ahead_m * sin + 40.0 * cos, ahead_m * cos - 40.0 * sin);
                aside_m.abs().max(up_m.abs()) < depth_m
            };
            ahead_m.filter(shows).count()
        };
        legs.iter().map(on_leg).sum()
    };
    let well_seen = spots(width_m, height_m).filter(|&spot| views(spot) >= 9);
    well_seen.count() as f64 / f64::from(width_m * height_m / 4)
}

#[test]
fn the_share_with_nine_views_agrees_with_a_count_photo_by_photo() {
    let plain = "camera.min_interval_s=0 sweep_angle_deg=90 planner=trapezoid";
    for (changes, tilt_deg, range) in [
        ("", 0.0, 0.7..0.75),
        ("margin_m=30", 0.0, 1.0..1.1),
        ("camera.gimbal_pitch_deg=-65", 25.0, 0.5..1.0),
    ] {
        let plan = audited(
            &rectangle(160.0, 120.0),
            &settings(&format!("{plain} {changes}")),
        );
        let share = plan.nine_view_share.unwrap();
        let counted = nine_view_share(&plan, (160, 120), tilt_deg);
        assert!(
            range.contains(&share) && (share - counted).abs() < 0.01,
            "{changes}: {share}, {counted}"
        );
    }
}

#[test]
fn a_margin_is_surveyed_only_where_the_airspace_allows() {
    let mut field = pond_field();
    field.no_fly.push(block((305.0, -100.0), (400.0, 300.0)));
    field.geofence = block((-100.0, -8.0), (500.0, 400.0));
    for plan in covered_by_all(&field, 2, "margin_m=40") {
        assert!((plan.field_area_m2 - 55_450.0).abs() < 5.0 && plan.unreachable.is_empty());
        let legs = survey_legs(&plan);
        // 35 m past the west and the north side.
        for spot in [(-185.0, 0.0), (0.0, 135.0)].map(Coord::from) {
            assert!(legs.iter().any(|leg| is_in_strip(leg, spot)));
        }
    }
}

fn is_in_strip(leg: &Line, spot: Coord) -> bool {
    let (along_m, aside_m, length_m) = seen_from(leg, spot);
    aside_m.abs() < 10.05 && (-10.05..length_m + 10.05).contains(&along_m)
}

/// Each spot outside the pond is under a leg or a strip that runs east, and under one that runs north.
fn assert_is_crossed(plan: &Plan) {
    let mut legs = survey_legs(plan);
    let strips = plan.explored.iter();
    legs.extend(strips.map(|strip| Line::new(project(plan, strip.from), project(plan, strip.to))));
    let is_pond = |spot: &Coord| (-50.0..20.0).contains(&spot.x) && (-40.0..40.0).contains(&spot.y);
    for spot in spots(300, 200).filter(|spot| !is_pond(spot)) {
        let over = || legs.iter().filter(|leg| is_in_strip(leg, spot));
        assert!(over().any(|leg| leg.dx().abs() > 0.05), "{spot:?}");
        assert!(over().any(|leg| leg.dy().abs() > 0.05), "{spot:?}");
    }
}

#[test]
fn a_cross_hatch_shows_all_ground_in_both_directions() {
    for (uavs, changes) in [
        (1, ""),
        (3, "vehicle.endurance_s=400"),
        (1, "vehicle.dji_model=air-3"),
    ] {
        let settings = settings(&format!("cross_hatch=true {changes}"));
        let plan = audited(&pond_field(), &settings.with_fleet(uavs).unwrap());
        assert_eq!(plan.coverage, 1.0);
        assert_is_crossed(&plan);
    }
}

#[test]
fn ground_of_one_pass_is_half_explored_and_is_flown_again_across() {
    let field = rectangle(300.0, 200.0);
    let first = audited(&field, &settings("cross_hatch=true"));
    let waypoints = &first.uavs[0].sorties[0].waypoints;
    assert_eq!(first.uavs[0].sorties.len(), 1);
    let passes: Vec<Pass> = (waypoints.iter().filter(|at| at.survey).map(|at| at.pass)).collect();
    let count = |pass| passes.iter().filter(|&&own| own == pass).count();
    assert_eq!(
        [Pass::First, Pass::Second, Pass::Both].map(count),
        [10, 15, 0]
    );

    let next = field_coverage::replan(&first, &Progress::At(first.makespan_s / 2.0), &[]).unwrap();
    audit(&next);
    assert_is_crossed(&next);
    let lane_m =
        |legs: Vec<Line>| -> f64 { legs.iter().map(|leg| leg.dx().hypot(leg.dy()) + 20.0).sum() };
    let left = lane_m(survey_legs(&next)) / lane_m(survey_legs(&first));
    assert!((0.4..0.6).contains(&left) && (next.explored_share + left - 1.0).abs() < 0.02);
}

#[test]
fn a_cross_hatch_survives_the_loss_of_a_uav_and_a_second_replan() {
    let settings = settings("cross_hatch=true margin_m=10")
        .with_fleet(3)
        .unwrap();
    let mut plan = audited(&pond_field(), &settings);
    for (time_s, lost) in [(100.0, "uav2"), (200.0, "uav1")] {
        let next = field_coverage::replan(&plan, &Progress::At(time_s), &[lost.into()]).unwrap();
        assert!(next.coverage == 1.0 && next.explored_share > plan.explored_share);
        audit(&next);
        assert_is_crossed(&next);
        plan = next;
    }
}

#[test]
fn ground_that_a_tilted_camera_looks_past_is_warned_of() {
    let field = rectangle(400.0, 15.0);
    let warning = |changes: &str| {
        let tilted = format!("camera.vfov_deg=40 camera.gimbal_pitch_deg=-45 {changes}");
        let mut warnings = audited(&field, &settings(&tilted)).warnings.into_iter();
        warnings.find(|warning| warning.contains("no photo"))
    };
    // The view begins 40 m × tan 25° ahead of the first photo, which is 3.6 m into the only lane.
    assert!(warning("").unwrap().contains("set margin_m to 23"));
    assert_eq!(warning("margin_m=23"), None);
}
