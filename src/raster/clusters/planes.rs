//! A quad's plane in four bytes, which is enough to tell that most quads face away.
//!
//! In the homogeneous coordinates of its [`ClusterSpace`], a triangle faces front if the dot product of its plane and
//! the eye is positive. A quad stores one plane for both its triangles: four bytes that, as a vector, lie within
//! [`TOLERANCE`] of a multiple of either triangle's plane. With an eye of length 1, the dot product is then off by at
//! most that tolerance. So a product below `-TOLERANCE` proves that both triangles face away.

use glam::Vec3;

use super::quad::Quad;

pub(super) const TOLERANCE: f32 = 3.0;

/// The part of the tolerance that is left for the difference between the two triangles' planes. Rounding to bytes uses
/// up to 1, and floating-point error up to 0.1.
const FOR_BEND: f64 = TOLERANCE as f64 - 1.1;

/// Coordinates in which a cluster is centred and has a radius of about 1, so that one byte is precise enough for a
/// plane's offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClusterSpace {
    pub(crate) centre: [f32; 3],
    pub(crate) unit: f32,
}

impl ClusterSpace {
    /// A quad's plane as four bytes. If it has no finite one they are all zero, and such a quad is never rejected.
    pub(super) fn plane_of(&self, [a, b, c, d]: Quad<[f32; 3]>) -> [i8; 4] {
        let [first, second] = [[a, b, c], if d == a { [a, b, c] } else { [a, c, d] }].map(|corners| {
            let [a, b, c] = corners.map(|corner| Vec3::from(corner).as_dvec3());
            let normal = (b - a).cross(c - a);
            normal.extend(normal.dot(Vec3::from(self.centre).as_dvec3() - a) / f64::from(self.unit)).normalize()
        });
        // `bend` is the sine of the angle between each plane and their mean. The error grows with the length of the
        // stored vector, so the more the quad is bent, the shorter that must be.
        let (mean, bend) = ((first + second).normalize(), first.distance(second) / 2.0);
        let plane = mean * (FOR_BEND / bend).min(127.0);
        if plane.is_finite() { plane.round().to_array().map(|byte| byte as i8) } else { [0; 4] }
    }
}
