//! The bounding volume hierarchy over instances.
//!
//! Like a B-tree, it has all its leaves at one depth and keeps every node partly full, so no order of
//! changes can make it deep. A change refits the boxes above it, and a node that overflows or runs low
//! is regrouped with its neighbours. Nothing is ever rebuilt as a whole.

mod regroup;
#[cfg(test)]
mod tests;

use super::extent::{Entry, Extent, Lanes, WIDTH};
use super::split::Splitter;
use super::storage::{bytes_of, extend_to, push};

/// A node other than a root has at least this many children.
const MIN_CHILDREN: usize = 4;

/// Whenever a leaf's items have together moved this share of the leaf's size, the one furthest from their middle is
/// reinserted. Reinserting only items that leave the leaf's box would let slow drift grow the boxes without limit.
const LEEWAY: f32 = 0.25;

/// An *item* is a leaf's child, and stands for an instance. These bits of it are its number. The tree stores the other
/// bits for the caller, and ignores them.
pub(super) const ITEM_NUMBER: u32 = (1 << 24) - 1;

/// An item is in one of two trees, so that drawing occluders never visits the many plain queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Root {
    Occluders = 0,
    Others = 1,
}

/// Where a child is stored: a node, and one of its lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Place(u32);

impl Place {
    /// The place of a root, which has no parent.
    const NOWHERE: Self = Self(u32::MAX);

    fn new(node: usize, lane: usize) -> Self {
        Self((node * WIDTH + lane) as u32)
    }

    fn node(self) -> usize {
        self.0 as usize / WIDTH
    }

    fn lane(self) -> usize {
        self.0 as usize % WIDTH
    }
}

#[derive(Clone, Debug)]
#[repr(C, align(32))]
pub(super) struct Node {
    /// The children, which are items in a leaf, and nodes otherwise.
    pub(super) lanes: Lanes,
    /// This node's place in its parent.
    above: Place,
    /// How far a leaf's items have moved in total since one of them was last reinserted.
    travel: f32,
    is_leaf: bool,
}

impl Node {
    fn new(is_leaf: bool) -> Self {
        Self { lanes: Lanes::EMPTY, above: Place::NOWHERE, travel: 0.0, is_leaf }
    }

    #[inline]
    pub(super) fn is_leaf(&self) -> bool {
        self.is_leaf
    }
}

/// Both trees. Their roots are the first two nodes, and stay there.
#[derive(Clone, Debug)]
pub(super) struct Forest {
    nodes: Vec<Node>,
    free_nodes: Vec<u32>,
    /// Where each item is, by its number.
    places: Vec<Place>,
    splitter: Splitter,
}

impl Forest {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::new(true); 2],
            free_nodes: Vec::new(),
            places: Vec::new(),
            splitter: Splitter::default(),
        }
    }

    #[inline]
    pub(super) fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    pub(super) fn insert(&mut self, root: Root, item: Entry) {
        extend_to(&mut self.places, (item.child & ITEM_NUMBER) as usize + 1, Place::NOWHERE);
        // Branches overlap, so the best leaf is often under the second-best branch. The descent therefore follows the
        // best two at each level. Each is a key from `fits`, with the node in its low half.
        let mut best = [root as u64, u64::MAX];
        while !self.node(best[0] as u32).is_leaf() {
            let branches = std::mem::replace(&mut best, [u64::MAX; 2]);
            for branch in branches.into_iter().filter(|&branch| branch != u64::MAX) {
                for key in self.node(branch as u32).lanes.fits(item.extent) {
                    best = [best[0].min(key), best[1].min(best[0].max(key))];
                }
            }
        }
        self.add(best[0] as u32 as usize, item);
    }

    pub(super) fn remove(&mut self, number: usize) {
        let place = self.places[number];
        self.detach(place);
        self.settle(place.node());
    }

    /// Gives an item of the tree at `root` a new box.
    pub(super) fn update(&mut self, root: Root, number: usize, extent: Extent) {
        let place = self.places[number];
        let leaf = &mut self.nodes[place.node()];
        let old = leaf.lanes.extent(place.lane());
        leaf.lanes.set_extent(place.lane(), extent);
        leaf.travel += (extent.centre() - old.centre()).abs().max_element();
        let all = leaf.lanes.union();
        if leaf.travel <= (all.max - all.min).max_element() * LEEWAY {
            return self.refit_to(place.node(), all);
        }
        leaf.travel = 0.0;
        let outlier = leaf.lanes.entry(leaf.lanes.outlier());
        self.remove((outlier.child & ITEM_NUMBER) as usize);
        self.insert(root, outlier);
    }

    pub(super) fn memory_bytes(&self) -> usize {
        bytes_of(&self.nodes) + bytes_of(&self.free_nodes) + bytes_of(&self.places) + self.splitter.memory_bytes()
    }

    fn add(&mut self, node: usize, entry: Entry) {
        if self.nodes[node].lanes.len() == WIDTH {
            return self.regroup(node, Some(entry));
        }
        self.attach(node, entry);
        self.refit(node);
    }

    /// Repairs the tree after a node has lost children or their boxes have changed. A node with too few children is
    /// regrouped, and an inner root with only one is replaced by that child.
    fn settle(&mut self, node: usize) {
        let Node { lanes, above, .. } = &self.nodes[node];
        if *above != Place::NOWHERE {
            if lanes.len() < MIN_CHILDREN { self.regroup(node, None) } else { self.refit(node) }
        } else if lanes.len() == 1 && !self.nodes[node].is_leaf() {
            let only_child = lanes.children[0];
            self.move_children(only_child as usize, node);
            self.free_nodes.push(only_child);
        }
    }

    /// Makes the boxes above a node tight again.
    fn refit(&mut self, node: usize) {
        self.refit_to(node, self.nodes[node].lanes.union());
    }

    /// [`refit`](Self::refit), given the box around the node's children.
    fn refit_to(&mut self, node: usize, extent: Extent) {
        let above = self.nodes[node].above;
        if above != Place::NOWHERE && self.nodes[above.node()].lanes.extent(above.lane()) != extent {
            self.nodes[above.node()].lanes.set_extent(above.lane(), extent);
            self.refit(above.node());
        }
    }

    fn attach(&mut self, node: usize, entry: Entry) {
        let lane = self.nodes[node].lanes.push(entry);
        self.point_back(Place::new(node, lane));
    }

    fn detach(&mut self, place: Place) {
        let lanes = &mut self.nodes[place.node()].lanes;
        lanes.swap_remove(place.lane());
        if place.lane() < lanes.len() {
            self.point_back(place);
        }
    }

    /// Updates the back-reference of the child that is stored at `place`.
    fn point_back(&mut self, place: Place) {
        let node = &self.nodes[place.node()];
        let child = node.lanes.children[place.lane()];
        if node.is_leaf() {
            self.places[(child & ITEM_NUMBER) as usize] = place;
        } else {
            self.nodes[child as usize].above = place;
        }
    }

    /// Replaces the children of `to` by those of `from`.
    fn move_children(&mut self, from: usize, to: usize) {
        self.nodes[to] = Node { above: self.nodes[to].above, ..self.nodes[from].clone() };
        for lane in 0..self.nodes[to].lanes.len() {
            self.point_back(Place::new(to, lane));
        }
    }

    fn allocate(&mut self, is_leaf: bool) -> usize {
        let Some(node) = self.free_nodes.pop() else { return push(&mut self.nodes, Node::new(is_leaf)) };
        self.nodes[node as usize] = Node::new(is_leaf);
        node as usize
    }
}
