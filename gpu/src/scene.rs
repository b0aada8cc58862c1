use std::ops::Range;

use masked_occlusion::geometry::Aabb;
use masked_occlusion::scene::MeshId;
use wgpu::{BufferUsages, CommandEncoder};

use crate::bounds::Measurer;
use crate::kernel::{Binding, Gpu, Kernel, begin_pass, groups_for};
use crate::memory::{Array, Uniform, Uploader};
use crate::updates::Updater;
use crate::{Error, Instance, Mesh, Positions};

const MAX_INSTANCES: u64 = 1 << 24;
pub(crate) const MAX_MESHES: u64 = 1 << 20;

/// Meshes and their instances, in buffers on the GPU. Both are named by their indices.
///
/// A buffer is replaced when it must grow, so ask for it again after a write that adds to it.
///
#[doc = example!(
    "scene.write_instances(&mut encoder, scene.instance_count(), &[Instance::new(cube, Transform::IDENTITY)])?;",
    "assert_eq!(scene.instance_count(), 2);",
)]
#[derive(Debug)]
pub struct Scene {
    gpu: Gpu,
    mesh_count: u32,
    instance_count: u32,
    /// The instance count, the mesh count, and a zero. The shaders XOR values with that zero, which the compiler cannot
    /// know, to keep it from reordering floating-point sums.
    counts: Uniform<[u32; 3]>,
    meshes: Array<Mesh>,
    instances: Array<Instance>,
    world_boxes: Array<Aabb>,
    uploader: Uploader,
    updater: Updater,
    /// Made when first needed, since many engines need neither.
    measurer: Option<Measurer>,
    world_box_kernel: Option<[Kernel; 1]>,
}

impl Scene {
    /// An empty scene.
    ///
    /// # Errors
    ///
    /// [`Error::LimitTooLow`] if the device is far below WebGPU's default limits.
    ///
    #[doc = example!("assert_eq!(Scene::new(&device)?.instance_count(), 0);")]
    pub fn new(device: &wgpu::Device) -> Result<Self, Error> {
        let gpu = Gpu::new(device)?;
        Ok(Self {
            mesh_count: 0,
            instance_count: 0,
            counts: Uniform::new(&gpu, "scene counts"),
            meshes: Array::new(&gpu, "meshes"),
            instances: Array::with_usage(&gpu, "instances", BufferUsages::VERTEX),
            world_boxes: Array::new(&gpu, "world boxes"),
            uploader: Uploader::new(&gpu),
            updater: Updater::new(&gpu),
            measurer: None,
            world_box_kernel: None,
            gpu,
        })
    }

    /// Replaces meshes from index `first` on, and adds those that reach past the end.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if `first` is past the end, and [`Error::TooMany`].
    ///
    #[doc = example!(
        "scene.write_meshes(&mut encoder, 1, &[Mesh::new(MeshRange::new(36..96, 8))])?;",
        "assert_eq!(scene.mesh_count(), 2);",
    )]
    pub fn write_meshes(&mut self, encoder: &mut CommandEncoder, first: u32, meshes: &[Mesh]) -> Result<(), Error> {
        let most = self.gpu.most_items(size_of::<Mesh>()).min(MAX_MESHES);
        let count = count_after(["mesh", "meshes"], self.mesh_count, first, meshes.len(), most)?;
        self.meshes.grow(&self.gpu, encoder, count, self.mesh_count);
        self.uploader.write(encoder, &self.meshes.buffer, first, meshes);
        self.set_counts(encoder, self.instance_count, count);
        Ok(())
    }

    /// Sets the bounds of meshes from their vertices on the GPU, as [`Aabb::from_vertices`] would.
    ///
    /// Vertices that are not finite are skipped, and a mesh with no others has no bounds. Call it again
    /// whenever a mesh is skinned or morphed.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidPositions`], [`Error::OutOfRange`] for a mesh or vertex that is not there, and
    /// [`Error::TooMany`] if the first and last vertex are further apart than the device can bind.
    ///
    #[doc = example!(
        "# let usage = wgpu::BufferUsages::STORAGE;",
        "# let vertices = device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 96, usage, mapped_at_creation: false });",
        "scene.measure_meshes(&mut encoder, Positions::new(&vertices, 0, 12), &[(cube, 0..8)])?;",
        "assert!(scene.measure_meshes(&mut encoder, Positions::new(&vertices, 0, 12), &[(cube, 0..9)]).is_err());",
    )]
    pub fn measure_meshes(
        &mut self,
        encoder: &mut CommandEncoder,
        positions: Positions<'_>,
        vertices: &[(MeshId, Range<u32>)],
    ) -> Result<(), Error> {
        vertices.iter().try_for_each(|(mesh, _)| Error::check_index("mesh", mesh.index(), self.mesh_count))?;
        self.measurer.get_or_insert_with(|| Measurer::new(&self.gpu)).run(encoder, positions, vertices, &self.meshes)
    }

    /// Replaces instances from index `first` on, and adds those that reach past the end.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if `first` is past the end or a mesh is not in the scene, and [`Error::TooMany`].
    ///
    #[doc = example!(
        "let stray = Instance::new(MeshId::from_index(7), Transform::IDENTITY);",
        "assert!(scene.write_instances(&mut encoder, 0, &[stray]).is_err());",
    )]
    pub fn write_instances(
        &mut self,
        encoder: &mut CommandEncoder,
        first: u32,
        instances: &[Instance],
    ) -> Result<(), Error> {
        let most = self.max_instances().into();
        let count = count_after(["instance", "instances"], self.instance_count, first, instances.len(), most)?;
        self.check_meshes(instances.iter())?;
        self.instances.grow(&self.gpu, encoder, count, self.instance_count);
        self.uploader.write(encoder, &self.instances.buffer, first, instances);
        self.set_counts(encoder, count, self.mesh_count);
        Ok(())
    }

    /// Replaces scattered instances in one dispatch. If an instance is changed twice, the later change wins.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if an instance or a mesh is not in the scene, and [`Error::TooMany`].
    ///
    #[doc = example!("scene.update_instances(&mut encoder, &[(0, Instance::EMPTY)])?;")]
    pub fn update_instances(&mut self, encoder: &mut CommandEncoder, changes: &[(u32, Instance)]) -> Result<(), Error> {
        Error::check_count("changes", changes.len() as u64, self.max_instances().into())?;
        changes.iter().try_for_each(|&(index, _)| Error::check_index("instance", index, self.instance_count))?;
        self.check_meshes(changes.iter().map(|(_, instance)| instance))?;
        self.updater.run(encoder, changes, &self.instances);
        Ok(())
    }

    /// Removes the instances from index `count` on, if there are any.
    ///
    #[doc = example!("scene.truncate_instances(&mut encoder, 0);", "assert_eq!(scene.instance_count(), 0);")]
    pub fn truncate_instances(&mut self, encoder: &mut CommandEncoder, count: u32) {
        self.set_counts(encoder, count.min(self.instance_count), self.mesh_count);
    }

    /// Computes each instance's box along the world's axes, as [`Aabb::transformed`] would, and returns
    /// their buffer. A box is six `f32`s: all NaN for an empty slot, and for one that is not finite.
    ///
    /// Culling does not need this call. It derives a tighter, oriented box from each transform as it runs.
    ///
    #[doc = example!("assert!(scene.compute_world_boxes(&mut encoder).size() >= 24);")]
    pub fn compute_world_boxes(&mut self, encoder: &mut CommandEncoder) -> &wgpu::Buffer {
        self.world_boxes.reserve(&self.gpu, self.instance_count);
        let [counts, meshes, instances] = self.bindings();
        let [kernel] = self
            .world_box_kernel
            .get_or_insert_with(|| self.gpu.kernels(shader!("instance", "scene", "world_boxes"), ["world_boxes"]));
        let bindings = [counts, meshes, instances, (3, (&self.world_boxes).into())];
        kernel.run(&mut begin_pass(encoder, "world boxes"), groups_for(self.instance_count), &bindings);
        &self.world_boxes.buffer
    }

    /// The [`Mesh`]es, by index. It is a storage buffer, and can be copied.
    ///
    #[doc = example!("assert!(scene.meshes().size() >= 48);")]
    #[must_use]
    pub const fn meshes(&self) -> &wgpu::Buffer {
        &self.meshes.buffer
    }

    /// The [`Instance`]s, by index. It is a storage and vertex buffer, and can be copied.
    ///
    /// An engine's own shaders may move instances or change their meshes here. One whose mesh is not in
    /// the scene is an empty slot.
    ///
    #[doc = example!("assert!(scene.instances().usage().contains(wgpu::BufferUsages::STORAGE));")]
    #[must_use]
    pub const fn instances(&self) -> &wgpu::Buffer {
        &self.instances.buffer
    }

    /// How many meshes there are.
    ///
    #[doc = example!("assert_eq!(scene.mesh_count(), 1);")]
    #[must_use]
    pub const fn mesh_count(&self) -> u32 {
        self.mesh_count
    }

    /// How many instances there are, empty slots included.
    ///
    #[doc = example!("assert_eq!(scene.instance_count(), 1);")]
    #[must_use]
    pub const fn instance_count(&self) -> u32 {
        self.instance_count
    }

    /// The most instances that a scene can hold on this device.
    ///
    #[doc = example!("assert_eq!(scene.max_instances(), 2_097_152); // with WebGPU's default limits")]
    #[must_use]
    pub fn max_instances(&self) -> u32 {
        self.gpu.most_items(size_of::<Instance>()).min(MAX_INSTANCES) as u32
    }

    /// The bindings that scene.wgsl declares.
    pub(crate) fn bindings(&self) -> [Binding; 3] {
        [(0, (&self.counts).into()), (1, (&self.meshes).into()), (2, (&self.instances).into())]
    }

    fn check_meshes<'a>(&self, instances: impl Iterator<Item = &'a Instance>) -> Result<(), Error> {
        let greatest = instances.filter_map(Instance::mesh_index).max();
        greatest.map_or(Ok(()), |mesh| Error::check_index("mesh", mesh, self.mesh_count))
    }

    fn set_counts(&mut self, encoder: &mut CommandEncoder, instances: u32, meshes: u32) {
        if (instances, meshes) != (self.instance_count, self.mesh_count) {
            (self.instance_count, self.mesh_count) = (instances, meshes);
            self.counts.set(encoder, [instances, meshes, 0]);
        }
    }
}

/// The length of a list of `count` after `written` items are put at `first`.
fn count_after(
    [one, many]: [&'static str; 2],
    count: u32,
    first: u32,
    written: usize,
    most: u64,
) -> Result<u32, Error> {
    if first != count {
        Error::check_index(one, first, count)?;
    }
    let end = u64::from(first) + written as u64;
    Error::check_count(many, end, most)?;
    Ok(count.max(end as u32))
}
