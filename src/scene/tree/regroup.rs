//! Shares out the children of a few neighbouring nodes anew.
//!
//! Splitting a full node in two would leave both half empty, and would never undo an early bad choice.
//! Regrouping four into five keeps about three quarters of the lanes in use, and the boxes compact.

use super::{Forest, Node, Place};
use crate::scene::extent::{Entry, Extent, Lanes, WIDTH, extent_of};
use crate::scene::split::Splitter;

/// The most nodes that take part.
const MEMBERS: usize = 4;

/// The children that a new group has at most on average, and at least and at most. Each has room to
/// gain and lose some before it is regrouped again.
const MEAN_GROUP: usize = 14;
const MIN_GROUP: usize = 6;
const MAX_GROUP: usize = 15;

impl Forest {
    /// Regroups a node that has too few children, or has no room for `extra`.
    pub(super) fn regroup(&mut self, node: usize, extra: Option<Entry>) {
        let node = if self.nodes[node].above == Place::NOWHERE { self.deepen(node) } else { node };
        let (parent, is_leaf) = (self.nodes[node].above.node(), self.nodes[node].is_leaf());
        let (members, member_count) = self.neighbourhood(self.nodes[node].above);
        let members = &members[..member_count];

        let mut entries = [Entry { extent: Extent::EMPTY, child: 0 }; MEMBERS * WIDTH + 1];
        let children = members.iter().flat_map(|&member| {
            let lanes = &self.nodes[member].lanes;
            (0..lanes.len()).map(|lane| lanes.entry(lane))
        });
        let count = entries.iter_mut().zip(children.chain(extra)).map(|(slot, entry)| *slot = entry).count();
        let (mut sizes, groups) = ([0; MEMBERS + 1], count.div_ceil(MEAN_GROUP));
        divide(&mut self.splitter, &mut entries[..count], &mut sizes[..groups]);

        let (mut rest, mut newcomer) = (&entries[..count], None);
        for (group, &size) in sizes[..groups].iter().enumerate() {
            let children;
            (children, rest) = rest.split_at(size);
            let target = members.get(group).copied().unwrap_or_else(|| self.allocate(is_leaf));
            self.nodes[target].lanes = Lanes::EMPTY;
            children.iter().for_each(|&child| self.attach(target, child));
            self.nodes[target].settle_home();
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

    /// Moves a root's children into a new node below it, and returns that.
    fn deepen(&mut self, root: usize) -> usize {
        let below = self.allocate(true);
        self.move_children(root, below);
        self.nodes[root] = Node::new(false);
        self.attach(root, Entry { extent: self.nodes[below].lanes.union(), child: below as u32 });
        below
    }

    /// The node in a place and its nearest siblings, and how many those are.
    fn neighbourhood(&self, place: Place) -> ([usize; MEMBERS], usize) {
        let lanes = &self.nodes[place.node()].lanes;
        let own = lanes.extent(place.lane());
        let mut nearest: [_; WIDTH] = std::array::from_fn(|lane| {
            (lane >= lanes.len(), lane != place.lane(), own.union(lanes.extent(lane)).bulk().to_bits(), lane)
        });
        nearest.sort_unstable();
        (std::array::from_fn(|member| lanes.children[nearest[member].3] as usize), lanes.len().min(MEMBERS))
    }
}

/// Orders `entries` into one compact run for each of `sizes`, and fills those in.
fn divide(splitter: &mut Splitter, entries: &mut [Entry], sizes: &mut [usize]) {
    let count = entries.len();
    if let [only] = sizes {
        *only = count;
        return;
    }
    let (head, tail) = sizes.split_at_mut(sizes.len() / 2);
    let least = (head.len() * MIN_GROUP).max(count.saturating_sub(tail.len() * MAX_GROUP));
    let most = (head.len() * MAX_GROUP).min(count - tail.len() * MIN_GROUP);
    let cut = splitter.split(entries, least..=most, 1);
    divide(splitter, &mut entries[..cut], head);
    divide(splitter, &mut entries[cut..], tail);
}
