//! What a pilot should know about a plan. The plan stores the text.

use std::fmt;

use crate::geometry::LatLon;

const MOST_NAMED: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    Unreachable {
        area_m2: f64,
        has_geofence: bool,
    },
    /// Each field's name, and the share of it that is unreachable.
    FieldsLeftOut(Vec<(String, f64)>),
    TiltMissesGround {
        area_m2: f64,
        margin_m: f64,
    },
    /// `place` says what is wrong with where it is.
    OutOfAirspace {
        id: String,
        place: &'static str,
    },
    AlreadyClose {
        apart_m: f64,
    },
    ThinMargin {
        margin_s: f64,
    },
    NearLostUav {
        id: String,
        margin_s: f64,
    },
    CameraLimitsSpeed {
        speed_mps: f64,
    },
    AutopilotLimitsSpeed {
        id: String,
        speed_mps: f64,
    },
    UsesReserve {
        id: String,
        short_s: f64,
    },
    FenceTooLarge {
        points: usize,
        most: usize,
    },
    NeedsFreshBattery {
        id: String,
    },
    CoarseModel {
        cell_m: f64,
    },
    /// `height_m` above home clears all.
    LowReturn {
        id: String,
        place: LatLon,
        parameter: &'static str,
        height_m: f64,
    },
    WindLimitsSpraying {
        speed_mps: f64,
    },
    PumpLimitsSpeed {
        speed_mps: f64,
    },
    /// Beyond the saw edge that every spraying plan has.
    Unsprayed {
        area_m2: f64,
    },
    RunInsLeaveField {
        length_m: f64,
        altitude_m: f64,
    },
    MaybeUnsprayed {
        area_m2: f64,
    },
    SpraysUnwanted {
        area_m2: f64,
    },
    SpraysHigh {
        altitude_m: f64,
    },
    ThinFlow {
        share: f64,
    },
    /// The plan's motion is not the autopilot's.
    FliesLonger {
        planned_s: f64,
        flown_s: f64,
    },
    ReallyUsesReserve {
        id: String,
        sortie: usize,
        short_s: f64,
        runs_out: bool,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreachable {
                area_m2,
                has_geofence,
            } => {
                let area = if *area_m2 < 1000.0 {
                    format!("{area_m2:.1} m²")
                } else {
                    format!("{:.2} ha", area_m2 / 1e4)
                };
                let geofence = if *has_geofence {
                    "outside the geofence, "
                } else {
                    ""
                };
                write!(
                    out,
                    "{area} cannot be surveyed: it is {geofence}cut off by what UAVs must avoid, or beyond the range of their batteries or mission items"
                )
            }
            Self::FieldsLeftOut(fields) => {
                let named =
                    fields
                        .iter()
                        .take(MOST_NAMED)
                        .map(|(name, share)| match share * 100.0 {
                            ..1.0 => format!("under 1 % of {name:?}"),
                            percent @ ..99.5 => format!("{percent:.0} % of {name:?}"),
                            _ => format!("all of {name:?}"),
                        });
                write!(
                    out,
                    "not surveyed: {}",
                    named.collect::<Vec<_>>().join(", ")
                )?;
                match fields.len().saturating_sub(MOST_NAMED) {
                    0 => Ok(()),
                    more => write!(
                        out,
                        ", and ground in {more} more fields, which the map shows"
                    ),
                }
            }
            Self::TiltMissesGround { area_m2, margin_m } => write!(
                out,
                "the tilted camera looks past about {area_m2:.0} m², which is in no photo: set margin_m to {margin_m:.0} or more where the airspace allows, or tilt it less"
            ),
            Self::OutOfAirspace { id, place } => {
                write!(out, "{id} is {place}; it leaves by the shortest way")
            }
            Self::AlreadyClose { apart_m } => write!(
                out,
                "two UAVs are already only {apart_m:.1} m apart; the plan parts them"
            ),
            Self::ThinMargin { margin_s } => write!(
                out,
                "from where the UAVs are, they keep apart only while none is more than {margin_s:.0} s off its time"
            ),
            Self::NearLostUav { id, margin_s } => write!(
                out,
                "a UAV is on the way home of {id}, and comes too close if that is {margin_s:.0} s off its time: keep {id} in sight"
            ),
            Self::CameraLimitsSpeed { speed_mps } => write!(
                out,
                "the camera's interval or blur limits the speed to {speed_mps:.1} m/s"
            ),
            Self::AutopilotLimitsSpeed { id, speed_mps } => write!(
                out,
                "the autopilot of {id} limits its speed to {speed_mps:.1} m/s: if its own limit is higher, set vehicle.max_speed_mps"
            ),
            Self::UsesReserve { id, short_s } => write!(
                out,
                "{id} uses {short_s:.0} s of its reserve to keep clear of the others and get home"
            ),
            Self::FenceTooLarge { points, most } => write!(
                out,
                "the fence has {points} points and cannot be simplified to the {most} that an autopilot holds: draw fewer or plainer zones, raise airspace.clearance_m, or fly without it"
            ),
            Self::CoarseModel { cell_m } => write!(
                out,
                "the elevation model's cells of {cell_m:.0} m are coarse for this altitude: it hides banks, trees and roofs"
            ),
            Self::LowReturn {
                id,
                place,
                parameter,
                height_m,
            } => write!(
                out,
                "if {id} returns by itself, straight and level, it may hit the ground at {place}: set {parameter} to {height_m:.0} m above home"
            ),
            Self::PumpLimitsSpeed { speed_mps } => write!(
                out,
                "spray.max_flow_l_min limits the spraying speed to {speed_mps:.1} m/s"
            ),
            Self::WindLimitsSpraying { speed_mps } => write!(
                out,
                "the wind limits the spraying speed to {speed_mps:.1} m/s"
            ),
            Self::Unsprayed { area_m2 } => write!(
                out,
                "{:.2} ha is not sprayed, which the map shows: it is narrower than a swath, has no room for a run-in, or is out of range",
                area_m2 / 1e4
            ),
            Self::RunInsLeaveField {
                length_m,
                altitude_m,
            } => write!(
                out,
                "to spray at a steady speed, turns reach {length_m:.0} m past the strips at a height of {altitude_m} m, also outside the field and across gaps between plots: keep them from trees and wires with a geofence or no-fly zones"
            ),
            Self::MaybeUnsprayed { area_m2 } => write!(
                out,
                "{area_m2:.0} m² may not have been sprayed, and is not sprayed again: the map shows where"
            ),
            Self::SpraysUnwanted { area_m2 } => write!(
                out,
                "{area_m2:.0} m² with a rate of 0 is wetted, beside strips or in gaps too short to switch for: make what must stay dry a hole"
            ),
            Self::SpraysHigh { altitude_m } => write!(
                out,
                "spray drifts far from a height of {altitude_m:.0} m: check altitude_m"
            ),
            Self::ThinFlow { share } => write!(
                out,
                "some strips need only {:.1} % of the pump's top flow: check that it can meter so little",
                share * 100.0
            ),
            Self::NeedsFreshBattery { id } => {
                write!(out, "{id} needs a fresh battery before it takes off")
            }
            Self::FliesLonger { planned_s, flown_s } => write!(
                out,
                "the autopilot will take about {flown_s:.0} s for {planned_s:.0} s of planned flight, {:.0} % longer, so the times and the separation do not hold: set vehicle.motion to autopilot",
                100.0 * (flown_s / planned_s - 1.0)
            ),
            Self::ReallyUsesReserve {
                id,
                sortie,
                runs_out: true,
                ..
            } => write!(
                out,
                "as the autopilot flies it, sortie {sortie} of {id} spends its whole reserve, and the battery runs out in the air"
            ),
            Self::ReallyUsesReserve {
                id,
                sortie,
                short_s,
                ..
            } => write!(
                out,
                "as the autopilot flies it, sortie {sortie} of {id} spends {short_s:.0} s of its reserve"
            ),
        }
    }
}
