//! Seeded random fields with holes and zones. `SEEDS=2000 cargo test --release properties` tries more.

use std::sync::Mutex;

use fastrand::Rng;
use field_coverage::{Field, Progress, replan};
use rayon::prelude::*;

use crate::audit::audit;
use crate::shapes::*;

const QUICK_SEEDS: u64 = 30;

/// Up to three holes and a zone, each in a quarter of its own so that they wall no ground in.
pub fn random_field(random: &mut Rng) -> Field {
    let (radius_m, corners) = (120.0 + 250.0 * random.f64(), random.u32(5..60));
    let mut obstacles = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)]
        .map(|(x, y)| {
            let (size_m, corners) = (
                radius_m * 0.2 * (0.1 + 0.9 * random.f64()),
                random.u32(4..9),
            );
            star(
                random,
                (0.25 * radius_m * x, 0.25 * radius_m * y),
                size_m,
                corners,
            )
        })
        .to_vec();
    let zone = obstacles.pop();
    obstacles.truncate(random.usize(..=3));
    let mut field = field(star(random, (0.0, 0.0), radius_m, corners), obstacles);
    field.no_fly.extend(zone.filter(|_| random.bool()));
    field
}

/// Cells from 10 to 30 m each way, and limits that bite.
fn random_settings(random: &mut Rng) -> String {
    let [side, front] = [(); 2].map(|()| 0.625 + 0.25 * random.f64());
    let (endurance_s, items) = ([0, 500][random.usize(..2)], [0, 60][random.usize(..2)]);
    let clearance_m = [0, 2][random.usize(..2)];
    format!(
        "overlap.side={side} overlap.front={front} vehicle.endurance_s={endurance_s} vehicle.max_mission_items={items} airspace.clearance_m={clearance_m}"
    )
}

pub fn for_each_seed(check: impl Fn(&mut Rng) + Sync + std::panic::RefUnwindSafe) {
    let count = std::env::var("SEEDS").map_or(QUICK_SEEDS, |count| count.parse().unwrap());
    let fails =
        |seed: &u64| std::panic::catch_unwind(|| check(&mut Rng::with_seed(*seed))).is_err();
    assert_eq!(
        (0..count).into_par_iter().filter(fails).collect::<Vec<_>>(),
        [0_u64; 0],
        "these seeds fail"
    );
}

#[test]
fn every_planner_covers_the_field_and_min_time_lands_clearly_sooner() {
    let sums_s = Mutex::new([0.0; 2]);
    for_each_seed(|random| {
        let [min_time, others @ ..] = covered_by_all(
            &random_field(random),
            random.usize(1..=4),
            &random_settings(random),
        );
        let rival_s = others[0].makespan_s.min(others[1].makespan_s);
        assert!(min_time.makespan_s <= rival_s);
        let mut sums_s = sums_s.lock().unwrap();
        *sums_s = [sums_s[0] + min_time.makespan_s, sums_s[1] + rival_s];
        drop(sums_s);
        let mut firsts = min_time.uavs.iter().filter_map(|uav| uav.sorties.first());
        assert!(
            firsts.all(|first| first.start_s() != 120.0),
            "a full battery is swapped"
        );
    });
    // The rivals are among its candidates, so only a clear lead shows that its own search works.
    let [own_s, rival_s] = sums_s.into_inner().unwrap();
    assert!(own_s < 0.95 * rival_s, "{own_s} s against {rival_s} s");
}

#[test]
fn a_replan_at_any_moment_misses_nothing() {
    for_each_seed(|random| {
        let changes = format!(
            "{} planner={}",
            random_settings(random),
            PLANNERS[random.usize(..3)]
        );
        let mut plan = audited(
            &random_field(random),
            &settings(&changes).with_fleet(random.usize(3..=6)).unwrap(),
        );
        for lost in ["uav2", "uav1"] {
            let time_s = plan.start_s + random.f64() * (plan.makespan_s - plan.start_s);
            plan = replan(&plan, &Progress::At(time_s), &[lost.into()]).unwrap();
            audit(&plan);
            assert_eq!(plan.coverage, 1.0);
        }
    });
}

#[test]
fn the_plan_is_the_same_on_any_number_of_threads() {
    let (field, settings) = (
        random_field(&mut Rng::with_seed(7)),
        settings("effort=1").with_fleet(3).unwrap(),
    );
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| field_coverage::plan(&field, &settings))
            .unwrap()
    });
    assert_eq!(one, five);
}
