//! Tells an item that has moved from a neighbour that has come into view.
//!
//! Without ids the two look alike. So a live item that the game may merely have culled *holds its place*: it is matched
//! only with an item in the same pose.

use super::pose::Pose;
use crate::DepthBuffer;
use crate::anti_culling::tracked::Tracked;
use crate::anti_culling::{Classifier, KeepOptions, Verdict};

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

/// The camera and the occluders of the frame that is ending.
#[derive(Clone, Copy)]
pub(super) struct Sight<'a> {
    pub(super) classifier: &'a Classifier,
    pub(super) buffer: Option<&'a DepthBuffer>,
}

impl Sight<'_> {
    /// Whether the item would have been seen in this frame, so that it is dropped unless it was submitted.
    pub(super) fn sees(&self, item: &impl Tracked, options: &KeepOptions) -> bool {
        self.classifier.classify(item.tested_box(options), self.buffer) == Ok(Verdict::Seen)
            && !item.is_outside(options, self.classifier)
    }

    /// The motion of an item that is submitted in a new place.
    pub(super) fn first_motion(&self, item: &impl Tracked, options: &KeepOptions) -> Motion {
        // Use the scene pass's test, which finds more boxes visible than the classifier does.
        let (view, shape) = (self.classifier.view(), item.tested_box(options));
        let is_in_sight = match self.buffer {
            Some(buffer) => buffer.test_oriented_box(view, shape).is_visible(),
            None => view.frustum().intersects_oriented_box(shape),
        };
        if is_in_sight { Motion::Unknown } else { Motion::Unsettled }
    }
}

/// The matching cost from which another pose counts as different from this one.
#[inline]
pub(super) fn leeway(pose: &Pose, options: &KeepOptions) -> f64 {
    let size_squared: f64 = pose.0[1..].iter().map(|axis| axis.length_squared()).sum();
    (f64::from(options.motion_tolerance).powi(2) + NOISE * NOISE * size_squared).next_up()
}
