//! Compares a small rectangle with the reference depths, with no branch.
//!
//! # The plain algorithm
//!
//! ```text
//! for each subtile that the rectangle touches:
//!     if the subtile's reference depth is not in front of the rectangle: mark the subtile
//! ```
//!
//! That loop runs a different number of times for each rectangle, so the CPU mispredicts its end nearly every time. But
//! most rectangles fit in a *window* of 2×2 blocks, which is 8×8 subtiles and four cache lines. It is cheaper to
//! compare all 64 subtiles, collect the results as the bits of one `u64`, and then keep only the bits that the
//! rectangle touches.
//!
//! # An example
//!
//! The rectangle from pixel (20, 10) to pixel (43, 17) touches subtile columns 2 to 5 and subtile rows 2 to 4:
//!
//! ```text
//!      0 1 2 3   4 5 6 7
//!   0  . . . . | . . . .
//!   1  . . . . | . . . .     block 0 | block 1
//!   2  . . # # | # # . .
//!   3  . . # # | # # . .
//!      --------+--------
//!   4  . . # # | # # . .
//!   5  . . . . | . . . .     block 2 | block 3
//!   6  . . . . | . . . .
//!   7  . . . . | . . . .
//! ```
//!
//! A subtile's bit is `16 * block + 4 * row + column`, with the row and column counted inside its block. One table
//! gives the bits of columns 2 to 5, and another those of rows 2 to 4. Where both are set is `0x0003_000C_3300_CC00`,
//! with block 0 in the lowest 16 bits. The rectangle is hidden if the comparison marked none of those twelve subtiles.

use std::hint::select_unpredictable;

use bytemuck::cast;
use wide::i16x8;

use super::corner_blocks::{CornerBlocks, CornerBlocksList};
use super::shape::{BLOCK_HEIGHT, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH};
use super::view::TileView;
use crate::raster::pixels::InclusiveRect;
use crate::simd::{F32, I32, MAX_LANES, Mask, Simd};

/// The number of subtiles along each side of a block, and of a window.
const BLOCK: i32 = 4;
const SIDE: i32 = 2 * BLOCK;
/// The number of values that a [`touched_range`](Window::touched_range) can have.
const RANGES: usize = (BLOCK * SIDE) as usize;

/// For each axis and each [range](Window::touched_range), the bits of the subtiles that lie in it.
static SUBTILES_IN_RANGE: [[u64; RANGES]; 2] = {
    let (mut sets, mut pair) = ([[0; RANGES]; 2], 0);
    while pair < RANGES as i32 * 64 {
        let (range, bit) = (pair / 64, pair % 64);
        let (first, last, block) = (range % BLOCK, range / BLOCK, bit / 16);
        let (column, row) = (block % 2 * BLOCK + bit % BLOCK, block / 2 * BLOCK + bit % 16 / BLOCK);
        sets[0][range as usize] |= ((first <= column && column <= last) as u64) << bit;
        sets[1][range as usize] |= ((first <= row && row <= last) as u64) << bit;
        pair += 1;
    }
    sets
};

/// The four blocks at a rectangle's corners, and the subtiles of them that it touches.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    blocks: CornerBlocks<'a>,
    /// On each axis, `first + 4 * last`, where `first` (0 to 3) and `last` (0 to 7) are the subtiles at which the
    /// rectangle begins and ends in the window. It indexes [`SUBTILES_IN_RANGE`].
    touched_range: [u32; 2],
}

impl<'a> Window<'a> {
    /// The window that begins at the block of the rectangle's first pixel. `None` if the rectangle does not fit in it.
    #[inline(always)]
    pub(crate) fn around(tiles: &'a TileView<'_>, InclusiveRect { first, last }: InclusiveRect) -> Option<Self> {
        let subtile_range = |axis: usize, side: i32| {
            let (first, last) = (first[axis] >> side.ilog2(), last[axis] >> side.ilog2());
            [first & (BLOCK - 1), last - (first & -BLOCK)]
        };
        let (columns, rows) = (subtile_range(0, SUBTILE_WIDTH), subtile_range(1, SUBTILE_HEIGHT));
        if (columns[1] | rows[1]).cast_unsigned() >= SIDE.cast_unsigned() {
            return None;
        }
        Some(Self {
            blocks: tiles.corner_blocks(first, last),
            touched_range: cast([columns[0] + BLOCK * columns[1], rows[0] + BLOCK * rows[1]]),
        })
    }

    /// The window of a rectangle of any size, and whether the rectangle is at most two blocks wide and `rows` high. The
    /// blocks between a larger one's corners are left out, so its window can prove that it shows, but not that it is
    /// hidden.
    #[inline(always)]
    pub(crate) fn at_corners(
        tiles: &'a TileView<'_>,
        InclusiveRect { first, last }: InclusiveRect,
        rows: i32,
    ) -> (Self, bool) {
        // All four sides share a register. They fit in 16 bits, for which even SSE2 can multiply and take minima.
        let narrow = |sides: [i32; 4]| cast::<_, i16x8>(sides);
        let to_square = narrow([1, SUBTILE_WIDTH / SUBTILE_HEIGHT, 1, SUBTILE_WIDTH / SUBTILE_HEIGHT]);
        let subtiles = (narrow([first[0], first[1], last[0], last[1]]) * to_square) >> SUBTILE_WIDTH.ilog2();
        let [left, top, ..]: [i32; 4] = cast(subtiles);
        let inside = subtiles - (narrow([left, top, left, top]) & narrow([-BLOCK; 4]));
        // As in `folded_into_window`. It leaves the first subtiles as they are.
        let folded = inside.min(inside & narrow([BLOCK - 1; 4]) | narrow([BLOCK; 4]));
        // One sum serves both axes, since neither half carries.
        let [firsts, lasts]: [u64; 2] = cast(folded);
        let touched_range = cast(firsts + BLOCK as u64 * lasts);
        let fits = !inside.simd_gt(narrow([BLOCK, BLOCK, SIDE - 1, rows * BLOCK - 1])).any();
        (Self { blocks: tiles.corner_blocks(first, last), touched_range }, fits)
    }

    /// The same columns, one row of blocks in from the top and from the bottom. It touches nothing unless the rectangle
    /// is at least three blocks high.
    #[inline(always)]
    pub(super) fn rows_between(self) -> Self {
        let (blocks, are_there) = self.blocks.rows_between();
        // A range that ends before it begins is empty.
        let (all_rows, no_rows) = ((BLOCK * (SIDE - 1)) as u32, 1);
        Self { blocks, touched_range: [self.touched_range[0], select_unpredictable(are_there, all_rows, no_rows)] }
    }

    /// A bit for each subtile that the rectangle touches and whose reference depth passes the test.
    #[inline(always)]
    pub(crate) fn touched_subtiles<S: Simd>(self, simd: S, test: impl Fn(F32<S>) -> Mask<S>) -> u64 {
        let (blocks, mut bits) = (self.blocks.references(), 0);
        for first_bit in (0..4 * MAX_LANES).step_by(4 * S::LANES) {
            let mut masks = [I32::splat(simd, 0).ne(0); 4];
            for (mask, bit) in masks.iter_mut().zip((first_bit..).step_by(S::LANES)) {
                *mask = test(F32::load(simd, &blocks[bit / MAX_LANES][bit % MAX_LANES..]));
            }
            bits |= Mask::joined_bits(masks) << first_bit;
        }
        // If the rectangle is only one block wide or high, a block was read twice. The masks drop the second copy too.
        bits & SUBTILES_IN_RANGE[0][self.touched_range[0] as usize % RANGES]
            & SUBTILES_IN_RANGE[1][self.touched_range[1] as usize % RANGES]
    }

    /// The working depth of the subtile with the lowest bit in `subtiles`.
    #[inline(always)]
    pub(crate) fn first_working_depth(self, subtiles: u64) -> f32 {
        self.blocks.working_depth(subtiles.trailing_zeros() as usize % 64)
    }
}

/// Up to 64 rectangles, with their [corner windows](Window::at_corners) worked out a register at a time.
pub(crate) struct RectBatch<'a, const N: usize> {
    pixels: [[[i32; N]; 2]; 2],
    blocks: CornerBlocksList<'a, N>,
    touched_range: [[i32; N]; 2],
    pub(crate) depths: [f32; N],
    /// A bit for each rectangle that fits in its window.
    pub(crate) fitting: u64,
}

impl<'a, const N: usize> RectBatch<'a, N> {
    #[inline(always)]
    pub(crate) fn new(tiles: &'a TileView<'_>) -> Self {
        let blocks = CornerBlocksList::new(tiles);
        Self { pixels: [[[0; N]; 2]; 2], blocks, touched_range: [[0; N]; 2], depths: [0.0; N], fitting: 0 }
    }

    /// Sets a register of rectangles from `at` on, given their first and last pixels, and discards any after them. A
    /// rectangle outside the view's area may be set, but must not be tested.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, at: usize, [first, last]: [[I32<S>; 2]; 2], depths: F32<S>) {
        assert!(at <= N - S::LANES);
        let mut fitting = u32::MAX;
        for (axis, block, subtile) in [(0, TILE_WIDTH, SUBTILE_WIDTH), (1, BLOCK_HEIGHT, SUBTILE_HEIGHT)] {
            let origin = first[axis] & -block;
            let (from, to) = ((first[axis] - origin) >> subtile.ilog2(), (last[axis] - origin) >> subtile.ilog2());
            (from + (folded_into_window(to) << BLOCK.ilog2())).store(&mut self.touched_range[axis][at..]);
            fitting &= to.lt(SIDE).bits();
            first[axis].store(&mut self.pixels[0][axis][at..]);
            last[axis].store(&mut self.pixels[1][axis][at..]);
        }
        self.blocks.set(at, first, last);
        depths.store(&mut self.depths[at..]);
        self.fitting = self.fitting & ((1 << at) - 1) | u64::from(fitting) << at;
    }

    #[inline(always)]
    pub(crate) fn rect(&self, entry: usize) -> InclusiveRect {
        let [first, last] = &self.pixels;
        InclusiveRect { first: [first[0][entry], first[1][entry]], last: [last[0][entry], last[1][entry]] }
    }

    #[inline(always)]
    pub(crate) fn window(&self, entry: usize) -> Window<'a> {
        Window {
            blocks: self.blocks.get(entry),
            touched_range: cast([self.touched_range[0][entry], self.touched_range[1][entry]]),
        }
    }
}

/// Where a rectangle's last subtile lies in its window, if the blocks between its corners are left out. Subtiles 0 to 7
/// stay where they are. Subtile 13 is the second of its block, so it becomes the second of the window's far block: 5.
#[inline(always)]
fn folded_into_window<S: Simd>(last: I32<S>) -> I32<S> {
    last.min(last & (BLOCK - 1) | BLOCK)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::memory::Memory;
    use crate::raster::tiles::Tiles;
    use crate::simd::Portable;

    const EXAMPLE: InclusiveRect = InclusiveRect { first: [20, 10], last: [43, 17] };

    /// The touched subtiles that do not hide a depth of 0.5.
    fn marked(tiles: &Tiles) -> u64 {
        Window::around(&tiles.view(), EXAMPLE).unwrap().touched_subtiles(Portable, |reference| reference.le(0.5))
    }

    #[test]
    fn the_example_touches_twelve_subtiles_and_a_near_reference_hides_its_own() {
        let mut tiles = Tiles::new(64, 32, Memory::default()).unwrap();
        assert_eq!(marked(&tiles), 0x0003_000C_3300_CC00);

        // Row 4 of the window, which is the first row of block 2.
        let row = InclusiveRect { first: [0, 16], last: [0, 16] }.pixels();
        for mut tile in tiles.view_mut().rows(Portable, row).all_tiles() {
            tile.set_reference(F32::splat(Portable, 1.0));
        }
        assert_eq!(marked(&tiles), 0x0003_0000_3300_CC00);
    }

    #[test]
    fn a_rectangle_that_reaches_a_third_block_has_no_window() {
        let tiles = Tiles::new(128, 32, Memory::default()).unwrap();
        let fits = |last_x| Window::around(&tiles.view(), InclusiveRect { last: [last_x, 17], ..EXAMPLE }).is_some();
        assert_eq!([fits(63), fits(64)], [true, false]);
    }

    #[test]
    fn a_far_subtile_is_folded_into_the_second_block() {
        let mut folded = [0; 4];
        folded_into_window(I32::load(Portable, &[2, 7, 8, 13])).store(&mut folded);
        assert_eq!(folded, [2, 7, 4, 5]);
    }
}
