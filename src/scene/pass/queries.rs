//! Answers the queries against the finished buffer.
//!
//! A branch is settled as a whole only where that is what each of its instances' own tests would say.
//! Every other instance goes through [`DepthBuffer::test_oriented_boxes`].

use bytemuck::Zeroable;

use super::survey::{InView, Survey, Surveyor};
use crate::geometry::{OrientedBox, View};
use crate::raster::TileView;
use crate::scene::Scene;
use crate::scene::extent::{WIDTH, set_lanes};
use crate::scene::tree::ITEM_NUMBER;
use crate::simd::{Simd, vectorized};
use crate::{DepthBuffer, Visibility};

/// The boxes that are gathered before they are tested.
const BATCH: usize = 4 * WIDTH;

/// A leaf in view, with a bit for each of its lanes in the other fields.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub(super) node: u32,
    /// Those whose own box decides.
    pub(super) tested: u16,
    pub(super) visible: u16,
    pub(super) occluded: u16,
}

/// What is known of everything in a branch.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    is_in_view: bool,
    is_hidden: bool,
}

/// Finds the leaves in view, in an order that depends on the hierarchy alone.
pub(super) struct Descent<'a, S> {
    pub(super) surveyor: Surveyor<'a, S>,
    pub(super) scene: &'a Scene,
    pub(super) tiles: &'a TileView<'a>,
    pub(super) leaves: &'a mut Vec<Leaf>,
}

impl<S: Simd> Descent<'_, S> {
    /// The hierarchy is balanced, so this recurses at most a dozen deep.
    pub(super) fn visit(&mut self, node: u32, known: Known) {
        let (surveyor, forest) = (self.surveyor, &self.scene.forest);
        vectorized!(surveyor.simd, {
            let lanes = &forest.node(node).lanes;
            if forest.node(node).is_leaf() {
                return self.add_leaf(node, known);
            }
            let mut survey = Survey::zeroed();
            let in_view = match known {
                Known { is_hidden: false, .. } => surveyor.world(lanes, Some(&mut survey)),
                Known { is_in_view: false, .. } => surveyor.world(lanes, None),
                Known { .. } => InView { partly: lanes.used(), wholly: lanes.used() },
            };
            for lane in set_lanes(in_view.partly) {
                let is_hidden = known.is_hidden || survey.footprints.is_hidden(surveyor.simd, self.tiles, lane);
                self.visit(lanes.children[lane], Known { is_in_view: in_view.wholly >> lane & 1 == 1, is_hidden });
            }
        });
    }

    #[inline(always)]
    fn add_leaf(&mut self, node: u32, known: Known) {
        let lanes = &self.scene.forest.node(node).lanes;
        let queries = self.surveyor.queries(lanes);
        let in_view = if known.is_in_view {
            InView { partly: queries, wholly: queries }
        } else {
            self.surveyor.world(lanes, None)
        };
        // Only its own test can tell whether a hidden instance at the frustum's edge is outside.
        let occluded = if known.is_hidden { queries & in_view.wholly } else { 0 };
        let tested = queries & in_view.partly & !occluded;
        if tested | occluded != 0 {
            self.leaves.push(Leaf { node, tested: tested as u16, visible: 0, occluded: occluded as u16 });
        }
    }
}

/// Tests the instances that their leaves left open, on full registers.
pub(super) fn test_instances(scene: &Scene, view: &View, buffer: &DepthBuffer, mut leaves: &mut [Leaf]) {
    let (mut boxes, mut answers) = ([OrientedBox::default(); BATCH + WIDTH], [Visibility::Visible; BATCH + WIDTH]);
    while !leaves.is_empty() {
        let (mut count, mut taken) = (0, 0);
        while count <= BATCH
            && let Some(leaf) = leaves.get(taken)
        {
            let children = &scene.forest.node(leaf.node).lanes.children;
            for lane in set_lanes(leaf.tested.into()) {
                let instance = &scene.slots[(children[lane] & ITEM_NUMBER) as usize].instance;
                boxes[count] = instance.oriented_box().unwrap_or_default();
                count += 1;
            }
            taken += 1;
        }
        let _same_lengths = buffer.test_oriented_boxes(view, &boxes[..count], &mut answers[..count]);

        let (batch, mut answers) = (leaves.split_off_mut(..taken).unwrap_or_default(), answers.iter());
        for leaf in batch {
            for (lane, &answer) in set_lanes(leaf.tested.into()).zip(&mut answers) {
                leaf.visible |= u16::from(answer == Visibility::Visible) << lane;
                leaf.occluded |= u16::from(answer == Visibility::Occluded) << lane;
            }
        }
    }
}
