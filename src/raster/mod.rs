//! The rasterizer, written once over [`Simd`](crate::simd::Simd). docs/architecture.md explains it.
//!
//! Triangles flow through the modules in this order:
//!
//! 1. `fetch` and `project`: each vertex is transformed, classified and snapped once.
//! 2. `assemble`: triangles that cannot show are rejected, and the rest packed into a `queue`. The
//!    few that need it go through `clip`. `stream` drives these stages over a mesh.
//! 3. `setup`: edges and depth planes, on full registers.
//! 4. `triangle` and `walk`: coverage and depth, tile by tile.
//! 5. `render` merges them into the `tiles` by the rules in `merge`; `query` compares them.

mod assemble;
mod batch;
mod bounds;
mod boxes;
mod clip;
mod fetch;
mod footprint;
mod merge;
mod outline;
mod project;
mod query;
mod queue;
mod rect;
mod render;
mod setup;
mod stream;
#[allow(unsafe_code)]
mod tiles;
mod triangle;
mod viewport;
mod walk;

pub(crate) use batch::Batch;
pub(crate) use boxes::BoxTester;
pub(crate) use footprint::{ClipBoxes, Footprints, Lens};
pub(crate) use merge::merge_buffers;
pub(crate) use query::test_mesh;
pub(crate) use rect::{test_rect, test_rects};
pub(crate) use render::{RenderScratch, render_mesh};
pub(crate) use stream::Outcome;
pub(crate) use tiles::{SUBTILE_HEIGHT, SUBTILE_WIDTH, TileView, TileViewMut, Tiles};
pub(crate) use viewport::Viewport;
