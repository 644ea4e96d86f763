//! No-fly zones, the geofence and hazards: those marked in a field's file, and those in files of their own.

use geo::Contains;

use super::feature::Feature;
use super::hints::{Hints, Limits};
use super::notes::Notes;
use super::role::{Role, Standing};
use super::size::Size;
use super::surroundings::Surroundings;
use super::{Contents, hazards, in_file, read_contents};
use crate::error::refuse;
use crate::formats::files::{Files, Location};
use crate::geometry::Block;
use crate::geometry::Frame;
use crate::limits::{MAX_CORNERS, MAX_VERTICES};
use crate::{Field, LatLon, Plot, Result, Settings, Shape};

/// How far past the field and the homes zones are kept: the first of these that keeps few enough.
const MARGINS_M: [f64; 4] = [25_000.0, 10_000.0, 5_000.0, 2_000.0];
/// The clearance around a zone adds corners, so this stays well under their limit.
const FEW_VERTICES: usize = MAX_CORNERS / 4;
/// A file with no zone this near is of another country, or misread.
const SAME_COUNTRY_M: f64 = 300_000.0;

/// Adds what the files of zones, obstacles and sensitive ground hold, and returns the warnings.
pub fn add_zone_files(
    field: &mut Field,
    files: Option<&Files>,
    settings: &Settings,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (file, role) in [
        (&settings.no_fly_file, Role::NoFly),
        (&settings.geofence_file, Role::Geofence),
        (&settings.obstacle_file, Role::Obstacle),
        (&settings.sensitive_file, Role::Sensitive),
    ] {
        if !file.is_empty() {
            let file = Location::new(file, files);
            let noted = add_zone_file(field, &file, role, settings);
            warnings.extend(in_file(&file, noted.map_err(|error| error.at(&file))?));
        }
    }
    if !settings.site_file.is_empty() {
        let file = Location::new(&settings.site_file, files);
        let sites = plain_shapes(field, &file, "site", settings, &mut warnings);
        field.sites.extend(sites.map_err(|error| error.at(&file))?);
    }
    if !settings.row_file.is_empty() {
        let file = Location::new(&settings.row_file, files);
        let shapes = plain_shapes(field, &file, "row", settings, &mut warnings)
            .map_err(|error| error.at(&file))?;
        let lines = shapes.into_iter().map(|shape| match shape {
            crate::Shape::Line(line) => Ok(line),
            _ => refuse!(
                File,
                "{file}: rows must be lines, and it has a point or a polygon"
            ),
        });
        field.rows = lines.collect::<Result<_>>()?;
        if Block::all_of(field, Frame::new(field.centre()?))
            .iter()
            .all(|it| it.rows.is_empty())
        {
            refuse!(Field, "{file}: none of its rows lies on the field");
        }
    }
    Ok(warnings)
}

/// Points, lines and areas with no attributes, which are read as sensitive ground is. Messages call one a `kind`.
fn plain_shapes(
    field: &Field,
    file: &Location,
    kind: &str,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Vec<crate::Shape>> {
    let mut read = Field::new(field.plots.clone());
    let renamed = |error: crate::Error| {
        error
            .kind()
            .because(error.to_string().replace("sensitive ground", kind))
    };
    warnings.extend(in_file(
        file,
        add_zone_file(&mut read, file, Role::Sensitive, settings).map_err(renamed)?,
    ));
    if read.sensitive.is_empty() {
        refuse!(Field, "it holds no {kind} near the field");
    }
    Ok(read.sensitive)
}

fn add_zone_file(
    field: &mut Field,
    file: &Location,
    role: Role,
    settings: &Settings,
) -> Result<Vec<String>> {
    let near = Surroundings::of(field, settings, MARGINS_M[0])?;
    let read = |hints: &Hints| read_zones(file, hints, role, near);
    let limits = match role {
        Role::Obstacle => Limits::OfObstacles,
        _ => Limits::OfZones,
    };
    let mut contents = Hints::as_fallback(settings, limits, read)?;
    let (earlier, had_geofence) = (field.no_fly.len(), !field.geofence.is_empty());
    add_zones(field, contents.features, settings, &mut contents.warnings)?;
    // Planning would find these faults too, but could not tell their file.
    let fence = Some(&field.geofence).filter(|ring| !had_geofence && !ring.is_empty());
    let zones = field.no_fly[earlier..]
        .iter()
        .map(|it| ("a no-fly zone", it));
    for (name, ring) in zones.chain(fence.map(|it| ("the geofence", it))) {
        let area = Shape::Area(Plot::new(ring.clone(), Vec::new()));
        area.footprint(0.0, near.frame, name, &mut Vec::new())?;
    }
    Ok(contents.warnings)
}

/// Refuses a file whose zones of this role cannot be meant for the field.
fn read_zones(file: &Location, hints: &Hints, role: Role, near: Surroundings) -> Result<Contents> {
    let contents = read_contents(file, hints, Some(role))?;
    let is_wanted = |own: Role| match role {
        Role::NoFly | Role::Obstacle => matches!(own, Role::NoFly | Role::Obstacle),
        _ => own == role,
    };
    let zones = || contents.features.iter().filter(|zone| is_wanted(zone.role));
    let Some(first) = zones().find_map(|zone| positions(zone).next()) else {
        let wanted = match role {
            Role::NoFly => "no-fly zone",
            Role::Obstacle => "obstacle",
            Role::Sensitive => "sensitive ground",
            _ => "geofence",
        };
        let hint = contents.warnings.first().map(|why| format!(" ({why})"));
        refuse!(Field, "it holds no {wanted}{}", hint.unwrap_or_default());
    };
    let is_swapped = |at: LatLon| near.reach(&[LatLon::new(at.lon, at.lat)]);
    let is_plausible = role == Role::NoFly
        && zones().any(|zone| is_near(zone, near.with_margin(SAME_COUNTRY_M)))
        && !zones().flat_map(positions).any(is_swapped);
    if !is_plausible && !zones().any(|zone| is_near(zone, near)) {
        let km = near.margin_m / 1000.0;
        refuse!(
            Field,
            "it lies at {first}, more than {km} km from the field: is it the right file, and are latitude and longitude the right way round?"
        );
    }
    Ok(contents)
}

/// A point of each of its parts.
fn positions(zone: &Feature) -> impl Iterator<Item = LatLon> {
    let centres = zone.circles.iter().map(|circle| circle.centre);
    (zone.rings().filter_map(|ring| ring.first().copied())).chain(centres)
}

fn is_near(zone: &Feature, near: Surroundings) -> bool {
    zone.rings().any(|ring| near.reach(ring))
        || zone.circles.iter().any(|&circle| near.reach_circle(circle))
}

/// Adds the features that are zones. Where a zone's shape cannot be kept, it errs on the safe side.
pub fn add_zones(
    field: &mut Field,
    mut features: Vec<Feature>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut near = Surroundings::of(field, settings, MARGINS_M[0])?;
    let ceiling_m = settings.airspace.ceiling_m;
    let mut notes = Notes::default();
    let fences: Vec<_> = (features.extract_if(.., |zone| zone.role == Role::Geofence)).collect();
    let mut standing: Vec<_> = (features.extract_if(.., |zone| zone.role.is_hazard())).collect();
    features.retain(|zone| zone.role == Role::NoFly);
    features.retain(|zone| match why_harmless(zone, ceiling_m) {
        Some(remark) if is_near(zone, near) => {
            notes.add(zone.title(), remark);
            false
        }
        _ => true,
    });
    for zone in features.iter_mut().filter(|zone| is_near(zone, near)) {
        // A circle with no radius would shrink to its centre.
        if let Some(fault) = zone.size.fault.as_ref().filter(|_| zone.plots.is_empty()) {
            refuse!(
                Field,
                "{} is a zone with no area, and {fault}",
                zone.title()
            );
        }
        standing.extend(obstacle_of_marks(zone));
    }
    features.retain(|zone| !zone.is_empty());
    hazards::add(field, standing, near, warnings)?;

    let mut kept = None;
    for (margin_m, tried) in MARGINS_M.into_iter().zip(1..) {
        near = near.with_margin(margin_m);
        let most_vertices = if tried < MARGINS_M.len() {
            FEW_VERTICES
        } else {
            MAX_VERTICES
        };
        kept = near_parts(&features, near, most_vertices)?;
        if kept.is_some() {
            break;
        }
    }
    let km = near.margin_m / 1000.0;
    let Some(kept) = kept else {
        refuse!(
            TooLarge,
            "the no-fly zones within {km} km of the field have more than the limit of {MAX_VERTICES} vertices"
        );
    };

    let (mut far, earlier) = (0, field.no_fly.len());
    for (zone, parts) in features.into_iter().zip(kept) {
        if parts.is_empty() {
            far += 1;
            continue;
        }
        check_leaves_ground(field, &zone, &parts, near, ceiling_m)?;
        for remark in cautions(&zone, near, ceiling_m) {
            notes.add(zone.title(), remark);
        }
        notes.append(zone.notes);
        for part in parts {
            // Copies from an archive's other formats; in a state's file the search would be slow.
            let mut recent = field.no_fly[earlier..].iter().rev().take(100);
            if !recent.any(|other| is_same(other, &part)) {
                field.no_fly.push(part);
            }
        }
    }
    for fence in fences {
        add_geofence(field, fence, &mut notes)?;
    }
    if far > 0 {
        warnings.push(format!(
            "no-fly zones more than {km} km from the field were left out: {far}"
        ));
    }
    warnings.extend(notes.into_warnings());
    Ok(())
}

/// A zone's points and lines, as an obstacle that is never overflown.
fn obstacle_of_marks(zone: &mut Feature) -> Option<Feature> {
    (!zone.marks.is_empty()).then(|| Feature {
        name: zone.name.clone(),
        role: Role::Obstacle,
        marks: std::mem::take(&mut zone.marks),
        size: Size {
            states_height: zone.standing != Standing::Marked,
            ..Size::of_radius(zone.size.radius_m)
        },
        notes: std::mem::take(&mut zone.notes),
        ..Feature::default()
    })
}

type Rings = Vec<Vec<LatLon>>;

/// What is near of each zone; `None` if that has too many vertices.
fn near_parts(
    zones: &[Feature],
    near: Surroundings,
    most_vertices: usize,
) -> Result<Option<Vec<Rings>>> {
    let (mut kept, mut vertices) = (Vec::new(), 0);
    for zone in zones {
        let circles = zone.circles.iter().filter(|&&own| near.reach_circle(own));
        let circles = circles.map(|circle| Plot::new(circle.polygon_around(), Vec::new()));
        let plots = zone.plots.iter().map(|plot| near.near_part(plot));
        let mut parts = Vec::new();
        for rings in plots.chain(circles.map(|plot| near.near_part(&plot))) {
            let rings = rings.map_err(|error| error.at(zone.title()))?;
            vertices += rings.iter().map(Vec::len).sum::<usize>();
            if vertices > most_vertices {
                return Ok(None);
            }
            parts.extend(rings);
        }
        kept.push(parts);
    }
    Ok(Some(kept))
}

fn why_harmless(zone: &Feature, ceiling_m: f64) -> Option<&'static str> {
    let lower = zone.rules.lower;
    if zone.rules.is_unrestricted {
        Some("is a zone with no restriction, and was left out")
    } else if lower.is_some_and(|lower| lower.is_above_ground && lower.metres >= ceiling_m) {
        Some("begins at or above airspace.ceiling_m, and was left out")
    } else {
        None
    }
}

/// The ways in which more is avoided than the file demands.
fn cautions(zone: &Feature, near: Surroundings, ceiling_m: f64) -> Vec<&'static str> {
    let rules = zone.rules;
    let lower = rules.lower.filter(|lower| lower.metres > 0.0);
    let is_filled =
        |plot: &Plot| plot.holes.len() > usize::from(near.hole_around_job(plot).is_some());
    let cautions = [
        (
            lower.is_some_and(|lower| lower.is_above_ground),
            "begins above the ground, and is avoided at every height: an airspace.ceiling_m under its lower limit would leave it out",
        ),
        (
            lower.is_some_and(|lower| !lower.is_above_ground),
            "has a lower limit that is not measured from the ground, and is avoided at every height",
        ),
        (
            (rules.upper).is_some_and(|upper| upper.is_above_ground && upper.metres < ceiling_m),
            "ends below airspace.ceiling_m, and is still not overflown",
        ),
        (
            rules.is_conditional,
            "may be flown in with leave or on conditions, and is avoided",
        ),
        (
            rules.is_part_time,
            "holds only at certain times, and is avoided at all times",
        ),
        (
            zone.plots.iter().any(is_filled),
            "is a no-fly zone with holes, and was taken as solid",
        ),
    ];
    (cautions
        .into_iter()
        .filter_map(|(holds, remark)| holds.then_some(remark)))
    .collect()
}

/// Among a state's thousands of zones, the user must hear which one grounds the job.
fn check_leaves_ground(
    field: &Field,
    zone: &Feature,
    parts: &[Vec<LatLon>],
    near: Surroundings,
    ceiling_m: f64,
) -> Result<()> {
    let covers_all = |part: &Vec<LatLon>| {
        let part = near.outline(part, &[]);
        field.plots.iter().all(|plot| {
            let plot = near.outline(&plot.boundary, &[]);
            part.bounds.contains(&plot.bounds) && plot.share_in(&part) > 0.9999
        })
    };
    if parts.iter().any(covers_all) {
        let cautions = cautions(zone, near, ceiling_m).into_iter();
        let cautions: String = cautions.map(|remark| format!(". It {remark}")).collect();
        let title = zone.title();
        refuse!(
            Field,
            "the field is empty: all of it lies in a no-fly zone, {title}{cautions}"
        );
    }
    Ok(())
}

fn add_geofence(field: &mut Field, fence: Feature, notes: &mut Notes) -> Result<()> {
    if !fence.marks.is_empty() {
        refuse!(
            Field,
            "{} is a geofence with no area: draw a polygon, or give a point a radius in metres",
            fence.title()
        );
    }
    notes.append(fence.notes);
    let circles = (fence.circles.iter()).map(|own| Plot::new(own.polygon_within(), Vec::new()));
    for plot in fence.plots.into_iter().chain(circles) {
        if field.geofence.is_empty() {
            field.geofence = plot.boundary;
        } else if !is_same(&field.geofence, &plot.boundary) {
            refuse!(
                Field,
                "there is more than one geofence; a job can have only one"
            );
        }
        field.no_fly.extend(plot.holes);
    }
    Ok(())
}

/// As far as another format's rounding allows.
fn is_same(a: &[LatLon], b: &[LatLon]) -> bool {
    a.len() == b.len() && (a.iter().zip(b)).all(|(&a, &b)| Frame::new(a).distance_m(b) < 0.2)
}
