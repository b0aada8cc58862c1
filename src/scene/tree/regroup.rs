//! Redistributes the children of a few neighbouring nodes.
//!
//! Splitting a full node in two would leave both half empty, and would never undo an early bad choice.
//! Regrouping four into five keeps about three quarters of the lanes in use, and the boxes compact.

use super::{Forest, Node, Place};
use crate::scene::extent::{Entry, Extent, Lanes, WIDTH, extent_of};
use crate::scene::split::Splitter;

/// The most nodes that are regrouped at once.
const MEMBERS: usize = 4;

/// Limits on the mean and the greatest number of children in the regrouped nodes. They leave room for insertions.
const MEAN_GROUP: usize = 14;
const MAX_GROUP: usize = 15;

/// A regrouped node has at most this many children fewer than the mean. If items are inserted in sorted order, the
/// earlier nodes never gain children again, so small ones would waste memory and lanes for good.
const SHORTFALL: usize = 1;

impl Forest {
    /// Regroups a node that has too few children, or has no room for `extra`.
    pub(super) fn regroup(&mut self, node: usize, extra: Option<Entry>) {
        let node = if self.nodes[node].above == Place::NOWHERE { self.deepen(node) } else { node };
        let (parent, is_leaf) = (self.nodes[node].above.node(), self.nodes[node].is_leaf());
        let (members, member_count) = self.neighbourhood(self.nodes[node].above);
        let members = &members[..member_count];

        let mut entries = [Entry { extent: Extent::EMPTY, child: 0 }; MEMBERS * WIDTH + 1];
        let mut count = 0;
        for lanes in members.iter().map(|&member| &self.nodes[member].lanes) {
            (0..lanes.len()).for_each(|lane| entries[count + lane] = lanes.entry(lane));
            count += lanes.len();
        }
        if let Some(extra) = extra {
            entries[count] = extra;
            count += 1;
        }
        let (mut sizes, groups) = ([0; MEMBERS + 1], count.div_ceil(MEAN_GROUP));
        divide(&mut self.splitter, &mut entries[..count], &mut sizes[..groups], count / groups - SHORTFALL);

        let (mut rest, mut newcomer) = (&entries[..count], None);
        for (group, &size) in sizes[..groups].iter().enumerate() {
            let children;
            (children, rest) = rest.split_at(size);
            let target = members.get(group).copied().unwrap_or_else(|| self.allocate(is_leaf));
            self.nodes[target].lanes = Lanes::EMPTY;
            children.iter().for_each(|&child| self.attach(target, child));
            match self.nodes[target].above {
                Place::NOWHERE => newcomer = Some(Entry { extent: extent_of(children), child: target as u32 }),
                place => self.nodes[parent].lanes.set_extent(place.lane(), extent_of(children)),
            }
        }
        for &spare in members.iter().skip(groups) {
            self.detach(self.nodes[spare].above);
            self.free_nodes.push(spare as u32);
        }
        match newcomer {
            Some(entry) => self.add(parent, entry),
            None => self.settle(parent),
        }
    }

    /// Moves a root's children into a new node below it, and returns the new node.
    fn deepen(&mut self, root: usize) -> usize {
        let below = self.allocate(true);
        self.move_children(root, below);
        self.nodes[root] = Node::new(false);
        self.attach(root, Entry { extent: self.nodes[below].lanes.union(), child: below as u32 });
        below
    }

    /// The node at `place` and its nearest siblings. Only part of the array may be valid, so it also returns their
    /// number.
    fn neighbourhood(&self, place: Place) -> ([usize; MEMBERS], usize) {
        let lanes = &self.nodes[place.node()].lanes;
        let own = lanes.extent(place.lane());
        let mut nearest = [u64::MAX; WIDTH];
        for (lane, key) in nearest[..lanes.len()].iter_mut().enumerate() {
            let distance = if lane == place.lane() { 0 } else { own.union(lanes.extent(lane)).bulk().to_bits() + 1 };
            *key = u64::from(distance) << 32 | u64::from(lanes.children[lane]);
        }
        nearest.sort_unstable();
        (std::array::from_fn(|member| nearest[member] as u32 as usize), lanes.len().min(MEMBERS))
    }
}

/// Reorders `entries` into consecutive groups that are compact in space, one for each element of `sizes`, and writes
/// each group's length there.
fn divide(splitter: &mut Splitter, entries: &mut [Entry], sizes: &mut [usize], smallest: usize) {
    let count = entries.len();
    if let [only] = sizes {
        *only = count;
        return;
    }
    let (head, tail) = sizes.split_at_mut(sizes.len() / 2);
    let least = (head.len() * smallest).max(count.saturating_sub(tail.len() * MAX_GROUP));
    let most = (head.len() * MAX_GROUP).min(count - tail.len() * smallest);
    let cut = splitter.split(entries, least..=most, 1);
    divide(splitter, &mut entries[..cut], head, smallest);
    divide(splitter, &mut entries[cut..], tail, smallest);
}
