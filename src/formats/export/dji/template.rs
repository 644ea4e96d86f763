//! `template.kml`: the route as an editor shows it.
//!
//! DJI Pilot 2 makes the waylines anew from this, so it must say all that they do. DJI Fly keeps no
//! waypoints here.

use super::actions::ActionGroups;
use super::xml::Xml;
use super::{ABOVE_TAKEOFF, AUTHOR, Route, STOP_AND_TURN, write_heading};
use crate::vehicle::DjiApp;

pub fn write(route: &Route) -> String {
    route.document(|xml| {
        xml.text("author", AUTHOR);
        route.write_mission_config(xml);
        xml.kml_group("Folder", |xml| {
            write_common_values(xml, route);
            if let DjiApp::Pilot2 { lenses, .. } = route.aircraft.app {
                write_waypoints(xml, route);
                xml.group("payloadParam", |xml| {
                    xml.text("payloadPositionIndex", 0);
                    if !lenses.is_empty() {
                        xml.text("imageFormat", lenses);
                    }
                });
            }
        });
    })
}

fn write_common_values(xml: &mut Xml, route: &Route) {
    xml.text("templateType", "waypoint");
    xml.text("templateId", 0);
    xml.group("waylineCoordinateSysParam", |xml| {
        xml.text("coordinateMode", "WGS84");
        xml.text("heightMode", ABOVE_TAKEOFF);
        xml.text("positioningType", "GPS");
    });
    xml.number("autoFlightSpeed", route.speed_mps);
    xml.number("globalHeight", route.first_height_m());
    xml.text("caliFlightEnable", 0);
    xml.text("gimbalPitchMode", "usePointSetting");
}

fn write_waypoints(xml: &mut Xml, route: &Route) {
    write_heading(xml, "globalWaypointHeadingParam", false);
    xml.text("globalWaypointTurnMode", STOP_AND_TURN);
    xml.text("globalUseStraightLine", 1);
    let mut groups = ActionGroups::of(route);
    route.write_placemarks(xml, |xml, index| {
        let at = &route.waypoints[index];
        xml.number("ellipsoidHeight", at.alt_m);
        xml.number("height", at.alt_m);
        xml.number("waypointSpeed", at.speed_mps);
        xml.number("gimbalPitchAngle", route.pitch_deg);
        xml.text("useGlobalHeight", 0);
        xml.text("useGlobalSpeed", u8::from(at.speed_mps == route.speed_mps));
        xml.text("useGlobalHeadingParam", 1);
        xml.text("useGlobalTurnParam", 1);
        xml.text("useStraightLine", 1);
        groups.write(xml, index);
        xml.text("isRisky", 0);
    });
}
