//! The triangle stage for baked quads. One that is convex and nearly flat on screen goes on whole, and covers
//! exactly the pixels of its two triangles. Where only one of them faces front, the other's own corner is moved
//! onto the first corner.

use super::backface::FrontQuads;
use super::layout::MAX_CLUSTER_VERTICES;
use crate::raster::assemble::{Corner, Gathered, Pause, Queue, before_first, difference, either};
use crate::raster::limits::{QUEUE_LENGTH, SUBPIXELS};
use crate::raster::vertex::VertexCache;
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, Mask, Simd, vectorized};

/// A bent quad is drawn behind its bend. A large one that would lose more of its depth is drawn as triangles.
const MAX_GAP: f32 = 1.0 / 64.0;

/// Below this doubled area, in square subpixels, a quad hides too little by itself for its bend to matter.
const SMALL: f32 = (2 * 64 * 64 * SUBPIXELS * SUBPIXELS) as f32;

/// Products of coordinates are exact below this.
const EXACT: f32 = (1 << 24) as f32;

/// Queues the quads from `first` on that face front and may cover a pixel centre.
#[inline(always)]
pub(super) fn assemble_quads<S: Simd>(
    simd: S,
    viewport: &Viewport,
    front_sign: f32,
    cache: &VertexCache<MAX_CLUSTER_VERTICES>,
    quads: &FrontQuads,
    first: usize,
    queue: &mut Queue<QUEUE_LENGTH, 4>,
) -> Pause {
    vectorized!(simd, {
        let screen_end = viewport.end();
        let mut done = first;
        while done < quads.len {
            if !queue.has_room_for(S::LANES) {
                return Pause::QueueFull(done);
            }
            let (batch, valid) = (&quads.slots[done..][..S::LANES], (1 << S::LANES.min(quads.len - done)) - 1);
            let Gathered { corners: corners @ [a, b, c, d], candidates, needs_clipper } =
                Gathered::new(simd, cache, batch, screen_end);
            let Halves { are_front: [has_b, has_d], go_apart } = Halves::new(simd, corners, front_sign);

            let apart = (needs_clipper | candidates & go_apart).bits() & valid;
            let kept = (candidates & (has_b | has_d)).bits() & valid & before_first(apart);
            queue.push_lanes(&[a, either(has_b, b, a), c, either(has_d, d, a)], kept);
            if apart != 0 {
                return Pause::SetAside(done + apart.trailing_zeros() as usize);
            }
            done += S::LANES;
        }
        Pause::Done
    })
}

/// How a quad's two triangles lie on screen.
struct Halves<S: Simd> {
    are_front: [Mask<S>; 2],
    /// Both are drawn but make no convex and nearly flat quad, or rounding leaves the side of one in doubt.
    go_apart: Mask<S>,
}

impl<S: Simd> Halves<S> {
    #[inline(always)]
    fn new(simd: S, [a, b, c, d]: [Corner<F32<S>>; 4], front_sign: f32) -> Self {
        let (ab, ac, ad) = (difference(b, a), difference(c, a), difference(d, a));
        let ((first, first_in_doubt), (second, second_in_doubt)) = (area(ab, ac), area(ac, ad));
        // Where both sides are drawn, the larger triangle's is taken as the front, and the other may fold over it.
        let is_two_sided = front_sign == 0.0;
        let sign = if is_two_sided { (first + second).bits() } else { I32::splat(simd, bytemuck::cast(front_sign)) };
        let (first, second) = (signed(first, sign), signed(second, sign));
        let is_folded = first.min(second).lt(if is_two_sided { 0.0 } else { f32::NEG_INFINITY });

        let (at_a, at_c) = (area(ab, ad).0, area(difference(d, c), difference(b, c)).0);
        let is_convex = signed(at_a, sign).min(signed(at_c, sign)).gt(0.0);
        let are_front = [first.gt(0.0), second.gt(0.0)];
        // The volume between the corners is the area times the gap in depth between the diagonals.
        let volume = ad[2] * first + ab[2] * second - ac[2] * signed(at_a, sign);
        let is_flat = volume.abs().lt((first + second) * a[2] * MAX_GAP) | (first + second).lt(SMALL);
        let is_unfit = are_front[0] & are_front[1] & !(is_convex & is_flat);
        Self { are_front, go_apart: is_unfit | is_folded | first_in_doubt | second_in_doubt }
    }
}

/// Twice the area between two edges, and whether it may be 0 by rounding alone. Any other has the right sign.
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
