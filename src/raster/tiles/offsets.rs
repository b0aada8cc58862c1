//! Tables of the positions of tiles, subtiles and scanlines, counted from a face's origin. Looking them up is faster
//! than computing them, since the inner loops are short of arithmetic units and not of loads.

use super::shape::{SUBTILE_WIDTH, TILE_WIDTH};
use crate::raster::limits::{GUARD_BAND, MAX_SMALL_AREA};
use crate::simd::{F32, I32, MAX_LANES, Simd};

/// More tiles than fit across the guard band, and so across any face.
const COLUMNS: usize = 512;

/// More rows than any small face has, even with a tile's height added above it.
const SMALL_ROWS: usize = 512;

// Indices wrap around, which saves a bounds check. A table that was too short would silently misplace pixels.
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

/// The numbers from `-MAX_LANES` up, since a face's first tile can begin above its origin.
static ROWS: [f32; SMALL_ROWS + MAX_LANES] = {
    let (mut rows, mut at) = ([0.0; SMALL_ROWS + MAX_LANES], 0);
    while at < rows.len() {
        rows[at] = at as f32 - MAX_LANES as f32;
        at += 1;
    }
    rows
};

/// The x at which a column of tiles begins, in every lane.
#[inline(always)]
pub(crate) fn tile_start<S: Simd>(simd: S, column: usize) -> I32<S> {
    I32::splat(simd, STARTS[column % COLUMNS])
}

/// The x at which each lane's subtile begins, in a column of tiles.
#[inline(always)]
pub(crate) fn subtile_starts<S: Simd>(simd: S, column: usize) -> F32<S> {
    F32::repeat_four(simd, &SUBTILE_STARTS[column % COLUMNS])
}

/// The rows `first`, `first + 1` and so on, one in each lane. The table is long enough only for small faces.
#[inline(always)]
pub(crate) fn scanlines<S: Simd>(simd: S, first: i32) -> F32<S> {
    F32::load(simd, &ROWS[(first + MAX_LANES as i32) as usize % SMALL_ROWS..])
}

/// Added to a tile's scanlines, this gives the first row of each lane's subtile.
#[inline(always)]
pub(crate) fn to_subtile_rows<S: Simd>(simd: S) -> F32<S> {
    F32::load(simd, &[0., -1., -2., -3., 0., -1., -2., -3., 0., -1., -2., -3., 0., -1., -2., -3.])
}
