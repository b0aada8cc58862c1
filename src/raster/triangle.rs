//! One set-up triangle: its crossings, with a lane for each scanline, and its depths, with a lane for
//! each subtile. Rows and columns count from its origin.

use super::rulers::subtile_starts;
use super::setup::Setups;
use super::tiles::PixelRect;
use crate::simd::{F32, I32, Simd};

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
    pub(super) fn nearest(&self) -> f32 {
        self.setups.nearest[self.index]
    }

    /// More than an estimated crossing can err by, in pixels.
    #[inline(always)]
    pub(super) fn doubt(&self) -> F32<S> {
        self.splat(&self.setups.doubt)
    }

    /// The crossing at the corner between the upper and lower edges.
    #[inline(always)]
    pub(super) fn middle_column(&self) -> F32<S> {
        self.splat(&self.setups.middle_column)
    }

    #[inline(always)]
    pub(super) fn sides(&self) -> Sides<S> {
        let Setups { edges: [long, upper, lower], middle_row, last_row, .. } = self.setups;
        Sides {
            starts: [self.splat(&long.start), self.splat(&upper.start), self.splat(&lower.start)],
            slopes: [self.splat(&long.slope), self.splat(&upper.slope), self.splat(&lower.slope)],
            middle_row: self.splat(middle_row),
            last_row: self.splat(last_row),
        }
    }

    #[inline(always)]
    pub(super) fn fine_sides(&self) -> FineSides<S> {
        let (Sides { starts: [long, upper, lower], slopes, middle_row, last_row }, doubt) =
            (self.sides(), self.doubt());
        let bias = doubt * FINE;
        FineSides {
            sides: Sides {
                starts: [long.estimate(FINE, bias), upper.estimate(FINE, bias), lower.estimate(FINE, bias)],
                slopes,
                middle_row: middle_row * FINE,
                last_row: last_row * FINE,
            },
            doubt: doubt.estimate(2.0 * FINE, 2.0).truncate(),
        }
    }

    #[inline(always)]
    pub(super) fn plane<const QUERY: bool>(&self) -> DepthPlane<S, QUERY> {
        let Setups { depth, gradient, nearest, farthest, .. } = self.setups;
        DepthPlane {
            simd: self.simd,
            at_origin: self.splat(depth),
            gradient: [self.splat(&gradient[0]), self.splat(&gradient[1])],
            limit: self.splat(if QUERY { nearest } else { farthest }),
        }
    }

    /// [`FineSides::spans`], settled by integer remainders.
    #[inline(always)]
    pub(super) fn exact_spans(&self, rows: F32<S>) -> [I32<S>; 2] {
        let ([long, upper, lower], at, simd, sides) = (&self.setups.edges, self.index, self.simd, self.sides());
        let is_upper = rows.lt(sides.middle_row);
        let short_rows = rows.where_else(is_upper, rows - sides.middle_row);
        let [long_estimate, short_estimate] = sides.estimates(rows);
        let long =
            corrected(long_estimate, rows.truncate() * long.dx[at] + long.numerator[at], I32::splat(simd, long.dy[at]));
        let short = corrected(
            short_estimate,
            short_rows.truncate() * I32::splat(simd, upper.dx[at]).where_else(is_upper, lower.dx[at])
                + I32::splat(simd, upper.numerator[at]).where_else(is_upper, lower.numerator[at]),
            I32::splat(simd, upper.dy[at]).where_else(is_upper, lower.dy[at]),
        );
        [long, short.where_else(rows.ge(0.0) & rows.le(sides.last_row), long)]
    }

    #[inline(always)]
    fn splat(&self, field: &[f32; N]) -> F32<S> {
        F32::splat(self.simd, field[self.index])
    }
}

/// The long, upper and lower edges, as lines in `f32`.
#[derive(Clone, Copy)]
pub(super) struct Sides<S: Simd> {
    starts: [F32<S>; 3],
    slopes: [F32<S>; 3],
    pub(super) middle_row: F32<S>,
    pub(super) last_row: F32<S>,
}

impl<S: Simd> Sides<S> {
    /// Where the long edge and the other side cross each of the triangle's rows, in either order.
    /// Truncated, these are exact for a small triangle, and within a pixel for any.
    #[inline(always)]
    pub(super) fn estimates(&self, rows: F32<S>) -> [F32<S>; 2] {
        let upper = rows.estimate(self.slopes[1], self.starts[1]);
        let lower = (rows - self.middle_row).estimate(self.slopes[2], self.starts[2]);
        [rows.estimate(self.slopes[0], self.starts[0]), upper.where_else(rows.lt(self.middle_row), lower)]
    }

    /// The estimates, truncated. They are equal on rows that the triangle does not reach.
    #[inline(always)]
    pub(super) fn spans(&self, rows: F32<S>) -> [I32<S>; 2] {
        let [long, short] = self.estimates(rows);
        [long.truncate(), short.where_else(rows.within(self.last_row), long).truncate()]
    }
}

/// The unit of [`FineSides`], which leaves 16 bits for a crossing's fraction.
pub(super) const FINE: f32 = 65536.0;

/// Sides whose estimates are a little too far right, so that the fraction tells whether to trust them.
#[derive(Clone, Copy)]
pub(super) struct FineSides<S: Simd> {
    sides: Sides<S>,
    /// With a smaller fraction, the crossing may be in the pixel before.
    doubt: I32<S>,
}

impl<S: Simd> FineSides<S> {
    /// Makes every estimate doubtful.
    #[inline(always)]
    pub(super) fn distrusted_if(self, is_distrusted: bool) -> Self {
        Self { doubt: self.doubt | i32::from(is_distrusted) << 16, ..self }
    }

    /// The exact crossings of rows given in [`FINE`] units. `None` if an estimate is too near a pixel
    /// centre to tell its side, which is rare.
    #[inline(always)]
    pub(super) fn spans(&self, rows: F32<S>) -> Option<[I32<S>; 2]> {
        let [long, short] = self.sides.spans(rows);
        (!(long & 0xFFFF).min(short & 0xFFFF).lt(self.doubt).any()).then_some([long >> 16, short >> 16])
    }
}

/// A bound on a triangle's depth in each subtile: the nearest for a query, else the farthest.
#[derive(Clone, Copy)]
pub(super) struct DepthPlane<S: Simd, const QUERY: bool> {
    simd: S,
    at_origin: F32<S>,
    gradient: [F32<S>; 2],
    limit: F32<S>,
}

impl<S: Simd, const QUERY: bool> DepthPlane<S, QUERY> {
    /// The part that a whole row of tiles shares.
    #[inline(always)]
    pub(super) fn along_rows(&self, subtile_rows: F32<S>) -> F32<S> {
        subtile_rows * self.gradient[1] + self.at_origin
    }

    #[inline(always)]
    pub(super) fn in_subtiles(&self, row_depth: F32<S>, column: usize) -> F32<S> {
        let plane = subtile_starts(self.simd, column) * self.gradient[0] + row_depth;
        if QUERY { plane.min(self.limit) } else { plane.max(self.limit) }
    }
}

/// `floor(numerator / dy)`, from an estimate of it. The numerator may have wrapped, since the
/// remainder, which is all that is needed, is small.
#[inline(always)]
fn corrected<S: Simd>(estimate: F32<S>, numerator: I32<S>, dy: I32<S>) -> I32<S> {
    let right_or_one_more = (estimate + 0.25).truncate();
    right_or_one_more + ((numerator - right_or_one_more * dy) >> 31)
}
