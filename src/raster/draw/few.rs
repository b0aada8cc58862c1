//! The path of a few triangles that lie close together, such as those of one distant box.
//!
//! The other paths take one face at a time, and each face loads and stores the tiles that the one before has just
//! written. This one takes a tile at a time, and keeps it in registers while all its faces are merged. Each tile still
//! gets its faces in order, so the bits are the same.

use super::merge::merge;
use super::tiny::sample_tile;
use crate::raster::limits::QUEUE_LENGTH;
use crate::raster::pixels::PixelRect;
use crate::raster::setup::{Face, Setups};
use crate::raster::tiles::{SCANLINE, TILE_WIDTH, TileViewMut, tile_height};
use crate::simd::{I32, MAX_LANES, Simd, set_lanes};

/// The most faces that count as a few.
pub(super) const FEW: usize = MAX_LANES;

/// The most tiles that their bounds may have. Past this, too few faces share each tile.
const MAX_TILES: i32 = 12;

/// Draws the first `count` faces, which are at most [`FEW`] and all narrow. If they are too far apart, it draws nothing
/// and returns false.
#[inline(always)]
pub(super) fn draw_by_tile<S: Simd, const ACCURATE: bool, const CORNERS: usize>(
    simd: S,
    tiles: &mut TileViewMut<'_>,
    setups: &Setups<QUEUE_LENGTH, CORNERS>,
    count: usize,
) -> bool {
    let pixels @ PixelRect { min, end } = bounds(simd, setups, count);
    let (left, top) = (min[0] & -TILE_WIDTH, min[1] & -tile_height::<S>());
    if pixels.is_empty() {
        return true;
    }
    let [columns, rows] = [(end[0] - 1 - left) >> TILE_WIDTH.ilog2(), (end[1] - 1 - top) >> S::LANES.ilog2()];
    if (columns + 1) * (rows + 1) > MAX_TILES {
        return false;
    }
    let mut rows = tiles.rows(simd, pixels);
    loop {
        let y = rows.y();
        for (mut tile, x) in rows.all_tiles().zip((left..).step_by(TILE_WIDTH as usize)) {
            let mut layers = tile.layers();
            for index in set_lanes(faces_in_tile(simd, setups, [x, y]) & ((1 << count) - 1)) {
                let (coverage, depth) = sample_tile(simd, &Face::new(simd, setups, index), [x, y]);
                layers = merge::<S, ACCURATE>(layers, coverage, depth);
            }
            tile.set_layers(layers);
        }
        if !rows.advance() {
            return true;
        }
    }
}

/// The first and end pixels of a register of faces.
#[inline(always)]
fn pixels_at<S: Simd, const CORNERS: usize>(
    simd: S,
    setups: &Setups<QUEUE_LENGTH, CORNERS>,
    at: usize,
) -> [[I32<S>; 2]; 2] {
    let Setups { min, end, .. } = setups;
    [
        [I32::load(simd, &min[0][at..]), I32::load(simd, &min[1][at..])],
        [I32::load(simd, &end[0][at..]), I32::load(simd, &end[1][at..])],
    ]
}

#[inline(always)]
fn bounds<S: Simd, const CORNERS: usize>(simd: S, setups: &Setups<QUEUE_LENGTH, CORNERS>, count: usize) -> PixelRect {
    // `!x` reverses the order of integers, so one search for maxima also finds the minima.
    let mut extremes = [I32::splat(simd, i32::MIN); 4];
    for at in (0..FEW).step_by(S::LANES) {
        let [min, end] = pixels_at(simd, setups, at);
        let has_pixels = I32::load(simd, &SCANLINE[at..]).lt(count as i32) & min[0].lt(end[0]) & min[1].lt(end[1]);
        for (extreme, side) in extremes.iter_mut().zip([!min[0], !min[1], end[0], end[1]]) {
            *extreme = extreme.max(side.where_else(has_pixels, i32::MIN));
        }
    }
    let [min_x, min_y, end_x, end_y] = I32::greatest_lanes(extremes);
    PixelRect { min: [!min_x, !min_y], end: [end_x, end_y] }
}

/// A bit for each face that has pixels in the tile which begins at `x` and `y`.
#[inline(always)]
fn faces_in_tile<S: Simd, const CORNERS: usize>(
    simd: S,
    setups: &Setups<QUEUE_LENGTH, CORNERS>,
    [x, y]: [i32; 2],
) -> u32 {
    let mut faces = 0;
    for at in (0..FEW).step_by(S::LANES) {
        let [min, end] = pixels_at(simd, setups, at);
        let across = min[0].max(x).lt(end[0].min(x + TILE_WIDTH));
        faces |= (across & min[1].max(y).lt(end[1].min(y + tile_height::<S>()))).bits() << at;
    }
    faces
}
