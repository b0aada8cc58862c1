//! Empties the tiles of a view.

use std::hint::black_box;

use super::shape::{BLOCK_HEIGHT, REFERENCE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH};
use super::view::TileViewMut;
use crate::raster::pixels::PixelRect;
use crate::simd::{Cpu, F32, Simd, dispatch, vectorized};

impl TileViewMut<'_> {
    /// Zeroes both depths. That makes every working layer empty, so the masks can stay.
    pub(crate) fn clear(&mut self, cpu: Cpu) {
        if !self.0.area.is_empty() {
            dispatch!(cpu, simd => vectorized!(simd, self.zero_depths(simd.tall())));
            self.close_padding();
        }
    }

    #[inline(always)]
    fn zero_depths<S: Simd>(&mut self, simd: S) {
        // A zero that the compiler can see may turn the loop into calls to `memset`, which is slower here.
        let (zero, area) = (F32::splat(simd, black_box(0.0)), self.0.area);
        let mut rows = self.rows(simd, area);
        loop {
            for mut tile in rows.all_tiles() {
                tile.set_depths(zero);
            }
            if !rows.advance() {
                return;
            }
        }
    }

    /// Puts subtiles that lie wholly past the buffer's edge infinitely near, so that no triangle is
    /// drawn in them and no query sees through them.
    pub(super) fn close_padding(&mut self) {
        let PixelRect { min, end } = self.0.area;
        let last = [(end[0] - 1) & -TILE_WIDTH, (end[1] - 1) & -BLOCK_HEIGHT];
        // Most sizes fill their last blocks, on one axis or both.
        let padded_end_y = if last[0] + TILE_WIDTH - SUBTILE_WIDTH >= end[0] { end[1] } else { min[1] };
        let padded_end_x = if last[1] + BLOCK_HEIGHT - SUBTILE_HEIGHT >= end[1] { end[0] } else { min[0] };
        let last_column = (min[1]..padded_end_y).step_by(BLOCK_HEIGHT as usize).map(|y| (last[0], y));
        let last_row = (min[0]..padded_end_x).step_by(TILE_WIDTH as usize).map(|x| (x, last[1]));
        for (x, y) in last_column.chain(last_row) {
            for (lane, depth) in self.lanes_mut(REFERENCE, x, y).iter_mut().enumerate() {
                let is_padding = (x + SUBTILE_X[lane] >= end[0]) | (y + SUBTILE_Y[lane] >= end[1]);
                *depth = if is_padding { f32::INFINITY } else { 0.0 };
            }
        }
    }
}
