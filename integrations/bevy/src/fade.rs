//! A mesh in the margins of its `VisibilityRange` is dithered, so one can see through it.

use bevy_camera::visibility::VisibilityRange;
use bevy_math::Vec3;
use bevy_transform::components::GlobalTransform;

/// Where a camera must be for a mesh to be drawn whole.
pub(crate) struct Fade {
    origin: Vec3,
    nearest: f32,
    farthest: f32,
    was_solid: bool,
}

impl Fade {
    /// `None` if the mesh is never dithered.
    pub(crate) fn new(range: &VisibilityRange, transform: &GlobalTransform, eye: Vec3) -> Option<Self> {
        // Bevy's shader measures from the origin, whatever `use_aabb` says.
        let origin = transform.translation();
        let fade = Self { origin, nearest: range.start_margin.end, farthest: range.end_margin.start, was_solid: false };
        (!range.is_abrupt()).then(|| Self { was_solid: fade.is_solid_from(eye), ..fade })
    }

    pub(crate) fn is_solid_from(&self, eye: Vec3) -> bool {
        let distance = eye.distance(self.origin);
        self.nearest < distance && distance < self.farthest
    }

    /// Whether the eye has crossed into or out of a margin since this was made.
    pub(crate) fn is_outdated(&self, eye: Vec3) -> bool {
        self.is_solid_from(eye) != self.was_solid
    }
}
