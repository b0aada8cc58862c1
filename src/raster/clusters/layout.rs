//! Neighbouring quads of a baked occluder, laid out so that whole registers of them are loaded at once.

use bytemuck::{Pod, Zeroable};

use super::planes::ClusterSpace;
use super::quad::{Quad, halves};
use crate::raster::vertex::{NEEDS_CLIPPING, VertexCache, project, transposed_slot};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd};
use crate::{Draw, Mesh};

/// A quad names each of its vertices with one byte.
pub(crate) const MAX_CLUSTER_VERTICES: usize = 256;

/// Smaller clusters could be culled and sorted more finely, but each costs a test and repeats the vertices on its
/// border.
pub(crate) const MAX_CLUSTER_QUADS: usize = 128;

/// One cache line, with a word for each of sixteen quads or vertices.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Line([i32; MAX_LANES]);

#[derive(Clone, Copy)]
pub(crate) struct Cluster<'a> {
    /// First two lines for every sixteen quads: their [planes](super::planes), and their corners' slots in the vertex
    /// cache. Then three lines for every sixteen vertices: x, y and z. A line that is not full repeats its last word.
    pub(crate) lines: &'a [Line],
    pub(crate) quad_count: usize,
    pub(crate) vertex_count: usize,
    pub(crate) space: &'a ClusterSpace,
}

impl<'a> Cluster<'a> {
    /// Appends a cluster's lines to `lines`. It must have at least one quad.
    pub(crate) fn lay_out(vertices: &[[f32; 3]], quads: &[Quad<u8>], space: &ClusterSpace, lines: &mut Vec<Line>) {
        #[inline(always)]
        fn line<T>(values: &[T], word: impl Fn(&T) -> i32) -> Line {
            let mut line = Line([word(&values[values.len() - 1]); MAX_LANES]);
            for (place, value) in line.0.iter_mut().zip(values) {
                *place = word(value);
            }
            line
        }
        for quads in quads.chunks(MAX_LANES) {
            lines.push(line(&space.planes_of(vertices, quads)[..quads.len()], |&plane| plane));
            let mut slots = line(quads, |&quad| bytemuck::must_cast(quad));
            bytemuck::bytes_of_mut(&mut slots).iter_mut().for_each(|index| *index = transposed_slot(*index));
            lines.push(slots);
        }
        for vertices in vertices.chunks(MAX_LANES) {
            for axis in 0..3 {
                lines.push(line(vertices, |vertex| bytemuck::must_cast(vertex[axis])));
            }
        }
    }

    /// The number of lines that [`lay_out`](Self::lay_out) appends.
    pub(crate) fn line_count(vertex_count: usize, quad_count: usize) -> usize {
        2 * quad_count.div_ceil(MAX_LANES) + 3 * vertex_count.div_ceil(MAX_LANES)
    }

    /// The vertices that it was laid out from.
    pub(crate) fn plain_vertices(&self) -> impl Iterator<Item = [f32; 3]> {
        (0..=u8::MAX).take(self.vertex_count).map(|vertex| self.position(transposed_slot(vertex)))
    }

    /// The quads that it was laid out from.
    pub(crate) fn plain_quads(&self) -> impl Iterator<Item = Quad<u8>> {
        let slots = |quad: usize| self.lines[quad / MAX_LANES * 2 + 1].0[quad % MAX_LANES];
        (0..self.quad_count).map(move |quad| bytemuck::must_cast::<_, Quad<u8>>(slots(quad)).map(transposed_slot))
    }

    /// The planes and the slots of a register of quads.
    #[inline(always)]
    pub(super) fn quads<S: Simd>(&self, simd: S, first: usize) -> [I32<S>; 2] {
        let ([planes, slots], lane) = (&self.lines.as_chunks().0[first / MAX_LANES], first & (MAX_LANES - S::LANES));
        [I32::load(simd, &planes.0[lane..]), I32::load(simd, &slots.0[lane..])]
    }

    #[inline(always)]
    fn vertex_lines(&self) -> &'a [[Line; 3]] {
        self.lines[2 * self.quad_count.div_ceil(MAX_LANES)..].as_chunks().0
    }

    /// The position of the vertex that is projected into a slot.
    pub(super) fn position(&self, slot: u8) -> [f32; 3] {
        let vertex = usize::from(transposed_slot(slot));
        self.vertex_lines()[vertex / MAX_LANES].map(|line| bytemuck::must_cast(line.0[vertex % MAX_LANES]))
    }

    /// Calls `show` with the cluster's triangles as a plain mesh.
    pub(crate) fn as_mesh(&self, show: impl FnOnce(&Mesh<'_>)) {
        let (mut positions, mut triangles) = ([[0.0; 3]; MAX_CLUSTER_VERTICES], [[0; 3]; 2 * MAX_CLUSTER_QUADS]);
        positions.iter_mut().zip(self.plain_vertices()).for_each(|(position, vertex)| *position = vertex);
        let mut len = 0;
        for triangle in self.plain_quads().flat_map(halves) {
            triangles[len] = triangle.map(Into::into);
            len += 1;
        }
        show(&Mesh::from_dense(positions[..self.vertex_count].into(), &triangles[..len]));
    }

    /// Projects every vertex into its slot. If `FLAGGED`, it stores the vertices' flags too. If not, it stores zeros
    /// for them, and returns whether some vertex needs clipping. Call it inside `vectorized!`.
    #[inline(always)]
    pub(super) fn project<S: Simd, const FLAGGED: bool>(
        &self,
        simd: S,
        viewport: &Viewport,
        draw: &Draw,
        cache: &mut VertexCache<MAX_CLUSTER_VERTICES>,
    ) -> bool {
        let (lines, mut flags) = (self.vertex_lines(), I32::splat(simd, 0));
        for register in 0..self.vertex_count.div_ceil(S::LANES) {
            let first = register * S::LANES;
            let ([x, y, z], lane) = (&lines[first / MAX_LANES], first % MAX_LANES);
            let position = [load(simd, x, lane), load(simd, y, lane), load(simd, z, lane)];
            let mut projected = project(simd, viewport, draw, position);
            if !FLAGGED {
                flags = flags | projected.flags & NEEDS_CLIPPING;
                projected.flags = I32::splat(simd, 0);
            }
            cache.put_transposed(first, projected);
        }
        flags.lt(0).any()
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, line: &Line, lane: usize) -> F32<S> {
    I32::load(simd, &line.0[lane..]).as_float()
}
