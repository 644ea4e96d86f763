//! `zones`: from an index map to a prescription.

use std::path::PathBuf;

use clap::Args;
use field_coverage::{Field, Settings, Zoning};
use serde_json::json;

use crate::arguments::FieldsArguments;
use crate::report::Report;
use crate::{Refusal, is_same_file, settings};

#[derive(Args)]
#[command(after_help = "Examples:
  field-coverage zones farm.geojson --index ndvi.tif --rates 30,20,10
  field-coverage zones farm.geojson --index weeds.tif --breaks 0.4 --rates 0,25 --least-area 30")]
pub struct ZonesArguments {
    #[command(flatten)]
    source: FieldsArguments,
    /// A field of the file; repeat it for several [default: all]
    #[arg(long, value_name = "INDEX|NAME", help_heading = "Field")]
    feature: Vec<String>,
    /// The index map: a raster, or polygons or a grid of points with a number each
    #[arg(long, value_name = "FILE")]
    index: PathBuf,
    /// Its band or column, if it has several
    #[arg(long, value_name = "NAME")]
    band: Option<String>,
    /// The rate of each zone, from the lowest index to the highest
    #[arg(long, value_name = "RATE,...", value_delimiter = ',', required = true)]
    rates: Vec<f64>,
    /// Their unit
    #[arg(long, value_name = "UNIT", default_value = "l/ha")]
    rate_unit: String,
    /// The index at which each further zone begins; one is a threshold [default: zones of equal areas]
    #[arg(
        long,
        value_name = "INDEX,...",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    breaks: Vec<f64>,
    /// The side of the squares that zones are made of; best the swath
    #[arg(long, value_name = "METRES", default_value_t = 5.0)]
    cell: f64,
    /// A smaller piece of a zone joins the one round it
    #[arg(long, value_name = "M2", default_value_t = 200.0)]
    least_area: f64,
    /// The prescription to write
    #[arg(
        long,
        value_name = "FILE",
        default_value = "prescription.geojson",
        help_heading = "Output"
    )]
    out: PathBuf,
}

pub fn run(arguments: ZonesArguments) -> Result<Report, Refusal> {
    let ZonesArguments {
        source, index, out, ..
    } = &arguments;
    let mut changes = settings::for_reading(source);
    changes.extend(settings::given([
        ("field_feature", settings::lines(&arguments.feature).into()),
        ("prescription_column", arguments.band.clone().into()),
    ]));
    let settings = Settings::default().with(changes)?;
    let (field, warnings) = Field::read(&source.field, &settings)?;
    let mut zoning = Zoning::new(arguments.rates.clone());
    (zoning.unit, zoning.breaks) = (arguments.rate_unit.clone(), arguments.breaks.clone());
    (zoning.cell_m, zoning.least_area_m2) = (arguments.cell, arguments.least_area);
    let (geojson, zones) = zoning.apply(&field, index, &settings)?;
    if is_same_file(out, index) || is_same_file(out, &source.field) {
        return Err(Refusal::of_file(out, "it is an input: give another --out"));
    }
    std::fs::write(out, geojson).map_err(|error| Refusal::of_file(out, error))?;
    Ok(Report {
        text: format!(
            "{}\nWritten to {}; look at it, and give it to plan with --prescription\n",
            zones.join("\n"),
            out.display()
        ),
        json: json!({"out": out.to_string_lossy(), "zones": zones}),
        warnings,
    })
}
