//! Making, changing and drawing into a buffer.

use std::mem::MaybeUninit;
use std::ptr;

use masked_occlusion::{DepthBuffer, Options, Screen};

use crate::allocator::MocAllocator;
use crate::arguments::{create, given, offer};
use crate::attachment::{Attachment, Lendable};
use crate::mesh::{MocDraw, MocMesh, checked_draw, checked_mesh};
use crate::options::{MocBufferOptions, MocDepthRange, MocScreen, projection};
use crate::queries::MocVisibility;
use crate::status::{Failure, MocStatus, Outcome, destroy, guard};
use crate::view::{MocView, camera};

/// A conservative picture of the occluders drawn into it.
pub struct MocBuffer {
    /// First, so that it ends before the buffer goes.
    pub(crate) attachment: Attachment,
    pub(crate) depths: Lendable<DepthBuffer>,
}

impl MocBuffer {
    /// While its pool is busy, the buffer's size, options and statistics may be read, but not its tiles.
    #[inline]
    pub(crate) fn settings(&self) -> &DepthBuffer {
        // SAFETY: workers write only the tiles, which are an allocation of their own.
        unsafe { self.depths.pointer().as_ref() }
    }
}

/// For a call that changes the buffer, and so can flush its pool.
#[inline]
pub(crate) fn exclusive(buffer: Option<&mut MocBuffer>) -> Outcome<&mut DepthBuffer> {
    let buffer = given(buffer, "buffer")?;
    buffer.attachment.flush();
    // SAFETY: no frame is busy with it, and the handle is borrowed exclusively.
    Ok(unsafe { buffer.depths.pointer().as_mut() })
}

/// For a call that many threads may make at once, and so cannot flush.
#[inline]
pub(crate) fn shared(buffer: Option<&MocBuffer>) -> Outcome<&DepthBuffer> {
    let buffer = given(buffer, "buffer")?;
    if buffer.attachment.busy_frame().is_some() {
        return Err(Failure::new(MocStatus::InvalidState, "the buffer's pool has not been flushed"));
    }
    Ok(buffer.settings())
}

pub(crate) fn optional(buffer: Option<&MocBuffer>) -> Outcome<Option<&DepthBuffer>> {
    buffer.map(|buffer| shared(Some(buffer))).transpose()
}

/// Makes an empty buffer. Each side is from 1 to 8192 pixels. `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_create(
    width: u32,
    height: u32,
    options: Option<&MocBufferOptions>,
    buffer: Option<&mut MaybeUninit<*mut MocBuffer>>,
) -> MocStatus {
    guard(|| {
        create(buffer, "buffer", || {
            let allocator = options.map_or(MocAllocator::SYSTEM, |options| options.allocator);
            let options = options.map_or(Ok(Options::new()), MocBufferOptions::options)?;
            let depths = match allocator.host()? {
                Some(host) => DepthBuffer::with_allocator(width, height, options, host),
                None => DepthBuffer::with_options(width, height, options),
            };
            Ok(MocBuffer { attachment: Attachment::default(), depths: Lendable::new(depths?) })
        })
    })
}

/// Frees a buffer. If a pool has it, the pool is flushed and left without one.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_destroy(buffer: Option<Box<MocBuffer>>) {
    destroy(buffer);
}

/// Changes the size, and clears. It allocates only to grow past its largest size so far.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_resize(buffer: Option<&mut MocBuffer>, width: u32, height: u32) -> MocStatus {
    guard(|| Ok(exclusive(buffer)?.resize(width, height)?))
}

/// Moves the near plane, a clip-space w of 0 or more. What is drawn already stays.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_set_near(buffer: Option<&mut MocBuffer>, near_w: f32) -> MocStatus {
    guard(|| Ok(exclusive(buffer)?.set_near(near_w)?))
}

/// Tells later queries which screen their answers must hold for. Unless that is the buffer's own, with no jitter or
/// multisampling, each query grows by one buffer pixel. Null means the buffer's own. What is drawn already stays.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_set_screen(buffer: Option<&mut MocBuffer>, screen: Option<&MocScreen>) -> MocStatus {
    guard(|| Ok(exclusive(buffer)?.set_screen(screen.map_or(Ok(Screen::BUFFER), |screen| screen.screen())?)?))
}

/// Makes the buffer perspective, as it is at first, or orthographic, and clears. An orthographic one
/// takes clip-space z wherever a perspective one takes w, and it alone reads `depth_range`.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_set_projection(
    buffer: Option<&mut MocBuffer>,
    is_orthographic: bool,
    depth_range: MaybeUninit<MocDepthRange>,
) -> MocStatus {
    guard(|| Ok(exclusive(buffer)?.set_projection(projection(is_orthographic, &depth_range)?)?))
}

/// Begins a frame: takes the view's near plane and projection, and clears.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_set_view(buffer: Option<&mut MocBuffer>, view: Option<&MocView>) -> MocStatus {
    guard(|| Ok(exclusive(buffer)?.set_view(camera(view)?)?))
}

/// Removes every occluder.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_clear(buffer: Option<&mut MocBuffer>) -> MocStatus {
    guard(|| exclusive(buffer).map(DepthBuffer::clear))
}

/// Flushes the buffer's pool, if it has one.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_flush(buffer: Option<&mut MocBuffer>) -> MocStatus {
    guard(|| exclusive(buffer).map(drop))
}

/// Draws occluders. Front to back is fastest and culls most. `draw` and `result` may be null.
///
/// `result` is not an occlusion test. It is view-culled if every triangle is outside the view, faces
/// away or misses every pixel centre, and visible otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_render_triangles(
    buffer: Option<&mut MocBuffer>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
    mut result: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    offer(result.as_deref_mut(), MocVisibility::Visible);
    guard(|| {
        let buffer = exclusive(buffer)?;
        // SAFETY: the pointer rule.
        let mesh = unsafe { checked_mesh(mesh, Some(buffer)) }?;
        offer(result, buffer.render_triangles(&mesh, checked_draw(draw)?.occluder()).into());
        Ok(())
    })
}

/// Adds the occluders of another buffer of the same size, row order and view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_merge(buffer: *mut MocBuffer, other: *const MocBuffer) -> MocStatus {
    guard(|| {
        if !buffer.is_null() && ptr::eq(buffer, other) {
            return Ok(());
        }
        // SAFETY: the pointer rule, and they are two buffers.
        let (buffer, other) = unsafe { (buffer.as_mut(), other.as_ref()) };
        Ok(exclusive(buffer)?.merge(shared(Some(given(other, "other")?))?)?)
    })
}
