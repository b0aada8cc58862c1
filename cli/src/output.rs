//! Printing and saving, with errors that name the destination.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};
use image::RgbImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};

/// Prints `text` and a newline to standard output.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = writeln!(stdout, "{text}").and_then(|()| stdout.flush());
    allow_closed_pipe(written).context("cannot write to standard output")
}

/// Prints a warning to standard error.
pub fn warn(text: impl std::fmt::Display) {
    // With standard error closed, there is nobody to tell.
    let _ = writeln!(io::stderr(), "occlude: warning: {text}");
}

/// Refuses a `path` that is a directory, or whose parent directory is missing.
pub fn check_place(path: &Path) -> Result<()> {
    save(path, |path| match path.metadata() {
        Ok(metadata) if metadata.is_dir() => OpenOptions::new().write(true).open(path).map(drop),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            // Windows reports a path through a file as missing, and takes `file/.` to be the file.
            let is_in_directory = path.with_file_name(".").metadata()?.is_dir();
            if is_in_directory { Ok(()) } else { Err(ErrorKind::NotADirectory.into()) }
        }
        found => found.map(drop),
    })
}

/// Calls `write` to create the file at `path`, and adds the path to any error.
pub fn save(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    allow_closed_pipe(write(path)).with_context(|| format!("cannot write {}", path.display()))
}

/// Saves `picture` whole or not at all.
pub fn save_png(path: &Path, picture: &RgbImage) -> Result<()> {
    save(path, |path| {
        let mut bytes = Vec::new();
        // Flat colours compress best unfiltered.
        let encoder = PngEncoder::new_with_quality(&mut bytes, CompressionType::Best, FilterType::NoFilter);
        picture.write_with_encoder(encoder).map_err(io::Error::other)?;
        replace(path, &bytes)
    })
}

/// Saves `bytes` whole or not at all.
pub fn save_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    save(path, |path| replace(path, bytes))
}

/// Writes a temporary file and renames it to `path`. A pipe or device is written in place.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if let Ok(metadata) = path.metadata() {
        // Renaming would ignore the old file's write protection, so check that by opening it for writing.
        let mut old = OpenOptions::new().write(true).open(path)?;
        if !metadata.is_file() {
            return old.write_all(bytes);
        }
    }
    let partial = path.with_extension(format!("partial-{}", std::process::id()));
    fs::write(&partial, bytes).and_then(|()| fs::rename(&partial, path)).inspect_err(|_| {
        // The first error is the one worth reporting.
        let _ = fs::remove_file(&partial);
    })
}

/// A closed pipe is not an error: a reader such as `head` has all that it wanted.
fn allow_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
