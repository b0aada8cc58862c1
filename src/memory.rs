//! Where a buffer's tiles and the lists of bins are kept: on the global heap, or with the host's allocator.

use std::alloc::{GlobalAlloc, Layout};
use std::ptr::NonNull;
use std::sync::Arc;

use allocator_api2::alloc::{AllocError, Allocator, Global};
use bytemuck::Zeroable;

use crate::Error;

pub(crate) type Storage<T> = allocator_api2::vec::Vec<T, Memory>;
pub(crate) type Stored<T> = allocator_api2::boxed::Box<T, Memory>;

#[derive(Clone, Default)]
pub(crate) struct Memory(Option<Arc<dyn GlobalAlloc + Send + Sync>>);

// An allocator's state is not the buffer's, so the host's must not take these from types that hold one.
impl std::panic::UnwindSafe for Memory {}
impl std::panic::RefUnwindSafe for Memory {}

impl Memory {
    pub(crate) fn new(allocator: Arc<dyn GlobalAlloc + Send + Sync>) -> Self {
        Self(Some(allocator))
    }

    pub(crate) fn zeroed<T: Zeroable>(&self) -> Result<Stored<T>, Error> {
        let zeros = Stored::<T>::try_new_zeroed_in(self.clone()).map_err(|_| Error::OutOfMemory)?;
        // SAFETY: zeros are a valid `T`.
        Ok(unsafe { zeros.assume_init() })
    }

    fn host(&self, layout: Layout) -> Option<&(dyn GlobalAlloc + Send + Sync)> {
        self.0.as_deref().filter(|_| layout.size() > 0)
    }
}

// SAFETY: clones share one allocator, and a block goes back to the one that its layout chose before.
unsafe impl Allocator for Memory {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let Some(host) = self.host(layout) else { return Global.allocate(layout) };
        // SAFETY: the size is not 0.
        let block = NonNull::new(unsafe { host.alloc(layout) }).ok_or(AllocError)?;
        Ok(NonNull::slice_from_raw_parts(block, layout.size()))
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        // SAFETY: the caller had the block from `allocate`, with this layout.
        unsafe {
            match self.host(layout) {
                Some(host) => host.dealloc(block.as_ptr(), layout),
                None => Global.deallocate(block, layout),
            }
        }
    }
}

/// For calls that return no error. Unlike an abort, a panic is something that the host can recover from.
pub(crate) fn or_unwind<T, E>(allocated: Result<T, E>) -> T {
    allocated.unwrap_or_else(|_| std::panic::panic_any(Error::OutOfMemory))
}
