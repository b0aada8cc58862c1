//! Cameras, transforms and bounds.

use std::fmt::Debug;
use std::ops::Range;

use bytemuck::NoUninit;
use masked_occlusion::geometry::{Aabb, BoxList, CameraMatrix, Frustum, OrientedBox, Sphere, Transform, View};
use masked_occlusion::glam::{Affine3A, DAffine3, DMat4, Mat4};
use masked_occlusion::{Backend, Backface, DepthRange, Draw, Error, Projection, Vertices};

use crate::AutoTraits;

implement!(Aabb, Sphere => Copy + Debug + Default + PartialEq + NoUninit + AutoTraits);
implement!(BoxList => Clone + Debug + Default + AutoTraits);
implement!(Frustum, View => Copy + Debug + AutoTraits);
implement!(OrientedBox, Transform => Copy + Debug + Default + PartialEq + AutoTraits);

implement!([f32; 16], [[f32; 4]; 4], [f64; 16], [[f64; 4]; 4] => CameraMatrix + Into<Transform>);
implement!(Mat4, DMat4, Affine3A, DAffine3, Transform, &Transform => CameraMatrix + Into<Transform>);
implement!(&[f32; 16], &[[f64; 4]; 4], &Mat4, &DAffine3 => CameraMatrix);
implement!(OrientedBox => From<Aabb>);
implement!(BoxList => Extend<Aabb> + FromIterator<Aabb>);
const _: () = assert!(size_of::<Aabb>() == 24 && size_of::<Sphere>() == 16);

functions!(Aabb {
    fn new(corner: impl Into<[f32; 3]>, opposite: impl Into<[f32; 3]>) -> Aabb;
    fn from_vertices<'a>(vertices: impl Into<Vertices<'a>>) -> Option<Aabb>;
    const fn min(this: &Aabb) -> [f32; 3];
    const fn max(this: &Aabb) -> [f32; 3];
    fn is_finite(this: &Aabb) -> bool;
    fn union(this: &Aabb, other: &Aabb) -> Aabb;
    fn transformed(this: &Aabb, transform: impl Into<Transform>) -> Aabb;
});

functions!(BoxList {
    const fn len(this: &BoxList) -> usize;
    const fn is_empty(this: &BoxList) -> bool;
    fn clear(this: &mut BoxList);
    fn set(this: &mut BoxList, index: usize, bounds: Aabb) -> bool;
});

functions!(Frustum {
    fn intersects_box_list(this: &Frustum, boxes: &BoxList, inside: &mut [bool]) -> Result<(), Error>;
    fn with_backend(this: &Frustum, backend: Backend) -> Result<Frustum, Error>;
    const fn planes(this: &Frustum) -> [[f32; 4]; 6];
    fn intersects_exactly(this: &Frustum, shape: OrientedBox) -> bool;
    fn intersects_box(this: &Frustum, shape: Aabb) -> bool;
    fn intersects_boxes(this: &Frustum, shapes: &[Aabb], inside: &mut [bool]) -> Result<(), Error>;
    fn intersects_oriented_box(this: &Frustum, shape: OrientedBox) -> bool;
    fn intersects_oriented_boxes(this: &Frustum, shapes: &[OrientedBox], inside: &mut [bool]) -> Result<(), Error>;
    fn intersects_sphere(this: &Frustum, shape: Sphere) -> bool;
    fn intersects_spheres(this: &Frustum, shapes: &[Sphere], inside: &mut [bool]) -> Result<(), Error>;
});

literal!(OrientedBox { local: Aabb, transform: Transform });
functions!(OrientedBox {
    fn new(local: Aabb, transform: impl Into<Transform>) -> OrientedBox;
});

literal!(Sphere { center: [f32; 3], radius: f32 });
functions!(Sphere {
    fn new(center: impl Into<[f32; 3]>, radius: f32) -> Sphere;
});

literal!(Transform { linear: [[f32; 3]; 3], translation: [f64; 3] });
const _: Transform = Transform::IDENTITY;
functions!(Transform {
    fn from_translation(translation: impl Into<[f64; 3]>) -> Transform;
    fn point(this: &Transform, point: impl Into<[f32; 3]>) -> [f64; 3];
    fn is_finite(this: &Transform) -> bool;
    fn is_mirrored(this: &Transform) -> bool;
});

functions!(View {
    fn perspective(
        eye: impl Into<[f64; 3]>,
        target: impl Into<[f64; 3]>,
        up: impl Into<[f64; 3]>,
        fov_y: f32,
        aspect: f32,
        depths: Range<f32>,
    ) -> Result<View, Error>;
    fn orthographic(
        eye: impl Into<[f64; 3]>,
        target: impl Into<[f64; 3]>,
        up: impl Into<[f64; 3]>,
        size: [f32; 2],
        depths: Range<f32>,
    ) -> Result<View, Error>;
    fn new(world_to_view: impl CameraMatrix, projection: impl CameraMatrix, range: DepthRange) -> Result<View, Error>;
    fn from_world_to_clip(world_to_clip: impl CameraMatrix, range: DepthRange) -> Result<View, Error>;
    fn with_margin(this: &View, pixels: f32, size: [u32; 2]) -> Result<View, Error>;
    const fn margin(this: &View) -> [f32; 2];
    fn draw(this: &View, transform: impl Into<Transform>) -> Draw;
    fn backface(this: &View, transform: impl Into<Transform>, in_model: Backface) -> Backface;
    const fn frustum(this: &View) -> &Frustum;
    fn scaled_frustum(this: &View, fov_scale: f32, far_scale: f32) -> Result<Frustum, Error>;
    const fn eye(this: &View) -> [f64; 3];
    fn relative_to_clip(this: &View) -> [f32; 16];
    const fn projection(this: &View) -> Projection;
    const fn depth_range(this: &View) -> DepthRange;
    const fn near(this: &View) -> f32;
});
