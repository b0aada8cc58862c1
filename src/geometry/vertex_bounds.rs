//! The bounds of a mesh.

use super::Aabb;
use crate::Vertices;

pub(super) fn bounds(vertices: &Vertices<'_>) -> Option<Aabb> {
    let points = (0..vertices.len()).map(|index| vertices.position(index, false)).map(|point| Aabb::new(point, point));
    points.filter(Aabb::is_finite).reduce(|bounds, point| bounds.union(&point))
}
