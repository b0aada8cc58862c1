//! Arithmetic on the corners of a register of faces.

use super::queue::Corner;
use crate::simd::{F32, Mask, Simd};

/// The top corner, the middle one, and the ends of the long and the lower edge. In a triangle those are one.
#[inline(always)]
pub(crate) fn sorted_corners<S: Simd, const CORNERS: usize>(corners: &[Corner<F32<S>>; CORNERS]) -> [[F32<S>; 2]; 4] {
    let at = |corner: usize| [corners[corner % CORNERS][0], corners[corner % CORNERS][1]];
    if CORNERS == 3 {
        let (high, low) = sorted_by_y(at(0), at(1));
        let (middle, bottom) = sorted_by_y(low, at(2));
        let (top, middle) = sorted_by_y(high, middle);
        return [top, middle, bottom, bottom];
    }
    // The top corner's neighbours are the ends of the other diagonal.
    let ((high, low), (other_high, other_low)) = (sorted_by_y(at(0), at(2)), sorted_by_y(at(1), at(3)));
    let ((top, middle), has_top) = (sorted_by_y(high, other_high), high[1].le(other_high[1]));
    [top, middle, either(has_top, other_low, low), either(has_top, low, other_low)]
}

#[inline(always)]
pub(crate) fn either<S: Simd, const N: usize>(
    is_first: Mask<S>,
    mut first: [F32<S>; N],
    second: [F32<S>; N],
) -> [F32<S>; N] {
    for (first, &second) in first.iter_mut().zip(&second) {
        *first = first.where_else(is_first, second);
    }
    first
}

#[inline(always)]
pub(crate) fn difference<S: Simd>(to: Corner<F32<S>>, from: Corner<F32<S>>) -> Corner<F32<S>> {
    [to[0] - from[0], to[1] - from[1], to[2] - from[2]]
}

#[inline(always)]
pub(crate) fn sorted_by_y<S: Simd>(a: [F32<S>; 2], b: [F32<S>; 2]) -> ([F32<S>; 2], [F32<S>; 2]) {
    let in_order = a[1].le(b[1]);
    ([a[0].where_else(in_order, b[0]), a[1].min(b[1])], [b[0].where_else(in_order, a[0]), a[1].max(b[1])])
}

/// The least and the greatest of the corners' values of one coordinate.
#[inline(always)]
pub(crate) fn range<S: Simd>(corners: &[Corner<F32<S>>], coordinate: usize) -> [F32<S>; 2] {
    let (mut least, mut greatest) = (corners[0][coordinate], corners[0][coordinate]);
    for corner in &corners[1..] {
        (least, greatest) = (least.min(corner[coordinate]), greatest.max(corner[coordinate]));
    }
    [least, greatest]
}
