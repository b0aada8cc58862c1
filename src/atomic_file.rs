//! Writing a file so that a failure leaves the old one, or none, and never a part of the new one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Has `write` fill a temporary file beside `path`, then renames that to `path`.
///
/// A symbolic link is written through. A device, a pipe or an open descriptor such as `/dev/stdout`
/// cannot be replaced, so it is written in place.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let path = follow_links(path)?;
    if let Some(stream) = open_stream(&path)? {
        return fill(stream, write).map(drop);
    }
    // Renaming would ignore the old file's write protection, so ask by opening it.
    let permissions = match OpenOptions::new().write(true).open(&path) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let (temporary_path, temporary) = create_temporary(directory_of(&path))?;
    let outcome = permissions
        .map_or(Ok(()), |permissions| temporary.set_permissions(permissions))
        .and_then(|()| fill(temporary, write)?.sync_all())
        .and_then(|()| fs::rename(&temporary_path, &path));
    if outcome.is_err() {
        // The first error is the one worth reporting.
        let _ = fs::remove_file(&temporary_path);
    }
    outcome
}

fn fill(file: File, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> io::Result<File> {
    let mut writer = BufWriter::new(file);
    write(&mut writer)?;
    writer.into_inner().map_err(io::IntoInnerError::into_error)
}

/// Unlike `canonicalize`, this accepts a target that does not exist yet, and stops at a descriptor.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = directory_of(&path).join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Opens `path` if it is something other than a file to be replaced.
fn open_stream(path: &Path) -> io::Result<Option<File>> {
    let is_descriptor = is_descriptor(path);
    // Opened afresh, a redirected standard output would get a position of its own, and what the
    // program prints would overwrite what is written here.
    #[cfg(unix)]
    if is_descriptor && path.ends_with("1") {
        return Ok(Some(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into()));
    }
    let is_stream = is_descriptor || path.metadata().is_ok_and(|metadata| !metadata.is_file());
    is_stream.then(|| OpenOptions::new().append(true).open(path)).transpose()
}

fn is_descriptor(path: &Path) -> bool {
    let Ok(descriptors) = fs::canonicalize("/dev/fd") else { return false };
    directory_of(path).canonicalize().is_ok_and(|directory| directory == descriptors)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create_temporary(directory: &Path) -> io::Result<(PathBuf, File)> {
    // Asking WASI for a process id panics. The id only makes a clash rarer.
    let process = if cfg!(target_family = "wasm") { 0 } else { std::process::id() };
    let mut attempt = 0_u32;
    loop {
        let path = directory.join(format!(".partial-{process}-{attempt}"));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((path, created?)),
        }
    }
}
