//! Targets of spot treatment: from the files that `spot_file` names, and from a prescription that is mostly dry.

use std::collections::BTreeMap;

use geo::{Area, BoundingRect, Intersects, MultiPolygon, Rect, unary_union};

use super::canvas::Tally;
use super::meaning::Meaning;
use super::unit::{Name, Units};
use super::{Reading, cells, column, named, only_raster, zones};
use crate::error::refuse;
use crate::formats::files::{Files, Location};
use crate::formats::import::bundle::Bundle;
use crate::formats::import::drawing::{self, Drawing};
use crate::formats::import::hints::{Hints, Limits};
use crate::formats::import::raster::Raster;
use crate::formats::import::role::is_finished_work;
use crate::formats::import::{detect, in_file};
use crate::formats::text::quoted;
use crate::geometry::{Frame, Prescription};
use crate::limits::MAX_SPOTS;
use crate::{Field, LatLon, Plot, Result, Settings, Shape, Spot};

/// A prescription is flown as spots if less than this share of the field has a rate,
const SPARSE_SHARE: f64 = 0.3;
/// and half of its patches are smaller than this.
const SMALL_M2: f64 = 150.0;

/// The spots of all the files, as far as they lie on the field's plots.
pub fn read(
    field: &Field,
    files: Option<&Files>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Vec<Spot>> {
    let mut all = Vec::new();
    for name in settings
        .spot_file
        .lines()
        .map(str::trim)
        .filter(|it| !it.is_empty())
    {
        let path = &Location::new(name, files);
        let (mut spots, mut remarks) =
            read_one(field, path, settings).map_err(|error| named(error, path))?;
        let count = spots.len();
        keep_on_field(&mut spots, field)?;
        if let off @ 1.. = count - spots.len() {
            remarks.push(format!(
                "{off} of its {count} spots are not on the field, and were left out"
            ));
        }
        warnings.extend(in_file(path, remarks));
        all.extend(spots);
    }
    if all.is_empty() && !settings.spot_file.trim().is_empty() {
        refuse!(
            Field,
            "{}: no spot lies on the field at {}",
            settings.spot_file.replace('\n', ", "),
            field.centre()?
        );
    }
    Ok(all)
}

fn read_one(
    field: &Field,
    path: &Location,
    settings: &Settings,
) -> Result<(Vec<Spot>, Vec<String>)> {
    let units = Units::given(&settings.prescription_unit, settings.material())?;
    let head = Bundle::folder(path.parent(), Limits::RateMap).head(&path.file_name())?;
    if !Raster::is_one(&head) {
        return drawn(path, settings, &units);
    }
    let Some(raster) = only_raster(path)? else {
        refuse!(
            File,
            "it is a picture: export the mask as one band, with 0 for clean ground"
        );
    };
    let mut reading = Reading::new(field, settings, units, Meaning::Mask)?;
    cells::draw_raster(raster, &mut reading)?;
    let (mask, tally) = reading.canvas.into_prescription()?;
    if tally.wanted_m2 > 0.9 * tally.field_m2 {
        refuse!(
            File,
            "it marks nearly all of the field, so it is no mask: `field-coverage zones` makes one of an index"
        );
    }
    let unrated = patches(&mask).into_iter().map(|it| Spot {
        rate_l_ha: None,
        ..it
    });
    Ok((unrated.collect(), reading.warnings))
}

/// Polygons, and points with the attribute `radius`. Each may have a name and a rate.
fn drawn(path: &Location, settings: &Settings, units: &Units) -> Result<(Vec<Spot>, Vec<String>)> {
    let layers = Hints::as_fallback(settings, Limits::RateMap, |hints| {
        let mut drawings: Vec<Drawing> = detect::read_drawings(path, hints)?;
        for drawing in &mut drawings {
            drawing
                .shapes
                .retain(|shape| !shape.areas.is_empty() || shape.is_a_pin());
            zones::to_degrees(drawing, hints)?;
        }
        Ok(drawings)
    })?;
    let mut warnings = Vec::from_iter(layers.iter().flat_map(|it| it.warnings.clone()));
    let (shapes, wanted) = (zones::shapes(&layers), &settings.prescription_column);
    if shapes
        .iter()
        .any(|it| it.attributes.get("role").is_some_and(is_finished_work))
    {
        refuse!(
            File,
            "it records what was sprayed, and would dose that twice: give the job's plan.json to replan"
        );
    } else if shapes.is_empty() {
        refuse!(File, "it holds no polygon and no point");
    }
    let column = column::has_rates(&shapes, wanted)
        .then(|| column::choose(&shapes, wanted, &mut warnings))
        .transpose()?;
    let column = column.as_deref().map(|it| (it, Name::of(it)));
    let mut spots = Vec::new();
    for (shape, number) in shapes.into_iter().zip(1..) {
        let rate = column.as_ref().and_then(|(column, name)| {
            Some(zones::rate_of(
                shape,
                (column, name, shape.attributes.get(column)?),
                &[],
                units,
            ))
        });
        let rate_l_ha = rate
            .transpose()?
            .map(|it| it * settings.prescription_percent / 100.0);
        let name = ["name", "id"]
            .iter()
            .find_map(|it| shape.attributes.get(it));
        let name = name.map_or_else(|| format!("{} {number}", path.file_name()), str::to_owned);
        let radius_m = radius_m(shape)?;
        let spot = |shape| Spot {
            name: name.clone(),
            shape,
            radius_m,
            rate_l_ha,
        };
        if rate_l_ha != Some(0.0) {
            let position = |&[lon, lat]: &[f64; 2]| LatLon::new(lat, lon);
            let rings = shape.areas.iter().map(|rings| {
                Vec::from_iter(rings.iter().map(|it| it.iter().map(position).collect()))
            });
            spots.extend(rings.filter_map(area).map(spot));
            spots.extend(
                shape
                    .pins
                    .iter()
                    .filter(|_| shape.areas.is_empty())
                    .map(|it| spot(Shape::Point(position(it)))),
            );
        }
    }
    Ok((spots, warnings))
}

fn radius_m(shape: &drawing::Shape) -> Result<f64> {
    let keys = [
        ("radius", 1.0),
        ("radius_m", 1.0),
        ("diameter", 0.5),
        ("diameter_m", 0.5),
    ];
    let Some((key, text, share)) = keys
        .iter()
        .find_map(|&(key, share)| Some((key, shape.attributes.get(key)?, share)))
    else {
        return Ok(0.0);
    };
    match text
        .trim_end_matches(['m', ' '])
        .replace(',', ".")
        .parse::<f64>()
    {
        Ok(size_m) if size_m >= 0.0 => Ok(size_m * share),
        _ => refuse!(
            File,
            "a spot's {key} is {}; it must be a number of metres",
            quoted(text)
        ),
    }
}

fn area(mut rings: Vec<Vec<LatLon>>) -> Option<Shape> {
    let boundary = (!rings.is_empty())
        .then(|| rings.remove(0))
        .filter(|it| it.len() >= 3)?;
    Some(Shape::Area(Plot::new(boundary, rings)))
}

fn keep_on_field(spots: &mut Vec<Spot>, field: &Field) -> Result<()> {
    let frame = Frame::new(field.centre()?);
    let plots = MultiPolygon::from_iter(field.plots.iter().map(|it| it.to_local(frame)));
    let bounded: Vec<_> = plots
        .iter()
        .filter_map(|it| Some((it.bounding_rect()?, it)))
        .collect();
    spots.retain(|spot| {
        let is_near = spot
            .shape
            .vertices()
            .all(|at| frame.check_reaches(at, "").is_ok());
        let area = spot.area(frame);
        is_near
            && area.bounding_rect().is_some_and(|own| {
                bounded
                    .iter()
                    .any(|(bounds, plot)| own.intersects(bounds) && plot.intersects(&area))
            })
    });
    Ok(())
}

/// The patches of a map whose rates are on little of the field, and mostly in small pieces. Empty for any other map.
/// `zones` are its exact outlines, if it has those.
pub(super) fn of_sparse_map(
    map: &Prescription,
    zones: Option<Vec<(Vec<Vec<LatLon>>, f64)>>,
    tally: &Tally,
) -> Vec<Spot> {
    if tally.wanted_m2 > SPARSE_SHARE * tally.field_m2 {
        return Vec::new();
    }
    let spot = |(rings, rate_l_ha)| {
        Some(Spot {
            rate_l_ha: Some(rate_l_ha),
            ..Spot::new(area(rings)?, 0.0)
        })
    };
    let spots: Vec<Spot> = zones.map_or_else(
        || patches(map),
        |it| it.into_iter().filter_map(spot).collect(),
    );
    if spots.len() > MAX_SPOTS {
        return Vec::new();
    }
    // The cells of one large zone are no spots.
    let ground = unary_union(&Vec::from_iter(
        spots.iter().map(|it| it.area(Frame::new(map.origin))),
    ));
    let small = ground
        .iter()
        .filter(|it| it.unsigned_area() < SMALL_M2)
        .count();
    if 2 * small >= ground.0.len() {
        spots
    } else {
        Vec::new()
    }
}

/// The connected pieces of each rate.
fn patches(map: &Prescription) -> Vec<Spot> {
    let mut boxes = BTreeMap::<u32, Vec<_>>::new();
    let mut first = 0;
    for alike in map.rows.chunk_by(PartialEq::eq) {
        let [south_m, north_m] =
            [first, first + alike.len()].map(|it| map.south_m + it as f64 * map.row_m);
        first += alike.len();
        for [from, to] in alike[0].array_windows().filter(|[from, _]| from.1 > 0.0) {
            let [west_m, east_m] = [from.0, to.0].map(|it| f64::from(it) / 10.0);
            boxes
                .entry(from.1.to_bits())
                .or_default()
                .push(Rect::new((west_m, south_m), (east_m, north_m)).to_polygon());
        }
    }
    let frame = Frame::new(map.origin);
    let pieces = boxes.into_iter().flat_map(|(bits, all)| {
        unary_union(&all)
            .into_iter()
            .map(move |it| (f32::from_bits(bits), it))
    });
    let spot = |(rate, piece)| Spot {
        rate_l_ha: Some((f64::from(rate) * 1e3).round() / 1e3),
        ..Spot::new(Shape::Area(Plot::from_local(&piece, frame)), 0.0)
    };
    pieces.map(spot).collect()
}

/// Drops a prescription's spots that are off the plots, as its map may reach further.
pub fn on_field(mut spots: Vec<Spot>, field: &Field) -> Result<Vec<Spot>> {
    keep_on_field(&mut spots, field)?;
    Ok(spots)
}
