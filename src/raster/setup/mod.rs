//! The set-up stage: from the corners of a face to what it covers in a tile, and at what depth.
//!
//! `table` sets up a register of faces at a time, one to a lane, with the help of `edges` and `depth`. Drawing then
//! takes one `face` from the table at a time, and uses the lanes for its scanlines. To learn how, read `edges` and then
//! `coverage`.

mod coverage;
mod depth;
mod edges;
mod face;
mod table;

pub(super) use coverage::FINE;
pub(super) use face::Face;
pub(super) use table::{FaceBounds, Setups};
