//! Borrows a rectangular part of the buffer. Threads hold views that do not overlap.

use std::marker::PhantomData;
use std::ptr::NonNull;

use super::shape::{
    BLOCK_HEIGHT, Block, Layers, MASK, PLANES, REFERENCE, Subtile, TILE_WIDTH, WORKING, first_lane, lane,
};
use crate::raster::pixels::PixelRect;
use crate::simd::{F32, I32, MAX_LANES, Simd, prefetch_line};

/// Shared access to the blocks that cover `area`, which begins on a block boundary.
pub(crate) struct TileView<'a> {
    /// The first block of the area, in the first plane.
    pub(super) first: NonNull<Block>,
    pub(super) row_stride: usize,
    pub(super) plane_stride: usize,
    /// The columns and rows of blocks in the area.
    pub(super) block_counts: [usize; 2],
    pub(super) area: PixelRect,
    borrow: PhantomData<&'a [Block]>,
}

/// Exclusive access to the blocks of an area.
pub(crate) struct TileViewMut<'a>(pub(super) TileView<'a>);

// SAFETY: a view stands for a shared borrow of its blocks, and a `TileViewMut` for an exclusive one.
unsafe impl Send for TileView<'_> {}
// SAFETY: nothing is written through a shared reference to a `TileView` or a `TileViewMut`.
unsafe impl Sync for TileView<'_> {}

impl TileView<'_> {
    /// The caller must own `PLANES` planes of blocks at `first`, and must tie the view's lifetime to them.
    #[inline(always)]
    pub(super) fn whole(first: NonNull<Block>, size: [i32; 2], block_counts: [usize; 2]) -> Self {
        Self {
            first,
            row_stride: block_counts[0],
            plane_stride: block_counts[0] * block_counts[1],
            block_counts,
            area: PixelRect { min: [0; 2], end: size },
            borrow: PhantomData,
        }
    }

    /// A copy to move into a kernel. Lending `self` would keep it in memory, also where that kernel is not called.
    #[inline(always)]
    pub(super) fn copied(&self) -> TileView<'_> {
        TileView { ..*self }
    }

    #[inline(always)]
    pub(crate) fn area(&self) -> PixelRect {
        self.area
    }

    /// The column and row of the block that holds a pixel, counted from the area's first. For a pixel left of or above
    /// the area they wrap to huge numbers, so one comparison checks both bounds.
    #[inline(always)]
    pub(super) fn block_coordinates(&self, x: i32, y: i32) -> [usize; 2] {
        let [x, y] = [(x - self.area.min[0]).cast_unsigned() as usize, (y - self.area.min[1]).cast_unsigned() as usize];
        [x / TILE_WIDTH as usize, y / BLOCK_HEIGHT as usize]
    }

    /// Clamps each pixel to the area. Returns the pixels, counted from the area's corner, and the offset in words from
    /// the area's first block to each pixel's block.
    #[inline(always)]
    pub(super) fn blocks_at<S: Simd>(&self, [x, y]: [I32<S>; 2]) -> ([I32<S>; 2], I32<S>) {
        let PixelRect { min, end } = self.area;
        let (x, y) = (x.min(end[0] - 1).max(min[0]) - min[0], y.min(end[1] - 1).max(min[1]) - min[1]);
        let block = (y >> BLOCK_HEIGHT.ilog2()) * self.row_stride as i32 + (x >> TILE_WIDTH.ilog2());
        ([x, y], block << MAX_LANES.ilog2())
    }

    /// The block that holds a pixel. Panics if that is not one of this view's.
    #[inline(always)]
    pub(super) fn block(&self, plane: usize, x: i32, y: i32) -> NonNull<Block> {
        let [column, row] = self.block_coordinates(x, y);
        assert!(plane < PLANES && column < self.block_counts[0] && row < self.block_counts[1]);
        // SAFETY: the checks above keep it in the area, which lies inside each plane.
        unsafe { self.first.add(plane * self.plane_stride + row * self.row_stride + column) }
    }

    #[inline(always)]
    fn lanes(&self, plane: usize, x: i32, y: i32) -> &[f32; MAX_LANES] {
        // SAFETY: the block is in the area, which nothing writes while `self` is borrowed.
        unsafe { &self.block(plane, x, y).as_ref().0 }
    }

    /// The reference depths of the block that holds a pixel.
    #[inline(always)]
    pub(super) fn reference_block(&self, x: i32, y: i32) -> &[f32; MAX_LANES] {
        self.lanes(REFERENCE, x, y)
    }

    /// The reference depths of the area's blocks that hold a scanline.
    #[inline(always)]
    pub(super) fn reference_blocks(&self, y: i32) -> &[[f32; MAX_LANES]] {
        let first = self.block(REFERENCE, self.area.min[0], y);
        // SAFETY: this is one row of the area, which nothing writes while `self` is borrowed.
        bytemuck::must_cast_slice(unsafe { NonNull::slice_from_raw_parts(first, self.block_counts[0]).as_ref() })
    }

    /// Prefetches all planes of the block that holds a pixel. The pixel may lie outside the view.
    #[inline(always)]
    pub(crate) fn prefetch(&self, [x, y]: [i32; 2]) {
        let [column, row] = self.block_coordinates(x, y);
        let block = self.first.as_ptr().wrapping_add(row.wrapping_mul(self.row_stride).wrapping_add(column));
        for plane in 0..PLANES {
            prefetch_line(block.wrapping_add(plane * self.plane_stride));
        }
    }

    /// The reference depths of the tile that holds a pixel.
    #[inline(always)]
    pub(crate) fn reference<S: Simd>(&self, simd: S, x: i32, y: i32) -> F32<S> {
        F32::load(simd, &self.lanes(REFERENCE, x, y)[first_lane::<S>(y)..])
    }

    /// Both layers of the tile that holds a pixel.
    #[inline(always)]
    pub(crate) fn layers<S: Simd>(&self, simd: S, x: i32, y: i32) -> Layers<S> {
        Layers {
            reference: self.reference(simd, x, y),
            working: F32::load(simd, &self.lanes(WORKING, x, y)[first_lane::<S>(y)..]),
            mask: F32::load(simd, &self.lanes(MASK, x, y)[first_lane::<S>(y)..]).bits(),
        }
    }

    /// The reference depth of the subtile that holds a pixel.
    #[inline(always)]
    pub(crate) fn reference_at(&self, x: i32, y: i32) -> f32 {
        self.lanes(REFERENCE, x, y)[lane(x, y)]
    }

    /// The working depth and mask of the subtile that holds a pixel, even if that layer is empty.
    #[inline(always)]
    fn working_layer(&self, x: i32, y: i32) -> (f32, u32) {
        let mask: &[u32; MAX_LANES] = bytemuck::must_cast_ref(self.lanes(MASK, x, y));
        (self.lanes(WORKING, x, y)[lane(x, y)], mask[lane(x, y)])
    }

    /// The reference depths of the four subtiles side by side in a block, one of which holds the pixel.
    #[inline]
    pub(crate) fn reference_row(&self, x: i32, y: i32) -> [f32; 4] {
        self.lanes(REFERENCE, x, y).as_chunks().0[lane(0, y) / 4]
    }

    /// The subtile that holds a pixel.
    pub(crate) fn subtile(&self, x: i32, y: i32) -> Subtile {
        let (reference, (working, mask)) = (self.reference_at(x, y), self.working_layer(x, y));
        if working > reference {
            Subtile { reference, working, mask }
        } else {
            Subtile { reference, working: 0.0, mask: 0 }
        }
    }
}

impl TileViewMut<'_> {
    #[inline(always)]
    pub(crate) fn view(&self) -> &TileView<'_> {
        &self.0
    }

    /// A copy of this view that the optimiser can keep in registers across stores to the tiles.
    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> TileViewMut<'_> {
        TileViewMut(TileView { ..self.0 })
    }

    /// Splits the view at pixel `at` on an axis, rounded up to a block's border. Either part may be empty.
    pub(crate) fn split(self, axis: usize, at: i32) -> (Self, Self) {
        let (PixelRect { min, end }, block) = (self.0.area, [TILE_WIDTH, BLOCK_HEIGHT][axis]);
        let blocks = ((at.clamp(min[axis], end[axis]) - min[axis]) as usize).div_ceil(block as usize);
        let at = end[axis].min(min[axis] + blocks as i32 * block);
        let (mut before, mut after) = (TileView { ..self.0 }, TileView { ..self.0 });
        (before.block_counts[axis], before.area.end[axis]) = (blocks, at);
        (after.block_counts[axis], after.area.min[axis]) = (after.block_counts[axis] - blocks, at);
        if !after.area.is_empty() {
            after.first = self.0.block(REFERENCE, after.area.min[0], after.area.min[1]);
        }
        (Self(before), Self(after))
    }

    #[inline(always)]
    pub(super) fn lanes_mut(&mut self, plane: usize, x: i32, y: i32) -> &mut [f32; MAX_LANES] {
        // SAFETY: the block is in the area, which this view alone may touch, and `self` is borrowed
        // exclusively.
        unsafe { &mut self.0.block(plane, x, y).as_mut().0 }
    }

    /// The reference depths of the area's blocks that hold a scanline.
    #[inline(always)]
    pub(crate) fn reference_blocks_mut(&mut self, y: i32) -> &mut [[f32; MAX_LANES]] {
        let first = self.0.block(REFERENCE, self.0.area.min[0], y);
        // SAFETY: this is one row of the area, which this view alone may touch, and `self` is borrowed exclusively.
        bytemuck::must_cast_slice_mut(unsafe { NonNull::slice_from_raw_parts(first, self.0.block_counts[0]).as_mut() })
    }
}
