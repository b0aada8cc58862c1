//! The rasterizer, written once over [`Simd`](crate::simd::Simd). docs/architecture.md explains it.
//!
//! Triangles flow through the modules in this order:
//!
//! 1. `fetch` and `project`: each vertex is transformed, classified and snapped once.
//! 2. `assemble`: triangles that cannot show are rejected, and the rest packed into a `queue`. The
//!    few that need it go through `clip`. `stream` drives these stages over a mesh.
//! 3. `setup`: edges and depth planes, on full registers.
//! 4. `face`: coverage and depth, for the tiles that `items` lists, or that `walk` visits by its
//!    `row_plans`.
//! 5. `render` merges them into the `tiles` by the rules in `merge`; `query` compares them.
//!
//! Baked occluders come as `cluster`s of quads. `batch` takes them through `facing` and `quads` in place of steps 1
//! and 2.
//!
//! Rectangles go from `rect_query` to `rect`, which reads a small one as one `window`.
//! On several threads, `bin` sorts the triangles over a `grid` between steps 2 and 3.

mod assemble;
mod batch;
mod bin;
mod bounds;
mod boxes;
mod clip;
mod cluster;
mod corners;
mod face;
mod facing;
mod fetch;
mod footprint;
mod grid;
mod items;
mod merge;
mod outline;
mod project;
mod projected;
mod quads;
mod query;
mod queue;
#[cfg(feature = "threads")]
mod reach;
mod rect;
mod rect_query;
mod render;
mod row_plans;
mod rulers;
mod setup;
mod stream;
#[allow(unsafe_code)]
mod tiles;
mod viewport;
mod walk;
mod window;

pub(crate) use batch::{Batch, BatchScratch};
#[cfg(feature = "threads")]
pub(crate) use bin::hides_occluder;
pub(crate) use bin::{BinScratch, Lists};
pub(crate) use boxes::BoxTester;
pub(crate) use cluster::{Cluster, Line, MAX_CLUSTER_QUADS, MAX_CLUSTER_VERTICES, Quad, halves};
pub(crate) use facing::{Eye, Frame};
pub(crate) use footprint::{ClipBoxes, Footprints, Lens};
pub(crate) use grid::Grid;
pub(crate) use merge::merge_buffers;
pub(crate) use projected::{ProjectScratch, Projected, project_mesh, render_projected};
pub(crate) use query::test_mesh;
#[cfg(feature = "threads")]
pub(crate) use reach::{mesh_reach, rect_reach};
#[cfg(feature = "threads")]
pub(crate) use rect_query::test_rect_in_area;
pub(crate) use rect_query::{test_rect, test_rects};
pub(crate) use render::{DrawScratch, RenderScratch, render_mesh};
pub(crate) use stream::Outcome;
pub(crate) use tiles::{
    BLOCK_HEIGHT, PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, TileView, TileViewMut, Tiles,
};
pub(crate) use viewport::Viewport;
