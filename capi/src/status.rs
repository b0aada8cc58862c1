//! Turns errors and panics into a status and a message.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use masked_occlusion::Error;

/// How a call ended. Unless it is `MOC_STATUS_OK`, `moc_last_error` names the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum MocStatus {
    Ok = 0,
    /// A pointer that is needed is null.
    NullPointer,
    /// A number, index, layout or matrix is not allowed, or two arguments do not fit each other.
    InvalidArgument,
    /// This CPU lacks the back end, or a file's format is newer than this library.
    Unsupported,
    /// An id or handle is stale, or was never given out.
    UnknownId,
    /// A count is past its limit.
    TooMany,
    /// The call does not suit what the object is doing, such as recording or waiting for a flush.
    InvalidState,
    /// The allocator gave no memory.
    OutOfMemory,
    /// A `MocTriangleList` is full. It keeps the triangles that fitted.
    ListFull,
    /// The system would not read or write a file, or start a thread.
    System,
    /// A fault in the library. Destroy the objects that the call was given.
    Internal,
    /// A file is cut off, altered or malformed.
    InvalidFile,
}

/// It is boxed so that an [`Outcome`] can stay in registers.
pub(crate) struct Failure(Box<Cause>);

struct Cause {
    status: MocStatus,
    message: String,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(status: MocStatus, message: impl Display) -> Self {
        Self(Box::new(Cause { status, message: message.to_string() }))
    }

    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::new(MocStatus::InvalidArgument, message)
    }

    /// Bin lists that cannot grow unwind with an [`Error`].
    fn from_panic(payload: &(dyn Any + Send)) -> Self {
        if let Some(error) = payload.downcast_ref::<Error>() {
            return error.clone().into();
        }
        let text = payload.downcast_ref::<String>().map(String::as_str).or_else(|| payload.downcast_ref().copied());
        Self::new(MocStatus::Internal, format_args!("internal error: {}", text.unwrap_or("no cause given")))
    }

    #[cold]
    fn report(self) -> MocStatus {
        let Cause { status, message } = *self.0;
        // A destructor may call after the thread's storage has gone.
        let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
        status
    }
}

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        let status = match error {
            Error::UnsupportedBackend(_) => MocStatus::Unsupported,
            // C counts meshes from 1.
            Error::UnknownMesh(index) => {
                return Self::new(MocStatus::UnknownId, Error::UnknownMesh(index.saturating_add(1)));
            }
            Error::UnknownInstance | Error::UnknownHandle => MocStatus::UnknownId,
            Error::TooMany { .. } => MocStatus::TooMany,
            Error::NotRecordable(_) => MocStatus::InvalidState,
            Error::OutOfMemory => MocStatus::OutOfMemory,
            Error::ThreadNotStarted(_) => MocStatus::System,
            _ => MocStatus::InvalidArgument,
        };
        Self::new(status, error)
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function. No panic gets past it.
#[inline]
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> MocStatus {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => MocStatus::Ok,
        Ok(Err(failure)) => failure.report(),
        Err(payload) => Failure::from_panic(&*payload).report(),
    }
}

pub(crate) fn destroy<T>(handle: Option<Box<T>>) {
    guard(|| {
        drop(handle);
        Ok(())
    });
}

/// Why the last call that failed on this thread did so, in UTF-8; "" if none has. It is valid until
/// the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn moc_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn moc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_error() -> String {
        LAST_ERROR.with_borrow(|message| message.to_string_lossy().into_owned())
    }

    /// No call from C can cause such a panic, so the tests in C++ cannot cover it.
    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        assert_eq!(guard(|| panic!("plain")), MocStatus::Internal);
        assert_eq!(last_error(), "internal error: plain");
        assert_eq!(guard(|| panic!("formatted {}", last_error().len())), MocStatus::Internal);
        assert_eq!(last_error(), "internal error: formatted 21");
    }

    #[test]
    fn a_panic_in_a_destructor_is_caught() {
        struct Faulty;
        impl Drop for Faulty {
            fn drop(&mut self) {
                panic!("in drop");
            }
        }
        destroy(Some(Box::new(Faulty)));
        assert_eq!(last_error(), "internal error: in drop");
    }
}
