use std::alloc::GlobalAlloc;
use std::fmt;
use std::ptr::NonNull;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::Frame;
use super::pipeline::{DEFAULT_SPIN, MAX_QUEUED, Pipeline};
use crate::memory::Memory;
use crate::parallel::BinGrid;
use crate::{DepthBuffer, Error};

/// The settings of a [`Pool`].
///
/// ```
/// # use masked_occlusion::parallel::{BinGrid, Pool, PoolOptions};
/// let pool = Pool::with_options(3, PoolOptions::new().with_grid(BinGrid::new(2, 4)?))?;
/// assert_eq!(pool.workers(), 3);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PoolOptions {
    /// The bins; by default `None`, which takes [`BinGrid::for_threads`].
    pub grid: Option<BinGrid>,
    /// How long an idle thread spins before it sleeps; by default 200 µs.
    pub spin: Duration,
}

impl PoolOptions {
    /// The defaults.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::parallel::PoolOptions::new().grid, None);
    /// ```
    #[must_use]
    pub const fn new() -> Self {
        Self { grid: None, spin: DEFAULT_SPIN }
    }

    /// Sets [`grid`](Self::grid).
    ///
    /// ```
    /// # use masked_occlusion::parallel::{BinGrid, PoolOptions};
    /// assert!(PoolOptions::new().with_grid(BinGrid::for_threads(4)).grid.is_some());
    /// ```
    #[must_use]
    pub const fn with_grid(self, grid: BinGrid) -> Self {
        Self { grid: Some(grid), ..self }
    }

    /// Sets [`spin`](Self::spin).
    ///
    /// ```
    /// # use {masked_occlusion::parallel::PoolOptions, std::time::Duration};
    /// assert!(PoolOptions::new().with_spin(Duration::ZERO).spin.is_zero());
    /// ```
    #[must_use]
    pub const fn with_spin(self, spin: Duration) -> Self {
        Self { spin, ..self }
    }
}

impl Default for PoolOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// Background threads that draw while the caller goes on. Idle ones sleep, and dropping the pool
/// joins them.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
///
/// let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
/// let (mut pool, mut buffer) = (Pool::new(3)?, DepthBuffer::new(640, 360)?);
/// pool.scope(&mut buffer, |frame| {
///     frame.clear();
///     frame.render_triangles(&screen, Draw::clip_space());
///     // Other work goes here.
/// });
/// assert!(!buffer.test_rect([-1.0, -1.0, 1.0, 1.0], 2.0).is_visible());
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub struct Pool {
    pipeline: Pipeline,
    workers: Vec<JoinHandle<()>>,
}

impl Pool {
    /// The most workers in a pool.
    pub const MAX_WORKERS: usize = 255;

    /// The most draws that wait to be binned.
    pub const MAX_QUEUED: usize = MAX_QUEUED;

    /// Starts `workers` threads. The caller helps them when it flushes, so one less than the number of
    /// cores uses all of them. With none, the flush does all the work.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] or [`Error::ThreadNotStarted`].
    ///
    /// ```
    /// # use masked_occlusion::parallel::Pool;
    /// assert!(Pool::new(0).is_ok());
    /// assert!(Pool::new(256).is_err());
    /// ```
    pub fn new(workers: usize) -> Result<Self, Error> {
        Self::with_options(workers, PoolOptions::new())
    }

    /// As [`new`](Self::new), with settings.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`] or [`Error::ThreadNotStarted`].
    ///
    /// ```
    /// # use {masked_occlusion::parallel::{Pool, PoolOptions}, std::time::Duration};
    /// assert!(Pool::with_options(2, PoolOptions::new().with_spin(Duration::ZERO)).is_ok());
    /// ```
    pub fn with_options(workers: usize, options: PoolOptions) -> Result<Self, Error> {
        Self::in_memory(workers, options, &Memory::default())
    }

    /// As [`with_options`](Self::with_options), with the bins' lists in memory from `allocator`. If that fails
    /// when they grow, the next flush panics with [`Error::OutOfMemory`] as the payload.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`], [`Error::OutOfMemory`] or [`Error::ThreadNotStarted`].
    ///
    /// ```
    /// # use {masked_occlusion::parallel::{Pool, PoolOptions}, std::{alloc::System, sync::Arc}};
    /// assert!(Pool::with_allocator(1, PoolOptions::new(), Arc::new(System)).is_ok());
    /// ```
    pub fn with_allocator(
        workers: usize,
        options: PoolOptions,
        allocator: Arc<dyn GlobalAlloc + Send + Sync>,
    ) -> Result<Self, Error> {
        Self::in_memory(workers, options, &Memory::new(allocator))
    }

    fn in_memory(workers: usize, options: PoolOptions, memory: &Memory) -> Result<Self, Error> {
        if workers > Self::MAX_WORKERS {
            return Err(Error::TooMany { what: "workers", limit: Self::MAX_WORKERS as u64 });
        }
        let pipeline = Pipeline::new(workers + 1, options.grid, options.spin, memory)?;
        let mut pool = Self { pipeline, workers: Vec::new() };
        for number in 1..=workers {
            let scheduler = Arc::clone(&pool.pipeline.scheduler);
            let worker =
                thread::Builder::new().name(format!("occlusion-{number}")).spawn(move || scheduler.work(number));
            pool.workers.push(worker.map_err(|error| Error::ThreadNotStarted(error.to_string()))?);
        }
        Ok(pool)
    }

    /// Runs `calls` with a [`Frame`] on `buffer`, and then flushes, also if `calls` panics. A scope may
    /// hold any number of clears and flushes.
    ///
    /// # Panics
    ///
    /// If a worker did, with the same payload. The pool stays usable.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::Pool};
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// assert!(pool.scope(&mut buffer, |frame| frame.test_rect([0.0, 0.0, 0.5, 0.5], 2.0)).is_visible());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn scope<'meshes, R>(
        &mut self,
        buffer: &mut DepthBuffer,
        calls: impl FnOnce(&mut Frame<'_, 'meshes>) -> R,
    ) -> R {
        Frame::scope(&mut self.pipeline, buffer, calls)
    }

    /// A [`Frame`] that is tied to no scope, for callers such as a C interface. Dropping it flushes.
    ///
    /// # Safety
    ///
    /// A frame is *busy* during each of its calls, and from a clear or a draw until the next flush.
    ///
    /// - Whenever it is busy, `buffer` must be valid for reads and writes, and used in no other way.
    /// - The meshes drawn must stay alive and unchanged until the next flush.
    /// - So a busy frame must not be leaked.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::Pool};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let (mut pool, mut buffer) = (Pool::new(1)?, DepthBuffer::new(64, 64)?);
    /// // SAFETY: the buffer and the mesh are left alone until the frame is dropped.
    /// let mut frame = unsafe { pool.attach((&mut buffer).into()) };
    /// frame.render_triangles(&screen, Draw::clip_space());
    /// drop(frame);
    /// assert!(buffer.depth_at(0, 0) > Some(0.99));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub unsafe fn attach<'meshes>(&mut self, buffer: NonNull<DepthBuffer>) -> Frame<'_, 'meshes> {
        // SAFETY: the caller's promises are the same.
        unsafe { Frame::new(&mut self.pipeline, buffer) }
    }

    /// Wakes the workers, which then [spin](PoolOptions::spin) again. A draw does that too, so this is
    /// only a hint: call it shortly before a frame to hide the time that waking takes.
    ///
    /// ```
    /// masked_occlusion::parallel::Pool::new(1)?.wake();
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn wake(&self) {
        self.pipeline.scheduler.wake();
    }

    /// The number of background threads.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::parallel::Pool::new(2)?.workers(), 2);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// The bytes reserved for lists, scratch space and a full queue. They do not grow with the number of
    /// triangles drawn, only with how many bins each reaches.
    ///
    /// ```
    /// assert!(masked_occlusion::parallel::Pool::new(1)?.memory_bytes() < 8 << 20);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        self.pipeline.memory_bytes()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.pipeline.scheduler.set_dismissed(true);
        for worker in self.workers.drain(..) {
            // A task's panic has been caught, and has gone to a flush.
            let _ = worker.join();
        }
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let grid = self.pipeline.scheduler.stages.grid;
        f.debug_struct("Pool").field("workers", &self.workers()).field("grid", &grid).finish_non_exhaustive()
    }
}
