//! Tests of a rectangle of pixels at one depth.

use super::tiles::{BLOCK_HEIGHT, Layers, PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, TileView};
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
    let window = span.first_window();
    let open = window.touched_subtiles(
        simd,
        tiles,
        #[inline(always)]
        |reference| reference.lt(depth),
    );
    open == 0 && (window.is_last() || is_behind_every_row(simd, tiles, span, depth))
}

/// The same for a large span. Only its outer blocks need masking, so the rest cost one minimum each.
#[inline(always)]
fn is_behind_every_row<S: Simd>(simd: S, tiles: &TileView<'_>, Span { first, last }: Span, depth: f32) -> bool {
    // Sets of a block's subtiles, with a bit for each lane.
    let columns = |x: i32| (x / SUBTILE_WIDTH) & 3;
    let rows = |y: i32| y & (BLOCK_HEIGHT - SUBTILE_HEIGHT);
    let (left, right) = ((0xF << columns(first[0]) & 0xF) * 0x1111, (0xF >> (3 - columns(last[0]))) * 0x1111);
    let (left, right) = if first[0] ^ last[0] < TILE_WIDTH { (left & right, 0) } else { (left, right) };
    let (mut y, mut touched_rows) = (first[1] & -BLOCK_HEIGHT, 0xFFFF << rows(first[1]));
    while y <= last[1] {
        if y + BLOCK_HEIGHT > last[1] {
            touched_rows &= 0xFFFF >> (BLOCK_HEIGHT - SUBTILE_HEIGHT - rows(last[1]));
        }
        let blocks = tiles.references(first[0], last[0], y);
        let mut farthest = [F32::splat(simd, f32::INFINITY); 4];
        for block in blocks.get(1..blocks.len() - 1).unwrap_or_default() {
            for (farthest, lanes) in farthest.iter_mut().zip(block.chunks_exact(S::LANES)) {
                *farthest = farthest.min(F32::load(simd, lanes));
            }
        }
        let mut open = 0;
        for (farthest, lane) in farthest.into_iter().zip((0..MAX_LANES).step_by(S::LANES)) {
            let (first, last) =
                (F32::load(simd, &blocks[0][lane..]), F32::load(simd, &blocks[blocks.len() - 1][lane..]));
            open |= (first.lt(depth).bits() & left | farthest.lt(depth).bits() | last.lt(depth).bits() & right) << lane;
        }
        if open & touched_rows != 0 {
            return false;
        }
        (y, touched_rows) = (y + BLOCK_HEIGHT, 0xFFFF);
    }
    true
}
