//! Finds the tiles that a triangle touches, and those that it covers, in each of its rows.

use std::ops::Range;

use super::tiles::{TILE_WIDTH, tile_height};
use super::triangle::Triangle;
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// A range of tiles for each of a register of rows. They count from the first tile of the triangle's pixels,
/// and may go past the last.
#[derive(Default)]
pub(super) struct RowPlans {
    touched: [[i32; MAX_LANES]; 2],
    whole: [[i32; MAX_LANES]; 2],
}

impl RowPlans {
    /// Plans the row of tiles that begins at each of `first_rows`, so that the loops' lengths are known early.
    #[inline(always)]
    pub(super) fn plan<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        triangle: Triangle<'_, S, N>,
        first_rows: F32<S>,
        finds_whole: bool,
    ) {
        let (sides, doubt) = (triangle.sides(), triangle.doubt());
        let last_rows = first_rows + (tile_height::<S>() - 1) as f32;
        let (top, bottom) = (first_rows.max(0.0), last_rows.min(sides.last_row));

        // A triangle is convex. It is narrowest on the top or bottom scanline, and widest there or at its
        // middle corner.
        let ([top_a, top_b], [bottom_a, bottom_b]) = (sides.estimates(top), sides.estimates(bottom));
        let corner = triangle.middle_column().where_else(top.lt(sides.middle_row) & bottom.ge(sides.middle_row), top_a);
        let (lefts, rights) = ([top_a.min(top_b), bottom_a.min(bottom_b)], [top_a.max(top_b), bottom_a.max(bottom_b)]);
        let (leftmost, rightmost) = (lefts[0].min(lefts[1]).min(corner), rights[0].max(rights[1]).max(corner));

        let left = I32::splat(simd, (triangle.pixels().min[0] & -TILE_WIDTH) - triangle.origin()[0]);
        let rounding_up = left - (TILE_WIDTH - 1);
        tile_at(leftmost - doubt, left).store(&mut self.touched[0]);
        tile_at(rightmost + doubt, rounding_up).store(&mut self.touched[1]);
        if finds_whole {
            let is_inside = first_rows.ge(0.0) & last_rows.le(sides.last_row);
            tile_at(lefts[0].max(lefts[1]) + doubt, rounding_up).store(&mut self.whole[0]);
            tile_at(rights[0].min(rights[1]) - doubt, left).where_else(is_inside, 0).store(&mut self.whole[1]);
        }
    }

    #[inline(always)]
    pub(super) fn touched(&self, row: usize) -> Range<usize> {
        range(&self.touched, row)
    }

    #[inline(always)]
    pub(super) fn whole(&self, row: usize) -> Range<usize> {
        range(&self.whole, row)
    }
}

#[inline(always)]
fn range([first, end]: &[[i32; MAX_LANES]; 2], row: usize) -> Range<usize> {
    first[row].cast_unsigned() as usize..end[row].cast_unsigned() as usize
}

/// The tile that holds each crossing, or the first.
#[inline(always)]
fn tile_at<S: Simd>(crossings: F32<S>, left: I32<S>) -> I32<S> {
    (crossings.truncate() - left).max(0) >> TILE_WIDTH.ilog2()
}
