//! All that was public in 0.1.0. Every later release must compile this, so never edit it.

#![allow(deprecated, reason = "what is deprecated must still work")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::Pod;
use masked_occlusion::DepthBuffer;
use masked_occlusion::anti_culling::{Classifier, Verdict};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::scene::{MeshId, MeshRange};
use masked_occlusion_gpu::{AntiCulling, DepthPyramid, Error, Instance, Mesh, Pass, Positions, Scene, Ticket, wgpu};

implement!(AntiCulling, DepthPyramid, Pass, Scene => Debug + Send + Sync + Unpin);
implement!(Error => Clone + Debug + Display + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implement!(Instance => Copy + Debug + PartialEq + Pod + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implement!(Mesh => Copy + Debug + Pod + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
implement!(Positions<'static> => Copy + Debug + Send + Sync + Unpin);
implement!(Ticket => Copy + Debug + Ord + Hash + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);

implement!(Error => std::error::Error + 'static);
const _: () = assert!(size_of::<Mesh>() == 48 && size_of::<Instance>() == 64);

functions!(AntiCulling {
    fn new(device: &wgpu::Device) -> Result<AntiCulling, Error>;
    fn run(
        this: &mut AntiCulling,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        classifier: &Classifier,
        pyramid: Option<&DepthPyramid>,
    ) -> Result<(), Error>;
    const fn verdicts(this: &AntiCulling) -> &wgpu::Buffer;
    fn request_read_back(this: &mut AntiCulling, encoder: &mut wgpu::CommandEncoder) -> Option<Ticket>;
    fn take_read_back(this: &mut AntiCulling, verdicts: &mut Vec<Verdict>) -> Result<Option<Ticket>, Error>;
});

functions!(DepthPyramid {
    fn new(device: &wgpu::Device) -> Result<DepthPyramid, Error>;
    fn build_from_buffer(
        this: &mut DepthPyramid,
        encoder: &mut wgpu::CommandEncoder,
        view: &View,
        buffer: &DepthBuffer,
    ) -> Result<(), Error>;
    fn build_from_texture(
        this: &mut DepthPyramid,
        encoder: &mut wgpu::CommandEncoder,
        view: &View,
        texture: &wgpu::Texture,
        layer: u32,
    ) -> Result<(), Error>;
});

variants!(Error { ProjectionMismatch, EmptyPyramid, ReadBackFailed });
const _: fn(wgpu::Features) -> Error = Error::MissingFeature;
const _: fn(&'static str) -> Error = Error::InvalidPositions;
const _: fn(&'static str) -> Error = Error::InvalidTexture;
variant_fields!(Error::LimitTooLow { limit: &'static str, needed: u32, actual: u32 });
variant_fields!(Error::TooMany { what: &'static str, count: u64, most: u64 });
variant_fields!(Error::OutOfRange { what: &'static str, index: u64, count: u64 });

const _: Instance = Instance::EMPTY;
const _: &str = Instance::WGSL;
functions!(Instance {
    fn new(mesh: MeshId, transform: impl Into<Transform>) -> Instance;
});

functions!(Mesh {
    const fn new(range: MeshRange) -> Mesh;
    const fn with_bounds(this: Mesh, bounds: Aabb) -> Mesh;
    fn bounds(this: &Mesh) -> Option<Aabb>;
});

const _: wgpu::Features = Pass::REQUIRED_FEATURES;
functions!(Pass {
    fn new(device: &wgpu::Device) -> Result<Pass, Error>;
    fn run(
        this: &mut Pass,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        view: &View,
        pyramid: Option<&DepthPyramid>,
    ) -> Result<(), Error>;
    const fn flags(this: &Pass) -> &wgpu::Buffer;
    const fn visible_indices(this: &Pass) -> &wgpu::Buffer;
    const fn draws(this: &Pass) -> &wgpu::Buffer;
    const fn draws_by_mesh(this: &Pass) -> &wgpu::Buffer;
    const fn counts(this: &Pass) -> &wgpu::Buffer;
});

functions!(Positions {
    const fn new<'a>(buffer: &'a wgpu::Buffer, offset: u64, stride: u32) -> Positions<'a>;
});

functions!(Scene {
    fn new(device: &wgpu::Device) -> Result<Scene, Error>;
    fn write_meshes(
        this: &mut Scene,
        encoder: &mut wgpu::CommandEncoder,
        first: u32,
        meshes: &[Mesh],
    ) -> Result<(), Error>;
    fn measure_meshes(
        this: &mut Scene,
        encoder: &mut wgpu::CommandEncoder,
        positions: Positions<'_>,
        vertices: &[(MeshId, Range<u32>)],
    ) -> Result<(), Error>;
    fn write_instances(
        this: &mut Scene,
        encoder: &mut wgpu::CommandEncoder,
        first: u32,
        instances: &[Instance],
    ) -> Result<(), Error>;
    fn update_instances(
        this: &mut Scene,
        encoder: &mut wgpu::CommandEncoder,
        changes: &[(u32, Instance)],
    ) -> Result<(), Error>;
    fn truncate_instances(this: &mut Scene, encoder: &mut wgpu::CommandEncoder, count: u32);
    fn compute_world_boxes<'a>(this: &'a mut Scene, encoder: &mut wgpu::CommandEncoder) -> &'a wgpu::Buffer;
    const fn meshes(this: &Scene) -> &wgpu::Buffer;
    const fn instances(this: &Scene) -> &wgpu::Buffer;
    const fn mesh_count(this: &Scene) -> u32;
    const fn instance_count(this: &Scene) -> u32;
    fn max_instances(this: &Scene) -> u32;
});
