//! Compares a rectangle of pixels, at one depth, with both layers of the tiles.
//!
//! A pixel is hidden if its subtile's reference depth is in front of the rectangle, or if it is in the working mask and
//! the working depth is in front. A small rectangle is first compared with the references alone, as one
//! [`Window`], which settles most. The rest are compared tile by tile.

use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::tiles::{
    BLOCK_HEIGHT, BlockDepths, Layers, OpenBlocks, RectBatch, SCANLINE, TILE_WIDTH, TileView, Window, references_hide,
    tile_start,
};
use crate::simd::{F32, I32, Mask, Simd, set_bits};

/// Widens an extent that lies between two pixel centres to both of them.
#[inline(always)]
pub(super) fn at_least_a_pixel(PixelRect { min, end }: PixelRect) -> PixelRect {
    let grow = [i32::from(min[0] == end[0]), i32::from(min[1] == end[1])];
    PixelRect { min: [min[0] - grow[0], min[1] - grow[1]], end: [end[0] + grow[0], end[1] + grow[1]] }
}

/// The subtiles in which some covered pixel is not known to be in front of `depth`.
#[inline(always)]
pub(super) fn shows_through<S: Simd>(layers: Layers<S>, coverage: I32<S>, depth: F32<S>) -> Mask<S> {
    let unhidden = coverage.where_else(depth.ge(layers.working), coverage & !layers.mask);
    depth.ge(layers.reference) & unhidden.ne(0)
}

/// Whether every pixel of a rectangle in the view's area is in front of `depth`, which has been pulled forward. If
/// `is_coarse`, only the reference depths count.
#[inline(always)]
pub(super) fn occludes_rect<S: Simd>(
    simd: S,
    tiles: &TileView<'_>,
    rect: InclusiveRect,
    depth: f32,
    is_coarse: bool,
) -> bool {
    if is_coarse {
        return references_hide(simd, tiles, rect, depth);
    }
    if let Some(window) = Window::around(tiles, rect) {
        let open = open_subtiles(simd, window, depth);
        if open == 0 || depth >= window.first_working_depth(open) {
            return open == 0;
        }
    }
    every_tile_occludes(simd, tiles, rect, depth)
}

/// The touched subtiles whose reference depth does not hide `depth`.
#[inline(always)]
fn open_subtiles<S: Simd>(simd: S, window: Window<'_>, depth: f32) -> u64 {
    window.touched_subtiles(
        simd,
        #[inline(always)]
        |reference| reference.le(depth),
    )
}

/// [`occludes_rect`] for each rect that has its bit set in `asked`, with few branches that depend on the data.
#[inline(always)]
pub(super) fn occluded_rects<S: Simd, const N: usize>(
    simd: S,
    tiles: &TileView<'_>,
    batch: &RectBatch<'_, N>,
    asked: u64,
    is_coarse: bool,
    blocks: Option<&BlockDepths>,
) -> u64 {
    if is_coarse {
        let mut occluded = 0;
        for at in set_bits::<N>(asked) {
            occluded |= u64::from(references_hide(simd, tiles, batch.rect(at), batch.depths[at])) << at;
        }
        return occluded;
    }
    let (mut open, mut clear, mut unsettled) = ([0; N], 0, 0);
    for at in set_bits::<N>(asked) {
        open[at] = open_subtiles(simd, batch.window(at), batch.depths[at]);
        clear |= u64::from(open[at] == 0) << at;
    }
    for at in set_bits::<N>(asked & !clear) {
        unsettled |= u64::from(batch.depths[at] < batch.window(at).first_working_depth(open[at])) << at;
    }
    let mut occluded = clear & batch.fitting;
    for at in set_bits::<N>(unsettled | clear & !batch.fitting) {
        let (rect, depth) = (batch.rect(at), batch.depths[at]);
        let is_occluded = match blocks {
            Some(blocks) if batch.fitting >> at & 1 == 0 => open_blocks_occlude(simd, tiles, blocks, rect, depth),
            _ => every_tile_occludes(simd, tiles, rect, depth),
        };
        occluded |= u64::from(is_occluded) << at;
    }
    occluded
}

/// [`occludes_rect`] where no window settles it.
#[inline(always)]
fn every_tile_occludes<S: Simd>(simd: S, tiles: &TileView<'_>, rect: InclusiveRect, depth: f32) -> bool {
    let (simd, pixels @ PixelRect { min, end }) = (simd.tall(), rect.pixels());
    let (mut tiles, depth) = (tiles.rows(simd, pixels), F32::splat(simd, depth));
    let (left, right) = (I32::splat(simd, min[0] % TILE_WIDTH), I32::splat(simd, end[0] - (min[0] & -TILE_WIDTH)));
    loop {
        let y = tiles.y();
        for (column, tile) in tiles.tiles(0..usize::MAX) {
            // What hides a rectangle usually hides the rest of its tiles too.
            if tile.reference().le(depth).any() {
                let rows = I32::load(simd, &SCANLINE) + y;
                let right = right.where_else(rows.gt(min[1] - 1) & rows.lt(end[1]), left);
                if shows_through(tile.layers(), left.span_masks_from(right, tile_start(simd, column)), depth).any() {
                    return false;
                }
            }
        }
        if !tiles.advance() {
            return true;
        }
    }
}

/// The same, reading only the blocks that their own depth does not settle.
#[inline(always)]
fn open_blocks_occlude<S: Simd>(
    simd: S,
    tiles: &TileView<'_>,
    blocks: &BlockDepths,
    rect: InclusiveRect,
    depth: f32,
) -> bool {
    let (mut open, tall, InclusiveRect { first, last }) = (OpenBlocks::new(simd, rect, depth), simd.tall(), rect);
    while let Some([x, top]) = open.next(blocks) {
        for y in (top..top + BLOCK_HEIGHT).step_by(<S::Tall as Simd>::LANES) {
            let (rows, left) = (I32::load(tall, &SCANLINE) + y, I32::splat(tall, first[0] - x));
            let right =
                I32::splat(tall, last[0] + 1 - x).where_else(rows.gt(first[1] - 1) & rows.lt(last[1] + 1), left);
            if shows_through(tiles.layers(tall, x, y), left.span_masks(right), F32::splat(tall, depth)).any() {
                return false;
            }
        }
    }
    true
}
