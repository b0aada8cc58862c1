//! Anti-culling: what goes into a keeper.

use std::mem::MaybeUninit;

use bytemuck::CheckedBitPattern;
use masked_occlusion::anti_culling::{Handle, Instance, KeepOptions, Keeper, Light, LightShape};
use masked_occlusion::scene::InstanceId;

use crate::arguments::{create, given, variant};
use crate::buffer::{MocBuffer, optional};
use crate::geometry::{MocBox, MocTransform};
use crate::keep_options::{MocKeepOptions, keep_options};
use crate::live_set::{MocHandle, MocSet};
use crate::pass::MocPass;
use crate::scene::MocScene;
use crate::status::{MocStatus, Outcome, destroy, guard};
use crate::view::{MocView, camera};
use crate::view_list::{MocViewBuffer, checked_list};

/// Remembers the instances and lights that a game has only culled, for a ray tracer that still needs them.
// An `InstanceId` holds any 64 bits, so one keeper serves both scenes and the host's own payloads.
pub struct MocKeeper(pub(crate) Keeper<InstanceId>);

fn keeping(keeper: Option<&mut MocKeeper>) -> Outcome<&mut Keeper<InstanceId>> {
    Ok(&mut given(keeper, "keeper")?.0)
}

/// `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_create(
    options: Option<&MocKeepOptions>,
    keeper: Option<&mut MaybeUninit<*mut MocKeeper>>,
) -> MocStatus {
    guard(|| create(keeper, "keeper", || Ok(MocKeeper(Keeper::with_options(keep_options(options))?))))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_destroy(keeper: Option<Box<MocKeeper>>) {
    destroy(keeper);
}

/// Changes the options, for what is already kept too. `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_set_options(
    keeper: Option<&mut MocKeeper>,
    options: Option<&MocKeepOptions>,
) -> MocStatus {
    guard(|| {
        let (keeper, mut options) = (keeping(keeper)?, keep_options(options));
        let KeepOptions { grace_frames, light_grace_frames, .. } = keeper.options();
        (options.grace_frames, options.light_grace_frames) = (grace_frames, light_grace_frames);
        Ok(keeper.set_options(options)?)
    })
}

/// Says for how many frames in a row an instance, and a light, is kept although it would have been seen; at first for
/// none. With 1 or more, one wrong or late camera loses nothing. `moc_keeper_set_options` does not change this.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_set_grace_frames(
    keeper: Option<&mut MocKeeper>,
    instances: u32,
    lights: u32,
) -> MocStatus {
    guard(|| {
        let keeper = keeping(keeper)?;
        Ok(keeper.set_options(keeper.options().with_grace_frames(instances).with_light_grace_frames(lights))?)
    })
}

/// What instances and lights have in common.
#[repr(C)]
pub struct MocItem {
    /// The host's own name for it, the same in every frame. It is read only if `has_id`. Without one, the
    /// item is matched by its hash and location.
    pub id: u64,
    pub has_id: bool,
    /// Names its geometry, or its kind of light. Copies share it.
    pub hash: u64,
    /// Bits of the host's choosing, for `always_keep` and `never_keep`.
    pub tags: u64,
    /// Whatever the host needs back, such as an index or a pointer.
    pub payload: u64,
    pub transform: MocTransform,
}

/// One placement of a mesh, as the game drew it.
#[repr(C)]
pub struct MocKeptInstance {
    pub item: MocItem,
    /// The model-space box that the game culls it by, or a smaller one.
    pub bounds: MocBox,
    pub is_skinned: bool,
}

fn checked_instance(instance: Option<&MocKeptInstance>) -> Outcome<Instance<InstanceId>> {
    let MocKeptInstance { item, bounds, is_skinned } = given(instance, "instance")?;
    let mut instance = Instance::new(item.hash, (*bounds).into(), item.transform, InstanceId::from_bits(item.payload));
    instance.id = item.has_id.then_some(item.id);
    Ok(instance.with_tags(item.tags).with_skinned(*is_skinned))
}

/// A light's emitter, around its origin. All but a sphere shine along -z.
#[derive(Clone, Copy, CheckedBitPattern)]
#[repr(u32)]
#[expect(dead_code, reason = "only C makes these")]
pub enum MocLightShape {
    /// Reads `radius`, which is 0 for a point light.
    Sphere = 0,
    /// Reads `width` and `height`.
    Rectangle,
    /// Reads `radius`, and `half_angle` in radians.
    Spot,
    /// Reads `radius`.
    Disc,
    /// Is never kept, since no game culls it.
    Directional,
}

/// A light, as the game sent it.
#[repr(C)]
pub struct MocKeptLight {
    pub item: MocItem,
    pub shape: MaybeUninit<MocLightShape>,
    pub radius: f32,
    pub width: f32,
    pub height: f32,
    pub half_angle: f32,
    /// How far from the emitter it shines, in model space.
    pub reach: f32,
}

fn checked_light(light: Option<&MocKeptLight>) -> Outcome<Light<InstanceId>> {
    let &MocKeptLight { ref item, shape, radius, width, height, half_angle, reach } = given(light, "light")?;
    let shape = match variant(&shape, "shape")? {
        MocLightShape::Sphere => LightShape::Sphere { radius },
        MocLightShape::Rectangle => LightShape::Rectangle { width, height },
        MocLightShape::Spot => LightShape::Spot { radius, half_angle },
        MocLightShape::Disc => LightShape::Disc { radius },
        MocLightShape::Directional => LightShape::Directional,
    };
    let mut light = Light::new(item.hash, shape, item.transform, InstanceId::from_bits(item.payload));
    light.id = item.has_id.then_some(item.id);
    Ok(light.with_tags(item.tags).with_reach(reach))
}

/// Tells of an instance that the game drew in this frame.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_submit(keeper: Option<&mut MocKeeper>, instance: Option<&MocKeptInstance>) -> MocStatus {
    guard(|| Ok(keeping(keeper)?.submit(checked_instance(instance)?)?))
}

/// Offers an instance that the camera may never have seen. It is kept if it is out of sight.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_prewarm(keeper: Option<&mut MocKeeper>, instance: Option<&MocKeptInstance>) -> MocStatus {
    guard(|| Ok(keeping(keeper)?.prewarm(checked_instance(instance)?)?))
}

/// `moc_keeper_submit` for a light.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_submit_light(keeper: Option<&mut MocKeeper>, light: Option<&MocKeptLight>) -> MocStatus {
    guard(|| Ok(keeping(keeper)?.submit_light(checked_light(light)?)?))
}

/// `moc_keeper_prewarm` for a light.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_prewarm_light(keeper: Option<&mut MocKeeper>, light: Option<&MocKeptLight>) -> MocStatus {
    guard(|| Ok(keeping(keeper)?.prewarm_light(checked_light(light)?)?))
}

/// Submits what a pass found visible. The id and the payload of each are its `MocInstanceId`.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_submit_visible(
    keeper: Option<&mut MocKeeper>,
    pass: Option<&MocPass>,
    scene: Option<&MocScene>,
) -> MocStatus {
    guard(|| Ok(given(pass, "pass")?.0.submit_visible(&given(scene, "scene")?.0, keeping(keeper)?)?))
}

/// Offers every instance of a scene that has bounds, as after loading a level.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_prewarm_scene(keeper: Option<&mut MocKeeper>, scene: Option<&MocScene>) -> MocStatus {
    guard(|| Ok(given(scene, "scene")?.0.prewarm(keeping(keeper)?)?))
}

/// Drops a live instance or light at the end of the frame, unless it comes again before that.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_remove(keeper: Option<&mut MocKeeper>, handle: MocHandle) -> MocStatus {
    guard(|| Ok(keeping(keeper)?.remove(Handle::from_bits(handle))?))
}

/// The same by the host's id. An id that the keeper does not know is no error.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_remove_id(keeper: Option<&mut MocKeeper>, set: MaybeUninit<MocSet>, id: u64) -> MocStatus {
    guard(|| {
        match variant(&set, "set")? {
            MocSet::Instances => keeping(keeper)?.remove_id(id),
            MocSet::Lights => keeping(keeper)?.remove_light_id(id),
        }
        Ok(())
    })
}

/// Forgets all that came before, for a camera cut or a new level.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_reset(keeper: Option<&mut MocKeeper>) -> MocStatus {
    guard(|| keeping(keeper).map(Keeper::reset))
}

/// Decides what is live. `buffer` holds this frame's occluders, or is null to keep by the frustum alone.
#[unsafe(no_mangle)]
pub extern "C" fn moc_keeper_end_frame(
    keeper: Option<&mut MocKeeper>,
    view: Option<&MocView>,
    buffer: Option<&MocBuffer>,
) -> MocStatus {
    guard(|| Ok(keeping(keeper)?.end_frame(camera(view)?, optional(buffer)?)?))
}

/// The same for a frame of several views. It drops only what one of them would have seen. Their buffers may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_keeper_end_frame_with_views(
    keeper: Option<&mut MocKeeper>,
    views: *const MocViewBuffer,
    count: usize,
) -> MocStatus {
    guard(|| {
        let keeper = keeping(keeper)?;
        // SAFETY: the pointer rule.
        let views = unsafe { checked_list(views, count, |buffer| optional(buffer.as_ref())) }?;
        Ok(keeper.end_frame_with_views(views)?)
    })
}
