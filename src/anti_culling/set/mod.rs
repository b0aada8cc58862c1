//! The live set of instances, or of lights.
//!
//! An *item* is an instance or a light, and each live one has a place in `slots`. Calls during a frame only add to the
//! `inbox`, which `frame` processes when the frame ends. `matching` pairs each new item with the live item that it
//! replaces. It searches the hash table in `index`, or the tree in `crowd` where many items are close together. Live
//! items that were not submitted go into `kept`, where they are classified together by the frame's views, which
//! `sight` holds.

mod crowd;
mod frame;
mod inbox;
mod index;
mod kept;
mod matching;
mod motion;
mod pose;
mod sight;
mod slots;

use std::fmt;

pub(super) use inbox::{Source, Target};
pub(super) use sight::Sight;

use super::{Dropped, Handle, KeepOptions, Live, Reason, options};
use crate::Error;
use inbox::{Inbox, Removal};
use index::Index;
use kept::Kept;
use matching::Matcher;
use slots::{NONE, Slots};

/// The [`Instance`](super::Instance)s or [`Light`](super::Light)s that a ray tracer should have: those
/// submitted in the last frame, and those kept.
///
/// A copy of the set stays true if each frame it loses [`dropped`](Self::dropped), gains [`added`](Self::added)
/// and refreshes [`moved`](Self::moved). No handle is in two of them. The same calls give the same handles in
/// the same order.
///
#[doc = example!(
    "let mut traced = std::collections::HashMap::new();",
    "keeper.submit(wall)?;",
    "keeper.end_frame(&ahead, None)?;",
    "",
    "let set = keeper.instances();",
    "for gone in set.dropped() {",
    "    traced.remove(&gone.handle);",
    "}",
    "for &handle in set.added().iter().chain(set.moved()) {",
    "    traced.insert(handle, set.get(handle).unwrap().item.transform);",
    "}",
    "assert_eq!(traced.len(), set.len());",
)]
#[derive(Clone)]
pub struct LiveSet<T> {
    inbox: Inbox<T>,
    slots: Slots<T>,
    index: Index,
    kept: Kept,
    matcher: Matcher,
    /// The slot of each submission and each offer of the last frame, in order.
    recent: [Vec<u32>; 2],
    /// The slot of each submission and each offer of the frame that is ending.
    current: [Vec<u32>; 2],
    /// Empty between the steps of a frame.
    scratch: Vec<u32>,
    /// How many frames have ended.
    frame: u64,
    /// The options of the last frame.
    options: KeepOptions,
    added: Vec<Handle>,
    moved: Vec<Handle>,
    dropped: Vec<Dropped<T>>,
}

impl<T> LiveSet<T> {
    /// The most submissions and offers in one frame, together, and also the largest budget: 4,194,304.
    pub const MAX_ITEMS: usize = options::MAX_ITEMS;

    pub(super) fn new() -> Self {
        Self {
            inbox: Inbox::new(),
            slots: Slots::new(),
            index: Index::default(),
            kept: Kept::default(),
            matcher: Matcher::default(),
            recent: Default::default(),
            current: Default::default(),
            scratch: Vec::new(),
            frame: 0,
            options: KeepOptions::new(),
            added: Vec::new(),
            moved: Vec::new(),
            dropped: Vec::new(),
        }
    }

    /// How many are live.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().len(), 1);",
    )]
    #[must_use]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Whether none is live.
    ///
    #[doc = example!("assert!(keeper.instances().is_empty());")]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many are live without having been submitted. These count toward the budget.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().kept_len(), 0);",
    )]
    #[must_use]
    pub fn kept_len(&self) -> usize {
        self.kept.len()
    }

    /// One more than the greatest [`Handle::index`] ever given out.
    ///
    #[doc = example!("assert_eq!(keeper.instances().index_bound(), 0);")]
    #[must_use]
    pub fn index_bound(&self) -> u32 {
        self.slots.bound()
    }

    /// All that are live, in the order of [`Handle::index`].
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert!(keeper.instances().iter().map(|live| live.item.payload).eq([wall.payload]));",
    )]
    pub fn iter(&self) -> impl Iterator<Item = Live<'_, T>> {
        (0..self.slots.bound()).filter_map(|slot| self.live(slot))
    }

    /// `None` if it has been dropped, or the handle is of the keeper's other set.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "let handle = keeper.instances().added()[0];",
        "assert!(keeper.instances().get(handle).is_some() && keeper.lights().get(handle).is_none());",
    )]
    #[must_use]
    pub fn get(&self, handle: Handle) -> Option<Live<'_, T>> {
        self.live(handle.index()).filter(|live| live.handle == handle)
    }

    /// The one that has this id of the host's.
    ///
    #[doc = example!(
        "keeper.submit(wall.with_id(42))?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().find(42).map(|live| live.reason), Some(Reason::Submitted));",
    )]
    #[must_use]
    pub fn find(&self, id: u64) -> Option<Live<'_, T>> {
        self.live(self.index.find_id(id)?)
    }

    /// Those that were not live in the frame before.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().added().len(), 1);",
    )]
    #[must_use]
    pub fn added(&self) -> &[Handle] {
        &self.added
    }

    /// Those whose transform has changed at all since the frame before, or any other field but the payload.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "keeper.submit(Instance::new(wall.hash, cube, Transform::from_translation([0.1, 0.0, -9.0]), 7))?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().moved().len(), 1);",
    )]
    #[must_use]
    pub fn moved(&self) -> &[Handle] {
        &self.moved
    }

    /// Those that were live in the frame before, and are not now. Their payloads last until the next frame ends.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().dropped()[0].cause, Cause::Seen);",
    )]
    #[must_use]
    pub fn dropped(&self) -> &[Dropped<T>] {
        &self.dropped
    }

    #[inline]
    pub(crate) fn check_room(&self, more: usize) -> Result<(), Error> {
        let count = self.inbox.items[0].len() + self.inbox.items[1].len() + more;
        Error::check_count("submissions and offers in a frame", count as u64, Self::MAX_ITEMS as u64)
    }

    #[inline]
    pub(super) fn enqueue(&mut self, source: Source, item: T) -> Result<(), Error> {
        self.check_room(1)?;
        self.inbox.items[source as usize].push(item);
        Ok(())
    }

    pub(super) fn enqueue_removal(&mut self, target: Target) {
        let after = self.inbox.items.each_ref().map(|items| items.len() as u32);
        self.inbox.removals.push(Removal { target, after });
    }

    pub(super) fn enqueue_reset(&mut self) {
        self.inbox.items.iter_mut().for_each(Vec::clear);
        self.inbox.removals.clear();
        self.inbox.is_reset = true;
    }

    fn live(&self, slot: u32) -> Option<Live<'_, T>> {
        let entry = self.slots.get(slot)?;
        let reason = if entry.kept_at == NONE { Reason::Submitted } else { self.kept.reason(entry.kept_at) };
        let age = self.frame - self.slots.last_seen(slot);
        Some(Live { handle: self.slots.handle(slot), item: &entry.item, reason, age })
    }
}

impl<T> fmt::Debug for LiveSet<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveSet").field("len", &self.len()).field("kept", &self.kept_len()).finish_non_exhaustive()
    }
}
