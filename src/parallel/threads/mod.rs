//! Fork-join rendering and the background pool, which differ only in where their threads come from.
//!
//! A `frame` submits draws to a `pipeline`, whose `scheduler` deals out the two `stages`: binning a
//! job, and drawing a job in one bin. `scheduler` and `signal` hold all the synchronisation that is
//! ours, and take their primitives from `sync`, so that tests/model can run them on loom's.

mod fork_join;
#[allow(unsafe_code)]
mod frame;
mod pipeline;
mod plan;
#[allow(unsafe_code)]
mod pool;
mod scheduler;
mod signal;
mod stages;
mod sync;

pub use fork_join::{ForkJoin, test_rects};
pub use frame::Frame;
pub use pool::{Pool, PoolOptions};
