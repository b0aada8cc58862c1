//! Tests a convex shape by its outline and the depths of its faces, where its rectangle would be too coarse. The shape
//! is usually a box, but may be a box cut to the view, or a triangle that has grown.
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
//! Finding a hull takes sorting and branches. But the outline's edges can only be edges of the box, at most two along
//! each of its three axes. So the outline is taken to be where six *strips* overlap. A strip is the band between two
//! parallel lines that have the slope of one such edge and just hold all eight corners: `low <= x + slope * y <= high`.
//! Likewise the front surface is bounded by three planes that have the slopes of the front faces and just hold the
//! corners.
//!
//! Only the slopes come from the edges and faces. Any slope gives a strip that holds the whole box, so a flat or
//! ill-conditioned box can loosen the bound, but cannot break it.
//!
//! # An example
//!
//! An orthographic view of a box whose half-axes on screen are (4, 2), (-2, 4) and one toward the eye. Coordinates are
//! in pixels from the middle of a 12×12 screen. The strips are `|x - 2y| <= 10` and `|x + y/2| <= 5`:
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
//! A scanline is covered from the greatest of the strips' left ends to the least of their right ends. From there on it
//! is turned into masks as a triangle's is. The outline has 80 pixels where the rectangle has 144.
//!
//! A shape grows by moving each strip and plane outward. The set-up has a lane for each axis of the box, in
//! 128-bit registers on every back end.

use super::compare::shows_through;
use crate::Visibility;
use crate::geometry::ROUNDING;
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::{
    BlockDepths, SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, TileView, blocks_up_to,
    tile_height,
};
use crate::simd::{F32, I32, Portable, Simd, set_lanes, vectorized};

pub(super) type Four = F32<Portable>;

/// An edge that runs more pixels than this for each row adds nothing to the rectangle.
const FLATTEST_EDGE: f32 = 8192.0;

/// A face whose depth changes by this many times the nearest depth in one pixel bounds nothing.
const STEEPEST_FACE: f32 = 16.0;

/// In a shape of more pixels across than this, it pays to compare it with the block depths first.
const WIDE: i32 = 4 * TILE_WIDTH;

/// What is known of a shape before its outline, with every allowance included.
#[derive(Clone, Copy)]
pub(super) struct GrownBounds {
    /// It covers no other pixel centres.
    pub(super) pixels: PixelRect,
    /// No part of it is nearer.
    pub(super) depth: f32,
    /// How much nearer than computed any point of it may be.
    pub(super) lift: f32,
    /// How far from where it is computed any point of it may be, in pixels.
    pub(super) pad: [f32; 2],
    /// Half the screen's width and height, in pixels.
    pub(super) half: [f32; 2],
}

/// The directions of a shape's edges and faces. Any values are safe, NaN too.
#[derive(Clone, Copy)]
pub(super) struct Slopes {
    /// For six edges, the `slope` with which `x + slope * y` is constant along the edge.
    pub(super) edges: [Four; 2],
    /// For three faces, how much the depth changes for each pixel in x, and in y.
    pub(super) faces: [Four; 2],
}

/// What an outline meets in the tiles.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    NoPixels,
    Hidden,
    Seen,
}

/// Coordinates are in pixels from the middle of the screen. The fourth lanes repeat the first.
pub(super) struct Outline {
    /// For each of an axis's two silhouette edges: a slope, and the range of `x + slope * y`.
    strips: [[[f32; 4]; 3]; 2],
    /// The depth is at most `[0] * x + [1] * y + [2]`.
    faces: [[f32; 4]; 3],
    bounds: GrownBounds,
}

impl Outline {
    /// The outline of the convex hull of some points, given as x, y and depth. No |x| + |y| is more than `extent`.
    #[inline(always)]
    pub(super) fn new(points: [&[f32]; 3], extent: f32, slopes: Slopes, bounds: GrownBounds) -> Self {
        let pad = |axis: usize| bounds.pad[axis] + (extent + bounds.half[axis]) * (8.0 * ROUNDING);
        let (pad, Slopes { edges: [first, second], faces: [along_x, along_y] }) = ([pad(0), pad(1)], slopes);

        let is_useful = (along_x.abs() + along_y.abs()).lt(bounds.depth * STEEPEST_FACE);
        let (along_x, along_y) = (along_x.where_else(is_useful, 0.0), along_y.where_else(is_useful, 0.0));
        let mut offset = splat(f32::NEG_INFINITY);
        for ((&x, &y), &depth) in points[0].iter().zip(points[1]).zip(points[2]) {
            offset = offset.max(splat(depth) - (along_x * x + along_y * y));
        }
        let offset = offset + (along_x.abs() * pad[0] + along_y.abs() * pad[1] + bounds.lift);
        Self {
            strips: [strip(first, points, pad), strip(second, points, pad)],
            faces: [stored(along_x), stored(along_y), stored(offset)],
            bounds,
        }
    }

    /// The answer for a shape that has this outline alone.
    #[inline(always)]
    pub(super) fn answer<S: Simd>(&self, simd: S, tiles: &TileView<'_>, blocks: Option<&BlockDepths>) -> Visibility {
        if self.misses_screen() {
            Visibility::ViewCulled
        } else if self.compare(simd, tiles, blocks) == Finding::Hidden {
            Visibility::Occluded
        } else {
            Visibility::Visible
        }
    }

    #[inline(always)]
    fn misses_screen(&self) -> bool {
        let half = self.bounds.half;
        let misses = |[slope, low, high]: [[f32; 4]; 3]| {
            let reach = four(slope).abs() * half[1] + half[0];
            four(low).gt(reach) | four(high).lt(reach.negate())
        };
        (misses(self.strips[0]) | misses(self.strips[1])).any()
    }

    /// Compares the pixel centres that it covers in the view's area with their depths.
    #[inline(always)]
    pub(super) fn compare<S: Simd>(&self, simd: S, tiles: &TileView<'_>, blocks: Option<&BlockDepths>) -> Finding {
        let pixels @ PixelRect { min, end } = self.bounds.pixels.intersection(tiles.area());
        if pixels.is_empty() {
            return Finding::NoPixels;
        }
        if let Some(blocks) = blocks.filter(|_| end[0] - min[0] > WIDE) {
            return vectorized!(simd, self.compare_open_blocks(simd.tall(), tiles, blocks, pixels));
        }
        let (mut has_sampled, mut y) = (false, min[1] & -tile_height::<S>());
        while y < end[1] {
            let spans @ [left, right] = self.spans(simd, y, pixels);
            has_sampled |= left.lt(right).any();
            let mut x = min[0] & -TILE_WIDTH;
            while x < end[0] {
                if self.shows_in_tile(simd, tiles, [x, y], spans, pixels) {
                    return Finding::Seen;
                }
                x += TILE_WIDTH;
            }
            y += tile_height::<S>();
        }
        if has_sampled { Finding::Hidden } else { Finding::NoPixels }
    }

    /// The same for a wide shape. Its faces are compared with a register of block depths at a time, and only the blocks
    /// that may not hide them are read.
    #[inline(always)]
    fn compare_open_blocks<S: Simd>(
        &self,
        simd: S,
        tiles: &TileView<'_>,
        blocks: &BlockDepths,
        pixels: PixelRect,
    ) -> Finding {
        let (PixelRect { min, end }, middle, [along_x, along_y, offset]) = (pixels, self.middle(), &self.faces);
        let lanes = I32::load(simd, &SCANLINE);
        let mut first = min[0] & -TILE_WIDTH;
        while first < end[0] {
            let [left, right] =
                sample_range((lanes << TILE_WIDTH.ilog2()) + first, TILE_WIDTH, [min[0], end[0]], middle[0]);
            let (mut by_column, asked) = ([left; 3], blocks_up_to(end[0] - 1 - first));
            for face in 0..3 {
                by_column[face] = (left * along_x[face]).max(right * along_x[face]);
            }
            let mut y = min[1] & -tile_height::<S>();
            while y < end[1] {
                let (top, bottom) =
                    (y.max(min[1]) as f32 - middle[1], (y + tile_height::<S>()).min(end[1]) as f32 - 1.0 - middle[1]);
                // The sums are those of `depths`, in the same order, so no subtile's depth can be nearer than this.
                let mut depth = F32::splat(simd, self.bounds.depth);
                for face in 0..3 {
                    let by_row = along_y[face] * if along_y[face] < 0.0 { top } else { bottom };
                    depth = depth.min(by_column[face] + by_row + offset[face]);
                }
                let mut open = blocks.starting_at(simd, first, y).le(depth).bits() & asked;
                if open != 0 {
                    let spans = self.spans(simd, y, pixels);
                    open &= blocks_touched(spans, (lanes << TILE_WIDTH.ilog2()) + first);
                    for block in set_lanes(open) {
                        if self.shows_in_tile(simd, tiles, [first + block as i32 * TILE_WIDTH, y], spans, pixels) {
                            return Finding::Seen;
                        }
                    }
                }
                y += tile_height::<S>();
            }
            first += S::LANES as i32 * TILE_WIDTH;
        }
        for y in (min[1]..end[1]).step_by(S::LANES) {
            let [left, right] = self.spans(simd, y, pixels);
            if left.lt(right).any() {
                return Finding::Hidden;
            }
        }
        Finding::NoPixels
    }

    /// Whether it may be seen in the tile that begins at a pixel, given its `spans` in that row of tiles.
    #[inline(always)]
    fn shows_in_tile<S: Simd>(
        &self,
        simd: S,
        tiles: &TileView<'_>,
        [x, y]: [i32; 2],
        [left, right]: [I32<S>; 2],
        PixelRect { min, end }: PixelRect,
    ) -> bool {
        let (coverage, middle) = ((left - x).span_masks(right - x), self.middle());
        if !(coverage.ne(0) & tiles.reference(simd, x, y).le(self.bounds.depth)).any() {
            return false;
        }
        let columns = sample_range(I32::load(simd, &SUBTILE_X) + x, SUBTILE_WIDTH, [min[0], end[0]], middle[0]);
        let rows = sample_range(I32::load(simd, &SUBTILE_Y) + y, SUBTILE_HEIGHT, [min[1], end[1]], middle[1]);
        let depth = self.depths(F32::splat(simd, self.bounds.depth), columns, rows);
        shows_through(tiles.layers(simd, x, y), coverage, depth).any()
    }

    /// The middle of the screen, where pixel centres are whole numbers.
    #[inline(always)]
    fn middle(&self) -> [f32; 2] {
        [self.bounds.half[0] - 0.5, self.bounds.half[1] - 0.5]
    }

    /// For each scanline from `top` on, the first pixel covered and the one past the last.
    #[inline(always)]
    fn spans<S: Simd>(&self, simd: S, top: i32, PixelRect { min, end }: PixelRect) -> [I32<S>; 2] {
        let (rows, middle) = (I32::load(simd, &SCANLINE) + top, self.middle());
        let y = rows.to_float() - middle[1];
        let (mut left, mut right) = (F32::splat(simd, f32::NEG_INFINITY), F32::splat(simd, f32::INFINITY));
        for [slope, low, high] in &self.strips {
            for axis in 0..3 {
                let shift = y * -slope[axis];
                (left, right) = (left.max(shift + low[axis]), right.min(shift + high[axis]));
            }
        }
        // The outline has room to spare, so a centre exactly on its left side can be left out.
        let (to_pixel, first, after_last) = (middle[0] + 1.0, min[0] as f32, end[0] as f32);
        let left = (left + to_pixel).max(first).min(after_last).truncate();
        let right = (right + to_pixel).max(first).min(after_last).truncate();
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

/// The pixels whose centres are within `pad` of the bounds of some points, and a bound on any point's |x| + |y|.
#[inline(always)]
pub(super) fn pixels_around(points: [&[f32]; 2], pad: [f32; 2], half: [f32; 2]) -> (PixelRect, f32) {
    let (mut pixels, mut extent) = (PixelRect { min: [0; 2], end: [0; 2] }, 0.0);
    for axis in 0..2 {
        let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
        for &value in points[axis] {
            (low, high) = (if value < low { value } else { low }, if value > high { value } else { high });
        }
        // Negative values become 0, so truncating is flooring. The pad has room to spare for a centre on the low side.
        let next_pixel = |at: f32| (at + (half[axis] + 0.5)).clamp(0.0, 2.0 * half[axis]) as i32;
        (pixels.min[axis], pixels.end[axis]) = (next_pixel(low - pad[axis]), next_pixel(high + pad[axis]));
        extent += high.max(-low);
    }
    (pixels, extent)
}

/// A bit for each block, given its first column, that lies within the range of some spans.
#[inline(always)]
fn blocks_touched<S: Simd>([left, right]: [I32<S>; 2], starts: I32<S>) -> u32 {
    // The least value is the complement of the greatest complement.
    let (low, high) = ((!left).where_else(left.lt(right), i32::MIN), right.where_else(left.lt(right), 0));
    let [low, high, ..] = I32::greatest_lanes([low, high, low, high]);
    (starts.gt(!low - TILE_WIDTH) & starts.lt(high)).bits()
}

/// The first and last pixel centre that each subtile shares with a range, from the middle of the screen.
#[inline(always)]
fn sample_range<S: Simd>(starts: I32<S>, side: i32, [min, end]: [i32; 2], middle: f32) -> [F32<S>; 2] {
    [starts.max(min).to_float() - middle, (starts + (side - 1)).min(end - 1).to_float() - middle]
}

#[inline(always)]
fn strip(slope: Four, points: [&[f32]; 3], pad: [f32; 2]) -> [[f32; 4]; 3] {
    let slope = slope.where_else(slope.abs().lt(FLATTEST_EDGE), 0.0);
    let (mut low, mut high) = (splat(f32::INFINITY), splat(f32::NEG_INFINITY));
    for (&x, &y) in points[0].iter().zip(points[1]) {
        let across = slope * y + x;
        (low, high) = (low.min(across), high.max(across));
    }
    let pad = slope.abs() * pad[1] + pad[0];
    [stored(slope), stored(low - pad), stored(high + pad)]
}

#[inline(always)]
pub(super) fn four(lanes: [f32; 4]) -> Four {
    F32::load(Portable, &lanes)
}

#[inline(always)]
pub(super) fn splat(value: f32) -> Four {
    F32::splat(Portable, value)
}

#[inline(always)]
pub(super) fn stored(register: Four) -> [f32; 4] {
    let mut lanes = [0.0; 4];
    register.store(&mut lanes);
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::query::box_outline::{corners, directions};

    #[test]
    fn the_example_has_its_strips_and_spans() {
        let pixels = PixelRect { min: [0; 2], end: [12; 2] };
        let bounds = GrownBounds { pixels, depth: 1.75, lift: 0.0, pad: [0.0; 2], half: [6.0; 2] };
        let (centre, axes) = ([0.0, 0.0, 0.5], [[4.0, 2.0, 0.0], [-2.0, 4.0, 0.0], [0.0, 0.0, 0.25]]);
        let ([x, y, depth], extent) = corners(centre, axes, true).unwrap();
        let outline = Outline::new([&x, &y, &depth], extent, directions(centre, axes, true), bounds);

        let [slope, low, high] = outline.strips[0];
        assert_eq!(slope[..2], [-2.0, 0.5]);
        assert_eq!([low[0], high[0], low[1], high[1]].map(f32::round), [-10.0, 10.0, -5.0, 5.0]);

        let (mut lefts, mut rights) = ([0; 12], [0; 12]);
        for top in [0, 4, 8] {
            let [left, right] = outline.spans(Portable, top as i32, pixels);
            left.store(&mut lefts[top..]);
            right.store(&mut rights[top..]);
        }
        assert_eq!(lefts, [4, 3, 3, 2, 2, 1, 1, 0, 1, 3, 5, 7]);
        assert_eq!(rights, [5, 7, 9, 11, 12, 11, 11, 10, 10, 9, 9, 8]);
    }
}
