//! What a game puts on its cameras and meshes, and reads back from them.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;

/// Makes a 3D camera skip the meshes that it cannot see.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaskedOcclusion {
    /// Whether every opaque mesh hides what lies behind it, and not only those with an [`Occluder`].
    pub is_automatic: bool,
    /// An occluder is left out while it is both narrower and shorter, on screen, than this share of the viewport's
    /// height. More is faster and culls less, and is just as safe.
    pub min_occluder_size: f32,
    /// The depth buffer's width and height, as a multiple of the viewport's; by default 1. At any other size, an
    /// opening thinner than a pixel of the buffer can be missed. docs/resolution.md explains why.
    pub resolution_scale: f32,
    /// Grows the bounds of every mesh by this many world units; by default 0.
    pub padding: f32,
}

impl MaskedOcclusion {
    /// Every opaque mesh occludes, while it is at least a tenth as large as the viewport is high. This is the default.
    #[must_use]
    pub const fn automatic() -> Self {
        Self { is_automatic: true, min_occluder_size: 0.1, ..Self::marked() }
    }

    /// Only meshes with an [`Occluder`] occlude, however small they are.
    #[must_use]
    pub const fn marked() -> Self {
        Self { is_automatic: false, min_occluder_size: 0.0, resolution_scale: 1.0, padding: 0.0 }
    }

    /// Sets [`min_occluder_size`](Self::min_occluder_size).
    #[must_use]
    pub const fn with_min_occluder_size(self, min_occluder_size: f32) -> Self {
        Self { min_occluder_size, ..self }
    }

    /// Sets [`resolution_scale`](Self::resolution_scale).
    #[must_use]
    pub const fn with_resolution_scale(self, resolution_scale: f32) -> Self {
        Self { resolution_scale, ..self }
    }

    /// Sets [`padding`](Self::padding).
    #[must_use]
    pub const fn with_padding(self, padding: f32) -> Self {
        Self { padding, ..self }
    }
}

impl Default for MaskedOcclusion {
    fn default() -> Self {
        Self::automatic()
    }
}

/// Lets this entity's mesh, and those of its descendants, hide what lies behind them.
///
/// A mesh that is not opaque, or that is deformed, still hides nothing. So it is safe to mark a whole glTF scene.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default, Clone, Debug)]
pub struct Occluder;

/// Keeps this entity's mesh, and those of its descendants, from hiding anything.
///
/// Of this and [`Occluder`], the one nearer to the mesh in the hierarchy counts. On the same entity, this one does.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default, Clone, Debug)]
pub struct NotOccluder;

/// Keeps this entity's mesh, and those of its descendants, from being culled by the plugin.
///
/// Use it for what is drawn through walls, and for what a vertex shader moves out of its bounds.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default, Clone, Debug)]
pub struct NeverOccluded;

/// What the plugin did for a camera in the last frame. Each camera with [`MaskedOcclusion`] has one.
///
/// All are 0 while the camera is not culled, as when it is inactive.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OcclusionCounts {
    /// The meshes that the camera draws.
    pub drawn: usize,
    /// The further meshes that it would draw without the plugin.
    pub culled: usize,
    /// The meshes that were drawn into the depth buffer.
    pub occluders: usize,
    /// The triangles that were drawn into the depth buffer.
    pub triangles: usize,
}
