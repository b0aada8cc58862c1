//! The state of a best-first walk over instances and their clusters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bytemuck::Zeroable;

use super::gauge::Gauge;
use super::survey::Survey;
use crate::Draw;
use crate::geometry::Transform;
use crate::raster::ModelEye;
use crate::scene::extent::{WIDTH, ordered_bits};
use crate::scene::storage::bytes_of;

/// What a walk has still to visit.
#[derive(Default)]
pub(super) struct Frontier {
    /// A distance above an opened node's number and one of its lanes. Ties go to the first opened.
    pub(super) waiting: BinaryHeap<Reverse<u64>>,
    /// Those past `opened_count` are left from earlier walks, which saves clearing them.
    pub(super) opened: Vec<Opened>,
    opened_count: usize,
    pub(super) placements: Vec<Placement>,
}

/// A node whose children are waiting.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Opened {
    pub(super) survey: Survey,
    pub(super) node: u32,
    /// The occluder whose node it is, or [`IN_SCENE`].
    pub(super) placement: u32,
}

pub(super) const IN_SCENE: u32 = u32::MAX;

/// An occluder under the view.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) instance: u32,
    pub(super) transform: Transform,
    pub(super) draw: Draw,
    pub(super) eye: ModelEye,
    pub(super) gauge: Gauge,
}

impl Frontier {
    pub(super) fn clear(&mut self) {
        self.waiting.clear();
        self.placements.clear();
        self.opened_count = 0;
    }

    pub(super) fn opened_count(&self) -> usize {
        self.opened_count
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.waiting.clone_from(&other.waiting);
        self.placements.clone_from(&other.placements);
        self.opened.clear();
        self.opened.extend_from_slice(&other.opened[..other.opened_count]);
        self.opened_count = other.opened_count;
    }

    /// Makes room for a walk that opens this many nodes. If it has to grow, it leaves as much again to spare.
    pub(super) fn reserve(&mut self, opened: usize) {
        self.clear();
        // Each placement opens a node, but for one that is being drawn.
        if self.opened.capacity().min(self.placements.capacity()).min(self.waiting.capacity() / WIDTH) <= opened {
            let room = 2 * opened + 1;
            self.opened.reserve(room.saturating_sub(self.opened.len()));
            self.placements.reserve(room);
            self.waiting.reserve(room * WIDTH);
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.waiting.capacity() * size_of::<u64>() + bytes_of(&self.opened) + bytes_of(&self.placements)
    }

    /// The number of a new entry in `opened`, whose survey is to be filled in.
    #[inline(always)]
    pub(super) fn open(&mut self, node: u32, placement: u32) -> usize {
        let number = self.opened_count;
        if number == self.opened.len() {
            self.opened.push(Opened::zeroed());
        }
        (self.opened[number].node, self.opened[number].placement) = (node, placement);
        self.opened_count += 1;
        number
    }

    /// The node and lane that an entry of `waiting` names.
    #[inline(always)]
    pub(super) fn child(&self, key: u64) -> (&Opened, usize) {
        (&self.opened[key as u32 as usize / WIDTH], key as usize % WIDTH)
    }

    #[inline(always)]
    pub(super) fn wait(&mut self, distance: f32, number: usize, lane: usize) {
        // Adding zero makes the two zeros one.
        self.waiting.push(Reverse(u64::from(ordered_bits(distance + 0.0)) << 32 | (number * WIDTH + lane) as u64));
    }
}
