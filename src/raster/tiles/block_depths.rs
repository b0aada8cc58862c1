//! A coarser level above the references: one depth for each block, which none of its references is behind.
//!
//! A box near the camera can cover thousands of blocks. With this level, one comparison clears a register of them. The
//! pass keeps it, and not the buffer, since drawing would otherwise have to update it. References only come nearer, so
//! a value that is out of date is still true.

use super::shape::{BLOCK_HEIGHT, SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH};
use super::view::TileView;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Portable, Simd, set_lanes, vectorized};

#[derive(Default)]
pub(crate) struct BlockDepths {
    /// Row by row, with room to load a whole register at the last block.
    depths: Vec<f32>,
    /// It has spare columns, so that four depths can be stored at any block.
    stride: usize,
}

impl BlockDepths {
    /// Gives every block of a buffer this depth.
    pub(crate) fn reset(&mut self, viewport: &Viewport, depth: f32) {
        self.stride = (viewport.width as usize).div_ceil(TILE_WIDTH as usize).next_multiple_of(4) + 4;
        self.depths.clear();
        self.depths.resize(self.stride * (viewport.height as usize).div_ceil(BLOCK_HEIGHT as usize) + MAX_LANES, depth);
    }

    /// Takes the farthest reference of each block of a view.
    pub(crate) fn measure<S: Simd>(&mut self, simd: S, tiles: &TileView<'_>) {
        let area @ PixelRect { min, end } = tiles.area();
        if area.is_empty() {
            return;
        }
        vectorized!(simd, {
            for y in (min[1]..end[1]).step_by(BLOCK_HEIGHT as usize) {
                let ((fours, rest), first) = (tiles.reference_blocks(y).as_chunks::<4>(), self.index(min[0], y));
                let depths = self.depths[first..].as_chunks_mut().0;
                for ([a, b, c, d], depths) in fours.iter().zip(depths.iter_mut()) {
                    *depths = farthest_of(simd, [a, b, c, d]);
                }
                if let Some(last) = rest.last() {
                    depths[fours.len()] = farthest_of(simd, [&rest[0], rest.get(1).unwrap_or(last), last, last]);
                }
            }
        });
    }

    /// Takes the depths of an area from those of the same buffer.
    pub(crate) fn copy_area(&mut self, other: &Self, area @ PixelRect { min, end }: PixelRect) {
        for y in (min[1]..end[1]).step_by(BLOCK_HEIGHT as usize).filter(|_| !area.is_empty()) {
            let row = self.index(min[0], y)..=self.index(end[0] - 1, y);
            self.depths[row.clone()].copy_from_slice(&other.depths[row]);
        }
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.depths.capacity() * size_of::<f32>()
    }

    /// The depths of the block that holds a pixel, and of those to its right.
    #[inline(always)]
    pub(crate) fn starting_at<S: Simd>(&self, simd: S, x: i32, y: i32) -> F32<S> {
        F32::load(simd, self.row_from(x, y))
    }

    /// The depths from the block that holds a pixel on.
    #[inline(always)]
    pub(crate) fn row_from(&self, x: i32, y: i32) -> &[f32] {
        &self.depths[self.index(x, y)..]
    }

    /// Makes the blocks that a rectangle touches at least as far as `depth`.
    #[inline(always)]
    pub(crate) fn push_back<S: Simd>(&mut self, simd: S, InclusiveRect { first, last }: InclusiveRect, depth: f32) {
        let mut x = first[0] & -TILE_WIDTH;
        while x <= last[0] {
            let starts = (I32::load(simd, &SCANLINE) << TILE_WIDTH.ilog2()) + x;
            let depths = F32::splat(simd, f32::INFINITY).where_else(starts.gt(last[0]), depth);
            for index in (self.index(x, first[1])..=self.index(x, last[1])).step_by(self.stride) {
                F32::load(simd, &self.depths[index..]).min(depths).store(&mut self.depths[index..]);
            }
            x += S::LANES as i32 * TILE_WIDTH;
        }
    }

    /// `references_hide`, for a rectangle of any size.
    #[inline(always)]
    pub(crate) fn hide<S: Simd>(&self, simd: S, tiles: &TileView<'_>, rect: InclusiveRect, depth: f32) -> bool {
        let mut open = OpenBlocks::new(simd, rect, depth);
        while let Some([x, y]) = open.next(self) {
            if open_subtiles_of(simd, tiles.reference_block(x, y), depth) & touched_subtiles(rect, x, y) != 0 {
                return false;
            }
        }
        true
    }

    /// The same while the buffer is being drawn. Where the depths are too old to settle it, it renews them first.
    #[inline(always)]
    pub(crate) fn renew_and_hide<S: Simd>(
        &mut self,
        simd: S,
        tiles: &TileView<'_>,
        rect: InclusiveRect,
        depth: f32,
    ) -> bool {
        let (InclusiveRect { first, last }, left) = (rect, tiles.area().min[0]);
        // Most occluders that show do so in the middle.
        if tiles.reference_at((first[0] + last[0]) / 2, (first[1] + last[1]) / 2) < depth {
            return false;
        }
        let mut y = first[1] & -BLOCK_HEIGHT;
        while y <= last[1] {
            let (row, mut x) = (tiles.reference_blocks(y), first[0] & -TILE_WIDTH);
            while x <= last[0] {
                let (asked, index) = (blocks_up_to(last[0] - x), self.index(x, y));
                let mut open = self.starting_at(simd.tall(), x, y).lt(depth).bits() & asked;
                while open != 0 {
                    // Four blocks at a time, of which those past the end of the view's row repeat its last.
                    let (skipped, start) = (open.trailing_zeros() as usize, ((x - left) / TILE_WIDTH) as usize);
                    let block = |n: usize| &row[(start + skipped + n).min(row.len() - 1)];
                    let renewed = farthest_of(simd, [block(0), block(1), block(2), block(3)]);
                    self.depths[index + skipped..][..4].copy_from_slice(&renewed);
                    for n in set_lanes(F32::load(Portable, &renewed).lt(depth).bits() & asked >> skipped) {
                        let touched = touched_subtiles(rect, x + (skipped + n) as i32 * TILE_WIDTH, y);
                        if open_subtiles_of(simd, block(n), depth) & touched != 0 {
                            return false;
                        }
                    }
                    open &= !(0b1111 << skipped);
                }
                x += OpenBlocks::<S>::STEP;
            }
            y += BLOCK_HEIGHT;
        }
        true
    }

    #[inline(always)]
    fn index(&self, x: i32, y: i32) -> usize {
        (y >> BLOCK_HEIGHT.ilog2()) as usize * self.stride + (x >> TILE_WIDTH.ilog2()) as usize
    }
}

/// Steps through the blocks of a rectangle that are not known to be in front of a depth.
pub(crate) struct OpenBlocks<S: Simd> {
    simd: S::Tall,
    rect: InclusiveRect,
    depth: f32,
    /// The first pixel of the register of blocks that `open` stands for.
    at: [i32; 2],
    open: u32,
}

impl<S: Simd> OpenBlocks<S> {
    const STEP: i32 = <S::Tall as Simd>::LANES as i32 * TILE_WIDTH;

    #[inline(always)]
    pub(crate) fn new(simd: S, rect: InclusiveRect, depth: f32) -> Self {
        let at = [(rect.first[0] & -TILE_WIDTH) - Self::STEP, rect.first[1] & -BLOCK_HEIGHT];
        Self { simd: simd.tall(), rect, depth, at, open: 0 }
    }

    /// The first pixel of the next one.
    #[inline(always)]
    pub(crate) fn next(&mut self, depths: &BlockDepths) -> Option<[i32; 2]> {
        let InclusiveRect { first, last } = self.rect;
        while self.open == 0 {
            let [x, y] = self.at;
            let [x, y] = if x + Self::STEP <= last[0] {
                [x + Self::STEP, y]
            } else {
                [first[0] & -TILE_WIDTH, y + BLOCK_HEIGHT]
            };
            if y > last[1] {
                return None;
            }
            self.at = [x, y];
            self.open = depths.starting_at(self.simd, x, y).le(self.depth).bits() & blocks_up_to(last[0] - x);
        }
        let x = self.at[0] + self.open.trailing_zeros() as i32 * TILE_WIDTH;
        self.open &= self.open - 1;
        Some([x, self.at[1]])
    }
}

/// A bit for each block of a register, up to the one that holds the pixel this far from the first block's start.
#[inline(always)]
pub(crate) fn blocks_up_to(pixel: i32) -> u32 {
    (2 << (pixel >> TILE_WIDTH.ilog2()).min(MAX_LANES as i32)) - 1
}

/// A bit for each subtile of a block whose reference is behind `depth`.
#[inline(always)]
fn open_subtiles_of<S: Simd>(simd: S, block: &[f32; MAX_LANES], depth: f32) -> u32 {
    let mut bits = 0;
    for first in (0..MAX_LANES).step_by(S::LANES) {
        bits |= F32::load(simd, &block[first..]).lt(depth).bits() << first;
    }
    bits
}

/// A bit for each subtile that a rectangle touches, of the block that begins at a pixel.
#[inline(always)]
fn touched_subtiles(InclusiveRect { first, last }: InclusiveRect, x: i32, y: i32) -> u32 {
    let (left, right) = ((first[0] - x).max(0) / SUBTILE_WIDTH, (last[0] - x).min(TILE_WIDTH - 1) / SUBTILE_WIDTH);
    let (top, bottom) = ((first[1] - y).max(0) / SUBTILE_HEIGHT, (last[1] - y).min(BLOCK_HEIGHT - 1) / SUBTILE_HEIGHT);
    (((2 << right) - (1 << left)) * 0x1111) & ((16 << (4 * bottom)) - (1 << (4 * top)))
}

/// The farthest reference of each of four blocks.
#[inline(always)]
fn farthest_of<S: Simd>(simd: S, blocks: [&[f32; MAX_LANES]; 4]) -> [f32; 4] {
    let mut complements = [I32::splat(simd, 0); 4];
    for (complement, block) in complements.iter_mut().zip(blocks) {
        let mut farthest = F32::load(simd, block);
        for first in (S::LANES..MAX_LANES).step_by(S::LANES) {
            farthest = farthest.min(F32::load(simd, &block[first..]));
        }
        *complement = !farthest.bits();
    }
    // Depths are not negative, so they are ordered as their bits are, and the least has the greatest complement.
    let [a, b, c, d] = I32::greatest_lanes(complements);
    bytemuck::cast([!a, !b, !c, !d])
}
