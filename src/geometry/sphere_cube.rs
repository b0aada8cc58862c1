//! The cube that stands for a sphere in an occlusion query.

use glam::{DVec3, Vec4};

use super::transform::widened;
use super::{Aabb, OrientedBox, Sphere, Transform, View};
use crate::Projection;

impl Sphere {
    /// The cube around it with one face toward the eye, and edges near the screen's axes.
    pub(crate) fn cube_facing(&self, view: &View) -> OrientedBox {
        let [x_row, y_row] = [0, 1].map(|row| Vec4::from(view.rows[row]).truncate().as_dvec3());
        let centre = widened(self.center);
        let is_perspective = view.projection() == Projection::Perspective;
        let sight = if is_perspective { centre - DVec3::from(view.eye()) } else { x_row.cross(y_row) };
        let forward = sight.normalize_or(DVec3::Z);
        let right = y_row.cross(forward);
        let is_well_defined = right.length_squared() > y_row.length_squared() * 1e-12;
        let right = if is_well_defined { right.normalize() } else { forward.any_orthonormal_vector() };
        let linear = [right, forward.cross(right), forward].map(|axis| axis.as_vec3().into());
        // Rounding the axes shrinks the cube by less than the query's own allowance.
        OrientedBox::new(
            Aabb::new([-self.radius; 3], [self.radius; 3]),
            Transform { linear, translation: centre.into() },
        )
    }
}
