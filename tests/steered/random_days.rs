//! Seeded missions of ground machines, wings and mixed fleets, with a loss, a restart and bad reports.
//!
//! `MISSIONS=1000 cargo test --release --test steered random_days -- --nocapture` runs more of
//! them, from `FIRST_SEED` on.

use std::ops::Range;

use fastrand::Rng;
use field_coverage::sim::Fault;
use geo::{Distance, Euclidean, LineString, Point};

use crate::farm::Farm;
use crate::shapes::{TRACTOR, VTOL, metres, random_field};

/// A handover that is refused is asked for again this often, this long after.
const TRIES: u32 = 200;
const RETRY_S: f64 = 5.0;

fn seeds(quick_count: u64) -> Range<u64> {
    let given = |name: &str| std::env::var(name).ok().map(|text| text.parse().unwrap());
    let first = given("FIRST_SEED").unwrap_or(0);
    first..first + given("MISSIONS").unwrap_or(quick_count)
}

fn hand_over(farm: &mut Farm, lost: &[&str]) {
    for tries_left in (0..TRIES).rev() {
        let reply = farm.hand_over(lost);
        if reply.success {
            return;
        }
        assert!(tries_left > 0, "{}", reply.message);
        let again_s = farm.now_s + RETRY_S;
        farm.until(|it| it.now_s >= again_s);
    }
}

/// Runs to the end. The station restarts, and one vehicle breaks down, in either order.
fn work_through(farm: &mut Farm, random: &mut Rng, error_m: f64) {
    farm.radio.garble(random.fork(), error_m);
    let restarts_first = random.bool();
    for (share, restarts) in [(0.1, restarts_first), (0.4, !restarts_first)] {
        farm.until_explored(share + 0.25 * random.f64());
        if restarts {
            farm.restart();
            continue;
        }
        let lost = farm.plan().uavs[random.usize(..farm.tracks.len())]
            .id
            .clone();
        farm.fail(
            &lost,
            [Fault::Unavailable, Fault::Silent][random.usize(..2)],
        );
        hand_over(farm, &[&lost]);
    }
    // What a restart has left unconfirmed of a survey is flown again.
    for _ in 0..3 {
        farm.until(|it| it.is_complete() || it.is_idle());
        if !farm.is_complete() {
            hand_over(farm, &[]);
        }
    }
    farm.finish();
}

#[test]
fn machines_work_nothing_twice_and_keep_apart() {
    let machines = [
        "",
        "vehicle.reverses=true",
        "vehicle.min_turn_radius_m=0",
        "implement.capacity_ha=0.2",
    ];
    for seed in seeds(4) {
        println!("seed {seed}");
        let keys = format!(
            "{TRACTOR} {} mission.auto_replan=false",
            machines[seed as usize % 4]
        );
        let mut farm = Farm::new(
            random_field(seed, 70.0),
            &keys,
            &[(-20.0, -20.0), (20.0, -20.0)],
        );
        let first = farm.plan();
        work_through(&mut farm, &mut Rng::with_seed(seed), 0.03);
        // The restart leaves each machine a few metres in doubt, and so does the loss.
        farm.audit(&first, 45.0);
    }
}

#[test]
fn wings_and_mixed_fleets_miss_nothing_and_keep_apart() {
    let fleets = [
        "",
        "uavs.b.kind=multirotor uavs.c.kind=multirotor",
        "uavs.c.kind=multirotor",
    ];
    for seed in seeds(3) {
        println!("seed {seed}");
        let keys = format!(
            "{VTOL} {} airspace.holes=overfly mission.auto_replan=false",
            fleets[seed as usize % 3]
        );
        let homes = [(-500.0, -500.0), (500.0, -500.0), (500.0, 500.0)];
        let mut farm = Farm::new(random_field(seed, 500.0), &keys, &homes);
        work_through(&mut farm, &mut Rng::with_seed(seed), 2.0);
        let explored = farm.station.status().mission.explored;
        assert!(explored > 0.9999, "{explored}");
        assert!(farm.closest_m > 10.0, "{}", farm.closest_pass);
        for strip in farm.station.explored() {
            let track = LineString::from(farm.tracks[&strip.uav].clone());
            for end in [strip.from, strip.to] {
                let off_m = Euclidean.distance(&Point::from(metres(end)), &track);
                assert!(off_m < 5.0, "{strip:?} is {off_m} m off");
            }
        }
    }
}
