//! From the configuration file and the flags to settings. Every flag is some setting's key.

use field_coverage::{Result, Settings};
use serde_json::Value;

use crate::arguments::{
    FieldsArguments, FleetArguments, HazardArguments, PlanArguments, RateArguments, ReplanArguments,
};

type Changes = Vec<(String, Value)>;

pub fn for_reading(arguments: &FieldsArguments) -> Changes {
    given([
        ("field_crs", arguments.crs.clone().into()),
        ("field_axes", arguments.axes.clone().into()),
        ("field_encoding", arguments.encoding.clone().into()),
    ])
}

pub fn for_rates(arguments: &RateArguments) -> Changes {
    given([
        ("prescription_file", arguments.prescription.clone().into()),
        ("prescription_column", arguments.rate_column.clone().into()),
        ("prescription_unit", arguments.rate_unit.clone().into()),
        ("prescription_rates", arguments.rates.clone().into()),
        ("spot_file", lines(&arguments.spots).into()),
    ])
}

/// A key takes several files or names as lines.
pub fn lines(list: &[String]) -> Option<String> {
    Some(list.join("\n")).filter(|joined| !joined.is_empty())
}

fn for_hazards(arguments: &HazardArguments) -> Changes {
    given([
        ("site_file", arguments.sites.clone().into()),
        ("obstacle_file", arguments.obstacles.clone().into()),
        ("sensitive_file", arguments.sensitive.clone().into()),
    ])
}

/// A plan's settings with only the files that a replan is given: the plan holds what the others had.
pub fn files_for_replan(planned: &Settings, arguments: &HazardArguments) -> Result<Settings> {
    let files = [
        "no_fly_file",
        "geofence_file",
        "obstacle_file",
        "sensitive_file",
        "site_file",
        "row_file",
    ];
    (planned.with(files.map(|key| (key, "")))?).with(for_hazards(arguments))
}

pub fn for_replan(planned: &Settings, arguments: &ReplanArguments) -> Result<Settings> {
    with_fleet(planned.with(for_keys(&arguments.fleet))?, &arguments.fleet)
}

fn for_keys(arguments: &FleetArguments) -> Changes {
    (arguments.set.iter())
        .map(|(key, value)| (key.clone(), value.as_str().into()))
        .collect()
}

pub fn for_plan(arguments: &PlanArguments) -> Result<Settings> {
    let configured = arguments.config.as_ref().map(Settings::read).transpose()?;
    let mut changes = for_reading(&arguments.source);
    changes.extend(
        arguments
            .camera
            .into_iter()
            .flat_map(|camera| camera.settings()),
    );
    changes.extend(given([
        ("field_feature", lines(&arguments.feature).into()),
        ("dem_file", lines(&arguments.dem).into()),
        ("row_file", arguments.rows.clone().into()),
        ("no_fly_file", arguments.no_fly.clone().into()),
        ("geofence_file", arguments.geofence.clone().into()),
        ("planner", arguments.planner.clone().into()),
        ("altitude_m", number(arguments.altitude)),
        ("margin_m", number(arguments.margin)),
        ("cross_hatch", arguments.cross_hatch.then_some(true).into()),
        ("camera.gimbal_pitch_deg", number(arguments.pitch)),
        ("gsd_cm", number(arguments.gsd)),
        (
            "overlap.side",
            number(arguments.overlap.map(|[side, _]| side)),
        ),
        (
            "overlap.front",
            number(arguments.overlap.map(|[_, front]| front)),
        ),
    ]));
    changes.extend(for_hazards(&arguments.hazards));
    changes.extend(for_rates(&arguments.rates));
    changes.extend(for_keys(&arguments.fleet));
    let mut settings = configured.unwrap_or_default();
    if !changes.is_empty() {
        settings = settings.with(changes)?;
    }
    with_fleet(settings, &arguments.fleet)
}

fn with_fleet(settings: Settings, arguments: &FleetArguments) -> Result<Settings> {
    let homes = &arguments.home;
    let settings = match arguments.uavs {
        Some(count) => settings.with_fleet(count)?,
        None if homes.is_empty() => return Ok(settings),
        None => settings.with_fleet(settings.uav_ids().len().max(homes.len()))?,
    };
    settings.with(settings.uav_ids().iter().zip(homes).flat_map(|(id, home)| {
        [("lat", home.lat), ("lon", home.lon)]
            .map(|(key, degrees)| (format!("uavs.{id}.home.{key}"), degrees))
    }))
}

/// JSON has no NaN. As text, it is refused by its key's name.
fn number(value: Option<f64>) -> Value {
    match value {
        Some(number) if !number.is_finite() => number.to_string().into(),
        _ => value.into(),
    }
}

pub fn given<const N: usize>(flags: [(&str, Value); N]) -> Changes {
    let set = flags.into_iter().filter(|(_, value)| !value.is_null());
    set.map(|(key, value)| (key.to_owned(), value)).collect()
}
