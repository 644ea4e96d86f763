//! ArduCopter 4.6.

use super::mavlink::{self, Command, Dialect, Item};
use super::{Behaviour, Firmware, ItemSink, Mission, TriggerChecks, Yaw};
use crate::payload::Pump;

pub struct Ardupilot;

impl Firmware for Ardupilot {
    fn encode(&self, mission: &Mission, sink: &mut ItemSink) {
        mavlink::encode::<Self>(mission, sink);
    }

    fn behaviour(&self) -> Behaviour {
        Behaviour {
            trigger_checks: TriggerChecks {
                rate_hz: 50.0,
                is_regular: true,
                mean_overshoot: 0.5,
                drift_m_per_m: 0.004,
                earth_radius_m: 6_378_100.0,
            },
            yaw: Yaw::OnTheWay,
            stops_at_waypoints: false,
            holds_fence: true,
            speed_shortfall_mps: 0.0,
            least_steady_mps: 1.5,
            return_height_m: 15.0,
            return_parameter: "RTL_ALT",
        }
    }
}

impl Dialect for Ardupilot {
    const HAS_HOME_ITEM: bool = true;
    const SETS_OUTPUT_ON_GROUND: bool = true;
    const NEEDS_SPEED_ITEMS: bool = false;
    const NEEDS_YAW_ITEMS: bool = true;
    /// Leaving Auto resets the gimbal, and entering it resets the speed.
    const FORGETS_IN_PAUSE: bool = true;

    /// ArduPilot stores whole seconds, no radius and no yaw, and Mission Planner reads no null from a `.plan`.
    fn navigation_params(hold_s: f32, _radius_m: f32, _yaw_deg: Option<f32>) -> [f32; 4] {
        [hold_s.round(), 0.0, 0.0, 0.0]
    }

    fn output_item(pump: Pump, share: f64) -> Item {
        let [off_us, full_us] = [pump.off_us, pump.full_us].map(f64::from);
        let pulse_us = (off_us + (full_us - off_us) * share).round();
        Item::action(
            Command::SetServo,
            [pump.servo.into(), pulse_us as f32, 0.0, 0.0],
        )
    }
}
