//! Edge set-up: the numbers from which an edge's crossing on any scanline follows with one multiply-add.
//!
//! # The plain algorithm
//!
//! An edge's *crossing* on a scanline is the first pixel whose centre is not left of the edge:
//!
//! ```text
//! for each scanline whose centre y is at or below the edge's top, and above its bottom:
//!     x = top.x + (y - top.y) * dx / dy
//!     crossing = ceil(x - 0.5)
//! ```
//!
//! A centre exactly on an edge therefore belongs to the face on its right, or below it. That is the GPU's top-left
//! rule. Two faces that share an edge find the same crossings on it, so they leave no crack and cover no pixel twice.
//!
//! # An example
//!
//! The edge from (4, 0) to (1, 6), in pixels. `o` is each scanline's crossing, and `#` is a pixel to the right of it:
//!
//! ```text
//!           0 1 2 3 4 5      x at the centre    crossing
//!   row 0   . . . . o #           3.75             4
//!   row 1   . . . o # #           3.25             3
//!   row 2   . . . o # #           2.75             3
//!   row 3   . . o # # #           2.25             2
//!   row 4   . . o # # #           1.75             2
//!   row 5   . o # # # #           1.25             1
//! ```
//!
//! Corners are snapped to 1/256 pixels, so `dx` = -768 and `dy` = 1536 are whole numbers. Set-up folds the rest of the
//! formula into one more whole number, the `numerator`. Here that is 6527, since `ceil(3.75 - 0.5)` is the floor of a
//! number just under 4.25, and 4.25 × 1536 is 6528. On the edge's `k`th scanline, counted from 0,
//!
//! ```text
//! crossing = floor((numerator + k * dx) / dy)        exactly
//!          = truncate(start + k * slope)             in f32, with start = 4.2497 and slope = -0.5
//! ```
//!
//! In the code, crossings count from the face's origin. This example puts the origin at x = 0.
//!
//! # Why `f32` is enough
//!
//! The exact quotient is a multiple of `1 / dy`. `start` has half such a step added, so the `f32` result can be wrong
//! by almost half a step either way and still truncate to the same pixel. A face is *small* if its bounds are within
//! [`MAX_SMALL_AREA`](crate::raster::limits::MAX_SMALL_AREA), and then the result is that accurate, whether or not the
//! multiply-add is fused. For a larger face it is within a pixel, and `Face::exact_spans` settles the doubtful rows
//! with the exact formula.

use bytemuck::Zeroable;

use crate::raster::limits::{SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::{F32, I32, Simd};

/// One edge of each of `N` faces.
#[derive(Zeroable)]
#[repr(C)]
pub(super) struct Edges<const N: usize> {
    pub(crate) start: [f32; N],
    pub(crate) slope: [f32; N],
    pub(super) numerator: [i32; N],
    pub(crate) dx: [i32; N],
    pub(crate) dy: [i32; N],
}

impl<const N: usize> Edges<N> {
    /// Sets up a register of edges at `at`, each from its upper end to its lower one. An edge that crosses no scanline,
    /// such as a horizontal one, gets meaningless values that are never used.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn set_up<S: Simd>(&mut self, simd: S, at: usize, from: [F32<S>; 2], to: [F32<S>; 2], origin_x: I32<S>) {
        let (run, rise) = (to[0] - from[0], to[1] - from[1]);
        let (dx, dy) = (run.truncate(), rise.truncate());
        // The distance in subpixels from `from` to the next pixel centre, on each axis.
        let to_centre = [!from[0].truncate() & (SUBPIXELS - 1), !from[1].truncate() & (SUBPIXELS - 1)];
        // How far right of that centre the edge is on its first scanline, in 1/dy pixels, rounded up.
        let ahead = (dx * to_centre[1] - dy * to_centre[0] + (SUBPIXELS - 1)) >> SUBPIXEL_BITS;
        let next_column = first_pixel(from[0]) - origin_x + 1;
        let per_rise = F32::splat(simd, 1.0) / rise;

        ((ahead.to_float() - 0.5) * per_rise + next_column.to_float()).store(&mut self.start[at..]);
        (run * per_rise).store(&mut self.slope[at..]);
        (ahead - 1 + next_column * dy).store(&mut self.numerator[at..]);
        dx.store(&mut self.dx[at..]);
        dy.store(&mut self.dy[at..]);
    }
}

/// The first pixel whose centre is not before a snapped coordinate.
#[inline(always)]
pub(super) fn first_pixel<S: Simd>(snapped: F32<S>) -> I32<S> {
    snapped.truncate() >> SUBPIXEL_BITS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Portable;

    /// An edge between two points given in pixels.
    fn edge(from: [f32; 2], to: [f32; 2]) -> Edges<4> {
        let snapped = |point: [f32; 2]| point.map(|pixels| F32::splat(Portable, 256.0 * pixels + 127.0));
        let mut edges = Edges::zeroed();
        edges.set_up(Portable, 0, snapped(from), snapped(to), I32::splat(Portable, 0));
        edges
    }

    #[test]
    fn the_example_has_the_same_crossings_in_integers_and_in_floats() {
        let Edges { start, slope, numerator, dx, dy } = edge([4.0, 0.0], [1.0, 6.0]);
        assert_eq!((numerator[0], dx[0], dy[0], slope[0]), (6527, -768, 1536, -0.5));
        assert!((start[0] - 4.2497).abs() < 1e-4);

        let rows = [0, 1, 2, 3, 4, 5];
        assert_eq!(rows.map(|k| (numerator[0] + k * dx[0]).div_euclid(dy[0])), [4, 3, 3, 2, 2, 1]);
        assert_eq!(rows.map(|k| (start[0] + k as f32 * slope[0]) as i32), [4, 3, 3, 2, 2, 1]);
    }

    #[test]
    fn a_centre_on_the_edge_is_its_crossing() {
        let crossing = |x: f32| edge([x, 0.0], [x, 6.0]).start[0] as i32;
        assert_eq!([crossing(3.5), crossing(3.5 + 1.0 / 256.0)], [3, 4]);
    }
}
