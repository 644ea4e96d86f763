//! Single encounters between two UAVs in the air.

use super::SeparationRules;
use super::clearance::{Clearance, LostUavs, Relaxation};
use super::give_way::GiveWay;
use super::reservation::{Owner, Reservation};
use super::table::ReservationTable;
use crate::geometry::{Airspace, Cylinder};
use crate::trajectory::{SortiePath, TimedPoint};

const SEPARATION: Cylinder = Cylinder {
    radius_m: 10.0,
    height_m: 5.0,
};

fn path(from: (f64, f64), to: (f64, f64), delay_s: f64) -> SortiePath {
    let model = crate::Settings::default().model_of("uav1");
    let mut path = SortiePath::new(from.into(), 40.0, 40.0, model);
    path.fly_to(to.into());
    SortiePath { delay_s, ..path }
}

fn reservation(owner: Owner, path: SortiePath) -> Reservation {
    Reservation::of_timeline(owner, &path.timeline(0.0), 2.0, SEPARATION)
}

fn table(other: Reservation, layer_count: usize) -> ReservationTable {
    let mut table = ReservationTable::new(SeparationRules {
        minimum: SEPARATION,
        planned: SEPARATION,
        margin_s: 60.0,
        altitude_m: 40.0,
        layer_m: 6.0,
        layer_count,
    });
    table.push(other);
    table
}

#[test]
fn a_crossing_transit_takes_a_layer_and_waits_only_if_there_is_none() {
    // The highest point and the delay of a UAV that would be at the origin with another.
    let [layered, waiting] = [2, 0].map(|layer_count| {
        let other = reservation(Owner::Uav(1), path((0.0, -300.0), (0.0, 300.0), 0.0));
        let give_way = GiveWay {
            uav: 0,
            free_s: 0.0,
            relaxation: Relaxation::NONE,
            table: &table(other, layer_count),
            airspace: &Airspace::default(),
            levels: None,
        };
        let own = path((-300.0, 0.0), (300.0, 0.0), 0.0);
        let alone_s = own.timeline(0.0).last().unwrap().depart_s;
        let timeline = give_way.timeline(own).unwrap();
        let heights_m = timeline.iter().map(TimedPoint::true_height_m);
        (
            heights_m.fold(0.0, f64::max),
            timeline.last().unwrap().depart_s - alone_s,
        )
    });
    assert!(layered.0 == 46.0 && layered.1 < 15.0, "{layered:?}");
    assert!(
        waiting.0 == 40.0 && (60.0..70.0).contains(&waiting.1),
        "{waiting:?}"
    );
}

#[test]
fn a_uav_in_the_way_of_a_lost_one_may_leave_it_but_not_follow_it() {
    let meets = |lost_from_m: f64, own: SortiePath, share: f64| {
        let lost = reservation(
            Owner::Lost(None),
            path((0.0, lost_from_m), (0.0, -200.0), 0.0),
        );
        let clearance = Clearance {
            table: &table(lost, 0),
            flight: &reservation(Owner::Uav(0), own),
            relaxation: Relaxation::new(1.0, LostUavs::Avoid(share)),
        };
        clearance.first_encounter(0).is_some()
    };
    let aside = |from_m: f64, delay_s: f64| path((from_m, 0.0), (300.0, 0.0), delay_s);
    assert!(!meets(400.0, aside(7.0, 0.0), 1.0));
    // Head on they would pass 12 m apart, and so they would if it waited.
    assert!(meets(400.0, path((7.0, 0.0), (17.0, 400.0), 0.0), 1.0));
    assert!(meets(400.0, aside(12.5, 70.0), 1.0));
    // It is out of the way in time only if its mission is uploaded at once.
    assert!(meets(60.0, aside(7.0, 0.0), 1.0));
    assert!(!meets(60.0, aside(7.0, 0.0), 0.0));
}
