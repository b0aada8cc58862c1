//! Lends a buffer and meshes to threads that outlive them. This is where their lifetimes are erased.

use std::marker::PhantomData;
use std::ptr::NonNull;
use std::{fmt, mem, panic, slice, thread};

use super::pipeline::Pipeline;
use super::scheduler::Panic;
use super::stages::{Command, Target};
use crate::raster::{self, Outcome, PixelRect, TileSource, TileView};
use crate::simd::{Simd, dispatch, vectorized};
use crate::{DepthBuffer, Draw, Mesh, Rect, RectQuery, Visibility};

/// A buffer while a [`Pool`](super::Pool) draws into it. Meshes must live as long as `'meshes`.
///
/// After a [`flush`](Self::flush), the buffer has the bits that the same calls give on one thread.
/// Before it, a query sees some of the draws since the last [`clear`](Self::clear) and nothing older.
/// So it may answer [`Visibility::Visible`] where a later one would not, and never hides more than the
/// occluders do.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
/// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
/// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
/// pool.scope(&mut buffer, |frame| {
///     frame.clear();
///     frame.render_triangles(&screen, Draw::clip_space()); // at w = 1
///     frame.flush();
///     assert!(!frame.test_rect([0.0, 0.0, 0.5, 0.5], 2.0).is_visible());
/// });
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub struct Frame<'pool, 'meshes> {
    pipeline: &'pool mut Pipeline,
    buffer: NonNull<DepthBuffer>,
    /// The number of clears.
    epoch: u64,
    /// The pipeline has the buffer's tiles, so nothing else may touch them.
    is_lent: bool,
    /// Invariant, so that it cannot shrink to fit a mesh that dies sooner.
    meshes: PhantomData<fn(&'meshes ()) -> &'meshes ()>,
}

// SAFETY: the pointer stands for a `&mut DepthBuffer`, which is `Send`.
unsafe impl Send for Frame<'_, '_> {}
// SAFETY: a `&Frame` gives only a `&DepthBuffer`, which is `Sync`, and tiles behind their locks.
unsafe impl Sync for Frame<'_, '_> {}

impl<'pool, 'meshes> Frame<'pool, 'meshes> {
    /// # Safety
    ///
    /// That of [`Pool::attach`](super::Pool::attach).
    pub(super) unsafe fn new(pipeline: &'pool mut Pipeline, buffer: NonNull<DepthBuffer>) -> Self {
        Self { pipeline, buffer, epoch: 0, is_lent: false, meshes: PhantomData }
    }

    pub(super) fn scope<R>(
        pipeline: &mut Pipeline,
        buffer: &mut DepthBuffer,
        calls: impl FnOnce(&mut Frame<'_, 'meshes>) -> R,
    ) -> R {
        // SAFETY: the buffer is borrowed, and the meshes live, until this function ends, and the frame is
        // dropped before that. `calls` cannot swap it for another, since it cannot name its lifetime.
        calls(&mut unsafe { Frame::new(pipeline, buffer.into()) })
    }

    /// Removes every occluder, those still queued included. It returns at once.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// buffer.render_triangles(&screen, Draw::clip_space());
    /// pool.scope(&mut buffer, |frame| {
    ///     frame.clear();
    ///     assert!(frame.test_rect([0.0, 0.0, 0.5, 0.5], 2.0).is_visible());
    /// });
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn clear(&mut self) {
        self.lend_tiles();
        self.epoch += 1;
        self.buffer().observers.cleared();
    }

    /// Queues a [`DepthBuffer::render_triangles`], and returns at once however large the mesh is. Only
    /// if [`Pool::MAX_QUEUED`](super::Pool::MAX_QUEUED) draws are waiting does it first help with them.
    ///
    /// The mesh must outlive the scope, so this does not compile:
    ///
    /// ```compile_fail,E0597
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// pool.scope(&mut buffer, |frame| {
    ///     let corners = vec![[0.0_f32; 3]; 3];
    ///     frame.render_triangles(&Mesh::new(&corners, &[0_u16, 1, 2]).unwrap(), Draw::clip_space());
    /// });
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// let corners = vec![[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]];
    /// pool.scope(&mut buffer, |frame| {
    ///     frame.render_triangles(&Mesh::new(&corners, &[0_u16, 1, 2]).unwrap(), Draw::clip_space());
    /// });
    /// assert!(buffer.depth_at(0, 0) > Some(0.99));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn render_triangles(&mut self, mesh: &Mesh<'meshes>, draw: Draw) {
        self.lend_tiles();
        let (buffer, triangles) = (self.buffer(), 0..mesh.triangle_count());
        buffer.observers.count_draws(1, triangles.len(), Outcome::default());
        buffer.observers.record_draw(mesh, &draw, None);
        let target = Target::new(buffer, self.epoch);
        // SAFETY: the command is read only until the next flush, and the frame flushes before `'meshes` ends.
        let mesh = unsafe { mem::transmute::<Mesh<'meshes>, Mesh<'static>>(*mesh) };
        self.pipeline.submit(Command { mesh, triangles, draw, target });
    }

    /// Helps the workers until everything is drawn. Then the buffer is the caller's until the next
    /// call, to query at full speed, read back, resize or exchange.
    ///
    /// # Panics
    ///
    /// If a worker did, with the same payload.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::Pool};
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// pool.scope(&mut buffer, |frame| frame.flush().resize(320, 200))?;
    /// assert_eq!(buffer.width(), 320);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn flush(&mut self) -> &mut DepthBuffer {
        if let Some(payload) = self.finish() {
            panic::resume_unwind(payload);
        }
        // SAFETY: the buffer is valid and the frame's alone, and the pipeline has no part of it now.
        unsafe { self.buffer.as_mut() }
    }

    /// [`DepthBuffer::test_rect`] without a flush. It waits only for bins that are being drawn.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// pool.scope(&mut buffer, |frame| {
    ///     frame.render_triangles(&screen, Draw::clip_space()); // at w = 1
    ///     assert!(frame.test_rect([0.0, 0.0, 0.5, 0.5], 0.5).is_visible());
    /// });
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn test_rect(&self, rect: impl Into<Rect>, nearest_w: f32) -> Visibility {
        let rect = rect.into();
        if self.is_lent {
            self.test_rect_by_bin(&RectQuery { rect, nearest_w })
        } else {
            self.buffer().test_rect(rect, nearest_w)
        }
    }

    /// [`DepthBuffer::test_triangles`] without a flush. It waits only for bins that are being drawn.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// pool.scope(&mut buffer, |frame| {
    ///     frame.render_triangles(&screen, Draw::clip_space());
    ///     assert!(frame.test_triangles(&screen, Draw::clip_space()).is_visible());
    /// });
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn test_triangles(&self, mesh: &Mesh<'_>, draw: Draw) -> Visibility {
        let buffer @ DepthBuffer { cpu, viewport, .. } = self.buffer();
        if !self.is_lent {
            return buffer.test_triangles(mesh, draw);
        }
        let bins = TileSource::Bins(&|pixels, test| self.all_bins(pixels, test));
        let answer = dispatch!(*cpu, simd => raster::test_mesh(simd, viewport, bins, mesh, &draw));
        buffer.observers.tested_mesh(mesh, &draw, answer);
        answer
    }

    /// The same as [`Pool::wake`](super::Pool::wake).
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::Pool};
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// pool.scope(&mut buffer, |frame| frame.wake());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn wake(&self) {
        self.pipeline.scheduler.wake();
    }

    fn test_rect_by_bin(&self, query: &RectQuery) -> Visibility {
        let DepthBuffer { cpu, viewport, observers, .. } = self.buffer();
        let bins = TileSource::Bins(&|pixels, test| self.all_bins(pixels, test));
        let (rect, is_coarse) = (&(*query).into(), viewport.has_coarse_queries());
        let answer =
            dispatch!(*cpu, simd => vectorized!(simd, raster::test_rect(simd, viewport, bins, rect, is_coarse)));
        observers.tested_rects(slice::from_ref(query), &[answer]);
        answer
    }

    /// Whether `test` is true of each bin that holds some of `pixels`. It locks one bin at a time.
    fn all_bins(&self, pixels: PixelRect, test: &mut dyn FnMut(&TileView<'_>) -> bool) -> bool {
        let binning = &self.pipeline.scheduler.stages;
        let mut bins = binning.grid.over(&self.buffer().viewport).bins_touching(pixels);
        bins.all(|bin| binning.inspect(bin, self.epoch, |tiles| test(tiles.view())).unwrap_or(false))
    }

    /// While the tiles are lent, only its other fields may be used.
    fn buffer(&self) -> &DepthBuffer {
        // SAFETY: the buffer is valid, and nothing writes its fields while `self` is borrowed. The tiles
        // that workers write are an allocation of their own.
        unsafe { self.buffer.as_ref() }
    }

    fn lend_tiles(&mut self) {
        if !mem::replace(&mut self.is_lent, true) {
            // SAFETY: the buffer is valid and the frame's alone until `finish` takes the views back.
            let buffer: &'static mut DepthBuffer = unsafe { self.buffer.as_mut() };
            self.pipeline.scheduler.stages.attach(buffer.cpu, &buffer.viewport, buffer.tiles.view_mut(), self.epoch);
        }
    }

    fn finish(&mut self) -> Option<Panic> {
        if !self.is_lent {
            return None;
        }
        let scheduler = &self.pipeline.scheduler;
        let panic = scheduler.flush();
        scheduler.stages.detach(self.epoch);
        self.is_lent = false;
        self.buffer().observers.count_draws(0, 0, scheduler.stages.take_counts());
        panic
    }
}

impl Drop for Frame<'_, '_> {
    /// Flushes.
    fn drop(&mut self) {
        if let Some(payload) = self.finish().filter(|_| !thread::panicking()) {
            panic::resume_unwind(payload);
        }
    }
}

impl fmt::Debug for Frame<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("is_flushed", &!self.is_lent).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::parallel::Pool;

    /// No public call can make a worker panic, so this queues triangles that the mesh does not have.
    #[test]
    fn a_workers_panic_reaches_the_caller_and_the_pool_goes_on() {
        let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2]).unwrap();
        let (mut pool, mut buffer) = (Pool::new(1).unwrap(), DepthBuffer::new(64, 64).unwrap());
        for flushes in [true, false] {
            let calls = |frame: &mut Frame<'_, 'static>| {
                frame.clear();
                let target = Target::new(frame.buffer(), frame.epoch);
                // Too long for one job, so that the good draw is not in the job that panics.
                frame.pipeline.submit(Command { mesh: screen, triangles: 0..8192, draw: Draw::clip_space(), target });
                frame.render_triangles(&screen, Draw::clip_space());
                // Until this thread flushes, only the worker can have reached that draw.
                while frame.test_rect([-1.0, -1.0, 1.0, 1.0], 2.0).is_visible() {
                    thread::yield_now();
                }
                if flushes {
                    frame.flush();
                    unreachable!("the flush went on");
                }
            };
            let payload = catch_unwind(AssertUnwindSafe(|| pool.scope(&mut buffer, calls))).unwrap_err();
            assert!(payload.downcast_ref::<String>().unwrap().contains("out of range"));
        }
        pool.scope(&mut buffer, |frame| frame.clear());
        assert_eq!(buffer.depth_at(0, 0), Some(0.0));
    }
}
