//! Meshes in every layout, and how they are drawn.

use masked_occlusion::{Backface, ClipPlanes, Draw, Error, Indices, Mesh, VertexLayout, Vertices};

use crate::input::Input;
use crate::screen::Screen;

/// More than the rasterizer's vertex cache holds.
const MAX_UNUSED_VERTICES: usize = 9000;

/// Clip-space triangles.
pub struct Triangles {
    pub points: Vec<[f32; 3]>,
    pub indices: Vec<u32>,
}

impl Triangles {
    pub fn new(input: &mut Input<'_>, screen: Screen) -> Self {
        let (most_strips, common) = (if input.one_in(32) { 1500 } else { 40 }, input.one_in(2));
        let common = common.then(|| screen.spot(input));
        let strips = input.bulk(most_strips, |input| {
            let own = screen.spot(input);
            let spot = common.as_ref().unwrap_or(&own);
            (0..3 + input.below(3)).map(|_| spot.point(input)).collect::<Vec<_>>()
        });
        let (mut points, mut indices) = (Vec::new(), Vec::new());
        let gap_before = input.one_in(16).then(|| input.below(strips.len()));
        for (place, strip) in strips.into_iter().enumerate() {
            if gap_before == Some(place) {
                let unused = strip[0].map(|number| input.disturb(number));
                points.resize(points.len() + input.below(MAX_UNUSED_VERTICES), unused);
            }
            let (first, count) = (points.len() as u32, strip.len() as u32 - 2);
            indices.extend((0..count).flat_map(|i| [i, i + 1 + i % 2, i + 2 - i % 2].map(|corner| first + corner)));
            points.extend(strip);
        }
        // Shared and repeated corners, and perhaps one out of range.
        for _ in 0..input.pick(&[0, 0, 1, 6]).min(indices.len()) {
            let (place, index) = (input.below(indices.len()), input.below(points.len()));
            indices[place] = input.disturb_size(index) as u32;
        }
        indices.truncate(input.disturb_size(indices.len()));
        Self { points, indices }
    }

    /// Vertex bytes that end with the last position, so that the sanitizer sees any read past it.
    pub fn interleave(&self, VertexLayout { stride, offsets, .. }: VertexLayout) -> Box<[u8]> {
        let end = offsets.into_iter().fold(0, usize::max) + 4;
        let mut bytes = vec![0xFF; self.points.len().checked_sub(1).map_or(0, |last| last * stride + end)];
        for (vertex, point) in self.points.iter().enumerate() {
            for (offset, number) in offsets.into_iter().zip(point) {
                bytes[vertex * stride + offset..][..4].copy_from_slice(&number.to_ne_bytes());
            }
        }
        bytes.into()
    }
}

pub fn layout(input: &mut Input<'_>) -> VertexLayout {
    let mut offsets = input.pick(&[[0, 4, 8], [0, 4, 12], [0, 8, 4], [0, 5, 11], [8, 4, 0], [1, 5, 9], [12, 16, 20]]);
    if input.one_in(16) {
        offsets = input.array(|input| input.below(24));
    }
    VertexLayout::with_offsets(offsets.into_iter().fold(0, usize::max) + input.pick(&[4, 8, 5, 24]), offsets)
}

/// The data that a [`Mesh`] borrows. Each allocation has its exact size, so that the sanitizer sees any overrun.
pub struct MeshData {
    vertices: VertexData,
    indices: IndexData,
}

enum VertexData {
    Three(Box<[[f32; 3]]>),
    Four(Box<[[f32; 4]]>),
    Separate([Box<[f32]>; 3]),
    Strided(Box<[u8]>, usize, VertexLayout),
}

enum IndexData {
    Short(Box<[u16]>),
    Long(Box<[u32]>),
}

impl MeshData {
    pub fn new(input: &mut Input<'_>, screen: Screen) -> Self {
        let triangles = Triangles::new(input, screen);
        let Triangles { points, indices } = &triangles;
        let vertices =
            match input.below(4) {
                0 => VertexData::Three(points.as_slice().into()),
                1 => VertexData::Four(points.iter().map(|&[x, y, third]| [x, y, third, third]).collect()),
                2 => VertexData::Separate([0, 1, 2].map(|axis| {
                    points.iter().take(input.disturb_size(points.len())).map(|point| point[axis]).collect()
                })),
                _ => {
                    let real = layout(input);
                    let offsets = real.offsets.map(|offset| input.disturb_size(offset));
                    let claimed = VertexLayout::with_offsets(input.disturb_size(real.stride), offsets);
                    VertexData::Strided(triangles.interleave(real), input.disturb_size(points.len()), claimed)
                }
            };
        let indices = match input.one_in(2) {
            true => IndexData::Short(indices.iter().map(|&index| index as u16).collect()),
            false => IndexData::Long(indices.as_slice().into()),
        };
        Self { vertices, indices }
    }

    pub fn mesh(&self) -> Result<Mesh<'_>, Error> {
        let vertices = match &self.vertices {
            VertexData::Three(points) => Vertices::from(&**points),
            VertexData::Four(points) => Vertices::from(&**points),
            VertexData::Separate([x, y, third]) => Vertices::separate(x, y, third)?,
            VertexData::Strided(bytes, count, layout) => Vertices::strided(bytes, *count, *layout)?,
        };
        let indices = match &self.indices {
            IndexData::Short(indices) => Indices::U16(indices),
            IndexData::Long(indices) => Indices::U32(indices),
        };
        Mesh::new(vertices, indices)
    }
}

pub fn backface(input: &mut Input<'_>) -> Backface {
    input.pick(&[Backface::None, Backface::None, Backface::Clockwise, Backface::CounterClockwise])
}

/// A matrix that leaves clip-space points about where they are.
pub fn matrix(input: &mut Input<'_>, screen: Screen) -> [f32; 16] {
    let (from_z, from_one) = if screen.is_perspective { (1.0, 0.0) } else { (0.0, 1.0) };
    let [skew, shift] = if input.one_in(2) { input.array(|input| input.tame(-0.3..0.3)) } else { [0.0; 2] };
    let columns = [[1.0, skew, 0.0, 0.0], [-skew, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, from_z], [shift, 0.0, 0.0, from_one]];
    bytemuck::cast::<_, [f32; 16]>(columns).map(|number| input.disturb(number))
}

/// Adds a random back-face rule, a clipping hint that may well be wrong, and sometimes a cut plane.
pub fn with_options(input: &mut Input<'_>, draw: Draw) -> Draw {
    let hint = ClipPlanes::from_bits(input.below(64) as u32).unwrap_or_default();
    let draw = draw.with_backface(backface(input)).with_clip_planes(hint);
    if input.one_in(6) { draw.with_cut_plane(input.array::<_, 4>(|input| input.number(-1.0..1.0))) } else { draw }
}
