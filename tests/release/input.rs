//! Meshes, draws and rectangles.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::BitOr;

use bytemuck::NoUninit;
use masked_occlusion::glam::{Mat4, Vec3, Vec3A, Vec4};
use masked_occlusion::{
    Backface, ClipPlanes, DepthRange, Draw, Error, Index, Indices, Matrix, Mesh, Position, Projection, Rect, RectQuery,
    VertexLayout, Vertices,
};

use crate::AutoTraits;

implement!(Backface, ClipPlanes, DepthRange, Projection => Copy + Debug + Default + Eq + Hash + AutoTraits);
implement!(Draw, Rect, RectQuery => Copy + Debug + PartialEq + AutoTraits);
implement!(Indices<'static>, Mesh<'static>, Vertices<'static> => Copy + Debug + AutoTraits);
implement!(VertexLayout => Copy + Debug + Eq + AutoTraits);

implement!(ClipPlanes => BitOr<Output = ClipPlanes>);
implement!(Rect => From<[f32; 4]>);
implement!(u16, u32, [u16; 3], [u32; 3] => Index);
implement!([f32; 3], [f32; 4], Vec3, Vec3A, Vec4 => Position);
implement!([f32; 16], [[f32; 4]; 4], Mat4, &[f32; 16], &[[f32; 4]; 4], &Mat4 => Matrix);
const _: () = assert!(size_of::<Rect>() == 16 && size_of::<RectQuery>() == 20);

fn indices_from<'a, I: Index>(slice: &'a [I], array: &'a [I; 6], vector: &'a Vec<I>) -> [Indices<'a>; 3] {
    [slice.into(), array.into(), vector.into()]
}

fn vertices_from<'a, P: Position>(slice: &'a [P], array: &'a [P; 4], vector: &'a Vec<P>) -> [Vertices<'a>; 3] {
    [slice.into(), array.into(), vector.into()]
}

functions!(masked_occlusion {
    fn transform_vertices<'a>(
        model_to_clip: impl Matrix,
        vertices: impl Into<Vertices<'a>>,
        clip: &mut [[f32; 4]],
    ) -> Result<(), Error>;
});

exhaustive!(Backface { None, Clockwise, CounterClockwise });

const _: ClipPlanes = ClipPlanes::NONE;
const _: ClipPlanes = ClipPlanes::NEAR;
const _: ClipPlanes = ClipPlanes::LEFT;
const _: ClipPlanes = ClipPlanes::RIGHT;
const _: ClipPlanes = ClipPlanes::BOTTOM;
const _: ClipPlanes = ClipPlanes::TOP;
const _: ClipPlanes = ClipPlanes::SIDES;
const _: ClipPlanes = ClipPlanes::ALL;
functions!(ClipPlanes {
    const fn bits(this: ClipPlanes) -> u32;
    const fn from_bits(bits: u32) -> Option<ClipPlanes>;
});

exhaustive!(DepthRange { ZeroToOne, NegativeOneToOne, OneToZero, OneToNegativeOne });

fields!(Draw {
    model_to_clip: Option<[f32; 16]>, backface: Backface, clip_planes: ClipPlanes, cut_plane: Option<[f32; 4]>,
});
functions!(Draw {
    fn new(model_to_clip: impl Matrix) -> Draw;
    const fn clip_space() -> Draw;
    const fn with_backface(this: Draw, backface: Backface) -> Draw;
    const fn with_clip_planes(this: Draw, clip_planes: ClipPlanes) -> Draw;
    fn with_cut_plane(this: Draw, plane: impl Into<[f32; 4]>) -> Draw;
});

const _: fn(&'static [u16]) -> Indices<'static> = Indices::U16;
const _: fn(&'static [u32]) -> Indices<'static> = Indices::U32;

functions!(Mesh {
    fn new<'a>(vertices: impl Into<Vertices<'a>>, indices: impl Into<Indices<'a>>) -> Result<Mesh<'a>, Error>;
    const fn triangle_count(this: &Mesh<'_>) -> usize;
});

variants!(Projection { Perspective });
const _: fn(DepthRange) -> Projection = Projection::Orthographic;

literal!(Rect { min: [f32; 2], max: [f32; 2] });
functions!(Rect {
    fn new(min: impl Into<[f32; 2]>, max: impl Into<[f32; 2]>) -> Rect;
});

literal!(RectQuery { rect: Rect, nearest_w: f32 });
functions!(RectQuery {
    fn new(rect: impl Into<Rect>, nearest_w: f32) -> RectQuery;
});

fields!(VertexLayout { stride: usize, offsets: [usize; 3] });
functions!(VertexLayout {
    const fn new(stride: usize, offset: usize) -> VertexLayout;
    const fn with_offsets(stride: usize, offsets: [usize; 3]) -> VertexLayout;
});

functions!(Vertices {
    fn strided<'a>(data: &'a [impl NoUninit], count: usize, layout: VertexLayout) -> Result<Vertices<'a>, Error>;
    fn separate<'a>(x: &'a [f32], y: &'a [f32], third: &'a [f32]) -> Result<Vertices<'a>, Error>;
    const fn len(this: &Vertices<'_>) -> usize;
    const fn is_empty(this: &Vertices<'_>) -> bool;
});
