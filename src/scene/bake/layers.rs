//! Bakes several levels of detail into one tree.

use bytemuck::Zeroable;

use super::detail::{Detail, DetailLanes, Levels};
use super::{Baked, CLUSTER, ClusterNode, Welded};
use crate::Backface;
use crate::raster::MAX_CLUSTER_QUADS;
use crate::scene::extent::{Entry, Extent, WIDTH, extent_of};

/// Levels overlap by about a cluster where they meet, so those of coarser levels are smaller.
const MAX_COARSE_QUADS: usize = MAX_CLUSTER_QUADS / 4;

/// Triangles that are drawn for one range of errors: a level of detail, or the parts that all levels share.
pub(in crate::scene) struct Layer {
    pub(in crate::scene) positions: Vec<[f32; 3]>,
    pub(in crate::scene) triangles: Vec<[u32; 3]>,
    pub(in crate::scene) error: f32,
    /// The error of the next layer if that replaces this one, and otherwise infinity.
    pub(in crate::scene) next_error: f32,
    /// The vertex of the next layer that stands for each vertex. It is out of range or missing where none does.
    pub(in crate::scene) successors: Vec<u32>,
}

impl Layer {
    /// A layer with no error, which nothing replaces yet.
    pub(in crate::scene) fn finest(positions: Vec<[f32; 3]>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, triangles, error: 0.0, next_error: f32::INFINITY, successors: Vec::new() }
    }
}

impl Baked {
    /// Bakes the layers, and fills in the details of `levels`. Some layer must have a triangle.
    pub(in crate::scene) fn of_layers(
        origin: [f32; 3],
        layers: Vec<Layer>,
        backface: Backface,
        mut levels: Levels,
    ) -> Self {
        let mut baked = Self::empty(origin, backface);
        let (mut groups, mut cluster_details) = (Vec::new(), Vec::new());
        // For each vertex of the layer baked last, the bounds of the clusters that have it.
        let mut coarser_extents: Vec<Extent> = Vec::new();
        for Layer { positions, triangles, error, next_error, successors } in layers.into_iter().rev() {
            let mut extents = vec![Extent::EMPTY; if error > 0.0 { positions.len() } else { 0 }];
            let max_quads = if error > 0.0 { MAX_COARSE_QUADS } else { MAX_CLUSTER_QUADS };
            baked.triangle_count += if error > 0.0 { 0 } else { triangles.len() };
            groups.push(baked.add_mesh(
                &Welded { origin, positions, triangles },
                max_quads,
                &mut |vertices, extent| {
                    let mut next_extent = extent;
                    for &vertex in vertices {
                        let coarser =
                            successors.get(vertex as usize).and_then(|&next| coarser_extents.get(next as usize));
                        next_extent = next_extent.union(coarser.copied().unwrap_or(extent));
                        if let Some(around) = extents.get_mut(vertex as usize) {
                            *around = around.union(extent);
                        }
                    }
                    cluster_details.push(Detail { error, next_error, next_extent });
                },
            ));
            coarser_extents = extents;
        }

        // Small layers go straight into the root while there is room, which saves opening a node for each.
        groups.sort_by_key(Vec::len);
        let mut tops: Vec<Entry> = Vec::new();
        for (later, clusters) in (0..groups.len()).rev().zip(&mut groups) {
            if clusters.len() <= 1 || tops.len() + clusters.len() + later <= WIDTH {
                tops.append(clusters);
            } else {
                tops.push(baked.add_tree(clusters));
            }
        }
        baked.extent = extent_of(&tops);
        baked.add_tree(&mut tops);
        levels.details = node_details(&baked.nodes, &cluster_details);
        Self { levels: Some(Box::new(levels)), ..baked.trimmed() }
    }
}

/// Each node comes after its children, so one run over them can gather the details upward.
pub(in crate::scene) fn node_details(nodes: &[ClusterNode], of_clusters: &[Detail]) -> Vec<DetailLanes> {
    let (mut details, mut of_nodes) = (vec![DetailLanes::zeroed(); nodes.len()], Vec::new());
    for (ClusterNode(node), lanes) in nodes.iter().zip(&mut details) {
        let mut whole = Detail { error: f32::INFINITY, next_error: 0.0, next_extent: Extent::EMPTY };
        for (lane, &child) in node.children[..node.len()].iter().enumerate() {
            let detail = if child & CLUSTER != 0 { of_clusters } else { &of_nodes }[(child & !CLUSTER) as usize];
            lanes.set(lane, detail);
            whole = whole.union(detail);
        }
        of_nodes.push(whole);
    }
    details
}
