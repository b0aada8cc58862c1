//! Turns a mesh into small clusters of quads, under a tree with up to 16 children in each node.
//!
//! `weld` cleans the mesh up, `pair` joins triangles into quads, and this file groups the quads. Triangles are dropped,
//! paired and reordered, but never added or moved, so baking cannot add coverage.

pub(super) mod detail;
mod layers;
mod pair;
mod store;
mod weld;

use std::ops::Range;

use detail::Levels;
use pair::pair_up;
pub(super) use {layers::Layer, layers::node_details, weld::Welded};

use super::extent::{Entry, Extent, Lanes, WIDTH, extent_of};
use super::split::Splitter;
use super::storage::{bytes_of, prefetch_value};
use crate::raster::{Cluster, ClusterSpace, Line, MAX_CLUSTER_QUADS, MAX_CLUSTER_VERTICES, Quad};
use crate::simd::prefetch_line;
use crate::{Backface, Mesh};

/// The most triangles in the source of one occluder.
pub(super) const MAX_TRIANGLES: usize = 1 << 26;

/// This bit is set in a child's number if the child is a cluster, and clear if it is a node.
pub(super) const CLUSTER: u32 = 1 << 31;

#[derive(Debug)]
pub(super) struct ClusterEntry {
    lines: Range<u32>,
    quad_count: u16,
    vertex_count: u16,
    pub(super) triangle_count: u16,
    space: ClusterSpace,
}

#[derive(Debug)]
#[repr(align(32))]
pub(super) struct ClusterNode(pub(super) Lanes);

#[derive(Debug)]
pub(super) struct Baked {
    /// The point, in the mesh's space, from which the vertices and every box here are measured.
    pub(super) origin: [f32; 3],
    pub(super) extent: Extent,
    pub(super) backface: Backface,
    /// The root is the last.
    pub(super) nodes: Vec<ClusterNode>,
    pub(super) clusters: Vec<ClusterEntry>,
    lines: Vec<Line>,
    /// Those of the finest level.
    pub(super) triangle_count: usize,
    /// Present if what to draw depends on the view. The clusters of all levels are in the one tree.
    pub(super) levels: Option<Box<Levels>>,
}

impl Baked {
    pub(super) fn new(mesh: &Mesh<'_>, backface: Backface) -> Self {
        Self::of_welded(&Welded::new(mesh), backface)
    }

    pub(super) fn of_welded(welded: &Welded, backface: Backface) -> Self {
        let mut baked = Self { triangle_count: welded.triangles.len(), ..Self::empty(welded.origin, backface) };
        let mut clusters = baked.add_mesh(welded, MAX_CLUSTER_QUADS, &mut |_, _| {});
        if !clusters.is_empty() {
            baked.extent = extent_of(&clusters);
        }
        baked.add_tree(&mut clusters);
        baked.trimmed()
    }

    pub(super) fn empty(origin: [f32; 3], backface: Backface) -> Self {
        let (extent, (nodes, clusters, lines)) = (Extent::around([[0.0; 3]]), Default::default());
        Self { origin, extent, backface, nodes, clusters, lines, triangle_count: 0, levels: None }
    }

    /// Adds clusters for all of a mesh, and returns their entries. `report` is told the vertices and bounds of each.
    fn add_mesh(&mut self, welded: &Welded, max_quads: usize, report: &mut dyn FnMut(&[u32], Extent)) -> Vec<Entry> {
        let quads = &pair_up(welded);
        let entry = |(&quad, child)| Entry { extent: Extent::around(welded.corners(quad)), child };
        let mut entries: Vec<Entry> = quads.iter().zip(0..).map(entry).collect();
        let (splitter, clusters) = Default::default();
        let mut baker = Baker { baked: self, welded, quads, max_quads, report, splitter, clusters };
        baker.add_clusters(&mut entries);
        baker.clusters
    }

    /// Adds a tree over `children`, and returns the entry for its root.
    fn add_tree(&mut self, children: &mut [Entry]) -> Entry {
        self.add_node(children, &mut Splitter::default())
    }

    /// Adds a subtree over `clusters`, and returns the entry for its root. Each node is stored after its children.
    fn add_node(&mut self, clusters: &mut [Entry], splitter: &mut Splitter) -> Entry {
        let mut lanes = Lanes::EMPTY;
        if clusters.len() <= WIDTH {
            clusters.iter().for_each(|&cluster| _ = lanes.push(cluster));
        } else {
            let mut groups = vec![clusters];
            while groups.len() < WIDTH
                && let Some(largest) =
                    groups.iter_mut().filter(|group| group.len() > WIDTH).max_by_key(|group| group.len())
            {
                let tail;
                (*largest, tail) = halve(splitter, std::mem::take(largest));
                groups.push(tail);
            }
            for group in groups {
                lanes.push(if let [cluster] = group { *cluster } else { self.add_node(group, splitter) });
            }
        }
        let entry = Entry { extent: lanes.union(), child: self.nodes.len() as u32 };
        self.nodes.push(ClusterNode(lanes));
        entry
    }

    fn trimmed(mut self) -> Self {
        self.nodes.shrink_to_fit();
        self.clusters.shrink_to_fit();
        self.lines.shrink_to_fit();
        self
    }

    pub(super) fn root(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    /// Prefetches what drawing reads first, if there is only one cluster.
    #[inline]
    pub(super) fn prefetch_start(&self) {
        if let [cluster] = self.clusters.as_slice() {
            prefetch_value(cluster);
            self.lines.iter().take(5).for_each(|line| prefetch_line(line));
        }
    }

    #[inline]
    pub(super) fn cluster(&self, number: u32) -> Cluster<'_> {
        let ClusterEntry { lines, quad_count, vertex_count, space, .. } = &self.clusters[number as usize];
        Cluster {
            lines: &self.lines[lines.start as usize..lines.end as usize],
            quad_count: usize::from(*quad_count),
            vertex_count: usize::from(*vertex_count),
            space,
        }
    }

    /// The numbers of the clusters that make up the coarsest level whose error is at most `max_error`, in order.
    pub(super) fn clusters_within(&self, max_error: f32) -> Vec<u32> {
        let mut numbers = Vec::new();
        for (at, ClusterNode(node)) in self.nodes.iter().enumerate() {
            let details = self.levels.as_ref().map(|levels| &levels.details[at]);
            let is_wanted = |&lane: &usize| {
                details.is_none_or(|details| (details.error[lane]..details.next_error[lane]).contains(&max_error))
            };
            let children = (0..node.len()).filter(is_wanted).map(|lane| node.children[lane]);
            numbers.extend(children.filter(|child| child & CLUSTER != 0).map(|child| child & !CLUSTER));
        }
        numbers.sort_unstable();
        numbers
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let levels = self.levels.as_ref().map_or(0, |levels| size_of::<Levels>() + bytes_of(&levels.details));
        size_of::<Self>() + levels + bytes_of(&self.nodes) + bytes_of(&self.clusters) + bytes_of(&self.lines)
    }
}

struct Baker<'a> {
    baked: &'a mut Baked,
    welded: &'a Welded,
    quads: &'a [Quad<u32>],
    max_quads: usize,
    report: &'a mut dyn FnMut(&[u32], Extent),
    splitter: Splitter,
    clusters: Vec<Entry>,
}

impl Baker<'_> {
    /// Halves a set of quads until each part fits in a cluster.
    fn add_clusters(&mut self, members: &mut [Entry]) {
        if members.len() <= self.max_quads {
            let mut vertices: Vec<u32> = members.iter().flat_map(|member| self.quads[member.child as usize]).collect();
            vertices.sort_unstable();
            vertices.dedup();
            if vertices.is_empty() {
                return;
            } else if vertices.len() <= MAX_CLUSTER_VERTICES {
                return self.add_cluster(members, &vertices);
            }
        }
        let (head, tail) = halve(&mut self.splitter, members);
        self.add_clusters(head);
        self.add_clusters(tail);
    }

    /// `vertices` are the distinct indices that the members use, in ascending order.
    fn add_cluster(&mut self, members: &mut [Entry], vertices: &[u32]) {
        // Restore the mesh's own order. It tends to keep neighbours together, which lets their coverage merge.
        members.sort_unstable_by_key(|member| member.child);
        let local = |index: u32| vertices.partition_point(|&vertex| vertex < index) as u8;
        let quads: Vec<_> = members.iter().map(|member| self.quads[member.child as usize].map(local)).collect();
        let positions: Vec<_> = vertices.iter().map(|&index| self.welded.positions[index as usize]).collect();

        let entry = self.baked.push_cluster(&positions, &quads);
        (self.report)(vertices, entry.extent);
        self.clusters.push(entry);
    }
}

/// Splits more than [`WIDTH`] entries into two compact groups of roughly similar size. The first is a multiple of
/// `WIDTH` long, so that it fills whole registers.
fn halve<'e>(splitter: &mut Splitter, entries: &'e mut [Entry]) -> (&'e mut [Entry], &'e mut [Entry]) {
    let least = (entries.len() / 4).next_multiple_of(WIDTH);
    let cut = splitter.split(entries, least..=least.max(entries.len() - entries.len() / 4), WIDTH);
    entries.split_at_mut(cut)
}
