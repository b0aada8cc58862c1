//! One face of the set-up table, with its values spread over whole registers. Rows and columns count from its origin.

use super::coverage::{EdgeLines, FINE, FineEdgeLines, corrected};
use super::depth::DepthPlane;
use super::table::Setups;
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::TILE_WIDTH;
use crate::simd::{F32, I32, Simd};

#[derive(Clone, Copy)]
pub(crate) struct Face<'a, S, const N: usize, const CORNERS: usize> {
    simd: S,
    setups: &'a Setups<N, CORNERS>,
    index: usize,
}

impl<'a, S: Simd, const N: usize, const CORNERS: usize> Face<'a, S, N, CORNERS> {
    #[inline(always)]
    pub(crate) fn new(simd: S, setups: &'a Setups<N, CORNERS>, index: usize) -> Self {
        Self { simd, setups, index: index % N }
    }

    #[inline(always)]
    pub(crate) fn origin(&self) -> [i32; 2] {
        [self.setups.origin[0][self.index], self.setups.origin[1][self.index]]
    }

    #[inline(always)]
    pub(crate) fn pixels(&self) -> PixelRect {
        self.setups.pixels(self.index)
    }

    /// How many columns of tiles lie between its origin and its first pixel in the area being drawn.
    #[inline(always)]
    pub(crate) fn skipped_columns(&self) -> usize {
        (self.pixels().min[0] - self.origin()[0]) as usize / TILE_WIDTH as usize
    }

    #[inline(always)]
    pub(crate) fn nearest(&self) -> f32 {
        self.setups.nearest[self.index]
    }

    /// More than an estimated crossing can err by, in pixels.
    #[inline(always)]
    pub(crate) fn max_error(&self) -> F32<S> {
        self.splat(&self.setups.max_error)
    }

    /// The columns of the corners at which the lower and the closing edge begin.
    #[inline(always)]
    pub(crate) fn corner_columns(&self) -> [F32<S>; 2] {
        [self.splat(&self.setups.middle_column), self.splat(&self.setups.closing_column)]
    }

    #[inline(always)]
    pub(crate) fn edge_lines(&self) -> EdgeLines<S, CORNERS> {
        let Setups { edges, middle_row, last_row, end_rows, closing_row, .. } = self.setups;
        let (mut starts, mut slopes) = ([self.splat(last_row); CORNERS], [self.splat(last_row); CORNERS]);
        for (at, edge) in edges.iter().enumerate() {
            (starts[at], slopes[at]) = (self.splat(&edge.start), self.splat(&edge.slope));
        }
        EdgeLines {
            starts,
            slopes,
            middle_row: self.splat(middle_row),
            closing_row: self.splat(closing_row),
            end_rows: [self.splat(&end_rows[0]), self.splat(&end_rows[1])],
            last_row: self.splat(last_row),
        }
    }

    #[inline(always)]
    pub(crate) fn fine_edge_lines(&self) -> FineEdgeLines<S, CORNERS> {
        let (EdgeLines { mut starts, slopes, middle_row, closing_row, end_rows, last_row }, max_error) =
            (self.edge_lines(), self.max_error());
        for start in &mut starts {
            *start = start.estimate(FINE, max_error * FINE);
        }
        FineEdgeLines {
            lines: EdgeLines {
                starts,
                slopes,
                middle_row: middle_row * FINE,
                closing_row: closing_row * FINE,
                end_rows: [end_rows[0] * FINE, end_rows[1] * FINE],
                last_row: last_row * FINE,
            },
            max_error: max_error.estimate(2.0 * FINE, 2.0).truncate(),
        }
    }

    #[inline(always)]
    pub(crate) fn plane<const QUERY: bool>(&self) -> DepthPlane<S, QUERY> {
        let Setups { depth, gradient, nearest, farthest, .. } = self.setups;
        DepthPlane {
            simd: self.simd,
            at_origin: self.splat(depth),
            gradient: [self.splat(&gradient[0]), self.splat(&gradient[1])],
            limit: self.splat(if QUERY { nearest } else { farthest }),
        }
    }

    /// The exact crossings of each row, for a face of any size. It checks the estimates with integer remainders, which
    /// is slower than [`FineEdgeLines::spans`] but always gives an answer.
    #[inline(always)]
    pub(crate) fn exact_spans(&self, rows: F32<S>) -> [I32<S>; 2] {
        let (lines, at) = (self.edge_lines(), self.index);
        let (mut numerators, mut rises) = ([rows; CORNERS], [rows; CORNERS]);
        for (number, edge) in self.setups.edges.iter().enumerate() {
            numerators[number] = (lines.along(number, rows).truncate() * edge.dx[at] + edge.numerator[at]).as_float();
            rises[number] = I32::splat(self.simd, edge.dy[at]).as_float();
        }
        let (estimates, numerators, rises) =
            (lines.estimates(rows), lines.on_rows(numerators, rows), lines.on_rows(rises, rows));
        let long = corrected(estimates[0], numerators[0].bits(), rises[0].bits());
        let short = corrected(estimates[1], numerators[1].bits(), rises[1].bits());
        [long, short.where_else(rows.ge(0.0) & rows.le(lines.last_row), long)]
    }

    #[inline(always)]
    fn splat(&self, field: &[f32; N]) -> F32<S> {
        F32::splat(self.simd, field[self.index])
    }
}
