//! What anti-culling keeps, drops and reports.

#[path = "../support/mod.rs"]
mod support;

mod grace;
mod known_faults;
mod lights;
mod matching;
mod neighbours;
mod options;
mod paths;
#[cfg(feature = "images")]
mod pictures;
mod rule;
mod stage;

#[global_allocator]
static ALLOCATOR: support::allocator::CountingAllocator = support::allocator::CountingAllocator;
