//! What a pool and its buffer share. C may destroy either first, and may call on the buffer while the
//! pool draws, so both hold the frame, and whichever goes first ends it.

use std::cell::UnsafeCell;
use std::ptr::NonNull;
use std::sync::Arc;

use masked_occlusion::DepthBuffer;
use masked_occlusion::parallel::{Frame, Pool};

/// A `Box` that does not claim to be the only way to its value, since a frame points there too.
pub(crate) struct Lendable<T>(NonNull<T>);

impl<T> Lendable<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(NonNull::from(Box::leak(Box::new(value))))
    }

    pub(crate) fn pointer(&self) -> NonNull<T> {
        self.0
    }
}

impl<T> Drop for Lendable<T> {
    fn drop(&mut self) {
        // SAFETY: it came from a `Box`, and its owner drops its `Attachment` first.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

struct Session {
    frame: Frame<'static, 'static>,
    is_busy: bool,
}

/// One of the two ends. The header counts a pool and its buffer as one object for threading, so `&mut`
/// to either end excludes every use of the other.
#[derive(Default)]
pub(crate) struct Attachment(Option<Arc<UnsafeCell<Option<Session>>>>);

impl Attachment {
    /// # Safety
    ///
    /// Neither may be attached already. Each owner must drop its end before the value, and while the
    /// frame is busy must keep away from the buffer's tiles.
    pub(crate) unsafe fn pair(pool: &Lendable<Pool>, buffer: &Lendable<DepthBuffer>) -> (Self, Self) {
        // SAFETY: the caller's promises, and the header's that queued meshes stay until the flush.
        let frame = unsafe { pool.pointer().as_mut().attach(buffer.pointer()) };
        #[expect(clippy::arc_with_non_send_sync, reason = "C may drop the two ends on different threads")]
        let shared = Arc::new(UnsafeCell::new(Some(Session { frame, is_busy: false })));
        (Self(Some(Arc::clone(&shared))), Self(Some(shared)))
    }

    #[inline]
    fn session(&self) -> Option<&Session> {
        // SAFETY: it changes only through `&mut` to an end, which excludes this borrow.
        unsafe { &*self.0.as_ref()?.get() }.as_ref()
    }

    #[inline]
    fn session_mut(&mut self) -> Option<&mut Option<Session>> {
        // SAFETY: `&mut` to an end excludes every other use.
        Some(unsafe { &mut *self.0.as_ref()?.get() })
    }

    pub(crate) fn frame(&self) -> Option<&Frame<'static, 'static>> {
        self.session().map(|session| &session.frame)
    }

    /// The frame, if it has work that has not been flushed.
    #[inline]
    pub(crate) fn busy_frame(&self) -> Option<&Frame<'static, 'static>> {
        self.session().filter(|session| session.is_busy).map(|session| &session.frame)
    }

    /// The frame, to give work to.
    pub(crate) fn begin_work(&mut self) -> Option<&mut Frame<'static, 'static>> {
        let session = self.session_mut()?.as_mut()?;
        session.is_busy = true;
        Some(&mut session.frame)
    }

    #[inline]
    pub(crate) fn flush(&mut self) {
        if let Some(Some(session)) = self.session_mut()
            && std::mem::take(&mut session.is_busy)
        {
            session.frame.flush();
        }
    }

    /// Flushes, and parts the two.
    pub(crate) fn end(&mut self) {
        drop(self.session_mut().and_then(Option::take));
    }
}

impl Drop for Attachment {
    fn drop(&mut self) {
        self.end();
    }
}
