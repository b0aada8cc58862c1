//! Shadow casters, by the receivers that a camera sees.

use std::mem::MaybeUninit;

use masked_occlusion::scene::{Receivers, ShadowMap};

use crate::arguments::{create, given};
use crate::buffer::{MocBuffer, exclusive, shared};
use crate::pass::MocPass;
use crate::scene::MocScene;
use crate::status::{MocStatus, destroy, guard};
use crate::view::{MocView, camera};
use crate::view_list::{MocViewBuffer, checked_list};

/// Where a frame's cameras can see a shadow. docs/shadows.md is the guide.
pub struct MocReceivers(Receivers);

#[unsafe(no_mangle)]
pub extern "C" fn moc_receivers_create(receivers: Option<&mut MaybeUninit<*mut MocReceivers>>) -> MocStatus {
    guard(|| create(receivers, "receivers", || Ok(MocReceivers(Receivers::new()))))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_receivers_destroy(receivers: Option<Box<MocReceivers>>) {
    destroy(receivers);
}

/// Replaces the receivers with those of the camera's pass. Give the views and buffers of its last run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_receivers_gather(
    receivers: Option<&mut MocReceivers>,
    scene: Option<&MocScene>,
    pass: Option<&MocPass>,
    views: *const MocViewBuffer,
    count: usize,
) -> MocStatus {
    guard(|| {
        let (receivers, scene, pass) = (given(receivers, "receivers")?, given(scene, "scene")?, given(pass, "pass")?);
        // SAFETY: the pointer rule.
        let views = unsafe { checked_list(views, count, |buffer| shared(buffer.as_ref())) }?;
        Ok(receivers.0.gather(&scene.0, &pass.0, views)?)
    })
}

/// One shadow map: a cascade of a directional light, a spot light, or a face of a point light.
#[repr(C)]
pub struct MocShadowMap<'a> {
    /// The light's view, as the GPU has it.
    pub view: Option<&'a MocView>,
    /// In texels.
    pub width: u32,
    pub height: u32,
    /// How many texels the filter's farthest tap lies from the point that is shaded. A 3x3 filter takes 1.
    pub filter_radius: f32,
    /// Only points between these distances from the camera, along its line of sight, look into the map. If both are 0,
    /// all points do. An orthographic camera's distances count from its near plane.
    pub camera_near: f32,
    pub camera_far: f32,
}

/// Finds the instances whose shadows can fall on the receivers, and makes them this pass's visible ones. `buffer` may
/// be null. If it is not, the casters that occluders hide from the light are left out too, and the map's size becomes
/// that of the buffer's screen.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pass_run_for_shadows(
    pass: Option<&mut MocPass>,
    scene: Option<&MocScene>,
    receivers: Option<&MocReceivers>,
    map: Option<&MocShadowMap<'_>>,
    buffer: Option<&mut MocBuffer>,
) -> MocStatus {
    guard(|| {
        let (pass, scene, receivers) = (given(pass, "pass")?, given(scene, "scene")?, given(receivers, "receivers")?);
        let &MocShadowMap { view, width, height, filter_radius, camera_near, camera_far } = given(map, "map")?;
        let mut map = ShadowMap::new(camera(view)?, width, height).with_filter_radius(filter_radius);
        if [camera_near, camera_far] != [0.0; 2] {
            map = map.with_camera_distances(camera_near..camera_far);
        }
        let buffer = buffer.map(|buffer| exclusive(Some(buffer))).transpose()?;
        Ok(pass.0.run_for_shadows(&scene.0, &receivers.0, &map, buffer)?)
    })
}
