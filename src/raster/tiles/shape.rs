//! How pixels are grouped, and what is stored for each group. docs/architecture.md has a picture.
//!
//! A *subtile* is 8×4 pixels and one lane. A *tile* is one register of subtiles: four wide, and one, two or four high.
//! A *block* is 32×16 pixels, the tile of the widest back end, so the memory layout is the same for all of them. Blocks
//! are stored row by row in three *planes*: reference depths, working depths and working masks. Most queries read only
//! the first.
//!
//! A working layer that is not in front of its reference counts as empty, whatever its mask holds. So neither clearing
//! nor raising a reference has to touch the masks.

use bytemuck::{Pod, Zeroable};

use crate::simd::{F32, I32, MAX_LANES, Simd};

pub(crate) const SUBTILE_WIDTH: i32 = 8;

pub(crate) const SUBTILE_HEIGHT: i32 = 4;

pub(crate) const TILE_WIDTH: i32 = 32;

pub(crate) const BLOCK_HEIGHT: i32 = 16;

/// Where each lane's subtile begins in its tile, in pixels.
pub(crate) const SUBTILE_X: [i32; MAX_LANES] = [0, 8, 16, 24, 0, 8, 16, 24, 0, 8, 16, 24, 0, 8, 16, 24];

pub(crate) const SUBTILE_Y: [i32; MAX_LANES] = [0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12];

/// Each lane's row in its tile, where lanes are scanlines.
pub(crate) const SCANLINE: [i32; MAX_LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// A tile has one scanline for each lane.
#[inline(always)]
pub(crate) const fn tile_height<S: Simd>() -> i32 {
    S::LANES as i32
}

pub(super) const REFERENCE: usize = 0;

pub(super) const WORKING: usize = 1;

pub(super) const MASK: usize = 2;

pub(super) const PLANES: usize = 3;

/// One plane's part of a block: a word for each of its 16 subtiles, row by row. It fills a cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Block(pub(super) [f32; MAX_LANES]);

/// One subtile. If its working layer is empty, `working` and `mask` are 0.
pub(crate) struct Subtile {
    pub(crate) reference: f32,
    pub(crate) working: f32,
    pub(crate) mask: u32,
}

impl Subtile {
    /// The depth of one of its pixels.
    #[inline(always)]
    pub(crate) fn depth_at(&self, x: i32, y: i32) -> f32 {
        let bit = (y & (SUBTILE_HEIGHT - 1)) * SUBTILE_WIDTH + (x & (SUBTILE_WIDTH - 1));
        if self.mask >> bit & 1 == 1 { self.working } else { self.reference }
    }
}

/// The two layers of one tile.
#[derive(Clone, Copy)]
pub(crate) struct Layers<S: Simd> {
    pub(crate) reference: F32<S>,
    pub(crate) working: F32<S>,
    pub(crate) mask: I32<S>,
}

/// The index, within its block, of the subtile that holds a pixel.
#[inline(always)]
pub(super) fn lane(x: i32, y: i32) -> usize {
    (y & (BLOCK_HEIGHT - SUBTILE_HEIGHT) | ((x & (TILE_WIDTH - 1)) / SUBTILE_WIDTH)) as usize
}

/// The index, within its block, of the first subtile of the tile that holds row `y`.
#[inline(always)]
pub(super) fn first_lane<S: Simd>(y: i32) -> usize {
    y as usize & (MAX_LANES - S::LANES)
}
