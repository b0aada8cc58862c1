//! Anti-culling: the options, and the test of a box without a keeper.

use masked_occlusion::anti_culling::{Classifier, FrustumTest, KeepOptions, Verdict};

use crate::arguments::{array, filled, in_runs};
use crate::buffer::{MocBuffer, optional};
use crate::geometry::MocOrientedBox;
use crate::status::{MocStatus, guard};
use crate::view::{MocView, camera};

/// A `max_age` or `light_lifetime` without a limit.
pub const MOC_FOR_EVER: u32 = 0xFFFF_FFFF;

/// Start from `moc_keeper_default_options`. docs/anti-culling.md explains each.
#[repr(C)]
pub struct MocKeepOptions {
    pub keep_instances: bool,
    pub fov_scale: f32,
    pub far_scale: f32,
    /// Whether boxes are tested by separating axes, and not by the frustum's planes alone.
    pub exact_frustum_test: bool,
    pub budget: usize,
    pub max_age: u32,
    pub match_distance: f32,
    pub hash_bounds: bool,
    pub motion_tolerance: f32,
    pub keep_moving: bool,
    pub keep_skinned: bool,
    pub always_keep: u64,
    pub never_keep: u64,
    pub keep_lights: bool,
    pub light_fov_scale: f32,
    pub light_budget: usize,
    pub light_lifetime: u32,
    pub light_reach: bool,
}

/// Converts both ways, so that the fields that are the same on both sides are listed once.
macro_rules! conversions {
    ($($field:ident),*) => {
        fn from_library(options: KeepOptions) -> MocKeepOptions {
            MocKeepOptions {
                exact_frustum_test: options.frustum_test == FrustumTest::Exact,
                max_age: options.max_age.unwrap_or(MOC_FOR_EVER),
                light_lifetime: options.light_lifetime.unwrap_or(MOC_FOR_EVER),
                $($field: options.$field,)*
            }
        }

        pub(crate) fn keep_options(given: Option<&MocKeepOptions>) -> KeepOptions {
            let (mut options, limit) = (KeepOptions::new(), |frames| (frames != MOC_FOR_EVER).then_some(frames));
            let Some(given) = given else { return options };
            options.frustum_test = if given.exact_frustum_test { FrustumTest::Exact } else { FrustumTest::Planes };
            (options.max_age, options.light_lifetime) = (limit(given.max_age), limit(given.light_lifetime));
            $(options.$field = given.$field;)*
            options
        }
    };
}

conversions! {
    keep_instances, fov_scale, far_scale, budget, match_distance, hash_bounds, motion_tolerance, keep_moving,
    keep_skinned, always_keep, never_keep, keep_lights, light_fov_scale, light_budget, light_reach
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_default_options() -> MocKeepOptions {
    from_library(KeepOptions::new())
}

/// What to do with an instance that the game did not submit.
#[repr(u8)]
pub enum MocVerdict {
    /// It would have been seen, so the game has removed it: drop it.
    Seen = 0,
    /// It is behind the buffer's occluders: keep it.
    Occluded = 1,
    /// It is outside the anti-culling frustum: keep it.
    Outside = 3,
}

// The library's verdicts are written straight into the caller's array.
const _: () = assert!(
    MocVerdict::Seen as u8 == Verdict::Seen as u8
        && MocVerdict::Occluded as u8 == Verdict::Occluded as u8
        && MocVerdict::Outside as u8 == Verdict::Outside as u8
        && size_of::<MocVerdict>() == size_of::<Verdict>()
);

/// Tests boxes as a keeper would, for a host that tracks its instances itself. `options` and `buffer` may
/// be null. If it fails, the verdicts are overwritten and mean nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_classify_boxes(
    options: Option<&MocKeepOptions>,
    view: Option<&MocView>,
    buffer: Option<&MocBuffer>,
    shapes: *const MocOrientedBox,
    count: usize,
    verdicts: *mut MocVerdict,
) -> MocStatus {
    guard(|| {
        // SAFETY: the pointer rule.
        let (verdicts, shapes) =
            unsafe { (filled(verdicts.cast(), count, Verdict::Seen, "verdicts")?, array(shapes, count, "shapes")?) };
        let (classifier, buffer) =
            (Classifier::for_instances(camera(view)?, &keep_options(options))?, optional(buffer)?);
        in_runs(shapes, verdicts, |shapes, verdicts| Ok(classifier.classify_all(shapes, buffer, verdicts)?))
    })
}
