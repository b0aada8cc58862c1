//! Where, and up to what distance, an occluder could still matter to some queries.
//!
//! The *backdrop* has a depth for each block: just behind the farthest query there, or nearer than anything where there
//! is no query. While occluders are drawn, it stands in the buffer as if it were a wall. It hides no query, and every
//! test that skips hidden clusters, faces and tiles then also skips what lies behind it. Afterwards it is taken down.
//!
//! Answers come from the buffer without it, so a backdrop that is too near could only cull less, and never wrongly.
//!
//! A light has a backdrop too, behind the receivers of its shadows. That one is never put up. Casters are compared with
//! it directly, and those that it hides are culled.

use super::box_projection::{BoxProjector, ClipBoxes, ScreenBoxes};
use super::footprints::Footprints;
use super::near_boxes::holds_eye;
use super::stored::{StoredBoxes, to_arrays, to_i32_arrays};
use crate::raster::limits::ORTHOGRAPHIC_NEAR;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::tiles::{BLOCK_HEIGHT, BlockDepths, OpenBlocks, TileViewMut};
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
        let (projected, [nearest, middle]) = (projector.project(simd, boxes), boxes.distances());
        let depths = depths_at(simd, projector, middle + (middle - nearest));
        // A box that is not finite is visible whatever is drawn, and one behind the eye is outside the view.
        let mut counts = (depths.gt(0.0) & depths.lt(NOTHING_ASKED)).bits() & ((1 << count) - 1);
        let at_near_plane = counts & !projected.is_placed.bits();
        if at_near_plane != 0 && !projector.is_orthographic {
            let shapes = StoredBoxes::new(boxes);
            set_lanes(at_near_plane).for_each(|lane| counts ^= u32::from(holds_eye(&shapes.get(lane))) << lane);
        }
        self.push_back(simd, viewport, &projected, depths, counts);
    }

    /// Moves it behind the `chosen` of a register of shadow receivers. Unlike a query's, a receiver's depth decides
    /// what is culled, so it allows for every error. Call it in a vectorized function.
    #[inline(always)]
    pub(crate) fn add_receivers<S: Simd>(
        &mut self,
        simd: S,
        viewport: &Viewport,
        projector: &BoxProjector,
        boxes: &ClipBoxes<S>,
        chosen: u32,
    ) {
        // A map that clamps depth has its nearest texels on the near plane, and compares a nearer receiver as if there.
        let (least, stretch) = if projector.is_orthographic { (0.0, 1.0) } else { (projector.near, projector.stretch) };
        let farthest = projector.distance_range(simd, boxes)[1].max(least) * stretch;
        let depths = depths_at(simd, projector, farthest);
        let depths = depths.where_else(depths.gt(0.0), f32::NEG_INFINITY);
        self.push_back(simd, viewport, &projector.project(simd, boxes), depths, chosen);
    }

    /// Whether a box is wholly behind it, or where nothing is asked.
    #[inline(always)]
    pub(crate) fn hides<S: Simd>(&self, simd: S, viewport: &Viewport, footprints: &Footprints, slot: usize) -> bool {
        let Some(rect) = InclusiveRect::within(viewport.pixels(), footprints.pixels(slot)) else { return true };
        // Even a box at the near plane is behind the blocks where nothing is asked.
        let depth = footprints.depth(slot).min(NOTHING_ASKED.next_down());
        depth < self.everywhere && OpenBlocks::new(simd, rect, depth).next(&self.blocks).is_none()
    }

    #[inline(always)]
    fn push_back<S: Simd>(
        &mut self,
        simd: S,
        viewport: &Viewport,
        boxes: &ScreenBoxes<S>,
        depths: F32<S>,
        chosen: u32,
    ) {
        let &ScreenBoxes { is_placed, is_off_screen, pixels: [min, end], .. } = boxes;
        let ([depths], [left, top], [right, bottom]) =
            (to_arrays([depths * JUST_BEHIND]), to_i32_arrays(min), to_i32_arrays(end));
        for lane in set_lanes(chosen & (is_placed & !is_off_screen).bits()) {
            // The extra pixel holds what a query between pixel centres looks at.
            let pixels = PixelRect { min: [left[lane] - 1, top[lane] - 1], end: [right[lane] + 1, bottom[lane] + 1] };
            if let Some(rect) =
                InclusiveRect::within(viewport.pixels(), pixels).filter(|_| depths[lane] < self.everywhere)
            {
                self.blocks.push_back(simd.tall(), rect, depths[lane]);
            }
        }
        // Cutting the boxes at the near plane to the view would cost more than it saves, so they count as filling it.
        for lane in set_lanes(chosen & !is_placed.bits()) {
            self.everywhere = self.everywhere.min(depths[lane]);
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

#[inline(always)]
fn depths_at<S: Simd>(simd: S, projector: &BoxProjector, distances: F32<S>) -> F32<S> {
    if projector.is_orthographic {
        F32::splat(simd, ORTHOGRAPHIC_NEAR) - distances
    } else {
        F32::splat(simd, 1.0) / distances
    }
}
