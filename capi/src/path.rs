//! The names of files.

use std::ffi::{CStr, c_char};
use std::io;
use std::path::Path;

use crate::arguments::given;
use crate::status::{Failure, MocStatus, Outcome};

pub(crate) unsafe fn checked_path<'a>(path: *const c_char) -> Outcome<&'a Path> {
    given(Some(path).filter(|path| !path.is_null()), "path")?;
    // SAFETY: the pointer rule.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    return Ok(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes())));
    #[cfg(not(unix))]
    return path.to_str().map(Path::new).map_err(|_| Failure::invalid("path is not UTF-8"));
}

pub(crate) fn unwritten(path: &Path, error: &io::Error) -> Failure {
    Failure::new(MocStatus::System, format_args!("cannot write {}: {error}", path.display()))
}
