//! Cameras.

use std::mem::MaybeUninit;

use masked_occlusion::Error;
use masked_occlusion::geometry::View;

use crate::arguments::{create, given, numbers};
use crate::geometry::{MocTransform, or_identity};
use crate::mesh::{MocBackface, MocDraw, checked_backface};
use crate::options::{self, MocDepthRange};
use crate::status::{Failure, MocStatus, Outcome, destroy, guard};

/// A camera: where it is, and how it projects.
pub struct MocView(Option<View>);

#[inline]
pub(crate) fn camera(view: Option<&MocView>) -> Outcome<&View> {
    given(view, "view")?.0.as_ref().ok_or_else(|| Failure::new(MocStatus::InvalidState, "the view has not been set"))
}

fn set(view: Option<&mut MocView>, make: impl FnOnce() -> Outcome<View>) -> MocStatus {
    guard(|| {
        let view = given(view, "view")?;
        view.0 = Some(make()?);
        Ok(())
    })
}

fn change(view: Option<&mut MocView>, changed: impl FnOnce(&View) -> Result<View, Error>) -> MocStatus {
    guard(|| {
        let view = given(view, "view")?;
        view.0 = Some(changed(camera(Some(view))?)?);
        Ok(())
    })
}

/// A right-handed camera at `eye` that looks at `target`. A perspective one may have an infinite far plane.
#[repr(C)]
pub struct MocLookAt {
    pub eye: [f64; 3],
    pub target: [f64; 3],
    pub up: [f64; 3],
    pub near_distance: f32,
    pub far_distance: f32,
}

/// Makes a view. Set it before its first use, and again whenever the camera moves; that allocates nothing.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_create(view: Option<&mut MaybeUninit<*mut MocView>>) -> MocStatus {
    guard(|| create(view, "view", || Ok(MocView(None))))
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_view_destroy(view: Option<Box<MocView>>) {
    destroy(view);
}

/// Sets it from an engine's own column-major matrices of 16 floats, in either handedness. If
/// `world_to_view` is null, `projection` is the product of the two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_view_set_matrices(
    view: Option<&mut MocView>,
    world_to_view: *const f32,
    projection: *const f32,
    depth_range: MaybeUninit<MocDepthRange>,
) -> MocStatus {
    // SAFETY: the pointer rule.
    set(view, || unsafe { from_matrices(world_to_view, projection, &depth_range) })
}

/// The same in doubles, for a camera far from the origin.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_view_set_matrices_f64(
    view: Option<&mut MocView>,
    world_to_view: *const f64,
    projection: *const f64,
    depth_range: MaybeUninit<MocDepthRange>,
) -> MocStatus {
    // SAFETY: the pointer rule.
    set(view, || unsafe { from_matrices(world_to_view, projection, &depth_range) })
}

unsafe fn from_matrices<T: Copy + Into<f64>>(
    world_to_view: *const T,
    projection: *const T,
    range: &MaybeUninit<MocDepthRange>,
) -> Outcome<View> {
    // SAFETY: the pointer rule.
    let read = |matrix, name| unsafe { numbers::<T, 16>(matrix, name) }.map(|matrix| matrix.map(Into::<f64>::into));
    let (projection, range) = (read(projection, "projection")?, options::depth_range(range)?);
    Ok(if world_to_view.is_null() {
        View::from_world_to_clip(projection, range)?
    } else {
        View::new(read(world_to_view, "world_to_view")?, projection, range)?
    })
}

/// Sets a perspective camera. `fov_y` is in radians, and `aspect` is width over height.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_set_perspective(
    view: Option<&mut MocView>,
    look_at: Option<&MocLookAt>,
    fov_y: f32,
    aspect: f32,
) -> MocStatus {
    set(view, || {
        let &MocLookAt { eye, target, up, near_distance, far_distance } = given(look_at, "look_at")?;
        Ok(View::perspective(eye, target, up, fov_y, aspect, near_distance..far_distance)?)
    })
}

/// Sets an orthographic camera that sees this width and height.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_set_orthographic(
    view: Option<&mut MocView>,
    look_at: Option<&MocLookAt>,
    width: f32,
    height: f32,
) -> MocStatus {
    set(view, || {
        let &MocLookAt { eye, target, up, near_distance, far_distance } = given(look_at, "look_at")?;
        Ok(View::orthographic(eye, target, up, [width, height], near_distance..far_distance)?)
    })
}

/// Grows every box and sphere by some pixels of a screen of this size, beyond the margin that
/// `moc_buffer_set_screen` calls for. It lasts until the camera is next set.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_set_margin(view: Option<&mut MocView>, pixels: f32, width: u32, height: u32) -> MocStatus {
    change(view, |view| view.with_margin(pixels, [width, height]))
}

/// Grows every query by a distance in world units: boxes, spheres, the pass, anti-culling, and meshes tested with
/// `moc_buffer_test_padded_triangles`. Use it for decals, and for bounds that rounding may have pushed into a wall. It
/// lasts until the camera is next set.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_set_padding(view: Option<&mut MocView>, distance: f32) -> MocStatus {
    change(view, |view| view.with_padding(distance))
}

/// Says whether the GPU clamps depth to the near plane instead of clipping there, as most shadow cascades do. The view
/// then has no near plane. It lasts until the camera is next set.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_set_clamped_depth(view: Option<&mut MocView>, clamps_depth: bool) -> MocStatus {
    change(view, |view| Ok(view.with_clamped_depth(clamps_depth)))
}

/// Fills `draw` for a mesh with this transform. `backface` is the mesh's own, in model space: clockwise if
/// `(b - a) x (c - a)` points out of a triangle's front. Mirrored transforms and views are allowed for.
#[unsafe(no_mangle)]
pub extern "C" fn moc_view_draw(
    view: Option<&MocView>,
    transform: Option<&MocTransform>,
    backface: MaybeUninit<MocBackface>,
    draw: Option<&mut MaybeUninit<MocDraw>>,
) -> MocStatus {
    guard(|| {
        let (view, transform) = (camera(view)?, or_identity(transform));
        let backface = view.backface(transform, checked_backface(&backface)?);
        given(draw, "draw")?.write(view.draw(transform).with_backface(backface).into());
        Ok(())
    })
}
