//! The `spray` section, and the sprayer that it makes.

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Axes, Field, LowFlight, heading_rad};
use crate::payload::{Cell, Dosing, Pump, Sprayer, Turns};
use crate::vehicle::Autopilot;

const DEFAULT_ALTITUDE_M: f64 = 3.0;

/// Setting any of these makes the job a spraying job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SprayKeys {
    swath_m: Option<f64>,
    rate_l_ha: Option<f64>,
    tank_l: Option<f64>,
    max_flow_l_min: Option<f64>,
    buffer_m: Option<f64>,
    transit_m: Option<f64>,
    turns: Option<Turns>,
    pad_radius_m: Option<f64>,
    max_wind_mps: Option<f64>,
    downwind_buffer_m: Option<f64>,
    edge_pass: Option<bool>,
    flow_follows_speed: Option<bool>,
    rangefinder: Option<bool>,
    actuator: Option<u8>,
    servo: Option<u8>,
    servo_off_us: Option<u16>,
    servo_full_us: Option<u16>,
}

impl Settings {
    pub(crate) fn is_spraying(&self) -> bool {
        self.spray != SprayKeys::default() || !self.prescription_file.is_empty()
    }

    /// The keys that have no default are checked by [`Self::check_payload`], since parameters are set one at a time.
    pub(super) fn sprayer(&self) -> Option<Sprayer> {
        let keys = self.spray;
        self.is_spraying().then(|| Sprayer {
            altitude_m: self.altitude_m.unwrap_or(DEFAULT_ALTITUDE_M),
            pump: Pump {
                actuator: keys.actuator.unwrap_or(1),
                servo: keys.servo.unwrap_or(9),
                off_us: keys.servo_off_us.unwrap_or(1000),
                full_us: keys.servo_full_us.unwrap_or(2000),
                rangefinder: keys.rangefinder.unwrap_or(false),
            },
            swath_m: keys.swath_m.unwrap_or(1.0),
            rate_l_ha: keys.rate_l_ha.unwrap_or(0.0),
            tank_l: keys.tank_l.unwrap_or(0.0),
            max_flow_l_min: keys.max_flow_l_min.unwrap_or(f64::INFINITY),
            buffer_m: keys.buffer_m.unwrap_or(2.0),
            transit_m: keys.transit_m.unwrap_or(10.0),
            max_wind_mps: keys.max_wind_mps.unwrap_or(4.5),
            low_flight: LowFlight {
                stays_in_field: keys.turns != Some(Turns::Outside),
                pad_radius_m: keys.pad_radius_m.unwrap_or(10.0),
            },
            downwind: (self.wind.speed_mps > 0.0)
                .then(|| Axes::new(heading_rad(self.wind.velocity_mps()))),
            downwind_buffer_m: keys.downwind_buffer_m.unwrap_or(30.0),
            has_edge_pass: keys.edge_pass.unwrap_or(true),
            flow_follows_speed: keys.flow_follows_speed.unwrap_or(false),
        })
    }

    /// These settings as the releases took them whose sprayers all turned outside the field.
    pub(crate) fn with_outside_turns(&self) -> Self {
        let mut settings = self.clone();
        if self.is_spraying() {
            settings.spray.turns.get_or_insert(Turns::Outside);
        }
        settings
    }

    /// Whether a stored plan with this cell and this dosing can have been made for their payload.
    pub(crate) fn could_give(&self, cell: Cell, dosing: Option<Dosing>) -> bool {
        cell.is_sound(self.is_spraying()) && dosing.is_some() == self.is_spraying()
    }

    /// These settings with the rate that sets the speed: a prescription's highest.
    pub(crate) fn for_field(&self, field: &Field) -> Self {
        let mut settings = self.clone();
        if let Some(prescription) = field.prescription.as_ref().filter(|_| self.is_spraying()) {
            settings.spray.rate_l_ha = Some(prescription.top_rate_l_ha());
        }
        settings
    }

    /// Refuses a spraying job that this fleet cannot fly, after [`Self::for_field`].
    pub(crate) fn check_payload<'a>(&self, fleet: impl Iterator<Item = &'a String>) -> Result<()> {
        let Some(sprayer @ Sprayer { pump, .. }) = self.sprayer() else {
            return Ok(());
        };
        let keys = self.spray;
        let needed = [
            ("spray.swath_m", keys.swath_m),
            ("spray.tank_l", keys.tank_l),
            ("spray.max_flow_l_min", keys.max_flow_l_min),
            (
                "spray.rate_l_ha or a prescription",
                keys.rate_l_ha.filter(|&it| it > 0.0),
            ),
        ];
        let missing: Vec<_> = needed
            .iter()
            .filter(|it| it.1.is_none())
            .map(|it| it.0)
            .collect();
        let has_unit = !(self.prescription_unit.is_empty() && self.prescription_column.is_empty());
        if has_unit && self.prescription_file.is_empty() {
            refuse!(
                Settings,
                "prescription_unit and prescription_column need a prescription_file: spray.rate_l_ha is always in L/ha"
            );
        } else if !missing.is_empty() {
            refuse!(Settings, "a spraying job needs {}", missing.join(", "));
        } else if self.cross_hatch {
            refuse!(Settings, "cross_hatch would spray twice: unset it");
        } else if self.margin_m > 0.0 {
            refuse!(Settings, "margin_m would spray outside the field: unset it");
        } else if self.gsd_cm.is_some() {
            refuse!(
                Settings,
                "gsd_cm cannot set a sprayer's height: give altitude_m"
            );
        } else if !pump.is_sound() {
            refuse!(
                Settings,
                "spray.servo_off_us and spray.servo_full_us must differ"
            );
        } else if sprayer.transit_m > self.airspace.ceiling_m {
            refuse!(Settings, "spray.transit_m is above airspace.ceiling_m");
        } else if pump.rangefinder && !self.dem_file.is_empty() {
            refuse!(Settings, "give spray.rangefinder or dem_file, not both");
        } else if self.wind.speed_mps > sprayer.max_wind_mps {
            refuse!(
                Infeasible,
                "spray drifts in a wind of {} m/s: spray.max_wind_mps is {}",
                self.wind.speed_mps,
                sprayer.max_wind_mps
            );
        }
        for id in fleet {
            match self.vehicle_of(id).autopilot {
                Autopilot::Dji => refuse!(
                    Settings,
                    "{id} is a DJI aircraft. None flies a spraying route from a file: an Agras plans its own, so give it the boundary and the prescription"
                ),
                Autopilot::Px4 if pump.rangefinder => refuse!(
                    Settings,
                    "{id} has PX4, which flies no mission by rangefinder: unset spray.rangefinder, and on sloping ground give a fine dem_file"
                ),
                _ => {}
            }
        }
        Ok(())
    }
}
