//! How queries allow for the screen. It is worked out once for each viewport, and every kind of query reads it.

use wide::f32x4;

use super::limits::PIXEL;
use crate::Screen;

/// A rectangle grows by this many subpixels, to cover snapping and the roundings on screen.
pub(super) const SNAP_MARGIN: f32 = 2.0;

/// For an unknown screen a rectangle grows by this many pixels. Half a pixel takes in every pixel that it overlaps, as
/// Intel's library does. The rest makes up for our nearer reference depths, so that no more pops than there.
const UNKNOWN_SCREEN_MARGIN: f32 = 0.625;

/// Negating the right and bottom sides lets one operation serve all four.
pub(super) const INWARD: f32x4 = f32x4::from_array([1.0, 1.0, -1.0, -1.0]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct QueryRule {
    /// How far a box grows, in buffer pixels, beyond the overhang.
    pub(super) box_margin: f32,
    /// How far a rectangle or a mesh grows in all, in buffer pixels.
    pub(super) margin: [f32; 2],
    /// How far the GPU's samples can lie past the view's edges, in NDC.
    pub(super) overhang: [f32; 2],
    /// The screen is unknown. Rectangles and meshes are compared with the reference depths alone, and a mesh takes the
    /// margin only if it covers no pixel centre without it.
    pub(super) is_coarse: bool,
    pub(super) sides: RectSides,
}

/// The constants that take a rectangle's left, top, right and bottom from NDC to subpixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RectSides {
    /// Takes a side from NDC to subpixels from the screen's centre, and negates it as [`INWARD`] says.
    pub(super) scale: f32x4,
    /// A rectangle with a side farther inward than this is off screen.
    pub(super) limit: f32x4,
    /// Added to the sides, these lead to the first and last pixel centres that the grown rectangle reaches.
    pub(super) offset: f32x4,
    /// The start of the last pixel.
    pub(super) last: f32x4,
}

impl QueryRule {
    pub(super) fn new(screen: Screen, size: [u32; 2], scale: [f32; 2], centre: [f32; 2]) -> Self {
        let (box_margin, overhang, is_coarse) =
            (screen.margin_pixels(size), screen.overhang(size), screen.is_unknown());
        let margin = if is_coarse {
            [UNKNOWN_SCREEN_MARGIN; 2]
        } else {
            [0, 1].map(|axis| box_margin + overhang[axis] * size[axis] as f32 / 2.0)
        };
        let twice = |[x, y]: [f32; 2]| f32x4::from_array([x, y, x, y]);
        let to_centres = f32x4::from_array([0.0, 0.0, 1.0, 1.0]) * (1.0 - PIXEL);
        let sides = RectSides {
            scale: twice(scale) * INWARD,
            limit: twice(scale).abs() * (twice(overhang) + 1.0),
            offset: twice(centre) + to_centres - (twice(margin) * PIXEL + SNAP_MARGIN) * INWARD,
            last: twice(size.map(|side| (side - 1) as f32 * PIXEL)),
        };
        Self { box_margin, margin, overhang, is_coarse, sides }
    }
}
