//! The calls of the open frame.

use super::LiveSet;
use crate::Error;
use crate::anti_culling::Handle;

/// How an item came. It indexes the pairs of lists.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::anti_culling) enum Source {
    Drawn,
    Offered,
}

#[derive(Clone, Copy)]
pub(in crate::anti_culling) enum Target {
    Handle(Handle),
    Id(u64),
}

#[derive(Clone, Copy)]
pub(super) struct Removal {
    pub(super) target: Target,
    /// How many items of each source came before it.
    pub(super) after: [u32; 2],
}

#[derive(Clone)]
pub(super) struct Inbox<T> {
    pub(super) items: [Vec<T>; 2],
    pub(super) removals: Vec<Removal>,
    pub(super) is_reset: bool,
}

impl<T> Inbox<T> {
    pub(super) fn new() -> Self {
        Self { items: Default::default(), removals: Vec::new(), is_reset: false }
    }
}

impl<T> LiveSet<T> {
    #[inline]
    pub(crate) fn check_room(&self, more: usize) -> Result<(), Error> {
        let count = self.inbox.items[0].len() + self.inbox.items[1].len() + more;
        Error::check_count("submissions and offers in a frame", count as u64, Self::MAX_ITEMS as u64)
    }

    #[inline]
    pub(in crate::anti_culling) fn enqueue(&mut self, source: Source, item: T) -> Result<(), Error> {
        self.check_room(1)?;
        self.inbox.items[source as usize].push(item);
        Ok(())
    }

    pub(in crate::anti_culling) fn enqueue_removal(&mut self, target: Target) {
        let after = self.inbox.items.each_ref().map(|items| items.len() as u32);
        self.inbox.removals.push(Removal { target, after });
    }

    pub(in crate::anti_culling) fn enqueue_reset(&mut self) {
        self.inbox.items.iter_mut().for_each(Vec::clear);
        self.inbox.removals.clear();
        self.inbox.is_reset = true;
    }
}
