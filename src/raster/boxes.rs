//! Tests world-space boxes against the frustum and the buffer.
//!
//! The frustum test and the projection have a box in each lane. Then each box is tried by its rectangle,
//! which settles most hidden ones, by the pixel under its centre, and last by its outline.

use super::footprint::{ClipBoxes, Lens};
use super::outline::{ScreenBox, test_outline};
use super::rect::{at_least_a_pixel, occludes};
use super::tiles::{PixelRect, SUBTILE_HEIGHT, SUBTILE_WIDTH, TileView};
use super::viewport::{ORTHOGRAPHIC_NEAR, SUBPIXEL_BITS, SUBPIXELS};
use crate::Visibility;
use crate::geometry::{BoxLanes, OrientedLanes, View};
use crate::simd::{F32, MAX_LANES, Mask, Simd, vectorized};

/// The box query. Each answer depends on its own lane alone, so on neither the back end nor the batch.
pub(crate) struct BoxTester<'a, S> {
    pub(crate) simd: S,
    pub(crate) view: &'a View,
    pub(crate) lens: Lens,
    pub(crate) tiles: &'a TileView<'a>,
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

    /// The same, for boxes whose frustum test is done.
    #[inline(always)]
    pub(crate) fn test(&self, outside: Mask<S>, boxes: &ClipBoxes<S>, answers: &mut [Visibility]) {
        let (simd, projected) = (self.simd, self.lens.project(self.simd, boxes));
        let (asked, placed) = ((1 << answers.len()) - 1, projected.is_placed.bits());
        let on_screen = asked & !(outside | projected.is_off_screen).bits();
        for lane in lanes(asked & !on_screen) {
            answers[lane] = Visibility::ViewCulled;
        }
        for lane in lanes(on_screen & !placed) {
            answers[lane] = Visibility::Visible;
        }
        let mut bounds = [[0; MAX_LANES]; 4];
        for (lanes, register) in bounds.iter_mut().zip(projected.pixels.as_flattened()) {
            register.store(lanes);
        }
        let pixels = |lane: usize| PixelRect {
            min: [bounds[0][lane], bounds[1][lane]],
            end: [bounds[2][lane], bounds[3][lane]],
        };
        let [depths] = stored([projected.depth]);

        let mut undecided = 0;
        for lane in lanes(on_screen & placed) {
            answers[lane] = Visibility::Occluded;
            undecided |= u32::from(!occludes(simd, self.tiles, at_least_a_pixel(pixels(lane)), depths[lane])) << lane;
        }
        if undecided == 0 {
            return;
        }

        let (centre, axes) =
            (stored(boxes.centre), [stored(boxes.axes[0]), stored(boxes.axes[1]), stored(boxes.axes[2])]);
        let [lift, pad_x, pad_y] = stored([projected.lift, projected.pad[0], projected.pad[1]]);
        for lane in lanes(undecided) {
            let vector = |[x, y, z]: &[[f32; MAX_LANES]; 3]| [x[lane], y[lane], z[lane]];
            answers[lane] = if self.is_centre_seen(vector(&centre)) {
                Visibility::Visible
            } else {
                let shape = ScreenBox {
                    centre: vector(&centre),
                    axes: [vector(&axes[0]), vector(&axes[1]), vector(&axes[2])],
                    pixels: pixels(lane),
                    depth: depths[lane],
                    lift: lift[lane],
                    pad: [pad_x[lane], pad_y[lane]],
                };
                vectorized!(simd, test_outline(simd, &self.lens, self.tiles, &shape))
            };
        }
    }

    /// Whether the pixel under a box's centre is behind that centre. Most visible boxes end here.
    #[inline(always)]
    fn is_centre_seen(&self, [x, y, distance]: [f32; 3]) -> bool {
        let Lens { is_orthographic, scale, centre, .. } = self.lens;
        let (per_w, depth) =
            if is_orthographic { (1.0, ORTHOGRAPHIC_NEAR - distance) } else { (1.0 / distance, 1.0 / distance) };
        let pixel = |axis: usize, clip: f32| {
            (clip * per_w * scale[axis] + (centre[axis] - (SUBPIXELS / 2 - 1) as f32)) as i32 >> SUBPIXEL_BITS
        };
        let ([x, y], PixelRect { min, end }) = ([pixel(0, x), pixel(1, y)], self.tiles.area());
        (min[0]..end[0]).contains(&x) && (min[1]..end[1]).contains(&y) && {
            let subtile = self.tiles.subtile(x, y);
            let is_masked = subtile.mask >> (y % SUBTILE_HEIGHT * SUBTILE_WIDTH + x % SUBTILE_WIDTH) & 1 == 1;
            depth >= if is_masked { subtile.working } else { subtile.reference }
        }
    }
}

/// The places of the set bits.
#[inline(always)]
fn lanes(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize % MAX_LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[inline(always)]
fn stored<S: Simd, const N: usize>(registers: [F32<S>; N]) -> [[f32; MAX_LANES]; N] {
    let mut lanes = [[0.0; MAX_LANES]; N];
    for (lanes, register) in lanes.iter_mut().zip(&registers) {
        register.store(lanes);
    }
    lanes
}
