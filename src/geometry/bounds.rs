use bytemuck::NoUninit;
use glam::DVec3;

use super::Transform;
use super::transform::widened;

/// A box along the axes. It may be flat, or a point. One with a NaN or infinity is never culled.
///
/// Its bytes are six `f32`s: the least corner, then the greatest.
///
/// ```
/// # use masked_occlusion::geometry::Aabb;
/// assert_eq!(Aabb::new([1.0, 0.0, 0.0], [0.0, 1.0, 1.0]), Aabb::new([0.0; 3], [1.0; 3]));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, NoUninit)]
#[repr(C)]
pub struct Aabb {
    pub(crate) min: [f32; 3],
    pub(crate) max: [f32; 3],
}

impl Aabb {
    /// The box between two opposite corners.
    ///
    /// ```
    /// # use masked_occlusion::{geometry::Aabb, glam::Vec3};
    /// assert_eq!(Aabb::new(Vec3::ONE, Vec3::ZERO).max(), [1.0; 3]);
    /// ```
    #[inline]
    #[must_use]
    pub fn new(corner: impl Into<[f32; 3]>, opposite: impl Into<[f32; 3]>) -> Self {
        let (mut min, mut max) = (corner.into(), opposite.into());
        for axis in 0..3 {
            if min[axis] > max[axis] {
                std::mem::swap(&mut min[axis], &mut max[axis]);
            }
        }
        Self { min, max }
    }

    /// The least corner.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Aabb;
    /// assert_eq!(Aabb::new([2.0; 3], [1.0; 3]).min(), [1.0; 3]);
    /// ```
    #[inline]
    #[must_use]
    pub const fn min(&self) -> [f32; 3] {
        self.min
    }

    /// The greatest corner.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Aabb;
    /// assert_eq!(Aabb::new([2.0; 3], [1.0; 3]).max(), [2.0; 3]);
    /// ```
    #[inline]
    #[must_use]
    pub const fn max(&self) -> [f32; 3] {
        self.max
    }

    /// Whether it holds no NaN or infinity.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Aabb;
    /// assert!(!Aabb::new([0.0; 3], [f32::INFINITY; 3]).is_finite());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_finite(&self) -> bool {
        (widened(self.min) + widened(self.max)).is_finite()
    }

    /// The bounds of both boxes. If either is not finite, neither is the result.
    ///
    /// ```
    /// # use masked_occlusion::geometry::Aabb;
    /// assert_eq!(Aabb::default().union(&Aabb::new([1.0; 3], [2.0; 3])), Aabb::new([0.0; 3], [2.0; 3]));
    /// ```
    #[inline]
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        let lesser = |a: f32, b: f32| if a < b || a.is_nan() { a } else { b };
        Self {
            min: std::array::from_fn(|axis| lesser(self.min[axis], other.min[axis])),
            max: std::array::from_fn(|axis| -lesser(-self.max[axis], -other.max[axis])),
        }
    }

    /// The bounds of this box after a transform, rounded outward.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Aabb, Transform};
    /// let moved = Aabb::new([0.0; 3], [0.25; 3]).transformed(Transform::from_translation([1e7 + 0.5; 3]));
    /// assert_eq!(moved, Aabb::new([1e7; 3], [1e7 + 1.0; 3]));
    /// ```
    #[inline]
    #[must_use]
    pub fn transformed(&self, transform: impl Into<Transform>) -> Self {
        let [low, high] = OrientedBox::new(*self, transform).world_corners();
        Self::rounded_outward(low, high)
    }

    #[inline]
    pub(crate) fn rounded_outward(low: DVec3, high: DVec3) -> Self {
        let down = |exact: f64| if f64::from(exact as f32) > exact { (exact as f32).next_down() } else { exact as f32 };
        Self { min: low.to_array().map(down), max: high.to_array().map(|exact| -down(-exact)) }
    }

    #[inline]
    pub(crate) fn centre_and_half(&self) -> [DVec3; 2] {
        let (min, max) = (widened(self.min), widened(self.max));
        [(min + max) * 0.5, (max - min) * 0.5]
    }

    /// Bits 0, 1 and 2 of a corner's index choose the greater x, y and z.
    pub(crate) fn corners(&self) -> [[f32; 3]; 8] {
        std::array::from_fn(|corner| std::array::from_fn(|axis| [self.min, self.max][corner >> axis & 1][axis]))
    }
}

/// A ball. The sign of its radius is ignored, and one with a NaN or infinity is never culled.
///
/// ```
/// # use masked_occlusion::geometry::Sphere;
/// assert_eq!(Sphere::new([0.0; 3], 2.0), Sphere { center: [0.0; 3], radius: 2.0 });
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, NoUninit)]
#[repr(C)]
pub struct Sphere {
    /// Its middle, in world space.
    pub center: [f32; 3],
    /// Its radius.
    pub radius: f32,
}

impl Sphere {
    /// The ball around a point.
    ///
    /// ```
    /// # use masked_occlusion::{geometry::Sphere, glam::Vec3};
    /// assert_eq!(Sphere::new(Vec3::X, 2.0).center, [1.0, 0.0, 0.0]);
    /// ```
    #[inline]
    #[must_use]
    pub fn new(center: impl Into<[f32; 3]>, radius: f32) -> Self {
        Self { center: center.into(), radius }
    }
}

/// A model-space box under any transform, also one that shears, mirrors or flattens it.
///
/// ```
/// # use masked_occlusion::geometry::{Aabb, OrientedBox, Transform};
/// let cube = Aabb::new([-0.5; 3], [0.5; 3]);
/// assert_eq!(OrientedBox::from(cube), OrientedBox { local: cube, transform: Transform::IDENTITY });
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OrientedBox {
    /// The box in model space.
    pub local: Aabb,
    /// From model space to world space.
    pub transform: Transform,
}

impl OrientedBox {
    /// Places a model's bounds in the world.
    ///
    /// ```
    /// # use masked_occlusion::{geometry::{Aabb, OrientedBox}, glam::Mat4};
    /// let turned = OrientedBox::new(Aabb::new([-0.5; 3], [0.5; 3]), Mat4::from_rotation_y(0.7));
    /// assert_eq!(turned.transform.translation, [0.0; 3]);
    /// ```
    #[inline]
    #[must_use]
    pub fn new(local: Aabb, transform: impl Into<Transform>) -> Self {
        Self { local, transform: transform.into() }
    }

    /// The least and greatest world coordinates.
    #[inline]
    pub(crate) fn world_corners(&self) -> [DVec3; 2] {
        let mut corners = [DVec3::ZERO; 2];
        for (axis, column) in self.transform.columns().into_iter().enumerate() {
            let (a, b) = (column * f64::from(self.local.min[axis]), column * f64::from(self.local.max[axis]));
            // Unlike `min` and `max`, this keeps a NaN in one of the two.
            let is_ordered = a.cmple(b);
            corners = [corners[0] + DVec3::select(is_ordered, a, b), corners[1] + DVec3::select(is_ordered, b, a)];
        }
        corners.map(|corner| corner + DVec3::from(self.transform.translation))
    }

    /// The world corners that a node of a hierarchy must enclose to stand for this box. They leave
    /// room for the query's own allowance for rounding, which grows with the model-space coordinates.
    #[inline]
    pub(crate) fn node_corners(&self) -> [DVec3; 2] {
        let [centre, _] = self.local.centre_and_half();
        let room = self.transform.extent(centre.abs()).element_sum() / f64::from(1 << 15);
        let [low, high] = self.world_corners();
        [low - room, high + room]
    }
}

impl From<Aabb> for OrientedBox {
    #[inline]
    fn from(local: Aabb) -> Self {
        Self { local, transform: Transform::IDENTITY }
    }
}
