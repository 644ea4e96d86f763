//! Opens the browser through a private file, since other users can read a command line.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

pub fn open(url: &str, folder: &Path) -> io::Result<()> {
    let path = folder.join("open-console.html");
    fs::create_dir_all(folder)?;
    // The mode below applies only to a new file.
    _ = fs::remove_file(&path);
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    writeln!(
        options.write(true).create_new(true).open(&path)?,
        r#"<!doctype html><meta http-equiv="refresh" content="0;url={url}"><a href="{url}">Open the console</a>"#
    )?;
    open::that_detached(path)
}
