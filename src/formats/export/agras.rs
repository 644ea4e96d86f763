//! The boundary and the rates in the folders that a DJI Agras controller imports from a card. It plans its own route.

use std::io::Cursor;

use geo::{BooleanOps, BoundingRect, Buffer, MultiPolygon, unary_union};
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

use crate::error::refuse;
use crate::geometry::{Frame, Grid, Hazards, Point, Rates, Site};
use crate::payload::Targets;
use crate::{ErrorKind, Field, LatLon, Plot, Result, Settings};

/// The rates are sampled this finely, or so much more coarsely as keeps the file under 10 MB.
const FINEST_CELL_M: f64 = 0.5;
const MOST_CELLS: f64 = 2.3e6;
const WGS84: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;
/// A geographic model, cells as areas, and EPSG:4326.
const GEO_KEYS: [u16; 16] = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326];

type Written<T> = std::result::Result<T, Box<dyn std::error::Error>>;

impl Field {
    /// The path and the content of each file for an Agras: `DJI/Shapefile/NAME.shp` with its parts, and with a
    /// prescription or spots `DJI/Rx/NAME.tiff` and `.tfw`, in L/ha or kg/ha. Obstacles with their clearance,
    /// and no-fly zones, are holes in both.
    pub fn to_agras(&self, settings: &Settings) -> Result<Vec<(String, Vec<u8>)>> {
        let site = Site::new(self, Frame::new(self.centre()?))?;
        let clearance_m = settings.airspace.obstacle_clearance_m;
        let obstacles = Hazards::of(&site, None, clearance_m).area_reaching(f64::MIN)?;
        let ground = site.ground.difference(&obstacles.buffer(clearance_m));
        if ground.0.is_empty() {
            refuse!(Infeasible, "airspace.obstacle_clearance_m leaves no ground");
        } else if self
            .spots
            .iter()
            .any(|it| it.rate_l_ha.or(settings.usual_rate_l_ha()).is_none())
        {
            refuse!(
                Settings,
                "the spots have no rate: set spray.rate_l_ha or spread.rate_kg_ha"
            );
        }
        let letters = self
            .name
            .chars()
            .map(|it| if it.is_ascii_alphanumeric() { it } else { '_' });
        let name = Some(letters.take(40).collect::<String>())
            .filter(|it| !it.trim_matches('_').is_empty())
            .unwrap_or("field".into());
        let written = || -> Written<_> {
            let mut files = Vec::from_iter(
                boundary(&ground, site.frame, &name)?
                    .map(|(ending, it)| (format!("DJI/Shapefile/{name}.{ending}"), it)),
            );
            if self.prescription.is_some() || !self.spots.is_empty() {
                files.extend(
                    rates(self, &ground, site.frame, settings)?
                        .map(|(ending, it)| (format!("DJI/Rx/{name}.{ending}"), it)),
                );
            }
            Ok(files)
        };
        written().map_err(|error| {
            ErrorKind::File.because(format!(
                "the files for the Agras cannot be written: {error}"
            ))
        })
    }
}

fn boundary(
    ground: &MultiPolygon,
    frame: Frame,
    name: &str,
) -> Written<[(&'static str, Vec<u8>); 4]> {
    use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
    use shapefile::{PolygonRing, ShapeWriter, Writer};

    let [mut shapes, mut index, mut table] = [(); 3].map(|()| Cursor::new(Vec::new()));
    let columns = TableWriterBuilder::new().add_character_field("name".try_into()?, 60);
    let mut writer = Writer::new(
        ShapeWriter::with_shx(&mut shapes, &mut index),
        columns.build_with_dest(&mut table),
    );
    for (
        Plot {
            boundary, holes, ..
        },
        number,
    ) in ground.iter().map(|it| Plot::from_local(it, frame)).zip(1..)
    {
        let points = |ring: Vec<LatLon>| {
            Vec::from_iter(ring.iter().map(|at| shapefile::Point::new(at.lon, at.lat)))
        };
        let rings = [PolygonRing::Outer(points(boundary))]
            .into_iter()
            .chain(holes.into_iter().map(|it| PolygonRing::Inner(points(it))));
        let mut record = Record::default();
        record.insert(
            "name".into(),
            FieldValue::Character(Some(format!("{name}_{number}"))),
        );
        writer.write_shape_and_record(&shapefile::Polygon::with_rings(rings.collect()), &record)?;
    }
    drop(writer);
    Ok([
        ("shp", shapes.into_inner()),
        ("shx", index.into_inner()),
        ("dbf", table.into_inner()),
        ("prj", WGS84.into()),
    ])
}

/// One band of floats with north up, and its world file. Each cell has the rate at its centre.
fn rates(
    field: &Field,
    ground: &MultiPolygon,
    frame: Frame,
    settings: &Settings,
) -> Written<[(&'static str, Vec<u8>); 2]> {
    let bounds = ground.bounding_rect().ok_or("the field is empty")?;
    let cell_m = FINEST_CELL_M.max((bounds.width() * bounds.height() / MOST_CELLS).sqrt());
    // The raster's own plane, in which degrees are scaled to metres as at its centre.
    let origin = frame.origin();
    let per_degree = frame.to_local(LatLon::new(origin.lat + 1e-3, origin.lon + 1e-3)) * 1e3;
    let flat = |at: Point| {
        let LatLon { lat, lon } = frame.to_wgs84(at);
        Point::from((
            ((lon - origin.lon + 540.0) % 360.0 - 180.0) * per_degree.x,
            (lat - origin.lat) * per_degree.y,
        ))
    };
    let degrees = |at: Point| {
        LatLon::new(
            origin.lat + at.y / per_degree.y,
            origin.lon + at.x / per_degree.x,
        )
    };
    let drawn = |area: &MultiPolygon| {
        let mut grid = Grid::over(bounds, cell_m);
        let rings = area
            .iter()
            .flat_map(|it| [it.exterior()].into_iter().chain(it.interiors()));
        rings.for_each(|ring| grid.add(&Vec::from_iter(ring.coords().map(|&at| flat(at))), 1));
        grid
    };
    let inside = drawn(ground);
    let (columns, rows) = (inside.row(0).count(), inside.rows);
    let centre =
        |column: usize, row: usize| (inside.at(column, row) + inside.at(column + 1, row + 1)) / 2.0;
    let mut values = vec![0.0_f32; columns * rows];
    let mut fill = |grid: &Grid, rate_at: &dyn Fn(Point) -> f64| {
        for row in 0..rows {
            for (column, _) in grid.row(row).enumerate().filter(|it| it.1 != 0) {
                values[(rows - 1 - row) * columns + column] =
                    rate_at(frame.to_local(degrees(centre(column, row)))) as f32;
            }
        }
    };
    if field.spots.is_empty() {
        let rates = Rates::of(field, 0.0, frame);
        fill(&inside, &|at| rates.rate_l_ha(at));
    }
    let mut spots = Targets::of(field, frame, settings.usual_rate_l_ha().unwrap_or(0.0)).spots;
    spots.sort_by(|a, b| a.1.total_cmp(&b.1));
    for alike in spots.chunk_by(|a, b| a.1 == b.1) {
        let grown = unary_union(alike.iter().map(|it| &it.0)).buffer(settings.spot_margin_m());
        fill(&drawn(&grown.intersection(ground)), &|_| alike[0].1);
    }

    let (step, corner) = (
        Point::from((cell_m / per_degree.x, cell_m / per_degree.y)),
        degrees(inside.at(0, rows)),
    );
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes)?;
    let mut image = encoder.new_image::<Gray32Float>(columns.try_into()?, rows.try_into()?)?;
    image
        .encoder()
        .write_tag(Tag::ModelPixelScaleTag, &[step.x, step.y, 0.0][..])?;
    image.encoder().write_tag(
        Tag::ModelTiepointTag,
        &[0.0, 0.0, 0.0, corner.lon, corner.lat, 0.0][..],
    )?;
    image
        .encoder()
        .write_tag(Tag::GeoKeyDirectoryTag, &GEO_KEYS[..])?;
    image.write_data(&values)?;
    let first = degrees(centre(0, rows - 1));
    let world = format!(
        "{}\n0\n0\n{}\n{}\n{}\n",
        step.x, -step.y, first.lon, first.lat
    );
    Ok([("tiff", bytes.into_inner()), ("tfw", world.into())])
}
