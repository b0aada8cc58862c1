//! The pixels that each triangle of a queue may cover.

use bytemuck::Zeroable;

use crate::raster::assemble::Queue;
use crate::raster::limits::SUBPIXEL_BITS;
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::SCANLINE;
use crate::simd::{I32, Simd};

/// The pixels that each queued triangle may cover, by axis. Lanes past the last triangle cover none.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Extents<const N: usize> {
    min: [[i32; N]; 2],
    end: [[i32; N]; 2],
}

impl<const N: usize> Extents<N> {
    /// Returns the bounds of the whole queue.
    #[inline(always)]
    pub(super) fn measure<S: Simd>(&mut self, simd: S, queue: &Queue<N>) -> PixelRect {
        // The least value is the complement of the greatest complement.
        let mut extremes = [I32::splat(simd, i32::MIN); 4];
        for at in (0..queue.len().min(N)).step_by(S::LANES) {
            let [a, b, c] = queue.load(simd, at);
            let is_triangle = I32::load(simd, &SCANLINE).lt((queue.len() - at) as i32);
            for axis in 0..2 {
                let min = a[axis].min(b[axis]).min(c[axis]).truncate() >> SUBPIXEL_BITS;
                let end = a[axis].max(b[axis]).max(c[axis]).truncate() >> SUBPIXEL_BITS;
                let (min, end) = (min.where_else(is_triangle, i32::MAX), end.where_else(is_triangle, i32::MIN));
                min.store(&mut self.min[axis][at..]);
                end.store(&mut self.end[axis][at..]);
                (extremes[axis], extremes[2 + axis]) = (extremes[axis].max(!min), extremes[2 + axis].max(end));
            }
        }
        let [min_x, min_y, end_x, end_y] = I32::greatest_lanes(extremes);
        PixelRect { min: [!min_x, !min_y], end: [end_x, end_y] }
    }

    /// A bit for each triangle of the register at `at` that reaches into `area`.
    #[inline(always)]
    pub(super) fn touching<S: Simd>(&self, simd: S, at: usize, area: PixelRect) -> u32 {
        let ([min_x, min_y], [end_x, end_y]) = (&self.min, &self.end);
        let in_columns = I32::load(simd, &min_x[at..]).lt(area.end[0]) & I32::load(simd, &end_x[at..]).gt(area.min[0]);
        let in_rows = I32::load(simd, &min_y[at..]).lt(area.end[1]) & I32::load(simd, &end_y[at..]).gt(area.min[1]);
        (in_columns & in_rows).bits()
    }
}
