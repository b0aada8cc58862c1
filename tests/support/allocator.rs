//! An allocator that counts. A test binary installs it with `#[global_allocator]`.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allocations {
    pub count: usize,
    pub bytes: usize,
}

thread_local! {
    // One for each thread, because the harness and other tests allocate meanwhile.
    static TOTAL: Cell<Allocations> = const { Cell::new(Allocations { count: 0, bytes: 0 }) };
}

pub struct CountingAllocator;

// SAFETY: `System` does the work. The default `realloc` and `alloc_zeroed` go through `alloc`.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Allocations { count, bytes } = TOTAL.get();
        TOTAL.set(Allocations { count: count + 1, bytes: bytes.wrapping_add(layout.size()) });
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `alloc` had this pointer from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What this thread allocates during `work`.
pub fn allocations_during<T>(work: impl FnOnce() -> T) -> (Allocations, T) {
    let start = TOTAL.get();
    drop(std::hint::black_box(Box::new(0_u8)));
    let before = TOTAL.get();
    assert_ne!(start, before, "CountingAllocator is not this binary's global allocator");
    let result = work();
    let after = TOTAL.get();
    (Allocations { count: after.count - before.count, bytes: after.bytes.wrapping_sub(before.bytes) }, result)
}
