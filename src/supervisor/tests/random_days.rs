//! Seeded missions with losses, joins, late crews, weak batteries, noise, wild fixes and drop-outs.
//!
//! `MISSIONS=1000 cargo test --release random_days -- --nocapture` flies more of them, from
//! `FIRST_SEED` on.

use std::f64::consts::TAU;

use fastrand::Rng;
use rayon::prelude::*;

use super::rig::{Rig, frame, pad, ring};
use crate::geometry::Point;
use crate::supervisor::{Request, UavState};
use crate::{Field, LatLon, Plot};

const QUICK_MISSIONS: u64 = 24;
/// Chances per UAV and second.
const DROP_OUT: f64 = 1.0 / 1500.0;
const WILD_FIX: f64 = 1.0 / 100.0;
const LOSS: f64 = 1.0 / 2500.0;
const JOIN: f64 = 1.0 / 4000.0;
/// A take-off, after a swap too, is up to this late.
const SLOWNESS_S: f64 = 30.0;

struct Day {
    seed: u64,
    missed_m2: f64,
    flown_twice: f64,
    replans: u32,
    lowest_battery: f64,
    closest_m: f64,
}

/// A concave field of about 40 to 90 ha north of the pads, half the time with a pond.
fn random_field(random: &mut Rng) -> Field {
    let radius_m = 460.0 + 200.0 * random.f64();
    let mut star = |corners: usize, radius_m: f64, centre_m: f64| {
        let corner = |index: usize| {
            let (sin, cos) = (TAU * (index as f64 + 0.5 * random.f64()) / corners as f64).sin_cos();
            let reach_m = radius_m * (0.7 + 0.3 * random.f64());
            (reach_m * cos, centre_m + reach_m * sin)
        };
        ring(&(0..corners).map(corner).collect::<Vec<_>>())
    };
    let (boundary, pond) = (star(9, radius_m, radius_m), star(6, 60.0, radius_m));
    Field::new(vec![Plot::new(
        boundary,
        Vec::from_iter(random.bool().then_some(pond)),
    )])
}

fn fly(seed: u64) -> Day {
    let random = &mut Rng::with_seed(seed);
    let planner = ["min_time", "min_time", "trapezoid", "wavefront"][seed as usize % 4];
    let mut rig = Rig::new(
        random_field(random),
        random.usize(2..=4),
        &[("planner", planner), ("vehicle.endurance_s", "1500")],
    );
    (rig.noise_m, rig.random) = (3.0, random.fork());
    (rig.slowness_s, rig.heeds_warnings) = (SLOWNESS_S, true);
    for aircraft in &mut rig.fleet {
        aircraft.speed_mps *= 0.9 + 0.2 * random.f64();
        aircraft.drain_per_s *= 1.0 + 0.25 * random.f64().powi(3);
    }
    let (mut heard_again_s, mut lowest_battery) = ([0.0; 6], 1.0_f64);
    while !rig.is_over() {
        for (uav, heard_again_s) in heard_again_s.iter_mut().enumerate().take(rig.fleet.len()) {
            befall(&mut rig, uav, heard_again_s, random);
            lowest_battery = lowest_battery.min(rig.fleet[uav].battery);
        }
        if rig.fleet.len() < heard_again_s.len() && random.f64() < JOIN * rig.fleet.len() as f64 {
            rig.join();
        }
        rig.step();
    }
    Day {
        seed,
        missed_m2: rig.missed_m2(),
        flown_twice: rig.flown_twice(),
        replans: rig.status().revision - 1,
        lowest_battery,
        closest_m: rig.closest_m,
    }
}

/// What happens to one UAV in one second.
fn befall(rig: &mut Rig, uav: usize, heard_again_s: &mut f64, random: &mut Rng) {
    let id = rig.fleet[uav].id.clone();
    if rig.failed.contains(&uav) {
        // Ground control writes off a UAV that has crashed in silence, with its photos or without.
        if rig
            .status()
            .uavs
            .iter()
            .any(|status| status.id == id && status.state == UavState::Silent)
        {
            let discard = Vec::from_iter(random.bool().then(|| id.clone()));
            if rig
                .request(Request {
                    lost: vec![id],
                    discard: discard.clone(),
                    ..Request::default()
                })
                .is_ok()
                && !discard.is_empty()
            {
                rig.fleet[uav].photos.clear();
            }
        }
    } else if rig.fleet[uav].is_flying()
        && rig.failed.len() + 1 < rig.fleet.len()
        && random.f64() < LOSS
    {
        rig.fail(uav);
        rig.silent.remove(&uav);
        // It crashes in silence, or its pilot brings it home.
        if random.bool() {
            rig.silent.insert(uav);
            rig.fleet[uav].alt_m = 0.0;
        } else {
            rig.fleet[uav].return_to(pad(uav));
        }
    } else if rig.fleet[uav].is_flying() && random.f64() < DROP_OUT {
        *heard_again_s = rig.now_s + 2.0 + 13.0 * random.f64();
        rig.silent.insert(uav);
    } else if rig.now_s > *heard_again_s
        && !rig.silent.remove(&uav)
        && rig.fleet[uav].is_flying()
        && random.f64() < WILD_FIX
    {
        let jump = Point {
            x: random.f64() - 0.5,
            y: random.f64() - 0.5,
        } * 400.0;
        let wild = [
            frame().to_wgs84(rig.fleet[uav].at + jump),
            LatLon::new(0.0, 0.0),
            LatLon::new(f64::NAN, f64::NAN),
        ];
        rig.report(uav, wild[random.usize(..3)]);
    }
}

#[test]
fn no_ground_is_missed_no_two_meet_and_little_is_flown_twice() {
    let given = |name: &str| std::env::var(name).ok().map(|text| text.parse().unwrap());
    let count = given("MISSIONS").unwrap_or(QUICK_MISSIONS);
    let first = given("FIRST_SEED").unwrap_or(0);
    let days: Vec<Day> = (first..first + count).into_par_iter().map(fly).collect();
    let mean = |of: fn(&Day) -> f64| days.iter().map(of).sum::<f64>() / count as f64;
    let worst = |of: fn(&Day) -> f64| {
        days.iter()
            .map(|day| (of(day), day.seed))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap()
    };
    let (missed, twice, replans) = (
        worst(|day| day.missed_m2),
        worst(|day| day.flown_twice),
        worst(|day| day.replans.into()),
    );
    let drained = worst(|day| 1.0 - day.lowest_battery);
    println!("{count} missions; worst cases are (value, seed)");
    println!("missed m²: worst {missed:?}");
    println!(
        "flown twice: mean {:.4}, worst {twice:.4?}, over 3 % in {}",
        mean(|day| day.flown_twice),
        days.iter().filter(|day| day.flown_twice > 0.03).count()
    );
    println!(
        "replans: mean {:.1}, worst {replans:?}",
        mean(|day| day.replans.into())
    );
    println!("battery used: worst {drained:.3?}");
    let (closest_m, seed) = worst(|day| -day.closest_m);
    let close: Vec<_> = days
        .iter()
        .filter(|day| day.closest_m < 10.0)
        .map(|day| day.seed)
        .collect();
    println!(
        "closest m: {:.1} in {seed}; under 10 m in {close:?}",
        -closest_m
    );
    assert_eq!((missed.0, close.len()), (0.0, 0));
    // Each replan takes every UAV back by its braking distance, and a merged corner may overlap old ground.
    assert!(mean(|day| day.flown_twice) <= 0.08);
    assert!(mean(|day| day.replans.into()) > 1.0 && drained.0 < 1.0);
}
