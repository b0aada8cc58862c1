//! Makes running out of memory a failure like any other, with a message and status 1, where Rust would abort.
//!
//! `try_reserve` cannot do this, since most of the memory is taken inside the JSON and OBJ parsers and the scene.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::path::Path;
use std::process;
use std::sync::OnceLock;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

static INPUT: OnceLock<String> = OnceLock::new();

/// Sets the input file that the out-of-memory message names.
pub fn set_input(path: &Path) {
    INPUT.get_or_init(|| format!("{}: ", path.display()));
}

struct ExitWhenFull;

// SAFETY: every call is handed to `System` as it is, and nothing here unwinds or allocates.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_exit(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_exit(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_exit(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

fn or_exit(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() {
        let input = INPUT.get().map_or("", String::as_str);
        // The lock is held until exit, so that only one thread prints the message.
        let mut stderr = io::stderr().lock();
        let _ = writeln!(stderr, "occlude: {input}out of memory: the system refused a block of {bytes} bytes");
        process::exit(1);
    }
    block
}
