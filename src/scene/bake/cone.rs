//! Finds clusters whose triangles all face away, without looking at them.

use super::weld::normal;
use crate::{Backface, Draw};

/// Wider cones than this cosine allows face away from too few eyes to be worth a test.
const MIN_COSINE: f64 = 0.1;

/// Added to the sine of a cone's half-angle, for the roundings of the test.
const SLACK: f64 = 1.0 / 4096.0;

/// Bounds the planes of a cluster's triangles.
#[derive(Clone, Copy, Debug)]
pub(in crate::scene) struct Cone {
    /// A unit vector. No triangle's normal is further from it than the half-angle.
    axis: [f32; 3],
    /// The squared sine of the half-angle.
    spread: f32,
    /// A point behind every plane, and one in front of every plane.
    apexes: [[f32; 3]; 2],
}

impl Cone {
    /// Never faces away.
    const OPEN: Self = Self { axis: [0.0; 3], spread: 1.0, apexes: [[0.0; 3]; 2] };

    pub(super) fn around(triangles: &[[[f32; 3]; 3]], centre: [f32; 3]) -> Self {
        let normals: Vec<[f64; 3]> = triangles.iter().map(|&corners| unit(normal(corners))).collect();
        let middle = |axis: usize| {
            let (low, high) = normals.iter().fold((1.0, -1.0), |(low, high), n| (n[axis].min(low), n[axis].max(high)));
            low + high
        };
        let (axis, centre) = (unit([0, 1, 2].map(middle)), centre.map(f64::from));
        let (mut cosine, mut reach) = (1.0_f64, [f64::MAX, f64::MIN]);
        for (corners, &normal) in triangles.iter().zip(&normals) {
            let alignment = dot(normal, axis);
            if alignment.is_nan() || alignment < MIN_COSINE {
                return Self::OPEN;
            }
            // Where the line through the centre along the axis meets the triangle's plane.
            let along = (dot(normal, corners[0].map(f64::from)) - dot(normal, centre)) / alignment;
            (cosine, reach) = (cosine.min(alignment), [reach[0].min(along), reach[1].max(along)]);
        }
        let sine = (1.0 - cosine * cosine).sqrt() + SLACK;
        Self {
            axis: axis.map(|c| c as f32),
            spread: (sine * sine) as f32,
            apexes: reach.map(|along| [0, 1, 2].map(|c| (centre[c] + axis[c] * along) as f32)),
        }
    }

    #[inline]
    pub(in crate::scene) fn faces_away(&self, eye: &Eye) -> bool {
        let apex = self.apexes[usize::from(eye.weight < 0.0)];
        let [x, y, z] = [0, 1, 2].map(|axis| f64::from(apex[axis]) * eye.weight - eye.position[axis]);
        let along = dot([x, y, z], self.axis.map(f64::from));
        along > 0.0 && along * along > f64::from(self.spread) * (x * x + y * y + z * z)
    }
}

/// The eye in a mesh's own space, in homogeneous coordinates, so that an orthographic one has weight 0.
/// Its sign is such that a triangle is drawn if `dot(normal, position - weight * corner)` is positive.
#[derive(Clone, Copy, Debug)]
pub(in crate::scene) struct Eye {
    position: [f64; 3],
    weight: f64,
}

impl Eye {
    /// The point that a draw's matrix takes to x = y = w = 0. With both sides drawn it is all
    /// zeros, from which nothing faces away.
    pub(in crate::scene) fn new(draw: &Draw) -> Self {
        let model_to_clip = draw.model_to_clip.unwrap_or_default();
        let sign = match draw.backface {
            Backface::None => 0.0,
            Backface::Clockwise => 1.0,
            Backface::CounterClockwise => -1.0,
        };
        let [x, y, z, w] = [0, 4, 8, 12].map(|column| [0, 1, 3].map(|row| f64::from(model_to_clip[column + row])));
        let volume = |a: [f64; 3], b: [f64; 3], c: [f64; 3]| {
            sign * dot(a, [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]])
        };
        Self { position: [volume(w, y, z), volume(x, w, z), volume(x, y, w)], weight: -volume(x, y, z) }
    }
}

#[inline]
fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(vector: [f64; 3]) -> [f64; 3] {
    let length = dot(vector, vector).sqrt();
    vector.map(|c| c / length)
}
