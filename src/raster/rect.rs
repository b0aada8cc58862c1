//! Tests of a rectangle of pixels at one depth.

use super::rulers::tile_start;
use super::tiles::{
    Layers, PixelRect, SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, TileView,
};
use super::window::{Span, Spans, Window};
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

/// Whether every one of `pixels` that is in the view's area is in front of `depth`.
#[inline(always)]
pub(super) fn occludes<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let Some(span) = Span::within(tiles, pixels) else { return true };
    occludes_span(simd, tiles, span, depth)
}

/// The same for a span that is in the view's area.
#[inline(always)]
pub(super) fn occludes_span<S: Simd>(simd: S, tiles: &TileView<'_>, span: Span, depth: f32) -> bool {
    if let Some(window) = Window::around(tiles, span) {
        let open = open_subtiles(simd, window, depth);
        if open == 0 || depth >= window.first_working_depth(open) {
            return open == 0;
        }
    }
    every_tile_occludes(simd, tiles, span, depth)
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

/// [`occludes`] for each span that has its bit set in `asked`, with few branches that depend on the data.
#[inline(always)]
pub(super) fn occluded_spans<S: Simd, const N: usize>(
    simd: S,
    tiles: &TileView<'_>,
    spans: &Spans<'_, N>,
    asked: u64,
) -> u64 {
    let (mut open, mut clear, mut unsettled) = ([0; N], 0, 0);
    for at in set_bits::<N>(asked) {
        open[at] = open_subtiles(simd, spans.window(at), spans.depths[at]);
        clear |= u64::from(open[at] == 0) << at;
    }
    for at in set_bits::<N>(asked & !clear) {
        unsettled |= u64::from(spans.depths[at] < spans.window(at).first_working_depth(open[at])) << at;
    }
    let mut occluded = clear & spans.fitting;
    for at in set_bits::<N>(unsettled | clear & !spans.fitting) {
        occluded |= u64::from(every_tile_occludes(simd, tiles, spans.span(at), spans.depths[at])) << at;
    }
    occluded
}

/// [`occludes_span`] where no window settles it.
#[inline(always)]
fn every_tile_occludes<S: Simd>(simd: S, tiles: &TileView<'_>, span: Span, depth: f32) -> bool {
    let (simd, pixels @ PixelRect { min, end }) = (simd.tall(), span.pixels());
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

/// Whether no occluder within `pixels` and at most as near as `depth` could change the view's area.
#[inline(always)]
pub(super) fn is_behind_references<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let Some(span) = Span::within(tiles, pixels) else { return true };
    let Some(window) = Window::around(tiles, span) else { return every_tile_is_behind(simd, tiles, span, depth) };
    window.touched_subtiles(
        simd,
        #[inline(always)]
        |reference| reference.lt(depth),
    ) == 0
}

/// The same for a span that fits no window.
#[inline(always)]
fn every_tile_is_behind<S: Simd>(simd: S, tiles: &TileView<'_>, span @ Span { first, last }: Span, depth: f32) -> bool {
    let simd = simd.tall();
    let (mut tiles, left) = (tiles.rows(simd, span.pixels()), I32::load(simd, &SUBTILE_X) + (first[0] & -TILE_WIDTH));
    loop {
        let top = tiles.y();
        for (column, tile) in tiles.tiles(0..usize::MAX) {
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
