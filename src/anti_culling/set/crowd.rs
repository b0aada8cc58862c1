//! A k-d tree of poses. It is used where so many copies of a mesh share a grid cell that comparing them all is too
//! slow.

use std::ops::Range;

use super::pose::Pose;
use super::slots::NONE;

const LEAF_SIZE: usize = 8;

/// After visiting this many nodes, a search settles for the best match so far. If it has none, it goes on only into
/// branches that have an unclaimed member, and gives up after `VISITS` nodes. Only contrived input gets that far, and
/// it would otherwise take quadratic time.
const VISITS_TO_IMPROVE: u32 = 128;
const VISITS: u32 = 4096;

#[derive(Clone, Copy)]
struct Member {
    key: u64,
    pose: Pose,
    slot: u32,
    /// A match with this member must cost less than this.
    price: f64,
}

#[derive(Clone)]
struct Node {
    low: Pose,
    high: Pose,
    /// The highest price of any member below it. A search skips the branch if it cannot cost less than that.
    price: f64,
    members: Range<u32>,
    parent: u32,
    /// `NONE` in a leaf.
    children: [u32; 2],
}

pub(super) struct Found {
    pub(super) slot: u32,
    pub(super) cost: f64,
    member: u32,
    leaf: u32,
}

struct Search<'a> {
    pose: &'a Pose,
    distance: f64,
    best: Found,
    visits: u32,
}

#[derive(Clone, Default)]
pub(super) struct Crowd {
    members: Vec<Member>,
    nodes: Vec<Node>,
    /// There is one tree for each key. These are the keys and their root nodes, sorted by key.
    roots: Vec<(u64, u32)>,
}

impl Crowd {
    pub(super) fn clear(&mut self) {
        self.members.clear();
        self.nodes.clear();
        self.roots.clear();
    }

    pub(super) fn push(&mut self, key: u64, pose: Pose, slot: u32, price: f64) {
        self.members.push(Member { key, pose, slot, price });
    }

    pub(super) fn build(&mut self) {
        self.members.sort_unstable_by_key(|member| member.key);
        let mut start = 0;
        while let Some(&Member { key, .. }) = self.members.get(start) {
            let end = start + self.members[start..].partition_point(|member| member.key == key);
            let root = self.build_node(start..end, NONE);
            self.roots.push((key, root));
            start = end;
        }
    }

    /// The member with this key that is cheapest to match with `pose`, among those whose cost is below their price.
    pub(super) fn nearest(&self, key: u64, pose: &Pose, distance: f64) -> Option<Found> {
        let (_, root) = self.roots[self.roots.binary_search_by_key(&key, |root| root.0).ok()?];
        let best = Found { slot: NONE, cost: f64::INFINITY, member: NONE, leaf: NONE };
        let mut search = Search { pose, distance, best, visits: 0 };
        self.visit(root, self.least_cost(root, &search), &mut search);
        (search.best.slot != NONE).then_some(search.best)
    }

    pub(super) fn set_price(&mut self, found: &Found, price: f64) {
        self.members[found.member as usize].price = price;
        let mut node = found.leaf;
        while node != NONE && self.update_price(node) {
            node = self.nodes[node as usize].parent;
        }
    }

    fn build_node(&mut self, range: Range<usize>, parent: u32) -> u32 {
        let (node, members) = (self.nodes.len() as u32, &mut self.members[range.clone()]);
        let first = members[0].pose;
        let (low, high) =
            members.iter().fold((first, first), |(low, high), member| (low.min(&member.pose), high.max(&member.pose)));
        let span = range.start as u32..range.end as u32;
        self.nodes.push(Node { low, high, price: 0.0, members: span, parent, children: [NONE; 2] });
        if members.len() > LEAF_SIZE {
            let coordinate = |pose: &Pose, axis: usize| pose.0[axis / 3][axis % 3];
            let width = |axis| coordinate(&high, axis) - coordinate(&low, axis);
            let widest = (1..12).fold(0, |widest, axis| if width(axis) > width(widest) { axis } else { widest });
            let half = members.len() / 2;
            // The slot breaks ties, so that the halves do not depend on how the standard library selects.
            members.select_nth_unstable_by(half, |a, b| {
                coordinate(&a.pose, widest).total_cmp(&coordinate(&b.pose, widest)).then(a.slot.cmp(&b.slot))
            });
            let halves = [range.start..range.start + half, range.start + half..range.end];
            self.nodes[node as usize].children = halves.map(|half| self.build_node(half, node));
        }
        self.update_price(node);
        node
    }

    /// Recomputes a node's price from its members or children, and returns whether it changed.
    fn update_price(&mut self, node: u32) -> bool {
        let Node { members, children, .. } = &self.nodes[node as usize];
        let price = if children[0] == NONE {
            members.clone().map(|member| self.members[member as usize].price).fold(0.0, f64::max)
        } else {
            self.nodes[children[0] as usize].price.max(self.nodes[children[1] as usize].price)
        };
        std::mem::replace(&mut self.nodes[node as usize].price, price) != price
    }

    fn least_cost(&self, node: u32, search: &Search<'_>) -> f64 {
        let Node { low, high, .. } = &self.nodes[node as usize];
        search.pose.cost(&search.pose.max(low).min(high), search.distance)
    }

    fn visit(&self, node: u32, least_cost: f64, search: &mut Search<'_>) {
        let Node { price, members, children, .. } = &self.nodes[node as usize];
        let visits = if search.best.slot == NONE && *price == f64::INFINITY { VISITS } else { VISITS_TO_IMPROVE };
        if least_cost >= price.min(search.best.cost) || search.visits >= visits {
            return;
        }
        search.visits += 1;
        if children[0] == NONE {
            for member in members.clone() {
                let Member { pose, slot, price, .. } = &self.members[member as usize];
                let cost = search.pose.cost(pose, search.distance);
                if cost < *price && (cost, *slot) < (search.best.cost, search.best.slot) {
                    search.best = Found { slot: *slot, cost, member, leaf: node };
                }
            }
        } else {
            let costs = children.map(|child| self.least_cost(child, search));
            let nearer = usize::from(costs[1] < costs[0]);
            for side in [nearer, 1 - nearer] {
                self.visit(children[side], costs[side], search);
            }
        }
    }
}
