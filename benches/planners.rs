//! Compares the three planners and the area bound on any field file.
//!
//! `cargo bench --bench planners -- --help` lists the options.

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use clap::Parser;
use field_coverage::{
    Control, ErrorKind, Field, LatLon, Plan, Plot, Result, Settings, Shape, Spot,
};
use serde_json::Value;

const PLANNERS: [&str; 3] = ["min_time", "trapezoid", "wavefront"];
/// Cells of 20 m, as in `docs/benchmarks.md`.
const CAMERA: [(&str, f64); 4] = [
    ("altitude_m", 40.0),
    ("camera.hfov_deg", 90.0),
    ("camera.vfov_deg", 90.0),
    ("overlap.side", 0.75),
];
const METRES_PER_DEGREE: f64 = 111_000.0;
const PLOT_HA: f64 = 2000.0 / 30.0;

/// Plans each field of a file with each planner, and prints the sums.
#[derive(Parser)]
struct Arguments {
    /// A field file of any format; each of its fields is a job
    #[arg(default_value = "examples/farm.geojson")]
    file: PathBuf,
    /// In place of a file, one job: a drawn farm of about this size
    #[arg(long)]
    farm_ha: Option<f64>,
    /// The size of each of that farm's plots
    #[arg(long, default_value_t = PLOT_HA)]
    plot_ha: f64,
    /// Scatters this many patches of weeds over each of its plots
    #[arg(long, default_value_t = 0)]
    spots: usize,
    #[arg(long, default_value_t = 1)]
    uavs: usize,
    /// Settings in place of 20 m cells and the defaults
    #[arg(long)]
    config: Option<PathBuf>,
    /// A setting, as KEY=VALUE
    #[arg(long, value_parser = key_and_value)]
    set: Vec<(String, String)>,
    /// Only this planner, so that the peak memory is its own
    #[arg(long)]
    planner: Option<String>,
    /// Cancels each plan after these times instead, and prints how long it took to stop
    #[arg(long, value_delimiter = ',')]
    cancel_after_ms: Vec<u64>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn key_and_value(text: &str) -> std::result::Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.into(), value.into()))
        .ok_or_else(|| "expected KEY=VALUE".into())
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let settings = arguments
        .config
        .as_ref()
        .map_or_else(|| Settings::default().with(CAMERA), Settings::read)?;
    let settings = settings.with(arguments.set)?.with_fleet(arguments.uavs)?;
    let fields = match arguments.farm_ha {
        Some(area_ha) => vec![farm(area_ha, arguments.plot_ha, arguments.spots)],
        None => Field::list(&arguments.file, &settings)?.0,
    };
    println!("{} jobs, {} UAVs", fields.len(), arguments.uavs);
    if !arguments.cancel_after_ms.is_empty() {
        for field in &fields {
            for &after_ms in &arguments.cancel_after_ms {
                measure_cancelling(field, &settings, after_ms)?;
            }
        }
        return Ok(());
    }
    println!("planner     flight s  / bound    legs  least cover  median ms   max ms");
    for planner in PLANNERS
        .into_iter()
        .filter(|&name| arguments.planner.as_ref().is_none_or(|only| only == name))
    {
        measure(
            planner,
            &fields,
            &settings.with([("planner", Value::from(planner))])?,
        )?;
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!(
        "peak memory: {}",
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))
            .map_or("unknown", str::trim)
    );
    Ok(())
}

fn measure(planner: &str, fields: &[Field], settings: &Settings) -> Result<()> {
    let (mut flight_s, mut bound_s, mut legs, mut least_cover, mut times_ms) =
        (0.0, 0.0, 0, 1.0_f64, Vec::new());
    for field in fields {
        let started = Instant::now();
        let plan = field_coverage::plan(field, settings)?;
        times_ms.push(started.elapsed().as_secs_f64() * 1e3);
        flight_s += plan.makespan_s;
        bound_s += area_bound_s(&plan);
        let waypoints = plan
            .uavs
            .iter()
            .flat_map(|uav| &uav.sorties)
            .flat_map(|sortie| &sortie.waypoints);
        legs += waypoints.filter(|waypoint| waypoint.survey).count();
        least_cover = least_cover.min(plan.coverage);
    }
    times_ms.sort_by(f64::total_cmp);
    let (ratio, median_ms, max_ms) = (
        flight_s / bound_s,
        times_ms[times_ms.len() / 2],
        times_ms[times_ms.len() - 1],
    );
    println!(
        "{planner:10} {flight_s:9.0} {ratio:8.3} {legs:7} {least_cover:12.5} {median_ms:10.1} {max_ms:8.1}"
    );
    Ok(())
}

fn measure_cancelling(field: &Field, settings: &Settings, after_ms: u64) -> Result<()> {
    let control = Control::default();
    let cancel_at = Instant::now() + Duration::from_millis(after_ms);
    let (outcome, ended_at) = thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(cancel_at - Instant::now());
            control.cancel();
        });
        let outcome = field_coverage::plan_with(field, settings, &control);
        (outcome, Instant::now())
    });
    match (outcome, ended_at.checked_duration_since(cancel_at)) {
        (Err(error), _) if error.kind() != ErrorKind::Cancelled => return Err(error),
        (_, Some(lag)) => println!("cancelled at {after_ms} ms: stopped {lag:.0?} later"),
        (_, None) => println!("done before {after_ms} ms"),
    }
    Ok(())
}

/// The time that the surveyed area alone takes the fleet, with no turn, transit, climb or swap.
fn area_bound_s(plan: &Plan) -> f64 {
    let surveyed_m2 = (plan.field_area_m2 - plan.no_fly_area_m2) * plan.coverage;
    surveyed_m2 / plan.lane_spacing_m / plan.uavs.iter().map(|uav| uav.speed_mps).sum::<f64>()
}

/// Uneven plots of 40 vertices in rows, every third with a pond.
fn farm(area_ha: f64, plot_ha: f64, spots: usize) -> Field {
    let count = (area_ha / plot_ha).round().max(1.0) as usize;
    let (columns, radius_m) = (
        (count as f64).sqrt().ceil() as usize,
        (plot_ha * 1e4 / std::f64::consts::PI).sqrt(),
    );
    let random = &mut fastrand::Rng::with_seed(1);
    let place = |index: usize, angle: f64, reach_m: f64| {
        let [east_m, north_m] =
            [index % columns, index / columns].map(|place| place as f64 * 2.6 * radius_m);
        LatLon::new(
            (north_m + reach_m * angle.sin()) / METRES_PER_DEGREE,
            30.0 + (east_m + reach_m * angle.cos()) / METRES_PER_DEGREE,
        )
    };
    let plot = |index: usize| {
        let mut ring = |vertices: u32, radius_m: f64| -> Vec<LatLon> {
            let (lobes, phase) = (f64::from(random.u32(2..6)), 6.0 * random.f64());
            let vertex = |vertex: u32| {
                let angle = std::f64::consts::TAU * f64::from(vertex) / f64::from(vertices);
                let reach_m = radius_m * (1.0 + 0.2 * (lobes * angle + phase).sin());
                place(index, angle, reach_m)
            };
            (0..vertices).map(vertex).collect()
        };
        Plot::new(
            ring(40, radius_m),
            Vec::from_iter(index.is_multiple_of(3).then(|| ring(16, 0.11 * radius_m))),
        )
    };
    let mut field = Field::new((0..count).map(plot).collect());
    field.spots.extend((0..count * spots).map(|index| {
        let reach_m = radius_m * (0.02 + 0.6 * random.f64()).sqrt();
        let at = place(index / spots, std::f64::consts::TAU * random.f64(), reach_m);
        Spot::new(Shape::Point(at), 0.3 + 1.5 * random.f64())
    }));
    field
}
