//! The router's incremental prices against a recomputation from nothing.

use fastrand::Rng;
use geo::{MultiPolygon, Rect};

use super::{State, cut};
use crate::Settings;
use crate::geometry::{Airspace, Leg, Point};
use crate::routing::{Route, RoutedUav, Task, TransitCosts};

/// Each UAV's landing time with every piece flown as a leg of its own.
fn recomputed_s(state: &State, task: &Task) -> Vec<f64> {
    let mut by_uav = vec![Route::new(); task.fleet.len()];
    for sortie in &state.sorties {
        let entries = &sortie.entries[1..sortie.entries.len() - 1];
        by_uav[sortie.uav].push(entries.iter().map(|&entry| state.piece(entry)).collect());
    }
    let routes = task.fleet.iter().zip(&by_uav);
    routes
        .map(|(uav, route)| uav.route_s(route, &mut task.costs()))
        .collect()
}

#[test]
fn a_moves_price_is_what_it_does_and_no_bound_hides_a_good_move() {
    for (seed, change) in (0..).zip([
        ("vehicle.motion", "autopilot"),
        ("vehicle.motion", "paper"),
        ("vehicle.autopilot", "ardupilot"),
        ("wind.speed_mps", "7"),
    ]) {
        let random = &mut Rng::with_seed(seed);
        let settings = Settings::default()
            .with([change, ("uavs.b.speed_mps", "7")])
            .unwrap();
        let fleet = [("a", 0.0), ("b", 30.0)]
            .map(|(id, x_m)| RoutedUav::for_tests(id, (x_m, -20.0).into(), &settings));
        let airspace = Airspace::default();
        let cell = settings.work_profile().cell;
        let costs = &mut TransitCosts::new(&airspace, cell, None, None);
        let ground = MultiPolygon::from(Rect::new((0.0, 0.0), (400.0, 400.0)).to_polygon());
        let task = Task::new(ground, costs, cell, fleet.into());
        let mut point = || Point::from((random.f64(), random.f64())) * 400.0;
        let mut sortie = |_| (0..4).map(|_| Leg::new(point(), point())).collect();
        let routes = [(); 2].map(|()| (0..2).map(&mut sortie).collect());
        let mut state = State::new(&cut(&routes, &[], cell, random), &task, costs);
        state.objective.centre(50.0);

        let mut made = 0;
        for _ in 0..1500 {
            let proposal = match random.u8(..10) {
                0 => state.reordering(random.usize(..4), random),
                _ => state.propose(state.draw_link(None, random), random),
            };
            let priced = proposal
                .and_then(|it| Some((state.finishes_after(&it, f64::INFINITY, costs)?, it)));
            let Some((finishes, proposal)) = priced else {
                continue;
            };
            let rise_s = state.rise_s(finishes);
            let tolerated_s = rise_s + 1e-3 + 1e-9 * rise_s.abs();
            assert!(
                state
                    .finishes_after(&proposal, tolerated_s, costs)
                    .is_some()
            );
            let before_s = recomputed_s(&state, &task);
            let mut expected_s = before_s.clone();
            finishes
                .into_iter()
                .flatten()
                .for_each(|(uav, finish_s)| expected_s[uav] = finish_s);
            let undo = state.apply(&proposal, costs);
            let assert_lands = |state: &State, expected_s: &[f64]| {
                for (uav, finish_s) in recomputed_s(state, &task).into_iter().enumerate() {
                    assert!((finish_s - expected_s[uav]).abs() < 1e-2, "{change:?}");
                    assert!((finish_s - state.finish_s(uav)).abs() < 1e-2, "{change:?}");
                }
            };
            assert_lands(&state, &expected_s);
            if rise_s > 20.0 {
                state.make(undo, costs);
                assert_lands(&state, &before_s);
            }
            made += 1;
        }
        assert!(made > 300, "{made}");
    }
}
