use super::Recording;
use super::storage::{Entry, MeshRole, StoredMesh};
use crate::input::index_bounds;
use crate::{Draw, Mesh, RectQuery, Vertices, Visibility};

/// One call in a [`Recording`], borrowed from it.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Visibility, recording::Call};
///
/// let mut buffer = DepthBuffer::new(64, 64)?;
/// buffer.start_recording()?;
/// let _ = buffer.test_rect([0.0, 0.0, 0.5, 0.5], 3.0);
/// let recording = buffer.stop_recording().unwrap();
/// assert!(matches!(recording.calls().next(), Some(Call::TestRect { recorded: Some(Visibility::Visible), .. })));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Call<'a> {
    /// [`DepthBuffer::clear`](crate::DepthBuffer::clear).
    Clear,
    /// [`DepthBuffer::render_triangles`](crate::DepthBuffer::render_triangles).
    #[non_exhaustive]
    Render {
        /// The occluder.
        mesh: Mesh<'a>,
        /// How it reaches the screen.
        draw: Draw,
        /// What the call returned, if the recorder knew.
        recorded: Option<Visibility>,
    },
    /// [`DepthBuffer::test_rect`](crate::DepthBuffer::test_rect), or one query of a batch.
    #[non_exhaustive]
    TestRect {
        /// The rectangle and its nearest w.
        query: RectQuery,
        /// What the call returned, if the recorder knew.
        recorded: Option<Visibility>,
    },
    /// [`DepthBuffer::test_triangles`](crate::DepthBuffer::test_triangles).
    #[non_exhaustive]
    TestMesh {
        /// The object tested.
        mesh: Mesh<'a>,
        /// How it reaches the screen.
        draw: Draw,
        /// What the call returned, if the recorder knew.
        recorded: Option<Visibility>,
    },
}

impl Recording {
    /// The calls, in order. Each takes constant time: no mesh is copied, nor its indices checked again.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, recording::Call};
    /// let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.start_recording()?;
    /// buffer.clear();
    /// buffer.clear();
    /// let recording = buffer.stop_recording().unwrap();
    /// assert_eq!(recording.calls().filter(|call| matches!(call, Call::Clear)).count(), 2);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn calls(&self) -> impl ExactSizeIterator<Item = Call<'_>> + Clone {
        let mut cursor = self.storage.cursor();
        self.storage.entries.iter().map(move |&entry| match entry {
            Entry::Clear => Call::Clear,
            Entry::Rect { recorded } => Call::TestRect { query: cursor.next_rect(), recorded },
            Entry::Mesh { role, recorded, has_vertices } => {
                let (mesh, draw) = if has_vertices { mesh_and_draw(&cursor.next_mesh()) } else { nothing_to_draw() };
                match role {
                    MeshRole::Occluder => Call::Render { mesh, draw, recorded },
                    MeshRole::Query => Call::TestMesh { mesh, draw, recorded },
                }
            }
        })
    }
}

fn mesh_and_draw<'a>(stored: &StoredMesh<'a>) -> (Mesh<'a>, Draw) {
    let header = stored.header;
    let vertices = Vertices::strided(stored.vertices, header.vertex_count, header.layout.to_vertex_layout())
        .expect("the layout was checked when the mesh was stored");
    (Mesh::from_checked(vertices, stored.triangles, header.index_bounds), stored.draw)
}

fn nothing_to_draw() -> (Mesh<'static>, Draw) {
    (Mesh::from_checked(Vertices::from(&[[0.0_f32; 3]; 0]), &[], index_bounds::<u32>(&[])), Draw::clip_space())
}
