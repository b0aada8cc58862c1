//! Occlusion queries.

use std::mem::{self, MaybeUninit};

use masked_occlusion::geometry::View;
use masked_occlusion::parallel::{Frame, raw};
use masked_occlusion::{DepthBuffer, Error, RectQuery, Visibility};

use crate::arguments::{array, filled, given, in_runs};
use crate::buffer::{MocBuffer, shared};
use crate::geometry::{MocBox, MocOrientedBox, MocSphere};
use crate::mesh::{MocDraw, MocMesh, checked_draw, checked_mesh};
use crate::status::{MocStatus, Outcome, guard};
use crate::view::{MocView, camera};

/// The answer to a query. A query that fails answers `MOC_VISIBILITY_VISIBLE`.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum MocVisibility {
    /// Some of it may be seen. Every doubt gives this answer.
    Visible = 0,
    /// Every pixel centre that it covers lies behind an occluder.
    Occluded = 1,
    /// It is outside the view, or all of it faces away.
    ViewCulled = 3,
}

// Batches write the library's answers straight into the caller's array.
const _: () = assert!(
    MocVisibility::Visible as u8 == Visibility::Visible as u8
        && MocVisibility::Occluded as u8 == Visibility::Occluded as u8
        && MocVisibility::ViewCulled as u8 == Visibility::ViewCulled as u8
        && size_of::<MocVisibility>() == size_of::<Visibility>()
        && size_of::<MocRect>() == size_of::<RectQuery>()
);

impl From<Visibility> for MocVisibility {
    #[inline]
    fn from(answer: Visibility) -> Self {
        // SAFETY: the two have the same size and values, as asserted above. A `match` would compile to a table.
        unsafe { mem::transmute::<Visibility, Self>(answer) }
    }
}

/// An object's bounds on screen, which spans -1 to 1 with y up, and the least clip-space w that it reaches.
#[repr(C)]
pub struct MocRect {
    pub x_min: f32,
    pub y_min: f32,
    pub x_max: f32,
    pub y_max: f32,
    pub nearest_w: f32,
}

/// Tests a rectangle. While the buffer's pool is busy, it sees some of the queued draws.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_test_rect(
    buffer: Option<&MocBuffer>,
    rect: Option<&MocRect>,
    answer: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    guard(|| {
        let answer = given(answer, "answer")?.write(MocVisibility::Visible);
        let (buffer, rect) = (given(buffer, "buffer")?, given(rect, "rect")?);
        *answer = test_rect(buffer, [rect.x_min, rect.y_min, rect.x_max, rect.y_max], rect.nearest_w);
        Ok(())
    })
}

/// As `moc_buffer_test_rect`. It is faster for a rectangle that has just been worked out, and is not in memory yet.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_test_rect_sides(
    buffer: Option<&MocBuffer>,
    x_min: f32,
    y_min: f32,
    x_max: f32,
    y_max: f32,
    nearest_w: f32,
    answer: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    guard(|| {
        let answer = given(answer, "answer")?.write(MocVisibility::Visible);
        *answer = test_rect(given(buffer, "buffer")?, [x_min, y_min, x_max, y_max], nearest_w);
        Ok(())
    })
}

#[inline(always)]
fn test_rect(buffer: &MocBuffer, sides @ [x_min, y_min, x_max, y_max]: [f32; 4], nearest_w: f32) -> MocVisibility {
    match buffer.attachment.busy_frame() {
        Some(frame) => test_rect_in_frame(frame, x_min, y_min, x_max, y_max, nearest_w).into(),
        None => buffer.settings().test_rect(sides, nearest_w).into(),
    }
}

/// Out of line, and with each number in its own register, so that the common case sets nothing aside for it.
#[inline(never)]
fn test_rect_in_frame(
    frame: &Frame<'_, '_>,
    x_min: f32,
    y_min: f32,
    x_max: f32,
    y_max: f32,
    nearest_w: f32,
) -> Visibility {
    frame.test_rect([x_min, y_min, x_max, y_max], nearest_w)
}

/// Tests a mesh. `draw` may be null. While the buffer's pool is busy, it sees some of the queued draws.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_test_triangles(
    buffer: Option<&MocBuffer>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
    answer: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    guard(|| {
        let answer = given(answer, "answer")?.write(MocVisibility::Visible);
        // SAFETY: the pointer rule.
        *answer = unsafe { test_triangles(given(buffer, "buffer")?, None, mesh, draw) }?;
        Ok(())
    })
}

/// As `moc_buffer_test_triangles`, with the padding and the clamped depth of the view that made `draw`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_test_padded_triangles(
    buffer: Option<&MocBuffer>,
    view: Option<&MocView>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
    answer: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    guard(|| {
        let answer = given(answer, "answer")?.write(MocVisibility::Visible);
        // SAFETY: the pointer rule.
        *answer = unsafe { test_triangles(given(buffer, "buffer")?, Some(camera(view)?), mesh, draw) }?;
        Ok(())
    })
}

/// # Safety
///
/// The mesh's pointers must follow the pointer rule.
#[inline(always)]
unsafe fn test_triangles(
    buffer: &MocBuffer,
    padded_by: Option<&View>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
) -> Outcome<MocVisibility> {
    // SAFETY: the caller's promise.
    let (mesh, draw) = (unsafe { checked_mesh(mesh, Some(buffer.settings())) }?, checked_draw(draw)?);
    let query = || padded_by.map_or_else(|| draw.query(), |view| raw::padded(draw.query(), view));
    Ok(match buffer.attachment.busy_frame() {
        Some(frame) => frame.test_triangles(&mesh, query()).into(),
        None => buffer.settings().test_triangles(&mesh, query()).into(),
    })
}

/// Answers each of `count` rectangles as `moc_buffer_test_rect` would, but faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_test_rects(
    buffer: Option<&MocBuffer>,
    rects: *const MocRect,
    count: usize,
    answers: *mut MocVisibility,
) -> MocStatus {
    // SAFETY: the pointer rule. A `RectQuery` is `repr(C)`, with the same five floats in the same order.
    guard(|| unsafe {
        let answers = filled(answers.cast(), count, Visibility::Visible, "answers")?;
        Ok(shared(buffer)?.test_rects(array(rects.cast::<RectQuery>(), count, "rects")?, answers)?)
    })
}

type BatchQuery<T> = fn(&DepthBuffer, &View, &[T], &mut [Visibility]) -> Result<(), Error>;

unsafe fn test_shapes<I: Copy, T: From<I> + Copy + Default>(
    query: BatchQuery<T>,
    buffer: Option<&MocBuffer>,
    view: Option<&MocView>,
    shapes: *const I,
    count: usize,
    answers: *mut MocVisibility,
) -> MocStatus {
    // SAFETY: the pointer rule.
    guard(|| unsafe {
        let answers = filled(answers.cast(), count, Visibility::Visible, "answers")?;
        let (buffer, view, shapes) = (shared(buffer)?, camera(view)?, array(shapes, count, "shapes")?);
        in_runs(shapes, answers, |shapes, answers| Ok(query(buffer, view, shapes, answers)?))
    })
}

/// Tests world-space boxes against the frustum, and then by their outlines. The occluders must have been
/// drawn from the same view. Large batches are several times faster than single boxes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_test_boxes(
    buffer: Option<&MocBuffer>,
    view: Option<&MocView>,
    shapes: *const MocBox,
    count: usize,
    answers: *mut MocVisibility,
) -> MocStatus {
    // SAFETY: the pointer rule.
    unsafe { test_shapes(DepthBuffer::test_boxes, buffer, view, shapes, count, answers) }
}

/// As `moc_buffer_test_boxes`, for model-space boxes under their transforms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_test_oriented_boxes(
    buffer: Option<&MocBuffer>,
    view: Option<&MocView>,
    shapes: *const MocOrientedBox,
    count: usize,
    answers: *mut MocVisibility,
) -> MocStatus {
    // SAFETY: the pointer rule.
    unsafe { test_shapes(DepthBuffer::test_oriented_boxes, buffer, view, shapes, count, answers) }
}

/// As `moc_buffer_test_boxes`, for spheres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_test_spheres(
    buffer: Option<&MocBuffer>,
    view: Option<&MocView>,
    shapes: *const MocSphere,
    count: usize,
    answers: *mut MocVisibility,
) -> MocStatus {
    // SAFETY: the pointer rule.
    unsafe { test_shapes(DepthBuffer::test_spheres, buffer, view, shapes, count, answers) }
}
