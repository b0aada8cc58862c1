//! Views, bounds, frusta and the queries of boxes and spheres.

#[path = "../support/mod.rs"]
mod support;

mod bounds;
mod box_meshes;
mod cameras;
mod frustum;
mod known_faults;
mod queries;
mod rays;
mod views;

#[global_allocator]
static ALLOCATOR: support::allocator::CountingAllocator = support::allocator::CountingAllocator;
