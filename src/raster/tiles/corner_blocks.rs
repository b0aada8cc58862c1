//! Access to the blocks at a rectangle's corners, with their addresses worked out in vector registers.

use std::hint::select_unpredictable;

use bytemuck::cast;

use super::shape::{BLOCK_HEIGHT, Block, TILE_WIDTH, WORKING};
use super::view::TileView;
use crate::raster::pixels::PixelRect;
use crate::simd::{I32, MAX_LANES, Simd};

/// The blocks at a rectangle's top left, top right, bottom left and bottom right. If the rectangle is only one block
/// wide or high, some of them are the same block.
#[derive(Clone, Copy)]
pub(crate) struct CornerBlocks<'a> {
    view: &'a TileView<'a>,
    /// The byte offsets of the left column, top row, right column and bottom row. A column's offset plus a row's is the
    /// offset of a block of the view.
    offsets: [u32; 4],
}

impl<'a> CornerBlocks<'a> {
    /// Block 0 to 3 of a plane.
    #[inline(always)]
    fn block(self, plane: usize, block: usize) -> &'a [f32; MAX_LANES] {
        let [left, top, right, bottom] = self.offsets;
        let (column, row) = (if block & 1 == 0 { left } else { right }, if block & 2 == 0 { top } else { bottom });
        // SAFETY: each constructor keeps the offsets in the view's area, which nothing writes for `'a`.
        unsafe {
            &self
                .view
                .first
                .add(plane * self.view.plane_stride)
                .byte_add(row as usize)
                .byte_add(column as usize)
                .as_ref()
                .0
        }
    }

    #[inline(always)]
    pub(crate) fn references(self) -> [&'a [f32; MAX_LANES]; 4] {
        [self.block(0, 0), self.block(0, 1), self.block(0, 2), self.block(0, 3)]
    }

    /// The blocks one row in from the top and from the bottom, and whether any row lies between those. If none does,
    /// they are the same blocks again.
    #[inline(always)]
    pub(crate) fn rows_between(self) -> (Self, bool) {
        let ([left, top, right, bottom], row) = (self.offsets, (self.view.row_stride * BLOCK_BYTES) as u32);
        let are_there = top + row < bottom;
        let step = select_unpredictable(are_there, row, 0);
        (Self { view: self.view, offsets: [left, top + step, right, bottom - step] }, are_there)
    }

    /// The working depth of subtile `16 * block + lane`, even if that layer is empty.
    #[inline(always)]
    pub(crate) fn working_depth(self, subtile: usize) -> f32 {
        self.block(WORKING, subtile / MAX_LANES)[subtile % MAX_LANES]
    }
}

/// [`CornerBlocks`] for `N` rectangles.
pub(crate) struct CornerBlocksList<'a, const N: usize> {
    view: &'a TileView<'a>,
    offsets: [[i32; N]; 4],
}

impl<'a, const N: usize> CornerBlocksList<'a, N> {
    /// Panics if the view is empty.
    #[inline(always)]
    pub(crate) fn new(view: &'a TileView<'a>) -> Self {
        assert!(!view.area.is_empty());
        Self { view, offsets: [[0; N]; 4] }
    }

    /// Sets a register of entries, from `at` on, given each rectangle's first and last pixel. Pixels are clamped to the
    /// view.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, at: usize, first: [I32<S>; 2], last: [I32<S>; 2]) {
        let (PixelRect { min, end }, row_bytes) = (self.view.area, self.view.row_stride * BLOCK_BYTES);
        for (axis, side, bytes) in [(0, TILE_WIDTH, BLOCK_BYTES), (1, BLOCK_HEIGHT, row_bytes)] {
            let from = (first[axis].min(end[axis] - 1).max(min[axis]) - min[axis]) >> side.ilog2();
            let to = (last[axis].min(end[axis] - 1).max(min[axis]) - min[axis]) >> side.ilog2();
            (from * bytes as i32).store(&mut self.offsets[axis][at..]);
            (to * bytes as i32).store(&mut self.offsets[2 + axis][at..]);
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, entry: usize) -> CornerBlocks<'a> {
        let [left, top, right, bottom] = &self.offsets;
        CornerBlocks { view: self.view, offsets: cast([left[entry], top[entry], right[entry], bottom[entry]]) }
    }
}

const BLOCK_BYTES: usize = size_of::<Block>();

impl TileView<'_> {
    /// The corner blocks of the rectangle from pixel `first` to pixel `last`. Panics unless they are in the view.
    #[inline(always)]
    pub(crate) fn corner_blocks(&self, first: [i32; 2], last: [i32; 2]) -> CornerBlocks<'_> {
        let ([left, top], [right, bottom]) =
            (self.block_coordinates(first[0], first[1]), self.block_coordinates(last[0], last[1]));
        // Apart, these compile to fewer instructions than joined.
        assert!(left <= right);
        assert!(right < self.block_counts[0]);
        assert!(top <= bottom);
        assert!(bottom < self.block_counts[1]);
        let offset = |blocks: usize| (blocks * BLOCK_BYTES) as u32;
        CornerBlocks {
            view: self,
            offsets: [offset(left), offset(top * self.row_stride), offset(right), offset(bottom * self.row_stride)],
        }
    }
}
