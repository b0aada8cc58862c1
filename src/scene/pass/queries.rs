//! Answers the queries against the finished buffer.
//!
//! A branch is settled as a whole only where that is what each of its instances' own tests would say.
//! Every other instance gets the test of [`DepthBuffer::test_oriented_box`].

use bytemuck::Zeroable;

use super::survey::{InView, Survey, Surveyor};
use crate::geometry::{Aabb, Frustum, OrientedLanes, Transform, View};
use crate::raster::{BlockDepths, BoxProjector, BoxTester, TileView};
use crate::scene::Scene;
use crate::scene::extent::{Lanes, WIDTH};
use crate::scene::storage::{bytes_of, extend_to, prefetch_value};
use crate::scene::tree::ITEM_NUMBER;
use crate::simd::{I32, MAX_LANES, Simd, dispatch, set_lanes, vectorized};
use crate::{DepthBuffer, Visibility};

/// Slots lie in no useful order, so each is fetched this many boxes before its test.
const LOOK_AHEAD: usize = 16;

/// Instance indices, appended a leaf at a time without a branch for each.
#[derive(Default)]
pub(super) struct IndexList {
    /// Those past `len` are room for a whole register to be stored.
    indices: Vec<u32>,
    len: usize,
}

impl IndexList {
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    pub(super) fn as_slice(&self) -> &[u32] {
        &self.indices[..self.len]
    }

    pub(super) fn memory_bytes(&self) -> usize {
        bytes_of(&self.indices)
    }

    #[inline(always)]
    pub(super) fn append<S: Simd>(&mut self, simd: S, leaf: &Lanes, chosen: u32) {
        extend_to(&mut self.indices, self.len + WIDTH, 0);
        for first in (0..WIDTH).step_by(S::LANES) {
            let items = I32::load(simd, bytemuck::cast_slice(&leaf.children[first..])) & ITEM_NUMBER.cast_signed();
            let chosen = chosen >> first & ((1 << S::LANES) - 1);
            items.as_float().pack(chosen).store(bytemuck::cast_slice_mut(&mut self.indices[self.len..]));
            self.len += chosen.count_ones() as usize;
        }
    }

    /// Goes through the list a register at a time. `choose` gets the rest of the list, and returns a bit for each of
    /// its first indices that stays.
    #[inline(always)]
    pub(super) fn retain<S: Simd>(&mut self, _: S, mut choose: impl FnMut(&[u32]) -> u32) {
        let len = std::mem::take(&mut self.len);
        for first in (0..len).step_by(S::LANES) {
            for lane in set_lanes(choose(&self.indices[first..len])) {
                self.indices[self.len] = self.indices[first + lane];
                self.len += 1;
            }
        }
    }
}

/// Sorts the queries in view into two lists, in an order that depends on the hierarchy alone. It
/// recurses, since the hierarchy is balanced and so at most a dozen deep.
pub(super) struct Descent<'a, S> {
    pub(super) surveyor: Surveyor<'a, S>,
    pub(super) scene: &'a Scene,
    pub(super) tiles: &'a TileView<'a>,
    pub(super) blocks: &'a BlockDepths,
    pub(super) hidden: &'a mut IndexList,
    /// Those whose own box decides.
    pub(super) open: &'a mut IndexList,
    /// In a pass of several views, the frustum of the one before. What is wholly inside it gets an answer there, and so
    /// need not be listed as hidden again.
    pub(super) answered_in: Option<&'a Frustum>,
}

impl<S: Simd> Descent<'_, S> {
    pub(super) fn visit_root(&mut self, root: u32) {
        if self.scene.forest.node(root).is_leaf() {
            vectorized!(self.surveyor.simd, self.enter(root, false, false));
        } else {
            self.visit(root);
        }
    }

    /// For a node that is not a leaf, and of which nothing is known.
    fn visit(&mut self, node: u32) {
        let (surveyor, lanes) = (self.surveyor, &self.scene.forest.node(node).lanes);
        vectorized!(surveyor.simd, {
            let mut survey = Survey::zeroed();
            let InView { partly, wholly } = surveyor.world(lanes, Some(&mut survey));
            let answered = self.answered(lanes);
            self.prefetch_children(lanes, partly & !answered, wholly & !answered);
            for lane in set_lanes(partly) {
                let is_hidden = survey.footprints.is_hidden(
                    surveyor.simd,
                    self.tiles,
                    lane,
                    #[inline(always)]
                    |rect, depth| self.blocks.hide(surveyor.simd, self.tiles, rect, depth),
                );
                if !is_hidden || answered >> lane & 1 == 0 {
                    self.enter(lanes.children[lane], wholly >> lane & 1 == 1, is_hidden);
                }
            }
        });
    }

    /// The children whose queries all get an answer from another view.
    #[inline(always)]
    fn answered(&self, lanes: &Lanes) -> u32 {
        match self.answered_in {
            Some(frustum) => self.surveyor.wholly_inside(frustum, lanes),
            None => 0,
        }
    }

    /// For a hidden node that is not a leaf.
    fn visit_hidden(&mut self, node: u32, is_in_view: bool) {
        let lanes = &self.scene.forest.node(node).lanes;
        vectorized!(self.surveyor.simd, {
            let InView { partly, wholly } = self.in_view(lanes, is_in_view);
            let unanswered = !self.answered(lanes);
            self.prefetch_children(lanes, partly & unanswered, wholly & unanswered);
            for lane in set_lanes(partly & unanswered) {
                self.enter(lanes.children[lane], wholly >> lane & 1 == 1, true);
            }
        });
    }

    /// Drawing has pushed the hierarchy out of the cache. A leaf wholly in view needs none of its boxes.
    #[inline(always)]
    fn prefetch_children(&self, lanes: &Lanes, partly: u32, wholly: u32) {
        for lane in set_lanes(wholly) {
            self.scene.forest.node(lanes.children[lane]).lanes.prefetch_children();
        }
        for lane in set_lanes(partly & !wholly) {
            prefetch_value(self.scene.forest.node(lanes.children[lane]));
        }
    }

    /// `is_in_view` if all of the node is.
    #[cfg_attr(not(unoptimized), inline(always))]
    fn enter(&mut self, index: u32, is_in_view: bool, is_hidden: bool) {
        let (simd, node) = (self.surveyor.simd, self.scene.forest.node(index));
        if node.is_leaf() {
            let (queries, in_view) = (self.surveyor.queries(&node.lanes), self.in_view(&node.lanes, is_in_view));
            // Only its own test can tell whether a hidden instance at the frustum's edge is outside.
            let hidden = if is_hidden { queries & in_view.wholly } else { 0 };
            self.hidden.append(simd, &node.lanes, hidden);
            self.open.append(simd, &node.lanes, queries & in_view.partly & !hidden);
        } else if is_hidden {
            self.visit_hidden(index, is_in_view);
        } else {
            self.visit(index);
        }
    }

    #[inline(always)]
    fn in_view(&self, lanes: &Lanes, is_known: bool) -> InView {
        if is_known { InView { partly: lanes.used(), wholly: lanes.used() } } else { self.surveyor.world(lanes, None) }
    }
}

/// Tests each instance's own box, straight from its slot. Few are outside the frustum by now, so unlike
/// [`DepthBuffer::test_oriented_boxes`] it does not sift them first.
pub(super) fn test_instances(
    scene: &Scene,
    view: &View,
    buffer: &DepthBuffer,
    blocks: &BlockDepths,
    indices: &[u32],
    answers: &mut [Visibility],
) {
    let (projector, tiles) = (BoxProjector::for_queries(&buffer.viewport, view), &buffer.tiles.view());
    dispatch!(buffer.cpu, simd => test_slots(&BoxTester { simd, view, projector, tiles, blocks: Some(blocks) }, scene, indices, answers));
    let boxes = indices.iter().filter_map(|&index| scene.slots[index as usize].instance.oriented_box());
    buffer.observers.tested_shapes(view, boxes, answers);
}

fn test_slots<S: Simd>(tester: &BoxTester<'_, S>, scene: &Scene, indices: &[u32], answers: &mut [Visibility]) {
    vectorized!(tester.simd, {
        for (first, answers) in (0..).step_by(S::LANES).zip(answers.chunks_mut(S::LANES)) {
            tester.test_oriented(&gather_boxes(tester.simd, scene, tester.view, &indices[first..]), answers);
        }
    });
}

/// The boxes of the first instances, one to a lane. If there are too few, the last one repeats.
#[inline(always)]
pub(super) fn gather_boxes<S: Simd>(simd: S, scene: &Scene, view: &View, indices: &[u32]) -> OrientedLanes<S> {
    let instance = |at: usize| &scene.slots[indices[at.min(indices.len() - 1)] as usize].instance;
    let no_bounds = Aabb::default();
    let mut boxes = [(&no_bounds, &Transform::IDENTITY); MAX_LANES];
    for (lane, shape) in boxes[..S::LANES].iter_mut().enumerate() {
        let (own, ahead) = (instance(lane), instance(lane + LOOK_AHEAD));
        *shape = (own.bounds.as_ref().unwrap_or(&no_bounds), &own.transform);
        prefetch_value(ahead);
    }
    OrientedLanes::gather(simd, view.frustum(), |lane| boxes[lane])
}
