//! What a live set needs to know of an instance or a light.

use glam::DVec3;

use super::{Cause, Classifier, KeepOptions};
use crate::geometry::{Aabb, OrientedBox, Transform};

/// The options that instances and lights each have their own of.
pub(super) struct Limits {
    pub(super) is_on: bool,
    pub(super) budget: usize,
    pub(super) max_age: Option<u32>,
    pub(super) grace_frames: u32,
}

pub(super) trait Tracked {
    const IS_LIGHT: bool;

    fn limits(options: &KeepOptions) -> Limits;
    fn id(&self) -> Option<u64>;
    fn hash(&self) -> u64;
    fn tags(&self) -> u64;
    fn transform(&self) -> &Transform;
    /// Its own model-space bounds, by which it is matched.
    fn bounds(&self) -> Aabb;
    /// Whether all but the payload is equal.
    fn is_unchanged(&self, earlier: &Self) -> bool;
    fn swap_payloads(&mut self, other: &mut Self);
    /// Why its kind is not kept: `Excluded` holds even against an always-keep tag.
    fn objection(&self, options: &KeepOptions) -> Option<Cause>;

    /// Whether the options forbid keeping it.
    fn is_excluded(&self, options: &KeepOptions) -> bool {
        !Self::limits(options).is_on || self.tags() & options.never_keep != 0
    }

    /// The model-space box whose corners show whether it moves.
    fn motion_bounds(&self) -> Aabb {
        self.bounds()
    }

    /// The box that decides whether it would have been seen.
    fn tested_box(&self, _: &KeepOptions) -> OrientedBox {
        OrientedBox::new(self.bounds(), self.transform())
    }

    /// Whether it is outside the frustum although its tested box is not.
    fn is_outside(&self, _: &KeepOptions, _: &Classifier) -> bool {
        false
    }

    /// How far it makes itself felt, as a squared radius, for the budget.
    fn size_squared(&self) -> f64 {
        self.transform().extent(self.bounds().centre_and_half()[1]).length_squared()
    }

    /// The middle of its bounds, in the world.
    #[inline]
    fn location(&self) -> DVec3 {
        self.transform().vector(self.bounds().centre_and_half()[0]) + DVec3::from(self.transform().translation)
    }
}

/// Why nothing can be placed by this transform, if so.
#[inline]
pub(super) fn fault_of(transform: &Transform) -> Option<&'static str> {
    if !transform.is_finite() {
        Some("its transform is not affine, or holds a NaN or an infinity")
    } else if DVec3::from(transform.translation).abs().cmpgt(DVec3::splat(f32::MAX.into())).any() {
        Some("it lies beyond the range of f32")
    } else {
        None
    }
}
