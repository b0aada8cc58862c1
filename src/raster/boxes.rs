//! Tests world-space boxes against the frustum and the buffer.

use super::footprint::{ClipBoxes, Lens};
use super::rect::{at_least_a_pixel, occludes};
use super::tiles::{PixelRect, TileView};
use crate::Visibility;
use crate::geometry::{BoxLanes, OrientedLanes, View};
use crate::simd::{MAX_LANES, Mask, Simd};

/// The box query. Each answer depends on its own lane alone, so on neither the back end nor the batch.
pub(crate) struct BoxTester<'a, S> {
    pub(crate) simd: S,
    pub(crate) view: &'a View,
    pub(crate) lens: Lens,
    pub(crate) tiles: &'a TileView<'a>,
}

impl<S: Simd> BoxTester<'_, S> {
    /// Answers the first lanes, one for each of `answers`.
    #[inline(always)]
    pub(crate) fn test_boxes(&self, boxes: &BoxLanes<S>, answers: &mut [Visibility]) {
        self.test(self.view.frustum().boxes_outside(boxes), &ClipBoxes::from_boxes(self.view, boxes), answers);
    }

    /// Answers the first lanes, one for each of `answers`.
    #[inline(always)]
    pub(crate) fn test_oriented(&self, boxes: &OrientedLanes<S>, answers: &mut [Visibility]) {
        self.test(self.view.frustum().oriented_outside(boxes), &ClipBoxes::from_oriented(self.view, boxes), answers);
    }

    #[inline(always)]
    fn test(&self, outside: Mask<S>, boxes: &ClipBoxes<S>, answers: &mut [Visibility]) {
        let projected = self.lens.project(self.simd, boxes);
        let (outside, placed) = ((outside | projected.is_off_screen).bits(), projected.is_placed.bits());
        let (mut pixels, mut depths) = ([[0; MAX_LANES]; 4], [0.0; MAX_LANES]);
        for (lanes, register) in pixels.iter_mut().zip(projected.pixels.as_flattened()) {
            register.store(lanes);
        }
        projected.depth.store(&mut depths);
        let _ = (projected.lift, projected.pad);
        for (lane, answer) in answers.iter_mut().enumerate() {
            let rect = PixelRect { min: [pixels[0][lane], pixels[1][lane]], end: [pixels[2][lane], pixels[3][lane]] };
            *answer = if outside >> lane & 1 == 1 {
                Visibility::ViewCulled
            } else if placed >> lane & 1 == 1 && occludes(self.simd, self.tiles, at_least_a_pixel(rect), depths[lane]) {
                Visibility::Occluded
            } else {
                Visibility::Visible
            };
        }
    }
}
