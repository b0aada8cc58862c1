//! Copying a live buffer's calls into a recording.

use super::Recording;
use super::storage::{Entry, Layout, MeshHeader, MeshRole};
use crate::input::plane_distance;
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
        let position = |vertex: usize| mesh.vertices.position(vertex, draw.model_to_clip.is_none());
        // The format has no cut plane. Less of an occluder and more of a query are both conservative.
        let is_kept = |vertex: u32| match (role, &draw.cut_plane) {
            (MeshRole::Occluder, Some(plane)) => plane_distance(plane, position(vertex as usize)) >= 0.0,
            _ => true,
        };
        let triangles = (0..mesh.triangle_count()).map(|triangle| mesh.triangle(triangle));
        let kept = triangles.filter(|triangle| triangle.iter().copied().all(is_kept));
        let earlier = storage.triangles.len();
        storage.triangles.extend(kept.map(|triangle| triangle.map(|index| index - first)));
        storage.meshes.push(MeshHeader {
            vertex_count: used.len(),
            triangle_count: storage.triangles.len() - earlier,
            index_bounds: [0, last - first],
            layout: Layout::PACKED,
            has_matrix: draw.model_to_clip.is_some(),
            clip_planes: draw.clip_planes,
            backface: draw.backface,
        });
        storage.matrices.extend(draw.model_to_clip);
        for vertex in used {
            storage.vertices.extend_from_slice(bytemuck::bytes_of(&position(vertex)));
        }
    }
}
