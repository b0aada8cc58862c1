//! Visits a face's tiles, row by row.
//!
//! Pixels of a subtile that lie past the buffer's edge are covered when the nearest pixel on screen
//! is. A mask therefore fills, and a query is occluded, right up to the border.

use std::ops::ControlFlow;

use super::face::{FINE, Face};
use super::row_plans::RowPlans;
use super::rulers::{scanlines, tile_start, to_subtile_rows};
use super::tiles::{Rows, SCANLINE, TILE_WIDTH, Tile, tile_height};
use super::viewport::Viewport;
use crate::simd::{F32, I32, Simd};

/// A crossing to the right of every tile.
const PAST_THE_SCREEN: i32 = 3 << 13;

/// In a narrower face, whole tiles are too few to repay looking for them.
const WIDE: i32 = 5 * TILE_WIDTH;

/// Is shown a face's tiles: to read for a query, and to change for an occluder.
pub(super) trait TileVisitor<S: Simd, const QUERY: bool> {
    /// A tile that the face may cover in part.
    fn partial(&mut self, tile: Tile<'_, S, QUERY>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()>;
    /// A tile that the face covers entirely.
    fn whole(&mut self, tile: Tile<'_, S, QUERY>, depth: F32<S>) -> ControlFlow<()>;
}

/// Visits the tiles that a face of any size touches. `tiles` are those of the face's pixels.
#[inline(always)]
pub(super) fn walk<S: Simd, const N: usize, const CORNERS: usize, const QUERY: bool>(
    simd: S,
    viewport: &Viewport,
    face: Face<'_, S, N, CORNERS>,
    mut tiles: Rows<'_, S, QUERY>,
    visitor: &mut impl TileVisitor<S, QUERY>,
) -> ControlFlow<()> {
    let (pixels, plane, skipped) = (face.pixels(), face.plane::<QUERY>(), skipped_columns(face));
    let sides = face.fine_sides().distrusted_if(viewport.meets_cut_subtile(pixels));
    let has_runs = pixels.end[0] - pixels.min[0] > WIDE;
    let top = I32::splat(simd, (pixels.min[1] & -tile_height::<S>()) - face.origin()[1]).to_float();
    let lanes = I32::load(simd, &SCANLINE).to_float();
    let (mut rows, mut subtile_rows) = ((lanes + top) * FINE, lanes + top + to_subtile_rows(simd));
    let (mut plans, mut planned_rows) = (RowPlans::default(), lanes.estimate(S::LANES as f32, top));
    loop {
        plans.plan(simd, face, planned_rows, has_runs);
        for row in 0..S::LANES {
            let [a, b] = match sides.spans(rows) {
                Some(spans) => spans,
                None => exact_spans(viewport, face, rows * (1.0 / FINE)),
            };
            let (depth, mut touched) = (plane.along_rows(subtile_rows), plans.touched(row));
            if has_runs
                && let run = plans.whole(row)
                && run.start + 1 < run.end
            {
                for (column, tile) in tiles.tiles(touched.start..run.start) {
                    let coverage = a.span_masks_from(b, tile_start(simd, skipped + column));
                    visitor.partial(tile, coverage, plane.in_subtiles(depth, skipped + column))?;
                }
                touched.start = run.end;
                for (column, tile) in tiles.tiles(run) {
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

/// Visits every tile of a small face's bounds. For a narrow one that costs less than finding which it touches.
#[inline(always)]
pub(super) fn sweep<S: Simd, const N: usize, const CORNERS: usize, const QUERY: bool>(
    simd: S,
    face: Face<'_, S, N, CORNERS>,
    mut tiles: Rows<'_, S, QUERY>,
    visitor: &mut impl TileVisitor<S, QUERY>,
) -> ControlFlow<()> {
    let (sides, plane, skipped) = (face.sides(), face.plane::<QUERY>(), skipped_columns(face));
    let mut rows = scanlines(simd, (face.pixels().min[1] & -tile_height::<S>()) - face.origin()[1]);
    loop {
        let ([a, b], depth) = (sides.spans(rows), plane.along_rows(rows + to_subtile_rows(simd)));
        for (column, tile) in tiles.tiles(0..usize::MAX) {
            let coverage = a.span_masks_from(b, tile_start(simd, skipped + column));
            visitor.partial(tile, coverage, plane.in_subtiles(depth, skipped + column))?;
        }
        if !tiles.advance() {
            return ControlFlow::Continue(());
        }
        rows = rows + S::LANES as f32;
    }
}

/// The tiles between a face's origin and its first pixel in the area being drawn.
#[inline(always)]
fn skipped_columns<S: Simd, const N: usize, const CORNERS: usize>(face: Face<'_, S, N, CORNERS>) -> usize {
    (face.pixels().min[0] - face.origin()[0]) as usize / TILE_WIDTH as usize
}

/// The spans of `rows`, with those at the screen's right and bottom edges carried past them.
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

/// Keeps the code after a call to it out of the loop around it.
#[cold]
fn unlikely() {}
