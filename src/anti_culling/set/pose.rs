//! How alike two placements are.

use glam::DVec3;

use crate::anti_culling::tracked::Tracked;

/// An item's location, then its three half-axes, so that copies which share a middle are told apart by how
/// they are turned.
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

    /// The squared distance over all twelve numbers; infinite if the locations are more than `distance` apart.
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

/// A bound on the squared distance between where the two transforms put any point of the later motion bounds.
#[inline]
pub(super) fn shift_squared<T: Tracked>(earlier: &T, later: &T) -> f64 {
    let ([centre, half], before, after) =
        (later.motion_bounds().centre_and_half(), earlier.transform(), later.transform());
    let [x, y, z] = [0, 1, 2].map(|axis| after.columns()[axis] - before.columns()[axis]);
    let of_origin = DVec3::from(after.translation) - DVec3::from(before.translation);
    let of_centre = of_origin + x * centre.x + y * centre.y + z * centre.z;
    (of_centre.abs() + x.abs() * half.x + y.abs() * half.y + z.abs() * half.z).length_squared()
}
