//! The tests' device, and a scene of boxes on it.

use std::sync::LazyLock;

use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::glam::{DVec3, Vec3, Vec4};
use masked_occlusion::scene::{MeshId, MeshRange};
use masked_occlusion::{DepthBuffer, Mesh as Triangles};
use masked_occlusion_gpu::{DepthPyramid, Instance, Mesh, Pass, Scene};

use crate::cameras::{box_triangles, corners};
use crate::headless::{self, Headless};
use crate::support::report_not_run;
use crate::support::screen::Screen;

/// A device of its own for the running test. With no adapter it says that the test is left out, or fails
/// if the environment has `REQUIRE_GPU`.
pub fn device_with(limits: wgpu::Limits) -> Option<Headless> {
    static ADAPTER: LazyLock<Result<wgpu::Adapter, String>> =
        LazyLock::new(|| headless::adapter().map_err(|error| error.to_string()));
    let gpu = ADAPTER.clone().and_then(|adapter| Headless::new(&adapter, limits).map_err(|error| error.to_string()));
    if let Err(error) = &gpu {
        assert!(std::env::var_os("REQUIRE_GPU").is_none(), "REQUIRE_GPU is set, but {error}");
        report_not_run(&format!("{}, for want of a GPU adapter", std::thread::current().name().unwrap_or("a test")));
    }
    gpu.ok()
}

pub struct Rig {
    pub gpu: Headless,
    pub scene: Scene,
    pub pass: Pass,
    pub pyramid: DepthPyramid,
}

impl Rig {
    pub fn new() -> Option<Self> {
        device_with(wgpu::Limits::default()).map(Self::on)
    }

    pub fn on(gpu: Headless) -> Self {
        let (scene, pass) = (Scene::new(&gpu.device).unwrap(), Pass::new(&gpu.device).unwrap());
        Self { scene, pass, pyramid: DepthPyramid::new(&gpu.device).unwrap(), gpu }
    }

    /// Replaces the scene's instances, and its first meshes.
    pub fn load(&mut self, meshes: &[Mesh], instances: &[Instance]) {
        self.gpu.submit(|encoder| {
            self.scene.truncate_instances(encoder, 0);
            self.scene.write_meshes(encoder, 0, meshes).unwrap();
            self.scene.write_instances(encoder, 0, instances).unwrap();
        });
    }

    /// Makes each box an instance of a mesh of its own.
    pub fn load_boxes(&mut self, boxes: &[OrientedBox]) {
        let meshes = boxes.iter().map(|shape| Mesh::new(MeshRange::default()).with_bounds(shape.local));
        let instances = boxes.iter().zip(0..).map(|(shape, at)| Instance::new(MeshId::from_index(at), shape.transform));
        self.load(&meshes.collect::<Vec<_>>(), &instances.collect::<Vec<_>>());
    }

    /// Draws the occluders into a masked buffer, and builds the pyramid from it.
    pub fn occlude(&mut self, view: &View, screen: Screen, occluders: &[OrientedBox]) -> DepthBuffer {
        let (mut buffer, triangles) = (screen.buffer(), box_triangles());
        buffer.set_view(view).unwrap();
        for OrientedBox { local, transform } in occluders {
            buffer.render_triangles(&Triangles::new(&corners(*local), &triangles).unwrap(), view.draw(transform));
        }
        self.gpu.submit(|encoder| self.pyramid.build_from_buffer(encoder, view, &buffer)).unwrap();
        buffer
    }

    pub fn in_frustum(&mut self, view: &View) -> Vec<bool> {
        self.gpu.submit(|encoder| self.pass.run(encoder, &self.scene, view, None)).unwrap();
        self.flags()
    }

    pub fn visible(&mut self, view: &View) -> Vec<bool> {
        self.gpu.submit(|encoder| self.pass.run(encoder, &self.scene, view, Some(&self.pyramid))).unwrap();
        self.flags()
    }

    pub fn flags(&self) -> Vec<bool> {
        let flags: Vec<u32> = self.gpu.read(self.pass.flags(), self.scene.instance_count());
        assert!(flags.iter().all(|&flag| flag <= 1));
        flags.into_iter().map(|flag| flag == 1).collect()
    }
}

/// Looks down -z from the origin, 90° each way.
pub fn ahead() -> View {
    View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 90_f32.to_radians(), 1.0, 0.1..100.0).unwrap()
}

pub fn cube_at(centre: [f64; 3], side: f32) -> OrientedBox {
    OrientedBox::new(Aabb::new([-side / 2.0; 3], [side / 2.0; 3]), Transform::from_translation(centre))
}

/// What rounding is measured against: the size of the numbers that place a box relative to the eye.
pub fn magnitude(view: &View, shape: &OrientedBox) -> f64 {
    let offset = DVec3::from(shape.transform.translation) - DVec3::from(view.eye());
    let reach = Vec3::from(shape.local.min()).abs().max(Vec3::from(shape.local.max()).abs());
    let scales = shape.transform.linear.map(|axis| Vec3::from(axis).abs().element_sum());
    // Far from the origin, the second halves of the translation and the eye count too.
    let rests = DVec3::from(view.eye()).abs().element_sum() * f64::from(f32::EPSILON);
    offset.abs().element_sum() + f64::from(reach.dot(scales.into())) + rests
}

/// How far inside a plane the innermost corner of a box is.
pub fn depth_inside(view: &View, plane: [f32; 4], shape: &OrientedBox) -> f64 {
    let relative = |corner| DVec3::from(shape.transform.point(corner)) - DVec3::from(view.eye());
    let distances = corners(shape.local).map(|corner| Vec4::from(plane).as_dvec4().dot(relative(corner).extend(1.0)));
    distances.into_iter().fold(f64::MIN, f64::max)
}

/// The box, moved until its innermost corner is inside a plane by `share` of its magnitude.
pub fn grazing(view: &View, plane: [f32; 4], mut shape: OrientedBox, share: f64) -> OrientedBox {
    let shift = share * magnitude(view, &shape) - depth_inside(view, plane, &shape);
    let normal = Vec4::from(plane).truncate().as_dvec3();
    shape.transform.translation = (DVec3::from(shape.transform.translation) + normal * shift).into();
    shape
}

/// The share of a box's magnitude within which the CPU and the GPU may disagree: 80 roundings of an `f32`.
pub const WITHIN_ROUNDING: f64 = 40.0 * f32::EPSILON as f64;
