//! Where boxes land on screen, one box to a lane.
//!
//! Every rectangle and depth here is grown by a bound on rounding. The bound covers this arithmetic
//! and that of an occluder drawn with the box's own transform, so a mesh cannot hide its own box.

use glam::Vec3;

use crate::geometry::{BoxLanes, OrientedLanes, ROUNDING, View, dot};
use crate::raster::limits::{DEPTH_BIAS, DEPTH_FLOOR, ORTHOGRAPHIC_NEAR, PIXEL, SUBPIXEL_BITS};
use crate::raster::query_rule::SNAP_MARGIN;
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, Mask, Simd};

/// A clip-space coordinate is within this share of the box's magnitude, times its row's largest factor.
const CLIP_ERROR: f32 = 20.0 * ROUNDING;

/// A larger box could overflow on its way to the screen, so it counts as visible.
pub(super) const LARGEST_ERROR: f32 = 1e12;

/// Parallelepipeds as clip-space x, y and distance: w, or the share of an orthographic depth range.
#[derive(Clone, Copy)]
pub(crate) struct ClipBoxes<S: Simd> {
    pub(super) centre: [F32<S>; 3],
    pub(super) axes: [[F32<S>; 3]; 3],
    magnitude: F32<S>,
}

impl<S: Simd> ClipBoxes<S> {
    /// The distances of each box's nearest point and of its centre, for sorting.
    #[inline(always)]
    pub(crate) fn distances(&self) -> [F32<S>; 2] {
        let [a, b, c] = self.axes;
        [self.centre[2] - (a[2].abs() + b[2].abs() + c[2].abs()), self.centre[2]]
    }

    #[inline(always)]
    pub(crate) fn from_boxes(view: &View, boxes: &BoxLanes<S>) -> Self {
        let ([low, high], [x, y, distance]) = (boxes.corners, &view.rows);
        let (mut centre, mut axes) = (low, [low; 3]);
        for axis in 0..3 {
            let half = (high[axis] - low[axis]) * 0.5;
            centre[axis] = low[axis] + half;
            axes[axis] = [half * x[axis], half * y[axis], half * distance[axis]];
        }
        Self { centre: to_clip(view, centre), axes, magnitude: boxes.magnitude }
    }

    #[inline(always)]
    pub(crate) fn from_oriented(view: &View, boxes: &OrientedLanes<S>) -> Self {
        let [a, b, c] = boxes.axes;
        let axes = [to_clip(view, a), to_clip(view, b), to_clip(view, c)];
        Self { centre: to_clip(view, boxes.centre), axes, magnitude: boxes.magnitude }
    }
}

/// The eye is where all three rows are zero, so points and directions are transformed alike.
#[inline(always)]
fn to_clip<S: Simd>(view: &View, vector: [F32<S>; 3]) -> [F32<S>; 3] {
    [dot(vector, &view.rows[0]), dot(vector, &view.rows[1]), dot(vector, &view.rows[2])]
}

/// What a view and a buffer together fix about the way to the screen.
#[derive(Clone, Copy)]
pub(crate) struct BoxProjector {
    pub(super) is_orthographic: bool,
    /// Only a box whose distance is wholly past this has a place on screen.
    pub(super) near: f32,
    /// Each row's error for a magnitude of 1.
    error: [f32; 3],
    /// A further error in the distance alone.
    pub(super) distance_slack: f32,
    /// The view's padding, which counts as more error in each row.
    padding: [f32; 3],
    /// A receiver counts as this many times as far from a light that is a point. A filter's taps lie in other
    /// directions, where the same distance has another w, and may lie in another face of a cube map.
    pub(super) stretch: f32,
    /// The view's margin, the screen's, and [`SNAP_MARGIN`], in NDC.
    pub(super) margin: [f32; 2],
    pub(super) scale: [f32; 2],
    pub(super) centre: [f32; 2],
}

impl BoxProjector {
    /// For queries, which grow by the screen's margin and the view's padding. The view must already be
    /// [widened](View::widened) by the screen's overhang.
    #[inline(always)]
    pub(crate) fn for_queries(viewport: &Viewport, view: &View) -> Self {
        Self { padding: view.clip_padding, ..Self::new(viewport, view, viewport.queries.box_margin) }
    }

    /// For what a light's shadows fall on. The view's margin is the reach of the shadow filter.
    #[inline(always)]
    pub(crate) fn for_receivers(viewport: &Viewport, view: &View) -> Self {
        let length = |row: usize| Vec3::from_slice(&view.rows[row]).length();
        let turn = view.margin[0] * length(2) / length(0) + view.margin[1] * length(2) / length(1);
        Self { stretch: 1.0 + turn, ..Self::for_queries(viewport, view) }
    }

    #[inline(always)]
    pub(crate) fn for_occluders(viewport: &Viewport, view: &View) -> Self {
        Self::new(viewport, view, 0.0)
    }

    /// The view's projection must be the buffer's.
    #[inline(always)]
    fn new(viewport: &Viewport, view: &View, margin_pixels: f32) -> Self {
        let is_orthographic = viewport.orthographic.is_some();
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        let error = |row: usize| {
            let [x, y, z, _] = view.rows[row];
            greater(greater(x.abs(), y.abs()), z.abs()) * CLIP_ERROR
        };
        let margin =
            |axis: usize| view.margin[axis] + (margin_pixels * PIXEL + SNAP_MARGIN) / viewport.scale[axis].abs();
        Self {
            is_orthographic,
            near: match (is_orthographic, view.clamps_depth()) {
                // No depth in the buffer is before the near plane, so nothing hides the part of a box that is.
                (true, true) => f32::NEG_INFINITY,
                (true, false) => 0.0,
                (false, _) => greater(viewport.min_w, view.near()),
            },
            error: [error(0), error(1), error(2)],
            distance_slack: 0.0,
            padding: [0.0; 3],
            stretch: 1.0,
            margin: [margin(0), margin(1)],
            scale: viewport.scale,
            centre: viewport.centre,
        }
    }

    /// For bounds given in world space. The mesh in them may have been drawn from world-space vertices,
    /// whose depths round with the eye's distance from the origin.
    #[inline(always)]
    pub(crate) fn for_world_bounds(self, view: &View) -> Self {
        let (eye, row) = (view.eye(), &view.rows[2]);
        let term = |axis: usize| (eye[axis] as f32 * row[axis]).abs();
        Self { distance_slack: (term(0) + term(1) + term(2)) * (6.0 * ROUNDING), ..self }
    }

    /// Half the screen's width and height, in pixels.
    #[inline(always)]
    pub(super) fn half_screen(&self) -> [f32; 2] {
        [self.scale[0].abs() / PIXEL, self.scale[1].abs() / PIXEL]
    }

    /// How far each box's x, y and distance may be from what is computed.
    #[inline(always)]
    pub(super) fn errors<S: Simd>(&self, &ClipBoxes { magnitude, .. }: &ClipBoxes<S>) -> [F32<S>; 3] {
        let ([x, y, distance], padding) = (self.error, self.padding);
        [magnitude * x + padding[0], magnitude * y + padding[1], magnitude * distance + padding[2]]
    }

    /// The least and the greatest distance that each box can have. They are infinite for one that is too large.
    #[inline(always)]
    pub(super) fn distance_range<S: Simd>(&self, simd: S, boxes: &ClipBoxes<S>) -> [F32<S>; 2] {
        let ([nearest, middle], [.., error]) = (boxes.distances(), self.errors(boxes));
        let (is_known, farthest) = (error.lt(LARGEST_ERROR), middle + (middle - nearest));
        let unknown = F32::splat(simd, f32::INFINITY);
        [(nearest - error).where_else(is_known, unknown.negate()), (farthest + error).where_else(is_known, unknown)]
    }

    #[cfg_attr(not(unoptimized), inline(always))]
    pub(super) fn project<S: Simd>(&self, simd: S, boxes: &ClipBoxes<S>) -> ScreenBoxes<S> {
        let [a, b, c] = boxes.axes;
        let one = F32::splat(simd, 1.0);
        let error = self.errors(boxes);
        let half_extent = |row: usize| a[row].abs() + b[row].abs() + c[row].abs();
        let computed = boxes.centre[2] - half_extent(2);
        let nearest = computed - error[2] - self.distance_slack;
        let is_placed = nearest.gt(self.near) & (error[0] + error[1] + error[2]).lt(LARGEST_ERROR);

        let (mut low, mut high, mut pad) = ([one; 2], [one; 2], [one; 2]);
        let (depth, unbiased);
        if self.is_orthographic {
            for axis in 0..2 {
                (low[axis], high[axis]) =
                    (boxes.centre[axis] - half_extent(axis), boxes.centre[axis] + half_extent(axis));
                pad[axis] = error[axis] + self.margin[axis];
            }
            depth = F32::splat(simd, ORTHOGRAPHIC_NEAR) - nearest;
            unbiased = F32::splat(simd, ORTHOGRAPHIC_NEAR) - computed;
        } else {
            (low, high) = ([F32::splat(simd, f32::INFINITY); 2], [F32::splat(simd, f32::NEG_INFINITY); 2]);
            for face in either_side(boxes.centre, a) {
                for edge in either_side(face, b) {
                    for [x, y, w] in either_side(edge, c) {
                        let per_w = one / w;
                        let (x, y) = (x * per_w, y * per_w);
                        (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
                    }
                }
            }
            (depth, unbiased) = (one / nearest, one / computed);
            for axis in 0..2 {
                let farthest_out = high[axis].max(low[axis].negate());
                pad[axis] = (error[axis] + farthest_out * error[2]) * depth + self.margin[axis];
            }
        }
        let depth = depth + depth.abs() * DEPTH_BIAS + DEPTH_FLOOR;

        let mut is_off_screen = one.lt(one);
        let mut pixels = [[one.bits(); 2]; 2];
        for axis in 0..2 {
            let (low, high) = (low[axis] - pad[axis], high[axis] + pad[axis]);
            is_off_screen = is_off_screen | low.gt(1.0) | high.lt(-1.0);
            let (low, high) = if self.scale[axis] < 0.0 { (high.negate(), low.negate()) } else { (low, high) };
            let half = self.scale[axis].abs();
            pixels[0][axis] = (low.max(-1.0) * half + self.centre[axis]).truncate() >> SUBPIXEL_BITS;
            pixels[1][axis] = (high.min(1.0) * half + (self.centre[axis] + 1.0)).truncate() >> SUBPIXEL_BITS;
        }
        ScreenBoxes { is_placed, is_off_screen: is_placed & is_off_screen, pixels, depth, lift: depth - unbiased, pad }
    }
}

#[inline(always)]
fn either_side<S: Simd>([x, y, w]: [F32<S>; 3], [dx, dy, dw]: [F32<S>; 3]) -> [[F32<S>; 3]; 2] {
    [[x - dx, y - dy, w - dw], [x + dx, y + dy, w + dw]]
}

/// A register of boxes on screen. Only `is_placed` means anything in a lane where it is false.
pub(super) struct ScreenBoxes<S: Simd> {
    /// The box is finite, and wholly past the near plane.
    pub(super) is_placed: Mask<S>,
    pub(super) is_off_screen: Mask<S>,
    /// The first pixel whose centre it can cover, and the one past the last.
    pub(super) pixels: [[I32<S>; 2]; 2],
    /// No part of it is nearer.
    pub(super) depth: F32<S>,
    /// How much nearer than computed any point of it may be.
    pub(super) lift: F32<S>,
    /// How far from where it is computed any point of it may be, in NDC.
    pub(super) pad: [F32<S>; 2],
}
