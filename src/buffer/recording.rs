//! Starting and stopping a buffer's recording, and playing one back on a buffer.

use std::sync::{Mutex, PoisonError};

use super::DepthBuffer;
use super::observers::ORTHOGRAPHIC_VIEW;
use crate::recording::{Call, Recording};
use crate::{Error, Projection, Visibility};

impl DepthBuffer {
    /// Starts to copy every clear, draw and query into a [`Recording`], in memory.
    ///
    /// Playback begins on an empty buffer, so start between frames: what is drawn already is not
    /// recorded. If a recording is running, it goes on. The format has no
    /// [`Draw::cut_plane`](crate::Draw::cut_plane), so an occluder's triangles that reach outside one are left out.
    ///
    /// # Errors
    ///
    /// [`Error::NotRecordable`] if the buffer is orthographic.
    ///
    /// ```
    /// # let mut buffer = masked_occlusion::DepthBuffer::new(64, 64)?;
    /// buffer.start_recording()?;
    /// assert!(buffer.resize(32, 32).is_err());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn start_recording(&mut self) -> Result<(), Error> {
        if self.options().projection != Projection::Perspective {
            return Err(Error::NotRecordable(ORTHOGRAPHIC_VIEW));
        }
        let empty = Recording::empty(self.width(), self.height(), self.options().near);
        self.observers.recording.get_or_insert(Mutex::new(empty));
        Ok(())
    }

    /// Ends the recording and returns it; `None` if none was running.
    ///
    /// ```
    /// # let mut buffer = masked_occlusion::DepthBuffer::new(64, 64)?;
    /// buffer.start_recording()?;
    /// assert!(buffer.stop_recording().is_some());
    /// assert!(buffer.stop_recording().is_none());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn stop_recording(&mut self) -> Option<Recording> {
        Some(self.observers.recording.take()?.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Recording {
    /// Gives `buffer` the recorded size and near plane and a perspective projection, clears it, and
    /// makes every call on it. Returns the answers to the queries, in order.
    ///
    /// The format has no place for the merge rule or the y axis, so the buffer keeps its own. To play
    /// at another size, go through [`calls`](Self::calls).
    ///
    /// # Errors
    ///
    /// [`Error::NotRecordable`] if `buffer` is itself recording, with another size or near plane.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Visibility};
    /// let mut live = DepthBuffer::new(64, 32)?;
    /// live.start_recording()?;
    /// let _ = live.test_rect([2.0, 2.0, 3.0, 3.0], 1.0);
    /// let recording = live.stop_recording().unwrap();
    ///
    /// let mut buffer = DepthBuffer::new(1, 1)?;
    /// assert_eq!(recording.play(&mut buffer)?, [Visibility::ViewCulled]);
    /// assert_eq!(buffer.width(), 64);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn play(&self, buffer: &mut DepthBuffer) -> Result<Vec<Visibility>, Error> {
        buffer.set_near(self.near())?;
        buffer.resize(self.width(), self.height())?;
        // Last, because it clears, and a refusal above must leave the buffer as it was.
        if buffer.options().projection != Projection::Perspective {
            buffer.set_projection(Projection::Perspective)?;
        }
        let mut answers = Vec::new();
        for call in self.calls() {
            match call {
                Call::Clear => buffer.clear(),
                Call::Render { mesh, draw, .. } => _ = buffer.render_triangles(&mesh, draw),
                Call::TestRect { query, .. } => answers.push(buffer.test_rect(query.rect, query.nearest_w)),
                Call::TestMesh { mesh, draw, .. } => answers.push(buffer.test_triangles(&mesh, draw)),
            }
        }
        Ok(answers)
    }
}
