//! What is done with each tile that a face touches.

use std::ops::ControlFlow;

use super::merge::merge;
use crate::raster::tiles::Tile;
use crate::simd::{F32, I32, Simd};

/// Receives the tiles of a face. A query may only read them, and an occluder may change them.
pub(crate) trait TileVisitor<S: Simd, const QUERY: bool> {
    /// A tile that the face may cover in part.
    fn partial(&mut self, tile: Tile<'_, S, QUERY>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()>;
    /// A tile that the face covers entirely.
    fn whole(&mut self, tile: Tile<'_, S, QUERY>, depth: F32<S>) -> ControlFlow<()>;
}

/// The visitor that draws an occluder.
pub(super) struct Painter<const ACCURATE: bool> {
    /// Whether to branch around hidden tiles. That pays where faces come front to back, and so are often hidden.
    pub(super) skips_hidden: bool,
}

impl<S: Simd, const ACCURATE: bool> TileVisitor<S, false> for Painter<ACCURATE> {
    #[inline(always)]
    fn partial(&mut self, mut tile: Tile<'_, S, false>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()> {
        if !self.skips_hidden || tile.reference().lt(depth).any() {
            tile.set_layers(merge::<S, ACCURATE>(tile.layers(), coverage, depth));
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn whole(&mut self, mut tile: Tile<'_, S, false>, depth: F32<S>) -> ControlFlow<()> {
        tile.set_reference(tile.reference().max(depth));
        ControlFlow::Continue(())
    }
}
