//! The layout of meshes and instances in the GPU's buffers.

use bytemuck::{Pod, Zeroable};
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::scene::{MeshId, MeshRange};

/// A mesh's bounds, and where it lies in the engine's index buffer.
///
/// ```
/// use masked_occlusion::{geometry::Aabb, scene::MeshRange};
///
/// let cube = masked_occlusion_gpu::Mesh::new(MeshRange::new(0..36, 0)).with_bounds(Aabb::new([-1.0; 3], [1.0; 3]));
/// assert_eq!(size_of_val(&cube), 48);
/// ```
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Mesh {
    low: [f32; 3],
    first_index: u32,
    high: [f32; 3],
    index_count: u32,
    base_vertex: i32,
    padding: [u32; 3],
}

impl Mesh {
    /// A mesh that is never culled until it has bounds, given or [measured](crate::Scene::measure_meshes).
    ///
    /// ```
    /// # use masked_occlusion::scene::MeshRange;
    /// assert_eq!(masked_occlusion_gpu::Mesh::new(MeshRange::new(0..36, 0)).bounds(), None);
    /// ```
    #[must_use]
    pub const fn new(range: MeshRange) -> Self {
        let MeshRange { first_index, index_count, base_vertex, .. } = range;
        Self { low: [f32::NAN; 3], first_index, high: [f32::NAN; 3], index_count, base_vertex, padding: [0; 3] }
    }

    /// Gives it bounds in model space. [`Mesh`] has an example.
    #[must_use]
    pub const fn with_bounds(self, bounds: Aabb) -> Self {
        Self { low: bounds.min(), high: bounds.max(), ..self }
    }

    /// Its bounds, if it has finite ones.
    ///
    /// ```
    /// # use masked_occlusion::{geometry::Aabb, scene::MeshRange};
    /// let bounds = Aabb::new([0.0; 3], [1.0; 3]);
    /// assert_eq!(masked_occlusion_gpu::Mesh::new(MeshRange::default()).with_bounds(bounds).bounds(), Some(bounds));
    /// ```
    #[must_use]
    pub fn bounds(&self) -> Option<Aabb> {
        Some(Aabb::new(self.low, self.high)).filter(Aabb::is_finite)
    }
}

/// One placement of a mesh, in 64 bytes. [`Instance::WGSL`] declares the same for shaders.
///
#[doc = example!(
    "let moved = Instance::new(cube, Transform::from_translation([1e9, 0.0, 0.5]));",
    "scene.write_instances(&mut encoder, 0, &[moved])?;",
)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    /// The x, y and z axes. The fourth float of axis `n` is the error from rounding `translation[n]` to `f32`.
    axes: [[f32; 4]; 3],
    translation: [f32; 3],
    mesh: u32,
}

impl Instance {
    /// A free slot, which is never drawn.
    pub const EMPTY: Self = Self { axes: [[0.0; 4]; 3], translation: [0.0; 3], mesh: u32::MAX };

    /// The WGSL `struct Instance`, for an engine's shaders that read or write the scene's instances.
    pub const WGSL: &str = include_str!("shaders/instance.wgsl");

    /// An instance with any affine transform. One that is not finite is never culled.
    ///
    /// ```
    /// # use masked_occlusion::{glam::Mat4, scene::MeshId};
    /// # use masked_occlusion_gpu::Instance;
    /// assert_ne!(Instance::new(MeshId::from_index(0), Mat4::IDENTITY), Instance::EMPTY);
    /// ```
    #[inline]
    #[must_use]
    pub fn new(mesh: MeshId, transform: impl Into<Transform>) -> Self {
        let Transform { linear, translation } = transform.into();
        let [translation, rest] = split(translation);
        let axes = std::array::from_fn(|axis| [linear[axis][0], linear[axis][1], linear[axis][2], rest[axis]]);
        Self { axes, translation, mesh: mesh.index() }
    }

    pub(crate) fn mesh_index(&self) -> Option<u32> {
        (self.mesh != Self::EMPTY.mesh).then_some(self.mesh)
    }
}

/// Splits a position into the nearest `f32`s and their rounding errors.
#[inline]
fn split(position: [f64; 3]) -> [[f32; 3]; 2] {
    let nearest = position.map(|coordinate| coordinate as f32);
    [nearest, std::array::from_fn(|axis| (position[axis] - f64::from(nearest[axis])) as f32)]
}

/// A position as the shaders' `Eye`.
pub(crate) fn split_eye(eye: [f64; 3]) -> [[f32; 4]; 2] {
    split(eye).map(|[x, y, z]| [x, y, z, 0.0])
}
