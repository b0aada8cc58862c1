//! Gathers triangles' corners from the vertex cache, rejects those that cannot show, and queues the rest in order.

use super::corners::range;
use super::queue::{Corner, Queue};
use crate::raster::vertex::{OUTSIDE_ANY_PLANE, VertexCache};
use crate::raster::viewport::{Centres, Viewport};
use crate::simd::{F32, I32, MAX_LANES, Mask, Simd, vectorized};

/// Why assembly returned, with the number of faces that are finished.
pub(crate) enum Pause {
    Done,
    QueueFull(usize),
    /// The next one must be taken alone, as by the clipper.
    SetAside(usize),
}

/// Queues the triangles that face front and may cover a pixel centre. Their vertices are in the cache.
#[inline(always)]
pub(super) fn assemble<S: Simd, I: Copy + Into<u32>, const SLOTS: usize, const QUEUED: usize>(
    simd: S,
    viewport: &Viewport,
    front_sign: f32,
    cache: &VertexCache<SLOTS>,
    triangles: &[[I; 3]],
    queue: &mut Queue<QUEUED>,
) -> Pause {
    vectorized!(simd, {
        let centres = viewport.centres(viewport.pixels());
        let mut done = 0;
        while done < triangles.len() {
            if !queue.has_room_for(S::LANES) {
                return Pause::QueueFull(done);
            }
            let rest = &triangles[done..];
            let mut padded;
            let (faces, valid) = if rest.len() >= S::LANES {
                (&rest[..S::LANES], u32::MAX)
            } else {
                // A copy of a varying length would be a call.
                padded = [rest[0]; MAX_LANES];
                for (lane, triangle) in padded[..S::LANES].iter_mut().enumerate() {
                    *triangle = rest[lane.min(rest.len() - 1)];
                }
                (&padded[..S::LANES], (1 << rest.len()) - 1)
            };
            let Gathered { corners, candidates, needs_clipper } = Gathered::new(simd, cache, faces, centres);
            let mut kept = facing_front(&corners, front_sign, candidates) & valid;

            let clipped = needs_clipper.bits() & valid;
            kept &= before_first(clipped);
            // Narrow registers pack slowly and are often empty; on the widest the branch costs more.
            if S::LANES == MAX_LANES || kept != 0 {
                queue.push_lanes(&corners, kept);
            }
            if clipped != 0 {
                return Pause::SetAside(done + clipped.trailing_zeros() as usize);
            }
            done += S::LANES;
        }
        Pause::Done
    })
}

/// A register of faces, sorted by what their bounds and flags say.
pub(crate) struct Gathered<S: Simd, const CORNERS: usize> {
    pub(crate) corners: [Corner<F32<S>>; CORNERS],
    /// It needs no clipping, and may cover a pixel centre.
    pub(crate) candidates: Mask<S>,
    /// It needs clipping, and may be in view.
    pub(crate) needs_clipper: Mask<S>,
}

impl<S: Simd, const CORNERS: usize> Gathered<S, CORNERS> {
    #[inline(always)]
    pub(crate) fn new<I: Copy + Into<u32>, const SLOTS: usize>(
        simd: S,
        cache: &VertexCache<SLOTS>,
        faces: &[[I; CORNERS]],
        centres: Centres,
    ) -> Self {
        let (first, flags) = gather(simd, cache, faces, 0);
        let (mut corners, mut all_flags, mut any_flags) = ([first; CORNERS], flags, flags);
        for (at, corner) in corners.iter_mut().enumerate().skip(1) {
            let flags;
            (*corner, flags) = gather(simd, cache, faces, at);
            (all_flags, any_flags) = (all_flags & flags, any_flags | flags);
        }
        let (in_view, needs_clipping) = ((all_flags & OUTSIDE_ANY_PLANE).eq(0), any_flags.lt(0));
        let candidates = !needs_clipping & spans_centre(&corners, 0, centres) & spans_centre(&corners, 1, centres);
        Self { corners, candidates, needs_clipper: in_view & needs_clipping }
    }
}

/// The lanes before the first that is set aside. Order matters to the merge, so only those may go on.
#[inline(always)]
pub(crate) fn before_first(set_aside: u32) -> u32 {
    (set_aside & set_aside.wrapping_neg()).wrapping_sub(1)
}

/// One corner of each face, and its flags.
#[cfg_attr(not(unoptimized), inline(always))]
fn gather<S: Simd, I: Copy + Into<u32>, const SLOTS: usize, const CORNERS: usize>(
    simd: S,
    cache: &VertexCache<SLOTS>,
    faces: &[[I; CORNERS]],
    corner: usize,
) -> (Corner<F32<S>>, I32<S>) {
    let [x, y, depth, flags] = F32::transpose([
        F32::join_fours(simd, |four| cache.get(faces[4 * four][corner].into())),
        F32::join_fours(simd, |four| cache.get(faces[4 * four + 1][corner].into())),
        F32::join_fours(simd, |four| cache.get(faces[4 * four + 2][corner].into())),
        F32::join_fours(simd, |four| cache.get(faces[4 * four + 3][corner].into())),
    ]);
    ([x, y, depth], flags.bits())
}

/// Whether the face's extent along an axis holds the centre of a pixel in the area.
#[inline(always)]
fn spans_centre<S: Simd>(corners: &[Corner<F32<S>>], axis: usize, centres: Centres) -> Mask<S> {
    let [low, high] = range(corners, axis);
    (low.max(centres.start[axis]).truncate() | centres.to_next).lt(high.min(centres.end[axis]).truncate())
}

/// The bits of the `candidates` whose area has the front's sign.
#[inline(always)]
fn facing_front<S: Simd>([a, b, c]: &[Corner<F32<S>>; 3], front_sign: f32, candidates: Mask<S>) -> u32 {
    if front_sign == 0.0 {
        return candidates.bits();
    }
    let (ab, ac) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
    // Rounding keeps the order of the two products, so only a result of 0 is in doubt.
    let area = (ab[0] * ac[1] - ab[1] * ac[0]) * front_sign;
    let (front, front_or_doubtful) = ((candidates & area.gt(0.0)).bits(), (candidates & area.ge(0.0)).bits());
    if front == front_or_doubtful {
        return front;
    }
    // Products that round alike differ by less than 2^31, so wrapping integers give the exact area.
    let exact = ab[0].truncate() * ac[1].truncate() - ab[1].truncate() * ac[0].truncate();
    front | front_or_doubtful & (exact.to_float() * front_sign).gt(0.0).bits()
}
