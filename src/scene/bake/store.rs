//! Stores clusters whose quads are already grouped, by baking or in a file.

use std::collections::TryReserveError;

use super::{Baked, CLUSTER, ClusterEntry};
use crate::raster::{Cluster, ClusterSpace, Quad, halves};
use crate::scene::extent::{Entry, Extent};

impl Baked {
    pub(in crate::scene) fn reserve(&mut self, clusters: usize, lines: usize) -> Result<(), TryReserveError> {
        self.clusters.try_reserve_exact(clusters)?;
        self.lines.try_reserve_exact(lines)
    }

    /// Lays out a cluster of at least one quad, and returns the entry for its parent.
    pub(in crate::scene) fn push_cluster(&mut self, vertices: &[[f32; 3]], quads: &[Quad<u8>]) -> Entry {
        let extent = Extent::around(vertices.iter().copied());
        let space =
            ClusterSpace { centre: extent.centre().into(), unit: (extent.max - extent.min).max_element() / 2.0 };
        let first_line = self.lines.len() as u32;
        Cluster::lay_out(vertices, quads, &space, &mut self.lines);
        self.clusters.push(ClusterEntry {
            lines: first_line..self.lines.len() as u32,
            quad_count: quads.len() as u16,
            vertex_count: vertices.len() as u16,
            triangle_count: quads.iter().copied().flat_map(halves).count() as u16,
            space,
        });
        Entry { extent, child: (self.clusters.len() - 1) as u32 | CLUSTER }
    }
}
