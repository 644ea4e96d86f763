//! A plan for other programs: missions for ground stations, and the whole plan for GIS.

mod agopengps;
mod agras;
pub(super) mod dji;
mod geojson;
mod guidance;
mod isoxml;
mod kml;
mod nav2;
mod qgc_plan;
mod shapes;
mod waypoints;

use crate::config::Guidance;
use crate::{Autopilot, Plan};

impl Plan {
    /// Outputs word and draw a spraying plan differently.
    pub(crate) fn is_spraying(&self) -> bool {
        self.dosing.is_some()
    }

    /// The endings of a UAV's mission files, the usual one first.
    pub(crate) fn mission_endings(&self, id: &str) -> Vec<&'static str> {
        let dji = self.settings.vehicle_of(id).dji();
        dji.map_or(vec!["plan", "waypoints"], |it| vec![it.app.file_ending()])
    }

    pub(crate) fn vehicle_noun(&self) -> &'static str {
        if self.settings.is_on_ground() {
            "machine"
        } else {
            "UAV"
        }
    }

    /// What the work's height is measured from, in words.
    pub(crate) fn height_datum(&self) -> &'static str {
        let mut pumps = self.uavs.iter().filter_map(|uav| uav.pump);
        match self.field.terrain {
            Some(_) => "the ground",
            None if pumps.any(|pump| pump.rangefinder) => "the crop",
            None => "home",
        }
    }
}

/// Every exported file, as name and content.
pub(crate) fn files(plan: &Plan) -> std::io::Result<Vec<(String, Vec<u8>)>> {
    let fence = plan.fence();
    let mut files = Vec::new();
    for uav in &plan.uavs {
        let model = plan.model_of(&uav.id);
        for (sortie, number) in uav.sorties.iter().zip(1..) {
            let name = |extension| format!("{}-{number}.{extension}", uav.id);
            if let Some(aircraft) = model.vehicle.dji() {
                files.push((
                    name(aircraft.app.file_ending()),
                    dji::write(sortie, aircraft, &model, plan)?,
                ));
                continue;
            }
            if plan.settings.implement.guidance == Some(Guidance::Nav2) {
                files.push((name("nav2"), nav2::write(sortie, plan).into()));
            }
            let pad = uav.pad_of(sortie);
            let mut items = uav.mission_items(sortie, plan.photo_spacing_m);
            items.retain(|item| !item.is_home());
            files.push((
                name("plan"),
                qgc_plan::write(uav, pad, &items, &fence).into(),
            ));
            files.push((name("waypoints"), waypoints::write(pad, &items).into()));
        }
    }
    match plan.settings.implement.guidance {
        Some(Guidance::Isoxml) => files.push(("TASKDATA.XML".into(), isoxml::write(plan).into())),
        Some(Guidance::Agopengps) => {
            files.extend(agopengps::files(plan).map(|(name, text)| (name.into(), text.into())))
        }
        _ => {}
    }
    let shapes = shapes::of(plan);
    files.push(("plan.geojson".into(), geojson::write(&shapes).into()));
    files.push((
        "plan.kml".into(),
        kml::write(&plan.field.name, &shapes).into(),
    ));
    Ok(files)
}

/// What was seen sprayed, as GeoJSON with a polygon for each strip.
pub(crate) fn as_applied(strips: &[crate::Strip], plan: &Plan) -> String {
    let shape = |strip| match plan.settings.is_on_ground() {
        true => shapes::worked(strip),
        false => shapes::applied(strip, plan.material),
    };
    geojson::write(&Vec::from_iter(strips.iter().map(shape)))
}

pub(crate) fn readings(pieces: &[crate::supervisor::SwathReading]) -> String {
    geojson::write(&Vec::from_iter(pieces.iter().map(shapes::reading)))
}

/// QGroundControl uploads all three lists of a `.plan`, and the format allows none to be left out.
pub(crate) fn notes(plan: &Plan) -> Vec<String> {
    let flying = plan.uavs.iter().filter(|uav| !uav.sorties.is_empty());
    let mut flying = flying
        .filter(|uav| uav.autopilot != Autopilot::Dji)
        .peekable();
    let has_fence = !(plan.fenced_zones().is_empty() && plan.field.geofence.is_empty());
    let fence = if has_fence {
        "replaces its fence"
    } else {
        "its fence"
    };
    let lists = (flying.peek())
        .map(|_| format!("uploading a .plan erases the vehicle's rally points and {fence}"));
    let home_row = (flying.any(|uav| uav.autopilot == Autopilot::Px4))
        .then(|| "PX4 needs the .plan, or a .waypoints file sent without its first row".into());
    let pump = (plan.is_spraying()).then(|| "neither autopilot stops the pump in a failsafe or a pilot's mode: fit a switch that does".into());
    lists
        .into_iter()
        .chain(pump)
        .chain(steering_notes(plan))
        .chain(home_row)
        .chain(dji::notes(plan))
        .collect()
}

/// A steered vehicle must start on its heading, and its autopilot's own return keeps to no path.
fn steering_notes(plan: &Plan) -> Vec<String> {
    let starts = plan.uavs.iter().filter_map(|uav| {
        let first = uav
            .sorties
            .first()?
            .waypoints
            .first()
            .filter(|it| !it.is_aloft())?;
        let (id, place, heading_deg) = (&uav.id, first.position(), first.heading_deg?);
        let heading_deg = heading_deg.round() % 360.0;
        Some(format!("stand {id} at {place}, facing {heading_deg}°"))
    });
    let kind = plan.settings.kind();
    let failsafe = kind.is_steered().then(|| match kind.is_wing() {
        true => "a wing's own return flies straight home and circles there, whatever zones lie between".into(),
        false => "a rover's own return drives straight home, and no failsafe stops the tool: set FS_ACTION to Hold, and fit a switch".into(),
    });
    starts.chain(failsafe).collect()
}

/// The elements with a separator between them, written straight to the formatter.
fn joined<T: std::fmt::Display>(
    elements: impl Iterator<Item = T> + Clone,
    separator: &str,
) -> impl std::fmt::Display {
    std::fmt::from_fn(move |out| {
        for (index, element) in elements.clone().enumerate() {
            out.write_str(if index == 0 { "" } else { separator })?;
            element.fmt(out)?;
        }
        Ok(())
    })
}
