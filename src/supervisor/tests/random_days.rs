//! Seeded missions with mishaps: surveys on level ground, surveys over hills in a wind, spraying and
//! spreading of fields and of spots, and days with several stops.
//!
//! `MISSIONS=1000 cargo test --release random_days -- --nocapture` flies more of them, from
//! `FIRST_SEED` on.

use std::sync::Arc;

use fastrand::Rng;
use geo::{Area, BooleanOps, Buffer, unary_union};
use rayon::prelude::*;

use super::mishaps::{fly_through, random_field};
use super::rig::{Rig, SPRAYER, frame, pad, ring};
use crate::geometry::{Heights, Leg, Placement, Point, Terrain, disc, distance_m};
use crate::{Plot, Shape, Spot, WarningCode};

const PLANNERS: [&str; 4] = ["min_time", "min_time", "trapezoid", "wavefront"];

const SPREADER: [(&str, &str); 8] = [
    ("altitude_m", "3"),
    ("vehicle.speed_mps", "6"),
    ("vehicle.endurance_s", "900"),
    ("spread.swath_m", "6"),
    ("spread.rate_kg_ha", "20"),
    ("spread.hopper_kg", "30"),
    ("spread.max_flow_kg_min", "8"),
    ("spray.edge_pass", "false"),
];

/// Prints each figure's mean and worst case, and returns those.
fn fly_days<const N: usize>(
    quick_count: u64,
    names: [&str; N],
    fly: fn(u64) -> [f64; N],
) -> ([f64; N], [f64; N]) {
    let given = |name: &str| std::env::var(name).ok().map(|text| text.parse().unwrap());
    let (first, count) = (
        given("FIRST_SEED").unwrap_or(0),
        given("MISSIONS").unwrap_or(quick_count),
    );
    let days: Vec<_> = (first..first + count)
        .into_par_iter()
        .map(|seed| (fly(seed), seed))
        .collect();
    let figures: [_; N] = std::array::from_fn(|figure| {
        let mean = days.iter().map(|day| day.0[figure]).sum::<f64>() / count as f64;
        let (worst, seed) = days
            .iter()
            .max_by(|a, b| a.0[figure].total_cmp(&b.0[figure]))
            .unwrap();
        println!(
            "{}: mean {mean:.3}, worst {:.3} with seed {seed}, of {count}",
            names[figure], worst[figure]
        );
        (mean, worst[figure])
    });
    (figures.map(|it| it.0), figures.map(|it| it.1))
}

fn intrusion_m(rig: &Rig, seed: u64) -> f64 {
    if rig.closest_m < 10.0 {
        println!(
            "seed {seed}: {:.2} m apart {}",
            rig.closest_m, rig.closest_pass
        );
    }
    (10.0 - rig.closest_m).max(0.0)
}

fn missed_m2(rig: &Rig, seed: u64) -> f64 {
    let missed_m2 = rig.missed_m2();
    if missed_m2 > 0.0 {
        println!("seed {seed}: {missed_m2} m² missed");
    }
    missed_m2
}

/// A field of about 40 to 90 ha, and UAVs that are off their speed and drain their batteries early.
fn survey_day(seed: u64) -> [f64; 5] {
    let random = &mut Rng::with_seed(seed);
    let changes = [
        ("planner", PLANNERS[seed as usize % 4]),
        ("vehicle.endurance_s", "1500"),
        // The least, so that ten thousand missions take an hour.
        ("effort", "0.1"),
    ];
    let mut rig = Rig::new(random_field(random, 460.0), random.usize(2..=4), &changes);
    for aircraft in &mut rig.fleet {
        aircraft.speed_mps *= 0.9 + 0.2 * random.f64();
        aircraft.drain_per_s *= 1.0 + 0.25 * random.f64().powi(3);
    }
    let mut used = 0.0;
    fly_through(&mut rig, random, |rig| {
        used = rig
            .fleet
            .iter()
            .map(|it| 1.0 - it.battery)
            .fold(used, f64::max)
    });
    [
        missed_m2(&rig, seed),
        intrusion_m(&rig, seed),
        rig.flown_twice(),
        f64::from(rig.status().revision - 1),
        used,
    ]
}

#[test]
fn no_ground_is_missed_no_two_meet_and_little_is_flown_twice() {
    let names = [
        "m² missed",
        "m inside the separation",
        "share flown twice",
        "replans",
        "charge used",
    ];
    let ([_, _, twice, replans, _], [missed_m2, intrusion_m, _, _, used]) =
        fly_days(24, names, survey_day);
    assert_eq!((missed_m2, intrusion_m), (0.0, 0.0));
    // Each replan takes every UAV back by its braking distance, and a merged corner may overlap old ground.
    assert!(twice <= 0.08 && replans > 1.0 && used < 1.0);
}

/// In this mission, one has just left a wait as a replan comes, and another is passing that place.
#[test]
fn no_uav_is_sent_back_along_its_route_to_where_another_is() {
    let [_, intrusion_m, ..] = survey_day(1642);
    assert_eq!(intrusion_m, 0.0);
}

/// Three fields along a track, of which each is out of sight of the next one's stop.
#[test]
fn a_crew_that_moves_from_stop_to_stop_misses_nothing_and_keeps_apart() {
    let names = [
        "m² missed",
        "m inside the separation",
        "stops flown from",
        "replans",
    ];
    let ([_, _, stops, replans], [missed_m2, intrusion_m, ..]) = fly_days(8, names, |seed| {
        let random = &mut Rng::with_seed(seed);
        let mut field = random_field(random, 120.0);
        for east_m in [900.0, 1900.0] {
            let plot = random_field(random, 120.0).plots.remove(0);
            let moved = plot
                .boundary
                .iter()
                .map(|&at| frame().to_local(at))
                .map(|at| (at.x + east_m, at.y));
            field
                .plots
                .push(Plot::new(ring(&Vec::from_iter(moved)), Vec::new()));
        }
        field.sites = vec![Shape::Line(ring(&[(-200.0, -20.0), (2100.0, -20.0)]))];
        let changes = [
            ("vehicle.endurance_s", "600"),
            ("crew.range_m", "500"),
            ("effort", "0.1"),
        ];
        let mut rig = Rig::new(field, random.usize(2..=3), &changes);
        let mut fields = std::collections::BTreeSet::new();
        fly_through(&mut rig, random, |rig| {
            let flying = rig.fleet.iter().filter(|it| it.is_flying());
            fields.extend(flying.map(|it| (it.home().x / 950.0).round() as i32));
        });
        [
            missed_m2(&rig, seed),
            intrusion_m(&rig, seed),
            fields.len() as f64,
            f64::from(rig.status().revision - 1),
        ]
    });
    assert_eq!((missed_m2, intrusion_m, stops), (0.0, 0.0, 3.0));
    assert!(replans > 0.5);
}

fn hills(at: Point) -> f64 {
    400.0 - 0.06 * at.y + 25.0 * (at.y / 150.0).sin() * (at.x / 190.0).cos()
}

fn terrain() -> Terrain {
    let (cell_m, nodes, corner) = (10.0, 201, Point::from((-1000.0, -500.0)));
    let node = |index: u32| {
        corner + Point::from((f64::from(index % nodes), f64::from(index / nodes))) * cell_m
    };
    Terrain {
        origin: frame().origin(),
        placement: Placement::fit(Point::zero(), (1000.0, 1000.0).into(), |at| {
            (at - corner) / cell_m
        }),
        cell_m,
        highest: Heights::new(
            nodes as usize,
            (0..nodes * nodes).map(|index| hills(node(index))),
        ),
        lowest: None,
    }
}

#[test]
fn over_hills_and_in_wind_none_flies_too_low_or_lands_under_its_reserve() {
    let names = [
        "m² missed",
        "m inside the separation",
        "m under the height",
        "charge used unwarned",
    ];
    let (_, [missed_m2, intrusion_m, low_m, used]) = fly_days(8, names, |seed| {
        let random = &mut Rng::with_seed(seed);
        let [wind_mps, from_deg] = [9.0, 360.0].map(|most| (most * random.f64()).to_string());
        let changes = [
            ("planner", PLANNERS[seed as usize % 4]),
            ("vehicle.endurance_s", "1200"),
            ("wind.speed_mps", &wind_mps),
            ("wind.from_deg", &from_deg),
        ];
        let mut field = random_field(random, 330.0);
        field.terrain = Some(Arc::new(terrain()));
        let mut rig = Rig::new(field, random.usize(2..=4), &changes);
        rig.hills = hills;
        let (mut low_m, mut used) = (0.0_f64, 0.0_f64);
        let mut warned = Vec::new();
        fly_through(&mut rig, random, |rig| {
            // A UAV that must wait in the air for a lost one may spend half of its reserve, and its plan says so.
            let warnings = rig.mission.plan().unwrap().typed_warnings.iter();
            let spending = warnings.filter(|it| it.code == WarningCode::UsesReserve);
            warned.extend(spending.filter_map(|it| it.uav.clone()));
            warned.dedup();
            for (uav, it) in rig
                .fleet
                .iter()
                .enumerate()
                .filter(|(uav, _)| !rig.failed.contains(uav))
            {
                let admitted = if warned.contains(&it.id) { 0.1 } else { 0.0 };
                used = used.max(1.0 - it.battery - admitted);
                // Its home is where a noisy fix put it.
                if distance_m(it.at, pad(uav)) > 20.0 {
                    low_m = low_m.max(40.0 - (hills(pad(uav)) + it.alt_m - hills(it.at)));
                }
            }
        });
        [missed_m2(&rig, seed), intrusion_m(&rig, seed), low_m, used]
    });
    assert_eq!((missed_m2, intrusion_m), (0.0, 0.0));
    assert!(low_m < 1.0 && used <= 0.8);
}

#[test]
fn nothing_is_sprayed_outside_or_twice_and_what_stays_dry_is_reported() {
    let names = [
        "m² outside",
        "m² twice",
        "m² dry and not reported",
        "m inside the separation",
        "share unsure",
        "replans",
    ];
    let ([.., unsure, replans], [faults @ .., _, _]) = fly_days(8, names, |seed| {
        let random = &mut Rng::with_seed(seed);
        let own = [("vehicle.endurance_s", "900"), ("spray.tank_l", "30")];
        let changes = match seed % 4 {
            1 => SPREADER.to_vec(),
            _ => [&SPRAYER[..], &own].concat(),
        };
        let mut field = random_field(random, 170.0);
        if seed % 4 == 3 {
            field.spots = random_spots(random);
        }
        let mut rig = Rig::new(field, random.usize(2..=4), &changes);
        fly_through(&mut rig, random, |_| {});
        let [outside_m2, twice_m2, dry_m2, unsure] = spray_figures(&rig);
        [
            outside_m2,
            twice_m2,
            dry_m2,
            intrusion_m(&rig, seed),
            unsure,
            f64::from(rig.status().revision - 1),
        ]
    });
    assert_eq!(faults, [0.0; 4]);
    // A crash in silence leaves the rest of a tank in doubt, which is a fifth of such a field.
    assert!(unsure < 0.15 && replans > 0.5);
}

/// Patches in and round the field, too far apart for their strips to overlap.
fn random_spots(random: &mut Rng) -> Vec<Spot> {
    let spot = |index: u32| {
        let node = Point::from((f64::from(index % 10) - 5.0, f64::from(index / 10))) * 40.0;
        let at = node + Point::from((random.f64(), random.f64())) * 10.0;
        Spot::new(Shape::Point(frame().to_wgs84(at)), 1.0 + 6.0 * random.f64())
    };
    (0..100).map(spot).collect()
}

/// From what the aircraft really sprayed. Strips are grown or shrunk by the rounding of positions.
fn spray_figures(rig: &Rig) -> [f64; 4] {
    let strips = |legs: &[Leg], grown_m: f64| {
        Vec::from_iter(
            legs.iter()
                .filter(|leg| leg.length_m() > 0.2)
                .map(|leg| leg.strip(3.0 + grown_m, grown_m)),
        )
    };
    let sprayed: Vec<_> = rig
        .fleet
        .iter()
        .flat_map(|it| &it.photos)
        .map(|it| it.leg)
        .collect();
    let unsure = rig.mission.explored().into_iter().filter(|it| it.unsure);
    let unsure: Vec<_> = unsure.map(|it| frame().leg(it.from, it.to)).collect();
    let unreachable = rig
        .mission
        .plan()
        .unwrap()
        .unreachable
        .iter()
        .map(|plot| plot.to_local(frame()));
    let reported = unary_union(&Vec::from_iter(unreachable)).buffer(0.1);
    let (inner, target) = (strips(&sprayed, -0.05), rig.ground().buffer(-2.0));
    let homes = rig.mission.plan().unwrap().uavs.iter().map(|uav| uav.home);
    let pads = homes.map(|home| disc(frame().to_local(home), 10.0));
    let reported = reported.union(&unary_union(&Vec::from_iter(pads)));
    let (wet, accounted) = (
        unary_union(&inner),
        unary_union(&strips(&[sprayed, unsure.clone()].concat(), 0.1)),
    );
    let spots = &rig.mission.plan().unwrap().field.spots;
    let wanted = match spots.is_empty() {
        true => target.clone(),
        false => target.intersection(&unary_union(&Vec::from_iter(
            spots.iter().map(|it| it.area(frame())),
        ))),
    };
    [
        wet.difference(&target).unsigned_area().floor(),
        (inner.iter().map(Area::unsigned_area).sum::<f64>() - wet.unsigned_area())
            .abs()
            .floor(),
        wanted
            .buffer(-0.1)
            .difference(&accounted)
            .difference(&reported)
            .unsigned_area()
            .floor(),
        6.0 * unsure.iter().map(Leg::length_m).sum::<f64>() / target.unsigned_area(),
    ]
}
