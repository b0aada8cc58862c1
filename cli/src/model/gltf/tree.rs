//! Checks that the nodes form trees. Only their `children` are parsed, which is far cheaper than parsing whole nodes.

use std::fmt;

use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use serde::de::{Deserializer, SeqAccess, Visitor};

/// Three bytes of JSON can make a node, which takes a hundred times that in memory.
const MAX_NODES: usize = 1 << 21;
/// Far more than any skeleton or assembly has.
const MAX_DEPTH: usize = 4096;

/// The file's list of nodes, unchecked.
#[derive(Default)]
pub struct Links {
    node_count: usize,
    /// Every (parent, child) pair of node indices.
    pairs: Vec<(usize, usize)>,
}

#[derive(Default)]
pub struct Tree {
    pub parents: Vec<Option<u32>>,
    /// Every node, each after its parent.
    pub order: Vec<u32>,
}

impl Tree {
    pub fn new(links: Links) -> Result<Self> {
        let parents = links.into_parents()?;
        // A depth of 0 means that the node has not been visited yet.
        let (mut depths, mut order) = (vec![0; parents.len()], Vec::with_capacity(parents.len()));
        for start in 0..parents.len() as u32 {
            let (climbed, mut above) = (order.len(), Some(start));
            while let Some(node) = above.filter(|&node| depths[node as usize] == 0) {
                // Climbing through more nodes than exist means that the climb is looping, so this node is on the cycle.
                ensure!(order.len() < parents.len(), "its nodes form a cycle: node {node} is its own ancestor");
                order.push(node);
                above = parents[node as usize];
            }
            order[climbed..].reverse();
            for (&node, depth) in order[climbed..].iter().zip(above.map_or(0, |node| depths[node as usize]) + 1..) {
                ensure!(depth <= MAX_DEPTH, "its node tree is more than {MAX_DEPTH} levels deep, at node {node}");
                depths[node as usize] = depth;
            }
        }
        Ok(Self { parents, order })
    }
}

impl Links {
    fn into_parents(self) -> Result<Vec<Option<u32>>> {
        let Self { node_count, pairs } = self;
        ensure!(node_count <= MAX_NODES, "it has {node_count} nodes, and the limit is {MAX_NODES}");
        let mut parents = vec![None; node_count];
        for (parent, child) in pairs {
            ensure!(
                child < node_count,
                "the children of node {parent}: there is no node {child}: the file has {node_count}"
            );
            if let Some(other) = parents[child].replace(parent as u32) {
                bail!("node {child} is a child of both node {other} and node {parent}: a cycle or a shared branch");
            }
        }
        Ok(parents)
    }
}

impl<'de> Deserialize<'de> for Links {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Links {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of nodes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut nodes: A) -> Result<Self, A::Error> {
        #[derive(Deserialize)]
        struct Node {
            #[serde(default)]
            children: Vec<usize>,
        }
        while let Some(Node { children }) = nodes.next_element()? {
            // A valid file has fewer than `MAX_NODES` links, so the first `MAX_NODES + 1` are enough to find an error.
            let room = MAX_NODES + 1 - self.pairs.len();
            self.pairs.extend(children.into_iter().take(room).map(|child| (self.node_count, child)));
            self.node_count += 1;
        }
        Ok(self)
    }
}
