use masked_occlusion::geometry::View;

use crate::box_tests::{BoxKernel, Camera};
use crate::compaction::Compaction;
use crate::kernel::Gpu;
use crate::memory::Array;
use crate::{DepthPyramid, Error, Scene};

/// Culls a scene for one view, and holds the results in buffers.
///
/// Each buffer can be bound as storage and copied. A run replaces those that must grow, so fetch them again after it. A
/// buffer may be longer than its results, and the rest of its contents is unspecified.
///
#[doc = example!(
    "let mut pass = Pass::new(&device)?;",
    "pass.run(&mut encoder, &scene, &view, None)?;",
    "let draw = |render_pass: &mut wgpu::RenderPass| {",
    "    render_pass.set_vertex_buffer(1, pass.visible_indices().slice(..));",
    "    render_pass.multi_draw_indexed_indirect(pass.draws(), 0, scene.mesh_count());",
    "};",
)]
#[derive(Debug)]
pub struct Pass {
    gpu: Gpu,
    cull: BoxKernel,
    flags: Array<u32>,
    compaction: Compaction,
}

impl Pass {
    /// The features to request the device with. Without them, a draw whose first instance is not 0 draws nothing.
    pub const REQUIRED_FEATURES: wgpu::Features = wgpu::Features::INDIRECT_FIRST_INSTANCE;

    /// Compiles the kernels.
    ///
    /// # Errors
    ///
    /// [`Error::MissingFeature`] and [`Error::LimitTooLow`].
    ///
    /// ```
    /// # use masked_occlusion_gpu::Pass;
    /// let (plain, _) = wgpu::Device::noop(&wgpu::DeviceDescriptor::default());
    /// let error = Pass::new(&plain).unwrap_err();
    /// assert_eq!(error.to_string(), "the device lacks the feature INDIRECT_FIRST_INSTANCE");
    /// ```
    pub fn new(device: &wgpu::Device) -> Result<Self, Error> {
        let gpu = Gpu::new(device)?;
        if !device.features().contains(Self::REQUIRED_FEATURES) {
            return Err(Error::MissingFeature(Self::REQUIRED_FEATURES));
        }
        Ok(Self {
            cull: BoxKernel::new(
                &gpu,
                shader!("instance", "scene", "levels", "boxes", "near_boxes", "occlusion", "cull"),
                "cull",
            ),
            flags: Array::new(&gpu, "visibility flags"),
            compaction: Compaction::new(&gpu),
            gpu,
        })
    }

    /// Tests each instance against the six planes and then the pyramid, and lists those that may be seen.
    ///
    /// Boxes grow by the view's margin and padding, and for the pyramid's [`Screen`](masked_occlusion::Screen).
    ///
    /// A pyramid that was built for another view, such as the last frame's, culls what was hidden in that view, so
    /// objects that have just come into sight are missing. [`Pass`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPyramid`].
    pub fn run(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        view: &View,
        pyramid: Option<&DepthPyramid>,
    ) -> Result<(), Error> {
        let camera = Camera::new(view, pyramid)?;
        self.flags.reserve(&self.gpu, scene.instance_count());
        self.compaction.reserve(&self.gpu, scene);
        self.cull.run(encoder, scene, camera, pyramid, [(&self.flags).into(), (&self.compaction.pairs[0]).into()]);
        self.compaction.run(encoder, scene);
        Ok(())
    }

    /// A `u32` for each instance: 1 if it may be seen, and 0 if it is culled.
    ///
    #[doc = example!("assert!(Pass::new(&device)?.flags().usage().contains(wgpu::BufferUsages::STORAGE));")]
    #[must_use]
    pub const fn flags(&self) -> &wgpu::Buffer {
        &self.flags.buffer
    }

    /// The index of each visible instance as a `u32`, in order of mesh and then of index. It is also a
    /// vertex buffer. [`Pass`] has an example.
    #[must_use]
    pub const fn visible_indices(&self) -> &wgpu::Buffer {
        &self.compaction.visible_indices.buffer
    }

    /// The [`DrawArguments`](masked_occlusion::scene::DrawArguments) of each mesh that has visible instances,
    /// as the CPU pass gives them. Zeros follow, up to the number of meshes. [`Pass`] has an example.
    #[must_use]
    pub const fn draws(&self) -> &wgpu::Buffer {
        &self.compaction.packed_draws.buffer
    }

    /// The same draws, each at the index of its mesh, for an engine that changes pipelines between meshes.
    /// A mesh with nothing to draw has an `instance_count` of 0.
    ///
    #[doc = example!(
        "let pass = Pass::new(&device)?;",
        "let draw_cubes = |render_pass: &mut wgpu::RenderPass| {",
        "    render_pass.draw_indexed_indirect(pass.draws_by_mesh(), 20 * u64::from(cube.index()));",
        "};",
    )]
    #[must_use]
    pub const fn draws_by_mesh(&self) -> &wgpu::Buffer {
        &self.compaction.draws_by_mesh.buffer
    }

    /// Two `u32`s: how many [`draws`](Self::draws) are not zeros, and how many instances are visible.
    ///
    #[doc = example!(
        "let pass = Pass::new(&device)?;",
        "let draw = |render_pass: &mut wgpu::RenderPass| {",
        "    render_pass.multi_draw_indexed_indirect_count(pass.draws(), 0, pass.counts(), 0, scene.mesh_count());",
        "};",
    )]
    #[must_use]
    pub const fn counts(&self) -> &wgpu::Buffer {
        &self.compaction.totals.buffer
    }
}
