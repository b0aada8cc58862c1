//! Tests world-space boxes against the frustum and the buffer.
//!
//! The frustum test and the projection have a box in each lane. Then each box is tried by the pixel under its
//! centre, which settles most visible ones without a branch, by its rectangle, which settles most hidden
//! ones, by the pixels under its corners, and last by its outline.

use super::box_outline::ClipBox;
use super::box_projection::{BoxProjector, ClipBoxes, ScreenBoxes};
use super::compare::occluded_rects;
use super::near_boxes::part_in_view;
use super::outline::GrownBounds;
use super::stored::{StoredBoxes, to_arrays, to_i32_arrays};
use crate::Visibility;
use crate::geometry::{BoxLanes, OrientedLanes, View};
use crate::raster::limits::{ORTHOGRAPHIC_NEAR, SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::{BlockDepths, RectBatch, TileView};
use crate::simd::{F32, I32, MAX_LANES, Mask, Simd, set_lanes, vectorized};

const CORNERS: usize = 8;

/// For each of a box's axes, how far along it each point is that stands for a corner. Just inside the corner, the
/// pixel under the point is more often one that the box covers.
static NEAR_CORNERS: [[f32; MAX_LANES]; 3] = {
    let (mut offsets, mut at) = ([[0.0; MAX_LANES]; 3], 0);
    while at < 3 * CORNERS {
        let (axis, corner) = (at / CORNERS, at % CORNERS);
        offsets[axis][corner] = if corner >> axis & 1 == 1 { 15.0 / 16.0 } else { -15.0 / 16.0 };
        at += 1;
    }
    offsets
};

/// The box query. Each answer depends on its own lane alone, so on neither the back end nor the batch.
pub(crate) struct BoxTester<'a, S> {
    pub(crate) simd: S,
    pub(crate) view: &'a View,
    pub(crate) projector: BoxProjector,
    pub(crate) tiles: &'a TileView<'a>,
    /// They make large boxes faster, and change no answer.
    pub(crate) blocks: Option<&'a BlockDepths>,
}

impl<S: Simd> BoxTester<'_, S> {
    /// Answers the first lanes, one for each of `answers`.
    #[inline(always)]
    pub(crate) fn test_boxes(&self, boxes: &BoxLanes<S>, answers: &mut [Visibility]) {
        self.test(self.view.frustum().boxes_outside(boxes), &ClipBoxes::from_boxes(self.view, boxes), answers);
    }

    /// Answers the first lanes, one for each of `answers`.
    #[inline(always)]
    pub(crate) fn test_oriented(&self, boxes: &OrientedLanes<S>, answers: &mut [Visibility]) {
        self.test(self.view.frustum().oriented_outside(boxes), &ClipBoxes::from_oriented(self.view, boxes), answers);
    }

    /// The same, for boxes whose frustum test is done. One copy of it serves every shape.
    #[inline(never)]
    pub(crate) fn test(&self, outside: Mask<S>, boxes: &ClipBoxes<S>, answers: &mut [Visibility]) {
        let simd = self.simd;
        vectorized!(simd, {
            let projected = self.projector.project(simd, boxes);
            let asked = (1 << answers.len()) - 1;
            let on_screen = asked & !(outside | projected.is_off_screen).bits();
            let [first, last] = self.first_and_last(projected.pixels);
            let open =
                on_screen & projected.is_placed.bits() & !self.seen_points(boxes.centre, [first, last], S::LANES);
            let mut batch = RectBatch::<MAX_LANES>::new(self.tiles);
            batch.set(0, [first, last], projected.depth);
            let occluded = occluded_rects(simd, self.tiles, &batch, open.into(), false, self.blocks) as u32;
            for (lane, answer) in answers.iter_mut().enumerate() {
                const ANSWERS: [Visibility; 3] = [Visibility::ViewCulled, Visibility::Visible, Visibility::Occluded];
                *answer = ANSWERS[((on_screen >> lane & 1) + (occluded >> lane & 1)) as usize];
            }
            if open != occluded {
                self.test_outlines(boxes, &projected, open & !occluded, answers);
            }
            let crossing = on_screen & !projected.is_placed.bits();
            if crossing != 0 {
                self.test_near_boxes(boxes, crossing, answers);
            }
        });
    }

    /// The ends of each rectangle, within the screen. One between two pixel centres takes both.
    #[inline(always)]
    fn first_and_last(&self, [min, end]: [[I32<S>; 2]; 2]) -> [[I32<S>; 2]; 2] {
        let (area, mut first, mut last) = (self.tiles.area(), min, end);
        for axis in 0..2 {
            first[axis] = min[axis].min(end[axis] - 1).max(area.min[axis]);
            last[axis] = min[axis].max(end[axis] - 1).min(area.end[axis] - 1);
        }
        [first, last]
    }

    /// For the first `lanes`, a bit for each point of a box that is not behind the pixel under it, if that is in the
    /// box's rectangle. The rectangle cannot then be occluded.
    #[cfg_attr(not(unoptimized), inline(always))]
    fn seen_points(&self, points: [F32<S>; 3], [first, last]: [[I32<S>; 2]; 2], lanes: usize) -> u32 {
        let (simd, BoxProjector { is_orthographic, scale, centre, .. }, area) =
            (self.simd, self.projector, self.tiles.area());
        let (one, distance) = (F32::splat(simd, 1.0), points[2]);
        let per_w = if is_orthographic { one } else { one / distance };
        let depth = if is_orthographic { F32::splat(simd, ORTHOGRAPHIC_NEAR) - distance } else { per_w };
        let (mut pixel, mut counts) = ([one.bits(); 2], one.le(one));
        for axis in 0..2 {
            let ndc = points[axis] * per_w;
            let at = (ndc * scale[axis] + (centre[axis] - (SUBPIXELS / 2 - 1) as f32)).truncate() >> SUBPIXEL_BITS;
            pixel[axis] = at.max(area.min[axis]).min(area.end[axis] - 1);
            counts = counts & ndc.abs().le(1.0) & !(pixel[axis].lt(first[axis]) | pixel[axis].gt(last[axis]));
        }
        (counts & depth.ge(self.tiles.depths_at(simd, pixel, lanes))).bits() & ((1 << lanes) - 1)
    }

    /// Most boxes that are partly hidden show at a corner, which is far cheaper to find than an outline.
    #[inline(always)]
    fn shows_near_a_corner(&self, shape: &ClipBox, PixelRect { min, end }: PixelRect) -> bool {
        let (simd, mut seen) = (self.simd, 0);
        let first_pixel = [I32::splat(simd, min[0]), I32::splat(simd, min[1])];
        let last_pixel = [I32::splat(simd, end[0] - 1), I32::splat(simd, end[1] - 1)];
        for first in (0..CORNERS).step_by(S::LANES) {
            let mut points = [F32::splat(simd, 0.0); 3];
            for (row, point) in points.iter_mut().enumerate() {
                *point = F32::splat(simd, shape.centre[row]);
                for (axis, offsets) in shape.axes.iter().zip(&NEAR_CORNERS) {
                    *point = *point + F32::load(simd, &offsets[first..]) * axis[row];
                }
            }
            seen |= self.seen_points(points, [first_pixel, last_pixel], S::LANES.min(CORNERS));
        }
        seen != 0
    }

    #[inline(always)]
    fn test_outlines(&self, boxes: &ClipBoxes<S>, projected: &ScreenBoxes<S>, chosen: u32, answers: &mut [Visibility]) {
        let (simd, shapes, half) = (self.simd, StoredBoxes::new(boxes), self.projector.half_screen());
        let [depth, lift, pad_x, pad_y] =
            to_arrays([projected.depth, projected.lift, projected.pad[0], projected.pad[1]]);
        let ([left, top], [right, bottom]) = (to_i32_arrays(projected.pixels[0]), to_i32_arrays(projected.pixels[1]));
        for lane in set_lanes(chosen) {
            let shape = shapes.get(lane);
            let pixels = PixelRect { min: [left[lane], top[lane]], end: [right[lane], bottom[lane]] };
            if self.shows_near_a_corner(&shape, pixels) {
                continue;
            }
            let pad = [pad_x[lane] * half[0], pad_y[lane] * half[1]];
            let bounds = GrownBounds { pixels, depth: depth[lane], lift: lift[lane], pad, half };
            answers[lane] = vectorized!(simd, {
                match shape.outline(&self.projector, bounds) {
                    Some(outline) => outline.answer(simd, self.tiles, self.blocks),
                    None => Visibility::Visible,
                }
            });
        }
    }

    /// For boxes that are not wholly past the near plane.
    #[inline(always)]
    fn test_near_boxes(&self, boxes: &ClipBoxes<S>, chosen: u32, answers: &mut [Visibility]) {
        let (simd, shapes, [x, y, distance]) =
            (self.simd, StoredBoxes::new(boxes), to_arrays(self.projector.errors(boxes)));
        for lane in set_lanes(chosen) {
            let shape = shapes.get(lane);
            if self.shows_near_a_corner(&shape, self.tiles.area()) {
                continue;
            }
            answers[lane] = match part_in_view(&self.projector, &shape, [x[lane], y[lane], distance[lane]]) {
                Ok(outline) => vectorized!(simd, outline.answer(simd, self.tiles, self.blocks)),
                Err(answer) => answer,
            };
        }
    }
}
