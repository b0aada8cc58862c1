//! The depth buffer, its options, answers and errors.

use std::alloc::GlobalAlloc;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;

use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, View};
use masked_occlusion::recording::Recording;
use masked_occlusion::{
    Backend, DepthBuffer, Draw, Error, Merge, Mesh, Options, Projection, Rect, RectQuery, Statistics, VertexLayout,
    Visibility, YAxis,
};

use crate::AutoTraits;

implement!(Backend => Copy + Debug + Display + Eq + Hash + AutoTraits);
implement!(DepthBuffer => Clone + Debug + AutoTraits);
implement!(Error => Clone + Debug + Display + PartialEq + AutoTraits);
implement!(Merge, Visibility, YAxis => Copy + Debug + Default + Eq + Hash + AutoTraits);
implement!(Options => Copy + Debug + Default + PartialEq + AutoTraits);
implement!(Statistics => Copy + Debug + Default + Eq + AutoTraits);

implement!(Error => std::error::Error + 'static);
implement!(Backend => FromStr<Err = Error>);
const _: () = assert!(size_of::<Visibility>() == 1 && DepthBuffer::MAX_SIDE >= 8192);
const _: () =
    assert!(matches!([Visibility::Visible as u8, Visibility::Occluded as u8, Visibility::ViewCulled as u8], [0, 1, 3]));

variants!(Backend { Scalar, Sse2, Neon, Simd128, Sse41, Avx2, Avx512 });
const _: &[Backend] = Backend::ALL;
functions!(Backend {
    fn supported() -> impl Iterator<Item = Backend> + Send + Sync;
    fn best() -> Backend;
    fn is_supported(this: Backend) -> bool;
    const fn name(this: Backend) -> &'static str;
});

const _: u32 = DepthBuffer::MAX_SIDE;
const _: [u32; 2] = DepthBuffer::SUBTILE_SIZE;
functions!(DepthBuffer {
    fn new(width: u32, height: u32) -> Result<DepthBuffer, Error>;
    fn with_options(width: u32, height: u32, options: Options) -> Result<DepthBuffer, Error>;
    fn with_allocator(
        width: u32,
        height: u32,
        options: Options,
        allocator: Arc<dyn GlobalAlloc + Send + Sync>,
    ) -> Result<DepthBuffer, Error>;
    fn resize(this: &mut DepthBuffer, width: u32, height: u32) -> Result<(), Error>;
    fn set_near(this: &mut DepthBuffer, near: f32) -> Result<(), Error>;
    fn set_projection(this: &mut DepthBuffer, projection: Projection) -> Result<(), Error>;
    fn clear(this: &mut DepthBuffer);
    fn render_triangles(this: &mut DepthBuffer, mesh: &Mesh<'_>, draw: Draw) -> Visibility;
    fn merge(this: &mut DepthBuffer, other: &DepthBuffer) -> Result<(), Error>;
    fn width(this: &DepthBuffer) -> u32;
    fn height(this: &DepthBuffer) -> u32;
    fn options(this: &DepthBuffer) -> Options;
    fn backend(this: &DepthBuffer) -> Backend;
    fn memory_bytes(this: &DepthBuffer) -> usize;
    fn start_recording(this: &mut DepthBuffer) -> Result<(), Error>;
    fn stop_recording(this: &mut DepthBuffer) -> Option<Recording>;
    fn test_rect(this: &DepthBuffer, rect: impl Into<Rect>, nearest_w: f32) -> Visibility;
    fn test_rects(this: &DepthBuffer, queries: &[RectQuery], answers: &mut [Visibility]) -> Result<(), Error>;
    fn test_triangles(this: &DepthBuffer, mesh: &Mesh<'_>, draw: Draw) -> Visibility;
    fn depth_at(this: &DepthBuffer, x: u32, y: u32) -> Option<f32>;
    fn read_depth(this: &DepthBuffer, depths: &mut [f32]) -> Result<(), Error>;
    fn read_subtile_depth(this: &DepthBuffer, depths: &mut [f32]) -> Result<(), Error>;
    fn content_hash(this: &DepthBuffer) -> u64;
    fn set_view(this: &mut DepthBuffer, view: &View) -> Result<(), Error>;
    fn statistics(this: &DepthBuffer) -> Option<Statistics>;
    fn reset_statistics(this: &mut DepthBuffer);
    fn test_box(this: &DepthBuffer, view: &View, shape: Aabb) -> Visibility;
    fn test_boxes(this: &DepthBuffer, view: &View, shapes: &[Aabb], answers: &mut [Visibility]) -> Result<(), Error>;
    fn test_oriented_box(this: &DepthBuffer, view: &View, shape: OrientedBox) -> Visibility;
    fn test_oriented_boxes(
        this: &DepthBuffer,
        view: &View,
        shapes: &[OrientedBox],
        answers: &mut [Visibility],
    ) -> Result<(), Error>;
    fn test_sphere(this: &DepthBuffer, view: &View, shape: Sphere) -> Visibility;
    fn test_spheres(
        this: &DepthBuffer,
        view: &View,
        shapes: &[Sphere],
        answers: &mut [Visibility],
    ) -> Result<(), Error>;
});

variants!(Error { UnknownInstance, UnknownHandle, OutOfMemory });
const _: fn(f32) -> Error = Error::InvalidNear;
const _: fn(Backend) -> Error = Error::UnsupportedBackend;
const _: fn(String) -> Error = Error::UnknownBackend;
const _: fn(usize) -> Error = Error::IncompleteTriangle;
const _: fn(VertexLayout) -> Error = Error::InvalidLayout;
const _: fn(&'static str) -> Error = Error::ScreenMismatch;
const _: fn(&'static str) -> Error = Error::NotRecordable;
const _: fn(&'static str) -> Error = Error::InvalidView;
const _: fn(&'static str) -> Error = Error::InvalidInstance;
const _: fn(u32) -> Error = Error::UnknownMesh;
const _: fn(&'static str) -> Error = Error::InvalidLight;
const _: fn(String) -> Error = Error::ThreadNotStarted;
variant_fields!(Error::InvalidSize { width: u32, height: u32 });
variant_fields!(Error::IndexOutOfRange { triangle: usize, index: u32, vertex_count: usize });
variant_fields!(Error::VertexDataTooShort { needed: usize, available: usize });
variant_fields!(Error::LengthMismatch { what: &'static str, expected: usize, actual: usize });
variant_fields!(Error::InvalidOption { name: &'static str, range: &'static str });
variant_fields!(Error::TooMany { what: &'static str, limit: u64 });
variant_fields!(Error::InvalidGrid { columns: u32, rows: u32 });

variants!(Merge { Quick, Accurate });

fields!(Options {
    near: f32, projection: Projection, merge: Merge, y_axis: YAxis, backend: Option<Backend>, statistics: bool,
});
functions!(Options {
    fn new() -> Options;
    const fn with_near(this: Options, near: f32) -> Options;
    const fn with_projection(this: Options, projection: Projection) -> Options;
    const fn with_merge(this: Options, merge: Merge) -> Options;
    const fn with_y_axis(this: Options, y_axis: YAxis) -> Options;
    const fn with_backend(this: Options, backend: Backend) -> Options;
    const fn with_statistics(this: Options, statistics: bool) -> Options;
});

fields!(Statistics {
    draws: u64,
    triangles_submitted: u64,
    triangles_clipped: u64,
    triangles_rasterized: u64,
    rect_queries: u64,
    mesh_queries: u64,
    triangles_tested: u64,
    shape_queries: u64,
    visible: u64,
    occluded: u64,
    view_culled: u64,
});

exhaustive!(Visibility { Visible, Occluded, ViewCulled });
functions!(Visibility {
    const fn is_visible(this: Visibility) -> bool;
});

exhaustive!(YAxis { Down, Up });
