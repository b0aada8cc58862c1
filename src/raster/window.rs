//! Compares a small rectangle with the reference depths, with no branch.
//!
//! Most rectangles fit one *window* of 2×2 blocks. Reading all of it, and masking the result, costs less than
//! one mispredicted loop over just the tiles touched.

use bytemuck::cast;

use super::tiles::{
    BLOCK_HEIGHT, FourBlocks, FourBlocksList, PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, TileView,
};
use crate::simd::{F32, I32, MAX_LANES, Mask, Simd};

/// The subtiles along each side of a block, and of a window.
const BLOCK: i32 = 4;
const SIDE: i32 = 2 * BLOCK;
const REACHES: usize = (BLOCK * SIDE) as usize;

/// For each axis and each [reach](Window::reach), the subtiles within it. A subtile's bit is
/// `16 * block + lane`, with blocks row by row.
static WITHIN_REACH: [[u64; REACHES]; 2] = {
    let (mut sets, mut pair) = ([[0; REACHES]; 2], 0);
    while pair < REACHES as i32 * 64 {
        let (reach, bit) = (pair / 64, pair % 64);
        let (column, row) = (bit & 3 | bit >> 2 & 4, bit >> 2 & 3 | bit >> 3 & 4);
        sets[0][reach as usize] |= ((reach % BLOCK <= column && column <= reach / BLOCK) as u64) << bit;
        sets[1][reach as usize] |= ((reach % BLOCK <= row && row <= reach / BLOCK) as u64) << bit;
        pair += 1;
    }
    sets
};

/// The first and last pixel of a rectangle that is not empty.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: [i32; 2],
    pub(super) last: [i32; 2],
}

impl Span {
    /// The part of `pixels` that is in the view's area, if there is one.
    #[inline(always)]
    pub(super) fn within(tiles: &TileView<'_>, pixels: PixelRect) -> Option<Self> {
        let pixels @ PixelRect { min, end } = pixels.intersection(tiles.area());
        (!pixels.is_empty()).then_some(Self { first: min, last: [end[0] - 1, end[1] - 1] })
    }

    #[inline(always)]
    pub(super) fn pixels(self) -> PixelRect {
        PixelRect { min: self.first, end: [self.last[0] + 1, self.last[1] + 1] }
    }
}

/// The blocks at a rectangle's corners, taken as if they were neighbours.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    blocks: FourBlocks<'a>,
    /// On each axis, the first subtile touched plus [`BLOCK`] times the last.
    reach: [u32; 2],
}

impl<'a> Window<'a> {
    /// `None` if the span does not fit.
    #[inline(always)]
    pub(super) fn around(tiles: &'a TileView<'_>, Span { first, last }: Span) -> Option<Self> {
        let lines = |axis: usize, side: i32| {
            let (first, last) = (first[axis] >> side.ilog2(), last[axis] >> side.ilog2());
            [first & (BLOCK - 1), last - (first & -BLOCK)]
        };
        let (columns, rows) = (lines(0, SUBTILE_WIDTH), lines(1, SUBTILE_HEIGHT));
        ((columns[1] | rows[1]).cast_unsigned() < SIDE.cast_unsigned()).then(|| Self {
            blocks: tiles.four_blocks(first, last),
            reach: cast([columns[0] + BLOCK * columns[1], rows[0] + BLOCK * rows[1]]),
        })
    }

    /// A bit for each subtile that the rectangle touches and whose reference depth passes the test.
    #[inline(always)]
    pub(super) fn touched_subtiles<S: Simd>(self, simd: S, test: impl Fn(F32<S>) -> Mask<S>) -> u64 {
        let (blocks, mut bits) = (self.blocks.references(), 0);
        for first_bit in (0..4 * MAX_LANES).step_by(4 * S::LANES) {
            let mut masks = [I32::splat(simd, 0).ne(0); 4];
            for (mask, bit) in masks.iter_mut().zip((first_bit..).step_by(S::LANES)) {
                *mask = test(F32::load(simd, &blocks[bit / MAX_LANES][bit % MAX_LANES..]));
            }
            bits |= Mask::joined_bits(masks) << first_bit;
        }
        // A rectangle of one block across has read that block twice, and this drops the copy.
        bits & WITHIN_REACH[0][self.reach[0] as usize % REACHES] & WITHIN_REACH[1][self.reach[1] as usize % REACHES]
    }

    /// The working depth of the first of some `subtiles`.
    #[inline(always)]
    pub(super) fn first_working_depth(self, subtiles: u64) -> f32 {
        self.blocks.working_depth(subtiles.trailing_zeros() as usize % 64)
    }
}

/// Up to 64 spans, stored with their windows so that scalar code has little left to do. The window of a span that
/// does not fit one is made of the blocks at its corners.
pub(super) struct Spans<'a, const N: usize> {
    pixels: [[[i32; N]; 2]; 2],
    blocks: FourBlocksList<'a, N>,
    reach: [[i32; N]; 2],
    pub(super) depths: [f32; N],
    /// A bit for each that fits its window.
    pub(super) fitting: u64,
}

impl<'a, const N: usize> Spans<'a, N> {
    #[inline(always)]
    pub(super) fn new(tiles: &'a TileView<'_>) -> Self {
        let blocks = FourBlocksList::new(tiles);
        Self { pixels: [[[0; N]; 2]; 2], blocks, reach: [[0; N]; 2], depths: [0.0; N], fitting: 0 }
    }

    /// Sets a register of spans, and forgets those after it. Only the ones in the view's area mean anything.
    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, at: usize, [first, last]: [[I32<S>; 2]; 2], depths: F32<S>) {
        assert!(at <= N - S::LANES);
        let mut fitting = u32::MAX;
        for (axis, block, subtile) in [(0, TILE_WIDTH, SUBTILE_WIDTH), (1, BLOCK_HEIGHT, SUBTILE_HEIGHT)] {
            let origin = first[axis] & -block;
            let (from, to) = ((first[axis] - origin) >> subtile.ilog2(), (last[axis] - origin) >> subtile.ilog2());
            (from + (to.min(to & (BLOCK - 1) | BLOCK) << BLOCK.ilog2())).store(&mut self.reach[axis][at..]);
            fitting &= to.lt(SIDE).bits();
            first[axis].store(&mut self.pixels[0][axis][at..]);
            last[axis].store(&mut self.pixels[1][axis][at..]);
        }
        self.blocks.set(at, first, last);
        depths.store(&mut self.depths[at..]);
        self.fitting = self.fitting & ((1 << at) - 1) | u64::from(fitting) << at;
    }

    #[inline(always)]
    pub(super) fn span(&self, entry: usize) -> Span {
        let [first, last] = &self.pixels;
        Span { first: [first[0][entry], first[1][entry]], last: [last[0][entry], last[1][entry]] }
    }

    #[inline(always)]
    pub(super) fn window(&self, entry: usize) -> Window<'a> {
        Window { blocks: self.blocks.get(entry), reach: cast([self.reach[0][entry], self.reach[1][entry]]) }
    }
}
