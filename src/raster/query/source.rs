//! Where a rectangle or mesh query finds its tiles.
//!
//! While a pool draws, the tiles are split into bins, each behind a lock. The query itself names the pixels that it is
//! about to read, so there is no second estimate of them that could fall short.

use super::compare::occludes_rect;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::tiles::TileView;
use crate::simd::{Simd, vectorized};

/// Whether the test is true of the tiles of every bin that holds some of the pixels.
pub(crate) type AllBins<'a> = dyn Fn(PixelRect, &mut dyn FnMut(&TileView<'_>) -> bool) -> bool + 'a;

#[derive(Clone, Copy)]
pub(crate) enum TileSource<'a> {
    Whole(&'a TileView<'a>),
    #[cfg_attr(not(feature = "threads"), expect(dead_code))]
    Bins(&'a AllBins<'a>),
}

impl TileSource<'_> {
    /// Whether `test` is true of all the tiles that hold `pixels`. Those are worked out only if they are needed.
    #[inline(always)]
    pub(super) fn all(self, pixels: impl FnOnce() -> PixelRect, mut test: impl FnMut(&TileView<'_>) -> bool) -> bool {
        match self {
            Self::Whole(tiles) => test(tiles),
            Self::Bins(all_bins) => all_bins(pixels(), &mut test),
        }
    }

    /// Whether a rectangle on screen is hidden. Call it in a vectorized function.
    #[inline(always)]
    pub(super) fn occludes<S: Simd>(self, simd: S, rect: InclusiveRect, depth: f32, is_coarse: bool) -> bool {
        match self {
            Self::Whole(tiles) => occludes_rect(simd, tiles, rect, depth, is_coarse),
            Self::Bins(all_bins) => occludes_in_bins(simd, all_bins, rect, depth, is_coarse),
        }
    }
}

#[inline(never)]
fn occludes_in_bins<S: Simd>(
    simd: S,
    all_bins: &AllBins<'_>,
    rect: InclusiveRect,
    depth: f32,
    is_coarse: bool,
) -> bool {
    all_bins(rect.pixels(), &mut |tiles| match InclusiveRect::within(tiles.area(), rect.pixels()) {
        Some(part) => vectorized!(simd, occludes_rect(simd, tiles, part, depth, is_coarse)),
        None => true,
    })
}
