//! A quad's plane in four bytes, which is enough to tell that most quads face away.
//!
//! In homogeneous coordinates of its [`ClusterSpace`], a triangle faces front if the dot product of its plane and the eye
//! is positive. A quad's bytes lie within [`TOLERANCE`] of some multiple of each of its two triangles' planes. So with an
//! eye of length 1, a product below minus that tolerance rules out both triangles.

use glam::Vec3;

use super::quad::Quad;

pub(super) const TOLERANCE: f32 = 3.0;

/// What is left of the tolerance for a bend in the quad. Rounding a plane to bytes takes 1, and arithmetic 0.1.
const FOR_BEND: f64 = TOLERANCE as f64 - 1.1;

/// Coordinates in which a cluster reaches about 1 from the origin, so that a byte says enough of a plane's offset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClusterSpace {
    pub(crate) centre: [f32; 3],
    pub(crate) unit: f32,
}

impl ClusterSpace {
    /// A quad's bytes. They are all zero, which never faces away, if nothing else fits.
    pub(super) fn plane_of(&self, [a, b, c, d]: Quad<[f32; 3]>) -> [i8; 4] {
        let [first, second] = [[a, b, c], if d == a { [a, b, c] } else { [a, c, d] }].map(|corners| {
            let [a, b, c] = corners.map(|corner| Vec3::from(corner).as_dvec3());
            let normal = (b - a).cross(c - a);
            normal.extend(normal.dot(Vec3::from(self.centre).as_dvec3() - a) / f64::from(self.unit)).normalize()
        });
        // `bend` is the sine of the angle between each plane and their mean.
        let (mean, bend) = ((first + second).normalize(), first.distance(second) / 2.0);
        let plane = mean * (FOR_BEND / bend).min(127.0);
        if plane.is_finite() { plane.round().to_array().map(|byte| byte as i8) } else { [0; 4] }
    }
}
