//! How a mission switches a payload. Firmware turns each [`Action`] into an item.

use serde::{Deserialize, Serialize};

use crate::sortie::Waypoint;

/// What a mission drives. It needs no settings, so a stored or a received sortie gives it too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effector {
    /// A shutter that fires by distance.
    Shutter {
        spacing_m: f64,
        gimbal_pitch_deg: Option<f64>,
    },
    /// A proportional output, such as a pump's.
    Output(Pump),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    PointGimbal {
        pitch_deg: f64,
    },
    /// The first photo is taken at once.
    StartPhotos {
        spacing_m: f64,
    },
    StopPhotos {
        takes_last: bool,
    },
    SetOutput {
        pump: Pump,
        share: f64,
    },
}

/// How a mission reaches a UAV's pump.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pump {
    /// On PX4: the actuator set, from 1.
    pub actuator: u8,
    /// On ArduPilot: the servo output, from 1.
    pub servo: u8,
    /// That output's pulse with the pump off.
    pub off_us: u16,
    /// And at its top flow.
    pub full_us: u16,
    /// Whether ArduPilot is to hold the heights above the crop, by its rangefinder.
    pub rangefinder: bool,
}

impl Effector {
    /// From the keys of a plan or a message.
    pub fn of(pump: Option<Pump>, gimbal_pitch_deg: Option<f64>, spacing_m: f64) -> Self {
        let shutter = Self::Shutter {
            spacing_m,
            gimbal_pitch_deg,
        };
        pump.map_or(shutter, Self::Output)
    }

    pub fn output(self) -> Option<Pump> {
        match self {
            Self::Shutter { .. } => None,
            Self::Output(pump) => Some(pump),
        }
    }

    pub fn gimbal_pitch_deg(self) -> Option<f64> {
        match self {
            Self::Shutter {
                gimbal_pitch_deg, ..
            } => gimbal_pitch_deg,
            Self::Output(_) => None,
        }
    }

    /// Whether its values are in range.
    pub fn is_sound(self) -> bool {
        match self {
            Self::Shutter { spacing_m, .. } => spacing_m > 0.0 && spacing_m.is_finite(),
            Self::Output(pump) => pump.is_sound(),
        }
    }

    pub fn holds_height_by_rangefinder(self) -> bool {
        self.output().is_some_and(|pump| pump.rangefinder)
    }

    /// An output is set for one speed, so the mission must not leave the speed to the autopilot.
    pub fn needs_speed_items(self) -> bool {
        self.output().is_some()
    }

    /// What stops it from doing harm while the UAV stands still.
    pub fn shutoff(self) -> Option<Action> {
        let pump = self.output()?;
        Some(Action::SetOutput { pump, share: 0.0 })
    }

    /// The actions that open a mission. An earlier mission may have left the payload running.
    pub fn setup(self, is_airborne: bool) -> impl Iterator<Item = Action> {
        let gimbal = (self.gimbal_pitch_deg()).map(|pitch_deg| Action::PointGimbal { pitch_deg });
        let stop = is_airborne.then_some(Action::StopPhotos { takes_last: false });
        gimbal.into_iter().chain(self.shutoff().or(stop))
    }

    /// What is done on reaching a waypoint from the one before it.
    pub fn action_at(self, before: &Waypoint, at: &Waypoint) -> Option<Action> {
        match self {
            Self::Output(pump) => {
                let share = at.flow_share;
                (share != before.flow_share).then_some(Action::SetOutput { pump, share })
            }
            Self::Shutter { .. } if at.mid_leg => None,
            // Where two survey legs meet, one photo ends the first and starts the second.
            Self::Shutter { spacing_m, .. } if at.survey => Some(Action::StartPhotos {
                spacing_m: at.trigger_distance_m(spacing_m),
            }),
            Self::Shutter { .. } => before.survey.then_some(Action::StopPhotos {
                takes_last: !at.skips_photo,
            }),
        }
    }
}

impl Pump {
    pub(crate) fn is_sound(&self) -> bool {
        (1..=4).contains(&self.actuator)
            && (1..=32).contains(&self.servo)
            && [self.off_us, self.full_us]
                .iter()
                .all(|it| (500..=2500).contains(it))
            && self.off_us != self.full_us
    }
}
