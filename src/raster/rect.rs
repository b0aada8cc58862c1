//! Tests of a screen rectangle at one depth.

use super::tiles::{
    Layers, PixelRect, SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, TileView, tile_height,
};
use super::viewport::{SUBPIXEL_BITS, Viewport, pulled_forward};
use crate::simd::{F32, I32, Mask, Simd, vectorized};
use crate::{RectQuery, Visibility};

/// A rectangle grows by this many subpixels, to cover snapping and the roundings here.
const MARGIN: f32 = 2.0;

#[inline(always)]
pub(crate) fn test_rect<S: Simd>(simd: S, viewport: &Viewport, tiles: &TileView<'_>, query: &RectQuery) -> Visibility {
    vectorized!(simd, answer(simd, viewport, tiles, query))
}

pub(crate) fn test_rects<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &TileView<'_>,
    queries: &[RectQuery],
    answers: &mut [Visibility],
) {
    vectorized!(simd, {
        for (query, slot) in queries.iter().zip(answers) {
            *slot = answer(simd, viewport, tiles, query);
        }
    });
}

#[inline(always)]
fn answer<S: Simd>(simd: S, viewport: &Viewport, tiles: &TileView<'_>, query: &RectQuery) -> Visibility {
    let RectQuery { rect, nearest_w } = *query;
    // Zero if all five are finite, and NaN if not.
    let poison = (rect.min[0] * 0.0 + rect.min[1] * 0.0) + (rect.max[0] * 0.0 + rect.max[1] * 0.0) + nearest_w * 0.0;
    let Some(depth) = viewport.depth(nearest_w + poison) else { return Visibility::Visible };
    let mut pixels = PixelRect { min: [0; 2], end: [0; 2] };
    for axis in 0..2 {
        let (a, b, half) =
            (rect.min[axis] * viewport.scale[axis], rect.max[axis] * viewport.scale[axis], viewport.scale[axis].abs());
        let (low, high) = (lesser(a, b), greater(a, b));
        if low > half || high < -half {
            return Visibility::ViewCulled;
        }
        pixels.min[axis] = (greater(low, -half) + (viewport.centre[axis] - MARGIN)) as i32 >> SUBPIXEL_BITS;
        pixels.end[axis] = (lesser(high, half) + (viewport.centre[axis] + MARGIN + 1.0)) as i32 >> SUBPIXEL_BITS;
    }
    let is_occluded = occludes(simd, tiles, at_least_a_pixel(pixels), pulled_forward(depth));
    if is_occluded { Visibility::Occluded } else { Visibility::Visible }
}

// `f32::min` and `max` spend instructions on NaN, which cannot occur here.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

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

/// Whether every one of `pixels` that is in the view's area is in front of `depth`.
#[inline(always)]
pub(super) fn occludes<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let pixels @ PixelRect { min, end } = pixels.intersection(tiles.area());
    let depth = F32::splat(simd, depth);
    every_tile(
        simd,
        pixels,
        #[inline(always)]
        |x, y, subtiles| {
            if !(subtiles & depth.ge(tiles.reference(simd, x, y))).any() {
                return true;
            }
            let rows = I32::load(simd, &SCANLINE) + y;
            let left = I32::splat(simd, min[0] - x);
            let right = I32::splat(simd, end[0] - x).where_else(rows.gt(min[1] - 1) & rows.lt(end[1]), left);
            !shows_through(tiles.layers(simd, x, y), left.span_masks(right), depth).any()
        },
    )
}

/// Whether no occluder within `pixels` and at most as near as `depth` could change the view's area.
#[inline(always)]
pub(super) fn is_behind_references<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let depth = F32::splat(simd, depth);
    every_tile(
        simd,
        pixels.intersection(tiles.area()),
        #[inline(always)]
        |x, y, subtiles| !(subtiles & depth.gt(tiles.reference(simd, x, y))).any(),
    )
}

/// Whether `holds` is true of each tile that `pixels` touch, given its place and the subtiles touched.
#[inline(always)]
fn every_tile<S: Simd>(simd: S, pixels: PixelRect, holds: impl Fn(i32, i32, Mask<S>) -> bool) -> bool {
    let PixelRect { min, end } = pixels;
    if pixels.is_empty() {
        return true;
    }
    let mut y = min[1] & -tile_height::<S>();
    while y < end[1] {
        let tops = I32::load(simd, &SUBTILE_Y) + y;
        let in_rows = tops.gt(min[1] - SUBTILE_HEIGHT) & tops.lt(end[1]);
        let mut x = min[0] & -TILE_WIDTH;
        while x < end[0] {
            let lefts = I32::load(simd, &SUBTILE_X) + x;
            if !holds(x, y, in_rows & lefts.gt(min[0] - SUBTILE_WIDTH) & lefts.lt(end[0])) {
                return false;
            }
            x += TILE_WIDTH;
        }
        y += tile_height::<S>();
    }
    true
}
