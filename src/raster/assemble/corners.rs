//! Arithmetic on the corners of a register of faces.

use super::queue::Corner;
use crate::simd::{F32, Mask, Simd};

/// Returns x and y of the top corner, the middle corner, the end of the long edge and the end of the lower edge. In a
/// triangle the last two are the same corner. `setup/coverage` explains the edges.
#[inline(always)]
pub(crate) fn sorted_corners<S: Simd, const CORNERS: usize>(corners: &[Corner<F32<S>>; CORNERS]) -> [[F32<S>; 2]; 4] {
    let at = |corner: usize| [corners[corner % CORNERS][0], corners[corner % CORNERS][1]];
    if CORNERS == 3 {
        let (high, low) = sorted_by_y(at(0), at(1));
        let (middle, bottom) = sorted_by_y(low, at(2));
        let (top, middle) = sorted_by_y(high, middle);
        return [top, middle, bottom, bottom];
    }
    // Sort the ends of each diagonal. The top corner's neighbours are the ends of the other diagonal: the higher is the
    // middle corner, and the lower ends the long edge. The lower edge ends at the corner opposite the top.
    let ((high, low), (other_high, other_low)) = (sorted_by_y(at(0), at(2)), sorted_by_y(at(1), at(3)));
    let ((top, middle), has_top) = (sorted_by_y(high, other_high), high[1].le(other_high[1]));
    [top, middle, either(has_top, other_low, low), either(has_top, low, other_low)]
}

/// `first` in the lanes where `is_first` is set, and `second` elsewhere.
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

/// The point with the lesser y, and then the other.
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
