//! The live items that were not submitted. What each frame needs of them is packed into arrays here, so that
//! classifying them does not touch their slots.

use glam::DVec3;

use super::Sight;
use crate::anti_culling::classifier::any_seen;
use crate::anti_culling::{Classifier, Reason, Verdict};
use crate::geometry::OrientedBox;

/// Verdicts are scanned this many at a time, in SIMD, since few of them say that an item must be dropped.
const RUN: usize = 64;

/// The `since` of an item that is always kept. It never grows old.
pub(super) const ALWAYS: u64 = u64::MAX;

/// What the budget ranks an item by.
#[derive(Clone, Copy)]
pub(super) struct Bulk {
    pub(super) location: DVec3,
    pub(super) size_squared: f64,
}

/// Parallel arrays with an element for each kept item, in no particular order.
#[derive(Clone, Default)]
pub(super) struct Kept {
    slots: Vec<u32>,
    boxes: Vec<OrientedBox>,
    /// The least that any view gave, since `Seen` is below `Occluded`, and that below `Outside`.
    verdicts: Vec<Verdict>,
    bulks: Vec<Bulk>,
    /// The frame that its age counts from, or `ALWAYS`.
    since: Vec<u64>,
    /// A lower bound on `since`, which lets most frames skip the search for expired items.
    earliest: u64,
    /// Scratch space for sort keys. The slot is in the low half, so that ties are broken alike on every machine.
    ranks: Vec<u64>,
    /// Scratch space for one more view's verdicts.
    other_verdicts: Vec<Verdict>,
}

impl Kept {
    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn reason(&self, position: u32) -> Reason {
        match (self.since[position as usize], self.verdicts[position as usize]) {
            (ALWAYS, _) => Reason::Tagged,
            (_, Verdict::Occluded) => Reason::Occluded,
            (_, Verdict::Outside) => Reason::Outside,
            (_, Verdict::Seen) => Reason::Grace,
        }
    }

    /// Adds an item, and returns its position.
    pub(super) fn push(&mut self, slot: u32, shape: OrientedBox, bulk: Bulk, since: u64) -> u32 {
        self.slots.push(slot);
        self.boxes.push(shape);
        self.verdicts.push(Verdict::Outside);
        self.bulks.push(bulk);
        self.since.push(since);
        self.earliest = self.earliest.min(since);
        self.slots.len() as u32 - 1
    }

    /// Removes an item by moving the last one into its position. Returns the slot of the moved item, if there is one.
    pub(super) fn remove(&mut self, position: u32) -> Option<u32> {
        let position = position as usize;
        self.slots.swap_remove(position);
        self.boxes.swap_remove(position);
        self.verdicts.swap_remove(position);
        self.bulks.swap_remove(position);
        self.since.swap_remove(position);
        self.slots.get(position).copied()
    }

    /// Lists the slots last seen before a frame. The caller must remove them.
    pub(super) fn list_older(&mut self, frame: u64, doomed: &mut Vec<u32>) {
        if self.earliest < frame {
            self.earliest = frame;
            doomed
                .extend(self.since.iter().zip(&self.slots).filter(|(since, _)| **since < frame).map(|(_, slot)| slot));
        }
    }

    /// Classifies them all, and lists the slots that some view would have seen. `is_outside` may overrule the verdict
    /// on a slot's box.
    pub(super) fn list_seen(
        &mut self,
        sight: Sight<'_>,
        is_outside: impl Fn(u32, &Classifier) -> bool,
        seen: &mut Vec<u32>,
    ) {
        for (view, (classifier, buffer)) in sight.views().enumerate() {
            let verdicts = if view == 0 { &mut self.verdicts } else { &mut self.other_verdicts };
            verdicts.resize(self.boxes.len(), Verdict::Outside);
            classifier.classify_all(&self.boxes, buffer, verdicts).expect("the keeper has checked the buffer");
            for (run, slots) in verdicts.chunks_mut(RUN).zip(self.slots.chunks(RUN)).filter(|(run, _)| any_seen(run)) {
                for (verdict, &slot) in run.iter_mut().zip(slots) {
                    if *verdict == Verdict::Seen && is_outside(slot, classifier) {
                        *verdict = Verdict::Outside;
                    }
                }
            }
            if view > 0 {
                for (verdict, &other) in self.verdicts.iter_mut().zip(&self.other_verdicts) {
                    *verdict = if (other as u8) < *verdict as u8 { other } else { *verdict };
                }
            }
        }
        for (run, verdicts) in self.verdicts.chunks(RUN).enumerate().filter(|(_, verdicts)| any_seen(verdicts)) {
            for (position, &verdict) in (run * RUN..).zip(verdicts) {
                if verdict == Verdict::Seen && self.since[position] != ALWAYS {
                    seen.push(self.slots[position]);
                }
            }
        }
    }

    /// Lists the `count` slots that look smallest from their nearest eye. Items that are always kept are chosen only
    /// after all others.
    pub(super) fn list_least_useful(&mut self, count: usize, sight: Sight<'_>, doomed: &mut Vec<u32>) {
        // Whenever the candidates pile up, they are cut down to the `count` smallest. From then on only smaller ranks
        // are collected, so few are ever sorted.
        let shortlist = |ranks: &mut Vec<u64>| {
            let worst = *ranks.select_nth_unstable(count - 1).1;
            ranks.truncate(count);
            worst
        };
        let mut bar = u64::MAX;
        self.ranks.clear();
        for ((bulk, &since), &slot) in self.bulks.iter().zip(&self.since).zip(&self.slots) {
            // The tiny offsets make items of size 0 rank by their distance, and avoid dividing 0 by 0.
            let apparent = ((bulk.size_squared + 1e-12) / (sight.distance_squared(bulk.location) + 1e-12)) as f32;
            let rank = u64::from(since == ALWAYS) << 63 | u64::from(apparent.abs().to_bits()) << 32 | u64::from(slot);
            if rank < bar {
                self.ranks.push(rank);
                if self.ranks.len() == 2 * count + RUN {
                    bar = shortlist(&mut self.ranks);
                }
            }
        }
        shortlist(&mut self.ranks);
        self.ranks.sort_unstable();
        doomed.extend(self.ranks.iter().map(|&rank| rank as u32));
    }
}
