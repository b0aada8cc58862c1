//! Sorts triangles into parts of the screen, so that several threads can draw at once.
//!
//! `grid` cuts the buffer into bins, and `lists` holds each bin's triangles.
//! `export` is for hosts that keep their own lists.

mod export;
mod extents;
mod grid;
mod lists;

pub(crate) use export::{ExportScratch, SnappedTriangle, export_triangles, render_exported};
pub(crate) use grid::Grid;
pub(crate) use lists::{BinScratch, Lists};
