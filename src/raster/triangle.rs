//! One set-up triangle: its crossings, with a lane for each scanline, and its depths, with a lane for
//! each subtile. Rows and columns count from its origin.

use super::setup::Setups;
use super::tiles::PixelRect;
use crate::simd::{F32, I32, Mask, Simd};

#[derive(Clone, Copy)]
pub(super) struct Triangle<'a, S, const N: usize> {
    simd: S,
    setups: &'a Setups<N>,
    index: usize,
}

impl<'a, S: Simd, const N: usize> Triangle<'a, S, N> {
    #[inline(always)]
    pub(super) fn new(simd: S, setups: &'a Setups<N>, index: usize) -> Self {
        Self { simd, setups, index: index % N }
    }

    #[inline(always)]
    pub(super) fn origin(&self) -> [i32; 2] {
        [self.setups.origin[0][self.index], self.setups.origin[1][self.index]]
    }

    #[inline(always)]
    pub(super) fn pixels(&self) -> PixelRect {
        self.setups.pixels(self.index)
    }

    #[inline(always)]
    pub(super) fn middle_row(&self) -> f32 {
        self.setups.middle_row[self.index]
    }

    #[inline(always)]
    pub(super) fn end_row(&self) -> f32 {
        self.setups.end_row[self.index]
    }

    #[inline(always)]
    pub(super) fn nearest(&self) -> f32 {
        self.setups.nearest[self.index]
    }

    #[inline(always)]
    pub(super) fn has_rows(&self, rows: F32<S>) -> Mask<S> {
        rows.ge(0.0) & rows.lt(self.end_row())
    }

    /// Where the long edge and the other side cross each row, in either order. Truncated, these are
    /// exact for a small triangle, and within a pixel for any.
    #[inline(always)]
    pub(super) fn estimated_crossings(&self, rows: F32<S>) -> [F32<S>; 2] {
        let lower = self.estimate(2, rows - self.middle_row());
        [self.estimate(0, rows), self.estimate(1, rows).where_else(rows.lt(self.middle_row()), lower)]
    }

    #[inline(always)]
    pub(super) fn exact_crossings(&self, rows: F32<S>) -> [I32<S>; 2] {
        let ([long, upper, lower], at) = (&self.setups.edges, self.index);
        let is_upper = rows.lt(self.middle_row());
        let short_rows = rows.where_else(is_upper, rows - self.middle_row());
        let [long_estimate, short_estimate] = self.estimated_crossings(rows);
        let simd = self.simd;
        [
            corrected(long_estimate, rows.truncate() * long.dx[at] + long.numerator[at], I32::splat(simd, long.dy[at])),
            corrected(
                short_estimate,
                short_rows.truncate() * I32::splat(simd, upper.dx[at]).where_else(is_upper, lower.dx[at])
                    + I32::splat(simd, upper.numerator[at]).where_else(is_upper, lower.numerator[at]),
                I32::splat(simd, upper.dy[at]).where_else(is_upper, lower.dy[at]),
            ),
        ]
    }

    /// The part of [`depth`](Self::depth) that a whole row of tiles shares.
    #[inline(always)]
    pub(super) fn row_depth(&self, subtile_rows: F32<S>) -> F32<S> {
        subtile_rows * self.setups.gradient[1][self.index] + self.setups.depth[self.index]
    }

    /// A bound on the triangle's depth in each subtile: the nearest for a query, else the farthest.
    #[inline(always)]
    pub(super) fn depth<const QUERY: bool>(&self, row_depth: F32<S>, subtile_columns: F32<S>) -> F32<S> {
        let plane = subtile_columns * self.setups.gradient[0][self.index] + row_depth;
        if QUERY { plane.min(self.nearest()) } else { plane.max(self.setups.farthest[self.index]) }
    }

    #[inline(always)]
    fn estimate(&self, edge: usize, edge_rows: F32<S>) -> F32<S> {
        edge_rows * self.setups.edges[edge].slope[self.index] + self.setups.edges[edge].start[self.index]
    }
}

/// `floor(numerator / dy)`, from an estimate of it. The numerator may have wrapped, since the
/// remainder, which is all that is needed, is small.
#[inline(always)]
fn corrected<S: Simd>(estimate: F32<S>, numerator: I32<S>, dy: I32<S>) -> I32<S> {
    let right_or_one_more = (estimate + 0.25).truncate();
    right_or_one_more + ((numerator - right_or_one_more * dy) >> 31)
}
