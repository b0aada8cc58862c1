//! For the wide path: finds the tiles that a face touches, and those that it covers entirely, in each row of tiles.

use std::ops::Range;

use crate::raster::setup::Face;
use crate::raster::tiles::{TILE_WIDTH, tile_height};
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// Two ranges of tile columns for each of `LANES` rows of tiles, stored as their starts and then their ends. Columns
/// count from the first tile of the face's pixels, and a range may go past the last.
#[derive(Default)]
pub(super) struct RowPlans {
    touched: [[i32; MAX_LANES]; 2],
    whole: [[i32; MAX_LANES]; 2],
}

impl RowPlans {
    /// Plans one row of tiles in each lane, given its first scanline. Knowing the loops' lengths early makes a
    /// misprediction of their ends cheaper. The `whole` ranges are set only if `finds_whole`.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(super) fn plan<S: Simd, const N: usize, const CORNERS: usize>(
        &mut self,
        simd: S,
        face: Face<'_, S, N, CORNERS>,
        first_rows: F32<S>,
        finds_whole: bool,
    ) {
        let (lines, max_error) = (face.edge_lines(), face.max_error());
        let last_rows = first_rows + (tile_height::<S>() - 1) as f32;
        let (top, bottom) = (first_rows.max(0.0), last_rows.min(lines.last_row));

        // A face is convex. So within a row of tiles it is narrowest on the top or bottom scanline, and widest on one
        // of those or at a corner between them.
        let ([top_a, top_b], [bottom_a, bottom_b]) = (lines.estimates(top), lines.estimates(bottom));
        let (lefts, rights) = ([top_a.min(top_b), bottom_a.min(bottom_b)], [top_a.max(top_b), bottom_a.max(bottom_b)]);
        let (mut leftmost, mut rightmost) = (lefts[0].min(lefts[1]), rights[0].max(rights[1]));
        let (columns, rows) = (face.corner_columns(), [lines.middle_row, lines.closing_row]);
        for corner in 0..CORNERS - 2 {
            let column = columns[corner].where_else(top.lt(rows[corner]) & bottom.ge(rows[corner]), top_a);
            (leftmost, rightmost) = (leftmost.min(column), rightmost.max(column));
        }

        let left = I32::splat(simd, (face.pixels().min[0] & -TILE_WIDTH) - face.origin()[0]);
        let rounding_up = left - (TILE_WIDTH - 1);
        tile_at(leftmost - max_error, left).store(&mut self.touched[0]);
        tile_at(rightmost + max_error, rounding_up).store(&mut self.touched[1]);
        if finds_whole {
            let is_inside = first_rows.ge(0.0) & last_rows.le(lines.last_row);
            tile_at(lefts[0].max(lefts[1]) + max_error, rounding_up).store(&mut self.whole[0]);
            tile_at(rights[0].min(rights[1]) - max_error, left).where_else(is_inside, 0).store(&mut self.whole[1]);
        }
    }

    #[inline(always)]
    pub(super) fn touched(&self, row: usize) -> Range<usize> {
        range(&self.touched, row)
    }

    #[inline(always)]
    pub(crate) fn whole(&self, row: usize) -> Range<usize> {
        range(&self.whole, row)
    }
}

#[inline(always)]
fn range([first, end]: &[[i32; MAX_LANES]; 2], row: usize) -> Range<usize> {
    first[row].cast_unsigned() as usize..end[row].cast_unsigned() as usize
}

/// The column of the tile that holds each crossing, where column 0 begins at `left`. It is 0 for a crossing before
/// that.
#[inline(always)]
fn tile_at<S: Simd>(crossings: F32<S>, left: I32<S>) -> I32<S> {
    (crossings.truncate() - left).max(0) >> TILE_WIDTH.ilog2()
}
