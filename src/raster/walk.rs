//! Visits the tiles of a triangle of any size, row by row.
//!
//! Pixels of a subtile that lie past the buffer's edge are covered when the nearest pixel on screen
//! is. A mask therefore fills, and a query is occluded, right up to the border.

use std::ops::ControlFlow;

use super::tiles::{SCANLINE, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, tile_height};
use super::triangle::Triangle;
use super::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// A crossing to the right of every tile.
const PAST_THE_SCREEN: i32 = 1 << 20;

/// Is shown each tile by the pixel at which it begins.
pub(super) trait TileVisitor<S: Simd> {
    /// A tile that the triangle may cover in part.
    fn partial(&mut self, x: i32, y: i32, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()>;
    /// A tile that the triangle covers entirely.
    fn whole(&mut self, x: i32, y: i32, depth: F32<S>) -> ControlFlow<()>;
}

/// For several rows of tiles, the x at which the triangle's tiles, and its whole tiles, begin and end.
#[derive(Default)]
struct RowPlans {
    first: [i32; MAX_LANES],
    first_whole: [i32; MAX_LANES],
    end_whole: [i32; MAX_LANES],
    end: [i32; MAX_LANES],
}

/// The triangle has pixels in the area that it was set up for.
#[inline(always)]
pub(super) fn walk<S: Simd, const N: usize, const QUERY: bool>(
    simd: S,
    viewport: &Viewport,
    triangle: Triangle<'_, S, N>,
    visitor: &mut impl TileVisitor<S>,
) -> ControlFlow<()> {
    let (origin, pixels) = (triangle.origin(), triangle.pixels());
    let last_row = (viewport.height - 1 - origin[1]) as f32;
    let (scanlines, subtile_y) = (I32::load(simd, &SCANLINE).to_float(), I32::load(simd, &SUBTILE_Y).to_float());
    let subtile_x = I32::load(simd, &SUBTILE_X);

    let mut y = pixels.min[1] & -tile_height::<S>();
    while y < pixels.end[1] {
        let plans = plan_rows(simd, triangle, y);
        for plan in 0..S::LANES {
            let row = F32::splat(simd, (y - origin[1]) as f32);
            let rows = (scanlines + row).min(last_row);
            let [long, short] = triangle.exact_crossings(rows);
            let mut x = plans.first[plan];
            let long = in_tile(long + origin[0], x, viewport.width);
            let mut spans =
                [long, in_tile(short + origin[0], x, viewport.width).where_else(triangle.has_rows(rows), long)];
            let row_depth = triangle.row_depth(subtile_y + row);
            let mut columns = (subtile_x + (x - origin[0])).to_float();

            while x < plans.end[plan] {
                if x == plans.first_whole[plan] {
                    while x < plans.end_whole[plan] {
                        visitor.whole(x, y, triangle.depth::<QUERY>(row_depth, columns))?;
                        (x, columns) = (x + TILE_WIDTH, columns + TILE_WIDTH as f32);
                    }
                    if x >= plans.end[plan] {
                        break;
                    }
                    let skipped = x - plans.first_whole[plan];
                    spans = [spans[0] - skipped, spans[1] - skipped];
                }
                visitor.partial(x, y, spans[0].span_masks(spans[1]), triangle.depth::<QUERY>(row_depth, columns))?;
                spans = [spans[0] - TILE_WIDTH, spans[1] - TILE_WIDTH];
                (x, columns) = (x + TILE_WIDTH, columns + TILE_WIDTH as f32);
            }
            y += tile_height::<S>();
            if y >= pixels.end[1] {
                break;
            }
        }
    }
    ControlFlow::Continue(())
}

/// Crossings relative to the tile at `x`, with those at the screen's right edge moved past it.
#[inline(always)]
fn in_tile<S: Simd>(crossings: I32<S>, x: i32, width: i32) -> I32<S> {
    (crossings - x).where_else(crossings.lt(width), PAST_THE_SCREEN)
}

/// Plans one row of tiles in each lane, from `y` down, so that the loops' lengths are known early.
#[inline(always)]
fn plan_rows<S: Simd, const N: usize>(simd: S, triangle: Triangle<'_, S, N>, y: i32) -> RowPlans {
    /// A run of whole tiles shorter than this does not repay leaving the loop over partial ones.
    const SHORTEST_RUN: i32 = 3 * TILE_WIDTH;
    let (origin, pixels) = (triangle.origin(), triangle.pixels());
    let first_rows = (I32::load(simd, &SCANLINE) * tile_height::<S>() + (y - origin[1])).to_float();
    let last_rows = first_rows + (tile_height::<S>() - 1) as f32;
    let (top, bottom) = (first_rows.max(0.0), last_rows.min(triangle.end_row() - 1.0));

    // A triangle is convex. It is narrowest on the top or bottom scanline, and widest there or on
    // either side of its middle corner.
    let ([top_a, top_b], [bottom_a, bottom_b]) =
        (triangle.estimated_crossings(top), triangle.estimated_crossings(bottom));
    let above = triangle.estimated_crossings(top.max(triangle.middle_row() - 1.0).min(bottom))[1];
    let below = triangle.estimated_crossings(top.max(triangle.middle_row()).min(bottom))[1];
    let (lefts, rights) = ([top_a.min(top_b), bottom_a.min(bottom_b)], [top_a.max(top_b), bottom_a.max(bottom_b)]);
    let leftmost = lefts[0].min(lefts[1]).min(above.min(below)).truncate() + (origin[0] - 1);
    let rightmost = rights[0].max(rights[1]).max(above.max(below)).truncate() + (origin[0] + 1);
    let inner_left = lefts[0].max(lefts[1]).truncate() + (origin[0] + 1);
    let inner_right = rights[0].min(rights[1]).truncate() + (origin[0] - 1);

    let first = leftmost.max(pixels.min[0]) & -TILE_WIDTH;
    let first_whole = (inner_left.max(pixels.min[0]) + (TILE_WIDTH - 1)) & -TILE_WIDTH;
    let end_whole = inner_right.min(pixels.end[0]) & -TILE_WIDTH;
    let has_run =
        triangle.has_rows(first_rows) & triangle.has_rows(last_rows) & (end_whole - first_whole).gt(SHORTEST_RUN - 1);

    let mut plans = RowPlans::default();
    first.store(&mut plans.first);
    first_whole.where_else(has_run, PAST_THE_SCREEN).store(&mut plans.first_whole);
    end_whole.store(&mut plans.end_whole);
    rightmost.min(pixels.end[0]).store(&mut plans.end);
    plans
}
