//! Takes a register of positions to the screen, and flags the planes that each is outside.

use crate::raster::limits::{GUARD_DISTANCE, ORTHOGRAPHIC_NEAR, ROUNDER};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, Simd};
use crate::{ClipPlanes, Draw};

/// The flags that say which planes a vertex is outside. From bit 0 up: the near plane, -x, +x, -y, +y, the far end of
/// an orthographic guard band, and the cut plane.
pub(crate) const OUTSIDE_ANY_PLANE: i32 = 0b111_1111;
/// Set if the vertex is outside the near or cut plane, beyond the guard band or not finite. Its screen position and
/// depth then mean nothing. It is the sign bit, which is the cheapest to test.
pub(crate) const NEEDS_CLIPPING: i32 = i32::MIN;

/// A register of projected vertices.
#[derive(Clone, Copy)]
pub(crate) struct ScreenVertices<S: Simd> {
    pub(crate) x: F32<S>,
    pub(crate) y: F32<S>,
    pub(crate) depth: F32<S>,
    pub(crate) flags: I32<S>,
}

/// Transforms and snaps positions. Their third coordinate is z, or w if the draw is already in perspective clip space.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn project<S: Simd>(simd: S, viewport: &Viewport, draw: &Draw, position: [F32<S>; 3]) -> ScreenVertices<S> {
    let third_row = if viewport.orthographic.is_some() { 2 } else { 3 };
    let [x, y, third] = match &draw.model_to_clip {
        Some(matrix) => {
            [dot_row(matrix, 0, position), dot_row(matrix, 1, position), dot_row(matrix, third_row, position)]
        }
        None => position,
    };
    // 0 if all three are finite, and NaN if not. Adding it makes the comparisons below false, so such a vertex is not
    // outside any plane, and needs clipping.
    let poison = (x + y + third) * 0.0;
    let (w, ndc_x, ndc_y, depth, mut is_usable, mut flags);
    if let Some([factor, offset]) = viewport.orthographic {
        let distance = third * factor + offset + poison;
        (w, ndc_x, ndc_y, depth) = (poison + 1.0, x, y, F32::splat(simd, ORTHOGRAPHIC_NEAR) - distance);
        is_usable = distance.ge(0.0) & distance.le(GUARD_DISTANCE);
        flags = distance.lt(0.0).then(1) | distance.gt(GUARD_DISTANCE).then(32);
    } else {
        depth = F32::splat(simd, 1.0) / third;
        (w, ndc_x, ndc_y) = (third + poison, x * depth, y * depth);
        is_usable = w.ge(viewport.min_w);
        flags = w.lt(viewport.near).then(1);
    }
    if let Some(plane) = &draw.cut_plane {
        let distance = position[0] * plane[0] + position[1] * plane[1] + position[2] * plane[2] + plane[3] + poison;
        is_usable = is_usable & distance.ge(0.0);
        flags = flags | distance.lt(0.0).then(64);
    }
    is_usable = is_usable & ndc_x.abs().le(viewport.guard[0]) & ndc_y.abs().le(viewport.guard[1]);
    flags = flags | (!is_usable).then(NEEDS_CLIPPING);
    if draw.clip_planes.bits() & ClipPlanes::SIDES.bits() != 0 {
        let minus_w = w.negate();
        flags = flags | x.lt(minus_w).then(2) | x.gt(w).then(4) | y.lt(minus_w).then(8) | y.gt(w).then(16);
    }
    ScreenVertices {
        x: ndc_x * viewport.scale[0] + (viewport.centre[0] + ROUNDER) - ROUNDER,
        y: ndc_y * viewport.scale[1] + (viewport.centre[1] + ROUNDER) - ROUNDER,
        depth,
        flags,
    }
}

#[inline(always)]
fn dot_row<S: Simd>(matrix: &[f32; 16], row: usize, [x, y, z]: [F32<S>; 3]) -> F32<S> {
    x * matrix[row] + y * matrix[4 + row] + z * matrix[8 + row] + matrix[12 + row]
}
