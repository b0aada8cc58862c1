//! The rasterizer, written once over [`Simd`](crate::simd::Simd). docs/architecture.md explains it, and has a glossary.
//!
//! Each folder is one stage. A stage imports only from those above it in this list, which `dev/imports` checks.
//!
//! | Stage | Job |
//! |---|---|
//! | The files here, and `tiles` | Screen coordinates, limits, and the buffer's memory |
//! | `vertex` | Fetches, transforms and snaps each vertex once |
//! | `assemble` | Rejects triangles that cannot show, clips the few that need it, and queues the rest |
//! | `setup` | Turns queued faces into edges and depth planes, and those into coverage masks |
//! | `draw` | Visits each face's tiles, and merges its coverage into them |
//! | `clusters` | Takes baked quads to the queue, in place of `vertex` and `assemble` |
//! | `query` | Compares rectangles, meshes and boxes with the tiles |
//! | `binning` | Sorts queued triangles into parts of the screen, for several threads |

mod assemble;
mod binning;
mod clusters;
mod draw;
mod limits;
mod pixels;
mod query;
mod query_rule;
mod setup;
mod tiles;
mod vertex;
mod viewport;

pub(crate) use assemble::Outcome;
pub(crate) use binning::{BinScratch, ExportScratch, Grid, Lists, SnappedTriangle, export_triangles, render_exported};
pub(crate) use clusters::{
    Cluster, ClusterRenderer, ClusterScratch, ClusterSpace, Line, MAX_CLUSTER_QUADS, MAX_CLUSTER_VERTICES, ModelEye,
    Quad, halves,
};
pub(crate) use draw::{DrawScratch, RenderScratch, merge_buffers, render_mesh};
pub(crate) use pixels::PixelRect;
pub(crate) use query::{
    Backdrop, BoxProjector, BoxTester, ClipBoxes, Footprints, PackedRect, Piece, TileSource, VisibleSpace, test_mesh,
    test_rect, test_rects,
};
#[cfg(feature = "threads")]
pub(crate) use tiles::hides_occluder;
pub(crate) use tiles::{
    BLOCK_HEIGHT, BlockDepths, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, TileView, TileViewMut, Tiles,
};
pub(crate) use viewport::Viewport;
