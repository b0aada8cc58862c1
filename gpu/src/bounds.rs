//! Computes the bounds of meshes from their vertices, on the GPU.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use masked_occlusion::scene::MeshId;

use crate::kernel::{Gpu, Kernel, Resource, begin_pass, groups_for};
use crate::memory::{Array, Uniform, Uploader};
use crate::{Error, Mesh};

/// The most vertices that one workgroup reduces.
const CHUNK_VERTICES: u32 = 2048;

const POSITION_BYTES: u64 = 12;

/// Where positions lie in a vertex buffer, each as three `f32`s.
/// [`Scene::measure_meshes`](crate::Scene::measure_meshes) has an example.
#[derive(Clone, Copy, Debug)]
pub struct Positions<'a> {
    buffer: &'a wgpu::Buffer,
    offset: u64,
    stride: u32,
}

impl<'a> Positions<'a> {
    /// Vertex `n` has its position at byte `offset + n * stride`. Both are multiples of 4, and the buffer
    /// has [`STORAGE`](wgpu::BufferUsages::STORAGE) usage.
    #[must_use]
    pub const fn new(buffer: &'a wgpu::Buffer, offset: u64, stride: u32) -> Self {
        Self { buffer, offset, stride }
    }

    /// How many vertices the buffer holds.
    fn count(&self) -> Result<u32, Error> {
        let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(Error::InvalidPositions(otherwise)) };
        require(self.buffer.usage().contains(wgpu::BufferUsages::STORAGE), "the buffer lacks STORAGE usage")?;
        require(self.offset.is_multiple_of(4), "the offset is not a multiple of 4")?;
        require(self.stride.is_multiple_of(4), "the stride is not a multiple of 4")?;
        require(u64::from(self.stride) >= POSITION_BYTES, "the stride is less than 12")?;
        let spare = self.buffer.size().checked_sub(self.offset.saturating_add(POSITION_BYTES));
        Ok(spare.map_or(0, |spare| u32::try_from(spare / u64::from(self.stride) + 1).unwrap_or(u32::MAX)))
    }

    fn byte_of(&self, vertex: u32) -> u64 {
        self.offset + u64::from(vertex) * u64::from(self.stride)
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Chunk {
    mesh: u32,
    first_vertex: u32,
    vertices: u32,
    leader: u32,
}

type Keys = [u32; 6];

#[derive(Debug)]
pub(crate) struct Measurer {
    gpu: Gpu,
    kernels: [Kernel; 2],
    /// The first word, the stride in words, and the number of chunks.
    positions: Uniform<[u32; 3]>,
    planned: Vec<Chunk>,
    chunks: Array<Chunk>,
    keys: Array<Keys>,
    uploader: Uploader,
}

impl Measurer {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            kernels: gpu.kernels(shader!("mesh_bounds"), ["reduce", "store"]),
            positions: Uniform::new(gpu, "vertex layout"),
            planned: Vec::new(),
            chunks: Array::new(gpu, "vertex chunks"),
            keys: Array::new(gpu, "bounds keys"),
            uploader: Uploader::new(gpu),
        }
    }

    pub(crate) fn run(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        positions: Positions<'_>,
        vertices: &[(MeshId, Range<u32>)],
        meshes: &Array<Mesh>,
    ) -> Result<(), Error> {
        let available = positions.count()?;
        let used = vertices.iter().map(|(_, range)| range.clone()).filter(|range| !range.is_empty());
        // Bind only the part of the buffer that is read, so that the buffer may exceed the device's binding size limit.
        let (mut words, mut first_word, mut first_vertex) = (Resource::from(&self.chunks), 0, 0);
        if let Some(all) = used.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) {
            Error::check_index("vertex", all.end - 1, available)?;
            let first_byte = positions.byte_of(all.start);
            let start = first_byte - first_byte % self.gpu.binding_alignment;
            let end = positions.byte_of(all.end - 1) + POSITION_BYTES;
            Error::check_count("bytes of vertices in one call", end - start, self.gpu.binding_bytes)?;
            words = Resource::Bytes(positions.buffer.clone(), start..end);
            (first_word, first_vertex) = ((first_byte - start) as u32 / 4, all.start);
        }
        let count = self.plan(vertices, first_vertex)?;

        self.chunks.reserve(&self.gpu, count);
        self.keys.reserve(&self.gpu, count);
        self.positions.set(encoder, [first_word, positions.stride / 4, count]);
        self.uploader.write(encoder, &self.chunks.buffer, 0, &self.planned);
        encoder.clear_buffer(&self.keys.buffer, 0, Some(Array::<Keys>::bytes(count)));

        let bindings =
            |last| [(0, (&self.positions).into()), (1, (&self.chunks).into()), (2, (&self.keys).into()), last];
        let ([reduce, store], mut pass) = (&mut self.kernels, begin_pass(encoder, "mesh bounds"));
        reduce.run(&mut pass, count, &bindings((3, words)));
        store.run(&mut pass, groups_for(count), &bindings((4, meshes.into())));
        Ok(())
    }

    /// Splits the ranges into chunks, and returns their number. A mesh with no vertices gets an empty chunk, which
    /// clears its bounds.
    fn plan(&mut self, vertices: &[(MeshId, Range<u32>)], origin: u32) -> Result<u32, Error> {
        let chunks_in = |range: &Range<u32>| (range.len() as u32).div_ceil(CHUNK_VERTICES).max(1);
        let count = vertices.iter().map(|(_, range)| u64::from(chunks_in(range))).sum();
        let most = self.gpu.most_groups().min(self.gpu.most_items(size_of::<Keys>()));
        Error::check_count("runs of up to 2048 vertices", count, most)?;

        self.planned.clear();
        for (mesh, range) in vertices {
            self.planned.extend((0..chunks_in(range)).map(|chunk| Chunk {
                mesh: mesh.index(),
                first_vertex: range.start.wrapping_sub(origin) + chunk * CHUNK_VERTICES,
                vertices: (range.len() as u32 - chunk * CHUNK_VERTICES).min(CHUNK_VERTICES),
                leader: 0,
            }));
        }
        // A mesh that is named twice gets the bounds of both ranges.
        self.planned.sort_unstable_by_key(|chunk| chunk.mesh);
        let mut leader = 0;
        for of_one_mesh in self.planned.chunk_by_mut(|a, b| a.mesh == b.mesh) {
            of_one_mesh.iter_mut().for_each(|chunk| chunk.leader = leader);
            leader += of_one_mesh.len() as u32;
        }
        Ok(leader)
    }
}
