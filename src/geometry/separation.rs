//! The separating-axis test of a box against the planes of a frustum.
//!
//! The planes are carried into the box's own space, where it is the cube from -1 to 1. Any sum of
//! planes with positive weights has the whole frustum on its inner side, so if the cube is outside such
//! a sum, the two are apart. The classic axes are sums of this kind:
//!
//! - a face of the frustum is one plane;
//! - an edge of the frustum crossed with an edge of the box is two, weighted to cancel one coordinate;
//! - a face of the box, through a corner of the frustum, is three, weighted to cancel two.
//!
//! No corner of the frustum is needed, so infinite and oblique ones are no special case, and neither
//! are flat boxes. Rounding in the weights cannot give a wrong cull. Only the planes that cut the box
//! take part, and most boxes are cut by one at most.

use glam::{DVec3, DVec4, Vec4};

use super::{Frustum, OrientedBox, ROUNDING};

impl Frustum {
    /// Whether the box and the frustum share a point, by the separating-axis test. Unlike the plane
    /// tests, it also rejects a large box that lies beside an edge or corner of the frustum.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Aabb, View};
    /// let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let beside = Aabb::new([100.0, -1.0, -200.0], [101.0, 1.0, -50.0]);
    /// assert!(view.frustum().intersects_box(beside));
    /// assert!(!view.frustum().intersects_exactly(beside.into()));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn intersects_exactly(&self, shape: OrientedBox) -> bool {
        !are_apart(self, &shape)
    }
}

fn are_apart(frustum: &Frustum, shape: &OrientedBox) -> bool {
    let OrientedBox { local, transform } = shape;
    let ([middle, half], [x, y, z]) = (local.centre_and_half(), transform.columns());
    let centre = transform.vector(middle) + (DVec3::from(transform.translation) - DVec3::from(frustum.eye));
    // The planes were rounded to `f32`.
    let allowance = (centre.abs() + transform.extent(half)).element_sum() * f64::from(2.0 * ROUNDING);
    if !allowance.is_finite() {
        return false;
    }

    let (mut cutting, mut count) = ([DVec4::ZERO; 6], 0);
    for plane in frustum.planes {
        let plane = Vec4::from(plane).as_dvec4();
        let normal = plane.truncate();
        let along_axes = DVec3::new(normal.dot(x), normal.dot(y), normal.dot(z)) * half;
        let plane = along_axes.extend(normal.dot(centre) + plane.w + allowance);
        if excludes_cube(plane) {
            return true;
        }
        if !excludes_cube(-plane) {
            cutting[count] = plane;
            count += 1;
        }
    }

    let cutting = &cutting[..count];
    (1..count).any(|second| {
        (0..second).any(|first| {
            let (a, b) = (cutting[first], cutting[second]);
            edge_separates(a, b) || cutting[second + 1..].iter().any(|&c| corner_separates(a, b, c))
        })
    })
}

fn excludes_cube(plane: DVec4) -> bool {
    plane.w + plane.truncate().abs().element_sum() < 0.0
}

fn edge_separates(a: DVec4, b: DVec4) -> bool {
    (0..3).any(|axis| a[axis] * b[axis] < 0.0 && excludes_cube(a * b[axis].abs() + b * a[axis].abs()))
}

fn corner_separates(a: DVec4, b: DVec4, c: DVec4) -> bool {
    let coordinate = |axis: usize| DVec3::new(a[axis], b[axis], c[axis]);
    (0..3).any(|axis| {
        let weights = coordinate(axis).cross(coordinate((axis + 1) % 3)).abs();
        excludes_cube(a * weights.x + b * weights.y + c * weights.z)
    })
}
