//! The `spray` and `spread` sections, and the payload that they make.

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::Result;
use crate::error::refuse;
use crate::geometry::{Axes, Field, LowFlight, heading_rad};
use crate::payload::{Cell, Dosing, Material, Pump, Sprayer, Turns};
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
    spot_margin_m: Option<f64>,
    hover_l: Option<f64>,
    /// The highest rate of the field's prescription or spots.
    #[serde(skip)]
    top_rate_l_ha: Option<f64>,
    /// The swath that fits a very narrow field.
    #[serde(skip)]
    narrowed_m: Option<f64>,
}

/// Setting any of these makes the job a spreading job. The other keys of `spray` hold for it too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SpreadKeys {
    swath_m: Option<f64>,
    rate_kg_ha: Option<f64>,
    hopper_kg: Option<f64>,
    max_flow_kg_min: Option<f64>,
}

impl Settings {
    pub(crate) fn is_spraying(&self) -> bool {
        self.spray != SprayKeys::default()
            || self.material() == Material::Granules
            || !(self.prescription_file.is_empty() && self.spot_file.is_empty())
    }

    pub(crate) fn material(&self) -> Material {
        match self.spread == SpreadKeys::default() {
            true => Material::Liquid,
            false => Material::Granules,
        }
    }

    /// What each spot gets from a hover, if the job is of that kind.
    pub(crate) fn hover_l(&self) -> Option<f64> {
        self.spray.hover_l
    }

    pub(crate) fn spot_margin_m(&self) -> f64 {
        self.spray.spot_margin_m.unwrap_or(0.5)
    }

    /// The swath, the load, the top flow and the rate, each with its key.
    fn metering(&self) -> [(&'static str, Option<f64>); 4] {
        let (spray, spread) = (self.spray, self.spread);
        self.material().pick(
            [
                ("spray.swath_m", spray.swath_m),
                ("spray.tank_l", spray.tank_l),
                ("spray.max_flow_l_min", spray.max_flow_l_min),
                ("spray.rate_l_ha or a prescription", spray.rate_l_ha),
            ],
            [
                ("spread.swath_m", spread.swath_m),
                ("spread.hopper_kg", spread.hopper_kg),
                ("spread.max_flow_kg_min", spread.max_flow_kg_min),
                ("spread.rate_kg_ha or a prescription", spread.rate_kg_ha),
            ],
        )
    }

    /// The rate of ground and of spots that have none of their own.
    pub(crate) fn usual_rate_l_ha(&self) -> Option<f64> {
        self.metering()[3].1
    }

    /// These settings with the swath that fits very narrow ground.
    pub(crate) fn narrowed_to(mut self, swath_m: Option<f64>) -> Self {
        self.spray.narrowed_m = swath_m;
        self
    }

    /// The keys that have no default are checked by [`Self::check_payload`], since parameters are set one at a time.
    pub(super) fn sprayer(&self) -> Option<Sprayer> {
        let keys = self.spray;
        let [swath_m, tank_l, max_flow_l_min, usual_l_ha] = self.metering().map(|it| it.1);
        let full_swath_m = swath_m.unwrap_or(1.0);
        let swath_m = keys.narrowed_m.unwrap_or(full_swath_m);
        let hover_rate = keys.hover_l.map(|it| Sprayer::hover_rate_l_ha(it, swath_m));
        self.is_spraying().then(|| Sprayer {
            material: self.material(),
            altitude_m: self.altitude_m.unwrap_or(DEFAULT_ALTITUDE_M),
            pump: Pump {
                actuator: keys.actuator.unwrap_or(1),
                servo: keys.servo.unwrap_or(9),
                off_us: keys.servo_off_us.unwrap_or(1000),
                full_us: keys.servo_full_us.unwrap_or(2000),
                rangefinder: keys.rangefinder.unwrap_or(false),
            },
            swath_m,
            full_swath_m,
            rate_l_ha: hover_rate
                .or(keys.top_rate_l_ha)
                .or(usual_l_ha)
                .unwrap_or(0.0),
            usual_l_ha: usual_l_ha.unwrap_or(0.0),
            spot_margin_m: self.spot_margin_m(),
            hover_l: keys.hover_l,
            rows: self.rows,
            tank_l: tank_l.unwrap_or(0.0),
            max_flow_l_min: max_flow_l_min.unwrap_or(f64::INFINITY),
            buffer_m: keys.buffer_m.unwrap_or(2.0),
            transit_m: keys.transit_m.unwrap_or(10.0),
            max_wind_mps: keys.max_wind_mps.unwrap_or(self.material().pick(4.5, 8.0)),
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
        cell.is_sound(self.is_spraying() || self.is_on_ground())
            && dosing.is_some() == self.is_spraying()
    }

    /// These settings with the rate that sets the speed: the highest of a prescription, or of the spots.
    pub(crate) fn for_field(&self, field: &Field) -> Self {
        let mut settings = self.clone();
        if self.is_spraying() {
            // A spot that has no rate gives 0, which is refused.
            let of_spots = field
                .spots
                .iter()
                .map(|it| it.rate_l_ha.or(self.usual_rate_l_ha()));
            let of_spots = of_spots
                .reduce(|a, b| Some(a?.max(b?)))
                .map(Option::unwrap_or_default);
            settings.spray.top_rate_l_ha =
                of_spots.or(field.prescription.as_ref().map(|it| it.top_rate_l_ha()));
        }
        settings
    }

    /// Refuses a spraying job that this fleet cannot fly, after [`Self::for_field`].
    pub(crate) fn check_payload<'a>(
        &self,
        field: &Field,
        fleet: impl Iterator<Item = &'a String>,
    ) -> Result<()> {
        let Some(sprayer @ Sprayer { pump, .. }) = self.sprayer() else {
            if !field.spots.is_empty() {
                refuse!(
                    Settings,
                    "spots need a sprayer or a spreader: set spray.swath_m, spray.tank_l and spray.max_flow_l_min"
                );
            }
            return Ok(());
        };
        let keys = self.spray;
        let mut needed = self.metering();
        needed[3].1 = Some(sprayer.rate_l_ha).filter(|&it| it > 0.0);
        let missing: Vec<_> = needed
            .iter()
            .filter(|it| it.1.is_none())
            .map(|it| it.0)
            .collect();
        let has_unit = !(self.prescription_unit.is_empty() && self.prescription_column.is_empty());
        if has_unit && self.prescription_file.is_empty() && self.spot_file.is_empty() {
            refuse!(
                Settings,
                "prescription_unit and prescription_column need a prescription_file: spray.rate_l_ha is always in L/ha"
            );
        } else if !missing.is_empty() {
            refuse!(
                Settings,
                "a {} job needs {}",
                sprayer.material.pick("spraying", "spreading"),
                missing.join(", ")
            );
        } else if sprayer.material == Material::Granules && keys.rate_l_ha.or(keys.tank_l).is_some()
        {
            refuse!(
                Settings,
                "a job sprays or spreads: unset the keys of spread, or spray.rate_l_ha and spray.tank_l"
            );
        } else if keys
            .hover_l
            .is_some_and(|it| field.spots.is_empty() || it > 0.999 * sprayer.tank_l)
        {
            refuse!(
                Settings,
                "spray.hover_l needs spots to hover over, and a tank that holds more than one dose"
            );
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
                    "{id} is a DJI aircraft. None flies a spraying route from a file: an Agras plans its own, so give it the boundary and the prescription, which `field-coverage agras` writes"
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
