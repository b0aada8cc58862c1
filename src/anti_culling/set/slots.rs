//! Stores the live items. An item's *slot* is the index of its handle.

use std::ops::{Index, IndexMut};

use super::Source;
use super::motion::Motion;
use crate::anti_culling::tracked::Tracked;
use crate::anti_culling::{Handle, KeepOptions};

/// Stands for no slot, or no position in a list.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Entry<T> {
    pub(super) item: T,
    /// Its position among the submissions and among the offers, in the latest frame in which it came. Either may be
    /// `NONE`.
    pub(super) orders: [u32; 2],
    /// Its position among the kept, or `NONE`.
    pub(super) kept_at: u32,
    pub(super) motion: Motion,
    pub(super) absence: Absence,
    /// Whether the frame that is ending has already put it in the `added` or the `moved` list.
    pub(super) listed: Listed,
}

impl<T> Entry<T> {
    /// Whether it was submitted, and not just offered, in the latest frame in which it came.
    #[inline]
    pub(super) fn was_drawn(&self) -> bool {
        self.orders[Source::Drawn as usize] != NONE
    }
}

impl<T: Tracked> Entry<T> {
    /// Whether it is moving or is of a kind that is not kept, and so is not expected to stay where it is.
    pub(super) fn is_transient(&self, options: &KeepOptions) -> bool {
        self.motion == Motion::Moving || self.item.is_excluded(options) || self.item.objection(options).is_some()
    }
}

/// The latest run of frames in which an item would have been seen, but was not submitted.
#[derive(Clone, Copy, Default)]
pub(super) struct Absence {
    last_frame: u64,
    frames: u32,
}

impl Absence {
    /// The run, if the item is missing in this frame too.
    pub(super) fn extended_to(self, frame: u64) -> Self {
        Self { last_frame: frame, frames: if self.last_frame + 1 == frame { self.frames.saturating_add(1) } else { 1 } }
    }

    pub(super) fn outlasts(self, grace_frames: u32) -> bool {
        self.frames > grace_frames
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listed {
    No,
    Added,
    Moved,
}

#[derive(Clone)]
pub(super) struct Slots<T> {
    entries: Vec<Option<Entry<T>>>,
    /// The handle of each slot's entry, or of its last entry if it is empty.
    handles: Vec<Handle>,
    /// The frame in which each slot's item was last submitted or offered. Every frame scans this, so it is stored apart
    /// from the large entries.
    last_seen: Vec<u64>,
    vacant: Vec<u32>,
    /// Slots that were emptied in this frame. They are not reused before the next, so that one frame's changes never
    /// name an index twice.
    vacated: Vec<u32>,
}

impl<T> Slots<T> {
    pub(super) fn new() -> Self {
        Self {
            entries: Vec::new(),
            handles: Vec::new(),
            last_seen: Vec::new(),
            vacant: Vec::new(),
            vacated: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len() - self.vacant.len() - self.vacated.len()
    }

    pub(super) fn bound(&self) -> u32 {
        self.entries.len() as u32
    }

    #[inline]
    pub(super) fn get(&self, slot: u32) -> Option<&Entry<T>> {
        self.entries.get(slot as usize)?.as_ref()
    }

    pub(super) fn handle(&self, slot: u32) -> Handle {
        self.handles[slot as usize]
    }

    #[inline]
    pub(super) fn last_seen(&self, slot: u32) -> u64 {
        self.last_seen[slot as usize]
    }

    #[inline]
    pub(super) fn set_last_seen(&mut self, slot: u32, frame: u64) {
        self.last_seen[slot as usize] = frame;
    }

    pub(super) fn insert(&mut self, item: T, motion: Motion, is_light: bool) -> u32 {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            let slot = self.bound();
            self.entries.push(None);
            self.handles.push(Handle::unused(slot, is_light));
            self.last_seen.push(0);
            slot
        });
        self.entries[slot as usize] = Some(Entry {
            item,
            orders: [NONE; 2],
            kept_at: NONE,
            motion,
            absence: Absence::default(),
            listed: Listed::Added,
        });
        self.handles[slot as usize] = self.handle(slot).successor();
        slot
    }

    pub(super) fn take(&mut self, slot: u32) -> Entry<T> {
        self.vacated.push(slot);
        self.entries[slot as usize].take().expect(OCCUPIED)
    }

    /// Makes the vacated slots available. They are pushed in reverse, so that they are reused in the order in which
    /// they were emptied.
    pub(super) fn release_vacated(&mut self) {
        self.vacant.extend(self.vacated.drain(..).rev());
    }
}

const OCCUPIED: &str = "the index and the lists name only occupied slots";

impl<T> Index<u32> for Slots<T> {
    type Output = Entry<T>;

    #[inline]
    fn index(&self, slot: u32) -> &Entry<T> {
        self.get(slot).expect(OCCUPIED)
    }
}

impl<T> IndexMut<u32> for Slots<T> {
    #[inline]
    fn index_mut(&mut self, slot: u32) -> &mut Entry<T> {
        self.entries[slot as usize].as_mut().expect(OCCUPIED)
    }
}
