//! A plan for other programs: missions for ground stations, and the whole plan for GIS.

mod geojson;
mod kml;
mod qgc_plan;
mod shapes;
mod waypoints;

use crate::Plan;
use crate::autopilot::fence::fence_polygons;
use crate::autopilot::items::flown_items;

/// Every exported file, as name and content.
pub(crate) fn files(plan: &Plan) -> Vec<(String, String)> {
    let fence = fence_polygons(&plan.field);
    let mut files = Vec::new();
    for uav in &plan.uavs {
        for (sortie, number) in uav.sorties.iter().zip(1..) {
            let items = flown_items(sortie, uav, plan.photo_spacing_m);
            let name = |extension| format!("{}-{number}.{extension}", uav.id);
            files.push((name("plan"), qgc_plan::write(uav, &items, &fence)));
            files.push((name("waypoints"), waypoints::write(uav.home, &items)));
        }
    }
    let shapes = shapes::of(plan);
    files.push(("plan.geojson".into(), geojson::write(&shapes)));
    files.push(("plan.kml".into(), kml::write(&plan.field.name, &shapes)));
    files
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
