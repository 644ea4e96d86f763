//! A seeded day: its field, and the losses, joins, drop-outs, wild fixes and restarts that befall it.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::rig::{Rig, frame, ring};
use crate::geometry::Point;
use crate::supervisor::{Request, UavState};
use crate::{Field, LatLon, Plot};

/// Chances per UAV and second.
const DROP_OUT: f64 = 1.0 / 1500.0;
const WILD_FIX: f64 = 1.0 / 100.0;
const LOSS: f64 = 1.0 / 2500.0;
const JOIN: f64 = 1.0 / 4000.0;
/// The planner's chance of a restart in a second, and how long it is then away.
const RESTART: f64 = 1.0 / 1500.0;
const LONGEST_RESTART_S: usize = 10;
/// A take-off, after a swap too, is up to this late.
const SLOWNESS_S: f64 = 30.0;

/// A concave field north of the pads, half the time with a pond.
pub fn random_field(random: &mut Rng, least_radius_m: f64) -> Field {
    let radius_m = least_radius_m * (1.0 + random.f64() / 2.3);
    let mut star = |corners: usize, radius_m: f64, centre_m: f64| {
        let corner = |index: usize| {
            let (sin, cos) = (TAU * (index as f64 + 0.5 * random.f64()) / corners as f64).sin_cos();
            let reach_m = radius_m * (0.7 + 0.3 * random.f64());
            (reach_m * cos, centre_m + reach_m * sin)
        };
        ring(&(0..corners).map(corner).collect::<Vec<_>>())
    };
    let (boundary, pond) = (
        star(9, radius_m, radius_m),
        star(6, least_radius_m * 0.13, radius_m),
    );
    Field::new(vec![Plot::new(
        boundary,
        Vec::from_iter(random.bool().then_some(pond)),
    )])
}

/// Flies to the end with noisy fixes and a slow crew. `watch` sees every second.
pub fn fly_through(rig: &mut Rig, random: &mut Rng, mut watch: impl FnMut(&Rig)) {
    (rig.noise_m, rig.random) = (3.0, random.fork());
    (rig.slowness_s, rig.heeds_warnings) = (SLOWNESS_S, true);
    let mut heard_again_s = [0.0; 6];
    while !rig.is_over() {
        for (uav, heard_again_s) in heard_again_s.iter_mut().enumerate().take(rig.fleet.len()) {
            befall(rig, uav, heard_again_s, random);
        }
        if rig.fleet.len() < heard_again_s.len() && random.f64() < JOIN * rig.fleet.len() as f64 {
            rig.join();
        }
        if random.f64() < RESTART {
            rig.restart(random.usize(1..=LONGEST_RESTART_S));
        }
        rig.step();
        watch(rig);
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
            let discard = Vec::from_iter(
                (random.bool() && !rig.mission.settings().is_spraying()).then(|| id.clone()),
            );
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
        let home = rig.fleet[uav].home();
        rig.fail(uav);
        rig.silent.remove(&uav);
        // It crashes in silence, or its pilot brings it home.
        if random.bool() {
            rig.silent.insert(uav);
            rig.fleet[uav].alt_m = 0.0;
        } else {
            rig.fleet[uav].return_to(home);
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
