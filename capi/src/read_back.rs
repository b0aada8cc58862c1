//! What a buffer tells about itself: settings, depths, statistics and recordings.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use masked_occlusion::DepthBuffer;
use masked_occlusion::recording::Recording;

use crate::arguments::{create, filled, given};
use crate::buffer::{MocBuffer, exclusive, shared};
use crate::options::MocBackend;
use crate::path::{checked_path, unwritten};
use crate::status::{Failure, MocStatus, destroy, guard};

#[repr(C)]
pub struct MocBufferInfo {
    pub width: u32,
    pub height: u32,
    pub near_w: f32,
    /// The one in use, so never `MOC_BACKEND_BEST`.
    pub backend: MocBackend,
    /// Scratch space included.
    pub memory_bytes: usize,
}

/// Reads the size and settings. The buffer's pool may be busy.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_info(
    buffer: Option<&MocBuffer>,
    info: Option<&mut MaybeUninit<MocBufferInfo>>,
) -> MocStatus {
    guard(|| {
        let buffer = given(buffer, "buffer")?.settings();
        given(info, "info")?.write(MocBufferInfo {
            width: buffer.width(),
            height: buffer.height(),
            near_w: buffer.options().near,
            backend: MocBackend::of(buffer.backend()),
            memory_bytes: buffer.memory_bytes(),
        });
        Ok(())
    })
}

/// Writes each pixel's depth, row by row from row 0. It is 1/w, never nearer than the occluder there, and
/// 0 where there is none. `count` must be width times height.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_read_depth(
    buffer: Option<&MocBuffer>,
    depths: *mut f32,
    count: usize,
) -> MocStatus {
    guard(|| {
        let buffer = shared(buffer)?;
        let pixels = buffer.width() as usize * buffer.height() as usize;
        if count != pixels {
            return Err(Failure::invalid(format_args!("count is {count}, but the buffer has {pixels} pixels")));
        }
        // SAFETY: the pointer rule.
        Ok(buffer.read_depth(unsafe { filled(depths, count, 0.0, "depths") }?)?)
    })
}

/// A hash of all that can affect a later answer. The same calls give the same one on every CPU.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_content_hash(
    buffer: Option<&MocBuffer>,
    hash: Option<&mut MaybeUninit<u64>>,
) -> MocStatus {
    guard(|| {
        given(hash, "hash")?.write(shared(buffer)?.content_hash());
        Ok(())
    })
}

/// What a buffer was asked to do since it was made or reset.
#[repr(C)]
pub struct MocStatistics {
    pub draws: u64,
    pub triangles_submitted: u64,
    /// Those that crossed the near plane or were enormous.
    pub triangles_clipped: u64,
    /// Triangles, and pieces of clipped ones, that reached the rasterizer.
    pub triangles_rasterized: u64,
    pub rect_queries: u64,
    pub mesh_queries: u64,
    pub triangles_tested: u64,
    /// Boxes and spheres.
    pub shape_queries: u64,
    /// Queries of any kind, by their answers.
    pub visible: u64,
    pub occluded: u64,
    pub view_culled: u64,
}

/// Reads the counts, which are zeros unless the buffer was made with `count_statistics`. Its pool may be busy.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_statistics(
    buffer: Option<&MocBuffer>,
    statistics: Option<&mut MaybeUninit<MocStatistics>>,
) -> MocStatus {
    guard(|| {
        let counts = given(buffer, "buffer")?.settings().statistics().unwrap_or_default();
        given(statistics, "statistics")?.write(MocStatistics {
            draws: counts.draws,
            triangles_submitted: counts.triangles_submitted,
            triangles_clipped: counts.triangles_clipped,
            triangles_rasterized: counts.triangles_rasterized,
            rect_queries: counts.rect_queries,
            mesh_queries: counts.mesh_queries,
            triangles_tested: counts.triangles_tested,
            shape_queries: counts.shape_queries,
            visible: counts.visible,
            occluded: counts.occluded,
            view_culled: counts.view_culled,
        });
        Ok(())
    })
}

/// Sets the counts to zero. Clearing does not.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_reset_statistics(buffer: Option<&mut MocBuffer>) -> MocStatus {
    guard(|| exclusive(buffer).map(DepthBuffer::reset_statistics))
}

/// The clears, draws and queries that a buffer received, in memory.
pub struct MocRecording(Recording);

/// Starts to record. Until it stops, the size, near plane and projection cannot change.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_start_recording(buffer: Option<&mut MocBuffer>) -> MocStatus {
    guard(|| Ok(exclusive(buffer)?.start_recording()?))
}

/// Ends the recording and hands it over.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_stop_recording(
    buffer: Option<&mut MocBuffer>,
    recording: Option<&mut MaybeUninit<*mut MocRecording>>,
) -> MocStatus {
    let not_recording = || Failure::new(MocStatus::InvalidState, "the buffer is not recording");
    guard(|| {
        create(recording, "recording", || {
            exclusive(buffer)?.stop_recording().map(MocRecording).ok_or_else(not_recording)
        })
    })
}

/// Writes a `.mocrec` file, whole or not at all. On Windows, `path` is UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_recording_save(recording: Option<&MocRecording>, path: *const c_char) -> MocStatus {
    guard(|| {
        let recording = given(recording, "recording")?;
        // SAFETY: the pointer rule.
        let path = unsafe { checked_path(path) }?;
        recording.0.save(path).map_err(|error| unwritten(path, &error))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_recording_destroy(recording: Option<Box<MocRecording>>) {
    destroy(recording);
}
