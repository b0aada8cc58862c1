//! How a mesh query grows: by the screen's margin, and by its view's padding.
//!
//! The rasterizer samples a triangle just where it is, so a grown one is tested by its [`Outline`] instead.

use super::outline::{GrownBounds, Outline, Slopes, four, pixels_around, splat};
use crate::Draw;
use crate::raster::assemble::Corner;
use crate::raster::limits::{GUARD_BAND, PIXEL, pulled_forward};
use crate::raster::pixels::PixelRect;
use crate::raster::query_rule::{QueryRule, SNAP_MARGIN};
use crate::raster::viewport::Viewport;

/// No growth on screen needs to be larger, in pixels.
const ACROSS_ANY_SCREEN: f32 = 4.0 * GUARD_BAND;

#[derive(Clone, Copy)]
pub(super) struct Growth {
    /// In pixels.
    margin: [f32; 2],
    /// How far the padding can move a point on screen, in pixels, at a w of 1.
    sideways: [f32; 2],
    /// How much nearer the padding can bring a point: in w, or as a share of an orthographic depth range.
    nearer: f32,
    is_orthographic: bool,
    /// Half the screen's width and height, in pixels.
    half: [f32; 2],
    /// The snapped coordinates of the screen's middle.
    centre: [f32; 2],
}

impl Growth {
    #[inline(always)]
    pub(super) fn new(viewport: &Viewport, draw: &Draw) -> Self {
        let (QueryRule { margin, overhang, .. }, padding @ [.., nearer]) = (viewport.queries, draw.query_padding);
        let (is_orthographic, half) =
            (viewport.orthographic.is_some(), [viewport.width as f32 / 2.0, viewport.height as f32 / 2.0]);
        // A change in w moves a point across the screen too, most at the screen's sides.
        let per_w = if is_orthographic { 0.0 } else { nearer };
        let sideways = |axis: usize| (padding[axis] + (1.0 + overhang[axis]) * per_w) * half[axis];
        Self { margin, sideways: [sideways(0), sideways(1)], nearer, is_orthographic, half, centre: viewport.centre }
    }

    /// The pixels and the nearest depth of grown bounds. `None` if they come too near the eye.
    #[inline(always)]
    pub(super) fn of_bounds(&self, PixelRect { min, end }: PixelRect, nearest: f32) -> Option<(PixelRect, f32)> {
        let depth = self.lifted(nearest)?;
        let [x, y] = self.pad(nearest);
        let [x, y] = [x.ceil() as i32, y.ceil() as i32];
        Some((PixelRect { min: [min[0] - x, min[1] - y], end: [end[0] + x, end[1] + y] }, depth))
    }

    /// A grown triangle and its pixels. `None` if it comes too near the eye.
    pub(super) fn of_triangle(&self, corners: [Corner<f32>; 3]) -> Option<(Outline, PixelRect)> {
        let [x, y] = [0, 1].map(|axis| corners.map(|corner| (corner[axis] - self.centre[axis]) / PIXEL));
        let nearest = corners[0][2].max(corners[1][2]).max(corners[2][2]);
        // Lifting is convex, so the plane through the lifted corners is in front of every lifted point.
        let depths = [self.lifted(corners[0][2])?, self.lifted(corners[1][2])?, self.lifted(corners[2][2])?];
        let lifted = depths[0].max(depths[1]).max(depths[2]);

        let [dx, dy, dz] = [x, y, depths].map(|[a, b, c]| [b - a, c - b, a - c, b - a]);
        let per_area = 1.0 / (dx[0] * dy[1] - dy[0] * dx[1]);
        let edges = four(dx).negate() / four(dy);
        let faces = [dz[0] * dy[1] - dz[1] * dy[0], dz[1] * dx[0] - dz[0] * dx[1]].map(|rise| splat(rise * per_area));

        let (pad, depth) = (self.pad(nearest).map(|pad| pad + SNAP_MARGIN / PIXEL), pulled_forward(lifted));
        let (pixels, extent) = pixels_around([&x, &y], pad, self.half);
        let bounds = GrownBounds { pixels, depth, lift: depth - lifted, pad, half: self.half };
        Some((Outline::new([&x, &y, &depths], extent, Slopes { edges: [edges; 2], faces }, bounds), pixels))
    }

    /// The nearest that the padding can bring a point. `None` if that is halfway to the eye or more, or is NaN.
    #[inline(always)]
    fn lifted(&self, depth: f32) -> Option<f32> {
        if self.is_orthographic {
            (self.nearer < 1.0).then_some(depth + self.nearer)
        } else {
            (self.nearer * depth < 0.5).then(|| depth / (1.0 - self.nearer * depth))
        }
    }

    /// How far a point that is no nearer than `nearest` can move on screen, in pixels.
    #[inline(always)]
    fn pad(&self, nearest: f32) -> [f32; 2] {
        let per_w = if self.is_orthographic { 1.0 } else { nearest };
        let pad = |axis: usize| (self.margin[axis] + self.sideways[axis] * per_w).min(ACROSS_ANY_SCREEN);
        [pad(0), pad(1)]
    }
}
