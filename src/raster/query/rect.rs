//! Answers rectangle queries, one at a time or a register at a time. Both ways round alike.

use bytemuck::cast;
use wide::{f32x4, i16x8};

use super::compare::occluded_rects;
use super::source::TileSource;
use crate::raster::limits::{SUBPIXEL_BITS, pulled_forward};
use crate::raster::pixels::InclusiveRect;
use crate::raster::query_rule::{INWARD, RectSides};
use crate::raster::tiles::{RectBatch, Tiles};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, Simd, set_bits, vectorized};
use crate::{Rect, RectQuery, Visibility};

/// A batch goes through each step this many at a time, so that their cache misses overlap.
const RUN: usize = 64;

/// One query, with its corners in a register.
///
/// A load stalls if it spans several recent stores, as it would after a caller had written a [`RectQuery`] field by
/// field. Here the corners are stored as one, just as the kernel loads them.
#[derive(Clone, Copy)]
pub(crate) struct PackedRect {
    corners: f32x4,
    nearest_w: f32,
}

impl From<RectQuery> for PackedRect {
    #[inline(always)]
    fn from(RectQuery { rect: Rect { min, max }, nearest_w }: RectQuery) -> Self {
        Self { corners: f32x4::from_array([min[0], min[1], max[0], max[1]]), nearest_w }
    }
}

impl From<PackedRect> for RectQuery {
    fn from(PackedRect { corners, nearest_w }: PackedRect) -> Self {
        Self::new(corners.to_array(), nearest_w)
    }
}

/// `is_coarse` is the viewport's, which a caller may know as a constant. Call it in a vectorized function.
#[inline(always)]
pub(crate) fn test_rect<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: TileSource<'_>,
    query: &PackedRect,
    is_coarse: bool,
) -> Visibility {
    match locate(viewport, query) {
        Ok((rect, depth)) => answer(tiles.occludes(simd, rect, depth, is_coarse)),
        Err(answer) => answer,
    }
}

pub(crate) fn test_rects<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &Tiles,
    queries: &[RectQuery],
    answers: &mut [Visibility],
) {
    let (queries, last_queries) = queries.split_at(queries.len() - queries.len() % S::LANES);
    let (answers, last_answers) = answers.split_at_mut(queries.len());
    vectorized!(simd, {
        let tiles = &tiles.view();
        for (query, answer) in last_queries.iter().zip(last_answers) {
            *answer =
                test_rect(simd, viewport, TileSource::Whole(tiles), &(*query).into(), viewport.has_coarse_queries());
        }
        if queries.is_empty() {
            return;
        }
        let mut batch = RectBatch::new(tiles);
        for (queries, answers) in queries.chunks(RUN).zip(answers.chunks_mut(RUN)) {
            let (mut on_screen, mut off_screen) = (0, 0);
            for (register, queries) in queries.chunks_exact(S::LANES).enumerate() {
                let at = register * S::LANES;
                let [on, off] = locate_lanes(simd, viewport, queries, at, &mut batch);
                (on_screen, off_screen) = (on_screen | u64::from(on) << at, off_screen | u64::from(off) << at);
            }
            let occluded = occluded_rects(simd, tiles, &batch, on_screen, viewport.queries.is_coarse, None);
            for (at, answer) in answers.iter_mut().enumerate() {
                *answer = self::answer(occluded >> at & 1 == 1);
            }
            set_bits::<RUN>(off_screen).for_each(|at| answers[at] = Visibility::ViewCulled);
        }
    });
}

#[inline(always)]
fn answer(is_occluded: bool) -> Visibility {
    if is_occluded { Visibility::Occluded } else { Visibility::Visible }
}

/// The pixels and the depth to test, or the answer if none are needed.
#[inline(always)]
fn locate(viewport: &Viewport, query: &PackedRect) -> Result<(InclusiveRect, f32), Visibility> {
    let (PackedRect { corners, nearest_w }, screen) = (*query, &viewport.queries.sides);
    let Some(depth) = viewport.depth(nearest_w).filter(|_| nearest_w.abs() < f32::INFINITY) else {
        return Err(Visibility::Visible);
    };
    let [x_min, y_min, x_max, y_max] = corners.to_array();
    let sides = (corners * screen.scale).fast_min(f32x4::from_array([x_max, y_max, x_min, y_min]) * screen.scale);
    // Zero if the corners are finite, and NaN if not.
    let poison = corners * 0.0;
    if !sides.simd_le(screen.limit + poison).all() {
        return Err(if poison.simd_eq(f32x4::ZERO).all() { Visibility::ViewCulled } else { Visibility::Visible });
    }
    let snapped = (screen.offset + sides * INWARD).fast_max(f32x4::ZERO).fast_min(screen.last).fast_trunc_int();
    // Between two pixel centres, the first is past the last, and swapping them takes in both.
    let pixels @ [left, top, right, bottom] = (snapped >> SUBPIXEL_BITS).to_array();
    let (pixels, swapped): (i16x8, i16x8) = (cast(pixels), cast([right, bottom, left, top]));
    let ([first, _], [last, _]): ([[i32; 2]; 2], [[i32; 2]; 2]) =
        (cast(pixels.min(swapped)), cast(pixels.max(swapped)));
    Ok((InclusiveRect { first, last }, pulled_forward(depth)))
}

/// [`locate`] for exactly one register of queries. Returns a bit for each that is to be tested, and for each that is
/// off screen.
#[inline(always)]
fn locate_lanes<S: Simd>(
    simd: S,
    viewport: &Viewport,
    queries: &[RectQuery],
    at: usize,
    batch: &mut RectBatch<'_, RUN>,
) -> [u32; 2] {
    let corners = |query: usize| cast([queries[query].rect.min, queries[query].rect.max]);
    let [min_x, min_y, max_x, max_y] = F32::transpose([
        F32::join_fours(simd, |four| corners(4 * four)),
        F32::join_fours(simd, |four| corners(4 * four + 1)),
        F32::join_fours(simd, |four| corners(4 * four + 2)),
        F32::join_fours(simd, |four| corners(4 * four + 3)),
    ]);
    let nearest_w =
        F32::join_fours(simd, |four| std::array::from_fn(|lane| queries[4 * four + lane].nearest_w.to_bits()));
    let is_finite = ((min_x * 0.0 + min_y * 0.0) + (max_x * 0.0 + max_y * 0.0) + nearest_w * 0.0).le(0.0);
    let (is_past_near, depth) = viewport.depths(simd, nearest_w);
    let placed = (is_finite & is_past_near).bits();

    let (mut first, mut last, mut off_screen) = ([I32::splat(simd, 0); 2], [I32::splat(simd, 0); 2], 0);
    let RectSides { scale, limit, offset, last: last_pixel } = &viewport.queries.sides;
    let (scale, limit, offset, last_pixel) =
        (scale.as_array(), limit.as_array(), offset.as_array(), last_pixel.as_array());
    for (axis, min, max) in [(0, min_x, max_x), (1, min_y, max_y)] {
        let (a, b) = (min * scale[axis], max * scale[axis]);
        let (low, high) = (a.min(b), a.max(b));
        off_screen |= (low.gt(limit[axis]) | high.lt(-limit[axis])).bits();
        let low = (low + offset[axis]).max(0.0).min(last_pixel[axis]).truncate() >> SUBPIXEL_BITS;
        let high = (high + offset[2 + axis]).max(0.0).min(last_pixel[axis]).truncate() >> SUBPIXEL_BITS;
        (first[axis], last[axis]) = (low.min(high), low.max(high));
    }
    batch.set(at, [first, last], depth);
    [placed & !off_screen, placed & off_screen]
}
