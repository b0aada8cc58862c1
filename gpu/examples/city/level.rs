//! The generated city as an engine would hold it: every instance on the GPU, and the occluders on the CPU.

use std::error::Error;

use masked_occlusion::geometry::View;
use masked_occlusion::scene::{self as cpu, MeshId, MeshRange, Occluder};
use masked_occlusion::{Backface, DepthBuffer, DepthRange};
use masked_occlusion_city::{City, Kind};
use masked_occlusion_gpu::{Instance, Mesh, Positions, Scene};
use wgpu::BufferUsages;

use crate::headless::Headless;

pub struct Level {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub ranges: Vec<MeshRange>,
    pub instances: Vec<Instance>,
    pub scene: Scene,
    occluders: cpu::Scene,
    occluder_pass: cpu::Pass,
}

impl Level {
    pub fn load(gpu: &Headless, city: &City) -> Result<Self, Box<dyn Error>> {
        // All meshes lie end to end in one vertex buffer and one index buffer.
        let (mut positions, mut triangles) = (Vec::new(), Vec::<[u16; 3]>::new());
        let (mut ranges, mut vertex_ranges, mut baked) = (Vec::new(), Vec::new(), Vec::new());
        for (mesh, index) in city.meshes.iter().zip(0..) {
            let (first_vertex, first_index) = (positions.len() as u32, 3 * triangles.len() as u32);
            positions.extend_from_slice(&mesh.positions);
            triangles.extend_from_slice(&mesh.triangles);
            ranges.push(MeshRange::new(first_index..3 * triangles.len() as u32, first_vertex.cast_signed()));
            vertex_ranges.push((MeshId::from_index(index), first_vertex..positions.len() as u32));
            let solid = masked_occlusion::Mesh::new(&mesh.positions, &mesh.triangles)?;
            baked.push(Occluder::bake(&solid, Backface::Clockwise)?);
        }
        let vertices = gpu.buffer(&positions, BufferUsages::VERTEX | BufferUsages::STORAGE);
        let indices = gpu.buffer(&triangles, BufferUsages::INDEX);

        let meshes: Vec<_> = ranges.iter().copied().map(Mesh::new).collect();
        let placed = city.instances.iter();
        let instances: Vec<_> =
            placed.map(|one| Instance::new(MeshId::from_index(one.mesh as u32), one.transform)).collect();
        let mut scene = Scene::new(&gpu.device)?;
        gpu.submit(|encoder| {
            scene.write_meshes(encoder, 0, &meshes)?;
            scene.measure_meshes(encoder, Positions::new(&vertices, 0, 12), &vertex_ranges)?;
            scene.write_instances(encoder, 0, &instances)
        })?;

        let mut occluders = cpu::Scene::new();
        for building in city.instances_of(Kind::Building) {
            occluders.add(cpu::Instance::occluder(baked[building.mesh].clone()).with_transform(building.transform))?;
        }
        Ok(Self { vertices, indices, ranges, instances, scene, occluders, occluder_pass: cpu::Pass::new() })
    }

    /// Draws the buildings into the masked buffer, on the CPU.
    pub fn draw_occluders(&mut self, view: &View, buffer: &mut DepthBuffer) -> Result<(), masked_occlusion::Error> {
        self.occluder_pass.run(&self.occluders, view, buffer).map(drop)
    }
}

/// The walker's view at a share of its lap, for a screen of this size.
pub fn view_of(city: &City, progress: f32, [width, height]: [u32; 2]) -> Result<View, masked_occlusion::Error> {
    View::from_world_to_clip(city.camera(progress).world_to_clip(width as f32 / height as f32), DepthRange::ZeroToOne)
}
