//! An ISO 11783-10 task set of version 4, with the field's boundary and its guidance lines.

use super::guidance::{GuidanceLine, lines};
use crate::{LatLon, Plan};

/// Some terminals hide a task that has no customer and no farm.
pub fn write(plan: &Plan) -> String {
    let area_m2 = plan.field_area_m2.round();
    let ring = |kind: u8, ring: &Vec<LatLon>| {
        let points = String::from_iter(ring.iter().chain(ring.first()).map(|it| point(2, it)));
        format!("<LSG A=\"{kind}\">\n{points}</LSG>\n")
    };
    let plots = String::from_iter(plan.field.plots.iter().map(|plot| {
        let holes = String::from_iter(plot.holes.iter().map(|it| ring(2, it)));
        format!("<PLN A=\"1\">\n{}{holes}</PLN>\n", ring(1, &plot.boundary))
    }));
    let width_mm = (plan.lane_spacing_m * 1000.0).round();
    let groups = String::from_iter(
        lines(plan)
            .iter()
            .zip(1..)
            .map(|(line, id)| group(line, id, width_mm)),
    );
    let (maker, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<ISO11783_TaskData VersionMajor="4" VersionMinor="2" ManagementSoftwareManufacturer="{maker}" ManagementSoftwareVersion="{version}" DataTransferOrigin="1">
<CTR A="CTR1" B="Customer"/>
<FRM A="FRM1" B="Farm" I="CTR1"/>
<PFD A="PFD1" C="Field" D="{area_m2}" E="CTR1" F="FRM1">
{plots}{groups}</PFD>
<TSK A="TSK1" B="Coverage" C="CTR1" D="FRM1" E="PFD1" G="1"/>
</ISO11783_TaskData>
"#
    )
}

/// An AB line repeats and extends both ways, and a curve does neither.
fn group(line: &GuidanceLine, id: u32, width_mm: f64) -> String {
    let (kind, spread) = if line.is_straight() { (1, 1) } else { (3, 4) };
    let points = String::from_iter(
        line.points
            .iter()
            .enumerate()
            .map(|(index, at)| match index {
                0 => point(6, at),
                last if last + 1 == line.points.len() => point(7, at),
                _ => point(9, at),
            }),
    );
    let name = &line.name;
    format!(
        r#"<GGP A="GGP{id}" B="{name}">
<GPN A="GPN{id}" B="{name}" C="{kind}" E="{spread}" F="{spread}">
<LSG A="5" C="{width_mm}">
{points}</LSG>
</GPN>
</GGP>
"#
    )
}

fn point(kind: u8, at: &LatLon) -> String {
    format!(
        "<PNT A=\"{kind}\" C=\"{:.9}\" D=\"{:.9}\"/>\n",
        at.lat, at.lon
    )
}
