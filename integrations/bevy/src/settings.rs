//! How meshes become occluders.

use bevy_ecs::prelude::*;
use masked_occlusion::scene::SimplifyOptions;

/// Without worker threads, as on the web, Bevy runs a background task within a frame.
const HAS_WORKER_THREADS: bool = bevy_tasks::cfg::multi_threaded!();

/// How meshes are baked into occluders. A change bakes them all again.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OccluderSettings {
    /// How to simplify a mesh, or `None` to keep all its triangles. By default it is simplified, if Bevy has worker
    /// threads. docs/occluders.md has the limits of a simplified occluder.
    pub simplify: Option<SimplifyOptions>,
    /// The most triangles that bake at one time. A larger mesh hides nothing. The default is 1,048,576, or 16,384
    /// without worker threads, where this is the work that one frame takes on.
    pub max_triangles: usize,
    /// Whether to copy the positions and indices of each mesh that is kept only in the render world, before Bevy takes
    /// them; by default true. Without the copy, such a mesh hides nothing.
    pub copy_render_world_meshes: bool,
}

impl OccluderSettings {
    /// Sets [`simplify`](Self::simplify).
    #[must_use]
    pub const fn with_simplify(self, simplify: Option<SimplifyOptions>) -> Self {
        Self { simplify, ..self }
    }

    /// Sets [`max_triangles`](Self::max_triangles).
    #[must_use]
    pub const fn with_max_triangles(self, max_triangles: usize) -> Self {
        Self { max_triangles, ..self }
    }

    /// Sets [`copy_render_world_meshes`](Self::copy_render_world_meshes).
    #[must_use]
    pub const fn with_copy_render_world_meshes(self, copy_render_world_meshes: bool) -> Self {
        Self { copy_render_world_meshes, ..self }
    }
}

impl Default for OccluderSettings {
    fn default() -> Self {
        Self {
            simplify: HAS_WORKER_THREADS.then(SimplifyOptions::new),
            max_triangles: if HAS_WORKER_THREADS { 1 << 20 } else { 1 << 14 },
            copy_render_world_meshes: true,
        }
    }
}
