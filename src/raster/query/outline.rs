//! Tests one box by its outline and the depths of its faces, where its rectangle would be too coarse.
//!
//! # The plain algorithm
//!
//! ```text
//! project the eight corners, and take their convex hull: the outline
//! for each pixel centre inside the outline:
//!     if the box's front surface there is not behind the buffer's depth: visible
//! occluded
//! ```
//!
//! Finding a hull takes sorting and branches. But the outline's edges can only be edges of the box, at most two along each
//! of its three axes. So the outline is taken to be where six *strips* overlap. A strip is the band between two parallel
//! lines that have the slope of one such edge and just hold all eight corners: `low <= x + slope * y <= high`. Likewise
//! the front surface is bounded by three planes that have the slopes of the front faces and just hold the corners.
//!
//! Only the slopes come from the edges and faces. Any slope gives a strip that holds the whole box, so a flat or
//! ill-conditioned box can loosen the bound, but cannot break it.
//!
//! # An example
//!
//! An orthographic view of a box whose half-axes on screen are (4, 2), (-2, 4) and one toward the eye. Coordinates are in
//! pixels from the middle of a 12×12 screen. The strips are `|x - 2y| <= 10` and `|x + y/2| <= 5`:
//!
//! ```text
//!   y = -5.5   . . . . # . . . . . . .
//!       -4.5   . . . # # # # . . . . .
//!       -3.5   . . . # # # # # # . . .
//!       -2.5   . . # # # # # # # # # .
//!       -1.5   . . # # # # # # # # # #
//!       -0.5   . # # # # # # # # # # .
//!        0.5   . # # # # # # # # # # .
//!        1.5   # # # # # # # # # # . .     first strip: x from -7 to 13; second: -5.75 to 4.25
//!        2.5   . # # # # # # # # # . .
//!        3.5   . . . # # # # # # . . .
//!        4.5   . . . . . # # # # . . .
//!        5.5   . . . . . . . # . . . .
//! ```
//!
//! A scanline is covered from the greatest of the strips' left ends to the least of their right ends. From there on it is
//! turned into masks as a triangle's is. The outline has 80 pixels where the rectangle has 144.
//!
//! The set-up has a lane for each axis of the box, in 128-bit registers on every back end.

use super::box_projection::BoxProjector;
use super::compare::shows_through;
use crate::Visibility;
use crate::geometry::ROUNDING;
use crate::raster::limits::{ORTHOGRAPHIC_NEAR, SUBPIXELS};
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::{
    SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, TileView, tile_height,
};
use crate::simd::{F32, I32, Portable, Simd};

type Four = F32<Portable>;

/// An edge that runs more pixels than this for each row adds nothing to the rectangle.
const FLATTEST_EDGE: f32 = 8192.0;

/// A face whose depth changes by this many times the nearest depth in one pixel bounds nothing.
const STEEPEST_FACE: f32 = 16.0;

/// With coordinates below this many pixels, nothing here overflows.
const FARTHEST_CORNER: f32 = 1e15;

/// One lane of [`ClipBoxes`](super::footprint::ClipBoxes) and of its projection.
pub(super) struct ScreenBox {
    pub(super) centre: [f32; 3],
    pub(super) axes: [[f32; 3]; 3],
    pub(super) pixels: PixelRect,
    pub(super) depth: f32,
    pub(super) lift: f32,
    pub(super) pad: [f32; 2],
}

/// Coordinates are in pixels from the middle of the screen. The fourth lanes repeat the first.
struct Outline {
    /// For each of an axis's two silhouette edges: a slope, and the range of `x + slope * y`.
    strips: [[[f32; 4]; 3]; 2],
    /// The depth is at most `[0] * x + [1] * y + [2]`.
    faces: [[f32; 4]; 3],
}

/// The answer for a box whose rectangle is not occluded.
#[inline(always)]
pub(super) fn test_outline<S: Simd>(
    simd: S,
    projector: &BoxProjector,
    tiles: &TileView<'_>,
    shape: &ScreenBox,
) -> Visibility {
    let scale = [projector.scale[0] / SUBPIXELS as f32, projector.scale[1] / SUBPIXELS as f32];
    let half = [scale[0].abs(), scale[1].abs()];
    let Some(outline) = Outline::new(shape, scale, projector.is_orthographic) else { return Visibility::Visible };
    if outline.misses_screen(half) {
        Visibility::ViewCulled
    } else if outline.is_occluded(simd, tiles, shape, [half[0] - 0.5, half[1] - 0.5]) {
        Visibility::Occluded
    } else {
        Visibility::Visible
    }
}

impl Outline {
    #[inline(always)]
    fn new(shape: &ScreenBox, scale: [f32; 2], is_orthographic: bool) -> Option<Self> {
        let in_pixels = |[x, y, distance]: [f32; 3]| [x * scale[0], y * scale[1], distance];
        let centre = in_pixels(shape.centre);
        let axes = [in_pixels(shape.axes[0]), in_pixels(shape.axes[1]), in_pixels(shape.axes[2])];
        let (corners, extent) = corners(centre, axes, is_orthographic)?;
        let pad = |axis: usize| shape.pad[axis] * scale[axis].abs() + (extent + scale[axis].abs()) * (8.0 * ROUNDING);
        let pad = [pad(0), pad(1)];

        let ([first, second], [along_x, along_y]) = directions(centre, axes, is_orthographic);
        let is_useful = (along_x.abs() + along_y.abs()).lt(shape.depth * STEEPEST_FACE);
        let (along_x, along_y) = (along_x.where_else(is_useful, 0.0), along_y.where_else(is_useful, 0.0));
        let mut offset = splat(f32::NEG_INFINITY);
        for ((&x, &y), &depth) in corners[0].iter().zip(&corners[1]).zip(&corners[2]) {
            offset = offset.max(splat(depth) - (along_x * x + along_y * y));
        }
        let offset = offset + (along_x.abs() * pad[0] + along_y.abs() * pad[1] + shape.lift);
        Some(Self {
            strips: [strip(first, &corners, pad), strip(second, &corners, pad)],
            faces: [stored(along_x), stored(along_y), stored(offset)],
        })
    }

    #[inline(always)]
    fn misses_screen(&self, half: [f32; 2]) -> bool {
        let misses = |[slope, low, high]: [[f32; 4]; 3]| {
            let reach = four(slope).abs() * half[1] + half[0];
            four(low).gt(reach) | four(high).lt(reach.negate())
        };
        (misses(self.strips[0]) | misses(self.strips[1])).any()
    }

    /// Whether it covers some pixel centre, and all that it covers are hidden. `middle` is the middle of
    /// the screen, where pixel centres are whole numbers.
    #[inline(always)]
    fn is_occluded<S: Simd>(&self, simd: S, tiles: &TileView<'_>, shape: &ScreenBox, middle: [f32; 2]) -> bool {
        let pixels @ PixelRect { min, end } = shape.pixels.intersection(tiles.area());
        if pixels.is_empty() {
            return false;
        }
        let mut has_sampled = false;
        let mut y = min[1] & -tile_height::<S>();
        while y < end[1] {
            let [left, right] = self.spans(simd, y, pixels, middle);
            has_sampled |= left.lt(right).any();
            let rows = sample_range(I32::load(simd, &SUBTILE_Y) + y, SUBTILE_HEIGHT, [min[1], end[1]], middle[1]);
            let mut x = min[0] & -TILE_WIDTH;
            while x < end[0] {
                let coverage = (left - x).span_masks(right - x);
                if (coverage.ne(0) & tiles.reference(simd, x, y).le(shape.depth)).any() {
                    let lefts = I32::load(simd, &SUBTILE_X) + x;
                    let columns = sample_range(lefts, SUBTILE_WIDTH, [min[0], end[0]], middle[0]);
                    let depth = self.depths(F32::splat(simd, shape.depth), columns, rows);
                    if shows_through(tiles.layers(simd, x, y), coverage, depth).any() {
                        return false;
                    }
                }
                x += TILE_WIDTH;
            }
            y += tile_height::<S>();
        }
        has_sampled
    }

    /// For each scanline from `top` on, the first pixel covered and the one past the last.
    #[inline(always)]
    fn spans<S: Simd>(&self, simd: S, top: i32, PixelRect { min, end }: PixelRect, middle: [f32; 2]) -> [I32<S>; 2] {
        let rows = I32::load(simd, &SCANLINE) + top;
        let y = rows.to_float() - middle[1];
        let (mut left, mut right) = (F32::splat(simd, f32::NEG_INFINITY), F32::splat(simd, f32::INFINITY));
        for [slope, low, high] in &self.strips {
            for axis in 0..3 {
                let shift = y * -slope[axis];
                (left, right) = (left.max(shift + low[axis]), right.min(shift + high[axis]));
            }
        }
        // The outline has room to spare, so a centre exactly on its left side can be left out.
        let next_pixel = |x: F32<S>| (x + (middle[0] + 1.0)).max(min[0] as f32).min(end[0] as f32).truncate();
        let (left, right) = (next_pixel(left), next_pixel(right));
        [left, right.max(left).where_else(rows.gt(min[1] - 1) & rows.lt(end[1]), left)]
    }

    /// The nearest that the box can be within each lane's range of pixel centres.
    #[inline(always)]
    fn depths<S: Simd>(&self, mut nearest: F32<S>, [left, right]: [F32<S>; 2], [top, bottom]: [F32<S>; 2]) -> F32<S> {
        let [along_x, along_y, offset] = &self.faces;
        for face in 0..3 {
            let (x, y) = (along_x[face], along_y[face]);
            nearest = nearest.min((left * x).max(right * x) + (top * y).max(bottom * y) + offset[face]);
        }
        nearest
    }
}

/// The first and last pixel centre that each subtile shares with a range, from the middle of the screen.
#[inline(always)]
fn sample_range<S: Simd>(starts: I32<S>, side: i32, [min, end]: [i32; 2], middle: f32) -> [F32<S>; 2] {
    [starts.max(min).to_float() - middle, (starts + (side - 1)).min(end - 1).to_float() - middle]
}

/// The corners' x, y and depth, and a bound on any x or y. `None` if that is too large.
#[inline(always)]
fn corners(centre: [f32; 3], [a, b, c]: [[f32; 3]; 3], is_orthographic: bool) -> Option<([[f32; 8]; 3], f32)> {
    let mut corners = [[0.0; 8]; 3];
    let mut extent = splat(0.0);
    for (first, sign) in [(0, -1.0), (4, 1.0)] {
        let coordinate = |row: usize| {
            four([-1.0, 1.0, -1.0, 1.0]) * a[row] + centre[row] + four([-1.0, -1.0, 1.0, 1.0]) * b[row] + sign * c[row]
        };
        let (x, y, distance) = (coordinate(0), coordinate(1), coordinate(2));
        let projected = if is_orthographic {
            [x, y, splat(ORTHOGRAPHIC_NEAR) - distance]
        } else {
            let per_w = splat(1.0) / distance;
            [x * per_w, y * per_w, per_w]
        };
        let reach = projected[0].abs() + projected[1].abs();
        if reach.lt(FARTHEST_CORNER).bits() != 0b1111 {
            return None;
        }
        extent = extent.max(reach);
        for (row, register) in corners.iter_mut().zip(projected) {
            register.store(&mut row[first..]);
        }
    }
    // Positive floats are ordered as their bits are.
    Some((corners, bytemuck::cast(extent.bits().fold_lanes(i32::max))))
}

/// For each axis, the slopes of its two silhouette edges, and the depth gradient of its front face.
/// Where there is no such edge or face, they may be anything, NaN too.
#[inline(always)]
fn directions(centre: [f32; 3], [a, b, c]: [[f32; 3]; 3], is_orthographic: bool) -> ([Four; 2], [Four; 2]) {
    let (own, next, last) = (by_axis(a, b, c), by_axis(b, c, a), by_axis(c, a, b));
    let minor = |i: usize, j: usize| next[i] * last[j] - next[j] * last[i];
    let normal = [minor(1, 2), minor(2, 0), minor(0, 1)];
    if is_orthographic {
        // Opposite edges are parallel, so one strip holds both.
        let slope = own[0].negate() / own[1];
        return ([slope, slope], [normal[0] / normal[2], normal[1] / normal[2]]);
    }

    // The eye's coordinates in the box's own space, where the box reaches from -1 to 1, are
    // `-facing / volume`. It sees a face of each axis on which it is beyond that range.
    let facing = normal[0] * centre[0] + normal[1] * centre[1] + normal[2] * centre[2];
    let volume = splat(stored(normal[0] * own[0] + normal[1] * own[1] + normal[2] * own[2])[0]);
    let side = with_sign_of(with_sign_of(splat(-1.0), facing), volume);
    let ([side_a, side_b, side_c, _], [far_a, far_b, far_c, _]) = (stored(side), stored(facing.abs() - volume.abs()));
    let (next_side, last_side) = (four([side_b, side_c, side_a, side_b]), four([side_c, side_a, side_b, side_c]));
    let (sees_next, sees_last) =
        (four([far_b, far_c, far_a, far_b]).gt(0.0), four([far_c, far_a, far_b, far_c]).gt(0.0));

    // Looking along an axis, the box is a square, and the edges are where the eye's tangents touch it.
    let slope = |turn: f32| {
        let along_next = (last_side * turn).where_else(sees_last, next_side);
        let along_last = (next_side * -turn).where_else(sees_next, last_side);
        let point = |row: usize| next[row] * along_next + last[row] * along_last + centre[row];
        let (x, y, w) = (point(0), point(1), point(2));
        (w * own[0] - x * own[2]) / (y * own[2] - w * own[1])
    };
    let to_face = facing - with_sign_of(volume.abs(), facing);
    ([slope(1.0), slope(-1.0)], [normal[0] / to_face, normal[1] / to_face])
}

#[inline(always)]
fn strip(slope: Four, corners: &[[f32; 8]; 3], pad: [f32; 2]) -> [[f32; 4]; 3] {
    let slope = slope.where_else(slope.abs().lt(FLATTEST_EDGE), 0.0);
    let (mut low, mut high) = (splat(f32::INFINITY), splat(f32::NEG_INFINITY));
    for (&x, &y) in corners[0].iter().zip(&corners[1]) {
        let across = slope * y + x;
        (low, high) = (low.min(across), high.max(across));
    }
    let pad = slope.abs() * pad[1] + pad[0];
    [stored(slope), stored(low - pad), stored(high + pad)]
}

/// Three vectors, one to a lane.
#[inline(always)]
fn by_axis(a: [f32; 3], b: [f32; 3], c: [f32; 3]) -> [Four; 3] {
    [four([a[0], b[0], c[0], a[0]]), four([a[1], b[1], c[1], a[1]]), four([a[2], b[2], c[2], a[2]])]
}

/// `value`, negated where `other` is negative.
#[inline(always)]
fn with_sign_of(value: Four, other: Four) -> Four {
    value.negate().where_else(other.lt(0.0), value)
}

#[inline(always)]
fn four(lanes: [f32; 4]) -> Four {
    F32::load(Portable, &lanes)
}

#[inline(always)]
fn splat(value: f32) -> Four {
    F32::splat(Portable, value)
}

#[inline(always)]
fn stored(register: Four) -> [f32; 4] {
    let mut lanes = [0.0; 4];
    register.store(&mut lanes);
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_has_its_strips_and_spans() {
        let pixels = PixelRect { min: [0; 2], end: [12; 2] };
        let axes = [[4.0, 2.0, 0.0], [-2.0, 4.0, 0.0], [0.0, 0.0, 0.25]];
        let shape = ScreenBox { centre: [0.0, 0.0, 0.5], axes, pixels, depth: 1.75, lift: 0.0, pad: [0.0; 2] };
        let outline = Outline::new(&shape, [1.0; 2], true).unwrap();

        let [slope, low, high] = outline.strips[0];
        assert_eq!(slope[..2], [-2.0, 0.5]);
        assert_eq!([low[0], high[0], low[1], high[1]].map(f32::round), [-10.0, 10.0, -5.0, 5.0]);

        let (mut lefts, mut rights) = ([0; 12], [0; 12]);
        for top in [0, 4, 8] {
            let [left, right] = outline.spans(Portable, top as i32, pixels, [5.5; 2]);
            left.store(&mut lefts[top..]);
            right.store(&mut rights[top..]);
        }
        assert_eq!(lefts, [4, 3, 3, 2, 2, 1, 1, 0, 1, 3, 5, 7]);
        assert_eq!(rights, [5, 7, 9, 11, 12, 11, 11, 10, 10, 9, 9, 8]);
    }
}
