//! Turns a mesh into small clusters under a 16-wide tree. Triangles are dropped and reordered, and never
//! made or moved, so baking cannot add coverage.

mod cone;
mod weld;

use std::ops::Range;

use cone::Cone;
pub(super) use cone::Eye;
use weld::Welded;

use super::extent::{Entry, Extent, Lanes, WIDTH, extent_of};
use super::split::Splitter;
use super::storage::bytes_of;
use crate::simd::prefetch;
use crate::{Backface, Mesh};

/// Smaller clusters are culled and sorted more finely, but each costs a test and repeats its rim's vertices.
const MAX_CLUSTER_TRIANGLES: usize = 192;

/// Set in a child that is a cluster, not a node.
pub(super) const CLUSTER: u32 = 1 << 31;

#[derive(Debug)]
pub(super) struct Cluster {
    vertices: Range<u32>,
    triangles: Range<u32>,
    pub(super) cone: Cone,
}

#[derive(Debug)]
#[repr(align(32))]
pub(super) struct ClusterNode(pub(super) Lanes);

#[derive(Debug)]
pub(super) struct Baked {
    /// What the vertices and every box here are relative to, in the mesh's space.
    pub(super) origin: [f32; 3],
    pub(super) extent: Extent,
    pub(super) backface: Backface,
    /// The root is the last.
    pub(super) nodes: Vec<ClusterNode>,
    pub(super) clusters: Vec<Cluster>,
    vertices: Vec<[f32; 3]>,
    /// Indices count from the cluster's first vertex.
    triangles: Vec<[u16; 3]>,
}

impl Baked {
    pub(super) fn new(mesh: &Mesh<'_>, backface: Backface) -> Self {
        let welded = Welded::new(mesh);
        let entry = |triangle| Entry { extent: Extent::around(welded.corners(triangle)), child: triangle };
        let mut triangles: Vec<Entry> = (0..welded.triangles.len() as u32).map(entry).collect();
        let mut baker = Baker {
            baked: Self {
                origin: welded.origin,
                extent: if triangles.is_empty() { Extent::around([[0.0; 3]]) } else { extent_of(&triangles) },
                backface,
                nodes: Vec::new(),
                clusters: Vec::new(),
                vertices: Vec::new(),
                triangles: Vec::with_capacity(triangles.len()),
            },
            local_indices: vec![None; welded.positions.len()],
            welded: &welded,
            splitter: Splitter::default(),
            clusters: Vec::new(),
        };
        baker.add_clusters(&mut triangles);
        let mut clusters = std::mem::take(&mut baker.clusters);
        baker.add_node(&mut clusters);

        let mut baked = baker.baked;
        baked.nodes.shrink_to_fit();
        baked.clusters.shrink_to_fit();
        baked.vertices.shrink_to_fit();
        baked
    }

    pub(super) fn root(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline]
    pub(super) fn mesh(&self, cluster: u32) -> Mesh<'_> {
        let (vertices, triangles) = self.arrays(cluster);
        Mesh::from_dense(vertices.into(), triangles)
    }

    #[inline]
    pub(super) fn prefetch(&self, cluster: u32) {
        let (vertices, triangles) = self.arrays(cluster);
        prefetch(bytemuck::cast_slice(vertices));
        prefetch(bytemuck::cast_slice(triangles));
    }

    #[inline]
    fn arrays(&self, cluster: u32) -> (&[[f32; 3]], &[[u16; 3]]) {
        let Cluster { vertices, triangles, .. } = &self.clusters[cluster as usize];
        let span = |range: &Range<u32>| range.start as usize..range.end as usize;
        (&self.vertices[span(vertices)], &self.triangles[span(triangles)])
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let arrays =
            [bytes_of(&self.nodes), bytes_of(&self.clusters), bytes_of(&self.vertices), bytes_of(&self.triangles)];
        size_of::<Self>() + arrays.iter().sum::<usize>()
    }
}

struct Baker<'a> {
    baked: Baked,
    welded: &'a Welded,
    /// Each welded vertex's index in the cluster being made, if it has one.
    local_indices: Vec<Option<u16>>,
    splitter: Splitter,
    clusters: Vec<Entry>,
}

impl Baker<'_> {
    /// Cuts more than [`WIDTH`] entries near their middle, after a whole number of registers.
    fn halve<'e>(&mut self, entries: &'e mut [Entry]) -> (&'e mut [Entry], &'e mut [Entry]) {
        let least = (entries.len() / 4).next_multiple_of(WIDTH);
        let cut = self.splitter.split(entries, least..=least.max(entries.len() - entries.len() / 4), WIDTH);
        entries.split_at_mut(cut)
    }

    fn add_clusters(&mut self, triangles: &mut [Entry]) {
        if triangles.len() > MAX_CLUSTER_TRIANGLES {
            let (head, tail) = self.halve(triangles);
            self.add_clusters(head);
            self.add_clusters(tail);
        } else if !triangles.is_empty() {
            self.add_cluster(triangles);
        }
    }

    fn add_cluster(&mut self, members: &mut [Entry]) {
        // The modeller's order tends to keep neighbours together, which lets their coverage merge.
        members.sort_unstable_by_key(|member| member.child);
        let Baked { vertices, triangles, clusters, .. } = &mut self.baked;
        let (first_vertex, first_triangle) = (vertices.len(), triangles.len());
        let indices = |member: &Entry| self.welded.triangles[member.child as usize].map(|index| index as usize);
        for member in &*members {
            triangles.push(indices(member).map(|index| {
                *self.local_indices[index].get_or_insert_with(|| {
                    vertices.push(self.welded.positions[index]);
                    (vertices.len() - 1 - first_vertex) as u16
                })
            }));
        }
        members.iter().flat_map(indices).for_each(|index| self.local_indices[index] = None);

        let extent = extent_of(members);
        let corners: Vec<_> = members.iter().map(|member| self.welded.corners(member.child)).collect();
        self.clusters.push(Entry { extent, child: clusters.len() as u32 | CLUSTER });
        clusters.push(Cluster {
            vertices: first_vertex as u32..vertices.len() as u32,
            triangles: first_triangle as u32..triangles.len() as u32,
            cone: Cone::around(&corners, extent.centre().into()),
        });
    }

    /// Adds a node over `clusters`, after those below it.
    fn add_node(&mut self, clusters: &mut [Entry]) -> Entry {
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
                (*largest, tail) = self.halve(std::mem::take(largest));
                groups.push(tail);
            }
            for group in groups {
                lanes.push(if let [cluster] = group { *cluster } else { self.add_node(group) });
            }
        }
        let entry = Entry { extent: lanes.union(), child: self.baked.nodes.len() as u32 };
        self.baked.nodes.push(ClusterNode(lanes));
        entry
    }
}
