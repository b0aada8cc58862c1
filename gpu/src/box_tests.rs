//! Runs a kernel that is built on boxes.wgsl.

use bytemuck::{Pod, Zeroable};
use masked_occlusion::Projection;
use masked_occlusion::anti_culling::{Classifier, FrustumTest};
use masked_occlusion::geometry::View;
use masked_occlusion::glam::Mat4;

use crate::items::split_eye;
use crate::kernel::{Gpu, Kernel, Resource, begin_pass, groups_for};
use crate::memory::{Array, Uniform};
use crate::pyramid::Layout;
use crate::{DepthPyramid, Error, Scene};

const NO_PYRAMID: u32 = 0;
const SAME_VIEW: u32 = 1;
const OTHER_VIEW: u32 = 2;

/// The shaders' `Camera`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Camera {
    eye: [[f32; 4]; 2],
    planes: [[f32; 4]; 6],
    scaled_planes: [[f32; 4]; 6],
    near: [f32; 4],
    margin: [f32; 2],
    occlusion: u32,
    is_exact: u32,
    padding: f32,
    unused: [u32; 3],
}

impl Camera {
    pub(crate) fn new(view: &View, pyramid: Option<&DepthPyramid>) -> Result<Self, Error> {
        let seen_from = pyramid.map(|pyramid| pyramid.view.as_ref().ok_or(Error::EmptyPyramid)).transpose()?;
        let is_same = |other: &View| (other.eye(), other.relative_to_clip()) == (view.eye(), view.relative_to_clip());
        let growth = pyramid.map(|pyramid| pyramid.growth).unwrap_or_default();
        let view_margin = |axis: usize| view.margin()[axis].max(seen_from.unwrap_or(view).margin()[axis]);
        Ok(Self {
            eye: split_eye(view.eye()),
            planes: growth.planes_of(view),
            near: near_plane(view),
            margin: [0, 1].map(|axis| view_margin(axis) + growth.margin[axis]),
            occlusion: seen_from.map_or(NO_PYRAMID, |other| if is_same(other) { SAME_VIEW } else { OTHER_VIEW }),
            padding: view.padding(),
            ..Self::zeroed()
        })
    }

    pub(crate) fn classifying(classifier: &Classifier, pyramid: Option<&DepthPyramid>) -> Result<Self, Error> {
        Ok(Self {
            scaled_planes: classifier.frustum().planes(),
            is_exact: (classifier.frustum_test() == FrustumTest::Exact).into(),
            ..Self::new(classifier.view(), pyramid)?
        })
    }
}

/// The plane past which a box has a place on screen, without the view's padding. In a perspective view it is
/// perpendicular to the view direction, even if the near plane is oblique.
fn near_plane(view: &View) -> [f32; 4] {
    if view.projection() == Projection::Perspective {
        let w = Mat4::from_cols_array(&view.relative_to_clip()).row(3).truncate();
        (w.extend(-view.near()) / w.length()).into()
    } else {
        // An orthographic view's eye lies in its near plane.
        let [.., [x, y, z, _], _] = view.with_clamped_depth(false).frustum().planes();
        [x, y, z, 0.0]
    }
}

#[derive(Debug)]
pub(crate) struct BoxKernel {
    name: &'static str,
    kernel: Kernel,
    camera: Uniform<Camera>,
    /// Placeholders to bind when there is no pyramid. They are never read.
    no_pyramid: (Uniform<Layout>, Array<f32>),
}

impl BoxKernel {
    pub(crate) fn new(gpu: &Gpu, source: &'static str, name: &'static str) -> Self {
        let [kernel] = gpu.kernels(source, [name]);
        let no_pyramid = (Uniform::new(gpu, "no pyramid"), Array::new(gpu, "no pyramid"));
        Self { name, kernel, camera: Uniform::new(gpu, "camera"), no_pyramid }
    }

    /// Runs the kernel for each instance. `outputs` take the binding numbers after the inputs.
    pub(crate) fn run(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        camera: Camera,
        pyramid: Option<&DepthPyramid>,
        outputs: impl IntoIterator<Item = Resource>,
    ) {
        self.camera.set(encoder, camera);
        let (layout, depths) =
            pyramid.map_or((&self.no_pyramid.0, &self.no_pyramid.1), |pyramid| (&pyramid.layout, &pyramid.depths));
        let own = [(&self.camera).into(), layout.into(), depths.into()].into_iter().chain(outputs);
        let bindings: Vec<_> = scene.bindings().into_iter().chain((3..).zip(own)).collect();
        self.kernel.run(&mut begin_pass(encoder, self.name), groups_for(scene.instance_count()), &bindings);
    }
}
