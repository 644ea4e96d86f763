//! Sorties at the limits of their batteries, their missions and their range, and the warnings about those.

use field_coverage::{Plan, WarningCode};

use crate::audit::project;
use crate::shapes::*;
use crate::terrain::{planned_over, rolling};

#[test]
fn sorties_that_the_search_underrates_are_repaired_and_lose_no_ground() {
    // The search only sketches the hills, and the audit holds each sortie to its battery.
    for limit in [260, 290, 320, 350, 380].map(|it| format!("vehicle.endurance_s={it}")) {
        for items in [30, 500] {
            let changes = format!("{limit} vehicle.max_mission_items={items}");
            let plan = planned_over(rolling, &rectangle(350.0, 300.0), 2, &changes).unwrap();
            assert_eq!(plan.coverage, 1.0, "{changes}");
            let folder = tempfile::tempdir().unwrap();
            plan.write_to(folder.path()).unwrap();
            for uav in &plan.uavs {
                for number in 1..=uav.sorties.len() {
                    let path = folder.path().join(format!("{}-{number}.waypoints", uav.id));
                    // A header and the home's row come first.
                    let rows = std::fs::read_to_string(path).unwrap().lines().count();
                    assert!(rows - 2 <= items, "{changes}");
                }
            }
        }
    }
}

#[test]
fn no_sortie_goes_to_the_edge_of_its_range_for_a_few_photos() {
    let changes = home("a", (0.0, 0.0)) + "vehicle.endurance_s=300";
    let plan = audited(&rectangle(1200.0, 400.0), &settings(&changes));
    let sorties = &plan.uavs[0].sorties;
    let work_m: f64 = sorties.iter().map(|sortie| sortie.work_m()).sum();
    let mean_m = work_m / sorties.len() as f64;
    assert!((0.5..0.75).contains(&plan.coverage), "{}", plan.coverage);
    assert!(mean_m > 350.0, "{mean_m} m in each of {}", sorties.len());
}

#[test]
fn a_warning_has_a_code_and_a_place_and_is_stored_beside_its_text() {
    let mut field = rectangle(400.0, 200.0);
    field.geofence = block((-20.0, -20.0), (300.0, 220.0));
    let plan = audited(&field, &settings(""));
    let texts = plan.typed_warnings.iter().map(|it| it.text.clone());
    assert_eq!(Vec::from_iter(texts), plan.warnings);
    let warning = &plan.typed_warnings[0];
    assert_eq!(warning.code.name(), "ground_left_out");
    let east_m = |at| project(&plan, at).x - project(&plan, ORIGIN).x;
    assert!((300.0..400.0).contains(&east_m(warning.place.unwrap())));

    let stored = serde_json::to_string(&plan).unwrap();
    assert_eq!(serde_json::from_str::<Plan>(&stored).unwrap(), plan);
    let later = stored.replace("ground_left_out", "code_of_a_later_release");
    let later: Plan = serde_json::from_str(&later).unwrap();
    assert_eq!(later.typed_warnings[0].code, WarningCode::Other);
}
