//! The depth buffer's promises, checked through its public API against naive oracles.
//!
//! A failure names its seed, and leaves a picture in `target/tmp`. `FIRST_SEED=n` runs other scenes.

#[path = "../support/mod.rs"]
mod support;

mod backends;
mod batching;
mod coverage;
mod culling;
mod depth;
mod draw_options;
mod host;
mod known_faults;
mod layouts;
mod merging;
mod near_plane;
mod odd_numbers;
mod queries;
mod read_back;
mod shared_edges;
mod sizes;
mod statistics;
