//! Keeping apart when UAVs are late. The audit checks every plan's margin; these check how it is won.

use field_coverage::{Plan, Progress, replan};
use geo::{Distance, Euclidean, Line, Point};

use crate::audit::{audit, project};
use crate::shapes::*;

/// Three homes 15 m apart on the field's edge, so that the first lane passes them all.
fn on_the_edge(changes: &str) -> Plan {
    let homes: String = (0..3)
        .map(|uav| home(&format!("u{uav}"), (60.0 + 15.0 * f64::from(uav), 0.0)))
        .collect();
    audited(
        &rectangle(260.0, 160.0),
        &settings(&format!("{homes} effort=1 {changes}")),
    )
}

#[test]
fn a_minute_of_margin_costs_less_than_a_minute_though_a_lane_passes_every_home() {
    let (kept, free) = (on_the_edge(""), on_the_edge("airspace.separation_m=0"));
    assert!(kept.timing_margin_s >= 60.0 && kept.coverage == 1.0);
    assert!(
        kept.makespan_s < free.makespan_s + 60.0,
        "{} s against {} s",
        kept.makespan_s,
        free.makespan_s
    );
    assert_eq!(free.timing_margin_s, 0.0);
}

#[test]
fn keeping_apart_costs_no_ground_at_the_edge_of_the_range() {
    let fleet = home("a", (0.0, 0.0)) + &home("b", (0.0, 30.0)) + "vehicle.endurance_s=300";
    let [kept, free] = [10, 0].map(|apart_m| {
        let settings = settings(&format!("{fleet} airspace.separation_m={apart_m}"));
        audited(&rectangle(1000.0, 60.0), &settings).coverage
    });
    assert!(free < 1.0 && kept > free - 0.01, "{kept} of {free}");
}

#[test]
fn any_margin_is_kept_and_each_late_take_off_is_named() {
    for margin_s in [0.0, 20.0, 600.0] {
        let plan = on_the_edge(&format!(
            "airspace.timing_margin_s={margin_s} airspace.ceiling_m=42 planner=trapezoid"
        ));
        let firsts = plan.uavs.iter().filter_map(|uav| uav.sorties.first());
        let late = firsts.filter(|sortie| sortie.start_s() > 0.0).count();
        assert!(plan.timing_margin_s >= margin_s && (late > 0 || margin_s < 600.0));
        assert_eq!(plan.takeoff_delays().len(), late);
    }
}

#[test]
fn layers_allow_a_metre_for_the_error_in_height() {
    let homes =
        home("a", (-200.0, 100.0)) + &home("b", (-215.0, 100.0)) + &home("c", (-230.0, 100.0));
    let plan = audited(&rectangle(300.0, 200.0), &settings(&homes));
    let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
    let raised_m: Vec<f64> = sorties
        .flat_map(|it| &it.waypoints)
        .map(|it| it.alt_m - 40.0)
        .filter(|&it| it > 0.0)
        .collect();
    assert!(
        !raised_m.is_empty() && raised_m.iter().all(|it| it % 6.0 == 0.0),
        "{raised_m:?}"
    );
}

#[test]
fn the_others_keep_clear_of_where_a_lost_uav_was() {
    let before = audited(
        &rectangle(300.0, 300.0),
        &settings("").with_fleet(3).unwrap(),
    );
    let waypoints = &before.uavs[1].sorties[0].waypoints;
    let mut tried = 0;
    for last_seen in waypoints.iter().filter(|it| it.survey).step_by(3) {
        let now_s = last_seen.arrive_s;
        let after = replan(&before, &Progress::At(now_s), &["uav2".into()]).unwrap();
        audit(&after);
        if after
            .warnings
            .iter()
            .any(|it| it.contains("keep uav2 in sight"))
        {
            continue;
        }
        let place = Point(project(&after, last_seen.position()));
        let sorties = after.uavs.iter().flat_map(|uav| &uav.sorties);
        for pair in sorties.flat_map(|it| it.waypoints.windows(2)) {
            let leg = Line::new(
                project(&after, pair[0].position()),
                project(&after, pair[1].position()),
            );
            let is_level = pair.iter().all(|it| it.alt_m == 40.0);
            assert!(
                !is_level
                    || pair[1].arrive_s >= now_s + 60.0
                    || Euclidean.distance(&place, &leg) >= 10.0
            );
        }
        tried += 1;
    }
    assert!(tried > 0);
}
