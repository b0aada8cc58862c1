//! The keeper, and what it keeps.

use std::fmt::Debug;
use std::hash::Hash;

use masked_occlusion::anti_culling::{
    Cause, Classifier, Dropped, FrustumTest, Handle, Instance, KeepOptions, Keeper, Light, LightShape, Live, LiveSet,
    Reason, Verdict,
};
use masked_occlusion::geometry::{Aabb, Frustum, OrientedBox, Transform, View};
use masked_occlusion::{DepthBuffer, Error};

use crate::AutoTraits;

implement!(Cause, Reason => Copy + Debug + Eq + Hash + AutoTraits);
implement!(Classifier => Copy + Debug + AutoTraits);
implement!(Dropped<u64>, Instance, Light, LightShape, Live<'static, u64> => Copy + Debug + PartialEq + AutoTraits);
implement!(FrustumTest, Verdict => Copy + Debug + Default + Eq + Hash + AutoTraits);
implement!(Handle => Copy + Debug + Ord + Hash + AutoTraits);
implement!(KeepOptions => Copy + Debug + Default + PartialEq + AutoTraits);
implement!(Keeper => Clone + Debug + Default + AutoTraits);
implement!(LiveSet<u64> => Clone + Debug + AutoTraits);

/// A payload needs no trait.
struct Payload;

implement!(Keeper<Payload> => Default + Debug);
implement!(LiveSet<Payload> => Debug);
implement!(Live<'static, Payload> => Copy);

// The default payload.
implement!(Keeper => Into<Keeper<u64>>);
implement!(Instance => Into<Instance<u64>>);
implement!(Light => Into<Light<u64>>);

const _: () = assert!(size_of::<Verdict>() == 1 && size_of::<Handle>() == 8);
const _: () = assert!(matches!([Verdict::Seen as u8, Verdict::Occluded as u8, Verdict::Outside as u8], [0, 1, 3]));

variants!(Cause { Seen, Excluded, Skinned, Moving, Expired, OverBudget, Removed, Reset });

functions!(Classifier {
    fn for_instances(view: &View, options: &KeepOptions) -> Result<Classifier, Error>;
    fn for_lights(view: &View, options: &KeepOptions) -> Result<Classifier, Error>;
    const fn view(this: &Classifier) -> &View;
    const fn frustum(this: &Classifier) -> &Frustum;
    const fn frustum_test(this: &Classifier) -> FrustumTest;
    fn classify(this: &Classifier, shape: OrientedBox, buffer: Option<&DepthBuffer>) -> Result<Verdict, Error>;
    fn classify_all(
        this: &Classifier,
        shapes: &[OrientedBox],
        buffer: Option<&DepthBuffer>,
        verdicts: &mut [Verdict],
    ) -> Result<(), Error>;
});

fields!(Dropped<Payload> { handle: Handle, item: Payload, cause: Cause });

variants!(FrustumTest { Exact, Planes });

functions!(Handle {
    const fn index(this: Handle) -> u32;
    const fn to_bits(this: Handle) -> u64;
    const fn from_bits(bits: u64) -> Handle;
});

fields!(Instance<Payload> {
    id: Option<u64>, hash: u64, bounds: Aabb, transform: Transform, tags: u64, is_skinned: bool, payload: Payload,
});
functions!(Instance {
    fn new(hash: u64, bounds: Aabb, transform: impl Into<Transform>, payload: Payload) -> Instance<Payload>;
    fn with_id(this: Instance<Payload>, id: u64) -> Instance<Payload>;
    fn with_tags(this: Instance<Payload>, tags: u64) -> Instance<Payload>;
    fn with_skinned(this: Instance<Payload>, is_skinned: bool) -> Instance<Payload>;
    fn oriented_box(this: &Instance<Payload>) -> OrientedBox;
});

fields!(KeepOptions {
    keep_instances: bool, fov_scale: f32, far_scale: f32, frustum_test: FrustumTest, budget: usize,
    max_age: Option<u32>, match_distance: f32, hash_bounds: bool, motion_tolerance: f32, keep_moving: bool,
    keep_skinned: bool, always_keep: u64, never_keep: u64, keep_lights: bool, light_fov_scale: f32, light_budget: usize,
    light_lifetime: Option<u32>, light_reach: bool,
});
functions!(KeepOptions {
    const fn new() -> KeepOptions;
    const fn with_keep_instances(this: KeepOptions, value: bool) -> KeepOptions;
    const fn with_fov_scale(this: KeepOptions, value: f32) -> KeepOptions;
    const fn with_far_scale(this: KeepOptions, value: f32) -> KeepOptions;
    const fn with_frustum_test(this: KeepOptions, value: FrustumTest) -> KeepOptions;
    const fn with_budget(this: KeepOptions, value: usize) -> KeepOptions;
    const fn with_max_age(this: KeepOptions, value: Option<u32>) -> KeepOptions;
    const fn with_match_distance(this: KeepOptions, value: f32) -> KeepOptions;
    const fn with_hash_bounds(this: KeepOptions, value: bool) -> KeepOptions;
    const fn with_motion_tolerance(this: KeepOptions, value: f32) -> KeepOptions;
    const fn with_keep_moving(this: KeepOptions, value: bool) -> KeepOptions;
    const fn with_keep_skinned(this: KeepOptions, value: bool) -> KeepOptions;
    const fn with_always_keep(this: KeepOptions, value: u64) -> KeepOptions;
    const fn with_never_keep(this: KeepOptions, value: u64) -> KeepOptions;
    const fn with_keep_lights(this: KeepOptions, value: bool) -> KeepOptions;
    const fn with_light_fov_scale(this: KeepOptions, value: f32) -> KeepOptions;
    const fn with_light_budget(this: KeepOptions, value: usize) -> KeepOptions;
    const fn with_light_lifetime(this: KeepOptions, value: Option<u32>) -> KeepOptions;
    const fn with_light_reach(this: KeepOptions, value: bool) -> KeepOptions;
});

functions!(Keeper {
    fn new() -> Keeper<Payload>;
    fn with_options(options: KeepOptions) -> Result<Keeper<Payload>, Error>;
    fn options(this: &Keeper<Payload>) -> KeepOptions;
    fn set_options(this: &mut Keeper<Payload>, options: KeepOptions) -> Result<(), Error>;
    fn submit(this: &mut Keeper<Payload>, instance: Instance<Payload>) -> Result<(), Error>;
    fn prewarm(this: &mut Keeper<Payload>, instance: Instance<Payload>) -> Result<(), Error>;
    fn submit_light(this: &mut Keeper<Payload>, light: Light<Payload>) -> Result<(), Error>;
    fn prewarm_light(this: &mut Keeper<Payload>, light: Light<Payload>) -> Result<(), Error>;
    fn remove(this: &mut Keeper<Payload>, handle: Handle) -> Result<(), Error>;
    fn remove_id(this: &mut Keeper<Payload>, id: u64);
    fn remove_light_id(this: &mut Keeper<Payload>, id: u64);
    fn reset(this: &mut Keeper<Payload>);
    fn end_frame(this: &mut Keeper<Payload>, view: &View, buffer: Option<&DepthBuffer>) -> Result<(), Error>;
    fn instances(this: &Keeper<Payload>) -> &LiveSet<Instance<Payload>>;
    fn lights(this: &Keeper<Payload>) -> &LiveSet<Light<Payload>>;
});

fields!(Light<Payload> {
    id: Option<u64>, hash: u64, shape: LightShape, transform: Transform, reach: f32, tags: u64, payload: Payload,
});
functions!(Light {
    fn new(hash: u64, shape: LightShape, transform: impl Into<Transform>, payload: Payload) -> Light<Payload>;
    fn with_id(this: Light<Payload>, id: u64) -> Light<Payload>;
    fn with_reach(this: Light<Payload>, reach: f32) -> Light<Payload>;
    fn with_tags(this: Light<Payload>, tags: u64) -> Light<Payload>;
    fn oriented_box(this: &Light<Payload>, options: &KeepOptions) -> OrientedBox;
});

variants!(LightShape { Directional });
const _: fn(f32) -> LightShape = |radius| LightShape::Sphere { radius };
const _: fn(f32, f32) -> LightShape = |width, height| LightShape::Rectangle { width, height };
const _: fn(f32, f32) -> LightShape = |radius, half_angle| LightShape::Spot { radius, half_angle };
const _: fn(f32) -> LightShape = |radius| LightShape::Disc { radius };

fields!(Live<'static, Payload> { handle: Handle, item: &'static Payload, reason: Reason, age: u64 });

const _: usize = LiveSet::<Payload>::MAX_ITEMS;
functions!(LiveSet {
    fn len(this: &LiveSet<Payload>) -> usize;
    fn is_empty(this: &LiveSet<Payload>) -> bool;
    fn kept_len(this: &LiveSet<Payload>) -> usize;
    fn index_bound(this: &LiveSet<Payload>) -> u32;
    fn iter(this: &LiveSet<Payload>) -> impl Iterator<Item = Live<'_, Payload>> + Send + Sync;
    fn get(this: &LiveSet<Payload>, handle: Handle) -> Option<Live<'_, Payload>>;
    fn find(this: &LiveSet<Payload>, id: u64) -> Option<Live<'_, Payload>>;
    fn added(this: &LiveSet<Payload>) -> &[Handle];
    fn moved(this: &LiveSet<Payload>) -> &[Handle];
    fn dropped(this: &LiveSet<Payload>) -> &[Dropped<Payload>];
});

variants!(Reason { Submitted, Outside, Occluded, Tagged });

exhaustive!(Verdict { Seen, Occluded, Outside });
