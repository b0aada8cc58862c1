//! The submissions, offers and removals of the current frame, which wait here until it ends.

use crate::anti_culling::Handle;

/// Whether an item was submitted (`Drawn`) or offered by pre-warming. It indexes the arrays that have a list for each.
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
    /// How many submissions and how many offers came before it in the frame. It does not remove later ones.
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
