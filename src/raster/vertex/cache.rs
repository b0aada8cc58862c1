//! Holds transformed vertices until their triangles are assembled.

use std::ops::Range;

use bytemuck::Zeroable;

use super::bounds::{ScreenBounds, bound_range};
use super::fetch::VertexSource;
use super::transform::{ScreenVertices, project};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, FourLanes, MAX_LANES, Simd, vectorized};
use crate::{Draw, Vertices};

/// Projected vertices as x, y, depth and flags, so that one load fetches a triangle's corner. Vertex
/// `n` is in slot `n % SLOTS`.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(crate) struct VertexCache<const SLOTS: usize>([FourLanes; SLOTS]);

impl<const SLOTS: usize> VertexCache<SLOTS> {
    #[inline(always)]
    pub(crate) fn get(&self, index: u32) -> FourLanes {
        self.0[index as usize % SLOTS]
    }

    /// Stores a register whose lanes hold vertices `first`, `first + 1` and so on, as a baked cluster's do. Each lands
    /// in its [`transposed_slot`]. `first` is a multiple of `LANES`.
    #[inline(always)]
    pub(crate) fn put_transposed<S: Simd>(&mut self, first: usize, vertices: ScreenVertices<S>) {
        let group = &mut self.0[first & (SLOTS - MAX_LANES)..][..MAX_LANES];
        let words = &mut bytemuck::must_cast_slice_mut::<_, f32>(group)[first & (MAX_LANES - S::LANES)..];
        let registers = F32::transpose([vertices.x, vertices.y, vertices.depth, vertices.flags.as_float()]);
        for (n, register) in registers.into_iter().enumerate() {
            register.store(&mut words[n * MAX_LANES..]);
        }
    }

    /// Stores a register from [`VertexSource`] in the slots from `first` on, which is a multiple of `LANES`.
    /// Transposing undoes the shuffled order in which the vertices were fetched.
    #[inline(always)]
    fn put<S: Simd>(&mut self, first: usize, vertices: ScreenVertices<S>) {
        let slots = &mut self.0[first & (SLOTS - S::LANES)..][..S::LANES];
        let words: &mut [f32] = bytemuck::must_cast_slice_mut(slots);
        let registers = F32::transpose([vertices.x, vertices.y, vertices.depth, vertices.flags.as_float()]);
        for (n, register) in registers.into_iter().enumerate() {
            register.store(&mut words[n * S::LANES..]);
        }
    }
}

/// The slot in which [`VertexCache::put_transposed`] leaves a vertex. Each group of 16 is treated as a 4×4 matrix and
/// transposed, since every back end can store that order with whole registers. This function is its own inverse.
#[inline(always)]
pub(crate) const fn transposed_slot(vertex: u8) -> u8 {
    vertex & 0xF0 | (vertex & 3) << 2 | vertex >> 2 & 3
}

/// Rounds the start of a range of vertices down to a multiple of the widest register.
#[inline(always)]
pub(crate) fn aligned(range: Range<usize>) -> Range<usize> {
    range.start - range.start % MAX_LANES..range.end
}

/// Projects an [`aligned`] range of vertices into the cache, and returns their bounds.
#[inline(always)]
pub(crate) fn project_range<S: Simd, const SLOTS: usize>(
    simd: S,
    viewport: &Viewport,
    vertices: &Vertices<'_>,
    draw: &Draw,
    range: Range<usize>,
    cache: &mut VertexCache<SLOTS>,
) -> ScreenBounds {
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

/// Projects the vertex that `indices[n]` names into slot `n`.
#[inline(always)]
pub(crate) fn project_scattered<S: Simd, I: Copy + Into<u32>, const SLOTS: usize>(
    simd: S,
    viewport: &Viewport,
    vertices: &Vertices<'_>,
    draw: &Draw,
    indices: &[I],
    cache: &mut VertexCache<SLOTS>,
) {
    vectorized!(simd, {
        let source = VertexSource::new(vertices, viewport.reads_w(draw));
        for (register, indices) in indices.chunks(S::LANES).enumerate() {
            let positions = source.scattered(simd, |n| indices[n.min(indices.len() - 1)].into() as usize);
            cache.put(register * S::LANES, project(simd, viewport, draw, positions));
        }
    });
}
