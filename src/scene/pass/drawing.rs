//! Shares out the drawing of a pass. Each thread owns a part of the screen, and does the whole walk for that part.
//!
//! The parts begin equal in size, but seldom in work. So when a thread runs out, a busy one halves its own part and
//! hands over a copy of its walk as it stands. Every part meets its clusters in the same order, so no bit depends on
//! this.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::fork::join;
use super::frontier::Frontier;
use super::occluders::{Occluders, Walk};
use super::survey::Surveyor;
use super::{PassOptions, PassStatistics};
use crate::Merge;
use crate::buffer::Observers;
use crate::geometry::View;
use crate::raster::{Backdrop, BlockDepths, BoxProjector, ClusterRenderer, ClusterScratch, TileViewMut, Viewport};
use crate::scene::storage::bytes_of;
use crate::simd::{Cpu, Simd, dispatch};

/// A part with no side longer than this, in pixels, is not halved again. Too many clusters would lie in both halves.
const SMALLEST_PART: i32 = 256;

/// What one thread draws with.
#[derive(Default)]
struct Worker {
    frontier: Frontier,
    blocks: BlockDepths,
    scratch: Option<Box<ClusterScratch>>,
}

/// The scratch space of all threads, and what they leave for the queries.
#[derive(Default)]
pub(super) struct Workers {
    /// Those that are not drawing.
    resting: Vec<Worker>,
    /// Of the whole buffer, after a scene has been drawn.
    pub(super) blocks: BlockDepths,
    statistics: PassStatistics,
}

impl Workers {
    pub(super) fn memory_bytes(&self) -> usize {
        let bytes_of_worker = |worker: &Worker| {
            worker.scratch.as_deref().map_or(0, size_of_val)
                + worker.frontier.memory_bytes()
                + worker.blocks.memory_bytes()
        };
        bytes_of(&self.resting) + self.resting.iter().map(bytes_of_worker).sum::<usize>() + self.blocks.memory_bytes()
    }

    /// Which worker gets which part depends on timing. So each is given room for what all have needed together, and a
    /// later frame of the same size allocates nothing.
    fn make_room(&mut self, viewport: &Viewport, opened: usize) {
        for Worker { frontier, blocks, scratch } in &mut self.resting {
            frontier.reserve(opened);
            blocks.reset(viewport, 0.0);
            scratch.get_or_insert_with(bytemuck::zeroed_box);
        }
    }
}

/// What all threads draw.
pub(super) struct Drawing<'a> {
    pub(super) cpu: Cpu,
    pub(super) viewport: &'a Viewport,
    pub(super) merge: Merge,
    pub(super) view: &'a View,
    /// Each thread clears its own part, which then is in its cache.
    pub(super) clears: bool,
    pub(super) backdrop: Option<&'a Backdrop>,
    pub(super) occluders: Occluders<'a>,
    pub(super) options: &'a PassOptions,
    pub(super) observers: Option<&'a Observers>,
}

impl Drawing<'_> {
    pub(super) fn run(&self, tiles: TileViewMut<'_>, workers: &mut Workers, threads: usize) -> PassStatistics {
        if workers.resting.len() < threads {
            workers.resting.resize_with(threads, Worker::default);
        }
        workers.blocks.reset(self.viewport, 0.0);
        let team = Team {
            drawing: self,
            workers: Mutex::new(workers),
            idle: AtomicUsize::new(0),
            opened: AtomicUsize::new(0),
        };
        team.deal(tiles, threads);
        let workers = &mut **team.workers();
        if threads > 1 {
            workers.make_room(self.viewport, team.opened.load(Relaxed));
        }
        std::mem::take(&mut workers.statistics)
    }
}

struct Team<'a> {
    drawing: &'a Drawing<'a>,
    workers: Mutex<&'a mut Workers>,
    /// The threads that have run out of work. A worker is resting for each.
    idle: AtomicUsize,
    /// The nodes that all parts have opened.
    opened: AtomicUsize,
}

impl<'a> Team<'a> {
    /// Cuts the tiles into equal parts, and starts a walk on each.
    fn deal(&self, mut tiles: TileViewMut<'_>, parts: usize) {
        let Drawing { cpu, clears, backdrop, .. } = *self.drawing;
        if parts > 1 {
            // Columns share the work better than rows, of which the top ones are often sky.
            let [width, height] = size_of_view(&tiles);
            let (before, after) = cut(tiles, usize::from(3 * width < height), parts / 2, parts);
            join(|| self.deal(before, parts / 2), || self.deal(after, parts - parts / 2));
            return;
        }
        if clears {
            tiles.clear(cpu);
        }
        if let Some(backdrop) = backdrop {
            dispatch!(cpu, simd => backdrop.put_up(simd, &mut tiles));
        }
        let mut worker = self.take_worker();
        worker.frontier.clear();
        self.draw(tiles, worker);
    }

    /// Goes on with a worker's walk to its end.
    fn draw(&self, mut tiles: TileViewMut<'_>, mut worker: Worker) {
        while !dispatch!(self.drawing.cpu, simd => self.walk(simd, &mut tiles, &mut worker)) {
            if self.idle.fetch_update(Relaxed, Relaxed, |idle| idle.checked_sub(1)).is_ok() {
                let (mut helper, [width, height]) = (self.take_worker(), size_of_view(&tiles));
                helper.frontier.copy_from(&worker.frontier);
                let (before, after) = cut(tiles, usize::from(width < height), 1, 2);
                join(|| self.draw(before, worker), || self.draw(after, helper));
                return;
            }
        }
        self.opened.fetch_add(worker.frontier.opened_count(), Relaxed);
        let mut workers = self.workers();
        workers.blocks.copy_area(&worker.blocks, tiles.view().area());
        workers.resting.push(worker);
        self.idle.fetch_add(1, Relaxed);
    }

    /// Returns whether the part is finished. If not, another thread was idle.
    fn walk<S: Simd>(
        &self,
        simd: S,
        tiles: &mut TileViewMut<'_>,
        Worker { frontier, blocks, scratch }: &mut Worker,
    ) -> bool {
        let Drawing { viewport, merge, view, backdrop, occluders, options, observers, .. } = *self.drawing;
        let can_be_halved = size_of_view(tiles).into_iter().any(|side| side > SMALLEST_PART);
        let scratch = scratch.get_or_insert_with(bytemuck::zeroed_box);
        let mut walk = Walk {
            surveyor: Surveyor { simd, view, projector: &BoxProjector::for_occluders(viewport, view) },
            occluders,
            options,
            observers,
            renderer: ClusterRenderer::new(simd, viewport, tiles.reborrow(), merge, scratch),
            frontier,
            blocks,
            idle_threads: can_be_halved.then_some(&self.idle),
            statistics: PassStatistics::default(),
        };
        let is_finished = walk.run();
        self.workers().statistics.add_drawing(&walk.statistics);
        if is_finished && let Some(backdrop) = backdrop {
            backdrop.take_down(simd, tiles);
        }
        if is_finished && !matches!(occluders, Occluders::Lone(..)) {
            blocks.measure(simd, tiles.view());
        }
        is_finished
    }

    fn take_worker(&self) -> Worker {
        let mut worker = self.workers().resting.pop().expect("there is a worker for each thread");
        worker.blocks.reset(self.drawing.viewport, 0.0);
        worker
    }

    fn workers(&self) -> MutexGuard<'_, &'a mut Workers> {
        self.workers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn size_of_view(tiles: &TileViewMut<'_>) -> [i32; 2] {
    let area = tiles.view().area();
    [0, 1].map(|axis| area.end[axis] - area.min[axis])
}

/// Splits a view on an axis, so that the first part has `share` of `whole`.
fn cut(tiles: TileViewMut<'_>, axis: usize, share: usize, whole: usize) -> (TileViewMut<'_>, TileViewMut<'_>) {
    let at = tiles.view().area().min[axis] + size_of_view(&tiles)[axis] * share as i32 / whole as i32;
    tiles.split(axis, at)
}
