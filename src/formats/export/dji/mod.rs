//! DJI's `.kmz`: one sortie in WPML, for DJI Pilot 2 or DJI Fly. For Litchi it is a `.csv`.

mod actions;
mod litchi;
mod template;
mod waylines;
mod xml;

use std::io::{self, Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use self::xml::Xml;
use crate::firmware::dji::{self, DjiWaypoint};
use crate::vehicle::{DjiAircraft, DjiApp, FlightModel};
use crate::{Plan, Sortie};

const TEMPLATE: &str = "wpmz/template.kml";
const AUTHOR: &str = env!("CARGO_PKG_NAME");
/// Any other mode bends the legs or cuts the corners.
const STOP_AND_TURN: &str = "toPointAndStopWithDiscontinuityCurvature";
const ABOVE_TAKEOFF: &str = "relativeToStartPoint";
const STRAIGHT_DOWN_DEG: f64 = -90.0;

struct Route<'a> {
    waypoints: Vec<DjiWaypoint>,
    aircraft: &'a DjiAircraft,
    speed_mps: f64,
    pitch_deg: f64,
    /// From the first waypoint to the last.
    duration_s: f64,
}

pub fn write(
    sortie: &Sortie,
    aircraft: &DjiAircraft,
    model: &FlightModel,
    plan: &Plan,
) -> io::Result<Vec<u8>> {
    let waypoints = dji::route(&sortie.waypoints, model, plan.photo_spacing_m);
    let ends = waypoints.first().zip(waypoints.last());
    let route = Route {
        duration_s: ends.map_or(0.0, |(first, last)| last.arrive_s - first.arrive_s),
        waypoints,
        aircraft,
        speed_mps: model.as_flown().vehicle.speed_mps,
        pitch_deg: (plan.settings.camera.gimbal_pitch_deg).unwrap_or(STRAIGHT_DOWN_DEG),
    };
    if aircraft.app == DjiApp::Litchi {
        return Ok(litchi::write(&route.waypoints, route.pitch_deg).into());
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        (TEMPLATE, template::write(&route)),
        ("wpmz/waylines.wpml", waylines::write(&route)),
    ] {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

/// What the pilot of a DJI aircraft must know before loading a route.
pub fn notes(plan: &Plan) -> Vec<String> {
    let flying = plan.uavs.iter().filter(|uav| !uav.sorties.is_empty());
    let aircraft = flying.filter_map(|uav| plan.settings.vehicle_of(&uav.id).dji());
    let apps: Vec<DjiApp> = aircraft.map(|aircraft| aircraft.app).collect();
    let has_kmz = apps.iter().any(|it| *it != DjiApp::Litchi);
    let notes = [
        (
            apps.contains(&DjiApp::Litchi),
            "no Litchi has opened a .csv of this program, and it holds no fence: after the import, set the path to straight lines, the heading to auto and the finish action to land",
        ),
        (
            has_kmz,
            "no DJI aircraft has flown a .kmz of this program: check the route in the app, and be ready to take over",
        ),
        (
            has_kmz,
            "a .kmz holds no fence, and Return to Home flies straight across zones and holes",
        ),
        (
            apps.contains(&DjiApp::Fly),
            "do not edit or save the route in DJI Fly, which bends its legs",
        ),
    ];
    let due = notes.into_iter().filter(|(is_due, _)| *is_due);
    due.map(|(_, note)| note.into()).collect()
}

/// Whether [`write`] made this file.
pub fn is_ours(kmz: &[u8]) -> bool {
    let head = || -> io::Result<Vec<u8>> {
        let mut archive = ZipArchive::new(Cursor::new(kmz))?;
        let mut head = Vec::new();
        archive
            .by_name(TEMPLATE)?
            .take(400)
            .read_to_end(&mut head)?;
        Ok(head)
    };
    head().is_ok_and(|head| String::from_utf8_lossy(&head).contains(&format!(">{AUTHOR}<")))
}

impl Route<'_> {
    fn is_for_pilot2(&self) -> bool {
        self.aircraft.app != DjiApp::Fly
    }

    fn document(&self, content: impl FnOnce(&mut Xml)) -> String {
        let namespace = match self.aircraft.app {
            DjiApp::Pilot2 { .. } => "http://www.dji.com/wpmz/1.0.6",
            DjiApp::Fly | DjiApp::Litchi => "http://www.uav.com/wpmz/1.0.2",
        };
        Xml::document(namespace, content)
    }

    fn first_height_m(&self) -> f64 {
        self.waypoints.first().map_or(0.0, |first| first.alt_m)
    }

    /// The numbers are clamped to the ranges that DJI gives.
    fn write_mission_config(&self, xml: &mut Xml) {
        let heights_m = self.waypoints.iter().map(|at| at.alt_m);
        xml.group("missionConfig", |xml| {
            xml.text("flyToWaylineMode", "safely");
            xml.text("finishAction", "goHome");
            // The route keeps out of zones and away from the fleet. A straight line home may not.
            xml.text("exitOnRCLost", "goContinue");
            xml.text("executeRCLostAction", "goBack");
            if self.is_for_pilot2() {
                let height_m = self.first_height_m().clamp(1.2, 1500.0);
                xml.number("takeOffSecurityHeight", height_m);
            }
            xml.number("globalTransitionalSpeed", self.speed_mps.clamp(1.0, 15.0));
            xml.number("globalRTHHeight", heights_m.fold(2.0, f64::max).min(1500.0));
            xml.group("droneInfo", |xml| {
                xml.text("droneEnumValue", self.aircraft.drone[0]);
                xml.text("droneSubEnumValue", self.aircraft.drone[1]);
            });
            if let DjiApp::Pilot2 { payload, .. } = self.aircraft.app {
                xml.group("payloadInfo", |xml| {
                    xml.text("payloadEnumValue", payload);
                    xml.text("payloadSubEnumValue", 0);
                    xml.text("payloadPositionIndex", 0);
                });
            }
        });
    }

    /// A placemark for each waypoint, with what `details` adds after its place and index.
    fn write_placemarks(&self, xml: &mut Xml, mut details: impl FnMut(&mut Xml, usize)) {
        for (index, at) in self.waypoints.iter().enumerate() {
            xml.kml_group("Placemark", |xml| {
                xml.point(at.position);
                xml.text("index", index);
                details(xml, index);
            });
        }
    }
}

/// The nose points at the next waypoint.
fn write_heading(xml: &mut Xml, name: &str, has_angle_switch: bool) {
    xml.group(name, |xml| {
        xml.text("waypointHeadingMode", "followWayline");
        xml.text("waypointHeadingAngle", 0);
        xml.text("waypointPoiPoint", "0.000000,0.000000,0.000000");
        if has_angle_switch {
            xml.text("waypointHeadingAngleEnable", 0);
        }
        // DJI's name for the shorter way round.
        xml.text("waypointHeadingPathMode", "followBadArc");
        xml.text("waypointHeadingPoiIndex", 0);
    });
}
