//! Divides boxes into two compact groups. Baking and the instance hierarchy are both built on this.

use std::ops::RangeInclusive;

use super::extent::{Entry, Extent, ordered_bits};
use super::storage::bytes_of;
use crate::simd::set_lanes;

/// An axis is tried only if the centres' spread along it is at least this share of their spread along the widest axis.
const MIN_SPREAD: f32 = 0.6;

/// Sorting by size keeps a few large boxes from spoiling the bounds of many small ones. It is tried if one box has more
/// than this share of the bulk of the box around them all.
const LARGE: f32 = 0.25;

/// Scratch space, which is kept so that later splits need not allocate.
#[derive(Clone, Debug, Default)]
pub(super) struct Splitter {
    /// Sort keys, with an entry's position in the low half.
    order: Vec<u64>,
    best_order: Vec<u64>,
    /// The bulk of the entries from each position of `order` on.
    tails: Vec<f32>,
    unsorted: Vec<Entry>,
}

impl Splitter {
    /// Reorders `entries`, and returns the position at which to cut them in two. It minimises the sum of each part's
    /// bulk times its number of entries. Every `step`th position in `cuts` is tried, and `cuts` must not be empty.
    pub(super) fn split(&mut self, entries: &mut [Entry], cuts: RangeInclusive<usize>, step: usize) -> usize {
        // The cost's bits, the difference between the parts' lengths, and the cut. Ties in cost go to the more even
        // cut.
        let mut best = (u32::MAX, usize::MAX, *cuts.start());
        for by in set_lanes(promising_orders(entries)) {
            let key = |extent: Extent| if by < 3 { extent.centre()[by] } else { extent.bulk() };
            self.order.clear();
            self.order.extend(
                entries.iter().zip(0..).map(|(entry, at)| u64::from(ordered_bits(key(entry.extent))) << 32 | at),
            );
            self.order.sort_unstable();
            let found = self.best_cut(entries, &cuts, step);
            if found < best {
                best = found;
                std::mem::swap(&mut self.order, &mut self.best_order);
            }
        }
        self.unsorted.clear();
        self.unsorted.extend_from_slice(entries);
        for (entry, &key) in entries.iter_mut().zip(&self.best_order) {
            *entry = self.unsorted[key as u32 as usize];
        }
        best.2
    }

    fn best_cut(&mut self, entries: &[Entry], cuts: &RangeInclusive<usize>, step: usize) -> (u32, usize, usize) {
        let (count, extent) = (entries.len(), |at: usize| entries[self.order[at] as u32 as usize].extent);
        self.tails.resize(count, 0.0);
        let mut tail = Extent::EMPTY;
        for at in (*cuts.start()..count).rev() {
            tail = tail.union(extent(at));
            self.tails[at] = tail.bulk();
        }
        let (mut head, mut taken, mut best) = (Extent::EMPTY, 0, (u32::MAX, usize::MAX, 0));
        for cut in cuts.clone().step_by(step) {
            head = (taken..cut).fold(head, |head, at| head.union(extent(at)));
            taken = cut;
            let cost = head.bulk() * cut as f32 + self.tails[cut] * (count - cut) as f32;
            best = best.min((cost.to_bits(), count.abs_diff(2 * cut), cut));
        }
        best
    }

    pub(super) fn memory_bytes(&self) -> usize {
        bytes_of(&self.order) + bytes_of(&self.best_order) + bytes_of(&self.tails) + bytes_of(&self.unsorted)
    }
}

/// A bit for each order that is worth sorting by: x, y, z and size. At least one is set.
fn promising_orders(entries: &[Entry]) -> u32 {
    let (mut all, mut centres, mut largest) = (Extent::EMPTY, Extent::EMPTY, 0.0_f32);
    for &Entry { extent, .. } in entries {
        let centre = Extent { min: extent.centre(), max: extent.centre() };
        (all, centres, largest) = (all.union(extent), centres.union(centre), largest.max(extent.bulk()));
    }
    let spread = centres.max - centres.min;
    let axes = spread.cmpge(glam::Vec3A::splat(spread.max_element() * MIN_SPREAD)).bitmask();
    axes | u32::from(largest > all.bulk() * LARGE) << 3
}
