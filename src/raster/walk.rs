//! Visits the tiles of a triangle of any size, row by row.
//!
//! Pixels of a subtile that lie past the buffer's edge are covered when the nearest pixel on screen
//! is. A mask therefore fills, and a query is occluded, right up to the border.

use std::ops::ControlFlow;

use super::tiles::{Rows, SCANLINE, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, Tile, tile_height};
use super::triangle::{Sides, Triangle};
use super::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// A crossing to the right of every tile.
const PAST_THE_SCREEN: i32 = 3 << 13;

/// In a narrower triangle, whole tiles are too few to repay looking for them.
const WIDE: i32 = 2 * TILE_WIDTH;

/// Is shown a triangle's tiles: to read for a query, and to change for an occluder.
pub(super) trait TileVisitor<S: Simd, const QUERY: bool> {
    /// A tile that the triangle may cover in part.
    fn partial(&mut self, tile: Tile<'_, S, QUERY>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()>;
    /// A tile that the triangle covers entirely.
    fn whole(&mut self, tile: Tile<'_, S, QUERY>, depth: F32<S>) -> ControlFlow<()>;
}

/// `tiles` are those of the triangle's pixels.
#[inline(always)]
pub(super) fn walk<S: Simd, const N: usize, const QUERY: bool>(
    simd: S,
    viewport: &Viewport,
    triangle: Triangle<'_, S, N>,
    tiles: Rows<'_, S, QUERY>,
    visitor: &mut impl TileVisitor<S, QUERY>,
) -> ControlFlow<()> {
    if triangle.is_small() & !viewport.meets_cut_subtile(triangle.pixels()) {
        walk_rows::<S, N, QUERY, true>(simd, viewport, triangle, tiles, visitor)
    } else {
        walk_rows::<S, N, QUERY, false>(simd, viewport, triangle, tiles, visitor)
    }
}

#[inline(always)]
fn walk_rows<S: Simd, const N: usize, const QUERY: bool, const SMALL: bool>(
    simd: S,
    viewport: &Viewport,
    triangle: Triangle<'_, S, N>,
    mut tiles: Rows<'_, S, QUERY>,
    visitor: &mut impl TileVisitor<S, QUERY>,
) -> ControlFlow<()> {
    let (origin, pixels, sides) = (triangle.origin(), triangle.pixels(), triangle.sides());
    let plane = triangle.plane::<QUERY>();
    let meets_cut_subtile = !SMALL && viewport.meets_cut_subtile(pixels);
    let has_runs = !SMALL && pixels.end[0] - pixels.min[0] > WIDE;
    // The first tile's column and row, from the triangle's origin.
    let left = I32::splat(simd, (pixels.min[0] & -TILE_WIDTH) - origin[0]);
    let top = I32::splat(simd, (pixels.min[1] & -tile_height::<S>()) - origin[1]).to_float();

    let (scanlines, subtile_x) = (I32::load(simd, &SCANLINE).to_float(), I32::load(simd, &SUBTILE_X));
    let to_subtile_rows = I32::load(simd, &SUBTILE_Y).to_float() - scanlines;
    let (mut rows, mut planned_rows) = (scanlines + top, scanlines * S::LANES as f32 + top);
    let mut plans = RowPlans::default();
    loop {
        plans.plan(triangle, &sides, planned_rows, left, has_runs);
        for plan in 0..S::LANES {
            let [a, b] = match sides.spans(rows) {
                _ if SMALL => sides.small_spans(rows),
                Some(spans) if !meets_cut_subtile => spans,
                _ => exact_spans(viewport, triangle, rows),
            };
            let (a, b, row_depth) = (a + TILE_WIDTH, b + TILE_WIDTH, plane.along_rows(rows + to_subtile_rows));
            // One tile ahead, since the first may begin left of the origin.
            let mut start = (I32::splat(simd, plans.first[plan]) << TILE_WIDTH.ilog2()) + (left + TILE_WIDTH);
            let mut columns = (start + (subtile_x - TILE_WIDTH)).to_float();
            let mut next = plans.first[plan] as usize;

            if has_runs && plans.first_whole[plan] < plans.end_whole[plan] {
                let run = plans.first_whole[plan] as usize..plans.end_whole[plan] as usize;
                for tile in tiles.tiles(next..run.start) {
                    visitor.partial(tile, a.span_masks_from(b, start), plane.in_subtiles(row_depth, columns))?;
                    (start, columns) = (start + TILE_WIDTH, columns + TILE_WIDTH as f32);
                }
                (next, start) = (run.end, start + run.len() as i32 * TILE_WIDTH);
                for tile in tiles.tiles(run) {
                    visitor.whole(tile, plane.in_subtiles(row_depth, columns))?;
                    columns = columns + TILE_WIDTH as f32;
                }
            }
            for tile in tiles.tiles(next..plans.end[plan] as usize) {
                visitor.partial(tile, a.span_masks_from(b, start), plane.in_subtiles(row_depth, columns))?;
                (start, columns) = (start + TILE_WIDTH, columns + TILE_WIDTH as f32);
            }
            if !tiles.advance() {
                return ControlFlow::Continue(());
            }
            rows = rows + S::LANES as f32;
        }
        planned_rows = planned_rows + (S::LANES * S::LANES) as f32;
    }
}

/// The spans of `rows`, with those at the screen's right and bottom edges carried past them.
#[inline(always)]
fn exact_spans<S: Simd, const N: usize>(
    viewport: &Viewport,
    triangle: Triangle<'_, S, N>,
    rows: F32<S>,
) -> [I32<S>; 2] {
    unlikely();
    let origin = triangle.origin();
    let rows = rows.min((viewport.height - 1 - origin[1]) as f32);
    let [long, short] = triangle.exact_spans(rows);
    let screen_end = viewport.width - origin[0];
    [long.where_else(long.lt(screen_end), PAST_THE_SCREEN), short.where_else(short.lt(screen_end), PAST_THE_SCREEN)]
}

/// Keeps the code after a call to it out of the loop around it.
#[cold]
fn unlikely() {}

/// For several rows of tiles, where the triangle's tiles, and its whole tiles, begin and end.
#[derive(Default)]
struct RowPlans {
    first: [i32; MAX_LANES],
    end: [i32; MAX_LANES],
    first_whole: [i32; MAX_LANES],
    end_whole: [i32; MAX_LANES],
}

impl RowPlans {
    /// Plans the row of tiles that begins at each of `first_rows`, so that the loops' lengths are known
    /// early. Tiles count from the one at column `left`.
    #[inline(always)]
    fn plan<S: Simd, const N: usize>(
        &mut self,
        triangle: Triangle<'_, S, N>,
        sides: &Sides<S>,
        first_rows: F32<S>,
        left: I32<S>,
        has_runs: bool,
    ) {
        let last_rows = first_rows + (tile_height::<S>() - 1) as f32;
        let (top, bottom) = (first_rows.max(0.0), last_rows.min(sides.last_row));

        // A triangle is convex. It is narrowest on the top or bottom scanline, and widest there or at its
        // middle corner.
        let ([top_a, top_b], [bottom_a, bottom_b]) = (sides.estimates(top), sides.estimates(bottom));
        let corner = triangle.middle_column().where_else(top.lt(sides.middle_row) & bottom.ge(sides.middle_row), top_a);
        let (lefts, rights) = ([top_a.min(top_b), bottom_a.min(bottom_b)], [top_a.max(top_b), bottom_a.max(bottom_b)]);
        let (leftmost, rightmost) = (lefts[0].min(lefts[1]).min(corner), rights[0].max(rights[1]).max(corner));
        tile_at(leftmost - sides.doubt, left).store(&mut self.first);
        tile_at(rightmost + sides.doubt, left - (TILE_WIDTH - 1)).store(&mut self.end);
        if has_runs {
            let first_whole = tile_at(lefts[0].max(lefts[1]) + sides.doubt, left - (TILE_WIDTH - 1));
            let end_whole = tile_at(rights[0].min(rights[1]) - sides.doubt, left);
            let is_inside = first_rows.ge(0.0) & last_rows.le(sides.last_row);
            first_whole.store(&mut self.first_whole);
            end_whole.where_else(is_inside, 0).store(&mut self.end_whole);
        }
    }
}

/// The tile that holds each crossing, or the first.
#[inline(always)]
fn tile_at<S: Simd>(crossings: F32<S>, left: I32<S>) -> I32<S> {
    (crossings.truncate() - left).max(0) >> TILE_WIDTH.ilog2()
}
