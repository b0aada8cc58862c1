//! Finds what is wholly behind the reference depths: occluders that need not be drawn, and coarse queries.
//!
//! The working layers are left out on purpose: a face behind a working layer can still change a subtile.

use super::offsets::tile_start;
use super::shape::{SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH};
use super::view::TileView;
use super::window::Window;
use crate::raster::limits::pulled_forward;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::simd::{F32, I32, MAX_LANES, Simd, vectorized};

/// Whether every subtile of the view that `pixels` touch has a reference at least as near as `depth`. If so, an
/// occluder that lies within `pixels` and is no nearer than `depth` would change nothing.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn is_behind_references<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let Some(rect) = InclusiveRect::within(tiles.area(), pixels) else { return true };
    match Window::around(tiles, rect) {
        Some(window) => subtiles_behind(simd, window, depth) == 0,
        None => every_tile_is_behind(simd, tiles, rect, depth),
    }
}

/// [`is_behind_references`] for a query's rectangle, which is in the view's area. Unlike occluders, queries come in no
/// useful order, so this takes as few branches as it can.
#[inline(always)]
pub(crate) fn references_hide<S: Simd>(simd: S, tiles: &TileView<'_>, rect: InclusiveRect, depth: f32) -> bool {
    // Where a block is one register, a second window costs less than the branches that it saves.
    let has_two_windows = S::LANES == MAX_LANES;
    let (window, fits) = Window::at_corners(tiles, rect, if has_two_windows { 4 } else { 2 });
    let mut open = subtiles_behind(simd, window, depth);
    if has_two_windows {
        open |= subtiles_behind(simd, window.rows_between(), depth);
    }
    // One branch, where testing each by itself would be two that the CPU cannot predict.
    if open | u64::from(fits) != 0 {
        return open == 0;
    }
    // In a kernel of its own, the loop takes no registers from the common case.
    let tiles = tiles.copied();
    vectorized!(simd, move every_strip_is_behind(simd, &tiles, rect, depth))
}

/// [`every_tile_is_behind`] for a rectangle that is probably hidden, since its corners are. It goes down *strips* of
/// four tiles side by side, so that most rectangles have one loop end to mispredict, and not one for each row.
#[inline(always)]
fn every_strip_is_behind<S: Simd>(simd: S, tiles: &TileView<'_>, rect: InclusiveRect, depth: f32) -> bool {
    const STRIP: usize = 4;
    let (simd, InclusiveRect { first, last }) = (simd.tall(), rect);
    let mut left = first[0] & -TILE_WIDTH;
    loop {
        let mut rows = tiles.rows(simd, InclusiveRect { first: [left, first[1]], last }.pixels());
        // No reference is behind 0, so that depth leaves out the columns that the rectangle does not touch.
        let mut depths = [F32::splat(simd, depth); STRIP];
        for depth in &mut depths {
            let x = I32::load(simd, &SUBTILE_X) + left;
            *depth = depth.where_else(x.gt(first[0] - SUBTILE_WIDTH) & x.lt(last[0] + 1), 0.0);
            left += TILE_WIDTH;
        }
        loop {
            let mut is_open = I32::splat(simd, 0).ne(0);
            for (column, &depth) in depths.iter().enumerate() {
                is_open = is_open | rows.tile_or_last(column).reference().lt(depth);
            }
            let y = I32::load(simd, &SUBTILE_Y) + rows.y();
            if (is_open & y.gt(first[1] - SUBTILE_HEIGHT) & y.lt(last[1] + 1)).any() {
                return false;
            }
            if !rows.advance() {
                break;
            }
        }
        if left > last[0] {
            return true;
        }
    }
}

#[inline(always)]
fn subtiles_behind<S: Simd>(simd: S, window: Window<'_>, depth: f32) -> u64 {
    window.touched_subtiles(
        simd,
        #[inline(always)]
        |reference| reference.lt(depth),
    )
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::memory::Memory;
    use crate::raster::tiles::Tiles;
    use crate::raster::tiles::shape::{REFERENCE, lane};
    use crate::simd::{Cpu, dispatch};

    /// The sides give every shape from one subtile to two strips, and the open subtile visits every block.
    #[test]
    fn queries_and_occluders_find_one_open_subtile_exactly_if_they_touch_it() {
        let (width, height) = (200, 100);
        let spans = |sides: [i32; 7]| (0..7).flat_map(move |from| (from..7).map(move |to| [sides[from], sides[to]]));
        let subtiles = |step: usize| (0..width / 8 * (height / 4)).step_by(step).map(|at| [at % 25 * 8, at / 25 * 4]);
        let mut tiles = Tiles::new(width, height, Memory::default()).unwrap();
        for open in subtiles(3) {
            for [x, y] in subtiles(1) {
                tiles.view_mut().lanes_mut(REFERENCE, x, y)[lane(x, y)] = if [x, y] == open { 0.25 } else { 1.0 };
            }
            for [left, right] in spans([0, 9, 31, 40, 70, 135, 199]) {
                for [top, bottom] in spans([0, 5, 17, 39, 59, 64, 99]) {
                    let rect = InclusiveRect { first: [left, top], last: [right, bottom] };
                    let is_hidden = !((left & -8..=right).contains(&open[0]) && (top & -4..=bottom).contains(&open[1]));
                    for backend in Backend::supported() {
                        let view = &tiles.view();
                        let answers = dispatch!(Cpu::detect(backend).unwrap(), simd => vectorized!(simd, {
                            let query = references_hide(simd, view, rect, 0.5);
                            [query, is_behind_references(simd, view, rect.pixels(), 0.5)]
                        }));
                        assert_eq!(answers, [is_hidden; 2], "{backend}: {:?} with {open:?} open", rect.pixels());
                    }
                }
            }
        }
    }
}
