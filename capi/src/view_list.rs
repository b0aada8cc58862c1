//! The views of a call that takes several.

use masked_occlusion::geometry::View;

use crate::arguments::array;
use crate::buffer::MocBuffer;
use crate::status::{Failure, MocStatus, Outcome};
use crate::view::{MocView, camera};

/// The most views that one call takes.
pub const MOC_MAX_VIEWS: usize = 32;

const _: () = assert!(MOC_MAX_VIEWS == View::MAX_IN_A_CALL);

/// One of several views, such as an eye, and the buffer that holds its occluders.
#[repr(C)]
pub struct MocViewBuffer {
    pub view: *const MocView,
    pub buffer: *mut MocBuffer,
}

/// Checks every view, and turns its buffer into what the call needs, without allocating. No two may share a buffer, so
/// `borrow` sees each at most once.
///
/// # Safety
///
/// The pointer rule.
pub(crate) unsafe fn checked_list<'a, B>(
    views: *const MocViewBuffer,
    count: usize,
    borrow: impl Fn(*mut MocBuffer) -> Outcome<B>,
) -> Outcome<impl Iterator<Item = (&'a View, B)>> {
    if count > MOC_MAX_VIEWS {
        return Err(Failure::new(
            MocStatus::TooMany,
            format_args!("there can be at most {MOC_MAX_VIEWS} views in a call"),
        ));
    }
    // SAFETY: the caller's promise.
    let (views, mut checked) = (unsafe { array(views, count, "views") }?, [const { None }; MOC_MAX_VIEWS]);
    for (at, &MocViewBuffer { view, buffer }) in views.iter().enumerate() {
        if let Some(first) = views[..at].iter().position(|other| other.buffer == buffer && !buffer.is_null()) {
            return Err(Failure::invalid(format_args!("views {first} and {at} have the same buffer")));
        }
        // SAFETY: the caller's promise.
        checked[at] = Some((camera(unsafe { view.as_ref() })?, borrow(buffer)?));
    }
    Ok(checked.into_iter().flatten())
}
