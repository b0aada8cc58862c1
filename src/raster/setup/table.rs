//! Sets up queued faces, one to a lane, into a table with an array for each value.

use bytemuck::Zeroable;

use super::edges::{Edges, first_pixel};
use crate::raster::assemble::{Corner, range, sorted_by_y, sorted_corners};
use crate::raster::limits::{MAX_SMALL_AREA, PIXEL};
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::TILE_WIDTH;
use crate::simd::{F32, I32, Mask, Simd};

/// A bound on the error of an estimated crossing, in pixels, for each subpixel of a face's width. [`MAX_SMALL_AREA`]
/// gives the factor as 5; 8 also covers the rounding when the bound is added to an estimate.
const ERROR_PER_SUBPIXEL: f32 = 8.0 / (1 << 24) as f32 / PIXEL;

/// Set-up faces, field by field. Rows and columns count from a face's origin, unless noted.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Setups<const N: usize, const CORNERS: usize = 3> {
    /// The top-left corner, in pixels, that edges and depth are measured from. x is tile-aligned and at least one pixel
    /// left of the face, so that crossings stay positive.
    pub(crate) origin: [[i32; N]; 2],
    /// The pixels that it may cover in the area being drawn, in buffer coordinates.
    pub(crate) min: [[i32; N]; 2],
    pub(crate) end: [[i32; N]; 2],
    /// The lower edge's first row, the face's last row, and the column of the corner at which the lower edge begins.
    pub(crate) middle_row: [f32; N],
    pub(crate) last_row: [f32; N],
    pub(super) middle_column: [f32; N],
    /// For a quad: the first rows below the long and the lower edge, the closing edge's first row, and the column of
    /// the corner at which the closing edge begins.
    pub(super) end_rows: [[f32; N]; 2],
    pub(crate) closing_row: [f32; N],
    pub(super) closing_column: [f32; N],
    /// Long, upper, lower and closing.
    pub(super) edges: [Edges<N>; CORNERS],
    /// More than an estimated crossing can err by, in pixels.
    pub(crate) max_error: [f32; N],
    /// The bound on the depth in a subtile that begins at the origin, and its change per pixel in x and y.
    pub(crate) depth: [f32; N],
    pub(super) gradient: [[f32; N]; 2],
    /// Bounds on the depth of the whole face.
    pub(super) farthest: [f32; N],
    pub(crate) nearest: [f32; N],
}

/// What a caller needs to plan a register of faces' tiles.
pub(crate) struct FaceBounds<S: Simd> {
    pub(crate) min: [I32<S>; 2],
    pub(crate) end: [I32<S>; 2],
    /// The bounds are within [`MAX_SMALL_AREA`], so the estimated crossings are exact.
    pub(crate) is_small: Mask<S>,
}

impl<const N: usize, const CORNERS: usize> Setups<N, CORNERS> {
    #[inline(always)]
    pub(crate) fn pixels(&self, index: usize) -> PixelRect {
        PixelRect { min: [self.min[0][index], self.min[1][index]], end: [self.end[0][index], self.end[1][index]] }
    }

    /// Sets up a register of faces at `at`, as queries or as occluders.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(crate) fn set_up<S: Simd, const QUERY: bool>(
        &mut self,
        simd: S,
        at: usize,
        corners: &[Corner<F32<S>>; CORNERS],
        area: PixelRect,
    ) -> FaceBounds<S> {
        const { assert!(CORNERS == 3 || CORNERS == 4 && !QUERY) };
        assert!(at <= N - S::LANES);
        let [top, middle, long_end, lower_end] = sorted_corners(corners);
        let (closing, bottom) = if CORNERS == 3 { (long_end, long_end) } else { sorted_by_y(long_end, lower_end) };
        let [left, right] = range(corners, 0);

        // An origin left of the face keeps its crossings positive, so that truncating them rounds down.
        let origin = [(first_pixel(left) - 1) & -TILE_WIDTH, first_pixel(top[1])];
        let min = [first_pixel(left).max(area.min[0]), origin[1].max(area.min[1])];
        let end = [first_pixel(right).min(area.end[0]), first_pixel(bottom[1]).min(area.end[1])];
        for axis in 0..2 {
            origin[axis].store(&mut self.origin[axis][at..]);
            min[axis].store(&mut self.min[axis][at..]);
            end[axis].store(&mut self.end[axis][at..]);
        }
        (first_pixel(middle[1]) - origin[1]).to_float().store(&mut self.middle_row[at..]);
        (first_pixel(bottom[1]) - origin[1] - 1).to_float().store(&mut self.last_row[at..]);
        (first_pixel(middle[0]) - origin[0]).to_float().store(&mut self.middle_column[at..]);
        self.edges[0].set_up(simd, at, top, long_end, origin[0]);
        self.edges[1].set_up(simd, at, top, middle, origin[0]);
        self.edges[2].set_up(simd, at, middle, lower_end, origin[0]);
        if let Some(edge) = self.edges.get_mut(3) {
            edge.set_up(simd, at, closing, bottom, origin[0]);
            (first_pixel(long_end[1]) - origin[1]).to_float().store(&mut self.end_rows[0][at..]);
            (first_pixel(lower_end[1]) - origin[1]).to_float().store(&mut self.end_rows[1][at..]);
            (first_pixel(closing[1]) - origin[1]).to_float().store(&mut self.closing_row[at..]);
            (first_pixel(closing[0]) - origin[0]).to_float().store(&mut self.closing_column[at..]);
        }

        let size = [right - left, bottom[1] - top[1]];
        let is_small = ((size[0] + 16.0 * PIXEL) * size[1]).le(MAX_SMALL_AREA * PIXEL * PIXEL);
        ((size[0] + 16.0 * PIXEL) * ERROR_PER_SUBPIXEL).store(&mut self.max_error[at..]);
        self.set_up_depth::<S, QUERY>(simd, at, corners, origin, size);
        FaceBounds { min, end, is_small }
    }
}
