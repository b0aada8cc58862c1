//! Queries: whether something could be seen, given what the tiles hold. They never write.
//!
//! | Query | Files |
//! |---|---|
//! | A rectangle | `rect` finds its pixels, and `compare` tests them |
//! | A mesh | `mesh` tests its bounds with `compare`, and then sends its triangles through the stages of a draw |
//! | A box | `box_projection` finds its rectangle, `boxes` tries the cheap tests, and `outline` the exact one |
//!
//! `footprints` is for the boxes of a hierarchy's nodes, which are tested by their rectangles alone.

mod box_projection;
mod boxes;
mod compare;
mod footprints;
mod mesh;
mod outline;
mod rect;

pub(crate) use box_projection::{BoxProjector, ClipBoxes};
pub(crate) use boxes::BoxTester;
pub(crate) use footprints::Footprints;
pub(crate) use mesh::test_mesh;
pub(crate) use rect::{test_rect, test_rect_in_area, test_rects};
