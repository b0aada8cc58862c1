//! The calls of the open frame.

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
