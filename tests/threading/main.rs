//! Each way of threading gives the bits, statistics and recordings of one thread.
//!
//! A failure names its seed. `FIRST_SEED=n` runs other scenes.

#[path = "../support/mod.rs"]
mod support;

mod known_faults;
mod observers;
mod pool;
mod regions;
mod same_bits;
mod scene;
mod ways;
