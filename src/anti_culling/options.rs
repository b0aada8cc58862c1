use crate::Error;

/// The largest budget, and the most submissions and offers in one frame.
pub(super) const MAX_ITEMS: usize = 1 << 22;

/// How a box is tested against the anti-culling frustum.
///
#[doc = example!("assert_eq!(KeepOptions::new().frustum_test, FrustumTest::Exact);")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrustumTest {
    /// By separating axes: [`Frustum::intersects_exactly`](crate::geometry::Frustum::intersects_exactly).
    #[default]
    Exact,
    /// By the six planes alone. A large box beside an edge of the frustum counts as inside.
    Planes,
}

/// Defines the options, each once: its field, its default and its `with_` method.
macro_rules! options {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $default:expr, $with:ident($sample:expr);)*) => {
        /// What a [`Keeper`](super::Keeper) keeps. Distances are in world units, and the defaults suit metres.
        ///
        #[doc = example!("keeper.set_options(KeepOptions::new().with_budget(50_000).with_max_age(Some(600)))?;")]
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct KeepOptions {
            $($(#[$doc])* #[doc = concat!("\nThe default is `", stringify!($default), "`.")] pub $name: $type,)*
        }

        impl KeepOptions {
            /// The defaults.
            ///
            #[doc = example!("assert_eq!(KeepOptions::new().budget, 10_000);")]
            #[must_use]
            pub const fn new() -> Self {
                Self { $($name: $default,)* }
            }

            $(
                #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
                ///
                #[doc = example!(
                    concat!("let options = KeepOptions::new().", stringify!($with), "(", stringify!($sample), ");"),
                    concat!("assert_eq!(options.", stringify!($name), ", ", stringify!($sample), ");"),
                )]
                #[must_use]
                pub const fn $with(mut self, $name: $type) -> Self {
                    self.$name = $name;
                    self
                }
            )*
        }
    };
}

options! {
    /// Whether instances are kept at all. If not, the live set is what was submitted.
    keep_instances: bool = true, with_keep_instances(false);
    /// Scales the anti-culling frustum's field of view. Below 1, it keeps what a game culls too early at the
    /// screen's edges. It must be positive and finite.
    fov_scale: f32 = 1.0, with_fov_scale(0.9);
    /// Scales the distance of that frustum's far plane. It must be positive; infinity removes the plane.
    far_scale: f32 = 10.0, with_far_scale(f32::INFINITY);
    /// How boxes are tested against that frustum.
    frustum_test: FrustumTest = FrustumTest::Exact, with_frustum_test(FrustumTest::Planes);
    /// The most instances kept beside the submitted ones, up to [`LiveSet::MAX_ITEMS`](super::LiveSet::MAX_ITEMS).
    /// Past it, those that look smallest from the eye go first.
    budget: usize = 10_000, with_budget(50_000);
    /// For how many frames an instance is kept after it was last submitted or offered.
    max_age: Option<u32> = None, with_max_age(Some(600));
    /// For how many frames in a row an instance is kept although it would have been seen. With 1 or more, one wrong or
    /// late camera loses nothing, but what the game removes in plain sight stays for that long.
    grace_frames: u32 = 0, with_grace_frames(2);
    /// How far the middle of an instance or light without an id may be from that of its earlier self.
    /// One that is at rest and out of sight is matched only in its own pose. It must be finite, and 0 or more.
    match_distance: f32 = 1.0, with_match_distance(0.25);
    /// Whether an earlier self must have the same bounds, as well as the same hash.
    hash_bounds: bool = true, with_hash_bounds(false);
    /// How far a corner may shift in a frame before its instance or light counts as moving. It must be
    /// finite, and 0 or more.
    motion_tolerance: f32 = 0.002, with_motion_tolerance(0.01);
    /// Whether to keep what was moving when last seen. It freezes where it was.
    keep_moving: bool = false, with_keep_moving(true);
    /// Whether to keep skinned instances. They freeze in their last pose.
    keep_skinned: bool = false, with_keep_skinned(true);
    /// What has one of these tag bits is kept even in plain sight, moving, skinned or too old, and is the
    /// last to go past the budget.
    always_keep: u64 = 0, with_always_keep(0b01);
    /// What has one of these tag bits is never kept, whatever its other tags.
    never_keep: u64 = 0, with_never_keep(0b10);
    /// Whether lights are kept at all.
    keep_lights: bool = true, with_keep_lights(false);
    /// [`fov_scale`](Self::fov_scale) for lights.
    light_fov_scale: f32 = 1.0, with_light_fov_scale(0.9);
    /// [`budget`](Self::budget) for lights.
    light_budget: usize = 1_000, with_light_budget(200);
    /// [`max_age`](Self::max_age) for lights.
    light_lifetime: Option<u32> = Some(1_000), with_light_lifetime(Some(60));
    /// [`grace_frames`](Self::grace_frames) for lights.
    light_grace_frames: u32 = 0, with_light_grace_frames(2);
    /// Whether a light's bounds are all that it [reaches](super::Light::reach), and not just its emitter.
    /// Switch it on if the game sends every light that shines into the view.
    light_reach: bool = false, with_light_reach(true);
}

impl KeepOptions {
    pub(super) fn check(&self) -> Result<(), Error> {
        let require = |holds, name, range| if holds { Ok(()) } else { Err(Error::InvalidOption { name, range }) };
        for (name, scale) in [("fov_scale", self.fov_scale), ("light_fov_scale", self.light_fov_scale)] {
            require(scale > 0.0 && scale.is_finite(), name, "a finite positive number")?;
        }
        require(self.far_scale > 0.0, "far_scale", "a positive number or infinity")?;
        for (name, length) in [("match_distance", self.match_distance), ("motion_tolerance", self.motion_tolerance)] {
            require(length >= 0.0 && length.is_finite(), name, "a finite number of 0 or more")?;
        }
        for (name, budget) in [("budget", self.budget), ("light_budget", self.light_budget)] {
            require(budget <= MAX_ITEMS, name, "at most 4,194,304")?;
        }
        Ok(())
    }
}

impl Default for KeepOptions {
    fn default() -> Self {
        Self::new()
    }
}
