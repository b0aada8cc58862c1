//! The screen bounds of a set of vertices, which can settle a whole mesh without its triangles.

use super::project::{OUTSIDE_ANY_PLANE, Projected};
use super::tiles::PixelRect;
use super::viewport::SUBPIXEL_BITS;
use crate::simd::{F32, I32, Simd};

#[derive(Clone, Copy)]
pub(super) enum Bounds {
    /// Every vertex is outside one and the same plane of the view.
    Outside,
    /// Some vertex has no screen position.
    Unknown,
    Known {
        /// The pixels whose centres a triangle of these vertices can cover. They may be off screen.
        pixels: PixelRect,
        nearest: f32,
    },
}

pub(super) struct BoundsBuilder<S: Simd> {
    low: [F32<S>; 2],
    high: [F32<S>; 2],
    nearest: F32<S>,
    any_flags: I32<S>,
    all_flags: I32<S>,
}

impl<S: Simd> BoundsBuilder<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self {
            low: [F32::splat(simd, f32::MAX); 2],
            high: [F32::splat(simd, f32::MIN); 2],
            nearest: F32::splat(simd, 0.0),
            any_flags: I32::splat(simd, 0),
            all_flags: I32::splat(simd, OUTSIDE_ANY_PLANE),
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, vertices: Projected<S>) {
        self.low = [self.low[0].min(vertices.x), self.low[1].min(vertices.y)];
        self.high = [self.high[0].max(vertices.x), self.high[1].max(vertices.y)];
        self.nearest = self.nearest.max(vertices.depth);
        self.any_flags = self.any_flags | vertices.flags;
        self.all_flags = self.all_flags & vertices.flags;
    }

    #[inline(always)]
    pub(super) fn finish(self) -> Bounds {
        if self.all_flags.fold_lanes(|a, b| a & b) != 0 {
            return Bounds::Outside;
        }
        if self.any_flags.lt(0).any() {
            return Bounds::Unknown;
        }
        // The least value is the complement of the greatest complement.
        let [low, high] = [self.low, self.high];
        let extremes = [!low[0].truncate(), !low[1].truncate(), high[0].truncate(), high[1].truncate()];
        let [low_x, low_y, high_x, high_y] = I32::greatest_lanes(extremes);
        Bounds::Known {
            pixels: PixelRect {
                min: [!low_x >> SUBPIXEL_BITS, !low_y >> SUBPIXEL_BITS],
                end: [high_x >> SUBPIXEL_BITS, high_y >> SUBPIXEL_BITS],
            },
            // Positive floats are ordered as their bits are.
            nearest: bytemuck::cast(self.nearest.bits().fold_lanes(i32::max)),
        }
    }
}
