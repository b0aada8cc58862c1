//! Compares a rectangle with the reference depths, 64×32 pixels at a time.
//!
//! Most rectangles fit one such *window* of 2×2 blocks. Reading all of it, and masking the result, costs
//! less than one mispredicted loop over just the tiles touched.

use super::tiles::{BLOCK_HEIGHT, PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, TileView};
use crate::simd::{F32, I32, MAX_LANES, Mask, Simd};

/// The subtiles along each side of a window.
const SIDE: u32 = 8;

/// The column and row of a window's subtile. Its bit is `16 * block + lane`, with blocks row by row.
const fn place(bit: u32) -> [i32; 2] {
    [(bit & 3 | bit >> 2 & 4) as i32, (bit >> 2 & 3 | bit >> 3 & 4) as i32]
}

/// By row and column, the subtiles from that one on, and those up to and including it.
const FROM_AND_UP_TO: &[[[u64; SIDE as usize]; SIDE as usize]; 2] = &{
    let (mut sets, mut pair) = ([[[0; SIDE as usize]; SIDE as usize]; 2], 0);
    while pair < 64 * 64 {
        let ([column, row], bit) = (place(pair / 64), pair % 64);
        let [x, y] = place(bit);
        sets[0][row as usize][column as usize] |= ((x >= column && y >= row) as u64) << bit;
        sets[1][row as usize][column as usize] |= ((x <= column && y <= row) as u64) << bit;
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

    /// The window that holds the first pixel in its first block.
    #[inline(always)]
    pub(super) fn first_window(self) -> Window {
        let origin = [self.first[0] & -TILE_WIDTH, self.first[1] & -BLOCK_HEIGHT];
        let lines = |[x, y]: [i32; 2]| {
            [
                (x - origin[0]).cast_unsigned() / SUBTILE_WIDTH as u32,
                (y - origin[1]).cast_unsigned() / SUBTILE_HEIGHT as u32,
            ]
        };
        Window { origin, first: lines(self.first), last: lines(self.last) }
    }

    /// Whether `holds` is true of each window but the first.
    #[inline(always)]
    pub(super) fn every_later_window(self, holds: impl Fn(Window) -> bool) -> bool {
        let mut rest = self;
        loop {
            rest.first[0] = (rest.first[0] & -TILE_WIDTH) + SIDE as i32 * SUBTILE_WIDTH;
            if rest.first[0] > self.last[0] {
                rest.first = [self.first[0], (rest.first[1] & -BLOCK_HEIGHT) + SIDE as i32 * SUBTILE_HEIGHT];
                if rest.first[1] > self.last[1] {
                    return true;
                }
            }
            if !holds(rest.first_window()) {
                return false;
            }
        }
    }
}

/// A register of spans, stored with their first windows so that scalar code has little left to do.
pub(super) struct Spans {
    pixels: [[[i32; MAX_LANES]; 2]; 2],
    origin: [[i32; MAX_LANES]; 2],
    lines: [[[i32; MAX_LANES]; 2]; 2],
}

impl Spans {
    #[inline(always)]
    pub(super) fn new<S: Simd>(first: [I32<S>; 2], last: [I32<S>; 2]) -> Self {
        let mut spans =
            Self { pixels: [[[0; MAX_LANES]; 2]; 2], origin: [[0; MAX_LANES]; 2], lines: [[[0; MAX_LANES]; 2]; 2] };
        for (axis, block, subtile) in [(0, TILE_WIDTH, SUBTILE_WIDTH), (1, BLOCK_HEIGHT, SUBTILE_HEIGHT)] {
            let origin = first[axis] & -block;
            origin.store(&mut spans.origin[axis]);
            for (end, pixel) in [(0, first[axis]), (1, last[axis])] {
                pixel.store(&mut spans.pixels[end][axis]);
                ((pixel - origin) >> subtile.ilog2()).store(&mut spans.lines[end][axis]);
            }
        }
        spans
    }

    #[inline(always)]
    pub(super) fn span(&self, lane: usize) -> Span {
        let [first, last] = &self.pixels;
        Span { first: [first[0][lane], first[1][lane]], last: [last[0][lane], last[1][lane]] }
    }

    #[inline(always)]
    pub(super) fn first_window(&self, lane: usize) -> Window {
        let lines =
            |[columns, rows]: &[[i32; MAX_LANES]; 2]| [columns[lane].cast_unsigned(), rows[lane].cast_unsigned()];
        Window {
            origin: [self.origin[0][lane], self.origin[1][lane]],
            first: lines(&self.lines[0]),
            last: lines(&self.lines[1]),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    origin: [i32; 2],
    /// The columns and rows of subtiles in which the rectangle begins and ends. It may end past the window.
    first: [u32; 2],
    last: [u32; 2],
}

impl Window {
    /// Whether the rectangle ends in this window.
    #[inline(always)]
    pub(super) fn is_last(self) -> bool {
        self.last[0] | self.last[1] < SIDE
    }

    /// The pixel at which a subtile begins.
    #[inline(always)]
    pub(super) fn subtile_at(self, bit: u32) -> [i32; 2] {
        let [column, row] = place(bit);
        [self.origin[0] + column * SUBTILE_WIDTH, self.origin[1] + row * SUBTILE_HEIGHT]
    }

    /// A bit for each subtile that the rectangle touches and whose reference depth passes the test.
    #[inline(always)]
    pub(super) fn touched_subtiles<S: Simd>(
        self,
        simd: S,
        tiles: &TileView<'_>,
        test: impl Fn(F32<S>) -> Mask<S>,
    ) -> u64 {
        let Self { origin: [x, y], first, last } = self;
        let mut bits = 0;
        // A rectangle of one block across reads that block twice, and the mask drops the copy.
        let blocks = tiles.four_blocks(x, y, [last[0] >= SIDE / 2, last[1] >= SIDE / 2]);
        for first_bit in (0..4 * MAX_LANES).step_by(4 * S::LANES) {
            let mut masks = [I32::splat(simd, 0).ne(0); 4];
            for (mask, bit) in masks.iter_mut().zip((first_bit..).step_by(S::LANES)) {
                *mask = test(F32::load(simd, &blocks[bit / MAX_LANES][bit % MAX_LANES..]));
            }
            bits |= Mask::joined_bits(masks) << first_bit;
        }
        let [from, up_to] = FROM_AND_UP_TO;
        bits & from[(first[1] % SIDE) as usize][(first[0] % SIDE) as usize]
            & up_to[last[1].min(SIDE - 1) as usize][last[0].min(SIDE - 1) as usize]
    }
}
