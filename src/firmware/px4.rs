//! PX4 1.17.

use super::mavlink::{self, Command, Dialect, Item};
use super::{Behaviour, Firmware, ItemSink, Mission, TriggerChecks, Yaw};
use crate::geometry::{Frame, LatLon, dot};
use crate::payload::Pump;
use crate::sortie::Waypoint;

/// PX4 acts on a waypoint as it enters the acceptance circle, less this much of its own delay.
const DELAY_M: f64 = 0.2;

pub struct Px4;

impl Firmware for Px4 {
    fn encode(&self, mission: &Mission, sink: &mut ItemSink) {
        mavlink::encode::<Self>(mission, sink);
    }

    fn behaviour(&self) -> Behaviour {
        Behaviour {
            trigger_checks: TriggerChecks {
                rate_hz: 20.0,
                is_regular: false,
                mean_overshoot: 0.55,
                drift_m_per_m: 0.006,
                earth_radius_m: 6_371_000.0,
            },
            // `MPC_YAWRAUTO_ACC`.
            yaw: Yaw::BeforeGoingOn { accel_dps2: 20.0 },
            stops_at_waypoints: false,
            holds_fence: true,
            // `PositionSmoothing` slows its setpoint while the UAV lags, and never hurries it. Measured on the simulator.
            speed_shortfall_mps: 0.06,
            least_steady_mps: 2.7,
            return_height_m: 30.0,
            return_parameter: "RTL_RETURN_ALT",
        }
    }
}

impl Dialect for Px4 {
    const HAS_HOME_ITEM: bool = false;
    /// PX4 refuses a mission that sets an actuator before its take-off.
    const SETS_OUTPUT_ON_GROUND: bool = false;
    /// Left to itself PX4 would fly a slope at its limit and lose its height.
    const NEEDS_SPEED_ITEMS: bool = true;
    const NEEDS_YAW_ITEMS: bool = false;
    const FORGETS_IN_PAUSE: bool = false;

    fn navigation_params(hold_s: f32, radius_m: f32, yaw_deg: Option<f32>) -> [f32; 4] {
        // A yaw of 0 would mean "face north".
        [hold_s, radius_m, 0.0, yaw_deg.unwrap_or(f32::NAN)]
    }

    fn output_item(pump: Pump, share: f64) -> Item {
        // From -1, which is off, to 1. NaN leaves an actuator alone.
        let value = |actuator: u8| match actuator == pump.actuator {
            true => (2.0 * share - 1.0) as f32,
            false => f32::NAN,
        };
        Item::action(Command::SetActuator, [1, 2, 3, 4].map(value))
    }

    /// PX4 switches a radius early, so on a straight line the waypoint moves that far on.
    fn switching_place([before, at, after]: &[Waypoint; 3], radius_m: f64) -> Waypoint {
        let frame = Frame::new(at.position());
        let inward = frame.leg(before.position(), at.position());
        let outward = frame.leg(at.position(), after.position());
        let is_straight = inward.length_m().min(outward.length_m()) > 0.0
            && dot(inward.axes().along, outward.axes().along) > 0.9999;
        if at.mid_leg
            || !is_straight
            || before.survey && at.hold_s > 0.0 && inward.length_m() < radius_m
        {
            return *at;
        }
        let ahead_m = (radius_m - DELAY_M).clamp(0.0, outward.length_m());
        let LatLon { lat, lon } = frame.to_wgs84(outward.at(ahead_m));
        let alt_m = at.alt_m + (after.alt_m - at.alt_m) * ahead_m / outward.length_m();
        Waypoint {
            lat,
            lon,
            alt_m: (alt_m * 1000.0).round() / 1000.0,
            ..*at
        }
    }
}
