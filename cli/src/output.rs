//! Printing and saving, with errors that name the destination.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Prints `text` and a newline to standard output.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = writeln!(stdout, "{text}").and_then(|()| stdout.flush());
    allow_closed_pipe(written).context("cannot write to standard output")
}

/// Has `write` make the file at `path`, and names the file if that fails.
pub fn save(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    allow_closed_pipe(write(path)).with_context(|| format!("cannot write {}", path.display()))
}

/// A reader that leaves early, as `head` does, has all that it wanted.
fn allow_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
