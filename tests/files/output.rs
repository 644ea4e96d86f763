//! The output folder, and `plan.json` as a stored format.

use std::fs;

use field_coverage::{Field, Plan, Progress, Settings};

use crate::support::*;

pub fn plan_for(uavs: usize) -> Plan {
    field_coverage::plan(&farm(), &Settings::default().with_fleet(uavs).unwrap()).unwrap()
}

/// The fixture was written by the first release. Never write it again: add one for a new format.
#[test]
fn a_plan_of_the_first_release_is_opened_and_replanned() {
    let plan = Plan::read(sample("plan-format-1.json")).unwrap();
    let lost = |plan: &Plan| -> Vec<_> { plan.uavs.iter().map(|uav| uav.lost).collect() };
    assert_eq!(
        (plan.format, plan.revision, lost(&plan)),
        (1, 2, vec![false, true, false])
    );
    assert_eq!(plan.field, farm());
    assert!(plan.explored_share > 0.1);

    let next = field_coverage::replan(&plan, &Progress::At(plan.start_s + 30.0), &["uav3".into()])
        .unwrap();
    assert_eq!((next.revision, lost(&next)), (3, vec![false, true, true]));
    assert!(next.explored_share > plan.explored_share && next.coverage > 0.999);
}

/// Likewise. Neither the elevation model nor the prescription is at hand.
#[test]
fn plans_of_format_2_are_opened_and_replanned() {
    for name in ["plan-format-2-hills.json", "plan-format-2-spraying.json"] {
        let plan = Plan::read(sample(name)).unwrap();
        let next = field_coverage::replan(&plan, &Progress::At(plan.start_s + 60.0), &[]).unwrap();
        assert_eq!((plan.format, plan.revision, next.revision), (2, 2, 3));
        assert!(
            next.explored_share > plan.explored_share && next.coverage > 0.99,
            "{name}"
        );
        let wanted_l = |plan: &Plan| plan.dosing.map(|it| it.wanted_l.round());
        assert_eq!(
            (wanted_l(&next), next.uavs[0].home_elevation_m),
            (wanted_l(&plan), plan.uavs[0].home_elevation_m)
        );
        assert!(wanted_l(&next).is_some() != next.uavs[0].home_elevation_m.is_some());
    }
}

fn first_mission(plan: &Plan) -> String {
    let mut files = plan.to_files().unwrap().into_iter();
    let (_, bytes) = files.find(|(name, _)| name == "uav1-1.waypoints").unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Its mission may be on a vehicle, and `replan --reached` goes by the items' numbers.
#[test]
fn an_ardupilot_plan_of_format_2_keeps_its_items_and_its_replan_repeats_speed_and_pitch() {
    let plan = Plan::read(sample("plan-format-2-ardupilot.json")).unwrap();
    let released = sample_text("plan-format-2-ardupilot.waypoints");
    assert_eq!(first_mission(&plan), released);

    let count = |mission: &str, command: &str| {
        let commands = mission.lines().filter_map(|row| row.split('\t').nth(3));
        commands.filter(|own| *own == command).count()
    };
    assert_eq!(["178", "205"].map(|it| count(&released, it)), [1, 1]);
    let next = field_coverage::replan(&plan, &Progress::At(0.0), &[]).unwrap();
    let waypoints = &next.uavs[0].sorties[0].waypoints;
    let legs = waypoints.iter().filter(|at| at.survey).count();
    assert!(next.format == 3 && legs > 3);
    for command in ["178", "205"] {
        assert!(count(&first_mission(&next), command) >= legs);
    }
}

#[test]
fn a_spraying_plan_of_format_2_goes_on_turning_outside() {
    let turns = |plan: &Plan| serde_json::json!(plan.settings)["spray"]["turns"].clone();
    let plan = Plan::read(sample("plan-format-2-spraying.json")).unwrap();
    let next = field_coverage::replan(&plan, &Progress::At(plan.start_s + 60.0), &[]).unwrap();
    let stored = Plan::from_bytes(&next.to_files().unwrap()[0].1).unwrap();
    assert_eq!((stored.format, turns(&stored)), (3, "outside".into()));
    // The key would make a spraying job of a survey.
    assert!(turns(&Plan::read(sample("plan-format-2-hills.json")).unwrap()).is_null());
}

#[test]
fn a_plan_of_format_3_keeps_its_items_its_obstacles_and_its_sensitive_ground() {
    let plan = Plan::read(sample("plan-format-3.json")).unwrap();
    assert_eq!(first_mission(&plan), sample_text("plan-format-3.waypoints"));
    let next = field_coverage::replan(&plan, &Progress::At(plan.start_s + 60.0), &[]).unwrap();
    let sizes = next
        .field
        .obstacles
        .iter()
        .map(|it| (it.height_m, it.radius_m));
    assert_eq!(Vec::from_iter(sizes), [(Some(12.0), 0.0), (None, 1.0)]);
    assert_eq!((next.revision, next.field.sensitive.len()), (3, 1));
    assert!(next.explored_share > plan.explored_share);
}

#[test]
fn a_newer_or_damaged_plan_is_refused() {
    let text = sample_text("plan-format-1.json");
    let refusal = |text: &str| Plan::read(Scratch::new().write("plan.json", text)).unwrap_err();
    assert_says(
        refusal(r#"{"format": 4, "uavs": "anything"}"#),
        &["format 4", "update"],
    );
    assert_says(refusal(&text[..2000]), &["plan.json: line", "damaged"]);
    assert_says(refusal(&sample_text("farm.geojson")), &["no plan.json"]);
    assert_says(
        refusal(&text.replace("\"id\":\"uav1\"", "\"id\":\"../uav1\"")),
        &["../uav1"],
    );
}

#[test]
fn an_earlier_plans_missions_go_and_the_users_files_stay() {
    for is_plan_json_lost in [false, true] {
        let scratch = Scratch::new();
        plan_for(3).write_to(scratch.path("out")).unwrap();
        scratch.write("out/survey-1.plan", sample_text("farm.plan"));
        let lost = if is_plan_json_lost {
            "out/plan.json"
        } else {
            "out/uav2-1.plan"
        };
        fs::remove_file(scratch.path(lost)).unwrap();
        plan_for(1).write_to(scratch.path("out")).unwrap();
        assert_eq!(
            scratch.names_in("out"),
            [
                "map.svg",
                "plan.geojson",
                "plan.json",
                "plan.kml",
                "survey-1.plan",
                "uav1-1.plan",
                "uav1-1.waypoints"
            ]
        );
    }
}

#[test]
fn a_write_that_fails_leaves_the_earlier_plan_whole() {
    let (scratch, earlier) = (Scratch::new(), plan_for(1));
    earlier.write_to(scratch.path("out")).unwrap();
    fs::create_dir(scratch.path("out/uav2-1.waypoints")).unwrap();
    let before = scratch.names_in("out");
    assert_says(
        plan_for(2).write_to(scratch.path("out")).unwrap_err(),
        &["uav2-1.waypoints"],
    );
    assert_eq!(scratch.names_in("out"), before);
    assert_eq!(Plan::read(scratch.path("out/plan.json")).unwrap(), earlier);
}

#[test]
fn the_exported_geojson_and_kml_give_the_field_back() {
    let scratch = Scratch::new();
    plan_for(2).write_to(scratch.path("out")).unwrap();
    for name in ["out/plan.geojson", "out/plan.kml"] {
        let (mut field, warnings) = Field::read(scratch.path(name), &Settings::default()).unwrap();
        field.name = "farm".into();
        assert_eq!((field, warnings), (farm(), vec![]), "{name}");
    }
}

#[test]
fn what_a_killed_write_left_is_removed() {
    let scratch = Scratch::new();
    scratch.write("out/.partial-4242-0/plan.json", "{");
    scratch.write("out/.partial-notes/a.txt", "mine");
    plan_for(1).write_to(scratch.path("out")).unwrap();
    assert_eq!(scratch.names_in("out")[..2], [".partial-notes", "map.svg"]);
}
