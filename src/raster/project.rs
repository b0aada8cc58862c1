//! The vertex stage: transform, classify and snap, once for each vertex.

use std::ops::Range;

use bytemuck::Zeroable;

use super::bounds::{Bounds, BoundsBuilder};
use super::fetch::Source;
use super::viewport::{GUARD_DISTANCE, ORTHOGRAPHIC_NEAR, ROUNDER, Viewport};
use crate::simd::{F32, I32, MAX_LANES, Quad, Simd, vectorized};
use crate::{ClipPlanes, Draw, Vertices};

/// One flag for each plane of the view that the vertex is outside.
pub(super) const OUTSIDE_ANY_PLANE: i32 = 0b111_1111;
/// The vertex is before the near or cut plane, beyond the guard band or not finite, so its screen position
/// and depth mean nothing. It is the sign bit, which is the cheapest to test.
pub(super) const NEEDS_CLIPPING: i32 = i32::MIN;

/// A register of projected vertices.
#[derive(Clone, Copy)]
pub(super) struct Projected<S: Simd> {
    pub(super) x: F32<S>,
    pub(super) y: F32<S>,
    pub(super) depth: F32<S>,
    pub(super) flags: I32<S>,
}

/// Projected vertices as x, y, depth and flags, so that one load fetches a triangle's corner. Vertex
/// `n` is in slot `n % SLOTS`.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct VertexCache<const SLOTS: usize>([Quad; SLOTS]);

impl<const SLOTS: usize> VertexCache<SLOTS> {
    #[inline(always)]
    pub(super) fn get(&self, index: u32) -> Quad {
        self.0[index as usize % SLOTS]
    }

    /// Stores consecutive lanes, each in its [`transposed_slot`]. `first` is a multiple of `LANES`.
    #[inline(always)]
    pub(super) fn put_transposed<S: Simd>(&mut self, first: usize, vertices: Projected<S>) {
        let group = &mut self.0[first & (SLOTS - MAX_LANES)..][..MAX_LANES];
        let words = &mut bytemuck::must_cast_slice_mut::<_, f32>(group)[first & (MAX_LANES - S::LANES)..];
        let registers = F32::transpose([vertices.x, vertices.y, vertices.depth, vertices.flags.as_float()]);
        for (n, register) in registers.into_iter().enumerate() {
            register.store(&mut words[n * MAX_LANES..]);
        }
    }

    /// `first` is a multiple of `LANES`.
    #[inline(always)]
    fn put<S: Simd>(&mut self, first: usize, vertices: Projected<S>) {
        let slots = &mut self.0[first & (SLOTS - S::LANES)..][..S::LANES];
        let words: &mut [f32] = bytemuck::must_cast_slice_mut(slots);
        let registers = F32::transpose([vertices.x, vertices.y, vertices.depth, vertices.flags.as_float()]);
        for (n, register) in registers.into_iter().enumerate() {
            register.store(&mut words[n * S::LANES..]);
        }
    }
}

/// Swaps the rows and columns of each sixteen, which is where whole registers can put them on every back end.
#[inline(always)]
pub(super) const fn transposed_slot(vertex: u8) -> u8 {
    vertex & 0xF0 | (vertex & 3) << 2 | vertex >> 2 & 3
}

/// Widens a range of vertices to begin where every back end's registers do.
#[inline(always)]
pub(super) fn aligned(range: Range<usize>) -> Range<usize> {
    range.start - range.start % MAX_LANES..range.end
}

/// Projects an [`aligned`] range of vertices into the cache, and returns their bounds.
#[inline(always)]
pub(super) fn project_range<S: Simd, const SLOTS: usize>(
    simd: S,
    viewport: &Viewport,
    vertices: &Vertices<'_>,
    draw: &Draw,
    range: Range<usize>,
    cache: &mut VertexCache<SLOTS>,
) -> Bounds {
    vectorized!(
        simd,
        bound_range(
            simd,
            viewport,
            vertices,
            draw,
            range,
            #[inline(always)]
            |first, projected| cache.put(first, projected),
        )
    )
}

/// The same, with each register shown to `keep` instead. Call it in a vectorized function.
#[inline(always)]
pub(super) fn bound_range<S: Simd>(
    simd: S,
    viewport: &Viewport,
    vertices: &Vertices<'_>,
    draw: &Draw,
    range: Range<usize>,
    mut keep: impl FnMut(usize, Projected<S>),
) -> Bounds {
    let source = Source::new(vertices, viewport.reads_w(draw));
    let mut bounds = BoundsBuilder::new(simd);
    let mut first = range.start;
    while first < range.end {
        let projected = project(simd, viewport, draw, source.consecutive(simd, first..range.end));
        bounds.add(projected);
        keep(first, projected);
        first += S::LANES;
    }
    bounds.finish()
}

/// Projects the vertex that `indices[n]` names into slot `n`.
#[inline(always)]
pub(super) fn project_scattered<S: Simd, I: Copy + Into<u32>, const SLOTS: usize>(
    simd: S,
    viewport: &Viewport,
    vertices: &Vertices<'_>,
    draw: &Draw,
    indices: &[I],
    cache: &mut VertexCache<SLOTS>,
) {
    vectorized!(simd, {
        let source = Source::new(vertices, viewport.reads_w(draw));
        for (batch, indices) in indices.chunks(S::LANES).enumerate() {
            let positions = source.scattered(simd, |n| indices[n.min(indices.len() - 1)].into() as usize);
            cache.put(batch * S::LANES, project(simd, viewport, draw, positions));
        }
    });
}

#[inline(always)]
pub(super) fn project<S: Simd>(simd: S, viewport: &Viewport, draw: &Draw, position: [F32<S>; 3]) -> Projected<S> {
    let third_row = if viewport.orthographic.is_some() { 2 } else { 3 };
    let [x, y, third] = match &draw.model_to_clip {
        Some(matrix) => {
            [dot_row(matrix, 0, position), dot_row(matrix, 1, position), dot_row(matrix, third_row, position)]
        }
        None => position,
    };
    // NaN unless all three are finite, so that such a vertex is neither outside a plane nor usable.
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
    Projected {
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
