//! Queries: whether something could be seen, given what the tiles hold. They never write.
//!
//! - A rectangle: `rect` finds its pixels, and `compare` tests them.
//! - A mesh: `mesh` tests its bounds with `compare`, and then its triangles. `growth` adds a margin or padding.
//! - A box: `box_projection` finds its rectangle, and `boxes` tries the cheap tests. `box_outline`, or `near_boxes` at
//!   the near plane, prepares the last test, which is in `outline`.
//!
//! `footprints` is for the boxes of a hierarchy's nodes, which are tested by their rectangles alone. `source` lets
//! rectangles and meshes read a buffer that a pool is still drawing. `backdrop` tells drawing where queries are, and
//! `visible_space` tells a light which parts of some boxes the camera sees.

mod backdrop;
mod box_outline;
mod box_projection;
mod boxes;
mod compare;
mod footprints;
mod growth;
mod mesh;
mod near_boxes;
mod outline;
mod rect;
mod source;
mod stored;
mod visible_space;

pub(crate) use backdrop::Backdrop;
pub(crate) use box_projection::{BoxProjector, ClipBoxes};
pub(crate) use boxes::BoxTester;
pub(crate) use footprints::Footprints;
pub(crate) use mesh::test_mesh;
pub(crate) use rect::{PackedRect, test_rect, test_rects};
pub(crate) use source::TileSource;
pub(crate) use visible_space::{Piece, VisibleSpace};
