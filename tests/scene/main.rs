//! Baked occluders, instances and the visibility pass.

#[path = "../support/mod.rs"]
mod support;

mod answers_only;
mod baking;
mod branches;
mod brute_force;
mod draws;
mod instances;
mod known_faults;
mod memory;
mod options;
mod quads;
mod shadows;
mod stage;
mod views;
mod world;

#[global_allocator]
static ALLOCATOR: support::allocator::CountingAllocator = support::allocator::CountingAllocator;
