//! With the feature `console`, builds its page from `web` into `$OUT_DIR/web/dist`.
//!
//! It works on a copy, since a package's own folder must not change during a build.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

const SOURCES: [&str; 6] = [
    "package.json",
    LOCK_FILE,
    "index.html",
    "tsconfig.json",
    "vite.config.ts",
    "src",
];
const LOCK_FILE: &str = "package-lock.json";
const NEEDS_NODE: &str = "the feature `console` needs Node.js 20.19 or later, with npm, from https://nodejs.org. \
    Without that feature, the command line builds with no Node.js";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_CONSOLE").is_some()
        && let Err(error) = build_page()
    {
        eprintln!("The console's page cannot be built: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn build_page() -> io::Result<()> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("web");
    _ = fs::remove_dir_all(folder.join("src"));
    fs::create_dir_all(&folder)?;
    for name in SOURCES {
        println!("cargo::rerun-if-changed=web/{name}");
        copy(&Path::new("web").join(name), &folder.join(name))?;
    }
    let lock = fs::read(folder.join(LOCK_FILE))?;
    let installed = folder.join("node_modules/.installed-from");
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        npm(
            &folder,
            "ci --omit=dev --ignore-scripts --no-audit --no-fund",
        )?;
        fs::write(installed, lock)?;
    }
    npm(&folder, "run build")
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() {
        return fs::write(to, fs::read(from)?);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}

fn npm(folder: &Path, arguments: &str) -> io::Result<()> {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    let output = npm.args(arguments.split(' ')).current_dir(folder).output();
    let output = output.map_err(|error| io::Error::other(format!("npm: {error}; {NEEDS_NODE}")))?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(io::Error::other(format!(
        "`npm {arguments}` failed:\n{said}\nNote that {NEEDS_NODE}."
    )))
}
