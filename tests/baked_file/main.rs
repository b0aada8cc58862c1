//! Files of baked occluders.

#[path = "../scene/stage.rs"]
#[allow(dead_code, reason = "the scene's tests use the rest")]
mod stage;
#[path = "../support/mod.rs"]
mod support;

mod forge;
mod mutations;
mod refusals;
mod round_trip;
mod samples;
mod version_1;

#[global_allocator]
static ALLOCATOR: support::allocator::CountingAllocator = support::allocator::CountingAllocator;
