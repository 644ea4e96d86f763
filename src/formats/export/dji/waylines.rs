//! `waylines.wpml`: the route as the aircraft flies it.

use super::actions::ActionGroups;
use super::xml::Xml;
use super::{ABOVE_TAKEOFF, Route, STOP_AND_TURN, write_heading};

pub fn write(route: &Route) -> String {
    let legs = route.waypoints.array_windows();
    let length_m = legs.map(|[from, to]| from.distance_m(to)).sum();
    route.document(|xml| {
        route.write_mission_config(xml);
        xml.kml_group("Folder", |xml| {
            xml.text("templateId", 0);
            xml.text("executeHeightMode", ABOVE_TAKEOFF);
            xml.text("waylineId", 0);
            xml.number("distance", length_m);
            xml.number("duration", route.duration_s);
            xml.number("autoFlightSpeed", route.speed_mps);
            write_waypoints(xml, route);
        });
    })
}

fn write_waypoints(xml: &mut Xml, route: &Route) {
    let mut groups = ActionGroups::of(route);
    route.write_placemarks(xml, |xml, index| {
        let at = &route.waypoints[index];
        xml.number("executeHeight", at.alt_m);
        xml.number("waypointSpeed", at.speed_mps);
        write_heading(xml, "waypointHeadingParam", true);
        xml.group("waypointTurnParam", |xml| {
            xml.text("waypointTurnMode", STOP_AND_TURN);
            xml.text("waypointTurnDampingDist", 0);
        });
        xml.text("useStraightLine", 1);
        groups.write(xml, index);
        xml.group("waypointGimbalHeadingParam", |xml| {
            xml.number("waypointGimbalPitchAngle", route.pitch_deg);
            xml.text("waypointGimbalYawAngle", 0);
        });
        if route.is_for_pilot2() {
            xml.text("isRisky", 0);
            xml.text("waypointWorkType", 0);
        }
    });
}
