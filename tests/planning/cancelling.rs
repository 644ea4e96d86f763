//! A search that is cancelled part-way says so, and neither gives a plan nor blames the job.

use std::thread;
use std::time::Duration;

use field_coverage::{Control, ErrorKind, Stage, plan_with};

use crate::shapes::*;
use crate::spraying::SPRAYER;

#[test]
fn each_kind_of_search_ends_as_cancelled() {
    let day = "crew.stops_at_edges=true crew.range_m=500";
    let tractor = "vehicle.kind=ground vehicle.width_m=2 vehicle.min_turn_radius_m=4 implement.width_m=3 vehicle.max_mission_items=0";
    for keys in [
        "altitude_m=20",
        SPRAYER,
        &format!("{SPRAYER} {day}"),
        tractor,
    ] {
        // Each of these would search for seconds.
        let field = rectangle(1500.0, 1200.0);
        let settings = settings(&format!("{keys} effort=100"))
            .with_fleet(2)
            .unwrap();
        let control = Control::default();
        let outcome = thread::scope(|scope| {
            let planning = scope.spawn(|| plan_with(&field, &settings, &control));
            while control.stage() < Stage::Searching && !planning.is_finished() {
                thread::sleep(Duration::from_millis(1));
            }
            control.cancel();
            planning.join().unwrap()
        });
        let kind = outcome.err().map(|error| error.kind());
        assert_eq!(kind, Some(ErrorKind::Cancelled), "{keys}");
    }
}
