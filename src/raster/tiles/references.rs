//! Finds occluders that are wholly behind the reference depths, and so need not be drawn.
//!
//! The working layers are left out on purpose: a face behind a working layer can still change a subtile.

use super::offsets::tile_start;
use super::shape::{SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH};
use super::view::TileView;
use super::window::Window;
use crate::raster::limits::pulled_forward;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::simd::{I32, Simd, vectorized};

/// Whether every subtile of the view that `pixels` touch has a reference at least as near as `depth`. If so, an
/// occluder that lies within `pixels` and is no nearer than `depth` would change nothing.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn is_behind_references<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let Some(rect) = InclusiveRect::within(tiles.area(), pixels) else { return true };
    references_hide(simd, tiles, rect, depth)
}

/// Whether no subtile that a rectangle in the view's area touches has its reference behind `depth`.
#[inline(always)]
pub(crate) fn references_hide<S: Simd>(simd: S, tiles: &TileView<'_>, rect: InclusiveRect, depth: f32) -> bool {
    let Some(window) = Window::around(tiles, rect) else { return every_tile_is_behind(simd, tiles, rect, depth) };
    window.touched_subtiles(
        simd,
        #[inline(always)]
        |reference| reference.lt(depth),
    ) == 0
}

/// [`is_behind_references`] for a rectangle that is too large for a window.
#[inline(always)]
fn every_tile_is_behind<S: Simd>(
    simd: S,
    tiles: &TileView<'_>,
    rect @ InclusiveRect { first, last }: InclusiveRect,
    depth: f32,
) -> bool {
    let simd = simd.tall();
    let (mut tiles, left) = (tiles.rows(simd, rect.pixels()), I32::load(simd, &SUBTILE_X) + (first[0] & -TILE_WIDTH));
    loop {
        let top = tiles.y();
        for (column, tile) in tiles.tiles(0..usize::MAX) {
            // A subtile is open if its reference is behind `depth`. It counts only if the rectangle touches it.
            let is_open = tile.reference().lt(depth);
            if is_open.any() {
                let (x, y) = (left + tile_start(simd, column), I32::load(simd, &SUBTILE_Y) + top);
                let is_after_first = x.gt(first[0] - SUBTILE_WIDTH) & y.gt(first[1] - SUBTILE_HEIGHT);
                if (is_open & is_after_first & x.lt(last[0] + 1) & y.lt(last[1] + 1)).any() {
                    return false;
                }
            }
        }
        if !tiles.advance() {
            return true;
        }
    }
}

/// [`is_behind_references`] as a kernel of its own. `nearest` is the depth of the occluder's nearest vertex, before any
/// allowance for rounding.
pub(crate) fn hides_occluder<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, nearest: f32) -> bool {
    vectorized!(simd, is_behind_references(simd, tiles, pixels, pulled_forward(nearest)))
}
