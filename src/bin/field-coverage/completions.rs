//! `completions`: the script with which a shell completes the commands and their flags.

use clap::CommandFactory;
use clap_complete::Shell;
use serde_json::json;

use crate::arguments::Arguments;
use crate::report::Report;

pub fn report(shell: Shell) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Arguments::command(),
        "field-coverage",
        &mut script,
    );
    // For bash, the generator spells a name with a hyphen in two ways, and then completes no command's flags.
    let text =
        String::from_utf8_lossy(&script).replace("field__subcmd__coverage", "field__coverage");
    Report {
        json: json!({"script": text}),
        text,
        warnings: Vec::new(),
    }
}
