//! Sorts triangles into parts of the screen, so that several threads can draw at once.
//!
//! `grid` cuts the buffer into bins, and `lists` holds each bin's triangles. `pixels_read` tells which bins a query needs.
//! `export` is for hosts that keep their own lists.

mod export;
mod extents;
mod grid;
mod lists;
#[cfg(feature = "threads")]
mod pixels_read;

pub(crate) use export::{ExportScratch, SnappedTriangle, export_triangles, render_exported};
pub(crate) use grid::Grid;
pub(crate) use lists::{BinScratch, Lists};
#[cfg(feature = "threads")]
pub(crate) use pixels_read::{pixels_read_by_mesh, pixels_read_by_rect};
