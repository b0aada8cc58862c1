//! Tables of the positions of tiles, subtiles and scanlines, counted from a face's origin. Looking them up is faster
//! than computing them, since the inner loops are short of arithmetic units and not of loads.

use super::shape::{SUBTILE_WIDTH, TILE_WIDTH};
use crate::raster::limits::{GUARD_BAND, MAX_SMALL_AREA};
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// The guard band is no wider than this many tiles.
const COLUMNS: usize = 512;

/// No small face is this high, a tile above it included.
const SMALL_ROWS: usize = 512;

// Indices wrap, to save a bounds check, so a table that was too short would misplace pixels in silence.
const _: () = assert!(2 * GUARD_BAND as usize / TILE_WIDTH as usize + 2 < COLUMNS);
const _: () = assert!(MAX_SMALL_AREA as usize / 16 + MAX_LANES < SMALL_ROWS);

static STARTS: [i32; COLUMNS] = {
    let (mut starts, mut column) = ([0; COLUMNS], 0);
    while column < COLUMNS {
        starts[column] = column as i32 * TILE_WIDTH;
        column += 1;
    }
    starts
};

static SUBTILE_STARTS: [[f32; 4]; COLUMNS] = {
    let (mut starts, mut subtile) = ([[0.0; 4]; COLUMNS], 0);
    while subtile < 4 * COLUMNS {
        starts[subtile / 4][subtile % 4] = (subtile as i32 * SUBTILE_WIDTH) as f32;
        subtile += 1;
    }
    starts
};

static ROWS: [f32; SMALL_ROWS + MAX_LANES] = {
    let (mut rows, mut at) = ([0.0; SMALL_ROWS + MAX_LANES], 0);
    while at < rows.len() {
        rows[at] = at as f32 - MAX_LANES as f32;
        at += 1;
    }
    rows
};

/// Where a column of tiles begins.
#[inline(always)]
pub(crate) fn tile_start<S: Simd>(simd: S, column: usize) -> I32<S> {
    I32::splat(simd, STARTS[column % COLUMNS])
}

/// Where each subtile begins in a column of tiles.
#[inline(always)]
pub(crate) fn subtile_starts<S: Simd>(simd: S, column: usize) -> F32<S> {
    F32::repeat_four(simd, &SUBTILE_STARTS[column % COLUMNS])
}

/// The scanlines of a small face's tile that begins at row `first`.
#[inline(always)]
pub(crate) fn scanlines<S: Simd>(simd: S, first: i32) -> F32<S> {
    F32::load(simd, &ROWS[(first + MAX_LANES as i32) as usize % SMALL_ROWS..])
}

/// From each lane's scanline to the first row of its subtile.
#[inline(always)]
pub(crate) fn to_subtile_rows<S: Simd>(simd: S) -> F32<S> {
    F32::load(simd, &[0., -1., -2., -3., 0., -1., -2., -3., 0., -1., -2., -3., 0., -1., -2., -3.])
}
