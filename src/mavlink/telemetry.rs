//! One vehicle's heartbeat, position and battery, as reports that never repeat old news.

use std::time::{Duration, Instant};

use mavlink::MessageData;

use super::dialect::{
    GLOBAL_POSITION_INT_DATA, GPS_RAW_INT_DATA, GpsFixType, HEARTBEAT_DATA, MavBool, MavMessage,
    MavState, SYS_STATUS_DATA,
};
use super::mode::{activity, is_armed};
use crate::LatLon;
use crate::station::{Activity, Observation, VehicleState};

/// After this long, what a message said no longer counts.
const STALE_AFTER: Duration = Duration::from_secs(5);
/// How long a stream may be missing before it is asked for, and between two such requests.
const STREAM_PATIENCE: Duration = Duration::from_secs(2);
const POSITION_PERIOD: Duration = Duration::from_millis(250);
/// The name of the `NAMED_VALUE_FLOAT` that goes on the map of readings.
const READING: &str = "READING";
const STATUS_PERIOD: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Telemetry {
    heartbeat: Latest<HEARTBEAT_DATA>,
    mode_changes: u32,
    height_mm: Latest<i32>,
    last_position: Option<LatLon>,
    /// Once it has told of a captured image, a mere trigger counts for nothing.
    tells_of_captures: bool,
    /// The latest, until it has been reported. Its number stands for any that it replaced.
    photo: Option<(u32, LatLon)>,
    /// The latest, until it has been reported.
    reading: Option<f64>,
    battery_percent: Latest<i8>,
    has_fix: Latest<bool>,
    streams_requested: Latest<()>,
}

#[derive(Default)]
struct Latest<T>(Option<(Instant, T)>);

impl<T> Latest<T> {
    fn set(&mut self, now: Instant, value: T) {
        self.0 = Some((now, value));
    }

    fn within(&self, age: Duration, now: Instant) -> Option<&T> {
        let (at, value) = self.0.as_ref()?;
        (now - *at < age).then_some(value)
    }
}

impl Telemetry {
    /// A report for each position, and for each heartbeat while no positions come.
    pub fn hear(&mut self, now: Instant, message: &MavMessage) -> Option<Observation> {
        match message {
            MavMessage::HEARTBEAT(heartbeat) => {
                let mode =
                    |heartbeat: &HEARTBEAT_DATA| (heartbeat.custom_mode, is_armed(heartbeat));
                if (self.heartbeat.0.as_ref())
                    .is_some_and(|(_, last)| mode(last) != mode(heartbeat))
                {
                    self.mode_changes = self.mode_changes.wrapping_add(1);
                }
                self.heartbeat.set(now, heartbeat.clone());
                if self.height_mm.within(STREAM_PATIENCE, now).is_none() {
                    return self.report(now, None);
                }
            }
            MavMessage::GLOBAL_POSITION_INT(position) => {
                self.height_mm.set(now, position.relative_alt);
                self.last_position = position_of(position);
                // Without a fix ArduPilot goes on sending its dead reckoning.
                let is_fixed = self.has_fix.within(STALE_AFTER, now) != Some(&false);
                return self.report(now, is_fixed.then_some(position));
            }
            MavMessage::CAMERA_IMAGE_CAPTURED(image) => {
                self.tells_of_captures = true;
                let at = LatLon::new(f64::from(image.lat) / 1e7, f64::from(image.lon) / 1e7);
                if let (MavBool::MAV_BOOL_TRUE, Ok(index)) =
                    (image.capture_result, u32::try_from(image.image_index))
                {
                    self.photo = Some((index + 1, at));
                }
            }
            MavMessage::CAMERA_TRIGGER(trigger) if !self.tells_of_captures => {
                self.photo = (self.last_position).map(|at| (trigger.seq.saturating_add(1), at));
            }
            MavMessage::NAMED_VALUE_FLOAT(named)
                if named.name.to_str().is_ok_and(|it| it == READING) =>
            {
                self.reading = Some(named.value.into());
            }
            MavMessage::SYS_STATUS(status) => {
                self.battery_percent.set(now, status.battery_remaining)
            }
            MavMessage::GPS_RAW_INT(gps) => {
                let has_fix = gps.fix_type as u8 >= GpsFixType::GPS_FIX_TYPE_3D_FIX as u8;
                self.has_fix.set(now, has_fix);
            }
            _ => {}
        }
        None
    }

    pub fn is_alive(&self, now: Instant) -> bool {
        self.heartbeat.within(STALE_AFTER, now).is_some()
    }

    /// None if it is silent.
    pub fn state(&self, now: Instant) -> Option<VehicleState> {
        let height_mm = self.height_mm.within(STALE_AFTER, now);
        Some(VehicleState {
            activity: activity(self.heartbeat.within(STALE_AFTER, now)?),
            mode_changes: self.mode_changes,
            position: self.last_position,
            altitude_m: height_mm.map(|&height_mm| f64::from(height_mm) / 1e3),
        })
    }

    /// The ids and periods of the messages to ask for now. ArduPilot often sends none unasked.
    pub fn streams_to_request(&mut self, now: Instant) -> Vec<(u32, Duration)> {
        if !self.is_alive(now) {
            self.streams_requested = Latest(None);
            return Vec::new();
        }
        // Streams that come by themselves get time to show, so that their rates are left alone.
        let (asked_at, ()) = *self.streams_requested.0.get_or_insert((now, ()));
        if now - asked_at < STREAM_PATIENCE {
            return Vec::new();
        }
        self.streams_requested.set(now, ());
        let streams = [
            (
                self.height_mm.within(STALE_AFTER, now).is_none(),
                GLOBAL_POSITION_INT_DATA::ID,
                POSITION_PERIOD,
            ),
            (
                self.battery_percent.within(STALE_AFTER, now).is_none(),
                SYS_STATUS_DATA::ID,
                STATUS_PERIOD,
            ),
            (
                self.has_fix.within(STALE_AFTER, now).is_none(),
                GPS_RAW_INT_DATA::ID,
                STATUS_PERIOD,
            ),
        ];
        let missing = streams.into_iter().filter(|(is_missing, ..)| *is_missing);
        missing.map(|(_, id, period)| (id, period)).collect()
    }

    fn report(
        &mut self,
        now: Instant,
        position: Option<&GLOBAL_POSITION_INT_DATA>,
    ) -> Option<Observation> {
        let heartbeat = self.heartbeat.within(STALE_AFTER, now)?;
        let percent = self.battery_percent.within(STALE_AFTER, now);
        // A barometer drifts by metres, which would make a parked vehicle look airborne.
        let height_mm = |at: &GLOBAL_POSITION_INT_DATA| {
            if is_armed(heartbeat) {
                at.relative_alt
            } else {
                0
            }
        };
        // NaN, since None would leave the supervisor with the last value that it was told.
        let nowhere = LatLon::new(f64::NAN, f64::NAN);
        let percent = percent.filter(|percent| (0..=100).contains(*percent));
        let has_failed = matches!(
            heartbeat.system_status,
            MavState::MAV_STATE_CRITICAL
                | MavState::MAV_STATE_EMERGENCY
                | MavState::MAV_STATE_POWEROFF
                | MavState::MAV_STATE_FLIGHT_TERMINATION
        );
        Some(Observation {
            position: Some(position.and_then(position_of).unwrap_or(nowhere)),
            altitude_m: Some(position.map_or(f64::NAN, |at| f64::from(height_mm(at)) / 1e3)),
            battery: Some(percent.map_or(f64::NAN, |&percent| f64::from(percent) / 100.0)),
            photo: self.photo.take(),
            reading: self.reading.take(),
            is_paused: matches!(activity(heartbeat), Activity::Holding | Activity::Piloted),
            available: Some(activity(heartbeat) != Activity::Returning && !has_failed),
        })
    }
}

/// None for the zeros that ArduPilot sends before its first fix.
pub fn position_of(message: &GLOBAL_POSITION_INT_DATA) -> Option<LatLon> {
    let [lat, lon] = [message.lat, message.lon].map(|e7| f64::from(e7) / 1e7);
    ((message.lat, message.lon) != (0, 0)).then_some(LatLon::new(lat, lon))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_no_longer_sent_is_no_longer_reported() {
        let start = Instant::now();
        let mut telemetry = Telemetry::default();
        let mut hear =
            |second, message| telemetry.hear(start + Duration::from_secs(second), &message);
        let heartbeat = || MavMessage::HEARTBEAT(HEARTBEAT_DATA::default());
        let position = || {
            MavMessage::GLOBAL_POSITION_INT(GLOBAL_POSITION_INT_DATA {
                lat: 520_000_000,
                ..Default::default()
            })
        };
        let status = MavMessage::SYS_STATUS(SYS_STATUS_DATA {
            battery_remaining: 50,
            ..Default::default()
        });
        assert!(hear(0, status).is_none());
        assert_eq!(hear(0, heartbeat()).unwrap().battery, Some(0.5));
        assert_eq!(
            hear(0, position()).unwrap().position,
            Some(LatLon::new(52.0, 0.0))
        );
        assert!(hear(1, heartbeat()).is_none());
        let late = hear(9, heartbeat()).unwrap();
        assert!(late.position.unwrap().lat.is_nan() && late.battery.unwrap().is_nan());
        assert!(hear(20, position()).is_none());
    }
}
