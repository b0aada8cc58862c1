//! A quad's plane in four bytes, which is enough to tell that most quads face away.
//!
//! In the homogeneous coordinates of its [`ClusterSpace`], a triangle faces front if the dot product of its plane and
//! the eye is positive. A quad stores one plane for both its triangles: four bytes that, as a vector, lie within
//! [`TOLERANCE`] of a multiple of either triangle's plane. With an eye of length 1, the dot product is then off by at
//! most that tolerance. So a product below `-TOLERANCE` proves that both triangles face away.

use glam::{DVec3, Vec3};

use super::quad::Quad;
use crate::simd::MAX_LANES;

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

/// The length of the stored vector, if the quad is flat.
const LONGEST: f64 = 127.0;

/// Adding this rounds a small number to a whole one, and leaves that in the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;

impl ClusterSpace {
    /// The planes of up to a line of quads, each as four bytes with the first one lowest. If a quad has no finite plane
    /// they are all zero, and such a quad is never rejected.
    ///
    /// This is most of the work of loading a baked file, so the second loop is kept simple enough to vectorize.
    pub(super) fn planes_of(&self, vertices: &[[f32; 3]], quads: &[Quad<u8>]) -> [i32; MAX_LANES] {
        let mut corners = [[[0.0; MAX_LANES]; 3]; 5];
        for (lane, &[a, b, c, d]) in quads.iter().enumerate().take(MAX_LANES) {
            // A lone triangle stands in for the second one too.
            let indices = if d == a { [a, b, c, b, c] } else { [a, b, c, c, d] };
            for ([x, y, z], index) in corners.iter_mut().zip(indices) {
                [x[lane], y[lane], z[lane]] = vertices[usize::from(index)];
            }
        }
        let (centre, per_unit) = (Vec3::from(self.centre).as_dvec3(), f64::from(self.unit).recip());
        let mut planes = [0; MAX_LANES];
        for lane in 0..quads.len().next_multiple_of(4).min(MAX_LANES) {
            let corner = |at: usize| Vec3::new(corners[at][0][lane], corners[at][1][lane], corners[at][2][lane]);
            let a = corner(0).as_dvec3();
            let plane = |b: Vec3, c: Vec3| {
                let normal = DVec3::cross(b.as_dvec3() - a, c.as_dvec3() - a);
                let plane = normal.extend(normal.dot(centre - a) * per_unit);
                plane * plane.length_recip()
            };
            let (first, second) = (plane(corner(1), corner(2)), plane(corner(3), corner(4)));
            // Half their distance is the *bend*: the sine of the angle between each plane and their mean. The error
            // grows with the length of the stored vector, so the more the quad is bent, the shorter that must be.
            let squared_excess = first.distance_squared(second) * (LONGEST / FOR_BEND / 2.0 * LONGEST / FOR_BEND / 2.0);
            let (sum, squared_shortening) = (first + second, if squared_excess > 1.0 { squared_excess } else { 1.0 });
            let scale = LONGEST / (sum.length_squared() * squared_shortening).sqrt();
            let byte = |part: f64| (part * scale + ROUNDER).to_bits() & 0xFF;
            let bytes = byte(sum.x) | byte(sum.y) << 8 | byte(sum.z) << 16 | byte(sum.w) << 24;
            planes[lane] = if scale < f64::INFINITY { bytes as i32 } else { 0 };
        }
        planes
    }
}
