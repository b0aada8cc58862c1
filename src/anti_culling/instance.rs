use super::tracked::{Limits, Tracked, fault_of};
use super::{Cause, KeepOptions};
use crate::Error;
use crate::geometry::{Aabb, OrientedBox, Transform};

/// One placement of a mesh, as the game drew it.
///
#[doc = example!("keeper.submit(Instance::new(0xC0FFEE, cube, place, 7).with_id(42).with_tags(0b100))?;")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance<P = u64> {
    /// The host's own name for it, the same in every frame. Without one it is matched by hash and location.
    pub id: Option<u64>,
    /// Names its geometry. Copies of a mesh share it.
    pub hash: u64,
    /// The model-space box that the game culls it by, or a smaller one.
    pub bounds: Aabb,
    /// From model space to world space.
    pub transform: Transform,
    /// Bits of the host's choosing, for [`KeepOptions::always_keep`] and [`KeepOptions::never_keep`].
    pub tags: u64,
    /// Whether its vertices are animated.
    pub is_skinned: bool,
    /// Whatever the host needs to trace it. Each submission replaces the last one's.
    pub payload: P,
}

impl<P> Instance<P> {
    /// A rigid instance with no id and no tags.
    ///
    #[doc = example!("assert_eq!(Instance::new(1, cube, glam::Mat4::IDENTITY, \"crate\").id, None);")]
    #[inline]
    #[must_use]
    pub fn new(hash: u64, bounds: Aabb, transform: impl Into<Transform>, payload: P) -> Self {
        Self { id: None, hash, bounds, transform: transform.into(), tags: 0, is_skinned: false, payload }
    }

    /// Sets [`id`](field@Self::id).
    ///
    #[doc = example!("assert_eq!(wall.with_id(42).id, Some(42));")]
    #[inline]
    #[must_use]
    pub fn with_id(self, id: u64) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Sets [`tags`](field@Self::tags).
    ///
    #[doc = example!("assert_eq!(wall.with_tags(0b100).tags, 4);")]
    #[inline]
    #[must_use]
    pub fn with_tags(self, tags: u64) -> Self {
        Self { tags, ..self }
    }

    /// Sets [`is_skinned`](Self::is_skinned).
    ///
    #[doc = example!("assert!(wall.with_skinned(true).is_skinned);")]
    #[inline]
    #[must_use]
    pub fn with_skinned(self, is_skinned: bool) -> Self {
        Self { is_skinned, ..self }
    }

    /// The box that is tested once it is no longer submitted.
    ///
    #[doc = example!("assert_eq!(wall.oriented_box(), OrientedBox::new(cube, place));")]
    #[inline]
    #[must_use]
    pub fn oriented_box(&self) -> OrientedBox {
        OrientedBox::new(self.bounds, self.transform)
    }

    #[inline]
    pub(super) fn check(&self) -> Result<(), Error> {
        let of_bounds = (!self.bounds.is_finite()).then_some("its bounds hold a NaN or an infinity");
        fault_of(&self.transform).or(of_bounds).map_or(Ok(()), |fault| Err(Error::InvalidInstance(fault)))
    }
}

impl<P> Tracked for Instance<P> {
    const IS_LIGHT: bool = false;

    fn limits(options: &KeepOptions) -> Limits {
        Limits {
            is_on: options.keep_instances,
            budget: options.budget,
            max_age: options.max_age,
            grace_frames: options.grace_frames,
        }
    }

    fn id(&self) -> Option<u64> {
        self.id
    }

    fn hash(&self) -> u64 {
        self.hash
    }

    fn tags(&self) -> u64 {
        self.tags
    }

    fn transform(&self) -> &Transform {
        &self.transform
    }

    fn bounds(&self) -> Aabb {
        self.bounds
    }

    #[inline]
    fn swap_payloads(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.payload, &mut other.payload);
    }

    #[inline]
    fn is_unchanged(&self, earlier: &Self) -> bool {
        (self.id, self.hash, self.tags, self.is_skinned) == (earlier.id, earlier.hash, earlier.tags, earlier.is_skinned)
            && self.transform == earlier.transform
            && self.bounds == earlier.bounds
    }

    fn objection(&self, options: &KeepOptions) -> Option<Cause> {
        (self.is_skinned && !options.keep_skinned).then_some(Cause::Skinned)
    }
}
