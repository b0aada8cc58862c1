//! Splits the two phases of a pass between threads.

use super::occluders::{Frontier, Occluders, Walk};
use super::queries::test_instances;
use super::survey::Surveyor;
use super::{PassOptions, PassStatistics};
use crate::buffer::Observers;
use crate::geometry::View;
use crate::raster::{Backdrop, BlockDepths, BoxProjector, ClusterRenderer, ClusterScratch, TileViewMut, Viewport};
use crate::scene::Scene;
use crate::simd::{Cpu, Simd, dispatch};
use crate::{DepthBuffer, Merge, Visibility};

pub(super) const MAX_THREADS: usize = if cfg!(feature = "threads") { 64 } else { 1 };

/// Fewer boxes than this are tested sooner than another thread wakes.
const MIN_RUN: usize = 32;

#[cfg(feature = "threads")]
use rayon::join;

#[cfg(not(feature = "threads"))]
fn join(first: impl FnOnce(), second: impl FnOnce()) {
    first();
    second();
}

/// What one thread draws with.
#[derive(Default)]
pub(super) struct Worker {
    frontier: Frontier,
    /// After a scene is drawn, the first worker's are those of the whole buffer.
    pub(super) blocks: BlockDepths,
    scratch: Option<Box<ClusterScratch>>,
    pub(super) statistics: PassStatistics,
}

impl Worker {
    pub(super) fn memory_bytes(&self) -> usize {
        self.scratch.as_deref().map_or(0, size_of_val) + self.frontier.memory_bytes() + self.blocks.memory_bytes()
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
    /// Gives each worker a part of the tiles, and the whole walk to do on it.
    pub(super) fn run(&self, mut tiles: TileViewMut<'_>, workers: &mut [Worker]) {
        let area = tiles.view().area();
        if let [worker] = workers {
            return dispatch!(self.cpu, simd => self.run_alone(simd, &mut tiles, worker));
        }
        // Columns share the work better than rows, of which the top ones are often sky.
        let [width, height] = [0, 1].map(|axis| area.end[axis] - area.min[axis]);
        let (axis, length) = if 3 * width >= height { (0, width) } else { (1, height) };
        let (count, half) = (workers.len(), workers.len() / 2);
        let (before, after) = tiles.split(axis, area.min[axis] + length * half as i32 / count as i32);
        let (first, second) = workers.split_at_mut(half);
        let second_area = after.view().area();
        join(|| self.run(before, first), || self.run(after, second));
        first[0].blocks.copy_area(&second[0].blocks, second_area);
    }

    fn run_alone<S: Simd>(&self, simd: S, tiles: &mut TileViewMut<'_>, worker: &mut Worker) {
        let (
            Self { viewport, view, occluders, options, observers, .. },
            Worker { frontier, blocks, scratch, statistics },
        ) = (*self, worker);
        blocks.reset(viewport, 0.0);
        if self.clears {
            tiles.clear();
        }
        if let Some(backdrop) = self.backdrop {
            backdrop.put_up(simd, tiles);
        }
        let scratch = scratch.get_or_insert_with(bytemuck::zeroed_box);
        let renderer = ClusterRenderer::new(simd, viewport, tiles.reborrow(), self.merge, scratch);
        let surveyor = Surveyor { simd, view, projector: &BoxProjector::for_occluders(viewport, view) };
        *statistics = Walk {
            surveyor,
            occluders,
            options,
            observers,
            renderer,
            frontier,
            blocks,
            statistics: PassStatistics::default(),
        }
        .run();
        if let Some(backdrop) = self.backdrop {
            backdrop.take_down(simd, tiles);
        }
        if let Occluders::Scene(_) = occluders {
            blocks.measure(simd, tiles.view());
        }
    }
}

/// Tests instances in about `runs` runs.
pub(super) fn test_in_runs(
    scene: &Scene,
    view: &View,
    buffer: &DepthBuffer,
    blocks: &BlockDepths,
    indices: &[u32],
    answers: &mut [Visibility],
    runs: usize,
) {
    if runs < 2 || indices.len() < 2 * MIN_RUN {
        return test_instances(scene, view, buffer, blocks, indices, answers);
    }
    let middle = indices.len() / 2;
    let (first, second) = answers.split_at_mut(middle);
    let half = |indices, answers| test_in_runs(scene, view, buffer, blocks, indices, answers, runs.div_ceil(2));
    join(|| half(&indices[..middle], first), || half(&indices[middle..], second));
}
