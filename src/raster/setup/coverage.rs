//! Coverage: which pixels of a tile a face covers, with a lane for each scanline.
//!
//! # The plain algorithm
//!
//! Sort a triangle's corners from top to bottom. The *long* edge runs from the top corner to the bottom one. On the
//! other side, the *upper* edge runs from the top corner to the middle one, and the *lower* edge from there to the
//! bottom. Each scanline meets the long edge and one of the other two.
//!
//! An edge's *crossing* is the first pixel whose centre is not left of it: `ceil(x - 0.5)`, where x is taken at the
//! height of the scanline's centre. `edges` shows how that is computed.
//!
//! ```text
//! for each scanline:
//!     a = the long edge's crossing
//!     b = the upper edge's crossing above the middle corner, and the lower edge's from there on
//!     cover the pixels from min(a, b) up to, but not including, max(a, b)
//! ```
//!
//! # An example
//!
//! The triangle with the corners (4, 0), (12, 4) and (1, 6). The lines are the borders of subtiles:
//!
//! ```text
//!           0 1 2 3 4 5 6 7   8 9 . .      long   upper   lower
//!   row 0   . . . . # . . . | . . . .        4      5
//!   row 1   . . . # # # # . | . . . .        3      7
//!   row 2   . . . # # # # # | # . . .        3      9
//!   row 3   . . # # # # # # | # # # .        2     11
//!           ----------------+--------
//!   row 4   . . # # # # # # | # . . .        2              9
//!   row 5   . # # # . . . . | . . . .        1              4
//! ```
//!
//! A tile is 32 pixels wide, so a scanline of it is one 32-bit word, with bit `n` for column `n`. For row 3:
//!
//! ```text
//! all ones, shifted left by 2     ...1111 1111 1111 1100
//! all ones, shifted left by 11    ...1111 1000 0000 0000
//! one XOR the other               ...0000 0111 1111 1100     pixels 2 to 10
//! ```
//!
//! The XOR does not care which crossing is the left one. A shift count is the crossing minus the tile's first column. A
//! count below 0 is taken as 0, and one of 32 or more leaves no bits. On a row above or below the face, both crossings
//! are made equal, so the XOR is 0.
//!
//! Last, a byte shuffle regroups four scanlines of 32 pixels into four subtiles of 8×4, with a byte for each row and
//! the top row in the lowest byte. The top-left subtile above gets the bytes `0x10`, `0x78`, `0xF8` and `0xFC`, which
//! are the mask `0xFCF8_7810`. The shifts and the shuffle are [`Simd::span_masks`].
//!
//! # Quads
//!
//! In a convex quad the long and the lower edge end at different corners. A *closing* edge joins those two corners, and
//! takes over on whichever side ends first.

use crate::simd::{F32, I32, Simd};

/// The long, upper, lower and closing edges, as lines in `f32`. Rows count from the face's first.
#[derive(Clone, Copy)]
pub(crate) struct EdgeLines<S: Simd, const CORNERS: usize> {
    pub(crate) starts: [F32<S>; CORNERS],
    pub(super) slopes: [F32<S>; CORNERS],
    /// The first row of the lower edge.
    pub(crate) middle_row: F32<S>,
    /// For a quad: the first row of the closing edge.
    pub(crate) closing_row: F32<S>,
    /// For a quad: the first row below the long edge, and the first below the lower edge.
    pub(super) end_rows: [F32<S>; 2],
    pub(crate) last_row: F32<S>,
}

impl<S: Simd, const CORNERS: usize> EdgeLines<S, CORNERS> {
    /// Estimates of the two crossings of each row: on the long edge's side, and on the other. Either may be the left
    /// one. Once truncated, they are exact for a small face, and within a pixel for any other.
    #[inline(always)]
    pub(crate) fn estimates(&self, rows: F32<S>) -> [F32<S>; 2] {
        let mut crossings = self.starts;
        for (edge, crossing) in crossings.iter_mut().enumerate() {
            *crossing = self.along(edge, rows).estimate(self.slopes[edge], *crossing);
        }
        self.on_rows(crossings, rows)
    }

    /// Converts rows that count from the face's first to rows that count from the edge's first.
    #[inline(always)]
    pub(crate) fn along(&self, edge: usize, rows: F32<S>) -> F32<S> {
        match edge {
            2 => rows - self.middle_row,
            3 => rows - self.closing_row,
            _ => rows,
        }
    }

    /// Given a value for each edge, picks the values of the two edges that cross each row.
    #[inline(always)]
    pub(super) fn on_rows(&self, values: [F32<S>; CORNERS], rows: F32<S>) -> [F32<S>; 2] {
        let (mut long, mut lower) = (values[0], values[2]);
        if let Some(&closing) = values.get(3) {
            long = long.where_else(rows.lt(self.end_rows[0]), closing);
            lower = lower.where_else(rows.lt(self.end_rows[1]), closing);
        }
        [long, values[1].where_else(rows.lt(self.middle_row), lower)]
    }

    /// The two crossings that bound each row's span. They are equal on rows above and below the face.
    #[inline(always)]
    pub(crate) fn spans(&self, rows: F32<S>) -> [I32<S>; 2] {
        let [long, short] = self.estimates(rows);
        [long.truncate(), short.where_else(rows.within(self.last_row), long).truncate()]
    }
}

/// [`FineEdgeLines`] counts in 1/65536 pixels, which leaves 16 bits for a crossing's fraction.
pub(crate) const FINE: f32 = 65536.0;

/// The edges of a face of any size, for which an estimate may truncate to the wrong pixel.
///
/// The edges are moved right by their greatest error, so an estimate is never too small. It can be too large only if it
/// lands just past a whole number, which its fraction shows.
#[derive(Clone, Copy)]
pub(crate) struct FineEdgeLines<S: Simd, const CORNERS: usize> {
    pub(crate) lines: EdgeLines<S, CORNERS>,
    /// The most by which an estimate is too large, in [`FINE`] units. An estimate with a smaller fraction is doubtful.
    pub(crate) max_error: I32<S>,
}

impl<S: Simd, const CORNERS: usize> FineEdgeLines<S, CORNERS> {
    /// If `is_distrusted`, makes every estimate doubtful, so that [`spans`](Self::spans) always returns `None`.
    #[inline(always)]
    pub(crate) fn distrusted_if(self, is_distrusted: bool) -> Self {
        Self { max_error: self.max_error | i32::from(is_distrusted) << 16, ..self }
    }

    /// The exact crossings, in pixels, of rows that are given in [`FINE`] units. `None` if any estimate is doubtful,
    /// which is rare: the edge then passes very near a pixel centre.
    #[inline(always)]
    pub(crate) fn spans(&self, rows: F32<S>) -> Option<[I32<S>; 2]> {
        let [long, short] = self.lines.spans(rows);
        (!(long & 0xFFFF).min(short & 0xFFFF).lt(self.max_error).any()).then_some([long >> 16, short >> 16])
    }
}

/// `floor(numerator / dy)` without a division, given an estimate of the quotient. The estimate is rounded so that it is
/// right or one too large, and a negative remainder shows which. The numerator may have overflowed: the remainder is
/// small, so wrapping arithmetic still gets it right.
#[inline(always)]
pub(super) fn corrected<S: Simd>(estimate: F32<S>, numerator: I32<S>, dy: I32<S>) -> I32<S> {
    let right_or_one_more = (estimate + 0.25).truncate();
    right_or_one_more + ((numerator - right_or_one_more * dy) >> 31)
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;
    use crate::raster::pixels::PixelRect;
    use crate::raster::setup::{Face, Setups};
    use crate::simd::Portable;

    fn example() -> Setups<4> {
        let corners = [[4.0, 0.0], [12.0, 4.0], [1.0, 6.0]]
            .map(|[x, y]| [256.0 * x + 127.0, 256.0 * y + 127.0, 1.0].map(|value| F32::splat(Portable, value)));
        let mut setups = Setups::zeroed();
        setups.set_up::<_, false>(Portable, 0, &corners, PixelRect { min: [0; 2], end: [32, 16] });
        setups
    }

    fn lanes(register: I32<Portable>) -> [i32; 4] {
        let mut lanes = [0; 4];
        register.store(&mut lanes);
        lanes
    }

    #[test]
    fn the_example_has_its_crossings_and_masks() {
        let setups = example();
        let face = Face::new(Portable, &setups, 0);
        let spans_of = |rows: [f32; 4]| face.edge_lines().spans(F32::load(Portable, &rows));

        let [long, upper] = spans_of([0.0, 1.0, 2.0, 3.0]);
        assert_eq!([lanes(long), lanes(upper)], [[4, 3, 3, 2], [5, 7, 9, 11]]);
        assert_eq!(lanes(long.span_masks(upper)).map(i32::cast_unsigned), [0xFCF8_7810, 0x0701_0000, 0, 0]);

        // Rows 6 and 7 are below the triangle.
        let [long, lower] = spans_of([4.0, 5.0, 6.0, 7.0]);
        assert_eq!([&lanes(long)[..2], &lanes(lower)[..2]], [[2, 1], [9, 4]]);
        assert_eq!(lanes(long.span_masks(lower)), [0x0EFC, 0x01, 0, 0]);
    }

    #[test]
    fn the_ways_for_large_faces_find_the_same_crossings() {
        let (setups, rows) = (example(), F32::load(Portable, &[2.0, 3.0, 4.0, 5.0]));
        let face = Face::new(Portable, &setups, 0);
        let expected = [[3, 2, 2, 1], [9, 11, 9, 4]];
        assert_eq!(face.fine_edge_lines().spans(rows * FINE).unwrap().map(lanes), expected);
        assert_eq!(face.exact_spans(rows).map(lanes), expected);
    }
}
