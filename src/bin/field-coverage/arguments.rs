//! The commands, their flags and their help.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand};
use clap_complete::Shell;
use field_coverage::{CameraPreset, LatLon, Reached};

use crate::agras::AgrasArguments;
use crate::cameras;
use crate::serve::ServeArguments;
use crate::zones::ZonesArguments;

const EXAMPLES: &str = "\
Examples:
  field-coverage serve
  field-coverage plan farm.geojson
  field-coverage fields parcels.zip
  field-coverage plan parcels.zip --feature 3 --uavs 3 --gsd 2
  field-coverage replan plan/plan.json --at 300 --lost uav2";

const PLAN_EXAMPLES: &str = "\
Examples:
  field-coverage plan farm.geojson
  field-coverage plan farm.kmz --camera phantom-4-rtk --gsd 2 --overlap 70,80
  field-coverage plan parcels.zip --feature \"North field\" --feature 7 --no-fly masts.kml
  field-coverage plan corners.csv --crs EPSG:25832 --home 52.5197,5.6200
  field-coverage plan farm.geojson --config fleet.yaml --set vehicle.endurance_s=900
  field-coverage plan farm.geojson --dem hills.tif --set wind.speed_mps=6 --set wind.from_deg=270
  field-coverage plan farm.geojson --config spray.yaml --prescription rates.zip
  field-coverage plan farm.geojson --config spray.yaml --spots weeds.geojson
  field-coverage plan farm.geojson --config spray.yaml --obstacles wires.kml --sensitive vines.zip
  field-coverage plan farm.geojson --config spray.yaml --sites tracks.geojson
  field-coverage plan farm.geojson --set vehicle.kind=vtol
  field-coverage plan plot.geojson --config tractor.yaml";

const REPLAN_EXAMPLES: &str = "\
Examples:
  field-coverage replan plan/plan.json --at 300 --lost uav2
  field-coverage replan plan/plan.json --reached uav1=24 uav2=17 uav3-2=9 --lost uav2
  field-coverage replan plan/plan.json --log 00000041.BIN 00000042.BIN
  field-coverage replan plan/plan.json --photos DCIM
  field-coverage replan plan/plan.json --done uav1-1..3 --landed uav1-4=17 --set wind.speed_mps=3";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  field-coverage completions bash > ~/.local/share/bash-completion/completions/field-coverage
  field-coverage completions zsh > ~/.zfunc/_field-coverage
  field-coverage completions fish > ~/.config/fish/completions/field-coverage.fish";

/// Plans surveys, spraying and field work for UAVs, wings and ground machines.
#[derive(Parser)]
#[command(name = "field-coverage", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print the result, or the error, as JSON
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Plan a survey, a spraying job or field work, and write its missions and its map
    #[command(after_help = PLAN_EXAMPLES)]
    Plan(Box<PlanArguments>),
    /// Share what is left of a plan among the vehicles that still work
    #[command(after_help = REPLAN_EXAMPLES)]
    Replan(Box<ReplanArguments>),
    /// Write the crew's sheet, and the client's report and application record
    Report(ReportArguments),
    /// Turn an index map, such as NDVI, into a prescription of a few zones
    Zones(ZonesArguments),
    /// Write the boundary and the rates for a DJI Agras's card
    Agras(AgrasArguments),
    /// Draw, check and fly jobs on a map in the browser
    Serve(ServeArguments),
    /// List a file's fields: index, name and hectares
    Fields(FieldsArguments),
    /// List the cameras that --camera knows
    Cameras,
    /// Print the script that completes commands and flags in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read the script
        shell: Shell,
    },
}

#[derive(Args)]
pub struct FieldsArguments {
    /// GeoJSON, KML, KMZ, Shapefile, GeoPackage, GML, GPX, ISOXML, WKT, CSV, .xlsx, .plan, .poly or a zip of these
    pub field: PathBuf,
    /// The file's coordinate system, if it names none or a wrong one: an EPSG code or a PROJ string
    #[arg(long, help_heading = "Field")]
    pub crs: Option<String>,
    /// Which coordinate comes first in the file
    #[arg(long, value_name = "ORDER", value_parser = ["lat-lon", "lon-lat"], help_heading = "Field")]
    pub axes: Option<String>,
    /// The code page of a file that is not Unicode, such as windows-1250
    #[arg(long, value_name = "NAME", help_heading = "Field")]
    pub encoding: Option<String>,
}

#[derive(Args)]
pub struct HazardArguments {
    /// Points, tracks or areas where the crew may stop: plans a day that moves between them
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub sites: Option<String>,
    /// Wires, poles, trees and buildings as lines, points and polygons, with `height` and `radius` in metres
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub obstacles: Option<String>,
    /// A file with the ground that no drift of spray may reach
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub sensitive: Option<String>,
}

#[derive(Args)]
pub struct RateArguments {
    /// A map of rates to spray, in any of the field's formats, ISOXML or GeoTIFF
    #[arg(long, value_name = "FILE", help_heading = "Spraying")]
    pub prescription: Option<String>,
    /// Its column, band or product [default: rate]
    #[arg(long, value_name = "NAME", help_heading = "Spraying")]
    pub rate_column: Option<String>,
    /// Their unit, such as l/ha, gal/ac, kg/ha or lb/ac [default: the file's, or l/ha or kg/ha]
    #[arg(long, value_name = "UNIT", help_heading = "Spraying")]
    pub rate_unit: Option<String>,
    /// The rate of each zone, for a map of zone numbers
    #[arg(long, value_name = "ZONE=RATE,...", help_heading = "Spraying")]
    pub rates: Option<String>,
    /// Patches to treat: polygons, points with a `radius`, or a mask; repeat it for several files
    #[arg(long, value_name = "FILE", help_heading = "Spraying")]
    pub spots: Vec<String>,
}

#[derive(Args)]
pub struct PlanArguments {
    #[command(flatten)]
    pub source: FieldsArguments,
    /// A field to survey; repeat it, or use commas, for several [default: all]
    #[arg(long, value_name = "INDEX|NAME", help_heading = "Field")]
    pub feature: Vec<String>,
    /// A file of no-fly zones, in any of the same formats
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub no_fly: Option<String>,
    /// A file with the polygon that no UAV may leave
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub geofence: Option<String>,
    #[command(flatten)]
    pub hazards: HazardArguments,
    /// An elevation model to follow: GeoTIFF, .hgt, .hgt.zip, .asc, .xyz, .vrt or a folder; repeat it for several tiles
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub dem: Vec<String>,
    /// The crop's rows as lines, or an AB line for each block: the lanes follow them
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    pub rows: Option<String>,
    #[command(flatten)]
    pub rates: RateArguments,

    /// Height above home, or above the ground with --dem [default: 60, or 3 to spray]
    #[arg(
        long,
        value_name = "METRES",
        conflicts_with = "gsd",
        allow_negative_numbers = true,
        help_heading = "Survey"
    )]
    pub altitude: Option<f64>,
    /// Ground per pixel, from which the height follows
    #[arg(long, value_name = "CM", help_heading = "Survey")]
    pub gsd: Option<f64>,
    /// Overlap as a share or in percent: 0.7 and 70 are the same [default: 70,75]
    #[arg(long, value_name = "SIDE[,FRONT]", value_parser = overlap, help_heading = "Survey")]
    pub overlap: Option<[f64; 2]>,
    /// One of `field-coverage cameras`
    #[arg(long, value_name = "NAME", value_parser = cameras::named, help_heading = "Survey")]
    pub camera: Option<&'static CameraPreset>,
    /// Survey this far past the boundary, for more views of the edge [default: 0]
    #[arg(
        long,
        value_name = "METRES",
        allow_negative_numbers = true,
        help_heading = "Survey"
    )]
    pub margin: Option<f64>,
    /// Fly a second pass at right angles to the first
    #[arg(long, help_heading = "Survey")]
    pub cross_hatch: bool,
    /// The gimbal's pitch, from -90 (straight down) to -45
    #[arg(
        long,
        value_name = "DEGREES",
        allow_negative_numbers = true,
        help_heading = "Survey"
    )]
    pub pitch: Option<f64>,
    /// The planner [default: min_time]
    #[arg(long, value_name = "NAME", value_parser = ["min_time", "trapezoid", "wavefront"], help_heading = "Survey")]
    pub planner: Option<String>,

    #[command(flatten)]
    pub fleet: FleetArguments,

    /// A YAML file of settings, or the node's parameter file; flags override it
    #[arg(long, value_name = "FILE", help_heading = "Settings")]
    pub config: Option<PathBuf>,

    /// The folder for the plan, its missions and its map
    #[arg(
        long,
        value_name = "DIR",
        default_value = "plan",
        help_heading = "Output"
    )]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct FleetArguments {
    /// How many UAVs fly [default: those configured or given a home, or 1]
    #[arg(long, value_name = "N", help_heading = "Fleet")]
    pub uavs: Option<usize>,
    /// Where a UAV takes off; repeat it for the next UAV [default: at the field's edge]
    #[arg(long, value_name = "LAT,LON", value_parser = home, allow_hyphen_values = true, help_heading = "Fleet")]
    pub home: Vec<LatLon>,
    /// Any setting by its dotted key, such as vehicle.speed_mps=8
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting, help_heading = "Settings")]
    pub set: Vec<(String, String)>,
}

#[derive(Args)]
pub struct ReportArguments {
    /// A plan.json. What was flown before it is reported as done
    pub plan: PathBuf,
    /// The folder for the files [default: that of the plan]
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
#[command(group = ArgGroup::new("progress").required(true).multiple(true))]
pub struct ReplanArguments {
    /// The plan.json that is being flown
    pub plan: PathBuf,
    /// The time on the mission clock, if the plan was flown as timed
    #[arg(
        long,
        value_name = "SECONDS",
        group = "progress",
        conflicts_with_all = ["reached", "log", "photos", "done", "landed"],
        allow_negative_numbers = true
    )]
    pub at: Option<f64>,
    /// The last item that each UAV reached, as its ground station numbers it; uav1-2=9 is item 9
    /// of uav1's second sortie
    #[arg(long, value_name = "UAV=ITEM", group = "progress", conflicts_with_all = ["log", "photos", "done", "landed"], num_args = 1.., value_parser = reached)]
    pub reached: Vec<Reached>,
    /// Flight logs: ArduPilot's .bin, PX4's .ulg or a ground station's .tlog
    #[arg(long, value_name = "FILE", group = "progress", num_args = 1..)]
    pub log: Vec<PathBuf>,
    /// Folders of geotagged photos
    #[arg(long, value_name = "DIR", group = "progress", num_args = 1..)]
    pub photos: Vec<PathBuf>,
    /// Sorties that were flown whole: uav1-2 is uav1's second, and uav1-1..3 its first three
    #[arg(long, value_name = "SORTIE", group = "progress", num_args = 1.., value_parser = sorties)]
    pub done: Vec<(String, RangeInclusive<usize>)>,
    /// Sorties that were broken off, each with the last item that it reached, or 0 if it was not flown
    #[arg(long, value_name = "SORTIE=ITEM", group = "progress", num_args = 1.., value_parser = reached)]
    pub landed: Vec<Reached>,
    /// A UAV that has dropped out; repeat it for several
    #[arg(long, value_name = "UAV", value_delimiter = ',')]
    pub lost: Vec<String>,
    #[command(flatten)]
    pub hazards: HazardArguments,
    #[command(flatten)]
    pub fleet: FleetArguments,
    /// The folder for the new plan [default: plan-REVISION]
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub out: Option<PathBuf>,
}

fn overlap(text: &str) -> Result<[f64; 2], &'static str> {
    let share = |part: &str| {
        let number: f64 = part.trim().trim_end_matches('%').parse().ok()?;
        let is_percent = part.contains('%') || number > 1.0;
        Some(if is_percent { number / 100.0 } else { number })
    };
    let (side, front) = text.split_once(',').unwrap_or((text, text));
    if side == "0" && front.parse::<u8>().is_ok_and(|whole| whole > 0) {
        return Err("a comma parts side from front: write 0.75 with a point, or 0%,75%");
    }
    let both = share(side).zip(share(front));
    both.map(Into::into)
        .ok_or("give one overlap, or two such as 70,80")
}

fn home(text: &str) -> Result<LatLon, &'static str> {
    let degrees = |part: &str| part.trim().parse().ok();
    let position = text
        .split_once(',')
        .and_then(|(lat, lon)| Some(LatLon::new(degrees(lat)?, degrees(lon)?)));
    let is_finite = |position: &LatLon| (position.lat + position.lon).is_finite();
    position
        .filter(is_finite)
        .ok_or("give latitude and longitude in degrees, such as 52.5197,5.62")
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text
        .split_once('=')
        .ok_or("give a key and a value, such as effort=3")?;
    Ok((key.trim().into(), value.trim().into()))
}

fn reached(text: &str) -> Result<Reached, &'static str> {
    let parsed = text.split_once('=').and_then(|(mission, item)| {
        let (uav, sortie) = mission.split_once('-').unwrap_or((mission, "1"));
        Some(Reached::new(uav, sortie.parse().ok()?, item.parse().ok()?))
    });
    parsed.ok_or("give a UAV and an item, such as uav1=24, or uav1-2=24 in its second sortie")
}

fn sorties(text: &str) -> Result<(String, RangeInclusive<usize>), &'static str> {
    let (uav, numbers) = text.split_once('-').unwrap_or((text, "1"));
    let (first, last) = numbers.split_once("..").unwrap_or((numbers, numbers));
    let range = first
        .parse::<u16>()
        .ok()
        .zip(last.parse::<u16>().ok())
        .filter(|it| it.0 <= it.1);
    let parsed = range.map(|(first, last)| (uav.into(), first.into()..=last.into()));
    parsed.ok_or("give a UAV and its sortie, such as uav1-2, or several as uav1-1..3")
}
