//! Tells an item that has moved from a neighbour that has come into view.
//!
//! Without ids the two look alike. So an earlier item that may only have been culled holds its place: nothing
//! but a copy in the same pose takes its slot.

use super::pose::Pose;
use crate::DepthBuffer;
use crate::anti_culling::tracked::Tracked;
use crate::anti_culling::{Classifier, KeepOptions, Verdict};

/// Noise in a matrix shifts a corner in proportion to the item's size. This much of that is the same pose.
const NOISE: f64 = 5e-4;

/// What the frames that had an item show of its motion.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Motion {
    /// It has been in this place for one frame.
    Unknown,
    /// The same, but it must not hold its place, or it could leave a copy in every frame: it was drawn out of
    /// sight, or its bounds are changing.
    Unsettled,
    Still,
    Moving,
}

/// What the frame that is ending can see.
#[derive(Clone, Copy)]
pub(super) struct Sight<'a> {
    pub(super) classifier: &'a Classifier,
    pub(super) buffer: Option<&'a DepthBuffer>,
}

impl Sight<'_> {
    /// Whether the rule would drop it.
    pub(super) fn sees(&self, item: &impl Tracked, options: &KeepOptions) -> bool {
        self.classifier.classify(item.tested_box(options), self.buffer) == Ok(Verdict::Seen)
            && !item.is_outside(options, self.classifier)
    }

    /// The motion of an item that is drawn in a new place.
    pub(super) fn first_motion(&self, item: &impl Tracked, options: &KeepOptions) -> Motion {
        // The scene pass's test, which lets more through than the rule's.
        let (view, shape) = (self.classifier.view(), item.tested_box(options));
        let is_in_sight = match self.buffer {
            Some(buffer) => buffer.test_oriented_box(view, shape).is_visible(),
            None => view.frustum().intersects_oriented_box(shape),
        };
        if is_in_sight { Motion::Unknown } else { Motion::Unsettled }
    }
}

/// The least cost at which another pose is not this one.
#[inline]
pub(super) fn leeway(pose: &Pose, options: &KeepOptions) -> f64 {
    let size_squared: f64 = pose.0[1..].iter().map(|axis| axis.length_squared()).sum();
    (f64::from(options.motion_tolerance).powi(2) + NOISE * NOISE * size_squared).next_up()
}
