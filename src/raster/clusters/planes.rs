//! A quad's plane in four bytes, which is enough to tell that most quads face away.
//!
//! In the homogeneous coordinates of its [`ClusterSpace`], a triangle faces front if the dot product of its plane and
//! the eye is positive. A quad stores one plane for both its triangles: four bytes that, as a vector, lie within
//! [`TOLERANCE`] of a multiple of either triangle's plane. With an eye of length 1, the dot product is then off by at
//! most that tolerance. So a product below `-TOLERANCE` proves that both triangles face away.

use wide::f64x4;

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

/// The length of the stored vector, if the quad is flat.
const LONGEST: f64 = 127.0;

/// Adding this rounds a small number to a whole one, and leaves that in the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The quads whose planes are found at once. That is most of the work of loading a baked file.
pub(super) const BATCH: usize = 4;

impl ClusterSpace {
    /// Each quad's plane as four bytes. If it has no finite one they are all zero, and such a quad is never rejected.
    #[inline]
    pub(super) fn planes_of(&self, vertices: &[[f32; 3]], quads: [Quad<u8>; BATCH]) -> [[i8; 4]; BATCH] {
        // A lone triangle has the same plane twice.
        let lone = |quad: &Quad<u8>| quad[3] == quad[0];
        let second_halves = quads.map(|quad| if lone(&quad) { [quad[1], quad[2]] } else { [quad[2], quad[3]] });
        let gather = |indices: [u8; BATCH]| {
            let points = indices.map(|index| &vertices[usize::from(index)]);
            [0, 1, 2].map(|axis| f64x4::from_array(points.map(|point| f64::from(point[axis]))))
        };
        let a = gather(quads.map(|quad| quad[0]));
        let from_a = |[x, y, z]: [f64x4; 3]| [x - a[0], y - a[1], z - a[2]];
        let centre = from_a(self.centre.map(|at| f64x4::splat(at.into()))).map(|at| at * f64::from(self.unit).recip());
        let plane = |ends: [[u8; 2]; BATCH]| {
            let (u, v) = (from_a(gather(ends.map(|end| end[0]))), from_a(gather(ends.map(|end| end[1]))));
            let [x, y, z] = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
            let plane = [x, y, z, x * centre[0] + y * centre[1] + z * centre[2]];
            scaled(plane, f64x4::ONE / squared_length(plane).sqrt())
        };
        let (first, second) = (plane(quads.map(|quad| [quad[1], quad[2]])), plane(second_halves));
        let sum = [first[0] + second[0], first[1] + second[1], first[2] + second[2], first[3] + second[3]];
        let apart = [first[0] - second[0], first[1] - second[1], first[2] - second[2], first[3] - second[3]];

        // Half the length of `apart` is the *bend*: the sine of the angle between each plane and their mean. The error
        // is the bend times the length of the stored vector, so the more the quad is bent, the shorter that must be.
        let squared_excess = squared_length(apart) * (LONGEST / FOR_BEND / 2.0 * (LONGEST / FOR_BEND / 2.0));
        let scale = LONGEST / (squared_length(sum) * squared_excess.fast_max(f64x4::ONE)).sqrt();
        let (rounded, scale) = (scaled(sum, scale).map(|part| (part + ROUNDER).to_array()), scale.to_array());
        std::array::from_fn(|quad| {
            if scale[quad].is_finite() { rounded.map(|part| part[quad].to_bits() as i8) } else { [0; 4] }
        })
    }
}

#[inline]
fn squared_length([x, y, z, w]: [f64x4; 4]) -> f64x4 {
    (x * x + y * y) + (z * z + w * w)
}

#[inline]
fn scaled([x, y, z, w]: [f64x4; 4], factor: f64x4) -> [f64x4; 4] {
    [x * factor, y * factor, z * factor, w * factor]
}
