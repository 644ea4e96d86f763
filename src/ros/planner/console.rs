//! The console in the browser, if `console.port` asks for one. It shows this node's mission.

use std::io::{Write, stderr};

use crate::console::{Console, Options, Relay};
use crate::{Result, Settings};

pub fn start(settings: &Settings) -> Result<Option<Relay>> {
    let Some(port) = settings.console.port else {
        return Ok(None);
    };
    let mut options = Options::default();
    options.address.set_port(port);
    options.allows_commands = settings.console.allow_commands;
    let console = Console::start(&options)?;
    // The address holds the token, so it stays out of the log, which any node can read on /rosout.
    _ = writeln!(stderr(), "The console is at {}", console.url());
    Ok(Some(console.attach()))
}
