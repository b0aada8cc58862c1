//! Meshes, and how they reach the screen.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use bytemuck::CheckedBitPattern;
use masked_occlusion::parallel::raw;
use masked_occlusion::{
    Backface, ClipPlanes, DepthBuffer, Draw, Error, Indices, Mesh, VertexLayout, Vertices, transform_vertices,
};

use crate::arguments::{array, filled, given, numbers, variant};
use crate::status::{Failure, MocStatus, Outcome, guard};

/// Positions as floats of any alignment. The third coordinate is z under a matrix, and w in clip space.
#[repr(C)]
pub struct MocVertices {
    /// The x of the first vertex.
    pub first: *const c_void,
    /// Indices are checked against it. In a mesh, 0 trusts them: there are as many as they need.
    pub count: usize,
    /// The bytes from one vertex to the next; 0 means 12.
    pub stride: usize,
    /// The bytes from a vertex's x to its y, and to its third coordinate; both 0 mean 4 and 8. They may
    /// reach into other arrays.
    pub y_offset: isize,
    pub third_offset: isize,
}

impl MocVertices {
    #[inline(always)]
    unsafe fn first<'a>(&self, count: usize) -> Outcome<Vertices<'a>> {
        let stride = if self.stride == 0 { 12 } else { self.stride };
        let [y, third] = match [self.y_offset, self.third_offset] {
            [0, 0] => [4, 8],
            offsets => offsets.map(isize::cast_unsigned),
        };
        let bytes_from = |offset: usize, last_vertex: usize| {
            let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(last_vertex));
            // SAFETY: the pointer rule. Without an offset, null is still null.
            unsafe { array(self.first.cast::<u8>().wrapping_add(offset), length, "vertices.first") }
        };
        let streams = if y < stride && third < stride {
            let bytes = bytes_from(0, y.max(third).saturating_add(4))?;
            let layout = VertexLayout::with_offsets(stride, [0, y, third]);
            if !raw::is_valid_layout(layout) {
                return Err(Error::InvalidLayout(layout).into());
            }
            [bytes, bytes.get(y..).unwrap_or_default(), bytes.get(third..).unwrap_or_default()]
        } else if stride < 4 {
            return Err(Failure::invalid("the stride is less than the 4 bytes of a float"));
        } else {
            [bytes_from(0, 4)?, bytes_from(y, 4)?, bytes_from(third, 4)?]
        };
        Ok(raw::vertices(streams, stride, count))
    }
}

#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
#[expect(dead_code, reason = "only C makes these")]
pub enum MocIndexType {
    U32 = 0,
    U16,
}

/// A triangle list in the caller's memory. Nothing is copied.
#[repr(C)]
pub struct MocMesh {
    pub vertices: MocVertices,
    /// Three for each triangle.
    pub indices: *const c_void,
    pub triangle_count: usize,
    pub index_type: MaybeUninit<MocIndexType>,
}

/// Given a buffer, its back end scans the indices, which saves asking the CPU for one.
#[inline(always)]
pub(crate) unsafe fn checked_mesh<'a>(mesh: Option<&MocMesh>, buffer: Option<&DepthBuffer>) -> Outcome<Mesh<'a>> {
    let MocMesh { vertices, indices, triangle_count, index_type } = given(mesh, "mesh")?;
    // SAFETY: the pointer rule.
    let indices: Indices<'a> = unsafe {
        match variant(index_type, "index_type")? {
            MocIndexType::U32 => array(indices.cast::<[u32; 3]>(), *triangle_count, "indices")?.into(),
            MocIndexType::U16 => array(indices.cast::<[u16; 3]>(), *triangle_count, "indices")?.into(),
        }
    };
    raw::mesh(
        buffer,
        indices,
        #[inline(always)]
        // SAFETY: the pointer rule.
        |needed| unsafe { vertices.first(if vertices.count == 0 { needed } else { vertices.count }) },
    )
}

/// Which triangles face away and are left out. Winding is as seen in clip space with y up.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
pub enum MocBackface {
    None = 0,
    Clockwise,
    CounterClockwise,
}

#[inline(always)]
pub(crate) fn checked_backface(backface: &MaybeUninit<MocBackface>) -> Outcome<Backface> {
    Ok(match variant(backface, "backface")? {
        MocBackface::None => Backface::None,
        MocBackface::Clockwise => Backface::Clockwise,
        MocBackface::CounterClockwise => Backface::CounterClockwise,
    })
}

impl From<Backface> for MocBackface {
    fn from(backface: Backface) -> Self {
        match backface {
            Backface::None => Self::None,
            Backface::Clockwise => Self::Clockwise,
            Backface::CounterClockwise => Self::CounterClockwise,
        }
    }
}

/// How a mesh reaches the screen. All zeros, or a null pointer, mean two-sided and in clip space.
#[repr(C)]
pub struct MocDraw {
    /// Column-major, multiplying column vectors. It is read only if `has_matrix`.
    pub model_to_clip: [f32; 16],
    /// Keeps the part where `a * x + b * y + c * third + d >= 0`. It is read only if `has_cut_plane`.
    pub cut_plane: [f32; 4],
    pub has_matrix: bool,
    pub has_cut_plane: bool,
    pub backface: MaybeUninit<MocBackface>,
    /// The planes that the mesh does not cross: 1 near, 2 left, 4 right, 8 bottom, 16 top. A wrong hint
    /// changes no pixel.
    pub uncrossed_planes: u32,
    /// What a query adds to `cut_plane`. `moc_view_draw` sets it, so that what lies in a mirror's plane is
    /// visible, although it hides nothing.
    pub query_slack: [f32; 4],
}

impl From<Draw> for MocDraw {
    fn from(draw: Draw) -> Self {
        Self {
            model_to_clip: draw.model_to_clip.unwrap_or_default(),
            cut_plane: draw.cut_plane.unwrap_or_default(),
            has_matrix: draw.model_to_clip.is_some(),
            has_cut_plane: draw.cut_plane.is_some(),
            backface: MaybeUninit::new(draw.backface.into()),
            uncrossed_planes: draw.clip_planes.bits() ^ ClipPlanes::ALL.bits(),
            query_slack: raw::query_slack(&draw),
        }
    }
}

/// A draw that has passed its checks. Returning a whole [`Draw`] in an [`Outcome`] would copy its matrix several times,
/// in pieces that stall the loads after them.
#[derive(Clone, Copy)]
pub(crate) struct CheckedDraw<'a> {
    given: &'a MocDraw,
    backface: Backface,
    clip_planes: ClipPlanes,
}

/// What a null pointer stands for.
static CLIP_SPACE: MocDraw = MocDraw {
    model_to_clip: [0.0; 16],
    cut_plane: [0.0; 4],
    has_matrix: false,
    has_cut_plane: false,
    backface: MaybeUninit::new(MocBackface::None),
    uncrossed_planes: 0,
    query_slack: [0.0; 4],
};

#[inline(always)]
pub(crate) fn checked_draw(given: Option<&MocDraw>) -> Outcome<CheckedDraw<'_>> {
    let given = given.unwrap_or(&CLIP_SPACE);
    let backface = checked_backface(&given.backface)?;
    let clip_planes = ClipPlanes::from_bits(given.uncrossed_planes ^ ClipPlanes::ALL.bits()).ok_or_else(|| {
        Failure::invalid(format_args!("uncrossed_planes is {}, which is past 31", given.uncrossed_planes))
    })?;
    Ok(CheckedDraw { given, backface, clip_planes })
}

impl CheckedDraw<'_> {
    #[inline(always)]
    pub(crate) fn occluder(self) -> Draw {
        let mut draw = Draw::clip_space().with_backface(self.backface).with_clip_planes(self.clip_planes);
        draw.model_to_clip = self.given.has_matrix.then_some(self.given.model_to_clip);
        draw.cut_plane = self.given.has_cut_plane.then_some(self.given.cut_plane);
        draw
    }

    #[inline(always)]
    pub(crate) fn query(self) -> Draw {
        let mut draw = self.occluder();
        raw::set_query_slack(&mut draw, self.given.query_slack);
        draw
    }
}

/// Writes x, y, z and w for each vertex to `clip`, rounded as the rasterizer would. `clip` must not
/// overlap the vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_transform_vertices(
    model_to_clip: *const f32,
    vertices: Option<&MocVertices>,
    clip: *mut f32,
) -> MocStatus {
    // SAFETY: the pointer rule.
    guard(|| unsafe {
        let (matrix, vertices) = (numbers::<_, 16>(model_to_clip, "model_to_clip")?, given(vertices, "vertices")?);
        let vertices = vertices.first(vertices.count)?;
        Ok(transform_vertices(matrix, vertices, filled(clip.cast(), vertices.len(), [0.0; 4], "clip")?)?)
    })
}
