//! The one table of keys: what each is called, its unit, what it accepts and what it means.

use serde::Serialize;

use self::Rule::{Choice, File, Flag, Limit, Number, Text, Whole};
use crate::vehicle::DjiModel;

/// A key of the settings.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Key {
    /// Dotted. One under `uavs` stands for that key of each UAV.
    pub name: &'static str,
    pub label: &'static str,
    /// Empty for none.
    pub unit: &'static str,
    pub rule: Rule,
    pub help: &'static str,
}

/// What a key accepts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", content = "of", rename_all = "snake_case")]
pub enum Rule {
    Number(f64, f64),
    Whole(u32, u32),
    /// 0, which means no limit, or a whole number from this one up.
    Limit(u32),
    Choice(&'static [&'static str]),
    Flag,
    Text,
    /// The name of an input file.
    File,
}

pub const fn key(
    name: &'static str,
    label: &'static str,
    unit: &'static str,
    rule: Rule,
    help: &'static str,
) -> Key {
    Key {
        name,
        label,
        unit,
        rule,
        help,
    }
}

const RATE: Rule = Number(0.1, 100.0);
const DISTANCE: Rule = Number(0.0, 1000.0);
const HEIGHT: Rule = Number(1.0, 10_000.0);
const BEARING: Rule = Number(-360.0, 360.0);
const LATITUDE: Rule = Number(-90.0, 90.0);
const LONGITUDE: Rule = Number(-180.0, 180.0);

/// The keys that describe a job.
#[rustfmt::skip]
pub const JOB_KEYS: &[Key] = &[
    key("altitude_m", "Height", "m", HEIGHT, "Above home, or above the ground with an elevation model. Unset, it is 60 m, or 100 m for a wing, or 3 m to spray."),
    key("gsd_cm", "Resolution", "cm", Number(0.01, 1000.0), "The ground that one pixel shows. Give it instead of the height."),
    key("sweep_angle_deg", "Lane bearing", "°", BEARING, "Clockwise from north, to follow crop rows. Unset, the planner chooses."),
    key("margin_m", "Margin", "m", Number(0.0, 500.0), "Surveys this far past the boundary, over the neighbours' land, for clean edges."),
    key("cross_hatch", "Cross-hatch", "", Flag, "Adds a second pass at right angles."),
    key("planner", "Planner", "", Choice(&["min_time", "trapezoid", "wavefront"]), "min_time searches for the quickest plan. The other two are classic patterns."),
    key("effort", "Effort", "", Number(0.1, 100.0), "More searches longer for a quicker plan."),

    key("overlap.side", "Side overlap", "share", Number(0.0, 0.99), "Between neighbouring lanes."),
    key("overlap.front", "Front overlap", "share", Number(0.0, 0.99), "Between photos on a lane."),

    key("camera.hfov_deg", "Angle of view across", "°", Number(1.0, 170.0), "Unset, it follows from the lens and the sensor, or is 71.5°."),
    key("camera.vfov_deg", "Angle of view along", "°", Number(1.0, 170.0), "Unset, it follows from the image's shape."),
    key("camera.focal_length_mm", "Focal length", "mm", Number(0.5, 2000.0), "The true one, not the 35 mm equivalent. It needs the sensor's width."),
    key("camera.sensor_width_mm", "Sensor width", "mm", Number(0.5, 2000.0), "Across the lane."),
    key("camera.image_width_px", "Image width", "px", Whole(16, 100_000), "Across the lane."),
    key("camera.image_height_px", "Image height", "px", Whole(16, 100_000), "Along the lane."),
    key("camera.min_interval_s", "Photo interval", "s", Number(0.0, 60.0), "The least time between photos. It limits the speed."),
    key("camera.exposure_s", "Exposure", "s", Number(0.0, 1.0), "The shutter time."),
    key("camera.max_blur_px", "Motion blur", "px", Number(0.01, 1000.0), "The most motion during an exposure. It limits the speed."),
    key("camera.gimbal_pitch_deg", "Gimbal pitch", "°", Number(-90.0, -45.0), "-90 is straight down. Unset, the gimbal is left alone."),

    key("spray.swath_m", "Swath", "m", Number(1.0, 100.0), "The width of a strip."),
    key("spray.rate_l_ha", "Rate", "L/ha", Number(0.1, 10_000.0), "A prescription replaces it."),
    key("spray.tank_l", "Tank", "L", Number(0.1, 10_000.0), "What one sortie can carry."),
    key("spray.max_flow_l_min", "Pump flow", "L/min", Number(0.1, 10_000.0), "The pump's top flow. It limits the speed."),
    key("spray.buffer_m", "Dry edge", "m", DISTANCE, "Stays dry inside the field's edge, and round holes and zones. Unset, it is 2 m."),
    key("spray.downwind_buffer_m", "Drift buffer", "m", DISTANCE, "Stays dry upwind of sensitive ground, or all round it with no wind. Unset, it is 30 m."),
    key("spray.pad_radius_m", "Dry round a home", "m", DISTANCE, "Nothing is sprayed, and no UAV is below the transit height, this near to a home. Unset, it is 10 m."),
    key("spray.turns", "Turns", "", Choice(&["inside", "outside"]), "Whether the sprayer turns inside the field or past its edge. Unset, inside."),
    key("spray.transit_m", "Transit height", "m", HEIGHT, "For the ways out, home and between plots. Unset, it is 10 m."),
    key("spray.max_wind_mps", "Wind limit", "m/s", Number(0.0, 100.0), "A stronger wind is refused. Unset, it is 4.5 m/s."),
    key("spray.edge_pass", "Edge pass", "", Flag, "Allows a pass along the edge. Unset, it is allowed."),
    key("spray.flow_follows_speed", "Flow follows speed", "", Flag, "The pump's own controller does that, so no run-in is flown."),
    key("spray.rangefinder", "Rangefinder", "", Flag, "ArduPilot holds the height above the crop."),
    // PX4's missions scale the fifth and the sixth wrongly.
    key("spray.actuator", "PX4 actuator", "", Whole(1, 4), "The actuator set that drives the pump. Unset, it is 1."),
    key("spray.servo", "ArduPilot servo", "", Whole(1, 32), "The output that drives the pump. Unset, it is 9."),
    key("spray.servo_off_us", "Pulse when off", "µs", Whole(500, 2500), "Unset, it is 1000 µs."),
    key("spray.servo_full_us", "Pulse at top flow", "µs", Whole(500, 2500), "Unset, it is 2000 µs."),
    key("spray.spot_margin_m", "Spot margin", "m", Number(0.0, 50.0), "How far a strip reaches past a spot, for the position's error. Unset, it is 0.5 m."),
    key("spray.hover_l", "Dose from a hover", "L", Number(0.001, 100.0), "Each spot gets this much from a hover over its centre, as for trees."),

    key("spread.swath_m", "Spreading width", "m", Number(1.0, 100.0), "The width of a strip."),
    key("spread.rate_kg_ha", "Spreading rate", "kg/ha", Number(0.1, 5000.0), "A prescription replaces it."),
    key("spread.hopper_kg", "Hopper", "kg", Number(0.1, 10_000.0), "What one sortie can carry."),
    key("spread.max_flow_kg_min", "Spreader's flow", "kg/min", Number(0.1, 10_000.0), "Its top flow. It limits the speed."),

    key("row_file", "File of rows", "", File, "The crop's rows as lines, or one AB line for each block."),
    key("rows.spacing_m", "Row spacing", "m", Number(0.3, 100.0), "Repeats each block's AB line at this distance."),
    key("rows.lanes", "Lanes", "", Choice(&["on", "between"]), "Whether a sprayer flies on the rows or between them."),

    key("implement.width_m", "Working width", "m", Number(0.1, 100.0), "Of a ground machine's tool, and so the distance between lanes."),
    key("implement.headland_passes", "Headland passes", "", Whole(1, 100), "Unset, as many as the turns need."),
    key("implement.headlands", "Headlands", "", Choice(&["first", "last"]), "Whether they are worked before the lanes or after. Unset, last, but first by a harvester."),
    key("implement.lane_through.lat", "AB line's latitude", "°", LATITUDE, "A point that one lane passes through, on the lane bearing."),
    key("implement.lane_through.lon", "AB line's longitude", "°", LONGITUDE, "Goes with the latitude."),
    key("implement.capacity_ha", "Tank or bin", "ha", Number(0.001, 1e5), "The ground that one tank or bin lasts for. Unset, there is no limit."),
    key("implement.harvests", "Harvester", "", Flag, "The machine keeps off the standing crop, or cuts its way."),
    key("implement.guidance", "Guidance files", "", Choice(&["nav2", "isoxml", "agopengps"]), "Also writes the files of this system."),
    key("implement.servo", "Tool's servo", "", Whole(1, 32), "The output that switches the tool. Unset, it is 9."),
    key("implement.servo_off_us", "Pulse when raised", "µs", Whole(500, 2500), "Unset, it is 1000 µs."),
    key("implement.servo_on_us", "Pulse at work", "µs", Whole(500, 2500), "Unset, it is 2000 µs."),

    key("vehicle.kind", "Kind of vehicle", "", Choice(&["multirotor", "vtol", "fixed_wing", "ground"]), "It changes the defaults of the autopilot, the speed and the endurance. Wings and multirotors can share a survey."),
    key("vehicle.min_turn_radius_m", "Turn radius", "m", DISTANCE, "The tightest turn that is planned for a wing or a ground machine; 0 for a skid steer."),
    key("vehicle.width_m", "Body width", "m", Number(0.1, 100.0), "Of a ground machine."),
    key("vehicle.edge_clearance_m", "Edge clearance", "m", Number(0.0, 100.0), "What a ground machine's body keeps from every edge. Unset, it is 0.5 m."),
    key("vehicle.reverses", "Reverses", "", Flag, "A ground machine may back in its turns."),
    key("vehicle.run_in_m", "Run-in", "m", Number(0.0, 5000.0), "A wing's straight flight before each lane. Unset, it is 8 s of flight."),
    key("vehicle.runway_deg", "Runway bearing", "°", BEARING, "On which a wing takes off and lands, clockwise from north."),
    key("vehicle.autopilot", "Autopilot", "", Choice(&["px4", "ardupilot", "dji"]), "The firmware that missions are made for."),
    key("vehicle.dji_model", "DJI model", "", Choice(&DjiModel::NAMES), "Brings that aircraft's limits and its camera."),
    key("vehicle.speed_mps", "Speed", "m/s", RATE, "Over the ground, unless the payload allows less."),
    key("vehicle.endurance_s", "Endurance", "s", Number(0.0, 1e6), "Flight time on a full battery; 0 for no limit."),
    key("vehicle.endurance_full_s", "Endurance when full", "s", Number(1.0, 1e6), "With a full tank. The endurance above is then that with an empty one."),
    key("vehicle.reserve", "Reserve", "share", Number(0.0, 0.9), "The charge to land with."),
    key("vehicle.swap_s", "Battery swap", "s", Number(0.0, 1e6), "Time on the ground between two sorties."),
    key("vehicle.max_mission_items", "Mission items", "", Limit(12), "The most that the autopilot holds; 0 for no limit."),
    key("vehicle.motion", "Motion", "", Choice(&["autopilot", "stop", "paper"]), "How flights are timed: as the autopilot flies, with a stop at each corner, or at a fixed turn rate."),
    key("vehicle.turn_rate_dps", "Turn rate", "°/s", Number(1.0, 100_000.0), "For the motion paper alone, which it implies."),
    key("vehicle.accel_mps2", "Acceleration", "m/s²", RATE, "MPC_ACC_HOR or WPNAV_ACCEL. Unset, the stock value."),
    key("vehicle.jerk_mps3", "Jerk", "m/s³", RATE, "MPC_JERK_AUTO or WPNAV_JERK. Unset, the stock value."),
    // PX4 can miss a smaller circle, and then drifts on for good.
    key("vehicle.acceptance_radius_m", "Acceptance radius", "m", Number(1.0, 50.0), "How near to a waypoint counts as there, and so how far corners are cut."),
    key("vehicle.corner_gain", "Corner gain", "", Number(0.1, 1.0), "PX4's MPC_XY_TRAJ_P. Unset, the stock value."),
    key("vehicle.max_speed_mps", "Top speed", "m/s", RATE, "The autopilot flies no faster."),
    key("vehicle.max_airspeed_mps", "Top airspeed", "m/s", RATE, "The most that it makes through the air."),
    key("vehicle.climb_rate_mps", "Climb rate", "m/s", RATE, "MPC_Z_V_AUTO_UP or WPNAV_SPEED_UP. Unset, the stock value."),
    key("vehicle.descent_rate_mps", "Descent rate", "m/s", RATE, "MPC_Z_V_AUTO_DN or WPNAV_SPEED_DN. Unset, the stock value."),
    key("vehicle.land_rate_mps", "Landing rate", "m/s", RATE, "For the last metres. Unset, the stock value."),
    key("vehicle.land_height_m", "Landing height", "m", DISTANCE, "Where a descent slows to the landing rate."),

    key("airspace.ceiling_m", "Ceiling", "m", HEIGHT, "No leg is higher above home, or above the ground with an elevation model."),
    key("airspace.holes", "Holes", "", Choice(&["avoid", "overfly"]), "Whether a UAV may cross a hole. Holes are never worked."),
    key("airspace.clearance_m", "Zone clearance", "m", DISTANCE, "What the real track keeps from holes and no-fly zones."),
    key("airspace.obstacle_clearance_m", "Obstacle clearance", "m", DISTANCE, "What it keeps from obstacles, sideways or above."),
    key("airspace.separation_m", "Separation", "m", DISTANCE, "Planned between airborne UAVs; 0 for none. It is no collision avoidance."),
    key("airspace.vertical_separation_m", "Vertical separation", "m", Number(0.5, 1000.0), "The difference in height that separates UAVs too."),
    key("airspace.timing_margin_s", "Timing margin", "s", Number(0.0, 3600.0), "The separation holds with any UAV this far off its time."),

    key("wind.speed_mps", "Wind speed", "m/s", Number(0.0, 100.0), "At the flight's height."),
    key("wind.from_deg", "Wind from", "°", BEARING, "Where it blows from, clockwise from north."),

    key("terrain.tolerance_m", "Height tolerance", "m", Number(0.5, 1000.0), "How much higher the work may be over hills. Unset, it is 4 m, or a third of the height if that is less."),
    key("dem_file", "Elevation model", "", File, "The ground to follow."),
    key("dem_crs", "Model's coordinate system", "", Text, "An EPSG code or a PROJ string, whatever the file says."),
    key("dem_unit", "Model's unit", "", Text, "m, ft or us-ft, whatever the file says."),
    key("prescription_file", "Prescription", "", File, "A map of rates to spray."),
    key("prescription_column", "Prescription's column", "", Text, "Its column, band, product or task."),
    key("prescription_unit", "Prescription's unit", "", Text, "l/ha, gal/ac or isoxml; for a spreader kg/ha or lb/ac."),
    key("prescription_rates", "Rates by zone", "", Text, "For a map of zone numbers, such as 1=0, 2=15, 3=25."),
    key("prescription_default_rate", "Rate off the map", "", Number(0.0, 5000.0), "In L/ha or kg/ha, for ground that the map leaves out. Unset, that stays dry."),
    key("prescription_percent", "Share of the map's rates", "%", Number(1.0, 1000.0), "Scales all of them."),
    key("spot_file", "File of spots", "", File, "Patches to treat: polygons, points with a radius, or a mask."),
    key("no_fly_file", "File of no-fly zones", "", File, "Zones that no leg enters."),

    key("site_file", "File of launch sites", "", File, "Points, tracks and areas where the crew may stop."),
    key("crew.stops_at_edges", "Stop along the edges", "", Flag, "The crew may stop anywhere along the fields' edges."),
    key("crew.drive_mps", "Driving speed", "m/s", RATE, "Along the tracks, or else over the straight line between two stops."),
    key("crew.stops_at_points_only", "Stop at points only", "", Flag, "Tracks and edges are only driven along."),
    key("crew.day_s", "Working day", "s", Number(60.0, 82_800.0), "From the first take-off to the last landing. What is left moves to the next day."),
    key("crew.setup_s", "Set-up", "s", Number(0.0, 1e6), "To pack up at one stop and set up at the next."),
    key("crew.range_m", "Range of sight", "m", Number(20.0, 1e5), "How far from its pad a UAV may be. Unset, there is no limit."),
    key("crew.batteries", "Batteries", "", Whole(1, 1000), "How many the fleet shares. Unset, they never run out."),
    key("crew.chargers", "Chargers", "", Whole(1, 1000), "How many batteries charge at once."),
    key("crew.charge_s", "Charging time", "s", Number(1.0, 1e6), "From empty to full."),

    key("record.start", "First take-off", "", Text, "On the local clock, such as 07:30 or 2026-05-12 07:30."),
    key("record.product", "Product", "", Text, "What is applied, for the record."),
    key("record.operator", "Operator", "", Text, "Who does the work, for the record."),
    key("record.client", "Client", "", Text, "Who it is done for, for the record."),

    key("mission.silence_s", "Silence", "s", Number(1.0, 3600.0), "A UAV that is not heard for this long is marked as silent."),
    key("mission.photo_feedback", "Photo feedback", "", Flag, "Ground is done only where the vehicle reports photos."),

    key("origin.lat", "Origin's latitude", "°", LATITUDE, "Of the local frame. Unset, it is chosen near the field."),
    key("origin.lon", "Origin's longitude", "°", LONGITUDE, "Goes with the latitude."),

    key("uavs.home.lat", "Home's latitude", "°", LATITUDE, "Where it takes off and lands. Unset, the planner chooses."),
    key("uavs.home.lon", "Home's longitude", "°", LONGITUDE, "Goes with the latitude."),
];

/// The keys that say where a program finds its input and keeps its output, and how it runs.
#[rustfmt::skip]
const PROGRAM_KEYS: &[Key] = &[
    key("field_file", "Field file", "", File, "The field to plan."),
    key("field_feature", "Fields", "", Text, "Which fields of the file, by index or name."),
    key("field_crs", "Coordinate system", "", Text, "An EPSG code or a PROJ string, whatever the file says."),
    key("field_axes", "Order of coordinates", "", Text, "lat-lon or lon-lat, whatever the file says."),
    key("field_encoding", "Code page", "", Text, "For a file that is not Unicode."),
    key("geofence_file", "Geofence file", "", File, "The polygon that no leg leaves."),
    key("obstacle_file", "Obstacle file", "", File, "Points, lines and polygons with a height and a radius."),
    key("sensitive_file", "File of sensitive ground", "", File, "Ground that no drift may reach."),
    key("mission.auto_replan", "Replan unasked", "", Flag, "Replans when the fleet changes."),
    key("mission.replan_on_silence", "Replan on silence", "", Flag, "Takes a silent UAV for lost. It may still be flying."),
    key("uavs.fix_topic", "Position topic", "", Text, "This UAV's sensor_msgs/NavSatFix."),
    key("uavs.battery_topic", "Battery topic", "", Text, "This UAV's sensor_msgs/BatteryState."),
    key("frame_id", "Frame", "", Text, "The name of the local frame."),
    key("output_dir", "Output folder", "", Text, "Where each plan's files are written."),
    key("state_file", "State file", "", Text, "Where the mission is kept for a restart."),
    key("use_sim_time", "Simulated time", "", Flag, "Takes the time from /clock."),
    key("console.port", "Console's port", "", Whole(0, 65_535), "Serves the console on this port; 0 takes a free one."),
    key("console.allow_commands", "Console's commands", "", Flag, "Lets the console replan the mission."),
];

impl Key {
    /// The row for a dotted key. A UAV's own value has the row of the same key under `vehicle`.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::among(JOB_KEYS, name).or_else(|| Self::among(PROGRAM_KEYS, name))
    }

    /// [`Self::named`], within one table.
    pub fn among(table: &'static [Self], name: &str) -> Option<&'static Self> {
        let find = |name: &str| table.iter().find(|key| key.name == name);
        match name.strip_prefix("uavs.") {
            None => find(name),
            Some(rest) => {
                let (_id, own) = rest.split_once('.')?;
                find(&format!("uavs.{own}")).or_else(|| find(&format!("vehicle.{own}")))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Settings;

    #[test]
    fn every_key_has_a_row_and_every_row_a_key() {
        let pairs = Settings::default().with_fleet(1).unwrap().pairs();
        let row = |name: &str| Key::named(name).unwrap_or_else(|| panic!("{name} has no row"));
        let used = BTreeSet::from_iter(pairs.iter().map(|(name, _)| row(name).name));
        let rows = JOB_KEYS.iter().chain(PROGRAM_KEYS);
        assert_eq!(used, rows.map(|key| key.name).collect());
    }
}
