//! Splits the two phases of a pass between threads.

use super::occluders::{Frontier, Occluders, Walk};
use super::queries::test_instances;
use super::survey::Surveyor;
use super::{PassOptions, PassStatistics};
use crate::buffer::Observers;
use crate::geometry::View;
use crate::raster::{BlockDepths, BoxProjector, ClusterRenderer, ClusterScratch, TileViewMut, Viewport};
use crate::scene::Scene;
use crate::simd::{Cpu, dispatch};
use crate::{DepthBuffer, Merge, Visibility};

pub(super) const MAX_THREADS: usize = if cfg!(feature = "threads") { 64 } else { 1 };

/// Fewer boxes than this are tested sooner than another thread wakes.
const MIN_RUN: usize = 256;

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
    blocks: BlockDepths,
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
    pub(super) occluders: Occluders<'a>,
    pub(super) options: &'a PassOptions,
    pub(super) observers: Option<&'a Observers>,
}

impl Drawing<'_> {
    /// Gives each worker a part of the tiles, and the whole walk to do on it.
    pub(super) fn run(&self, tiles: TileViewMut<'_>, workers: &mut [Worker]) {
        let area = tiles.view().area();
        if let [Worker { frontier, blocks, scratch, statistics }] = workers {
            let Self { viewport, view, occluders, options, observers, .. } = *self;
            blocks.reset(viewport, 0.0);
            let scratch = scratch.get_or_insert_with(bytemuck::zeroed_box);
            let (projector, mut tiles) = (&BoxProjector::for_occluders(viewport, view), tiles);
            *statistics = dispatch!(self.cpu, simd => Walk {
                surveyor: Surveyor { simd, view, projector },
                occluders,
                options,
                observers,
                renderer: ClusterRenderer::new(simd, viewport, tiles.reborrow(), self.merge, scratch),
                frontier,
                blocks,
                statistics: PassStatistics::default(),
            }.run());
            return;
        }
        // Columns share the work better than rows, of which the top ones are often sky.
        let [width, height] = [0, 1].map(|axis| area.end[axis] - area.min[axis]);
        let (axis, length) = if 3 * width >= height { (0, width) } else { (1, height) };
        let (count, half) = (workers.len(), workers.len() / 2);
        let (before, after) = tiles.split(axis, area.min[axis] + length * half as i32 / count as i32);
        let (first, second) = workers.split_at_mut(half);
        join(|| self.run(before, first), || self.run(after, second));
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
