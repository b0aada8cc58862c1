//! Set-up: edges and depth planes, one face to a lane.
//!
//! # Edges
//!
//! With its corners sorted by y, a triangle has a *long* edge on one side, and an *upper* and a
//! *lower* edge on the other. A scanline is covered from one side's crossing up to the other's, where
//! a crossing is the first pixel whose centre is not left of the edge. Scanlines run from the first
//! whose centre is not above the triangle, up to the first whose centre is not above its end. That is
//! the top-left rule, and two triangles that share an edge find the same crossings on it.
//!
//! In a convex quad the long and the lower edge end at different corners. A *closing* edge joins those, and carries on
//! the side that ends first.
//!
//! On the `k`th scanline of an edge, the crossing is exactly `floor((numerator + k * dx) / dy)`. That
//! quotient is a multiple of `1 / dy`, so adding half such a step gives a value that truncates
//! correctly even with an error of almost as much. For a small face, `start + k * slope` in `f32`
//! is that accurate, fused or not. For a large one it is within a pixel, and the remainder settles it.
//!
//! # Depth
//!
//! A subtile's depth is the plane's extreme over its pixel centres, evaluated from the face's own
//! origin, so that it does not depend on tile shape or scissor. It is then moved by a bound on every
//! rounding: back for an occluder, forward for a query. A quad need not be flat, so its plane is also moved back
//! until it is in front of no corner. Quads are never queries.

use bytemuck::Zeroable;

use super::corners::{difference, range, sorted_by_y, sorted_corners};
use super::queue::Corner;
use super::tiles::{PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH};
use super::viewport::{DEPTH_BIAS, DEPTH_FLOOR, SUBPIXEL_BITS, SUBPIXELS};
use crate::simd::{F32, I32, Mask, Simd};

/// The estimate of a crossing errs by under `5 * 2^-24 * (width + 16)` pixels, and must stay within
/// `0.5 / (256 * height)`. That holds up to a product of 6553 square pixels.
pub(super) const MAX_SMALL_AREA: f32 = 6000.0;

const PIXEL: f32 = SUBPIXELS as f32;

/// That error for each subpixel of width, with room for the rounding of adding it.
const DOUBT_PER_SUBPIXEL: f32 = 8.0 / (1 << 24) as f32 / PIXEL;

#[derive(Zeroable)]
#[repr(C)]
pub(super) struct Edges<const N: usize> {
    pub(super) start: [f32; N],
    pub(super) slope: [f32; N],
    pub(super) numerator: [i32; N],
    pub(super) dx: [i32; N],
    pub(super) dy: [i32; N],
}

/// Set-up faces, field by field. Rows and columns count from a face's origin, unless noted.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Setups<const N: usize, const CORNERS: usize = 3> {
    /// In the face's first row, the start of the tile that holds the pixel left of its first column.
    pub(super) origin: [[i32; N]; 2],
    /// The pixels that it may cover in the area being drawn, in buffer coordinates.
    pub(super) min: [[i32; N]; 2],
    pub(super) end: [[i32; N]; 2],
    /// The lower edge's first row, the face's last, and the crossing at the lower edge's upper corner.
    pub(super) middle_row: [f32; N],
    pub(super) last_row: [f32; N],
    pub(super) middle_column: [f32; N],
    /// For a quad: the rows after the long and the lower edge, the first row of the closing edge, and the
    /// crossing at its upper corner.
    pub(super) end_rows: [[f32; N]; 2],
    pub(super) closing_row: [f32; N],
    pub(super) closing_column: [f32; N],
    /// Long, upper, lower and closing.
    pub(super) edges: [Edges<N>; CORNERS],
    /// More than an estimated crossing can err by, in pixels.
    pub(super) doubt: [f32; N],
    /// The depth of a subtile that begins at the origin.
    pub(super) depth: [f32; N],
    pub(super) gradient: [[f32; N]; 2],
    /// No point of the face is farther, or nearer.
    pub(super) farthest: [f32; N],
    pub(super) nearest: [f32; N],
}

/// What a caller needs to plan a register of faces' tiles.
pub(super) struct Footprints<S: Simd> {
    pub(super) min: [I32<S>; 2],
    pub(super) end: [I32<S>; 2],
    /// The crossings need no correction.
    pub(super) is_small: Mask<S>,
}

impl<const N: usize, const CORNERS: usize> Setups<N, CORNERS> {
    #[inline(always)]
    pub(super) fn pixels(&self, index: usize) -> PixelRect {
        PixelRect { min: [self.min[0][index], self.min[1][index]], end: [self.end[0][index], self.end[1][index]] }
    }

    /// Sets up a register of faces at `at`, as queries or as occluders.
    #[inline(always)]
    pub(super) fn set_up<S: Simd, const QUERY: bool>(
        &mut self,
        simd: S,
        at: usize,
        corners: &[Corner<F32<S>>; CORNERS],
        area: PixelRect,
    ) -> Footprints<S> {
        const { assert!(CORNERS == 3 || CORNERS == 4 && !QUERY) };
        assert!(at <= N - S::LANES);
        let [top, middle, long_end, lower_end] = sorted_corners(corners);
        let (closing, bottom) = if CORNERS == 3 { (long_end, long_end) } else { sorted_by_y(long_end, lower_end) };
        let [left, right] = range(corners, 0);

        // Beginning to the left keeps the crossings positive, where truncating is flooring.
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
        ((size[0] + 16.0 * PIXEL) * DOUBT_PER_SUBPIXEL).store(&mut self.doubt[at..]);
        self.set_up_depth::<S, QUERY>(simd, at, corners, origin, size);
        Footprints { min, end, is_small }
    }

    #[inline(always)]
    fn set_up_depth<S: Simd, const QUERY: bool>(
        &mut self,
        simd: S,
        at: usize,
        corners: &[Corner<F32<S>>; CORNERS],
        origin: [I32<S>; 2],
        size: [F32<S>; 2],
    ) {
        // A quad's plane is parallel to both its diagonals, so there `ab` runs from the fourth corner.
        let a = corners[0];
        let (ab, ac) = (difference(corners[1], corners[3 % CORNERS]), difference(corners[2], a));
        let per_area = F32::splat(simd, 1.0) / (ab[0] * ac[1] - ab[1] * ac[0]);
        let [farthest, nearest] = range(corners, 2);

        // Rounding in the gradients grows with the depth range, and with how little of its bounds the
        // face fills. Where it could be as large as the range, the face counts as flat.
        let reach =
            (size[0] + (TILE_WIDTH + SUBTILE_WIDTH) as f32 * PIXEL) * (size[1] + (SUBTILE_HEIGHT + 1) as f32 * PIXEL);
        let plane_error = reach * per_area.abs() * DEPTH_BIAS;
        let has_plane = plane_error.lt(1.0);
        let error = (nearest - farthest) * plane_error + nearest * DEPTH_BIAS + DEPTH_FLOOR;
        let farthest = farthest * (1.0 - DEPTH_BIAS) - DEPTH_FLOOR;
        let nearest = nearest * (1.0 + DEPTH_BIAS) + DEPTH_FLOOR;

        let per_pixel = per_area * PIXEL;
        let gradient = [(ab[2] * ac[1] - ac[2] * ab[1]) * per_pixel, (ac[2] * ab[0] - ab[2] * ac[0]) * per_pixel];
        let mut depth = if QUERY { a[2] + error } else { a[2] - error };
        if CORNERS == 4 {
            depth = depth + deepest_dent(simd, corners, gradient);
        }
        for (axis, last_pixel) in [(0, SUBTILE_WIDTH - 1), (1, SUBTILE_HEIGHT - 1)] {
            let extreme_is_last = if QUERY { gradient[axis].gt(0.0) } else { gradient[axis].lt(0.0) };
            let centre = (origin[axis] + extreme_is_last.then(last_pixel)) << SUBPIXEL_BITS | (SUBPIXELS - 1);
            depth = depth + gradient[axis] * ((centre.to_float() - a[axis]) * (1.0 / PIXEL));
            gradient[axis].where_else(has_plane, 0.0).store(&mut self.gradient[axis][at..]);
        }
        depth.where_else(has_plane, if QUERY { nearest } else { farthest }).store(&mut self.depth[at..]);
        farthest.store(&mut self.farthest[at..]);
        nearest.store(&mut self.nearest[at..]);
    }
}

impl<const N: usize> Edges<N> {
    /// An edge that crosses no scanline gets meaningless values, which no scanline uses.
    #[inline(always)]
    fn set_up<S: Simd>(&mut self, simd: S, at: usize, from: [F32<S>; 2], to: [F32<S>; 2], origin_x: I32<S>) {
        let (run, rise) = (to[0] - from[0], to[1] - from[1]);
        let (dx, dy) = (run.truncate(), rise.truncate());
        // From `from` to the next pixel centre, on each axis.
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

#[inline(always)]
fn first_pixel<S: Simd>(snapped: F32<S>) -> I32<S> {
    snapped.truncate() >> SUBPIXEL_BITS
}

/// How far a plane through the first corner must move for no corner to be behind it. This is not positive.
#[inline(always)]
fn deepest_dent<S: Simd>(simd: S, corners: &[Corner<F32<S>>], gradient: [F32<S>; 2]) -> F32<S> {
    let mut deepest = F32::splat(simd, 0.0);
    for &corner in &corners[1..] {
        let [x, y, depth] = difference(corner, corners[0]);
        deepest = deepest.min(depth - (x * gradient[0] + y * gradient[1]) * (1.0 / PIXEL));
    }
    deepest
}
