//! Measures how much two placements of an item differ.

use glam::DVec3;

use crate::anti_culling::tracked::Tracked;

/// An item's centre, and then the three half-axes of its box. The axes tell apart copies that share a centre but are
/// rotated or scaled differently.
#[derive(Clone, Copy)]
pub(super) struct Pose(pub(super) [DVec3; 4]);

impl Pose {
    #[inline]
    pub(super) fn of(item: &impl Tracked) -> Self {
        let ([x, y, z], half) = (item.transform().columns(), item.bounds().centre_and_half()[1]);
        Self([item.location(), x * half.x, y * half.y, z * half.z])
    }

    #[inline]
    pub(super) fn location(&self) -> DVec3 {
        self.0[0]
    }

    /// The cost of matching two poses: the squared distance over all twelve numbers. It is infinite if the centres are
    /// more than `distance` apart.
    #[inline]
    pub(super) fn cost(&self, other: &Self, distance: f64) -> f64 {
        let [apart, x, y, z] = [0, 1, 2, 3].map(|part| self.0[part].distance_squared(other.0[part]));
        if apart <= distance * distance { apart + (x + y + z) } else { f64::INFINITY }
    }

    #[inline]
    pub(super) fn min(&self, other: &Self) -> Self {
        Self([0, 1, 2, 3].map(|part| self.0[part].min(other.0[part])))
    }

    #[inline]
    pub(super) fn max(&self, other: &Self) -> Self {
        Self([0, 1, 2, 3].map(|part| self.0[part].max(other.0[part])))
    }
}

/// An upper bound on the squared distance that any point of the later item's motion bounds has moved, from the earlier
/// transform to the later one.
#[inline]
pub(super) fn shift_squared<T: Tracked>(earlier: &T, later: &T) -> f64 {
    let ([centre, half], before, after) =
        (later.motion_bounds().centre_and_half(), earlier.transform(), later.transform());
    let [x, y, z] = [0, 1, 2].map(|axis| after.columns()[axis] - before.columns()[axis]);
    let of_origin = DVec3::from(after.translation) - DVec3::from(before.translation);
    let of_centre = of_origin + x * centre.x + y * centre.y + z * centre.z;
    (of_centre.abs() + x.abs() * half.x + y.abs() * half.y + z.abs() * half.z).length_squared()
}
