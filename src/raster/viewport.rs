//! From clip space to the buffer's fixed-point coordinates.
//!
//! A snapped coordinate counts 1/256 pixels. It is offset so that the centre of pixel `n` is at
//! `256 * n + 255`, which makes `coordinate >> 8` the first pixel whose centre is not before it. It is
//! a whole number held in an `f32`, where it and any difference of two are exact.

use super::limits::{
    DEPTH_BIAS, DEPTH_FLOOR, GUARD_BAND, GUARD_DISTANCE, MAX_GUARD_NDC, ORTHOGRAPHIC_NEAR, PIXEL, ROUNDER, SMALLEST_W,
    SUBPIXELS,
};
use super::pixels::PixelRect;
use super::query_rule::QueryRule;
use super::tiles::{SUBTILE_HEIGHT, SUBTILE_WIDTH};
use crate::simd::{F32, Mask, Simd};
use crate::{Backface, Draw, Error, Projection, Screen, YAxis};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewport {
    pub(crate) width: i32,
    pub(crate) height: i32,
    /// Geometry nearer than this is clipped away.
    pub(super) near: f32,
    /// The same, but at least `SMALLEST_W`. Geometry between the two has no place on screen.
    pub(super) min_w: f32,
    /// If the view is orthographic, the factor and offset that take z to its distance past the near
    /// plane, in depth ranges.
    pub(super) orthographic: Option<[f32; 2]>,
    /// Subpixels for each unit of x and y in NDC. Negative for y down.
    pub(super) scale: [f32; 2],
    /// The snapped coordinates of the screen's centre.
    pub(super) centre: [f32; 2],
    /// Vertices beyond this |x| or |y| in NDC are clipped.
    pub(super) guard: [f32; 2],
    /// OR-ed into a snapped coordinate, this gives the next pixel centre. See
    /// [`keeping_slivers`](Self::keeping_slivers).
    pub(super) to_next_centre: i32,
    pub(super) queries: QueryRule,
}

impl Viewport {
    pub(crate) fn new(size: [u32; 2], y_axis: YAxis, near: f32, projection: Projection, screen: Screen) -> Self {
        let [width, height] = size.map(u32::cast_signed);
        let half = [width, height].map(|side| (side * SUBPIXELS / 2) as f32);
        let scale = [half[0], if y_axis == YAxis::Down { -half[1] } else { half[1] }];
        let centre = half.map(|half| half + (SUBPIXELS / 2 - 1) as f32);
        Self {
            width,
            height,
            near,
            min_w: near.max(SMALLEST_W),
            orthographic: match projection {
                Projection::Perspective => None,
                Projection::Orthographic(range) => Some(range.past_near()),
            },
            scale,
            centre,
            to_next_centre: SUBPIXELS - 1,
            queries: QueryRule::new(screen, size, scale, centre),
            guard: half.map(|half| (GUARD_BAND * SUBPIXELS as f32 / half).min(MAX_GUARD_NDC)),
        }
    }

    /// The viewport for an occluder, where that is not this one. If no near plane has been set, the one in the draw's
    /// matrix stands in, so that what the GPU clips away hides nothing.
    #[inline(always)]
    pub(super) fn for_occluder(&self, draw: &Draw) -> Option<Self> {
        let near = if self.near == 0.0 && self.orthographic.is_none() { draw.implied_near()? } else { return None };
        Some(Self { near, min_w: near.max(SMALLEST_W), ..*self })
    }

    /// For a query that grows, and so can reach pixel centres that its triangles miss. The sign bit puts the "next
    /// centre" before every coordinate, so assembly rejects no triangle for lying between centres or off screen.
    pub(super) fn keeping_slivers(&self) -> Self {
        Self { to_next_centre: i32::MIN, ..*self }
    }

    /// How far the GPU's samples can lie past the view's edges, in NDC.
    pub(crate) fn overhang(&self) -> [f32; 2] {
        self.queries.overhang
    }

    /// Checks that the same clip-space point lands on the same pixel in both.
    pub(crate) fn check_same_pixels(&self, other: &Self) -> Result<(), Error> {
        if (self.width, self.height) != (other.width, other.height) {
            Err(Error::ScreenMismatch("size"))
        } else if self.scale != other.scale {
            Err(Error::ScreenMismatch("y axis"))
        } else if self.orthographic.is_some() != other.orthographic.is_some() {
            Err(Error::ScreenMismatch("projection"))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn pixels(&self) -> PixelRect {
        PixelRect { min: [0; 2], end: [self.width, self.height] }
    }

    /// The pixel centres of an area.
    #[inline(always)]
    pub(super) fn centres(&self, PixelRect { min, end }: PixelRect) -> Centres {
        let in_subpixels = |[x, y]: [i32; 2]| [x as f32 * PIXEL, y as f32 * PIXEL];
        Centres { to_next: self.to_next_centre, start: in_subpixels(min), end: in_subpixels(end) }
    }

    /// Whether `pixels` reach into a subtile that the buffer's right or bottom edge cuts.
    #[inline(always)]
    pub(super) fn meets_cut_subtile(&self, pixels: PixelRect) -> bool {
        (pixels.end[0] > self.width & -SUBTILE_WIDTH) | (pixels.end[1] > self.height & -SUBTILE_HEIGHT)
    }

    /// Whether a draw takes w, and not z, from a vertex that has both.
    #[inline]
    pub(super) fn reads_w(&self, draw: &Draw) -> bool {
        draw.model_to_clip.is_none() && self.orthographic.is_none()
    }

    /// The depth at a clip-space w, or an orthographic z; `None` unless that is past the near plane.
    #[inline(always)]
    pub(super) fn depth(&self, w_or_z: f32) -> Option<f32> {
        match self.orthographic {
            None => (w_or_z > self.min_w).then(|| 1.0 / w_or_z),
            Some([factor, offset]) => {
                let distance = w_or_z * factor + offset;
                (distance > 0.0).then(|| ORTHOGRAPHIC_NEAR - distance.min(GUARD_DISTANCE))
            }
        }
    }

    /// [`depth`](Self::depth) for a register of queries. Returns which are past the near plane, and their depths
    /// [pulled forward](super::limits::pulled_forward).
    #[inline(always)]
    pub(super) fn depths<S: Simd>(&self, simd: S, w_or_z: F32<S>) -> (Mask<S>, F32<S>) {
        let (is_past_near, depth) = match self.orthographic {
            None => (w_or_z.gt(self.min_w), F32::splat(simd, 1.0) / w_or_z),
            Some([factor, offset]) => {
                let distance = w_or_z * factor + offset;
                (distance.gt(0.0), F32::splat(simd, ORTHOGRAPHIC_NEAR) - distance.min(GUARD_DISTANCE))
            }
        };
        (is_past_near, depth + depth * DEPTH_BIAS + DEPTH_FLOOR)
    }

    /// The sign of a front-facing triangle's area in buffer coordinates; 0 if both sides count.
    #[inline]
    pub(super) fn front_sign(&self, backface: Backface) -> f32 {
        let y_sign = 1.0_f32.copysign(self.scale[1]);
        match backface {
            Backface::None => 0.0,
            Backface::Clockwise => y_sign,
            Backface::CounterClockwise => -y_sign,
        }
    }

    /// Snaps an NDC coordinate inside the guard band. The vertex stage repeats these roundings.
    #[inline]
    pub(super) fn snap(&self, axis: usize, ndc: f32) -> f32 {
        ndc * self.scale[axis] + (self.centre[axis] + ROUNDER) - ROUNDER
    }
}

/// What assembly needs to tell whether a face's bounds hold a pixel centre.
#[derive(Clone, Copy)]
pub(super) struct Centres {
    pub(super) to_next: i32,
    /// The area, in subpixels.
    pub(super) start: [f32; 2],
    pub(super) end: [f32; 2],
}
