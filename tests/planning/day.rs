//! Days with several launch sites, and batteries that the fleet shares.

use field_coverage::{Field, Plan, Plot, Progress, Shape, Sortie, WarningCode, replan};
use geo::{Distance, Euclidean};

use crate::audit::{audit, audit_over, project};
use crate::hazards::warns;
use crate::shapes::*;
use crate::spraying::{SPRAYER, sprayed};
use crate::terrain::{planned_over, rolling};

/// Three pairs of plots, a kilometre apart, and a track that passes them all.
fn farm() -> Field {
    let plot = |west_m: f64| Plot::new(block((west_m, 0.0), (west_m + 100.0, 80.0)), Vec::new());
    let mut field = Field::new(
        [0.0, 150.0, 1000.0, 1150.0, 2000.0, 2150.0]
            .map(plot)
            .into(),
    );
    field.sites = vec![Shape::Line(ring(&[(-50.0, -15.0), (2300.0, -15.0)]))];
    field
}

fn sorties(plan: &Plan) -> Vec<&Sortie> {
    let mut sorties: Vec<_> = plan.uavs.iter().flat_map(|uav| &uav.sorties).collect();
    sorties.sort_by(|a, b| a.start_s().total_cmp(&b.start_s()));
    sorties
}

/// The crew has time to drive and to set up, and sees every UAV.
fn audit_day(plan: &Plan, range_m: f64) {
    let apart_m = |one, other| Euclidean.distance(project(plan, one), project(plan, other));
    for [before, stop] in plan.stops.array_windows() {
        let needed_s = apart_m(before.place, stop.place) / 5.0 + 300.0;
        assert!(stop.ready_s - before.leave_s >= needed_s - 0.1);
    }
    for sortie in sorties(plan) {
        let stop = &plan.stops[sortie.site.unwrap()];
        assert!(stop.ready_s <= sortie.start_s() && sortie.end_s() <= stop.leave_s);
        let pad = sortie.waypoints.last().unwrap().position();
        assert!((sortie.waypoints.iter()).all(|at| apart_m(pad, at.position()) <= range_m));
    }
    assert_eq!(
        &Plan::from_bytes(&serde_json::to_vec(plan).unwrap()).unwrap(),
        plan
    );
}

#[test]
fn one_stop_serves_the_plots_in_sight_of_it_and_the_stops_follow_the_track() {
    let changes = home("a", (2300.0, -15.0)) + "crew.range_m=300";
    let plan = audited(&farm(), &settings(&changes).with_fleet(2).unwrap());
    audit_day(&plan, 300.0);
    let easts_m = plan.stops.iter().map(|it| project(&plan, it.place).x);
    assert_eq!(
        Vec::from_iter(easts_m.map(|it| (it / 1000.0).round())),
        [1.0, 0.0, -1.0]
    );
    assert!(
        plan.coverage == 1.0 && plan.warnings.is_empty(),
        "{:?}",
        plan.warnings
    );
}

#[test]
fn each_missions_home_is_its_own_pad() {
    let plan = audited(&farm(), &settings("crew.range_m=300"));
    let folder = tempfile::tempdir().unwrap();
    plan.write_to(folder.path()).unwrap();
    let text = std::fs::read_to_string(folder.path().join("uav1-3.plan")).unwrap();
    let file: serde_json::Value = serde_json::from_str(&text).unwrap();
    let lon = file["mission"]["plannedHomePosition"][1].as_f64().unwrap();
    assert!((lon - plan.stops[2].pads[0].lon).abs() < 1e-7 && lon != plan.uavs[0].home.lon);
    assert!(plan.to_svg().contains("Stop 3"));
}

#[test]
fn a_truck_moves_along_a_long_field_and_no_ground_is_dosed_twice() {
    let changes = "spray.flow_follows_speed=true crew.stops_at_edges=true crew.range_m=250 spray.edge_pass=false";
    let plan = sprayed(&rectangle(900.0, 120.0), 2, changes);
    audit_day(&plan, 250.0);
    assert!(
        plan.stops.len() >= 2 && plan.dosing.unwrap().right_share > 0.96,
        "{:?}",
        plan.dosing
    );
}

#[test]
fn a_day_is_replanned_from_the_stop_where_the_crew_is() {
    for payload in ["", SPRAYER] {
        let settings = settings(&format!("{payload} crew.range_m=300"));
        let plan = audited(&farm(), &settings.with_fleet(2).unwrap());
        let stop = &plan.stops[1];
        for time_s in [
            stop.ready_s.midpoint(stop.leave_s),
            stop.leave_s + 10.0,
            plan.makespan_s,
        ] {
            let next = replan(&plan, &Progress::At(time_s), &["uav1".into()]).unwrap();
            audit(&next);
            audit_day(&next, 300.0);
            assert!(next.coverage > plan.coverage - 0.01 && next.uavs[0].sorties.is_empty());
            let stop = plan.stops.iter().rfind(|it| it.ready_s <= time_s).unwrap();
            assert_eq!(next.stops[0].pads, stop.pads);
        }
    }
}

#[test]
fn over_hills_each_sorties_heights_are_above_its_own_pad() {
    let changes = "crew.stops_at_edges=true crew.range_m=200";
    let field = field(block((-400.0, 0.0), (400.0, 80.0)), Vec::new());
    let plan = planned_over(rolling, &field, 2, changes).unwrap();
    audit_day(&plan, 200.0);
    assert!(plan.stops.len() >= 2 && plan.coverage == 1.0);
    let next = replan(&plan, &Progress::At(plan.stops[1].ready_s + 60.0), &[]).unwrap();
    audit_over(&next, Some(rolling));
}

#[test]
fn ground_out_of_sight_of_every_site_is_reported_and_a_job_with_none_in_sight_refused() {
    let mut field = farm();
    field.sites = vec![Shape::Point(place_from(ORIGIN, (125.0, -15.0)))];
    let plan = audited(&field, &settings("crew.range_m=300"));
    assert!((plan.coverage - 1.0 / 3.0).abs() < 0.01 && warns(&plan, WarningCode::GroundLeftOut));
    assert!(refusal(&field, "crew.range_m=20").contains("no ground is in range of any site"));
}

#[test]
fn with_no_sites_a_flight_out_of_sight_is_warned_of() {
    let mut field = farm();
    field.sites.clear();
    let is_warned = |changes: &str| {
        warns(
            &audited(&field, &settings(changes)),
            WarningCode::OutOfSight,
        )
    };
    assert!(is_warned(&home("a", (0.0, -15.0))) && !is_warned(&home("a", (1100.0, -15.0))));
    assert!(is_warned(
        &(home("a", (1100.0, -15.0)) + "crew.range_m=500")
    ));
}

#[test]
fn no_take_off_comes_before_its_battery_is_charged() {
    for (field, sites) in [(rectangle(600.0, 500.0), ""), (farm(), "crew.range_m=300")] {
        let planned = |crew: &str| {
            let changes = format!("vehicle.endurance_s=400 crew.charge_s=3000 {sites} {crew}");
            audited(&field, &settings(&changes).with_fleet(2).unwrap())
        };
        let (free, plan) = (planned(""), planned("crew.batteries=2"));
        assert!(plan.makespan_s > free.makespan_s + 300.0 && !plan.takeoff_delays().is_empty());
        let (sorties, mut drawn) = (sorties(&plan), 0.0);
        let first_landing_s = sorties.iter().map(|it| it.end_s()).fold(f64::MAX, f64::min);
        for sortie in sorties {
            drawn += (sortie.end_s() - sortie.start_s()) / 400.0;
            let charged = (sortie.start_s() - first_landing_s).max(0.0) / 3000.0;
            assert!(drawn <= 2.0 * 0.8 + charged, "{drawn} of {charged}");
        }
        assert!(planned("crew.batteries=2 crew.chargers=2").makespan_s < plan.makespan_s);
    }
}

#[test]
fn a_long_spraying_job_advances_as_a_block_on_lanes_that_lead_from_the_pad() {
    let changes = home("a", (150.0, -12.0)) + "spray.flow_follows_speed=true spray.tank_l=10";
    let plan = sprayed(&rectangle(300.0, 280.0), 1, &changes);
    let sorties = sorties(&plan);
    let mut easts_m = Vec::new();
    for sortie in &sorties[..sorties.len() / 2] {
        for [from, to] in sortie
            .waypoints
            .array_windows()
            .filter(|[from, _]| from.survey)
        {
            let [from, to] = [from, to].map(|at| project(&plan, at.position()));
            assert!(
                (from.x - to.x).abs() < 1.0,
                "a lane runs across the way out"
            );
            easts_m.push(from.x);
        }
    }
    easts_m.sort_by(f64::total_cmp);
    assert!(
        easts_m
            .array_windows()
            .all(|[west, east]| east - west < 6.1),
        "{easts_m:?}"
    );
}

#[test]
fn a_replan_knows_that_a_battery_took_off_part_charged_and_that_one_is_lost() {
    let settings = settings("vehicle.endurance_s=400 crew.charge_s=3000 crew.batteries=2");
    let plan = audited(&rectangle(600.0, 500.0), &settings.with_fleet(2).unwrap());
    let last = *sorties(&plan).last().unwrap();
    let next = replan(&plan, &Progress::At(last.start_s() + 1.0), &[]).unwrap();
    let flying = next
        .uavs
        .iter()
        .find(|it| it.sorties.first().is_some_and(|it| it.starts_airborne()));
    let needed = 0.2 + (1.04 * (last.end_s() - last.start_s()) + 10.0) / 400.0;
    assert!(
        (flying.unwrap().battery - needed).abs() < 0.02 && needed < 0.97,
        "{needed}"
    );

    let next = replan(&plan, &Progress::At(100.0), &["uav1".into()]).unwrap();
    audit(&next);
    assert_eq!(next.batteries.iter().filter(|it| it.is_lost).count(), 1);
    for [before, after] in next.uavs[1].sorties.array_windows() {
        assert!(
            after.start_s() - before.end_s() > 500.0,
            "the one battery must charge"
        );
    }
}

#[test]
fn a_drive_follows_the_track_round_a_bend_and_may_be_eighty_kilometres() {
    let plot = |west_m: f64| Plot::new(block((west_m, 0.0), (west_m + 100.0, 80.0)), Vec::new());
    let mut field = Field::new(vec![plot(-40_000.0), plot(40_000.0)]);
    let ends = [(-39_950.0, -15.0), (40_050.0, -15.0)];
    field.sites = ends.map(|at| Shape::Point(place_from(ORIGIN, at))).into();
    let drive = |field: &Field| {
        let plan = field_coverage::plan(field, &settings("crew.range_m=300")).unwrap();
        assert_eq!((plan.coverage, plan.stops.len()), (1.0, 2));
        (
            (plan.stops[1].drive_m / 1000.0).round(),
            plan.stops[1].follows_tracks,
        )
    };
    assert_eq!(drive(&field), (80.0, false));
    field
        .sites
        .push(Shape::Line(ring(&[ends[0], (0.0, -30_000.0), ends[1]])));
    assert_eq!(drive(&field), (100.0, true));
}

#[test]
fn a_job_that_outlasts_the_day_goes_on_the_next_morning() {
    let planned = |more: &str| {
        audited(
            &farm(),
            &settings(&format!("crew.range_m=300 {more}"))
                .with_fleet(2)
                .unwrap(),
        )
    };
    let (whole, split) = (planned(""), planned("crew.day_s=1000"));
    audit_day(&split, 300.0);
    assert!(whole.makespan_s > 1000.0 && split.makespan_s > 86_400.0);
    assert!(
        sorties(&split)
            .iter()
            .all(|it| it.end_s() % 86_400.0 <= 1000.0)
    );
    assert_eq!(split.takeoff_delays().len(), whole.takeoff_delays().len());
    assert!(refusal(&farm(), "crew.range_m=300 crew.day_s=60").contains("crew.day_s"));
}

#[test]
fn what_one_more_battery_would_save_is_about_what_it_does() {
    let planned = |count: u32| {
        let changes = format!("vehicle.endurance_s=400 crew.charge_s=3000 crew.batteries={count}");
        audited(
            &rectangle(600.0, 500.0),
            &settings(&changes).with_fleet(2).unwrap(),
        )
    };
    let (plan, richer) = (planned(2), planned(3));
    let (_, line) = plan
        .summary()
        .figures
        .into_iter()
        .find(|it| it.0 == "Batteries")
        .unwrap();
    let said_min: f64 = line.split(' ').find_map(|it| it.parse().ok()).unwrap();
    let saved_min = (plan.makespan_s - richer.makespan_s) / 60.0;
    assert!(
        saved_min > 10.0 && (said_min / saved_min - 1.0).abs() < 0.15,
        "{line}: {saved_min}"
    );
}

#[test]
fn a_heavy_tank_shortens_the_flight() {
    let planned = |more: &str| {
        sprayed(
            &rectangle(300.0, 200.0),
            1,
            &format!(
                "spray.flow_follows_speed=true spray.tank_l=40 vehicle.endurance_s=700 {more}"
            ),
        )
    };
    let (light, heavy) = (planned(""), planned("vehicle.endurance_full_s=350"));
    assert!(heavy.uavs[0].sorties.len() > light.uavs[0].sorties.len());
    for sortie in &heavy.uavs[0].sorties {
        let (mut load_l, mut drain_s) = (sortie.litres(6.0), 0.0);
        for [from, to] in sortie.waypoints.array_windows() {
            let length_m = Euclidean.distance(
                project(&heavy, from.position()),
                project(&heavy, to.position()),
            );
            let used_l = from.rate_l_ha * 6.0 * length_m / 1e4;
            drain_s += (to.depart_s - from.depart_s) * (1.0 + (load_l - used_l / 2.0) / 40.0);
            load_l -= used_l;
        }
        assert!(drain_s <= 0.8 * 700.0, "{drain_s}");
    }
    assert!(
        settings("")
            .with([("vehicle.endurance_full_s", 5000)])
            .is_err()
    );
}

#[test]
fn one_field_is_finished_before_the_next_is_begun() {
    let plot = |west_m: f64| Plot::new(block((west_m, 0.0), (west_m + 150.0, 150.0)), Vec::new());
    let changes = home("a", (170.0, -12.0)) + "spray.flow_follows_speed=true spray.tank_l=10";
    let plan = sprayed(&Field::new(vec![plot(0.0), plot(200.0)]), 1, &changes);
    let is_east = |sortie: &&Sortie| {
        let work = sortie
            .waypoints
            .array_windows()
            .filter(|[from, _]| from.survey);
        let lines = work.map(|ends| ends.each_ref().map(|at| project(&plan, at.position())));
        lines
            .map(|[from, to]| Euclidean.distance(from, to).copysign(from.x))
            .sum::<f64>()
            > 0.0
    };
    let sides: Vec<bool> = sorties(&plan).iter().map(is_east).collect();
    assert!(
        sides.len() > 6 && sides.chunk_by(PartialEq::eq).count() == 2,
        "{sides:?}"
    );
}
