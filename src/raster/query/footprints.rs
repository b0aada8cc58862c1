//! The screen rectangles of the nodes of a hierarchy.

use bytemuck::Zeroable;

use super::box_projection::{BoxProjector, ClipBoxes, ScreenBoxes};
use crate::raster::limits::DEPTH_BIAS;
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::tiles::{TileView, Window};
use crate::simd::{MAX_LANES, Simd};

/// The screen rectangles and depths of up to 16 nodes or clusters. They are projected together once,
/// and then tested one at a time while the buffer fills.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Footprints {
    pixels: [[[i32; MAX_LANES]; 2]; 2],
    depths: [f32; MAX_LANES],
}

impl Footprints {
    /// Projects a register of boxes into the slots from `first` on.
    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, simd: S, first: usize, projector: &BoxProjector, boxes: &ClipBoxes<S>) {
        let ScreenBoxes { is_placed, is_off_screen, pixels: [min, end], depth, .. } = projector.project(simd, boxes);
        for axis in 0..2 {
            // The extra pixel holds what a query between pixel centres looks at.
            let (min, end) = ((min[axis] - 1).where_else(is_placed, 0), (end[axis] + 1).where_else(is_placed, 1 << 14));
            min.where_else(!is_off_screen, 0).store(&mut self.pixels[0][axis][first..]);
            end.where_else(!is_off_screen, 0).store(&mut self.pixels[1][axis][first..]);
        }
        (depth + depth.abs() * DEPTH_BIAS).where_else(is_placed, f32::INFINITY).store(&mut self.depths[first..]);
    }

    /// Every pixel that a box can cover, and one more on each side. It may reach past the screen, and is
    /// empty if the box is off screen.
    #[inline(always)]
    pub(crate) fn pixels(&self, slot: usize) -> PixelRect {
        let [min, end] = &self.pixels;
        PixelRect { min: [min[0][slot], min[1][slot]], end: [end[0][slot], end[1][slot]] }
    }

    /// No part of a box is nearer.
    #[inline(always)]
    pub(super) fn depth(&self, slot: usize) -> f32 {
        self.depths[slot]
    }

    /// Whether a box is behind the reference depths, which only ever come nearer. Then no occluder inside it can change
    /// the buffer. If it is [a node](crate::geometry::BoxLanes::as_nodes), no query inside it is visible either.
    ///
    /// `hide_large` decides for a rectangle that fits no [`Window`], with the help of `BlockDepths`.
    #[inline(always)]
    pub(crate) fn is_hidden<S: Simd>(
        &self,
        simd: S,
        tiles: &TileView<'_>,
        slot: usize,
        hide_large: impl FnOnce(InclusiveRect, f32) -> bool,
    ) -> bool {
        let Some(rect) = InclusiveRect::within(tiles.area(), self.pixels(slot)) else { return true };
        let depth = self.depths[slot];
        let Some(window) = Window::around(tiles, rect) else { return hide_large(rect, depth) };
        window.touched_subtiles(
            simd,
            #[inline(always)]
            |reference| reference.lt(depth),
        ) == 0
    }
}
