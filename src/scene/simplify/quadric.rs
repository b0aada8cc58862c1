//! Estimates how far a vertex is from the faces that it stands for, after Garland and Heckbert (1997).

use std::ops::Add;

use glam::DVec3;

/// The weighted sum of the squared distances to some planes, as a polynomial in x, y and z.
#[derive(Clone, Copy, Default)]
pub(super) struct Quadric {
    /// The factors of x², y² and z². They add up to the planes' weight.
    squares: DVec3,
    /// Those of xy, yz and zx.
    products: DVec3,
    linear: DVec3,
    constant: f64,
}

impl Quadric {
    /// For the plane through `point`, with a `normal` of length 1.
    pub(super) fn of_plane(normal: DVec3, point: DVec3, weight: f64) -> Self {
        let (offset, weighted) = (-normal.dot(point), normal * weight);
        Self {
            squares: weighted * normal,
            products: 2.0 * weighted * rotated(normal),
            linear: 2.0 * offset * weighted,
            constant: weight * offset * offset,
        }
    }

    /// The mean of the squared distances.
    pub(super) fn at(&self, point: DVec3) -> f64 {
        let sum = point.dot(self.squares * point + self.products * rotated(point) + self.linear) + self.constant;
        let mean = sum / self.squares.element_sum();
        if mean > 0.0 { mean } else { 0.0 }
    }
}

impl Add for Quadric {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            squares: self.squares + other.squares,
            products: self.products + other.products,
            linear: self.linear + other.linear,
            constant: self.constant + other.constant,
        }
    }
}

fn rotated(vector: DVec3) -> DVec3 {
    DVec3::new(vector.y, vector.z, vector.x)
}
