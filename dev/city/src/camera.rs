//! The walker's camera and its path.

use glam::{Mat4, Vec3, Vec4};

const EYE_HEIGHT: f32 = 1.7;
/// The walker looks this far along the path, and so turns before reaching a corner.
const LOOK_AHEAD: f32 = 24.0;
/// The walker looks a little upward, at the buildings.
const TARGET_HEIGHT: f32 = 5.0;

/// A point of view, with y up.
///
/// ```
/// let camera = masked_occlusion_city::City::generate(1, 4)?.camera(0.0);
/// assert_eq!(camera.eye.y, 1.7);
/// # Ok::<(), masked_occlusion_city::SizeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// Where it is.
    pub eye: Vec3,
    /// What it looks at.
    pub target: Vec3,
}

impl Camera {
    /// The distance to the near plane of [`world_to_clip`](Self::world_to_clip).
    pub const NEAR: f32 = 0.1;

    /// A right-handed perspective view, 60° high, for a screen whose width over height is `aspect`.
    /// Depth runs from 0 at [`NEAR`](Self::NEAR) to 1 at infinity.
    ///
    /// ```
    /// let camera = masked_occlusion_city::City::generate(1, 4)?.camera(0.0);
    /// let centre = camera.world_to_clip(1.5).project_point3(camera.target);
    /// assert!(centre.truncate().length() < 1e-4);
    /// # Ok::<(), masked_occlusion_city::SizeError>(())
    /// ```
    #[must_use]
    pub fn world_to_clip(&self, aspect: f32) -> Mat4 {
        // This is 1 / tan 30°. Platforms differ in the last bit of `tan`, but not of `sqrt`.
        let focal_length = 3.0_f32.sqrt();
        let forward = (self.target - self.eye).normalize();
        let right = forward.cross(Vec3::Y).normalize();
        let row = |axis: Vec3| axis.extend(-axis.dot(self.eye));
        let (x, y, w) = (row(right * (focal_length / aspect)), row(right.cross(forward) * focal_length), row(forward));
        Mat4::from_cols(x, y, w - Vec4::W * Self::NEAR, w).transpose()
    }
}

/// The view at `progress` of a lap around the square whose smallest x and z are at `corner`.
pub(crate) fn walk_around_square(corner: Vec3, side: f32, progress: f32) -> Camera {
    let on_square = |distance: f32| {
        let sides_walked = (distance / side).rem_euclid(4.0);
        let along = |leg: f32| (sides_walked - leg).clamp(0.0, 1.0);
        corner + Vec3::new(along(0.0) - along(2.0), 0.0, along(1.0) - along(3.0)) * side
    };
    // Averaging over a few metres rounds the corners.
    let on_path = |distance: f32| (-4..4).map(|metres| on_square(distance + metres as f32)).sum::<Vec3>() / 8.0;
    let distance = progress.rem_euclid(1.0) * 4.0 * side;
    Camera { eye: on_path(distance).with_y(EYE_HEIGHT), target: on_path(distance + LOOK_AHEAD).with_y(TARGET_HEIGHT) }
}
