//! The drawing stage: visits the tiles of each set-up face, and merges its coverage and depth into them.
//!
//! `renderer` sends each face down one of three paths, `tiny`, `narrow` or `wide`, or a whole short queue down `few`.
//! All end in `merge`, and give the same bits. Mesh queries use the wide path too, with a `visitor` that compares in
//! place of merging.

mod few;
mod merge;
mod narrow;
mod renderer;
mod row_plans;
mod tiny;
mod visitor;
mod wide;

pub(crate) use merge::merge_buffers;
pub(crate) use renderer::{DrawScratch, RenderScratch, render_mesh};
pub(super) use renderer::{Renderer, render_queue};
pub(super) use visitor::TileVisitor;
pub(super) use wide::walk;
