//! Whether every line of sight starts on the outside of an occluder, which its coarser levels of detail need.
//!
//! A line of sight starts at the near plane. If that has cut through the surface, the line can run on inside it, and
//! meet a shrunken level from the front where the source shows nothing.

use glam::{DMat3, DVec3, Vec3};

use crate::geometry::View;
use crate::scene::bake::{Baked, CLUSTER};

/// A perspective eye, in an occluder's model space.
pub(super) struct Surroundings {
    eye: DVec3,
    /// Takes a direction to a vector whose length is the farthest that the near plane can reach along it.
    reach: DMat3,
}

impl Surroundings {
    /// `to_model` is the linear part of the transform from the world.
    pub(super) fn new(view: &View, eye: [f32; 3], to_model: DMat3) -> Self {
        let [x, y, w] = view.rows.map(|row| Vec3::from_slice(&row).as_dvec3());
        let from_clip = DMat3::from_cols(x, y, w).transpose().inverse() * f64::from(view.near());
        let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
        let radius = corners.map(|(x, y)| (from_clip * DVec3::new(x, y, 1.0)).length()).into_iter().fold(0.0, f64::max);
        Self { eye: Vec3::from(eye).as_dvec3(), reach: to_model.transpose() * radius }
    }

    /// Whether some triangle of the finest level may come between the eye and its near plane.
    pub(super) fn may_touch(&self, baked: &Baked) -> bool {
        let half = DVec3::from(DVec3::AXES.map(|axis| (self.reach * axis).length()));
        any_triangle(baked, baked.root(), self.eye, half, &|[a, b, c]| {
            let (normal, is_near) = ((b - a).cross(c - a), overlaps(a.min(b).min(c), a.max(b).max(c), half));
            is_near && normal.dot(a).abs() <= (self.reach * normal).length()
        })
    }

    /// Whether some triangle of the finest level lies straight below the eye. `up` is 0 to 2 for +x, +y and +z, and 3 to
    /// 5 for their opposites.
    pub(super) fn is_above(&self, baked: &Baked, up: u8) -> bool {
        let [height, u, v] = [0, 1, 2].map(|step| (usize::from(up) + step) % 3);
        let mut column = DVec3::ZERO;
        column[height] = f64::INFINITY;
        any_triangle(baked, baked.root(), self.eye, column, &|[a, b, c]| {
            // The point under the eye is the mean of the corners with these weights.
            let weights = DVec3::from([(b, c), (c, a), (a, b)].map(|(p, q)| p[u] * q[v] - p[v] * q[u]));
            let rise = weights.abs().dot(DVec3::new(a[height], b[height], c[height]));
            let is_in_column = weights.min_element() >= 0.0 || weights.max_element() <= 0.0;
            is_in_column && if up < 3 { rise < 0.0 } else { rise > 0.0 }
        })
    }
}

/// Whether a box overlaps the one that reaches `half` to each side of the origin.
fn overlaps(min: DVec3, max: DVec3, half: DVec3) -> bool {
    (min.cmple(half) & max.cmpge(-half)).all()
}

/// Tries the finest level's triangles under `node`, measured from `centre`, in the clusters within `half` of it.
fn any_triangle(baked: &Baked, node: u32, centre: DVec3, half: DVec3, test: &dyn Fn([DVec3; 3]) -> bool) -> bool {
    let Some(levels) = &baked.levels else { return false };
    let (lanes, details) = (&baked.nodes[node as usize].0, &levels.details[node as usize]);
    let from_centre = |point: [f32; 3]| Vec3::from(point).as_dvec3() - centre;
    let is_near = |lane: usize| {
        let [min, max] = [&lanes.min, &lanes.max].map(|corner| from_centre([0, 1, 2].map(|axis| corner[axis][lane])));
        overlaps(min, max, half)
    };
    (0..lanes.len()).filter(|&lane| details.error[lane] == 0.0 && is_near(lane)).any(|lane| {
        let child = lanes.children[lane];
        if child & CLUSTER == 0 {
            return any_triangle(baked, child, centre, half, test);
        }
        let mut is_found = false;
        baked.cluster(child & !CLUSTER).as_mesh(|mesh| {
            let corner = |index: u32| from_centre(mesh.vertices.position(index as usize, false));
            is_found = (0..mesh.triangle_count()).any(|triangle| test(mesh.triangle(triangle).map(corner)));
        });
        is_found
    })
}
