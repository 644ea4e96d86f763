//! `field-coverage serve`: the console in the browser.

use std::net::IpAddr;
use std::path::PathBuf;

use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use field_coverage::ErrorKind;

use crate::Refusal;

#[derive(Args)]
pub struct ServeArguments {
    /// A field file to open as a job
    field: Option<PathBuf>,
    /// The port; 0 takes a free one [default: 8642, or a free one if that is taken]
    #[arg(long)]
    port: Option<u16>,
    /// Do not open the browser
    #[arg(long)]
    no_open: bool,
    /// The folder for jobs [default: field-coverage-jobs in your home folder]
    #[arg(long, value_name = "DIR")]
    jobs: Option<PathBuf>,
    /// Let the console upload missions to real vehicles, and hold and resume them
    #[arg(long)]
    allow_commands: bool,
    /// Sign all MAVLink with the key in this file (64 hexadecimal digits), and refuse what is unsigned
    #[arg(long, value_name = "FILE", value_parser = NonEmptyStringValueParser::new())]
    signing_key_file: Option<String>,
    /// The address to listen on. Any other than the default is open to your network, unencrypted
    #[arg(long, value_name = "IP", default_value = "127.0.0.1")]
    listen: IpAddr,
    /// A name by which a browser may reach this computer; repeat it for several
    #[arg(long, value_name = "NAME")]
    host_name: Vec<String>,
}

/// Returns only if the console cannot be served.
#[cfg(feature = "console")]
pub fn run(arguments: ServeArguments) -> Refusal {
    let reason = match start(arguments) {
        Ok(console) => console.wait().err(),
        Err(error) => return error.into(),
    };
    Refusal {
        kind: ErrorKind::Settings,
        message: reason.map_or("the console has stopped".into(), |it| it.to_string()),
    }
}

#[cfg(feature = "console")]
fn start(arguments: ServeArguments) -> field_coverage::Result<field_coverage::console::Console> {
    use std::io::{Write, stderr, stdout};

    use field_coverage::console::{Console, Options};

    /// The browser keeps its units, its map and any unsaved edit by port, so that should stay the same.
    const USUAL_PORT: u16 = 8642;

    let mut options = Options::default();
    options.address = (arguments.listen, arguments.port.unwrap_or(USUAL_PORT)).into();
    options.host_names = arguments.host_name;
    options.allows_commands = arguments.allow_commands;
    options.signing_key_file = arguments.signing_key_file;
    options.jobs_folder = arguments.jobs.unwrap_or(options.jobs_folder);
    let console = Console::start(&options).or_else(|error| {
        options.address.set_port(0);
        (arguments.port).map_or_else(|| Console::start(&options), |_| Err(error))
    })?;
    let warnings = arguments.field.map(|path| console.open_field(&path));
    let mut warnings = warnings.transpose()?.unwrap_or_default();
    // A reader that takes the first line and goes is no failure.
    _ = writeln!(stdout(), "{}", console.url());
    if !arguments.listen.is_loopback() {
        warnings.push(
            "other computers can reach the console, and its token travels unencrypted".into(),
        );
    }
    if !arguments.no_open && console.open_browser().is_err() {
        warnings.push("no browser could be started: open the address above".into());
    }
    for warning in warnings {
        _ = writeln!(stderr(), "warning: {warning}");
    }
    let folder = options.jobs_folder.display();
    _ = writeln!(
        stderr(),
        "Jobs are kept in {folder}. Ctrl+C stops the console."
    );
    Ok(console)
}

#[cfg(not(feature = "console"))]
pub fn run(_: ServeArguments) -> Refusal {
    Refusal {
        kind: ErrorKind::Settings,
        message: "this build has no console: install Node.js 20.19 or later, and repeat `cargo install` with `--features console`".into(),
    }
}
