//! The depth buffer's promises, checked through its public API against naive oracles.
//!
//! A failure names its seed, and leaves a picture in `target/tmp`. `FIRST_SEED=n` runs other scenes.

#[path = "../support/mod.rs"]
mod support;

mod coverage;
mod depth;
mod shared_edges;
