//! Frames recorded from a [`DepthBuffer`](crate::DepthBuffer), as `.mocrec` files: the format of Intel's library.
//!
//! A recording turns a culling problem in a game into a file that replays anywhere.
//!
//! ```
//! use masked_occlusion::recording::Recording;
//! use masked_occlusion::{DepthBuffer, Draw, Mesh, Visibility};
//!
//! let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
//! let mut buffer = DepthBuffer::new(640, 360)?;
//! buffer.start_recording()?;
//! buffer.render_triangles(&screen, Draw::clip_space());
//! let _ = buffer.test_rect([0.0, 0.0, 0.5, 0.5], 2.0);
//!
//! let mut file = Vec::new();
//! buffer.stop_recording().unwrap().write_to(&mut file)?;
//!
//! let recording = Recording::read_from(file.as_slice())?;
//! assert_eq!(recording.play(&mut buffer)?, [Visibility::Occluded]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calls;
mod format;
mod read;
mod record;
mod source;
mod storage;
mod write;

use std::fmt;

pub use crate::ReadError;
pub use calls::Call;

use storage::Storage;

/// The clears, draws and queries that a buffer received, in order and in memory.
///
/// It comes from [`DepthBuffer::stop_recording`](crate::DepthBuffer::stop_recording), or from a file.
///
/// ```
/// let mut buffer = masked_occlusion::DepthBuffer::new(64, 32)?;
/// buffer.start_recording()?;
/// buffer.clear();
/// assert_eq!(buffer.stop_recording().unwrap().calls().len(), 1);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone)]
pub struct Recording {
    width: u32,
    height: u32,
    near: f32,
    storage: Storage,
}

impl Recording {
    /// The largest file that is read or written: 2 GiB, or thousands of typical frames.
    pub const MAX_FILE_BYTES: u64 = 1 << 31;

    pub(crate) fn empty(width: u32, height: u32, near: f32) -> Self {
        Self { width, height, near, storage: Storage::default() }
    }

    /// The recorded buffer's width in pixels.
    ///
    /// ```
    /// let mut buffer = masked_occlusion::DepthBuffer::new(64, 32)?;
    /// buffer.start_recording()?;
    /// assert_eq!(buffer.stop_recording().unwrap().width(), 64);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The recorded buffer's height in pixels.
    ///
    /// ```
    /// let mut buffer = masked_occlusion::DepthBuffer::new(64, 32)?;
    /// buffer.start_recording()?;
    /// assert_eq!(buffer.stop_recording().unwrap().height(), 32);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The recorded buffer's [near plane](crate::Options::near).
    ///
    /// ```
    /// let mut buffer = masked_occlusion::DepthBuffer::new(64, 32)?;
    /// buffer.set_near(0.5)?;
    /// buffer.start_recording()?;
    /// assert_eq!(buffer.stop_recording().unwrap().near(), 0.5);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn near(&self) -> f32 {
        self.near
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording")
            .field("width", &self.width)
            .field("height", &self.height)
            .field("near", &self.near)
            .field("calls", &self.storage.entries.len())
            .finish()
    }
}
