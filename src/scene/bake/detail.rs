//! Says which clusters of a simplified occluder to draw at which distance.
//!
//! Each level of detail is a whole mesh that is safe by itself, so any mix of their clusters is safe too. The rule only
//! has to leave no gaps. A cluster is drawn if its own error is too small to notice, and the error of *some* cluster
//! that replaces a part of it is not. Levels therefore overlap a little where they meet, and need no stitching.

use bytemuck::{Pod, Zeroable};

use crate::scene::extent::{Extent, WIDTH};

/// The range of errors for which a cluster is the one to draw. For a node, it spans those of all its clusters.
#[derive(Clone, Copy, Debug)]
pub(in crate::scene) struct Detail {
    /// The error of its level, in model units. It is 0 at the finest.
    pub(in crate::scene) error: f32,
    /// The error of the level that replaces it, or infinity if none does.
    pub(in crate::scene) next_error: f32,
    /// The bounds of the cluster and of those that replace it.
    pub(in crate::scene) next_extent: Extent,
}

impl Detail {
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            error: self.error.min(other.error),
            next_error: self.next_error.max(other.next_error),
            next_extent: self.next_extent.union(other.next_extent),
        }
    }
}

/// The [`Detail`] of each child of a node. Unused lanes hold zeros. No value here can make drawing unsound.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(in crate::scene) struct DetailLanes {
    pub(in crate::scene) error: [f32; WIDTH],
    pub(in crate::scene) next_error: [f32; WIDTH],
    pub(in crate::scene) next_min: [[f32; WIDTH]; 3],
    pub(in crate::scene) next_max: [[f32; WIDTH]; 3],
}

impl DetailLanes {
    pub(super) fn set(&mut self, lane: usize, detail: Detail) {
        (self.error[lane], self.next_error[lane]) = (detail.error, detail.next_error);
        for axis in 0..3 {
            self.next_min[axis][lane] = detail.next_extent.min[axis];
            self.next_max[axis][lane] = detail.next_extent.max[axis];
        }
    }
}

/// What simplifying adds to a baked occluder.
#[derive(Debug)]
pub(in crate::scene) struct Levels {
    /// One for each node.
    pub(in crate::scene) details: Vec<DetailLanes>,
    /// The error that is too small to notice, in pixels.
    pub(in crate::scene) tolerance: f32,
    /// The whole occluder is left out where an error of this size is too small to notice. It may be infinite.
    pub(in crate::scene) last_error: f32,
    /// Present if the coarser levels hold only for an eye above the mesh. 0 to 2 mean that +x, +y or +z is up, and 3 to
    /// 5 that -x, -y or -z is.
    pub(in crate::scene) ground_up: Option<u8>,
}
