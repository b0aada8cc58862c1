//! The screen bounds of a set of vertices, which can settle a whole mesh without its triangles.

use std::ops::Range;

use wide::i32x4;

use super::fetch::VertexSource;
use super::transform::{OUTSIDE_ANY_PLANE, ScreenVertices, project};
use crate::raster::limits::SUBPIXEL_BITS;
use crate::raster::pixels::PixelRect;
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, Simd};
use crate::{Draw, Vertices};

#[derive(Clone, Copy)]
pub(crate) enum ScreenBounds {
    /// Every vertex is outside one and the same plane of the view.
    Outside,
    /// Some vertex needs clipping, and so has no screen position.
    Unknown,
    Known {
        /// The pixels whose centres a triangle of these vertices can cover. They may be off screen.
        pixels: PixelRect,
        nearest: f32,
    },
}

/// Running bounds in each lane, which `finish` combines.
pub(super) struct BoundsBuilder<S: Simd> {
    low: [F32<S>; 2],
    high: [F32<S>; 2],
    nearest: F32<S>,
    any_flags: I32<S>,
    all_flags: I32<S>,
}

impl<S: Simd> BoundsBuilder<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        Self {
            low: [F32::splat(simd, f32::MAX); 2],
            high: [F32::splat(simd, f32::MIN); 2],
            nearest: F32::splat(simd, 0.0),
            any_flags: I32::splat(simd, 0),
            all_flags: I32::splat(simd, OUTSIDE_ANY_PLANE),
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, vertices: ScreenVertices<S>) {
        self.low = [self.low[0].min(vertices.x), self.low[1].min(vertices.y)];
        self.high = [self.high[0].max(vertices.x), self.high[1].max(vertices.y)];
        self.nearest = self.nearest.max(vertices.depth);
        self.any_flags = self.any_flags | vertices.flags;
        self.all_flags = self.all_flags & vertices.flags;
    }

    #[inline(always)]
    pub(super) fn finish(self) -> ScreenBounds {
        if self.all_flags.fold_lanes(|a, b| a & b) != 0 {
            return ScreenBounds::Outside;
        }
        if self.any_flags.lt(0).any() {
            return ScreenBounds::Unknown;
        }
        // `!x` reverses the order of integers, so one search for maxima also finds the minima.
        let [low, high] = [self.low, self.high];
        let extremes = [!low[0].truncate(), !low[1].truncate(), high[0].truncate(), high[1].truncate()];
        let extremes = i32x4::from_array(I32::greatest_lanes(extremes)) ^ i32x4::from_array([-1, -1, 0, 0]);
        let [min, end] = bytemuck::cast(extremes >> SUBPIXEL_BITS);
        ScreenBounds::Known {
            pixels: PixelRect { min, end },
            // Positive floats are ordered as their bits are.
            nearest: bytemuck::cast(self.nearest.bits().greatest_lane()),
        }
    }
}

/// Projects a range of vertices, and returns their bounds. Each register of them is also passed to `keep`, with the
/// index of its first vertex. Call it inside `vectorized!`.
#[inline(always)]
pub(crate) fn bound_range<S: Simd>(
    simd: S,
    viewport: &Viewport,
    vertices: &Vertices<'_>,
    draw: &Draw,
    range: Range<usize>,
    mut keep: impl FnMut(usize, ScreenVertices<S>),
) -> ScreenBounds {
    let source = VertexSource::new(vertices, viewport.reads_w(draw));
    let mut bounds = BoundsBuilder::new(simd);
    let mut first = range.start;
    while first < range.end {
        let projected = project(simd, viewport, draw, source.consecutive(simd, first..range.end));
        bounds.add(projected);
        keep(first, projected);
        first += S::LANES;
    }
    bounds.finish()
}
