//! The assembly stage for baked quads.
//!
//! A quad that is convex and nearly flat on screen is queued whole, and covers exactly the pixels of its two triangles.
//! If only one triangle faces front, the other is collapsed by moving its unshared corner onto the first corner. Any
//! other quad is set aside, to be queued as two triangles.

use super::backface::FrontQuads;
use super::layout::MAX_CLUSTER_VERTICES;
use crate::raster::assemble::{Corner, Gathered, Pause, Queue, before_first, difference, either};
use crate::raster::limits::{QUEUE_LENGTH, SUBPIXELS};
use crate::raster::vertex::VertexCache;
use crate::raster::viewport::Centres;
use crate::simd::{F32, I32, Mask, Simd, vectorized};

/// A bent quad is drawn at a plane behind all its corners, and so hides less than its triangles would. It is split if
/// the gap between its two diagonals is at least this share of its depth.
const MAX_GAP: f32 = 1.0 / 64.0;

/// A quad with less than this doubled area, in square subpixels, hides so little that it is never split for its bend.
const NEGLIGIBLE_AREA: f32 = (2 * 64 * 64 * SUBPIXELS * SUBPIXELS) as f32;

/// Products of coordinates are exact below this.
const EXACT: f32 = (1 << 24) as f32;

/// Queues the quads from `first` on that face front and may cover a pixel centre.
#[inline(always)]
pub(super) fn assemble_quads<S: Simd>(
    simd: S,
    centres: Centres,
    front_sign: f32,
    cache: &VertexCache<MAX_CLUSTER_VERTICES>,
    quads: &FrontQuads,
    first: usize,
    queue: &mut Queue<QUEUE_LENGTH, 4>,
) -> Pause {
    vectorized!(simd, {
        let mut done = first;
        while done < quads.len {
            if !queue.has_room_for(S::LANES) {
                return Pause::QueueFull(done);
            }
            let (slots, valid) = (&quads.slots[done..][..S::LANES], (1 << S::LANES.min(quads.len - done)) - 1);
            let Gathered { corners: corners @ [a, b, c, d], candidates, needs_clipper } =
                Gathered::new(simd, cache, slots, centres);
            let Halves { are_front: [has_b, has_d], must_split } = Halves::new(simd, corners, front_sign);

            let set_aside = (needs_clipper | candidates & must_split).bits() & valid;
            let kept = (candidates & (has_b | has_d)).bits() & valid & before_first(set_aside);
            queue.push_lanes(&[a, either(has_b, b, a), c, either(has_d, d, a)], kept);
            if set_aside != 0 {
                return Pause::SetAside(done + set_aside.trailing_zeros() as usize);
            }
            done += S::LANES;
        }
        Pause::Done
    })
}

/// How a quad's two triangles lie on screen.
struct Halves<S: Simd> {
    are_front: [Mask<S>; 2],
    /// The quad must be queued as triangles: both face front but it is concave or too bent, one folds over the other,
    /// or rounding leaves it unclear which way one faces.
    must_split: Mask<S>,
}

impl<S: Simd> Halves<S> {
    #[inline(always)]
    fn new(simd: S, [a, b, c, d]: [Corner<F32<S>>; 4], front_sign: f32) -> Self {
        let (ab, ac, ad) = (difference(b, a), difference(c, a), difference(d, a));
        let ((first, first_in_doubt), (second, second_in_doubt)) = (area(ab, ac), area(ac, ad));
        // If the draw is two-sided, the larger triangle decides which side is the front. The other may then face the
        // opposite way, which means that the quad is folded.
        let is_two_sided = front_sign == 0.0;
        let sign = if is_two_sided { (first + second).bits() } else { I32::splat(simd, bytemuck::cast(front_sign)) };
        let (first, second) = (signed(first, sign), signed(second, sign));
        let is_folded = first.min(second).lt(if is_two_sided { 0.0 } else { f32::NEG_INFINITY });

        let (at_a, at_c) = (area(ab, ad).0, area(difference(d, c), difference(b, c)).0);
        let is_convex = signed(at_a, sign).min(signed(at_c, sign)).gt(0.0);
        let are_front = [first.gt(0.0), second.gt(0.0)];
        // The volume between the corners is the area times the gap in depth between the diagonals.
        let volume = ad[2] * first + ab[2] * second - ac[2] * signed(at_a, sign);
        let is_flat = volume.abs().lt((first + second) * a[2] * MAX_GAP) | (first + second).lt(NEGLIGIBLE_AREA);
        let is_unfit = are_front[0] & are_front[1] & !(is_convex & is_flat);
        Self { are_front, must_split: is_unfit | is_folded | first_in_doubt | second_in_doubt }
    }
}

/// Twice the signed area of the triangle between two edges, and whether it may have been rounded to 0. A result other
/// than 0 always has the right sign.
#[inline(always)]
fn area<S: Simd>(first: Corner<F32<S>>, second: Corner<F32<S>>) -> (F32<S>, Mask<S>) {
    let product = first[0] * second[1];
    let area = product - first[1] * second[0];
    (area, area.abs().le(0.0) & product.abs().ge(EXACT))
}

/// Negates an area where `sign` is negative.
#[inline(always)]
fn signed<S: Simd>(area: F32<S>, sign: I32<S>) -> F32<S> {
    (area.bits() ^ sign & i32::MIN).as_float()
}
