//! The constants that take a rectangle query from NDC to pixels. They are worked out once for each viewport.

use wide::f32x4;

use super::limits::SUBPIXELS;

/// A rectangle grows by this many subpixels, to cover snapping and the roundings here.
const MARGIN: f32 = 2.0;

/// Added to a rectangle's low and high sides, these give the first and last pixel centres that it reaches.
pub(super) const TO_FIRST: f32 = -MARGIN;

pub(super) const TO_LAST: f32 = MARGIN + (1 - SUBPIXELS) as f32;

/// Negating the right and bottom sides lets one operation serve all four.
pub(super) const INWARD: f32x4 = f32x4::from_array([1.0, 1.0, -1.0, -1.0]);

/// What a viewport means for a rectangle's left, top, right and bottom, in subpixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ScreenSides {
    /// From NDC, [`INWARD`].
    pub(super) scale: f32x4,
    pub(super) half: f32x4,
    pub(super) grown_centre: f32x4,
    /// The start of the last pixel.
    pub(super) last: f32x4,
}

impl ScreenSides {
    pub(super) fn new(size: [i32; 2], scale: [f32; 2], centre: [f32; 2]) -> Self {
        let twice = |[x, y]: [f32; 2]| f32x4::from_array([x, y, x, y]);
        Self {
            scale: twice(scale) * INWARD,
            half: twice(scale).abs(),
            grown_centre: twice(centre) + f32x4::from_array([TO_FIRST, TO_FIRST, TO_LAST, TO_LAST]),
            last: twice(size.map(|side| ((side - 1) * SUBPIXELS) as f32)),
        }
    }
}
