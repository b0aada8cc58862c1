//! Reads an occluder's tree, and derives the boxes of its nodes.
//!
//! A node's children follow it in the file, and nothing can refer to a node. So there is no way to write a cycle or to
//! share a subtree. Clusters are named by number, and each can be taken only once.

use super::cursor::{Cursor, within};
use super::format::{IS_CLUSTER, MAX_CHILDREN, MAX_DEPTH};
use crate::ReadError;
use crate::scene::bake::{Baked, ClusterNode};
use crate::scene::extent::{Entry, Lanes};

/// Adds the nodes to `baked`, and returns the root.
pub(super) fn read_tree(
    cursor: &mut Cursor<'_>,
    node_count: usize,
    clusters: Vec<Option<Entry>>,
    baked: &mut Baked,
) -> Result<Entry, ReadError> {
    let (start, words) = (cursor.offset(), cursor.clone().items::<4>("the tree", node_count + clusters.len())?);
    let found = words.iter().filter(|&&word| u32::from_le_bytes(word) & IS_CLUSTER == 0).count();
    if found != node_count {
        return Err(ReadError::malformed(start, format_args!("the tree has {found} nodes, and not {node_count}")));
    }
    baked.nodes.reserve_exact(node_count);
    let mut reader = TreeReader { cursor, words_left: words.len(), clusters, baked };
    let (offset, child_count) = reader.word()?;
    let root = reader.node(offset, child_count, 1)?;
    if reader.words_left > 0 {
        return Err(ReadError::malformed(cursor.offset(), "the tree ends before it holds every cluster and node"));
    }
    Ok(root)
}

struct TreeReader<'a, 'b> {
    cursor: &'a mut Cursor<'b>,
    words_left: usize,
    clusters: Vec<Option<Entry>>,
    baked: &'a mut Baked,
}

impl TreeReader<'_, '_> {
    /// The next word, after its offset.
    fn word(&mut self) -> Result<(u64, u32), ReadError> {
        let offset = self.cursor.offset();
        let overrun = || ReadError::malformed(offset, "a node has more children than are left in the tree");
        self.words_left = self.words_left.checked_sub(1).ok_or_else(overrun)?;
        Ok((offset, self.cursor.word("the tree")?))
    }

    fn node(&mut self, offset: u64, child_count: u32, depth: usize) -> Result<Entry, ReadError> {
        within(offset, "the tree's depth", depth, 1..=MAX_DEPTH)?;
        // Only the root of an occluder without triangles is empty.
        within(offset, "a node's number of children", child_count, (!self.clusters.is_empty()).into()..=MAX_CHILDREN)?;
        let mut lanes = Lanes::EMPTY;
        for _ in 0..child_count {
            let (offset, word) = self.word()?;
            let child =
                if word & IS_CLUSTER == 0 { self.node(offset, word, depth + 1) } else { self.cluster(offset, word) }?;
            lanes.push(child);
        }
        let entry = Entry { extent: lanes.union(), child: self.baked.nodes.len() as u32 };
        self.baked.nodes.push(ClusterNode(lanes));
        Ok(entry)
    }

    fn cluster(&mut self, offset: u64, word: u32) -> Result<Entry, ReadError> {
        let number = word & !IS_CLUSTER;
        let refusal = |fault| ReadError::malformed(offset, format_args!("the tree names cluster {number}{fault}"));
        let place = self.clusters.get_mut(number as usize).ok_or_else(|| refusal(", which does not exist"))?;
        place.take().ok_or_else(|| refusal(" twice"))
    }
}
