//! Live missions of ground machines and wings, on a station with simulated vehicles.

use field_coverage::sim::Fault;
use geo::Coord;

use crate::audit::{audit_ground, length_m, sorties};
use crate::farm::Farm;
use crate::shapes::{TRACTOR, VTOL, metres, random_field, rectangle};

const GATES: [(f64, f64); 3] = [(-25.0, -25.0), (-5.0, -30.0), (15.0, -25.0)];

#[test]
fn machines_are_followed_through_their_refills_with_no_replan() {
    for (seed, keys) in ["", "vehicle.reverses=true", "vehicle.min_turn_radius_m=0"]
        .iter()
        .enumerate()
    {
        let keys = format!(
            "{TRACTOR} {keys} implement.capacity_ha=0.4 vehicle.swap_s=20 mission.auto_replan=false"
        );
        let mut farm = Farm::new(random_field(seed as u64, 90.0), &keys, &GATES[..2]);
        let first = farm.plan();
        assert!(sorties(&first).count() > 3);
        farm.finish();
        farm.audit(&first, 15.0);
        assert!(
            farm.now_s < 1.02 * first.makespan_s + 30.0,
            "{seed}: {} s",
            farm.now_s
        );
    }
}

#[test]
fn a_handover_sends_the_others_round_a_machine_that_has_stopped() {
    for seed in 0..6 {
        let keys = format!("{TRACTOR} mission.auto_replan=false");
        let mut farm = Farm::new(random_field(seed, 100.0), &keys, &GATES);
        let first = farm.plan();
        farm.until_explored(0.2 + 0.05 * seed as f64);
        let fault = [Fault::Unavailable, Fault::Silent][seed as usize % 2];
        let stopped = farm.position("b").unwrap();
        farm.fail("b", fault);
        let reply = farm.hand_over(&["b"]);
        assert!(reply.success, "{seed}: {}", reply.message);
        let second = farm.plan();
        audit_ground(&second, 4.0);
        let stands = second.uavs[1].stopped_at.unwrap_or(second.uavs[1].home);
        assert!(length_m(metres(stands) - metres(stopped)) < 3.0, "{seed}");
        farm.finish();
        farm.audit(&first, 15.0);
    }
}

#[test]
fn a_silent_machine_must_be_named_as_lost() {
    let keys = format!("{TRACTOR} mission.auto_replan=false");
    let mut farm = Farm::new(rectangle(120.0, 80.0), &keys, &[(10.0, 10.0), (40.0, 10.0)]);
    farm.until_explored(0.2);
    farm.fail("a", Fault::Silent);
    let end_s = farm.now_s + 30.0;
    farm.until(|it| it.now_s > end_s);
    assert!(
        farm.hand_over(&[])
            .message
            .contains("a is silent, and may be driving on")
    );
}

#[test]
fn a_wing_takes_over_the_lanes_of_one_that_is_lost() {
    let keys = format!("{VTOL} mission.auto_replan=false");
    let mut farm = Farm::new(
        rectangle(900.0, 900.0),
        &keys,
        &[(0.0, -100.0), (900.0, -100.0)],
    );
    farm.until_explored(0.3);
    farm.fail("b", Fault::Silent);
    let reply = farm.hand_over(&["b"]);
    assert!(reply.success, "{}", reply.message);
    farm.finish();
    assert!(farm.station.status().mission.explored > 0.9999);
}

#[test]
fn a_wing_is_not_told_to_circle_beside_a_zone() {
    let mut field = rectangle(500.0, 300.0);
    field
        .no_fly
        .push(crate::shapes::block((240.0, 400.0), (260.0, 420.0)));
    let mut farm = Farm::new(
        field,
        &format!("{VTOL} sweep_angle_deg=90"),
        &[(0.0, -100.0)],
    );
    farm.until(|it| {
        (it.tracks.get("a").and_then(|it| it.last()))
            .is_some_and(|&at| length_m(at - Coord { x: 250.0, y: 400.0 }) < 200.0)
    });
    assert!(farm.hand_over(&[]).message.contains("too near to a zone"));
}

#[test]
fn a_wing_is_not_held_as_it_leaves_its_pad() {
    let mut farm = Farm::new(rectangle(500.0, 300.0), VTOL, &[(0.0, -100.0)]);
    let pad = metres(farm.plan().uavs[0].home);
    farm.until(|it| {
        it.position("a")
            .is_some_and(|at| length_m(metres(at) - pad) > 25.0)
    });
    let message = farm.hand_over(&[]).message;
    assert!(message.starts_with("nothing was changed"), "{message}");
}
