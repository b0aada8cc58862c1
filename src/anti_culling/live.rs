//! What a live set says of its members.

/// Names an instance or light in one [`Keeper`](super::Keeper) until it is dropped, and nothing after that.
///
#[doc = example!(
    "keeper.submit(wall)?;",
    "keeper.end_frame(&ahead, None)?;",
    "let handle = keeper.instances().added()[0];",
    "keeper.end_frame(&ahead, None)?;",
    "assert_eq!(keeper.remove(handle), Err(Error::UnknownHandle));",
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Handle(u64);

impl Handle {
    /// Above the index are a bit for lights, and then how many have had the index.
    const INDEX_BITS: u32 = 24;

    /// The handle before the first of this index.
    pub(super) const fn unused(index: u32, is_light: bool) -> Self {
        Self(index as u64 | (is_light as u64) << Self::INDEX_BITS)
    }

    pub(super) const fn successor(self) -> Self {
        Self(self.0.wrapping_add(2 << Self::INDEX_BITS))
    }

    /// A place in arrays of the host's own, such as the instances of an acceleration structure. It is
    /// below [`LiveSet::index_bound`](super::LiveSet::index_bound), and is not reused in the frame that drops it.
    /// Instances and lights are numbered apart.
    ///
    #[doc = example!(
        "keeper.submit(wall)?;",
        "keeper.end_frame(&ahead, None)?;",
        "assert_eq!(keeper.instances().added()[0].index(), 0);",
    )]
    #[inline]
    #[must_use]
    pub const fn index(self) -> u32 {
        self.0 as u32 % (1 << Self::INDEX_BITS)
    }

    /// The handle as a number. A keeper never gives out 0.
    ///
    #[doc = example!("assert_eq!(Handle::from_bits(5).to_bits(), 5);")]
    #[inline]
    #[must_use]
    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`to_bits`](Self::to_bits). A keeper refuses a number that it has not given out.
    ///
    #[doc = example!("assert!(keeper.instances().get(Handle::from_bits(0)).is_none());")]
    #[inline]
    #[must_use]
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }
}

/// Why an instance or light is live.
///
#[doc = example!(
    "keeper.prewarm(wall)?;",
    "keeper.end_frame(&back, None)?;",
    "assert!(keeper.instances().iter().map(|live| live.reason).eq([Reason::Outside]));",
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The game drew it in this frame.
    Submitted,
    /// It is outside the anti-culling frustum, or off the buffer's view.
    Outside,
    /// It is behind the buffer's occluders.
    Occluded,
    /// It has a tag of [`KeepOptions::always_keep`](super::KeepOptions::always_keep).
    Tagged,
    /// It would have been seen, but its [grace period](super::KeepOptions::grace_frames) has not run out.
    Grace,
}

/// Why an instance or light was dropped.
///
#[doc = example!(
    "keeper.submit(wall.with_skinned(true))?;",
    "keeper.end_frame(&ahead, None)?;",
    "keeper.end_frame(&back, None)?;",
    "assert_eq!(keeper.instances().dropped()[0].cause, Cause::Skinned);",
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// It would have been seen, and was not submitted, for longer than the grace period.
    Seen,
    /// Keeping is switched off, or it has a tag that is never kept, or it is a directional light.
    Excluded,
    /// It is skinned.
    Skinned,
    /// It was moving when last seen.
    Moving,
    /// It is past the maximum age, or a light's lifetime.
    Expired,
    /// It was among the least useful past the budget.
    OverBudget,
    /// The host removed it.
    Removed,
    /// The host reset the keeper.
    Reset,
}

/// A member of a [`LiveSet`](super::LiveSet).
///
#[doc = example!(
    "keeper.submit(wall)?;",
    "keeper.end_frame(&ahead, None)?;",
    "keeper.end_frame(&back, None)?;",
    "let live = keeper.instances().iter().next().unwrap();",
    "assert_eq!((live.item, live.age), (&wall, 1));",
)]
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Live<'a, T> {
    /// The same for as long as it lives.
    pub handle: Handle,
    /// The instance or light, as last submitted or offered.
    pub item: &'a T,
    /// Why it is live.
    pub reason: Reason,
    /// The frames since it was last submitted or offered.
    pub age: u64,
}

impl<T> Clone for Live<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Live<'_, T> {}

/// What was live in the frame before, and is no longer.
///
#[doc = example!(
    "keeper.submit(wall)?;",
    "keeper.end_frame(&ahead, None)?;",
    "keeper.end_frame(&ahead, None)?;",
    "assert_eq!(keeper.instances().dropped()[0].item.payload, wall.payload);",
)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dropped<T> {
    /// The handle that it had.
    pub handle: Handle,
    /// The instance or light, as last submitted or offered.
    pub item: T,
    /// Why it was dropped.
    pub cause: Cause,
}
