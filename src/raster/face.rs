//! One set-up *face*, which is a triangle or a convex quad: its crossings, with a lane for each scanline, and its
//! depths, with a lane for each subtile. Rows and columns count from its origin.

use super::rulers::subtile_starts;
use super::setup::Setups;
use super::tiles::PixelRect;
use crate::simd::{F32, I32, Simd};

#[derive(Clone, Copy)]
pub(super) struct Face<'a, S, const N: usize, const CORNERS: usize> {
    simd: S,
    setups: &'a Setups<N, CORNERS>,
    index: usize,
}

impl<'a, S: Simd, const N: usize, const CORNERS: usize> Face<'a, S, N, CORNERS> {
    #[inline(always)]
    pub(super) fn new(simd: S, setups: &'a Setups<N, CORNERS>, index: usize) -> Self {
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

    /// The crossings at the upper corners of the lower and the closing edge.
    #[inline(always)]
    pub(super) fn corner_columns(&self) -> [F32<S>; 2] {
        [self.splat(&self.setups.middle_column), self.splat(&self.setups.closing_column)]
    }

    #[inline(always)]
    pub(super) fn sides(&self) -> Sides<S, CORNERS> {
        let Setups { edges, middle_row, last_row, end_rows, closing_row, .. } = self.setups;
        let (mut starts, mut slopes) = ([self.splat(last_row); CORNERS], [self.splat(last_row); CORNERS]);
        for (at, edge) in edges.iter().enumerate() {
            (starts[at], slopes[at]) = (self.splat(&edge.start), self.splat(&edge.slope));
        }
        Sides {
            starts,
            slopes,
            middle_row: self.splat(middle_row),
            closing_row: self.splat(closing_row),
            end_rows: [self.splat(&end_rows[0]), self.splat(&end_rows[1])],
            last_row: self.splat(last_row),
        }
    }

    #[inline(always)]
    pub(super) fn fine_sides(&self) -> FineSides<S, CORNERS> {
        let (Sides { mut starts, slopes, middle_row, closing_row, end_rows, last_row }, doubt) =
            (self.sides(), self.doubt());
        for start in &mut starts {
            *start = start.estimate(FINE, doubt * FINE);
        }
        FineSides {
            sides: Sides {
                starts,
                slopes,
                middle_row: middle_row * FINE,
                closing_row: closing_row * FINE,
                end_rows: [end_rows[0] * FINE, end_rows[1] * FINE],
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
        let (sides, at) = (self.sides(), self.index);
        let (mut numerators, mut rises) = ([rows; CORNERS], [rows; CORNERS]);
        for (number, edge) in self.setups.edges.iter().enumerate() {
            numerators[number] = (sides.along(number, rows).truncate() * edge.dx[at] + edge.numerator[at]).as_float();
            rises[number] = I32::splat(self.simd, edge.dy[at]).as_float();
        }
        let (estimates, numerators, rises) =
            (sides.estimates(rows), sides.on_rows(numerators, rows), sides.on_rows(rises, rows));
        let long = corrected(estimates[0], numerators[0].bits(), rises[0].bits());
        let short = corrected(estimates[1], numerators[1].bits(), rises[1].bits());
        [long, short.where_else(rows.ge(0.0) & rows.le(sides.last_row), long)]
    }

    #[inline(always)]
    fn splat(&self, field: &[f32; N]) -> F32<S> {
        F32::splat(self.simd, field[self.index])
    }
}

/// The long, upper, lower and closing edges, as lines in `f32`. The rows are those of [`Setups`].
#[derive(Clone, Copy)]
pub(super) struct Sides<S: Simd, const CORNERS: usize> {
    starts: [F32<S>; CORNERS],
    slopes: [F32<S>; CORNERS],
    pub(super) middle_row: F32<S>,
    pub(super) closing_row: F32<S>,
    end_rows: [F32<S>; 2],
    pub(super) last_row: F32<S>,
}

impl<S: Simd, const CORNERS: usize> Sides<S, CORNERS> {
    /// Where the two sides cross each of the face's rows, in either order.
    /// Truncated, these are exact for a small face, and within a pixel for any.
    #[inline(always)]
    pub(super) fn estimates(&self, rows: F32<S>) -> [F32<S>; 2] {
        let mut crossings = self.starts;
        for (edge, crossing) in crossings.iter_mut().enumerate() {
            *crossing = self.along(edge, rows).estimate(self.slopes[edge], *crossing);
        }
        self.on_rows(crossings, rows)
    }

    /// Counts rows from an edge's first.
    #[inline(always)]
    fn along(&self, edge: usize, rows: F32<S>) -> F32<S> {
        match edge {
            2 => rows - self.middle_row,
            3 => rows - self.closing_row,
            _ => rows,
        }
    }

    /// From a value for each edge, those of the two that cross each row.
    #[inline(always)]
    fn on_rows(&self, values: [F32<S>; CORNERS], rows: F32<S>) -> [F32<S>; 2] {
        let (mut long, mut lower) = (values[0], values[2]);
        if let Some(&closing) = values.get(3) {
            long = long.where_else(rows.lt(self.end_rows[0]), closing);
            lower = lower.where_else(rows.lt(self.end_rows[1]), closing);
        }
        [long, values[1].where_else(rows.lt(self.middle_row), lower)]
    }

    /// The estimates, truncated. They are equal on rows that the face does not reach.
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
pub(super) struct FineSides<S: Simd, const CORNERS: usize> {
    sides: Sides<S, CORNERS>,
    /// With a smaller fraction, the crossing may be in the pixel before.
    doubt: I32<S>,
}

impl<S: Simd, const CORNERS: usize> FineSides<S, CORNERS> {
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

/// A bound on a face's depth in each subtile: the nearest for a query, else the farthest.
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
