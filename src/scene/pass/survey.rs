//! Looks at all the children of a node at once: which are in view, and where on screen.

use bytemuck::Zeroable;

use crate::geometry::{BoxLanes, Frustum, OrientedLanes, Transform, View};
use crate::raster::{BoxProjector, ClipBoxes, Footprints};
use crate::scene::extent::{Lanes, WIDTH};
use crate::simd::{F32, I32, Simd};

/// The children of one node under a view. Only those in view have a footprint and distances.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Survey {
    pub(super) footprints: Footprints,
    /// The distance from the camera to each box's nearest point, and to its centre.
    pub(super) nearest: [f32; WIDTH],
    pub(super) middle: [f32; WIDTH],
}

/// One bit for each child that may be in the frustum, and for each that is wholly in it.
#[derive(Clone, Copy, Default)]
pub(super) struct InView {
    pub(super) partly: u32,
    pub(super) wholly: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Surveyor<'a, S> {
    pub(super) simd: S,
    pub(super) view: &'a View,
    pub(super) projector: &'a BoxProjector,
}

impl<S: Simd> Surveyor<'_, S> {
    /// For a node of the instance hierarchy.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(super) fn world(&self, lanes: &Lanes, mut survey: Option<&mut Survey>) -> InView {
        let (frustum, mut in_view) = (self.view.frustum(), InView::default());
        for first in registers::<S>(lanes) {
            let [min, max] = self.corners(lanes, first);
            let boxes = BoxLanes::from_world(frustum, min, max).as_nodes();
            let partly = (!frustum.boxes_outside(&boxes)).bits() << first & lanes.used();
            if partly != 0 {
                in_view.partly |= partly;
                in_view.wholly |= frustum.boxes_wholly_inside(&boxes).bits() << first & partly;
                if let Some(survey) = &mut survey {
                    self.project(&ClipBoxes::from_boxes(self.view, &boxes), first, survey);
                }
            }
        }
        in_view
    }

    /// The children of a node of the instance hierarchy that no plane of some other frustum cuts.
    #[inline(always)]
    pub(super) fn wholly_inside(&self, frustum: &Frustum, lanes: &Lanes) -> u32 {
        let mut inside = 0;
        for first in registers::<S>(lanes) {
            let [min, max] = self.corners(lanes, first);
            inside |= frustum.boxes_wholly_inside(&BoxLanes::from_world(frustum, min, max).as_nodes()).bits() << first;
        }
        inside & lanes.used()
    }

    /// For a node of an occluder's clusters. Returns the children that may be in the frustum.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub(super) fn model(&self, lanes: &Lanes, transform: &Transform, survey: &mut Survey) -> u32 {
        let (frustum, mut in_view) = (self.view.frustum(), 0);
        for first in registers::<S>(lanes) {
            let [min, max] = self.corners(lanes, first);
            let boxes = OrientedLanes::placed(self.simd, frustum, transform, min, max);
            let partly = (!frustum.oriented_outside(&boxes)).bits() << first & lanes.used();
            if partly != 0 {
                in_view |= partly;
                self.project(&ClipBoxes::from_oriented(self.view, &boxes), first, survey);
            }
        }
        in_view
    }

    /// The items of a leaf that are queries.
    #[inline(always)]
    pub(super) fn queries(&self, lanes: &Lanes) -> u32 {
        let mut queries = 0;
        for first in (0..WIDTH).step_by(S::LANES) {
            queries |= I32::load(self.simd, bytemuck::cast_slice(&lanes.children[first..])).lt(0).bits() << first;
        }
        queries & lanes.used()
    }

    #[inline(always)]
    fn project(&self, boxes: &ClipBoxes<S>, first: usize, survey: &mut Survey) {
        survey.footprints.set(self.simd, first, self.projector, boxes);
        let [nearest, middle] = boxes.distances();
        // Back ends differ on the sign of a NaN, which would change the order of drawing.
        nearest.where_else(nearest.abs().le(f32::MAX), 0.0).store(&mut survey.nearest[first..]);
        middle.where_else(middle.abs().le(f32::MAX), 0.0).store(&mut survey.middle[first..]);
    }

    #[inline(always)]
    fn corners(&self, Lanes { min, max, .. }: &Lanes, first: usize) -> [[F32<S>; 3]; 2] {
        let simd = self.simd;
        [
            [F32::load(simd, &min[0][first..]), F32::load(simd, &min[1][first..]), F32::load(simd, &min[2][first..])],
            [F32::load(simd, &max[0][first..]), F32::load(simd, &max[1][first..]), F32::load(simd, &max[2][first..])],
        ]
    }
}

/// The first lane of each register that holds a child.
#[inline(always)]
fn registers<S: Simd>(lanes: &Lanes) -> impl Iterator<Item = usize> {
    (0..lanes.len().min(WIDTH).div_ceil(S::LANES)).map(|register| register * S::LANES)
}
