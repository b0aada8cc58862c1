//! A face's depth in each subtile.
//!
//! Depth is 1/w, which is linear on screen, so a face's depth is a plane. A subtile stores one number: the plane's
//! farthest value over its pixel centres for an occluder, and its nearest for a query. The plane is always evaluated
//! from the face's own origin, so the result does not depend on the shape of a tile or on a bin's border.
//!
//! That value is then moved by a bound on every rounding: back for an occluder, and forward for a query. A quad need
//! not be flat, so its plane is also moved back until it is in front of no corner. Quads are never queries.

use super::table::Setups;
use crate::raster::assemble::{Corner, difference, range};
use crate::raster::limits::{DEPTH_BIAS, DEPTH_FLOOR, PIXEL, SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::tiles::{SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, subtile_starts};
use crate::simd::{F32, I32, Simd};

impl<const N: usize, const CORNERS: usize> Setups<N, CORNERS> {
    /// Sets up the depth planes of a register of faces. `size` is the width and height of their bounds, in subpixels.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(super) fn set_up_depth<S: Simd, const QUERY: bool>(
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

        // The gradients' rounding error grows with the face's range of depths, and is worse the less of its bounds the
        // face fills. If the error could be as large as that range, the face gets one constant depth in place of a
        // plane.
        let padded_area =
            (size[0] + (TILE_WIDTH + SUBTILE_WIDTH) as f32 * PIXEL) * (size[1] + (SUBTILE_HEIGHT + 1) as f32 * PIXEL);
        let plane_error = padded_area * per_area.abs() * DEPTH_BIAS;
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
        // Move from the first corner to the pixel centre at which a subtile at the origin has its extreme depth.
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

/// The change of depth, 0 or negative, that moves a plane through the first corner back until no corner is behind it.
#[inline(always)]
fn deepest_dent<S: Simd>(simd: S, corners: &[Corner<F32<S>>], gradient: [F32<S>; 2]) -> F32<S> {
    let mut deepest = F32::splat(simd, 0.0);
    for &corner in &corners[1..] {
        let [x, y, depth] = difference(corner, corners[0]);
        deepest = deepest.min(depth - (x * gradient[0] + y * gradient[1]) * (1.0 / PIXEL));
    }
    deepest
}

/// A bound on a face's depth in each subtile: the nearest for a query, else the farthest.
#[derive(Clone, Copy)]
pub(crate) struct DepthPlane<S: Simd, const QUERY: bool> {
    pub(crate) simd: S,
    pub(super) at_origin: F32<S>,
    pub(super) gradient: [F32<S>; 2],
    /// The face's own nearest or farthest depth. In a subtile that the face only partly covers, the plane can pass it.
    pub(super) limit: F32<S>,
}

impl<S: Simd, const QUERY: bool> DepthPlane<S, QUERY> {
    /// The depth in the origin's column, given each lane's first subtile row. A whole row of tiles shares it.
    #[inline(always)]
    pub(crate) fn along_rows(&self, subtile_rows: F32<S>) -> F32<S> {
        subtile_rows * self.gradient[1] + self.at_origin
    }

    /// The depth in each subtile of one tile, given the result of [`along_rows`](Self::along_rows).
    #[inline(always)]
    pub(crate) fn in_subtiles(&self, row_depth: F32<S>, column: usize) -> F32<S> {
        let plane = subtile_starts(self.simd, column) * self.gradient[0] + row_depth;
        if QUERY { plane.min(self.limit) } else { plane.max(self.limit) }
    }
}
