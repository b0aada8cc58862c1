//! The host's allocate and free callbacks.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;

use crate::status::{Failure, Outcome};

/// Where depth tiles and bin lists live. With both callbacks null, that is the system's heap.
///
/// The callbacks run on whichever thread needs memory, a pool's workers included, and must not throw.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocAllocator {
    /// Returns null if it cannot. `alignment` is a power of two of 64 or more, and divides `size`.
    pub allocate: Option<unsafe extern "C" fn(context: *mut c_void, alignment: usize, size: usize) -> *mut c_void>,
    /// Is never given null.
    pub free: Option<unsafe extern "C" fn(context: *mut c_void, pointer: *mut c_void)>,
    /// Is passed to both. It must outlive all that was made with them.
    pub context: *mut c_void,
}

impl MocAllocator {
    pub(crate) const SYSTEM: Self = Self { allocate: None, free: None, context: ptr::null_mut() };

    pub(crate) fn host(self) -> Outcome<Option<Arc<Host>>> {
        match (self.allocate, self.free) {
            (Some(allocate), Some(free)) => Ok(Some(Arc::new(Host { allocate, free, context: self.context }))),
            (None, None) => Ok(None),
            _ => Err(Failure::invalid("the allocator has only one of allocate and free")),
        }
    }
}

pub(crate) struct Host {
    allocate: unsafe extern "C" fn(*mut c_void, usize, usize) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void, *mut c_void),
    context: *mut c_void,
}

// SAFETY: the header asks for callbacks that any thread may call.
unsafe impl Send for Host {}
// SAFETY: as above.
unsafe impl Sync for Host {}

/// What `posix_memalign`, `aligned_alloc` and `_aligned_malloc` all accept.
const LEAST_ALIGNMENT: usize = 64;

// SAFETY: the header asks for blocks of the size given, and their alignment is checked here.
unsafe impl GlobalAlloc for Host {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let alignment = layout.align().max(LEAST_ALIGNMENT);
        // SAFETY: the arguments are as the header promises.
        let block = unsafe { (self.allocate)(self.context, alignment, layout.size().next_multiple_of(alignment)) };
        if block.addr().is_multiple_of(alignment) {
            return block.cast();
        }
        // SAFETY: the block is the host's, and is not null, which is aligned.
        unsafe { (self.free)(self.context, block) };
        ptr::null_mut()
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from `alloc`.
        unsafe { (self.free)(self.context, block.cast()) };
    }
}
