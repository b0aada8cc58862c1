//! Copying a live buffer's calls into a recording.

use super::Recording;
use super::storage::{Entry, Layout, MeshHeader, MeshRole};
use crate::{Draw, Mesh, RectQuery, Visibility};

impl Recording {
    pub(crate) fn push_clear(&mut self) {
        self.storage.entries.push(Entry::Clear);
    }

    pub(crate) fn push_render(&mut self, mesh: &Mesh<'_>, draw: &Draw, result: Option<Visibility>) {
        self.push_mesh(MeshRole::Occluder, mesh, draw, result);
    }

    pub(crate) fn push_rect_query(&mut self, query: &RectQuery, answer: Visibility) {
        self.storage.rects.push(*query);
        self.storage.entries.push(Entry::Rect { recorded: Some(answer) });
    }

    pub(crate) fn push_mesh_query(&mut self, mesh: &Mesh<'_>, draw: &Draw, answer: Visibility) {
        self.push_mesh(MeshRole::Query, mesh, draw, Some(answer));
    }

    /// Keeps only the positions, and only the range that the indices reach: a draw often uses a small
    /// part of a large shared vertex buffer.
    fn push_mesh(&mut self, role: MeshRole, mesh: &Mesh<'_>, draw: &Draw, recorded: Option<Visibility>) {
        let (storage, used) = (&mut self.storage, mesh.used_vertices());
        storage.entries.push(Entry::Mesh { role, recorded, has_vertices: !used.is_empty() });
        if used.is_empty() {
            return;
        }
        let (first, last) = (used.start as u32, (used.end - 1) as u32);
        storage.meshes.push(MeshHeader {
            vertex_count: used.len(),
            triangle_count: mesh.triangle_count(),
            index_bounds: [0, last - first],
            layout: Layout::PACKED,
            has_matrix: draw.model_to_clip.is_some(),
            clip_planes: draw.clip_planes,
            backface: draw.backface,
        });
        storage.matrices.extend(draw.model_to_clip);
        for vertex in used {
            let position = mesh.vertices.position(vertex, draw.model_to_clip.is_none());
            storage.vertices.extend_from_slice(bytemuck::bytes_of(&position));
        }
        let rebased = |triangle| mesh.triangle(triangle).map(|index| index - first);
        storage.triangles.extend((0..mesh.triangle_count()).map(rebased));
    }
}
