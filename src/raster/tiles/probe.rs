//! Reads the depths of a register of pixels anywhere in a view.

use super::shape::{BLOCK_HEIGHT, MASK, REFERENCE, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH, WORKING};
use super::view::TileView;
use crate::simd::{F32, I32, MAX_LANES, Simd};

impl TileView<'_> {
    /// The buffer's depth at each of the first `lanes` pixels, which are clamped to the view. Panics if the view is
    /// empty.
    #[inline(always)]
    pub(crate) fn depths_at<S: Simd>(&self, simd: S, pixels: [I32<S>; 2], lanes: usize) -> F32<S> {
        assert!(!self.area.is_empty());
        let ([x, y], block) = self.blocks_at(pixels);
        let lane = y & (BLOCK_HEIGHT - SUBTILE_HEIGHT) | (x & (TILE_WIDTH - 1)) >> SUBTILE_WIDTH.ilog2();
        let [mut offsets, mut bits, mut depths] = [[0; MAX_LANES]; 3];
        (block | lane).store(&mut offsets);
        ((y & (SUBTILE_HEIGHT - 1)) << SUBTILE_WIDTH.ilog2() | x & (SUBTILE_WIDTH - 1)).store(&mut bits);
        for lane in 0..lanes.min(S::LANES) {
            // SAFETY: the offset is that of a subtile in the area, which nothing writes while `self` is borrowed.
            let read = |plane: usize| unsafe {
                self.first.add(plane * self.plane_stride).cast::<i32>().add(offsets[lane] as usize).read()
            };
            // The nearer of the reference and, if the pixel's mask bit is set, the working depth. Depths are not
            // negative, so their bits can be compared as integers, without a branch.
            depths[lane] = read(REFERENCE).max(read(WORKING) & -(read(MASK).wrapping_shr(bits[lane] as u32) & 1));
        }
        I32::load(simd, &depths).as_float()
    }
}
