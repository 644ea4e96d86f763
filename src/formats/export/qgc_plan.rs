//! QGroundControl's `.plan`: one sortie and the fence. Home is not among its items.

use std::fmt::{self, Display};

use super::joined;
use crate::firmware::fence::FencePolygon;
use crate::firmware::{Item, ItemFrame};
use crate::{Autopilot, LatLon, UavPlan, VehicleKind};

/// QGroundControl's `AltMode`: relative, and terrain frame.
const ALTITUDES_ABOVE_HOME: u8 = 1;
const ALTITUDES_ABOVE_TERRAIN: u8 = 4;

pub fn write(uav: &UavPlan, pad: LatLon, items: &[Item], fence: &[FencePolygon]) -> String {
    let firmware = match uav.autopilot {
        Autopilot::Px4 => 12,
        Autopilot::Ardupilot => 3,
        Autopilot::Dji => 0,
    };
    // MAVLink's `MAV_TYPE`.
    let vehicle_type = match uav.kind {
        VehicleKind::Multirotor => 2,
        VehicleKind::FixedWing => 1,
        VehicleKind::Vtol => 20,
        VehicleKind::Ground => 10,
    };
    let (LatLon { lat, lon }, speed_mps) = (pad, uav.speed_mps);
    let altitude_mode = match items.iter().any(|it| it.frame == ItemFrame::AboveTerrain) {
        true => ALTITUDES_ABOVE_TERRAIN,
        false => ALTITUDES_ABOVE_HOME,
    };
    let items = joined(items.iter().zip(1..).map(simple_item), ",");
    let polygons = joined(fence.iter().map(polygon), ",");
    format!(
        r#"{{
  "fileType": "Plan",
  "version": 1,
  "groundStation": "field_coverage",
  "mission": {{
    "version": 2,
    "firmwareType": {firmware},
    "vehicleType": {vehicle_type},
    "cruiseSpeed": {speed_mps},
    "hoverSpeed": {speed_mps},
    "globalPlanAltitudeMode": {altitude_mode},
    "plannedHomePosition": [{lat}, {lon}, 0],
    "items": [{items}
    ]
  }},
  "geoFence": {{"version": 2, "circles": [], "polygons": [{polygons}]}},
  "rallyPoints": {{"version": 2, "points": []}}
}}
"#
    )
}

fn simple_item((item, number): (&Item, usize)) -> impl Display {
    fmt::from_fn(move |out| {
        let command = item.command as u16;
        let frame = item.frame as u8;
        let params = joined(item.params.into_iter().map(number_or_null), ", ");
        let (LatLon { lat, lon }, alt_m) = (item.position, item.alt_m);
        // With no label, QGroundControl takes any height that is not above home for one above the sea.
        let label = match item.frame {
            ItemFrame::AboveTerrain => format!(
                r#", "AltitudeMode": {ALTITUDES_ABOVE_TERRAIN}, "Altitude": {alt_m}, "AMSLAltAboveTerrain": null"#
            ),
            _ => String::new(),
        };
        write!(
            out,
            r#"
      {{"type": "SimpleItem", "doJumpId": {number}, "command": {command}, "frame": {frame}, "autoContinue": true, "params": [{params}, {lat}, {lon}, {alt_m}]{label}}}"#
        )
    })
}

fn number_or_null(value: f32) -> impl Display {
    fmt::from_fn(move |out| {
        if value.is_nan() {
            out.write_str("null")
        } else {
            value.fmt(out)
        }
    })
}

fn polygon(polygon: &FencePolygon) -> String {
    let vertex = |at: &LatLon| format!("[{}, {}]", at.lat, at.lon);
    format!(
        r#"
    {{"version": 1, "inclusion": {}, "polygon": [{}]}}"#,
        polygon.is_inclusion,
        joined(polygon.vertices.iter().map(vertex), ", ")
    )
}
