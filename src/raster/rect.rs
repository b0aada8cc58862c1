//! Tests of a rectangle of pixels at one depth.

use super::tiles::{Layers, PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TileView};
use super::window::{Span, Spans, Window};
use crate::simd::{F32, I32, MAX_LANES, Mask, Simd};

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
    let window = span.first_window();
    let open = open_subtiles(simd, tiles, window, depth);
    (open == 0) & window.is_last() || occludes_the_rest(simd, tiles, span, depth, open)
}

/// [`occludes_span`] for each lane that has its bit set in `asked`, with no branch for the common case.
#[inline(always)]
pub(super) fn occluded_lanes<S: Simd>(simd: S, tiles: &TileView<'_>, spans: &Spans, depths: F32<S>, asked: u32) -> u32 {
    let (mut depth, mut open, mut undecided) = ([0.0; MAX_LANES], [0; MAX_LANES], 0);
    depths.store(&mut depth);
    for lane in set_bits(asked) {
        let window = spans.first_window(lane);
        open[lane] = open_subtiles(simd, tiles, window, depth[lane]);
        undecided |= u32::from((open[lane] != 0) | !window.is_last()) << lane;
    }
    let mut occluded = asked & !undecided;
    for lane in set_bits(undecided) {
        occluded |= u32::from(occludes_the_rest(simd, tiles, spans.span(lane), depth[lane], open[lane])) << lane;
    }
    occluded
}

#[inline(always)]
pub(super) fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize % MAX_LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// Goes on from the `open` subtiles of the first window.
#[inline(always)]
fn occludes_the_rest<S: Simd>(simd: S, tiles: &TileView<'_>, span: Span, depth: f32, open: u64) -> bool {
    working_layers_hide(tiles, span, span.first_window(), open, depth)
        && span.every_later_window(
            #[inline(always)]
            |window| working_layers_hide(tiles, span, window, open_subtiles(simd, tiles, window, depth), depth),
        )
}

/// The touched subtiles whose reference depth does not hide `depth`.
#[inline(always)]
fn open_subtiles<S: Simd>(simd: S, tiles: &TileView<'_>, window: Window, depth: f32) -> u64 {
    window.touched_subtiles(
        simd,
        tiles,
        #[inline(always)]
        |reference| reference.le(depth),
    )
}

/// Whether the working layer of each `open` subtile holds all of the span's pixels there, in front of `depth`.
#[inline(always)]
fn working_layers_hide(tiles: &TileView<'_>, span: Span, window: Window, mut open: u64, depth: f32) -> bool {
    while open != 0 {
        let [x, y] = window.subtile_at(open.trailing_zeros());
        let (working, mask) = tiles.working_layer(x, y);
        if depth >= working {
            return false;
        }
        let columns = 0xFF << (span.first[0] - x).max(0) & 0xFF >> (x + SUBTILE_WIDTH - 1 - span.last[0]).max(0);
        let rows = u32::MAX << (8 * (span.first[1] - y).max(0))
            & u32::MAX >> (8 * (y + SUBTILE_HEIGHT - 1 - span.last[1]).max(0));
        if (columns * 0x0101_0101) & rows & !mask != 0 {
            return false;
        }
        open &= open - 1;
    }
    true
}

/// Whether no occluder within `pixels` and at most as near as `depth` could change the view's area.
#[inline(always)]
pub(super) fn is_behind_references<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, depth: f32) -> bool {
    let Some(span) = Span::within(tiles, pixels) else { return true };
    is_behind(simd, tiles, span.first_window(), depth)
        && span.every_later_window(
            #[inline(always)]
            |window| is_behind(simd, tiles, window, depth),
        )
}

#[inline(always)]
fn is_behind<S: Simd>(simd: S, tiles: &TileView<'_>, window: Window, depth: f32) -> bool {
    window.touched_subtiles(
        simd,
        tiles,
        #[inline(always)]
        |reference| reference.lt(depth),
    ) == 0
}
