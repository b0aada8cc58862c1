//! Ends a frame: matches its submissions and offers, applies its removals, and decides which other items to keep.

use std::mem::{replace, swap, take};

use super::index::Code;
use super::kept::{ALWAYS, Bulk, Kept};
use super::matching::Round;
use super::motion::Motion;
use super::pose::shift_squared;
use super::slots::{Entry, Listed, NONE, Slots};
use super::{LiveSet, Sight, Source, Target};
use crate::anti_culling::tracked::Tracked;
use crate::anti_culling::{Cause, Dropped, KeepOptions};

/// The index is read in a random order, so the hash chain that an item will probably need is prefetched this many items
/// ahead.
const LOOK_AHEAD: usize = 8;

#[expect(private_bounds, reason = "none of these methods is public")]
impl<T: Tracked> LiveSet<T> {
    pub(in crate::anti_culling) fn end_frame(&mut self, options: &KeepOptions, sight: Sight<'_>) {
        self.frame += 1;
        self.added.clear();
        self.moved.clear();
        self.dropped.clear();
        self.slots.release_vacated();
        if take(&mut self.inbox.is_reset) {
            self.for_each_live(|set, slot| set.drop_slot(slot, Cause::Reset));
        }
        let are_options_new = replace(&mut self.options, *options) != *options;
        if are_options_new {
            self.for_each_live(|set, slot| set.index.file(slot, Code::of(&set.slots[slot].item, options)));
        }

        self.receive(Source::Drawn, sight);
        self.void_removed_draws();
        self.receive(Source::Offered, sight);
        self.apply_removals();
        if are_options_new {
            self.for_each_live(Self::review);
        } else {
            self.review_recent();
        }
        swap(&mut self.recent, &mut self.current);
        self.thin_out(sight);

        for list in [&mut self.added, &mut self.moved] {
            list.retain(|handle| self.slots.get(handle.index()).is_some());
            list.iter().for_each(|handle| self.slots[handle.index()].listed = Listed::No);
        }
    }

    fn for_each_live(&mut self, mut visit: impl FnMut(&mut Self, u32)) {
        for slot in 0..self.slots.bound() {
            if self.slots.get(slot).is_some() {
                visit(self, slot);
            }
        }
    }

    /// Stores each submission, or each offer, in the slot of the live item that it matches, or else in a new slot.
    ///
    /// An item's `order` is its position in the inbox. `pairs` has each item's slot, and `open` lists the items that
    /// need a search.
    fn receive(&mut self, source: Source, sight: Sight<'_>) {
        let (mut items, mut pairs) =
            (take(&mut self.inbox.items[source as usize]), take(&mut self.current[source as usize]));
        let (mut open, options, frame) = (take(&mut self.scratch), self.options, self.frame);
        pairs.clear();
        pairs.resize(items.len(), NONE);
        self.matcher.begin(items.len(), self.slots.bound());

        // Games draw in much the same order every frame. The cursor follows the last frame's order, and so finds most
        // items' slots without a search.
        let mut cursor = 0;
        for order in 0..items.len() as u32 {
            let item = &mut items[order as usize];
            let expected = self.recent[source as usize].get(cursor).copied();
            if let Some(slot) = self.certain_slot(item, order, expected) {
                cursor = self.cursor_after(slot, source, cursor);
                pairs[order as usize] = slot;
                self.refresh(slot, item, source, order, sight);
            } else {
                open.push(order);
                if let Some(&later) = self.recent[source as usize].get(cursor + LOOK_AHEAD) {
                    self.index.prefetch_chain(later);
                }
                let (slots, index) = (&self.slots, &self.index);
                let round = Round { items: &items, slots, index, options: &options, source, sight, frame };
                self.matcher.seek(&round, order, &mut pairs);
                let slot = pairs[order as usize];
                cursor = if slot == NONE { cursor + 1 } else { self.cursor_after(slot, source, cursor) };
            }
        }
        let (slots, index) = (&self.slots, &self.index);
        let round = Round { items: &items, slots, index, options: &options, source, sight, frame };
        self.matcher.finish(&round, &open, &mut pairs);

        let (mut rest, mut taken) = (items.drain(..), 0);
        for order in open.drain(..) {
            let mut item =
                rest.nth((order - replace(&mut taken, order + 1)) as usize).expect("open items are in order");
            // A new id may have come twice in this frame.
            let slot = &mut pairs[order as usize];
            *slot = item.id().and_then(|id| self.index.find_id(id)).unwrap_or(*slot);
            if *slot == NONE {
                *slot = self.insert(item, source, order, sight);
            } else {
                self.refresh(*slot, &mut item, source, order, sight);
            }
        }
        drop(rest);
        (self.inbox.items[source as usize], self.current[source as usize], self.scratch) = (items, pairs, open);
    }

    /// The item's slot, if it is known without a search. That is the slot with its id, or for an item without one the
    /// `expected` slot, if that is unclaimed and holds an identical item.
    #[inline]
    fn certain_slot(&mut self, item: &T, order: u32, expected: Option<u32>) -> Option<u32> {
        let expected = expected.and_then(|slot| Some((slot, &self.slots.get(slot)?.item)));
        match (item.id(), expected) {
            (Some(id), Some((slot, earlier))) if earlier.id() == Some(id) => Some(slot),
            (Some(id), _) => self.index.find_id(id),
            (None, Some((slot, earlier))) => {
                (item.is_unchanged(earlier) && self.matcher.take_unclaimed(order, slot)).then_some(slot)
            }
            (None, None) => None,
        }
    }

    /// The position in the last frame's order at which to expect the next item, after one that matched `slot`.
    #[inline]
    fn cursor_after(&self, slot: u32, source: Source, cursor: usize) -> usize {
        let recent = &self.recent[source as usize];
        let order =
            if recent.get(cursor) == Some(&slot) { cursor } else { self.slots[slot].orders[source as usize] as usize };
        if recent.get(order) == Some(&slot) { order + 1 } else { cursor }
    }

    fn insert(&mut self, item: T, source: Source, order: u32, sight: Sight<'_>) -> u32 {
        let code = Code::of(&item, &self.options);
        let motion = self.first_motion(&item, source, sight);
        let slot = self.slots.insert(item, motion, T::IS_LIGHT);
        self.slots[slot].orders[source as usize] = order;
        self.slots.set_last_seen(slot, self.frame);
        self.index.file(slot, code);
        self.added.push(self.slots.handle(slot));
        slot
    }

    fn first_motion(&self, item: &T, source: Source, sight: Sight<'_>) -> Motion {
        if source == Source::Drawn && item.id().is_none() {
            sight.first_motion(item, &self.options)
        } else {
            Motion::Unknown
        }
    }

    /// The motion of an item that differs from the `earlier` one, which came `frames` frames ago. `None` if it may be a
    /// different object and not the same one moved.
    fn motion_after(&self, earlier: &Entry<T>, item: &T, frames: u64) -> Option<Motion> {
        let tolerance = f64::from(self.options.motion_tolerance) * frames.max(1) as f64;
        if shift_squared(&earlier.item, item) > tolerance * tolerance {
            // Without an id, one move from rest may really be a removal and a neighbour's arrival. A second move
            // settles it.
            let is_certain = earlier.item.id().is_some()
                || earlier.motion == Motion::Moving
                || (earlier.motion != Motion::Still && frames <= 1);
            is_certain.then_some(Motion::Moving)
        } else if frames == 0 {
            // A second submission in one frame does not show that it has stopped.
            Some(earlier.motion)
        } else {
            Some(if item.bounds() == earlier.item.bounds() { Motion::Still } else { Motion::Unsettled })
        }
    }

    /// Updates a slot with the item that matched it. `item` is left with what the slot no longer needs.
    #[inline]
    fn refresh(&mut self, slot: u32, item: &mut T, source: Source, order: u32, sight: Sight<'_>) {
        let frames = self.frame - self.slots.last_seen(slot);
        let entry = &mut self.slots[slot];
        if frames > 0 {
            entry.orders = [NONE; 2];
        }
        entry.orders[source as usize] = order;
        if source == Source::Offered && entry.was_drawn() {
            return;
        }
        self.slots.set_last_seen(slot, self.frame);
        self.unkeep(slot);
        let earlier = &self.slots[slot];
        let is_unchanged = item.is_unchanged(&earlier.item);
        let motion = match (is_unchanged, frames) {
            (true, 0) => earlier.motion,
            (true, _) => Motion::Still,
            (false, _) => {
                self.motion_after(earlier, item, frames).unwrap_or_else(|| self.first_motion(item, source, sight))
            }
        };
        let entry = &mut self.slots[slot];
        entry.motion = motion;
        if is_unchanged {
            entry.item.swap_payloads(item);
        } else {
            swap(&mut entry.item, item);
            self.index.file(slot, Code::of(&entry.item, &self.options));
            if entry.listed == Listed::No {
                entry.listed = Listed::Moved;
                self.moved.push(self.slots.handle(slot));
            }
        }
    }

    /// Forgets the submissions that were removed later in the frame. Otherwise they would override an offer that came
    /// after the removal.
    fn void_removed_draws(&mut self) {
        for removal in &self.inbox.removals {
            if let Some((slot, 0)) = self.slot_and_age(removal.target) {
                let order = &mut self.slots[slot].orders[Source::Drawn as usize];
                if *order < removal.after[Source::Drawn as usize] {
                    *order = NONE;
                }
            }
        }
    }

    fn slot_and_age(&self, target: Target) -> Option<(u32, u64)> {
        let live = match target {
            Target::Handle(handle) => self.get(handle),
            Target::Id(id) => self.find(id),
        };
        live.map(|live| (live.handle.index(), live.age))
    }

    fn apply_removals(&mut self) {
        let mut removals = take(&mut self.inbox.removals);
        for removal in removals.drain(..) {
            let Some((slot, age)) = self.slot_and_age(removal.target) else { continue };
            let came_after = |(order, count): (u32, u32)| order != NONE && order >= count;
            if age > 0 || !self.slots[slot].orders.into_iter().zip(removal.after).any(came_after) {
                self.drop_slot(slot, Cause::Removed);
            } else {
                // It came again after the removal, so it stays, but its earlier motion no longer counts.
                self.slots[slot].motion = Motion::Unknown;
            }
        }
        self.inbox.removals = removals;
    }

    /// Reviews the items that came in the last frame but not in this one, and those that were offered in this one.
    fn review_recent(&mut self) {
        let (recent, offered) = (take(&mut self.recent), take(&mut self.current[Source::Offered as usize]));
        for &slot in recent.iter().flatten() {
            if self.slots.last_seen(slot) != self.frame {
                self.review(slot);
            }
        }
        offered.iter().for_each(|&slot| self.review(slot));
        (self.recent, self.current[Source::Offered as usize]) = (recent, offered);
    }

    /// Adds a live item that was not submitted to `kept`, or drops it if the options do not allow keeping it.
    fn review(&mut self, slot: u32) {
        let (Some(entry), options) = (self.slots.get(slot), &self.options) else { return };
        let last_seen = self.slots.last_seen(slot);
        let is_current = last_seen == self.frame;
        if is_current && entry.was_drawn() {
            return;
        }
        let item = &entry.item;
        let is_pinned = item.tags() & options.always_keep != 0;
        let objection = if item.is_excluded(options) {
            Some(Cause::Excluded)
        } else {
            item.objection(options)
                .or((entry.motion == Motion::Moving && !options.keep_moving).then_some(Cause::Moving))
        };
        match objection {
            // An item that was offered in this frame is up to date, so it is kept even if it is moving or animated.
            Some(cause) if cause == Cause::Excluded || !(is_pinned || is_current) => self.drop_slot(slot, cause),
            _ => {
                let bulk = Bulk { location: item.location(), size_squared: item.size_squared() };
                let shape = item.tested_box(options);
                self.unkeep(slot);
                self.slots[slot].kept_at =
                    self.kept.push(slot, shape, bulk, if is_pinned { ALWAYS } else { last_seen });
            }
        }
    }

    /// Drops the kept items that are too old, then those that would have been seen, then those over the budget.
    fn thin_out(&mut self, sight: Sight<'_>) {
        let (options, limits, frame) = (self.options, T::limits(&self.options), self.frame);
        if let Some(oldest) = limits.max_age.and_then(|age| frame.checked_sub(age.into())) {
            self.drop_listed(Cause::Expired, |kept, _, doomed| kept.list_older(oldest, doomed));
        }
        self.drop_listed(Cause::Seen, |kept, slots, doomed| {
            kept.list_seen(sight, |slot, classifier| slots[slot].item.is_outside(&options, classifier), doomed);
            doomed.retain(|&slot| {
                let entry = &mut slots[slot];
                entry.absence = entry.absence.extended_to(frame);
                // A new offer gets no grace, or one that comes in every frame would flicker.
                entry.absence.outlasts(limits.grace_frames) || entry.listed == Listed::Added
            });
        });
        if self.kept.len() > limits.budget {
            let excess = self.kept.len() - limits.budget;
            self.drop_listed(Cause::OverBudget, |kept, _, doomed| kept.list_least_useful(excess, sight, doomed));
        }
    }

    fn drop_listed(&mut self, cause: Cause, list: impl FnOnce(&mut Kept, &mut Slots<T>, &mut Vec<u32>)) {
        let mut doomed = take(&mut self.scratch);
        list(&mut self.kept, &mut self.slots, &mut doomed);
        doomed.drain(..).for_each(|slot| self.drop_slot(slot, cause));
        self.scratch = doomed;
    }

    fn drop_slot(&mut self, slot: u32, cause: Cause) {
        self.unkeep(slot);
        self.index.remove(slot);
        let entry = self.slots.take(slot);
        // An item that was added in this same frame was never reported to the host, so its drop is not reported either.
        if entry.listed != Listed::Added {
            self.dropped.push(Dropped { handle: self.slots.handle(slot), item: entry.item, cause });
        }
    }

    #[inline]
    fn unkeep(&mut self, slot: u32) {
        let position = replace(&mut self.slots[slot].kept_at, NONE);
        if position != NONE
            && let Some(successor) = self.kept.remove(position)
        {
            self.slots[successor].kept_at = position;
        }
    }
}
