//! A waypoint's action groups, which are the same in the template and the waylines.

use super::Route;
use super::xml::Xml;
use crate::firmware::dji::DjiAction;
use crate::vehicle::DjiApp;

pub struct ActionGroups<'a> {
    route: &'a Route<'a>,
    /// Ids are unique within a file.
    next_id: usize,
}

impl<'a> ActionGroups<'a> {
    pub fn of(route: &'a Route<'a>) -> Self {
        Self { route, next_id: 0 }
    }

    pub fn write(&mut self, xml: &mut Xml, index: usize) {
        let at = &self.route.waypoints[index];
        if index == 0 || !at.actions.is_empty() {
            self.write_group(xml, index, None, &at.actions);
        }
        if at.trigger_m.is_some() {
            self.write_group(xml, index, at.trigger_m, &[DjiAction::Photo]);
        }
    }

    /// With a trigger distance it runs all along the leg from this waypoint, and otherwise on arrival.
    fn write_group(
        &mut self,
        xml: &mut Xml,
        index: usize,
        trigger_m: Option<f64>,
        actions: &[DjiAction],
    ) {
        let tilts = usize::from(self.next_id == 0);
        // DJI Fly is known to fly `parallel`, so it gets that wherever there is no order to keep.
        let is_ordered = self.route.is_for_pilot2() || tilts + actions.len() > 1;
        xml.group("actionGroup", |xml| {
            xml.text("actionGroupId", self.next_id);
            xml.text("actionGroupStartIndex", index);
            let last = index + usize::from(trigger_m.is_some());
            xml.text("actionGroupEndIndex", last);
            let mode = if is_ordered { "sequence" } else { "parallel" };
            xml.text("actionGroupMode", mode);
            xml.group("actionTrigger", |xml| match trigger_m {
                Some(trigger_m) => {
                    xml.text("actionTriggerType", "multipleDistance");
                    xml.number("actionTriggerParam", trigger_m);
                }
                None => xml.text("actionTriggerType", "reachPoint"),
            });
            if tilts > 0 {
                write_action(xml, 0, "gimbalRotate", |xml| self.write_tilt(xml));
            }
            for (id, &action) in (tilts..).zip(actions) {
                self.write_step(xml, id, action);
            }
        });
        self.next_id += 1;
    }

    fn write_step(&self, xml: &mut Xml, id: usize, action: DjiAction) {
        match action {
            DjiAction::Hover { time_s } => write_action(xml, id, "hover", |xml| {
                xml.number("hoverTime", time_s.max(0.001));
            }),
            DjiAction::Face {
                heading_deg,
                is_clockwise,
            } => write_action(xml, id, "rotateYaw", |xml| {
                xml.number("aircraftHeading", heading_deg);
                let way = if is_clockwise {
                    "clockwise"
                } else {
                    "counterClockwise"
                };
                xml.text("aircraftPathMode", way);
            }),
            DjiAction::Photo => write_action(xml, id, "takePhoto", |xml| {
                xml.text("payloadPositionIndex", 0);
                if let DjiApp::Pilot2 { lenses, .. } = self.route.aircraft.app {
                    xml.text("useGlobalPayloadLensIndex", 1);
                    if !lenses.is_empty() {
                        xml.text("payloadLensIndex", lenses);
                    }
                }
            }),
        }
    }

    fn write_tilt(&self, xml: &mut Xml) {
        let is_for_pilot2 = self.route.is_for_pilot2();
        let yaw_base = if is_for_pilot2 { "north" } else { "aircraft" };
        xml.text("gimbalHeadingYawBase", yaw_base);
        xml.text("gimbalRotateMode", "absoluteAngle");
        xml.text("gimbalPitchRotateEnable", 1);
        xml.number("gimbalPitchRotateAngle", self.route.pitch_deg);
        for unused in [
            "gimbalRollRotateEnable",
            "gimbalRollRotateAngle",
            "gimbalYawRotateEnable",
            "gimbalYawRotateAngle",
            "gimbalRotateTimeEnable",
            "gimbalRotateTime",
            "payloadPositionIndex",
        ] {
            xml.text(unused, 0);
        }
    }
}

fn write_action(xml: &mut Xml, id: usize, function: &str, parameters: impl FnOnce(&mut Xml)) {
    xml.group("action", |xml| {
        xml.text("actionId", id);
        xml.text("actionActuatorFunc", function);
        xml.group("actionActuatorFuncParam", parameters);
    });
}
