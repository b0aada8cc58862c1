//! Access to many tiles for the price of one bounds check. In the rasterizer's inner loops, checking and
//! computing each address would cost as much as merging.

use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use super::shape::{BLOCK_HEIGHT, Block, Layers, MASK, PLANES, REFERENCE, WORKING, first_lane};
use super::view::{TileView, TileViewMut};
use crate::raster::pixels::PixelRect;
use crate::simd::{F32, I32, MAX_LANES, Simd, prefetch_line};

/// One tile of a view that is borrowed for `'a`: exclusively, unless `SHARED`.
pub(crate) struct Tile<'a, S, const SHARED: bool> {
    simd: S,
    reference: NonNull<f32>,
    /// In 32-bit words, as are all offsets in this file.
    plane_stride: usize,
    borrow: PhantomData<&'a [Block]>,
}

impl<S: Simd, const SHARED: bool> Tile<'_, S, SHARED> {
    /// The tile that lies `lanes` words further on.
    ///
    /// # Safety
    ///
    /// A tile of the same view must begin there, and no other handle to it may be used during `'b`.
    #[inline(always)]
    unsafe fn moved<'b>(&self, lanes: usize) -> Tile<'b, S, SHARED> {
        // SAFETY: the caller vouches for the offset.
        let reference = unsafe { self.reference.add(lanes) };
        Tile { simd: self.simd, reference, plane_stride: self.plane_stride, borrow: PhantomData }
    }

    #[inline(always)]
    fn load(&self, plane: usize) -> F32<S> {
        // SAFETY: a tile has a register of lanes in each plane, which nothing else writes for `'a`.
        let lanes = unsafe { slice::from_raw_parts(self.reference.add(plane * self.plane_stride).as_ptr(), S::LANES) };
        F32::load(self.simd, lanes)
    }

    #[inline(always)]
    pub(crate) fn reference(&self) -> F32<S> {
        self.load(REFERENCE)
    }

    #[inline(always)]
    pub(crate) fn layers(&self) -> Layers<S> {
        Layers { reference: self.reference(), working: self.load(WORKING), mask: self.load(MASK).bits() }
    }

    /// Starts to fetch the working layer.
    #[inline(always)]
    pub(crate) fn prefetch_working(&self) {
        self.prefetch(WORKING..PLANES, 0);
    }

    #[inline(always)]
    fn prefetch(&self, planes: Range<usize>, lanes_on: usize) {
        for plane in planes {
            prefetch_line(self.reference.as_ptr().wrapping_add(lanes_on + plane * self.plane_stride));
        }
    }
}

impl<S: Simd> Tile<'_, S, false> {
    #[inline(always)]
    fn store(&mut self, plane: usize, lanes: F32<S>) {
        // SAFETY: as for `load`, and the borrow is exclusive.
        lanes.store(unsafe {
            slice::from_raw_parts_mut(self.reference.add(plane * self.plane_stride).as_ptr(), S::LANES)
        });
    }

    #[inline(always)]
    pub(crate) fn set_reference(&mut self, reference: F32<S>) {
        self.store(REFERENCE, reference);
    }

    #[inline(always)]
    pub(crate) fn set_layers(&mut self, layers: Layers<S>) {
        self.store(REFERENCE, layers.reference);
        self.store(WORKING, layers.working);
        self.store(MASK, layers.mask.as_float());
    }
}

/// The tiles that a rectangle touches, one row at a time.
pub(crate) struct Rows<'a, S, const SHARED: bool> {
    /// The first tile of the current row.
    first: Tile<'a, S, SHARED>,
    columns: usize,
    row_stride: usize,
    /// The offset from a tile to the one that is prefetched when it is visited: a block lower, or 0 for itself.
    ahead: usize,
    /// The current row's first scanline, and the scanline after the rectangle.
    y: i32,
    end_y: i32,
}

impl<'a, S: Simd, const SHARED: bool> Rows<'a, S, SHARED> {
    /// Panics if `pixels` reach outside the view's blocks.
    #[inline(always)]
    fn new(simd: S, view: &'a TileView<'_>, pixels: PixelRect) -> Self {
        let PixelRect { min, end } = pixels;
        let ([first_column, _], [last_column, last_row]) =
            (view.block_coordinates(min[0], min[1]), view.block_coordinates(end[0] - 1, end[1] - 1));
        assert!(first_column <= last_column && last_column < view.block_counts[0] && last_row < view.block_counts[1]);
        Self {
            first: view.tile(simd, min[0], min[1]),
            columns: last_column - first_column + 1,
            row_stride: view.row_stride * MAX_LANES,
            // The blocks below the view may be another thread's, and prefetching would take them from its cache.
            ahead: if last_row + 1 < view.block_counts[1] { view.row_stride * MAX_LANES } else { 0 },
            y: min[1] & -(S::LANES as i32),
            end_y: end[1],
        }
    }

    /// The current row's first scanline.
    #[inline(always)]
    pub(crate) fn y(&self) -> i32 {
        self.y
    }

    /// Moves down one row of tiles, unless this is the last.
    #[inline(always)]
    pub(crate) fn advance(&mut self) -> bool {
        if self.y + S::LANES as i32 >= self.end_y {
            return false;
        }
        self.y += S::LANES as i32;
        let step = if self.y & (BLOCK_HEIGHT - 1) == 0 { self.row_stride - (MAX_LANES - S::LANES) } else { S::LANES };
        // SAFETY: the row begins above `end_y`, which `new` found in the view. The new handle replaces the old.
        self.first = unsafe { self.first.moved(step) };
        true
    }

    /// Some tiles of the current row, each with its column. Columns count from the rectangle's first tile, and those
    /// past its last are skipped.
    #[inline(always)]
    pub(crate) fn tiles(&mut self, columns: Range<usize>) -> impl Iterator<Item = (usize, Tile<'_, S, SHARED>)> {
        self.tiles_prefetching(columns, 0..PLANES)
    }

    /// The same, for a caller that needs only their references.
    #[inline(always)]
    pub(crate) fn whole_tiles(&mut self, columns: Range<usize>) -> impl Iterator<Item = (usize, Tile<'_, S, SHARED>)> {
        self.tiles_prefetching(columns, REFERENCE..WORKING)
    }

    #[inline(always)]
    fn tiles_prefetching(
        &mut self,
        columns: Range<usize>,
        planes: Range<usize>,
    ) -> impl Iterator<Item = (usize, Tile<'_, S, SHARED>)> {
        let rows = &*self;
        (columns.start..columns.end.min(rows.columns)).map(move |column| {
            // SAFETY: `new` found these columns in the view. Each is handed out once, while `self` is borrowed.
            let tile = unsafe { rows.first.moved(column * MAX_LANES) };
            if !SHARED {
                tile.prefetch(planes.clone(), rows.ahead);
            }
            (column, tile)
        })
    }
}

/// Tiles anywhere in a view, whose addresses are worked out a register at a time.
pub(crate) struct TileList<'a, S> {
    /// The view's first tile.
    first: Tile<'a, S, false>,
    view: &'a TileView<'a>,
    offsets: [i32; TILE_LIST_LENGTH],
}

pub(crate) const TILE_LIST_LENGTH: usize = 64;

impl<S: Simd> TileList<'_, S> {
    /// Points a register of entries, from `at` on, to the tiles that hold these pixels. Pixels are clamped to the view.
    #[inline(always)]
    pub(crate) fn set(&mut self, at: usize, x: I32<S>, y: I32<S>) {
        let ([_, y], block) = self.view.blocks_at([x, y]);
        (block | y & (MAX_LANES - S::LANES) as i32).store(&mut self.offsets[at..]);
    }

    #[inline(always)]
    pub(crate) fn tile(&mut self, entry: usize) -> Tile<'_, S, false> {
        // SAFETY: an offset is 0 or comes from `set`, so it is that of a tile in the view. `self` stays
        // borrowed, so there is one handle at a time.
        unsafe { self.first.moved(self.offsets[entry] as usize) }
    }
}

impl TileView<'_> {
    /// The tile that holds a pixel. `SHARED` may be false only if the caller has borrowed the view exclusively.
    #[inline(always)]
    fn tile<S: Simd, const SHARED: bool>(&self, simd: S, x: i32, y: i32) -> Tile<'_, S, SHARED> {
        // SAFETY: the lane is within the block.
        let reference = unsafe { self.block(REFERENCE, x, y).cast::<f32>().add(first_lane::<S>(y)) };
        Tile { simd, reference, plane_stride: self.plane_stride * MAX_LANES, borrow: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn rows<S: Simd>(&self, simd: S, pixels: PixelRect) -> Rows<'_, S, true> {
        Rows::new(simd, self, pixels)
    }
}

impl TileViewMut<'_> {
    #[inline(always)]
    pub(crate) fn rows<S: Simd>(&mut self, simd: S, pixels: PixelRect) -> Rows<'_, S, false> {
        Rows::new(simd, &self.0, pixels)
    }

    /// Panics if the view is empty.
    #[inline(always)]
    pub(crate) fn list<S: Simd>(&mut self, simd: S) -> TileList<'_, S> {
        let [x, y] = self.0.area.min;
        TileList { first: self.0.tile(simd, x, y), view: &self.0, offsets: [0; TILE_LIST_LENGTH] }
    }
}
