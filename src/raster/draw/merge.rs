//! How a tile takes in new coverage. A subtile has room for two depths, and a face brings a third.
//!
//! Under both rules a reference depth only ever comes nearer, a face that is not in front of it
//! changes nothing, and one that covers a subtile only raises it. The shortcuts for hidden faces
//! and whole tiles rely on those three facts to give the same bits.

use crate::raster::tiles::{Layers, TileView, TileViewMut};
use crate::simd::{F32, I32, Mask, Simd, vectorized};

#[cfg_attr(not(unoptimized), inline(always))]
pub(super) fn merge<S: Simd, const ACCURATE: bool>(layers: Layers<S>, coverage: I32<S>, depth: F32<S>) -> Layers<S> {
    if ACCURATE { accurate(layers, coverage, depth) } else { quick(layers, coverage, depth) }
}

/// The face joins the working layer, which takes the farther of their two depths, or the face's if that covers the
/// whole working mask. But if the face is at least as far in front of the working layer as that is in front of the
/// reference, it replaces the working layer.
#[inline(always)]
fn quick<S: Simd>(old: Layers<S>, coverage: I32<S>, depth: F32<S>) -> Layers<S> {
    let joined_mask = old.mask | coverage;
    let joined_depth = depth.where_else(joined_mask.eq(coverage), depth.min(old.working));
    // If the joined mask is full, its depth becomes the reference. The nearer of the face and the old working layer
    // then stays as the working layer.
    let reference = raised(old.reference, joined_depth, joined_mask.eq(-1));
    let is_live = coverage.ne(0) & depth.gt(reference);
    // This is `depth - working >= working - reference`. An empty working layer is not in front of the reference, so it
    // is always discarded.
    let discards = depth.ge(old.working.twice_minus(reference));
    Layers {
        reference,
        working: depth.where_else(discards, joined_depth).where_else(is_live, old.working),
        mask: coverage.where_else(discards, joined_mask).where_else(is_live, old.mask),
    }
}

/// The nearer of `reference` and `depth` where `fills` is set, and `reference` elsewhere. Selecting `reference`
/// directly would compile to a masked store, which takes AMD cores longer than the rest of the merge.
#[inline(always)]
fn raised<S: Simd>(reference: F32<S>, depth: F32<S>, fills: Mask<S>) -> F32<S> {
    depth.where_else(fills, 0.0).max(reference)
}

/// Sorts the reference, the working layer and the face by depth, and joins the two that are closest.
#[inline(always)]
fn accurate<S: Simd>(old: Layers<S>, coverage: I32<S>, depth: F32<S>) -> Layers<S> {
    // Sort the face and the working layer. The nearer keeps the pixels that they share.
    let old_mask = old.mask.where_else(old.working.gt(old.reference), 0);
    let is_nearer = depth.gt(old.working);
    let (front, middle) = (depth.max(old.working), depth.min(old.working));
    let front_mask = coverage.where_else(is_nearer, old_mask);
    let joined_mask = old_mask | coverage;
    let is_live = depth.gt(old.reference) & coverage.ne(0);

    // If the face and the working layer cover the subtile together, the farthest that has pixels becomes the reference.
    let fills = joined_mask.eq(-1);
    let reference = raised(old.reference, front.where_else(front_mask.eq(-1), middle), is_live & fills);
    // Otherwise the middle surface joins the front one or the reference, whichever is closer in depth.
    let joins_front = !fills & joined_mask.ne(front_mask) & (front - middle).lt(middle - old.reference);
    Layers {
        reference,
        working: middle.where_else(joins_front, front).where_else(is_live, old.working),
        mask: joined_mask.where_else(joins_front, front_mask).where_else(is_live, old.mask),
    }
}

/// Draws both layers of `from` into `into`, which has the same area.
pub(crate) fn merge_buffers<S: Simd>(simd: S, into: &mut TileViewMut<'_>, from: &TileView<'_>) {
    vectorized!(simd, {
        let simd = simd.tall();
        let (mut our_rows, mut their_rows) = (into.rows(simd, from.area()), from.rows(simd, from.area()));
        loop {
            for (mut ours, theirs) in our_rows.all_tiles().zip(their_rows.all_tiles()) {
                let reference = ours.reference().max(theirs.reference());
                let Layers { working, mask, .. } = theirs.layers();
                // In most tiles their working layer is empty or hidden, and three of the six planes need not be read.
                if working.gt(reference).any() {
                    ours.set_layers(accurate(Layers { reference, ..ours.layers() }, mask, working));
                } else {
                    ours.set_reference(reference);
                }
            }
            if !(our_rows.advance() && their_rows.advance()) {
                return;
            }
        }
    });
}
