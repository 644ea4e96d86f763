//! `agras`: the files for the card of a DJI Agras.

use std::fs;
use std::path::PathBuf;

use clap::Args;
use field_coverage::{Field, Settings};
use serde_json::json;

use crate::arguments::{FieldsArguments, RateArguments, setting};
use crate::report::Report;
use crate::{Refusal, settings};

#[derive(Args)]
pub struct AgrasArguments {
    #[command(flatten)]
    source: FieldsArguments,
    /// A field of the file; repeat it for several [default: all]
    #[arg(long, value_name = "INDEX|NAME", help_heading = "Field")]
    feature: Vec<String>,
    /// Wires, poles, trees and buildings, which become holes with their clearance
    #[arg(long, value_name = "FILE", help_heading = "Field")]
    obstacles: Option<String>,
    #[command(flatten)]
    rates: RateArguments,
    /// A YAML file of settings
    #[arg(long, value_name = "FILE", help_heading = "Settings")]
    config: Option<PathBuf>,
    /// Any setting by its dotted key, such as spray.rate_l_ha=20
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting, help_heading = "Settings")]
    set: Vec<(String, String)>,
    /// The card, or a folder to copy onto it
    #[arg(
        long,
        value_name = "DIR",
        default_value = "agras",
        help_heading = "Output"
    )]
    out: PathBuf,
}

pub fn run(arguments: AgrasArguments) -> Result<Report, Refusal> {
    let mut changes = settings::for_reading(&arguments.source);
    changes.extend(settings::for_rates(&arguments.rates));
    changes.extend(settings::given([
        ("field_feature", settings::lines(&arguments.feature).into()),
        ("obstacle_file", arguments.obstacles.into()),
    ]));
    changes.extend(
        arguments
            .set
            .into_iter()
            .map(|(key, value)| (key, value.into())),
    );
    let settings = arguments
        .config
        .map(Settings::read)
        .transpose()?
        .unwrap_or_default()
        .with(changes)?;
    let (field, mut warnings) = Field::read(&arguments.source.field, &settings)?;
    let files = field.to_agras(&settings)?;
    for (name, content) in &files {
        let path = arguments.out.join(name);
        let written = path
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&path, content));
        written.map_err(|error| Refusal::of_file(&path, error))?;
    }
    warnings.push("no Agras controller has opened these files: import them with the source \"Other\" and the unit \"ha\", and check the rates and the holes on its screen".into());
    Ok(Report {
        text: format!(
            "Written to {}; the folder DJI goes at the card's root\n",
            arguments.out.display()
        ),
        json: json!({"out": arguments.out.to_string_lossy(), "files": Vec::from_iter(files.iter().map(|it| &it.0))}),
        warnings,
    })
}
