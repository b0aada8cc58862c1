//! What the GPU needs to draw the visible instances.

use std::num::NonZeroU32;

use bytemuck::{Pod, Zeroable};

/// Names one of a [`Scene`](super::Scene)'s meshes. They are numbered from 0 as they are added.
///
#[doc = example!("assert_eq!(scene.add_mesh(MeshRange::new(0..36, 0))?.index(), 0);")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeshId(NonZeroU32);

impl MeshId {
    /// The inverse of [`index`](Self::index). A scene refuses a number that it has not given out.
    ///
    #[doc = example!("assert_eq!(scene.add_mesh(MeshRange::new(0..36, 0))?, MeshId::from_index(0));")]
    #[inline]
    #[must_use]
    pub const fn from_index(index: u32) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index))
    }

    /// Its number.
    ///
    #[doc = example!("assert_eq!(MeshId::from_index(7).index(), 7);")]
    #[inline]
    #[must_use]
    pub const fn index(self) -> u32 {
        self.0.get() - 1
    }
}

/// Where a mesh is in the engine's index and vertex buffers.
///
#[doc = example!("assert_eq!(MeshRange::new(36..96, 8).index_count, 60);")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct MeshRange {
    /// Its first index.
    pub first_index: u32,
    /// The number of its indices.
    pub index_count: u32,
    /// What is added to each index.
    pub base_vertex: i32,
}

impl MeshRange {
    /// From the arguments of an indexed draw call.
    ///
    #[doc = example!("assert_eq!(MeshRange::new(36..96, 8).first_index, 36);")]
    #[must_use]
    pub const fn new(indices: std::ops::Range<u32>, base_vertex: i32) -> Self {
        Self { first_index: indices.start, index_count: indices.end.saturating_sub(indices.start), base_vertex }
    }
}

/// One indexed indirect draw, laid out as Vulkan, Direct3D 12, Metal, OpenGL and WebGPU read it.
///
#[doc = example!("assert_eq!(size_of::<DrawArguments>(), 20);")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct DrawArguments {
    /// The mesh's [`MeshRange::index_count`].
    pub index_count: u32,
    /// The number of its visible instances.
    pub instance_count: u32,
    /// The mesh's [`MeshRange::first_index`].
    pub first_index: u32,
    /// The mesh's [`MeshRange::base_vertex`].
    pub base_vertex: i32,
    /// Where those instances begin in [`Pass::visible_indices`](super::Pass::visible_indices).
    pub first_instance: u32,
}
