//! Between the bridge's types and their messages.

use std::time::Duration;

use r2r::field_coverage::srv::Upload;

use crate::firmware::fence::fence_polygons;
use crate::mavlink::{Activity, Cause, Failure, Receipt, Report, UploadJob};
use crate::ros::{convert, msg};
use crate::{Autopilot, Field, UavPlan};

pub fn uav_state(id: String, report: Report) -> msg::UavState {
    msg::UavState {
        id,
        latitude: report.position.map_or(f64::NAN, |at| at.lat),
        longitude: report.position.map_or(f64::NAN, |at| at.lon),
        altitude_m: report.altitude_m.unwrap_or(f64::NAN),
        battery: report.battery.unwrap_or(f32::NAN),
        available: report.available,
        paused: report.paused,
        photos: Vec::from_iter(report.photo.map(|(number, at)| msg::Photo {
            number,
            latitude: at.lat,
            longitude: at.lon,
        })),
    }
}

pub fn upload_job(sortie: &msg::Sortie, wish: &Upload::Request) -> Result<UploadJob, Failure> {
    if sortie.waypoints.is_empty() {
        return Err(Cause::NoSortie.because(format!(
            "it has nothing to fly in revision {}",
            sortie.revision
        )));
    }
    let autopilot = serde_json::from_value::<Autopilot>(sortie.autopilot.as_str().into())
        .map_err(|error| Cause::NoSortie.because(format!("its sortie's autopilot: {error}")))?;
    let zones = Field {
        no_fly: sortie.no_fly.iter().map(convert::ring).collect(),
        geofence: convert::ring(&sortie.geofence),
        ..Field::default()
    };
    Ok(UploadJob {
        sortie: convert::sortie(sortie),
        uav: UavPlan {
            id: wish.uav_id.clone(),
            home: convert::position(&sortie.home),
            speed_mps: sortie.speed_mps,
            autopilot,
            acceptance_radius_m: sortie.tuning.acceptance_radius_m,
            gimbal_pitch_deg: Some(sortie.gimbal_pitch_deg).filter(|&pitch_deg| pitch_deg != 0.0),
            pump: convert::pump(&sortie.pump),
            home_elevation_m: None,
            battery: 1.0,
            ready_s: 0.0,
            lost: false,
            sorties: Vec::new(),
        },
        photo_spacing_m: sortie.photo_spacing_m,
        tuning: convert::tuning(&sortie.tuning),
        zones: fence_polygons(&zones),
        skip_fence: wish.skip_fence,
        allow_armed: wish.allow_armed,
    })
}

pub fn success(
    now: Duration,
    id: &str,
    sortie: &msg::Sortie,
    receipt: Receipt,
) -> Upload::Response {
    let Receipt {
        mission_items,
        fence_items,
        warnings,
    } = receipt;
    let takeoff_delay_s = takeoff_delay_s(now, sortie);
    let clauses = [
        Some(format!(
            "{id} holds {} in {mission_items} items",
            name_of(sortie)
        )),
        Some(match fence_items {
            0 => "its fence is as it was".into(),
            _ => format!("its fence has {fence_items} points"),
        }),
        (sortie.litres > 0.0).then(|| format!("it sprays {:.1} L", sortie.litres)),
        (takeoff_delay_s > 0.0).then(|| match sortie.awaits_first_takeoff {
            true => format!("take off {takeoff_delay_s:.0} s after the first UAV"),
            false => format!("take off in {takeoff_delay_s:.0} s"),
        }),
    ];
    let clauses: Vec<_> = clauses
        .into_iter()
        .flatten()
        .chain(warnings.clone())
        .collect();
    Upload::Response {
        success: true,
        message: convert::text(clauses.join("; ")),
        error_code: 0,
        revision: sortie.revision,
        number: sortie.number,
        mission_items,
        fence_items,
        takeoff_delay_s,
        warnings: warnings.iter().map(convert::text).collect(),
        awaits_first_takeoff: sortie.awaits_first_takeoff,
    }
}

pub fn takeoff_delay_s(now: Duration, sortie: &msg::Sortie) -> f64 {
    if sortie.awaits_first_takeoff {
        return sortie.takeoff_delay_s;
    }
    let age = now.saturating_sub(convert::duration(&sortie.header.stamp));
    (sortie.takeoff_delay_s - age.as_secs_f64()).max(0.0)
}

/// Its constant in `UavMission`, and the same for a sentence. None is a silent vehicle.
pub fn activity_names(activity: Option<Activity>) -> (&'static str, &'static str) {
    use msg::UavMission as Names;
    let (name, words): (&[u8], _) = match activity {
        Some(Activity::OnGround) => (Names::ACTIVITY_ON_GROUND, "is on the ground"),
        Some(Activity::Flying) => (Names::ACTIVITY_FLYING, "is flying its mission"),
        Some(Activity::Holding) => (Names::ACTIVITY_HOLDING, "is holding"),
        Some(Activity::Returning) => (Names::ACTIVITY_RETURNING, "is returning or landing"),
        Some(Activity::Piloted) => (Names::ACTIVITY_PILOTED, "is in its pilot's hands"),
        None => (Names::ACTIVITY_SILENT, "is silent"),
    };
    (convert::constant(name), words)
}

pub fn name_of(sortie: &msg::Sortie) -> String {
    format!("sortie {} of revision {}", sortie.number, sortie.revision)
}

pub fn failure(id: &str, failure: Failure) -> Upload::Response {
    Upload::Response {
        message: convert::text(format!("{id}: {}", failure.message)),
        error_code: failure.cause as u8,
        ..Default::default()
    }
}
