//! The path of wide faces, which can draw any face. It *walks* the face row by row, and visits only the tiles that
//! `row_plans` finds it to touch. A tile that is covered entirely needs no masks.
//!
//! A subtile can reach past the buffer's edge. Its pixels out there count as covered if the nearest pixel on screen is.
//! Otherwise its mask could never fill, and queries at the border would not be occluded.

use std::ops::ControlFlow;

use super::row_plans::RowPlans;
use super::visitor::TileVisitor;
use crate::raster::setup::{FINE, Face};
use crate::raster::tiles::{Rows, SCANLINE, TILE_WIDTH, tile_height, tile_start, to_subtile_rows};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, Simd};

/// A crossing to the right of every tile.
const PAST_THE_SCREEN: i32 = 3 << 13;

/// In pixels. A face no wider than this covers too few tiles entirely to repay looking for them.
const MIN_WIDTH_FOR_WHOLE_TILES: i32 = 5 * TILE_WIDTH;

/// Visits the tiles that a face of any size touches. `tiles` are those of the face's pixels.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn walk<S: Simd, const N: usize, const CORNERS: usize, const QUERY: bool>(
    simd: S,
    viewport: &Viewport,
    face: Face<'_, S, N, CORNERS>,
    mut tiles: Rows<'_, S, QUERY>,
    visitor: &mut impl TileVisitor<S, QUERY>,
) -> ControlFlow<()> {
    let (pixels, plane, skipped) = (face.pixels(), face.plane::<QUERY>(), face.skipped_columns());
    // Only `exact_spans` carries coverage past the buffer's edge, so a face that needs that uses it on every row.
    let lines = face.fine_edge_lines().distrusted_if(viewport.meets_cut_subtile(pixels));
    let finds_whole = pixels.end[0] - pixels.min[0] > MIN_WIDTH_FOR_WHOLE_TILES;
    let top = I32::splat(simd, (pixels.min[1] & -tile_height::<S>()) - face.origin()[1]).to_float();
    let lanes = I32::load(simd, &SCANLINE).to_float();
    let (mut rows, mut subtile_rows) = ((lanes + top) * FINE, lanes + top + to_subtile_rows(simd));
    let (mut plans, mut planned_rows) = (RowPlans::default(), lanes.estimate(S::LANES as f32, top));
    loop {
        plans.plan(simd, face, planned_rows, finds_whole);
        for row in 0..S::LANES {
            let [a, b] = match lines.spans(rows) {
                Some(spans) => spans,
                None => exact_spans(viewport, face, rows * (1.0 / FINE)),
            };
            let (depth, mut touched) = (plane.along_rows(subtile_rows), plans.touched(row));
            if finds_whole
                && let whole = plans.whole(row)
                && whole.start + 1 < whole.end
            {
                for (column, tile) in tiles.tiles(touched.start..whole.start) {
                    let coverage = a.span_masks_from(b, tile_start(simd, skipped + column));
                    visitor.partial(tile, coverage, plane.in_subtiles(depth, skipped + column))?;
                }
                touched.start = whole.end;
                for (column, tile) in tiles.whole_tiles(whole) {
                    visitor.whole(tile, plane.in_subtiles(depth, skipped + column))?;
                }
            }
            for (column, tile) in tiles.tiles(touched) {
                let coverage = a.span_masks_from(b, tile_start(simd, skipped + column));
                visitor.partial(tile, coverage, plane.in_subtiles(depth, skipped + column))?;
            }
            if !tiles.advance() {
                return ControlFlow::Continue(());
            }
            (rows, subtile_rows) = (rows + S::LANES as f32 * FINE, subtile_rows + S::LANES as f32);
        }
        planned_rows = planned_rows + (S::LANES * S::LANES) as f32;
    }
}

/// The exact spans of `rows`. Rows below the screen repeat its last row, and a span that reaches its right edge goes on
/// past it.
#[inline(always)]
fn exact_spans<S: Simd, const N: usize, const CORNERS: usize>(
    viewport: &Viewport,
    face: Face<'_, S, N, CORNERS>,
    rows: F32<S>,
) -> [I32<S>; 2] {
    unlikely();
    let origin = face.origin();
    let rows = rows.min((viewport.height - 1 - origin[1]) as f32);
    let [long, short] = face.exact_spans(rows);
    let screen_end = viewport.width - origin[0];
    [long.where_else(long.lt(screen_end), PAST_THE_SCREEN), short.where_else(short.lt(screen_end), PAST_THE_SCREEN)]
}

/// Calling this marks a branch as rare, so that the compiler moves its code out of the hot loop.
#[cold]
fn unlikely() {}
