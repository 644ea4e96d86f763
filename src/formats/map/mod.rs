//! `map.svg`: what a pilot checks before take-off.

mod ground;
mod hazards;
mod labels;
mod legend;
mod profiles;
mod rates;
mod relief;
mod routes;
mod spots;
mod view;

use std::fmt::{self, Display};

use super::escape_xml;
use crate::geometry::{Frame, Site};
use crate::{LatLon, Plan, Strip};
use ground::Shading;
use legend::Legend;
#[cfg(feature = "ros")]
pub use rates::RateClasses;
use relief::Relief;
use view::View;

/// Okabe and Ito's colour-blind-safe set without its yellow and black, and two of Paul Tol's.
const UAV_COLOURS: [[u8; 3]; 8] = [
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0x00, 0x9e, 0x73],
    [0x33, 0x22, 0x88],
    [0xe6, 0x9f, 0x00],
    [0xcc, 0x79, 0xa7],
    [0x56, 0xb4, 0xe9],
    [0x88, 0x22, 0x55],
];

/// Where a UAV really flew, by its id.
type Track = (String, Vec<LatLon>);

impl Plan {
    /// The pilot's map as an SVG document: ground, zones, routes, scale and legend.
    pub fn to_svg(&self) -> String {
        draw_map(self, &self.explored, &[])
    }
}

/// The map with this explored ground. Tracks, if there are any, replace the planned routes.
pub fn draw_map(plan: &Plan, explored: &[Strip], tracks: &[Track]) -> String {
    let view = View::around(plan, tracks);
    let shows_routes = tracks.is_empty();
    let hills = plan.ground();
    let mut shading = Shading {
        explored,
        thin: Vec::new(),
        rates: Vec::new(),
        relief: hills.as_ref().map(|hills| Relief::of(hills, &view)),
    };
    if plan.is_spraying() {
        shading.rates = rates::layers(plan, explored, shows_routes);
    } else if let Ok(site) = Site::new(&plan.field, Frame::new(plan.origin)) {
        let sorties = Vec::from_iter(plan.sorties());
        let imaging = plan.settings.imaging();
        shading.thin = imaging
            .views(&sorties, &plan.explored, &site.ground, site.frame)
            .thin;
    }
    let legend = Legend::of(plan, &shading, shows_routes);
    let profiled = hills.filter(|_| shows_routes);
    let width = view.width + legend::WIDTH;
    let height = (view.height + profiled.as_ref().map_or(0.0, |_| profiles::height(plan)))
        .max(legend.height());
    let title = escape_xml(&legend::title(plan));
    let document = fmt::from_fn(|out| {
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13" stroke-linejoin="round">
<title>{title}</title>
{}<rect width="{width}" height="{height}" fill="#fff"/>"##,
            ground::PATTERNS
        )?;
        ground::draw(out, &view, plan, &shading)?;
        hazards::draw_sensitive(out, &view, plan)?;
        spots::draw(out, &view, plan)?;
        if shows_routes {
            routes::draw_planned(out, &view, plan)?;
        }
        routes::draw_flown(out, &view, plan, tracks)?;
        hazards::draw_obstacles(out, &view, plan)?;
        routes::draw_starts(out, &view, plan, shows_routes)?;
        labels::draw(out, &view, plan, shows_routes)?;
        view.draw_scale_and_north(out)?;
        if let Some(hills) = &profiled {
            profiles::draw(out, plan, hills, (view.width, view.height).into())?;
        }
        legend.draw(out, view.width, height)?;
        writeln!(out, "</svg>")
    });
    document.to_string()
}

/// Whether there are too many sorties to name and list each.
fn is_crowded(plan: &Plan) -> bool {
    let sorties: usize = plan.uavs.iter().map(|uav| uav.sorties.len()).sum();
    sorties > 24
}

/// Red, green and blue of the UAV at this place in the fleet. The ninth has the first one's again.
pub fn uav_colour(index: usize) -> [u8; 3] {
    UAV_COLOURS[index % UAV_COLOURS.len()]
}

fn css_colour(index: usize) -> impl Display {
    let [red, green, blue] = uav_colour(index);
    fmt::from_fn(move |out| write!(out, "#{red:02x}{green:02x}{blue:02x}"))
}
