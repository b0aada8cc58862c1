//! Renders and queries on a rayon pool, if the work is long enough to repay waking its threads.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::pipeline::{DEFAULT_SPIN, Pipeline};
use super::scheduler::Scheduler;
use super::stages::Binning;
use super::{Frame, Pool};
use crate::memory::{Memory, or_unwind};
use crate::parallel::BinGrid;
use crate::simd::dispatch;
use crate::{DepthBuffer, Draw, Error, Mesh, RectQuery, Visibility, raster};

/// Work that is shorter than this does not repay waking threads that sleep.
const WORTH_A_FORK: Duration = Duration::from_millis(2);

/// The assumed time per triangle, until a frame has been timed.
const FIRST_GUESS: Pace = Pace { time: Duration::from_nanos(100), triangles: 1 };

/// A timing shorter than this is too noisy to predict the rest of the frame from.
const SHORTEST_SAMPLE: Duration = Duration::from_micros(30);

/// Fewer rectangles than this are tested on the caller's thread.
const LARGE_BATCH: usize = 16_384;
const QUERIES_PER_TASK: usize = 256;

/// Renders lists of draws on the current rayon pool. It holds the scratch memory, so keep it.
///
/// Call it inside `ThreadPool::install` to choose the pool. That is also fastest: from outside, a call
/// goes to the global pool, and waits for a thread of it to start and to stop.
///
/// ```
/// use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::ForkJoin};
///
/// let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
/// let (mut fork_join, mut buffer) = (ForkJoin::new(), DepthBuffer::new(640, 360)?);
/// fork_join.clear_and_render(&mut buffer, &[(screen, Draw::clip_space())]);
/// assert!(!buffer.test_rect([-1.0, -1.0, 1.0, 1.0], 2.0).is_visible());
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Default)]
pub struct ForkJoin {
    grid: Option<BinGrid>,
    pipeline: Option<Pipeline>,
    last_frame: Option<Pace>,
}

/// The time that some triangles take on one thread.
#[derive(Clone, Copy)]
struct Pace {
    time: Duration,
    triangles: usize,
}

impl Pace {
    fn is_worth_a_fork(self, triangles: usize) -> bool {
        self.time.as_nanos() * triangles as u128 > WORTH_A_FORK.as_nanos() * self.triangles as u128
    }
}

impl ForkJoin {
    /// Fits the grid to the pool, and draws small frames on the caller's thread.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::parallel::ForkJoin::new().memory_bytes(), 0);
    /// ```
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this grid, and every thread, however small the frame.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::{BinGrid, ForkJoin}};
    /// let mut fork_join = ForkJoin::with_grid(BinGrid::new(2, 4)?);
    /// fork_join.render(&mut DepthBuffer::new(64, 64)?, &[]);
    /// assert!(fork_join.memory_bytes() > 0);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn with_grid(grid: BinGrid) -> Self {
        Self { grid: Some(grid), ..Self::default() }
    }

    /// Has the effect of [`DepthBuffer::render_triangles`] on each draw in turn.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::ForkJoin};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// let (mut threaded, mut plain) = (DepthBuffer::new(64, 64)?, DepthBuffer::new(64, 64)?);
    /// ForkJoin::new().render(&mut threaded, &[(screen, Draw::clip_space())]);
    /// plain.render_triangles(&screen, Draw::clip_space());
    /// assert_eq!(threaded.content_hash(), plain.content_hash());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn render(&mut self, buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)]) {
        self.run(buffer, false, draws);
    }

    /// Clears first. That is faster than two calls, since each thread clears what it will draw.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::ForkJoin};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.render_triangles(&screen, Draw::clip_space());
    /// ForkJoin::new().clear_and_render(&mut buffer, &[]);
    /// assert_eq!(buffer.depth_at(0, 0), Some(0.0));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn clear_and_render(&mut self, buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)]) {
        self.run(buffer, true, draws);
    }

    /// The bytes reserved for lists, scratch space and a full queue; 0 until a call has had several threads.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::{BinGrid, ForkJoin}};
    /// let mut fork_join = ForkJoin::with_grid(BinGrid::new(2, 2)?);
    /// assert_eq!(fork_join.memory_bytes(), 0);
    /// fork_join.render(&mut DepthBuffer::new(64, 64)?, &[]);
    /// assert!(fork_join.memory_bytes() > 0);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        self.pipeline.as_ref().map_or(0, Pipeline::memory_bytes)
    }

    fn run(&mut self, buffer: &mut DepthBuffer, clears: bool, draws: &[(Mesh<'_>, Draw)]) {
        let threads = rayon::current_num_threads().min(Pool::MAX_WORKERS + 1);
        if self.grid.is_some() {
            return self.fork(threads, buffer, clears, draws);
        }
        if threads == 1 {
            render_while(buffer, clears, draws, |_, _| true);
            return;
        }
        // Allocate now even if this frame does not fork, so that the first frame that does need not allocate.
        self.pipeline(threads);
        let triangles = draws.iter().fold(0, |sum, (mesh, _)| mesh.triangle_count().saturating_add(sum));
        let (start, mut has_forked) = (Instant::now(), true);
        if self.last_frame.unwrap_or(FIRST_GUESS).is_worth_a_fork(triangles) {
            self.fork(threads, buffer, clears, draws);
        } else {
            // Start on this thread, and fork if the rest looks slow. The clock is read only after draws 1, 2, 4, 8 and
            // so on, so that it costs little in a frame of many tiny draws.
            let rest = render_while(buffer, clears, draws, |count, drawn| {
                let pace = count.is_power_of_two().then(|| Pace { time: start.elapsed(), triangles: drawn });
                !pace.is_some_and(|pace| pace.time > SHORTEST_SAMPLE && pace.is_worth_a_fork(triangles - drawn))
            });
            has_forked = !rest.is_empty();
            if has_forked {
                self.fork(threads, buffer, false, rest);
            }
        }
        // Estimate what the frame would have taken on one thread. The assumed speed-up is low on purpose, so that
        // frames which have become small stop forking.
        let speed_up = if has_forked { (threads as u32 / 2).min(4) } else { 1 };
        if triangles > 0 {
            self.last_frame = Some(Pace { time: start.elapsed() * speed_up, triangles });
        }
    }

    fn pipeline(&mut self, threads: usize) -> &mut Pipeline {
        self.pipeline.take_if(|pipeline| pipeline.threads() != threads);
        self.pipeline
            .get_or_insert_with(|| or_unwind(Pipeline::new(threads, self.grid, DEFAULT_SPIN, &Memory::default())))
    }

    fn fork(&mut self, threads: usize, buffer: &mut DepthBuffer, clears: bool, draws: &[(Mesh<'_>, Draw)]) {
        let pipeline = self.pipeline(threads);
        let scheduler = &*Arc::clone(&pipeline.scheduler);
        scheduler.set_dismissed(false);
        let mut submit = move || {
            let _dismissal = Dismissal(scheduler);
            Frame::scope(pipeline, buffer, |frame| {
                if clears {
                    frame.clear();
                }
                draws.iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
            });
        };
        if rayon::current_thread_index().is_some() {
            rayon::join(submit, || work(scheduler, 1..threads));
        } else {
            // Called from outside a pool, `join` would move both halves into it and leave this thread idle.
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| work(scheduler, 1..threads));
                submit();
            });
        }
    }
}

/// Draws on this thread, and returns the draws that are left. After each draw it calls `goes_on` with the numbers of
/// draws and triangles so far, and stops if that returns false.
fn render_while<'a, 'm>(
    buffer: &mut DepthBuffer,
    clears: bool,
    draws: &'a [(Mesh<'m>, Draw)],
    goes_on: impl Fn(usize, usize) -> bool,
) -> &'a [(Mesh<'m>, Draw)] {
    if clears {
        buffer.clear();
    }
    let mut triangles = 0;
    for (count, (mesh, draw)) in (1..).zip(draws) {
        buffer.render_triangles(mesh, *draw);
        triangles += mesh.triangle_count();
        if !goes_on(count, triangles) {
            return &draws[count..];
        }
    }
    &[]
}

/// Gives rayon a task for each of the scheduler's threads in `seats`. A task that starts only after the frame is over
/// returns at once.
fn work(scheduler: &Scheduler<Binning>, seats: Range<usize>) {
    match seats.len() {
        0 => {}
        1 => scheduler.work(seats.start),
        count => {
            let middle = seats.start + count / 2;
            rayon::join(|| work(scheduler, seats.start..middle), || work(scheduler, middle..seats.end));
        }
    }
}

/// Dismisses the other threads when the submitter finishes or panics.
struct Dismissal<'a>(&'a Scheduler<Binning>);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.set_dismissed(true);
    }
}

impl fmt::Debug for ForkJoin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForkJoin").field("grid", &self.grid).finish_non_exhaustive()
    }
}

/// [`DepthBuffer::test_rects`] on the current rayon pool. A small batch stays on the caller's thread.
///
/// # Errors
///
/// [`Error::LengthMismatch`] unless there is one answer for each query.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, RectQuery, Visibility, parallel};
/// let queries = vec![RectQuery::new([2.0, 0.0, 2.5, 0.5], 3.0); 10_000];
/// let mut answers = vec![Visibility::Visible; queries.len()];
/// parallel::test_rects(&DepthBuffer::new(64, 64)?, &queries, &mut answers)?;
/// assert!(answers.iter().all(|&answer| answer == Visibility::ViewCulled));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub fn test_rects(buffer: &DepthBuffer, queries: &[RectQuery], answers: &mut [Visibility]) -> Result<(), Error> {
    if queries.len() < LARGE_BATCH || rayon::current_num_threads() == 1 {
        return buffer.test_rects(queries, answers);
    }
    Error::check_length("answers", queries.len(), answers.len())?;
    queries.par_chunks(QUERIES_PER_TASK).zip(answers.par_chunks_mut(QUERIES_PER_TASK)).for_each(
        |(queries, answers)| {
            dispatch!(buffer.cpu, simd => raster::test_rects(simd, &buffer.viewport, &buffer.tiles, queries, answers));
        },
    );
    buffer.observers.tested_rects(queries, answers);
    Ok(())
}

#[test]
fn only_work_that_outlasts_waking_a_thread_is_worth_a_fork() {
    assert!(!FIRST_GUESS.is_worth_a_fork(2000) && FIRST_GUESS.is_worth_a_fork(30_000));
    let large_triangles = Pace { time: Duration::from_millis(5), triangles: 400 };
    assert!(large_triangles.is_worth_a_fork(400) && !large_triangles.is_worth_a_fork(40));
    assert!(!Pace { time: Duration::from_micros(120), triangles: 8200 }.is_worth_a_fork(8200));
}
