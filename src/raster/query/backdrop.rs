//! Where, and up to what distance, an occluder could still matter to some queries.
//!
//! The *backdrop* has a depth for each block: just behind the farthest query there, or nearer than anything where there
//! is no query. While occluders are drawn, it stands in the buffer as if it were a wall. It hides no query, and every
//! test that skips hidden clusters, faces and tiles then also skips what lies behind it. Afterwards it is taken down.
//!
//! Answers come from the buffer without it, so a backdrop that is too near could only cull less, and never wrongly.

use super::box_projection::{BoxProjector, ClipBoxes, ScreenBoxes};
use super::near_boxes::holds_eye;
use super::stored::{StoredBoxes, to_arrays, to_i32_arrays};
use crate::raster::limits::ORTHOGRAPHIC_NEAR;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::tiles::{BLOCK_HEIGHT, BlockDepths, TileViewMut};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, MAX_LANES, Simd, set_lanes, vectorized};

/// Nearer than any occluder, but not the infinity that marks the subtiles past the buffer's edge.
const NOTHING_ASKED: f32 = f32::MAX;

/// The backdrop's depth is this share of the farthest query's, which leaves room for rounding.
const JUST_BEHIND: f32 = 1.0 - 1.0 / 1024.0;

#[derive(Default)]
pub(crate) struct Backdrop {
    blocks: BlockDepths,
    /// The backdrop is at least this far in every block. Boxes at the near plane set it.
    everywhere: f32,
}

impl Backdrop {
    /// Makes it the backdrop of no queries.
    pub(crate) fn reset(&mut self, viewport: &Viewport) {
        self.blocks.reset(viewport, NOTHING_ASKED);
        self.everywhere = NOTHING_ASKED;
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.blocks.memory_bytes()
    }

    /// Moves it behind the first `count` of a register of boxes. Call it in a vectorized function.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(
        &mut self,
        simd: S,
        viewport: &Viewport,
        projector: &BoxProjector,
        boxes: &ClipBoxes<S>,
        count: usize,
    ) {
        let (ScreenBoxes { is_placed, is_off_screen, pixels: [min, end], .. }, [nearest, middle]) =
            (projector.project(simd, boxes), boxes.distances());
        let farthest = middle + (middle - nearest);
        let depth = if projector.is_orthographic {
            F32::splat(simd, ORTHOGRAPHIC_NEAR) - farthest
        } else {
            F32::splat(simd, 1.0) / farthest
        };
        // A box that is not finite is visible whatever is drawn, and one behind the eye is outside the view.
        let counts = (!is_off_screen & depth.gt(0.0) & depth.lt(NOTHING_ASKED)).bits() & ((1 << count) - 1);
        let ([depths], [left, top], [right, bottom]) =
            (to_arrays([depth * JUST_BEHIND]), to_i32_arrays(min), to_i32_arrays(end));
        for lane in set_lanes(counts & is_placed.bits()) {
            // The extra pixel holds what a query between pixel centres looks at.
            let pixels = PixelRect { min: [left[lane] - 1, top[lane] - 1], end: [right[lane] + 1, bottom[lane] + 1] };
            if let Some(rect) =
                InclusiveRect::within(viewport.pixels(), pixels).filter(|_| depths[lane] < self.everywhere)
            {
                self.blocks.push_back(simd.tall(), rect, depths[lane]);
            }
        }
        let at_near_plane = counts & !is_placed.bits();
        if at_near_plane != 0 {
            let shapes = StoredBoxes::new(boxes);
            // Cutting these to the view would cost more than it saves, so they count as filling it.
            for lane in set_lanes(at_near_plane) {
                if projector.is_orthographic || !holds_eye(&shapes.get(lane)) {
                    self.everywhere = self.everywhere.min(depths[lane]);
                }
            }
        }
    }

    /// Raises every reference of a cleared view to the backdrop.
    pub(crate) fn put_up<S: Simd>(&self, simd: S, tiles: &mut TileViewMut<'_>) {
        vectorized!(
            simd,
            self.change_references(
                simd,
                tiles,
                #[inline(always)]
                |reference, backdrop| reference.max(backdrop)
            )
        );
    }

    /// Empties the references that no occluder has raised past the backdrop.
    pub(crate) fn take_down<S: Simd>(&self, simd: S, tiles: &mut TileViewMut<'_>) {
        vectorized!(
            simd,
            self.change_references(
                simd,
                tiles,
                #[inline(always)]
                |reference, backdrop| reference.where_else(reference.gt(backdrop), 0.0)
            )
        );
    }

    #[inline(always)]
    fn change_references<S: Simd>(
        &self,
        simd: S,
        tiles: &mut TileViewMut<'_>,
        change: impl Fn(F32<S>, F32<S>) -> F32<S>,
    ) {
        let area @ PixelRect { min, end } = tiles.view().area();
        if area.is_empty() {
            return;
        }
        for y in (min[1]..end[1]).step_by(BLOCK_HEIGHT as usize) {
            for (block, &depth) in tiles.reference_blocks_mut(y).iter_mut().zip(self.blocks.row_from(min[0], y)) {
                let backdrop = F32::splat(simd, depth).min(self.everywhere);
                for first in (0..MAX_LANES).step_by(S::LANES) {
                    change(F32::load(simd, &block[first..]), backdrop).store(&mut block[first..]);
                }
            }
        }
    }
}
