//! Each link model's prices, against the timeline of its own path.

use fastrand::Rng;

use super::*;
use crate::geometry::{
    Airspace, Axes, Frame, Hazards, LatLon, LevelRequest, Levels, Margins, Site,
};
use crate::trajectory::{SortiePath, airborne_s};
use crate::vehicle::{Corner, Segment};
use crate::{Field, Obstacle, Plot, Settings, Shape};

/// The time from a hover at the start of one leg to a landing at the end of the other.
fn flown_s([first, second]: [Leg; 2], link: &[LinkSegment], model: &FlightModel) -> f64 {
    let mut path = SortiePath::new(first.from, 1.0, 1.0, model.clone());
    path.work_to(first.to, None);
    path.fly_link(link);
    path.work_to(second.to, None);
    let timeline = path.timeline(0.0);
    airborne_s(&timeline[..timeline.len() - 1])
}

#[test]
fn a_cost_is_the_sum_over_the_path_and_no_less_than_the_bound() {
    let frame = Frame::new(LatLon::new(50.0, 8.0));
    let square = |half_m: f64| {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        corners
            .map(|it| frame.to_wgs84(Point::from(it) * half_m))
            .to_vec()
    };
    let mut field = Field::new(vec![Plot::new(square(400.0), vec![square(60.0)])]);
    let wire = [(300.0, -350.0), (340.0, 350.0)].map(|it| frame.to_wgs84(it.into()));
    field.obstacles = vec![Obstacle::new(Shape::Line(wire.into()), Some(12.0))];
    let site = Site::new(&field, frame).unwrap();
    let margins = Margins {
        corner_cut_m: 3.0,
        tolerance_m: 0.4,
    };
    let airspace = &Airspace::default().narrowed(None, &margins.grown(&site.holes, 2.0))[0];
    let levels = Levels::new(&LevelRequest {
        site: &site,
        top: vec![airspace],
        hazards: &Hazards::of(&site, None, 10.0),
        pads: &[],
        rules: crate::geometry::LowFlight {
            stays_in_field: true,
            pad_radius_m: 10.0,
        },
        margins,
        altitude_m: 3.0,
        transit_lift_m: 7.0,
        highest_m: 100.0,
    })
    .unwrap();
    let random = &mut Rng::with_seed(1);
    let (mut detours, mut lifts, mut climbs) = (0, 0, 0);
    for case in 0..600 {
        let autopilot = ("vehicle.autopilot", ["px4", "ardupilot"][case % 2]);
        let pump = [
            ("spray.swath_m", "5"),
            ("spray.rate_l_ha", "20"),
            ("spray.max_flow_l_min", "4"),
        ];
        let keys = pump.into_iter().filter(|_| case >= 300).chain([autopilot]);
        let settings = Settings::default().with(keys).unwrap();
        let (model, work) = (settings.model_of("a"), settings.work_profile());
        let mut links = match work.low_flight {
            None => Links::Polyline(Polyline::new(airspace, work.cell, None)),
            Some(_) => Links::RunIn(RunIn::new(airspace, &levels, None, None)),
        };
        let mut towards = || Axes::new(7.0 * random.f64()).along;
        let ends = [towards() * 200.0, towards() * 370.0];
        let legs = [
            Leg::new(ends[0] + towards() * 80.0, ends[0]),
            Leg::new(ends[1], ends[1] + towards() * 80.0),
        ];
        let (from, to) = (Pose::leaving(&legs[0]), Pose::entering(&legs[1]));

        let cost = links.cost(from, to, &model, 0);
        let link_s = model.cruise_s(cost.length_m) + cost.corners_s;
        assert!(
            links.lower_bound_s(from, to, &model) <= link_s,
            "case {case}"
        );
        let path = links.path(from, to, &model).unwrap();
        let steps = path.iter().scan(from.at, |at, it| {
            Some(distance_m(std::mem::replace(at, it.to), it.to))
        });
        assert!(
            (steps.sum::<f64>() - cost.length_m).abs() < 1e-6,
            "case {case}"
        );

        let is_lifted = path
            .iter()
            .any(|it| it.kind == LinkKind::Transit { lift_m: 7.0 });
        let stop_s = model.time_s(Segment::Halt(Corner::at_rest(80.0)));
        let legs_s = 2.0 * (model.cruise_s(80.0) + stop_s);
        let error_s = flown_s(legs, &path, &model) - legs_s - link_s;
        assert!(error_s.abs() < 1e-4, "case {case}: {error_s} s of {link_s}");
        detours += usize::from(!airspace.is_clear(from.at, to.at));
        lifts += usize::from(is_lifted);
        climbs += usize::from(path.iter().any(|it| it.kind.lift_m() == 20.0));
    }
    assert!(
        detours > 50 && lifts > 25 && climbs > 10,
        "{detours}, {lifts} and {climbs}"
    );
}
