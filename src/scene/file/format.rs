//! The constants of the format. Files are kept for ever, so none of these may follow a change in the rasterizer.

use crate::Backface;
use crate::raster::{MAX_CLUSTER_QUADS, MAX_CLUSTER_VERTICES};
use crate::scene::extent::WIDTH;

/// The first byte is not ASCII, so that no tool takes the file for text.
pub(super) const SIGNATURE: [u8; 8] = *b"\x89MOCBAKE";
pub(super) const VERSION: u32 = 1;
pub(super) const MAX_FILE_BYTES: u64 = 1 << 31;

/// By their numbers in a file.
pub(super) const BACKFACES: [Backface; 3] = [Backface::None, Backface::Clockwise, Backface::CounterClockwise];

/// In a word of the tree, this bit marks a cluster's number. A word without it is a node's number of children.
pub(super) const IS_CLUSTER: u32 = 1 << 31;

pub(super) const MAX_CHILDREN: u32 = 16;
pub(super) const MAX_VERTICES: u16 = 256;
pub(super) const MAX_QUADS: u16 = 128;

/// The most nodes on the way to a cluster, which bounds recursion. Baking stays far below it.
pub(super) const MAX_DEPTH: usize = 32;

// If one of these changes in memory, files need a new version, or the reader must regroup what it loads.
const _: () = assert!(
    MAX_CHILDREN as usize == WIDTH
        && MAX_VERTICES as usize == MAX_CLUSTER_VERTICES
        && MAX_QUADS as usize == MAX_CLUSTER_QUADS
);
