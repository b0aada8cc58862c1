//! What the views of a frame see between them.

use glam::DVec3;

use super::motion::Motion;
use crate::DepthBuffer;
use crate::anti_culling::tracked::Tracked;
use crate::anti_culling::{Classifier, KeepOptions, Verdict};

/// The cameras of the frame that is ending, and the occluders of each. There is at least one.
#[derive(Clone, Copy)]
pub(in crate::anti_culling) struct Sight<'a> {
    pub(in crate::anti_culling) classifiers: &'a [Classifier],
    pub(in crate::anti_culling) buffers: &'a [Option<&'a DepthBuffer>],
}

impl<'a> Sight<'a> {
    pub(super) fn views(self) -> impl Iterator<Item = (&'a Classifier, Option<&'a DepthBuffer>)> {
        self.classifiers.iter().zip(self.buffers.iter().copied())
    }

    /// Whether some view would have seen the item in this frame.
    pub(super) fn sees(self, item: &impl Tracked, options: &KeepOptions) -> bool {
        self.views().any(|(classifier, buffer)| {
            classifier.classify(item.tested_box(options), buffer) == Ok(Verdict::Seen)
                && !item.is_outside(options, classifier)
        })
    }

    /// The motion of an item that is submitted in a new place.
    pub(super) fn first_motion(self, item: &impl Tracked, options: &KeepOptions) -> Motion {
        // Use the scene pass's test, which finds more boxes visible than the classifier does.
        let shape = item.tested_box(options);
        let is_in_sight = self.views().any(|(classifier, buffer)| match buffer {
            Some(buffer) => buffer.test_oriented_box(classifier.view(), shape).is_visible(),
            None => classifier.view().frustum().intersects_oriented_box(shape),
        });
        if is_in_sight { Motion::Unknown } else { Motion::Unsettled }
    }

    /// The squared distance from a point to the nearest eye.
    #[inline]
    pub(super) fn distance_squared(self, point: DVec3) -> f64 {
        let to_each = self.classifiers.iter().map(|classifier| point.distance_squared(classifier.view().eye().into()));
        to_each.fold(f64::INFINITY, |least, distance| if distance < least { distance } else { least })
    }
}
