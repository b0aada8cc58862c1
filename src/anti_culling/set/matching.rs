//! Matches the items that have no known id with live items of the same hash: one to one, closest pairs first.
//!
//! Each item claims the nearest slot that no closer item has claimed. If that displaces another item, the displaced one
//! searches again. The result is the same as from sorting all possible pairs by distance. A search looks in the grid
//! cells around the item, or in a k-d tree if one of those is crowded. A slot that *holds its place* (see `motion`) can
//! be claimed only by an item in the same pose.
//!
//! The *cost* of a pair is the squared distance between its poses. A slot's *price* is the cost that a new claim must
//! be below. A *round* matches one frame's submissions, or its offers.

use glam::{DVec3, I64Vec3};

use super::crowd::Crowd;
use super::index::{Code, Index, cell_of, key_of};
use super::motion::{Motion, leeway};
use super::pose::Pose;
use super::slots::{NONE, Slots};
use super::{Sight, Source};
use crate::anti_culling::KeepOptions;
use crate::anti_culling::tracked::Tracked;

/// A hash chain that is longer than this counts as crowded, and is searched through the tree.
const LONGEST_CHAIN: usize = 32;

/// Once a round has had this many displacements per item, new claims are final, so that no input takes quadratic time.
const DISPLACEMENTS_PER_ITEM: usize = 4;

/// The closest item that has claimed a slot so far.
#[derive(Clone, Copy)]
struct Claim {
    /// A claim of an earlier round is void.
    round: u64,
    /// Only a lower cost takes the slot away, so 0 is final.
    cost: f64,
    item: u32,
}

/// One round's input.
pub(super) struct Round<'a, T> {
    pub(super) items: &'a [T],
    pub(super) slots: &'a Slots<T>,
    pub(super) index: &'a Index,
    pub(super) options: &'a KeepOptions,
    pub(super) source: Source,
    pub(super) sight: Sight<'a>,
    pub(super) frame: u64,
}

impl<T: Tracked> Round<'_, T> {
    /// `Some` if the slot, whose item is at `pose`, holds its place and so refuses a match at this cost. The value is
    /// the cost below which it would accept one.
    #[inline]
    fn refusal(&self, slot: u32, pose: &Pose, cost: f64) -> Option<f64> {
        let leeway = leeway(pose, self.options);
        (cost >= leeway && !self.may_have_moved(slot)).then_some(leeway)
    }

    /// Whether the slot's item can be matched in a different pose. If not, it holds its place.
    fn may_have_moved(&self, slot: u32) -> bool {
        let (entry, age) = (&self.slots[slot], self.frame - self.slots.last_seen(slot));
        match self.source {
            Source::Drawn => {
                // In its grace period, a kept item may only seem to be in sight. One that has just begun to move must
                // be matched at once, though, or it would leave a trail of copies.
                let is_in_grace =
                    age > 1 && !entry.absence.extended_to(self.frame).outlasts(T::limits(self.options).grace_frames);
                entry.is_transient(self.options)
                    || (entry.motion == Motion::Unsettled && age == 1)
                    || (!is_in_grace && self.sight.sees(&entry.item, self.options))
            }
            // An offer never moves an item that is submitted or at rest. But an object that is only ever offered, as by
            // a shadow pass, must be able to count as moving.
            Source::Offered => {
                let is_new_offer = age == 1 && !entry.was_drawn() && entry.motion != Motion::Still;
                is_new_offer || (age > 0 && entry.is_transient(self.options))
            }
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Matcher {
    round: u64,
    claims: Vec<Claim>,
    displacements_left: usize,
    /// For each slot, the last round in which the hash chain that starts there was added to `crowd`.
    gathered: Vec<u64>,
    /// The items that met a crowded cell. `finish` searches the tree for them.
    postponed: Vec<u32>,
    crowd: Crowd,
}

/// A chain was too long to search.
struct Crowded;

impl Matcher {
    pub(super) fn begin(&mut self, items: usize, slots: u32) {
        self.round += 1;
        self.claims.resize(slots as usize, Claim { round: 0, cost: 0.0, item: NONE });
        self.gathered.resize(slots as usize, 0);
        self.displacements_left = items * DISPLACEMENTS_PER_ITEM;
        self.postponed.clear();
    }

    /// Gives a slot to an item with a final claim, unless it is already claimed. Returns whether it did.
    #[inline]
    pub(super) fn take_unclaimed(&mut self, item: u32, slot: u32) -> bool {
        let claim = &mut self.claims[slot as usize];
        claim.round != self.round && {
            *claim = Claim { round: self.round, cost: 0.0, item };
            true
        }
    }

    /// Finds a slot for an item, and for any that it displaces. `pairs` has each item's slot, or `NONE`.
    pub(super) fn seek<T: Tracked>(&mut self, round: &Round<'_, T>, mut item: u32, pairs: &mut [u32]) {
        while item != NONE {
            item = match self.search_cells(round, &round.items[item as usize]) {
                Ok(Some((slot, cost))) => self.claim(item, slot, cost, pairs),
                Ok(None) => NONE,
                Err(Crowded) => {
                    self.postponed.push(item);
                    NONE
                }
            };
        }
    }

    /// Finds slots for the items that met a crowded cell. `open` lists all the items that needed a search.
    pub(super) fn finish<T: Tracked>(&mut self, round: &Round<'_, T>, open: &[u32], pairs: &mut [u32]) {
        if self.postponed.is_empty() {
            return;
        }
        // Any of the open items may still be displaced and search again, so the tree needs the slots around all of
        // them.
        self.crowd.clear();
        open.iter().for_each(|&item| self.gather(round, &round.items[item as usize]));
        self.crowd.build();

        let distance = f64::from(round.options.match_distance);
        for position in 0..self.postponed.len() {
            let mut item = self.postponed[position];
            while item != NONE {
                let sought = &round.items[item as usize];
                let Some(found) = self.crowd.nearest(key_of(sought, round.options), &Pose::of(sought), distance) else {
                    break;
                };
                // Checking for a refusal can cost an occlusion query, so it is done only for slots that a search finds.
                // The lowered price keeps later searches from finding the slot in vain.
                if let Some(leeway) = round.refusal(found.slot, &Pose::of(&round.slots[found.slot].item), found.cost) {
                    self.crowd.set_price(&found, leeway);
                    continue;
                }
                item = self.claim(item, found.slot, found.cost, pairs);
                self.crowd.set_price(&found, self.price(found.slot));
            }
        }
    }

    /// The cost that an item must beat to have this slot.
    #[inline]
    fn price(&self, slot: u32) -> f64 {
        let claim = &self.claims[slot as usize];
        if claim.round == self.round { claim.cost } else { f64::INFINITY }
    }

    /// Gives the slot to the item. Returns the item that had it before, or `NONE`.
    #[inline]
    fn claim(&mut self, item: u32, slot: u32, cost: f64, pairs: &mut [u32]) -> u32 {
        let cost = if self.displacements_left == 0 { 0.0 } else { cost };
        let before = std::mem::replace(&mut self.claims[slot as usize], Claim { round: self.round, cost, item });
        pairs[item as usize] = slot;
        if before.round != self.round {
            return NONE;
        }
        self.displacements_left = self.displacements_left.saturating_sub(1);
        pairs[before.item as usize] = NONE;
        before.item
    }

    /// The cheapest slot that the item can claim in the cells around it, and its cost.
    fn search_cells<T: Tracked>(&self, round: &Round<'_, T>, item: &T) -> Result<Option<(u32, f64)>, Crowded> {
        let (key, pose, distance) = (key_of(item, round.options), Pose::of(item), round.options.match_distance.into());
        let search = |cell, best: &mut (u32, f64)| {
            let code = Code::of_cell(key, cell);
            if round.index.chain(code).nth(LONGEST_CHAIN).is_some() {
                return Err(Crowded);
            }
            for slot in round.index.chain(code) {
                if round.index.is_filed_under(slot, code) && self.price(slot) > 0.0 {
                    let earlier = Pose::of(&round.slots[slot].item);
                    let cost = pose.cost(&earlier, distance);
                    if cost < self.price(slot)
                        && (cost, slot) < (best.1, best.0)
                        && round.refusal(slot, &earlier, cost).is_none()
                    {
                        *best = (slot, cost);
                    }
                }
            }
            Ok(())
        };
        // Search the item's own cell first. A match there is usually so close that no other cell needs searching.
        let (own, mut best) = (cell_of(pose.location(), round.options), (NONE, f64::INFINITY));
        search(own, &mut best)?;
        let [low, high] = cells_around(pose.location(), best.1.sqrt().min(distance), round.options);
        if low != high {
            cells(low, high).filter(|&cell| cell != own).try_for_each(|cell| search(cell, &mut best))?;
        }
        Ok((best.0 != NONE).then_some(best))
    }

    /// Adds the slots around an item to the crowd, reading each chain once in a round.
    fn gather<T: Tracked>(&mut self, round: &Round<'_, T>, item: &T) {
        let key = key_of(item, round.options);
        let [low, high] = cells_around(item.location(), round.options.match_distance.into(), round.options);
        for cell in cells(low, high) {
            let mut chain = round.index.chain(Code::of_cell(key, cell)).peekable();
            let Some(&head) = chain.peek() else { continue };
            if std::mem::replace(&mut self.gathered[head as usize], self.round) == self.round {
                continue;
            }
            for slot in chain {
                let (earlier, price) = (&round.slots[slot].item, self.price(slot));
                if price > 0.0 && earlier.id().is_none() {
                    self.crowd.push(key_of(earlier, round.options), Pose::of(earlier), slot, price);
                }
            }
        }
    }
}

/// The least and greatest of the cells within a distance.
#[inline]
fn cells_around(location: DVec3, distance: f64, options: &KeepOptions) -> [I64Vec3; 2] {
    [cell_of(location - distance, options), cell_of(location + distance, options)]
}

#[inline]
fn cells(low: I64Vec3, high: I64Vec3) -> impl Iterator<Item = I64Vec3> {
    (low.z..=high.z)
        .flat_map(move |z| (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| I64Vec3::new(x, y, z))))
}
