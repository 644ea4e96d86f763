//! `field-coverage`: plans and replans surveys from the command line, with no ROS.

mod agras;
mod arguments;
mod cameras;
mod completions;
mod progress;
mod report;
mod serve;
mod settings;
mod zones;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use field_coverage::{Error, ErrorKind, Field, Plan, Progress, Records, Settings, WarningCode};

use arguments::{
    Arguments, Command, FieldsArguments, FleetArguments, PlanArguments, ReplanArguments,
    ReportArguments,
};
use report::Report;

/// The search makes many small lists on several threads, which the system's allocator makes wait for each other.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Why a command did nothing.
struct Refusal {
    kind: ErrorKind,
    message: String,
}

impl Refusal {
    fn of_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self {
            kind: ErrorKind::File,
            message: format!("{} cannot be written: {cause}", path.display()),
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self {
            kind: error.kind(),
            message: error.to_string(),
        }
    }
}

fn main() -> ExitCode {
    // While this lives, the main thread is one of the workers, which saves waking it after each parallel step.
    // If it cannot be built, rayon makes a pool of its own.
    let _pool = rayon::ThreadPoolBuilder::new().use_current_thread().build();
    let Arguments { command, json } = Arguments::parse();
    let outcome = match command {
        Command::Plan(arguments) => plan(&arguments),
        Command::Replan(arguments) => replan(&arguments),
        Command::Report(arguments) => paperwork(&arguments),
        Command::Zones(arguments) => zones::run(arguments),
        Command::Agras(arguments) => agras::run(arguments),
        Command::Fields(arguments) => fields(&arguments),
        Command::Serve(arguments) => Err(serve::run(arguments)),
        Command::Cameras => Ok(cameras::report()),
        Command::Completions { shell } => Ok(completions::report(shell)),
    };
    let (output, remarks) = match &outcome {
        Ok(report) => (report.output(json), report.remarks()),
        Err(Refusal { kind, message }) => {
            let error = serde_json::json!({"error": {"code": *kind as u8, "message": message}});
            let output = if json {
                format!("{error:#}\n")
            } else {
                String::new()
            };
            (output, format!("error: {message}\n"))
        }
    };
    // A reader that has gone, as `head` does, is no failure.
    let printed = std::io::stdout().write_all(output.as_bytes());
    let is_lost = printed.is_err_and(|error| error.kind() != std::io::ErrorKind::BrokenPipe);
    let _ = std::io::stderr().write_all(remarks.as_bytes());
    if outcome.is_ok() && !is_lost {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn plan(arguments: &PlanArguments) -> Result<Report, Refusal> {
    check_homes(&arguments.fleet)?;
    let settings = settings::for_plan(arguments)?;
    let (file, folder) = (&arguments.source.field, &arguments.out);
    let (field, warnings) = Field::read(file, &settings)?;
    let zone_files = [
        &arguments.no_fly,
        &arguments.geofence,
        &arguments.hazards.sites,
        &arguments.hazards.obstacles,
        &arguments.hazards.sensitive,
        &arguments.rates.prescription,
        &arguments.rows,
    ]
    .into_iter()
    .flatten()
    .chain(&arguments.rates.spots);
    for input in zone_files.map(Path::new).chain([file.as_path()]) {
        check_not_overwritten(input, folder)?;
    }
    let planned = progress::while_doing("planning", |control| {
        field_coverage::plan_with(&field, &settings, control)
    });
    let mut plan = planned.map_err(|error| match error.kind() {
        kind @ ErrorKind::Field => Refusal {
            kind,
            message: format!("{}: {error}", file.display()),
        },
        _ => error.into(),
    })?;
    add_file_warnings(&mut plan, warnings);
    plan.write_to(folder)?;
    Ok(report::of_plan(&plan, folder))
}

fn check_homes(arguments: &FleetArguments) -> Result<(), Refusal> {
    if let Some(count) = arguments.uavs.filter(|&count| count < arguments.home.len()) {
        return Err(Refusal {
            kind: ErrorKind::Fleet,
            message: format!(
                "--home is given {} times, but --uavs is {count}",
                arguments.home.len()
            ),
        });
    }
    Ok(())
}

fn add_file_warnings(plan: &mut Plan, warnings: Vec<String>) {
    let typed = warnings.iter().map(|it| WarningCode::FieldFile.because(it));
    plan.typed_warnings.splice(0..0, typed);
    plan.warnings.splice(0..0, warnings);
}

fn progress_of(arguments: &ReplanArguments) -> Result<Progress, Error> {
    if let Some(time_s) = arguments.at {
        return Ok(Progress::At(time_s));
    } else if !arguments.reached.is_empty() {
        return Ok(Progress::Reached(arguments.reached.clone()));
    }
    let mut records = Records::default();
    arguments
        .log
        .iter()
        .try_for_each(|it| records.read_log(it))?;
    arguments
        .photos
        .iter()
        .try_for_each(|it| records.read_photos(it))?;
    for (uav, numbers) in &arguments.done {
        numbers
            .clone()
            .for_each(|number| records.tick_off(uav, number));
    }
    arguments
        .landed
        .iter()
        .for_each(|it| records.landed_after(it.clone()));
    Ok(Progress::Recorded(records))
}

fn paperwork(arguments: &ReportArguments) -> Result<Report, Refusal> {
    let beside = arguments
        .plan
        .parent()
        .filter(|it| !it.as_os_str().is_empty());
    let folder = arguments
        .out
        .as_deref()
        .or(beside)
        .unwrap_or(Path::new("."));
    Plan::read(&arguments.plan)?.write_paperwork_to(folder)?;
    Ok(report::of_paperwork(folder))
}

fn replan(arguments: &ReplanArguments) -> Result<Report, Refusal> {
    check_homes(&arguments.fleet)?;
    let mut earlier = Plan::read(&arguments.plan)?;
    let files = settings::files_for_replan(&earlier.settings, &arguments.hazards)?;
    if arguments.hazards.sites.is_some() {
        earlier.field.sites.clear();
    }
    let warnings = earlier.field.add_zone_files(&files)?;
    let settings = settings::for_replan(&earlier.settings, arguments)?;
    let flown = progress_of(arguments)?;
    let mut plan = progress::while_doing("replanning", |control| {
        field_coverage::replan_under(&earlier, &flown, &arguments.lost, &settings, control)
    })?;
    let folder =
        (arguments.out.clone()).unwrap_or_else(|| PathBuf::from(format!("plan-{}", plan.revision)));
    let hazards = &arguments.hazards;
    let hazard_files = [&hazards.obstacles, &hazards.sensitive, &hazards.sites];
    for input in hazard_files.into_iter().flatten() {
        check_not_overwritten(input.as_ref(), &folder)?;
    }
    add_file_warnings(&mut plan, warnings);
    let kept = keep_source(&arguments.plan, earlier.revision, &folder)?;
    plan.write_to(&folder)?;
    let mut report = report::of_plan(&plan, &folder);
    (report.warnings)
        .extend(kept.map(|copy| format!("the plan that was replanned is now {}", copy.display())));
    Ok(report)
}

/// Copies the plan that is replanned to a free name, if the new one is about to take its place.
fn keep_source(source: &Path, revision: u32, folder: &Path) -> Result<Option<PathBuf>, Refusal> {
    if !is_same_file(source, &folder.join("plan.json")) {
        return Ok(None);
    }
    let mut copy = folder.join(format!("plan-revision-{revision}.json"));
    for number in 2.. {
        if !copy.exists() {
            break;
        }
        copy.set_file_name(format!("plan-revision-{revision}-{number}.json"));
    }
    std::fs::copy(source, &copy).map_err(|error| Refusal {
        kind: ErrorKind::File,
        message: format!(
            "{} cannot be kept as {}: {error}",
            source.display(),
            copy.display()
        ),
    })?;
    Ok(Some(copy))
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    (one.canonicalize()).is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

fn fields(arguments: &FieldsArguments) -> Result<Report, Refusal> {
    let settings = Settings::default().with(settings::for_reading(arguments))?;
    let (fields, warnings) = Field::list(&arguments.field, &settings)?;
    Ok(report::of_fields(&fields, warnings))
}

/// A user's own `plan.kml` or `uav1-1.plan` must not be lost to the output of the same name.
fn check_not_overwritten(input: &Path, folder: &Path) -> Result<(), Refusal> {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let is_mission = (name
        .strip_suffix(".plan")
        .or(name.strip_suffix(".kmz"))
        .or(name.strip_suffix(".csv"))
        .and_then(|stem| stem.rsplit_once('-')))
    .is_some_and(|(_, number)| number.parse::<u32>().is_ok());
    let is_output = is_mission || ["plan.json", "plan.geojson", "plan.kml"].contains(&&*name);
    if is_output && is_same_file(input, &folder.join(&*name)) {
        return Err(Refusal {
            kind: ErrorKind::File,
            message: format!(
                "{} could be overwritten by the plan: give another --out",
                input.display()
            ),
        });
    }
    Ok(())
}
