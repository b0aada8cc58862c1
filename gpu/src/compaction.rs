//! Sorts the visible instances by mesh, and writes their draws.

use masked_occlusion::scene::DrawArguments;
use wgpu::BufferUsages;

use crate::Scene;
use crate::kernel::{GROUP_SIZE, Gpu, Kernel, begin_pass, groups_for};
use crate::memory::{Array, Uniform, step_numbers};
use crate::scene::MAX_MESHES;

const DIGIT_BITS: u32 = 4;
const MAX_ROUNDS: usize = MAX_MESHES.ilog2().div_ceil(DIGIT_BITS) as usize;

/// How many (mesh, instance) pairs one workgroup sorts.
const BLOCK: u32 = 16 * GROUP_SIZE;

#[derive(Debug)]
pub(crate) struct Compaction {
    sort: [Kernel; 3],
    finish: [Kernel; 2],
    round_numbers: [wgpu::Buffer; MAX_ROUNDS],
    /// The numbers of instances, meshes and blocks.
    sizes: Uniform<[u32; 3]>,
    histogram: Array<u32>,
    /// (mesh, instance) pairs. Culling writes the first array, and the rounds of the radix sort alternate between the
    /// two.
    pub(crate) pairs: [Array<[u32; 2]>; 2],
    pub(crate) totals: Array<u32>,
    pub(crate) visible_indices: Array<u32>,
    pub(crate) draws_by_mesh: Array<DrawArguments>,
    pub(crate) packed_draws: Array<DrawArguments>,
}

impl Compaction {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self {
            sort: gpu.kernels(shader!("totals", "sort"), ["count", "scan", "scatter"]),
            finish: gpu.kernels(shader!("totals", "draws"), ["list", "pack"]),
            round_numbers: step_numbers(gpu),
            sizes: Uniform::new(gpu, "sort sizes"),
            histogram: Array::new(gpu, "sort histogram"),
            pairs: [Array::new(gpu, "sort pairs"), Array::new(gpu, "sort pairs")],
            totals: Array::with_usage(gpu, "totals", BufferUsages::INDIRECT),
            visible_indices: Array::with_usage(gpu, "visible indices", BufferUsages::VERTEX),
            draws_by_mesh: Array::with_usage(gpu, "draws by mesh", BufferUsages::INDIRECT),
            packed_draws: Array::with_usage(gpu, "draws", BufferUsages::INDIRECT),
        }
    }

    /// Every array here is smaller than the scene's own, so it is within the device's limits.
    pub(crate) fn reserve(&mut self, gpu: &Gpu, scene: &Scene) {
        let (instances, meshes) = (scene.instance_count(), scene.mesh_count());
        self.histogram.reserve(gpu, instances.div_ceil(BLOCK) << DIGIT_BITS);
        for pairs in &mut self.pairs {
            pairs.reserve(gpu, instances);
        }
        self.visible_indices.reserve(gpu, instances);
        self.draws_by_mesh.reserve(gpu, meshes);
        self.packed_draws.reserve(gpu, meshes);
    }

    pub(crate) fn run(&mut self, encoder: &mut wgpu::CommandEncoder, scene: &Scene) {
        let (instances, meshes) = (scene.instance_count(), scene.mesh_count());
        let blocks = instances.div_ceil(BLOCK);
        let rounds = meshes.next_power_of_two().ilog2().div_ceil(DIGIT_BITS).max(1) as usize;
        self.sizes.set(encoder, [instances, meshes, blocks]);
        let (sizes, totals) = (|| (0, (&self.sizes).into()), || (1, (&self.totals).into()));
        let pass = &mut begin_pass(encoder, "compaction");

        let [count, scan, scatter] = &mut self.sort;
        for round in 0..rounds {
            let bindings = [
                sizes(),
                totals(),
                (2, (&self.histogram).into()),
                (3, (&self.round_numbers[round]).into()),
                (4, (&self.pairs[round % 2]).into()),
                (5, (&self.pairs[(round + 1) % 2]).into()),
            ];
            count.run_step(pass, round, blocks, &bindings[..5]);
            scan.run(pass, 1, &bindings[..3]);
            scatter.run_step(pass, round, blocks, &bindings);
        }

        let [list, pack] = &mut self.finish;
        let by_mesh = || (5, (&self.draws_by_mesh).into());
        let (sorted, indices) = ((2, (&self.pairs[rounds % 2]).into()), (4, (&self.visible_indices).into()));
        let bindings = [sizes(), totals(), sorted, (3, scene.meshes().into()), indices, by_mesh()];
        list.run(pass, groups_for(instances.max(meshes)), &bindings);
        pack.run(pass, 1, &[sizes(), totals(), by_mesh(), (6, (&self.packed_draws).into())]);
    }
}
