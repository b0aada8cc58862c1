//! Boxes, and where they fall on the screen.

use glam::{BVec3, Mat4, Vec3, Vec4, Vec4Swizzles};

use crate::Camera;

/// An axis-aligned box in a mesh's own space.
///
/// ```
/// let city = masked_occlusion_city::City::generate(1, 1)?;
/// assert!(city.meshes.iter().all(|mesh| mesh.bounds.min.cmplt(mesh.bounds.max).all()));
/// # Ok::<(), masked_occlusion_city::SizeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The smallest x, y and z.
    pub min: Vec3,
    /// The largest x, y and z.
    pub max: Vec3,
}

/// What a rectangle query needs to know of a box. [`Bounds::project`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScreenBounds {
    /// `[x_min, y_min, x_max, y_max]` in normalized device coordinates. It is the whole screen for a
    /// box that reaches [`Camera::NEAR`].
    pub rect: [f32; 4],
    /// The smallest clip-space w of the box.
    pub nearest_w: f32,
}

impl Bounds {
    /// The box's rectangle on screen; `None` if it is beyond a side of the view or before [`Camera::NEAR`].
    ///
    /// ```
    /// use glam::Vec3;
    /// use masked_occlusion_city::{Bounds, Camera};
    ///
    /// let cube = Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE };
    /// let towards = Camera { eye: Vec3::Z * 10.0, target: Vec3::ZERO };
    /// assert_eq!(cube.project(towards.world_to_clip(1.0)).unwrap().nearest_w, 9.0);
    /// let away = Camera { target: Vec3::Z * 11.0, ..towards };
    /// assert_eq!(cube.project(away.world_to_clip(1.0)), None);
    /// ```
    #[must_use]
    pub fn project(&self, model_to_clip: Mat4) -> Option<ScreenBounds> {
        let corners = self.corners().map(|corner| model_to_clip * corner.extend(1.0));
        let inner_distances = |clip: Vec4| clip.wwww() + clip.xxyy() * Vec4::new(1.0, -1.0, 1.0, -1.0);
        let innermost = corners.into_iter().map(inner_distances).fold(Vec4::NEG_INFINITY, Vec4::max);
        if innermost.min_element() < 0.0 || corners.iter().all(|clip| clip.w < Camera::NEAR) {
            return None;
        }
        let nearest_w = corners.iter().map(|clip| clip.w).fold(f32::INFINITY, f32::min);
        if nearest_w <= Camera::NEAR {
            return Some(ScreenBounds { rect: [-1.0, -1.0, 1.0, 1.0], nearest_w });
        }
        let on_screen = corners.map(|clip| clip / clip.w);
        let min = on_screen.into_iter().fold(Vec4::INFINITY, Vec4::min);
        let max = on_screen.into_iter().fold(Vec4::NEG_INFINITY, Vec4::max);
        Some(ScreenBounds { rect: [min.x, min.y, max.x, max.y], nearest_w })
    }

    fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min))
    }
}
