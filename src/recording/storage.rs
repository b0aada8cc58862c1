//! A recording in memory: one arena for each kind of data, all in call order.
//!
//! Entries hold counts and no positions, so they are read front to back. In return none is much larger
//! than its bytes in a file, and a file of tiny records cannot swell in memory.

use crate::{Backface, ClipPlanes, Draw, RectQuery, VertexLayout, Visibility};

#[derive(Clone, Default)]
pub(super) struct Storage {
    pub entries: Vec<Entry>,
    pub rects: Vec<RectQuery>,
    pub meshes: Vec<MeshHeader>,
    pub vertices: Vec<u8>,
    pub triangles: Vec<[u32; 3]>,
    pub matrices: Vec<[f32; 16]>,
}

#[derive(Clone, Copy)]
pub(super) enum Entry {
    Clear,
    Rect { recorded: Option<Visibility> },
    // A mesh with no vertices has no header.
    Mesh { role: MeshRole, recorded: Option<Visibility>, has_vertices: bool },
}

#[derive(Clone, Copy)]
pub(super) enum MeshRole {
    Occluder,
    Query,
}

/// A mesh whose layout and indices have been checked.
#[derive(Clone, Copy)]
pub(super) struct MeshHeader {
    pub vertex_count: usize,
    pub triangle_count: usize,
    pub index_bounds: [u32; 2],
    pub layout: Layout,
    pub has_matrix: bool,
    pub clip_planes: ClipPlanes,
    pub backface: Backface,
}

/// A vertex layout as the format has it: x comes first.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub stride: u32,
    pub y_offset: u32,
    pub third_offset: u32,
}

impl Layout {
    pub const PACKED: Self = Self { stride: 12, y_offset: 4, third_offset: 8 };

    pub fn to_vertex_layout(self) -> VertexLayout {
        VertexLayout::with_offsets(self.stride as usize, [0, self.y_offset as usize, self.third_offset as usize])
    }
}

/// A header with its share of the arenas.
pub(super) struct StoredMesh<'a> {
    pub header: &'a MeshHeader,
    pub vertices: &'a [u8],
    pub triangles: &'a [[u32; 3]],
    pub draw: Draw,
}

impl Storage {
    pub fn cursor(&self) -> Cursor<'_> {
        let Self { rects, meshes, vertices, triangles, matrices, .. } = self;
        Cursor { rects, meshes, vertices, triangles, matrices }
    }
}

/// What is left of the arenas, on a walk through the entries.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    rects: &'a [RectQuery],
    meshes: &'a [MeshHeader],
    vertices: &'a [u8],
    triangles: &'a [[u32; 3]],
    matrices: &'a [[f32; 16]],
}

impl<'a> Cursor<'a> {
    pub fn next_rect(&mut self) -> RectQuery {
        take(&mut self.rects, 1)[0]
    }

    pub fn next_mesh(&mut self) -> StoredMesh<'a> {
        let header = &take(&mut self.meshes, 1)[0];
        let model_to_clip = header.has_matrix.then(|| take(&mut self.matrices, 1)[0]);
        StoredMesh {
            header,
            vertices: take(&mut self.vertices, header.vertex_count * header.layout.stride as usize),
            triangles: take(&mut self.triangles, header.triangle_count),
            draw: Draw {
                model_to_clip,
                backface: header.backface,
                clip_planes: header.clip_planes,
                ..Draw::clip_space()
            },
        }
    }
}

fn take<'a, T>(rest: &mut &'a [T], count: usize) -> &'a [T] {
    let taken;
    (taken, *rest) = rest.split_at(count);
    taken
}
