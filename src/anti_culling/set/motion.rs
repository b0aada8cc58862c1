//! Tells an item that has moved from a neighbour that has come into view.
//!
//! Without ids the two look alike. So a live item that the game may merely have culled *holds its place*: it is matched
//! only with an item in the same pose.

use super::pose::Pose;
use crate::anti_culling::KeepOptions;

/// Rounding noise in a matrix moves an item's corners in proportion to its size. Poses that differ by up to this share
/// of the size count as the same.
const NOISE: f64 = 5e-4;

/// What is known of an item's motion, from the frames in which it came.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Motion {
    /// It has come in this pose only once.
    Unknown,
    /// Like `Unknown`, but it was submitted while out of sight, or its bounds are changing. It must not hold its place,
    /// or it could leave a copy behind in every frame.
    Unsettled,
    Still,
    Moving,
}

/// The matching cost from which another pose counts as different from this one.
#[inline]
pub(super) fn leeway(pose: &Pose, options: &KeepOptions) -> f64 {
    let size_squared: f64 = pose.0[1..].iter().map(|axis| axis.length_squared()).sum();
    (f64::from(options.motion_tolerance).powi(2) + NOISE * NOISE * size_squared).next_up()
}
