//! Draws the occluders of one view, and answers its queries.

use super::drawing::{Drawing, Workers};
use super::fork::{MAX_THREADS, test_in_runs};
use super::occluders::Occluders;
use super::queries::{Descent, IndexList};
use super::survey::Surveyor;
use super::{PassOptions, PassStatistics, backdrop};
use crate::geometry::{Frustum, View};
use crate::raster::{Backdrop, BoxProjector};
use crate::scene::Scene;
use crate::scene::storage::{bytes_of, extend_to};
use crate::simd::dispatch;
use crate::{DepthBuffer, Visibility};

/// Threads take several runs of boxes each, since some runs are much cheaper than others.
const RUNS_PER_THREAD: usize = 4;

/// What occluders are drawn on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    AsItIs,
    Cleared,
    /// A cleared buffer, with the culler's backdrop put up for the time of the drawing.
    Backdrop,
}

/// One view's scratch space, and what it found last.
#[derive(Default)]
pub(super) struct Culler {
    workers: Workers,
    pub(super) backdrop: Backdrop,
    /// The instances that were occluded with their branches, and those whose own box decided.
    pub(super) hidden: IndexList,
    pub(super) open: IndexList,
    /// One for each of `open`.
    pub(super) answers: Vec<Visibility>,
    /// Only the counts of occluders are set.
    pub(super) statistics: PassStatistics,
}

impl Culler {
    pub(super) fn memory_bytes(&self) -> usize {
        let queries = self.hidden.memory_bytes() + self.open.memory_bytes() + bytes_of(&self.answers);
        self.workers.memory_bytes() + self.backdrop.memory_bytes() + queries
    }

    /// The buffer has taken the view. See [`Descent::answered_in`] for the last argument.
    pub(super) fn cull(
        &mut self,
        options: &PassOptions,
        scene: &Scene,
        drawn_view: &View,
        buffer: &mut DepthBuffer,
        clears: bool,
        answered_in: Option<&Frustum>,
    ) {
        let view = &*drawn_view.widened(buffer.viewport.overhang());
        let projector = &BoxProjector::for_queries(&buffer.viewport, view);
        // Taking a backdrop down would erase earlier draws, and bring their emptied working layers back.
        let start = if !clears {
            Start::AsItIs
        } else if options.answers_only
            && dispatch!(buffer.cpu, simd => {
                let surveyor = Surveyor { simd, view, projector };
                backdrop::find(surveyor, scene, &buffer.viewport, &mut self.open, &mut self.backdrop)
            })
        {
            Start::Backdrop
        } else {
            Start::Cleared
        };
        self.draw(options, Occluders::Scene(scene), drawn_view, buffer, start);

        let tiles = &buffer.tiles.view();
        let (blocks, hidden, open) = (&self.workers.blocks, &mut self.hidden, &mut self.open);
        hidden.clear();
        open.clear();
        for root in scene.roots_with_queries() {
            dispatch!(buffer.cpu, simd => {
                let surveyor = Surveyor { simd, view, projector };
                Descent { surveyor, scene, tiles, blocks, hidden, open, answered_in }.visit_root(root);
            });
        }
        self.test_open(options, scene, view, buffer);
    }

    pub(super) fn draw(
        &mut self,
        options: &PassOptions,
        occluders: Occluders<'_>,
        view: &View,
        buffer: &mut DepthBuffer,
        start: Start,
    ) {
        let (clears, backdrop) = (start != Start::AsItIs, (start == Start::Backdrop).then_some(&self.backdrop));
        let threads = if options.triangle_budget.is_some() { 1 } else { threads_for(options, buffer) };
        let merge = buffer.options().merge;
        let DepthBuffer { cpu, viewport, tiles, observers, .. } = buffer;
        let observers = observers.are_on().then_some(&*observers);
        let drawing = Drawing { cpu: *cpu, viewport, merge, view, clears, backdrop, occluders, options, observers };
        self.statistics = drawing.run(tiles.view_mut(), &mut self.workers, threads);
    }

    /// Answers that each of `open` is visible.
    pub(super) fn pass_open(&mut self) {
        self.answers.clear();
        extend_to(&mut self.answers, self.open.as_slice().len(), Visibility::Visible);
    }

    /// Gives each of `open` the buffer's answer. The view has been widened for the buffer's screen.
    pub(super) fn test_open(&mut self, options: &PassOptions, scene: &Scene, view: &View, buffer: &DepthBuffer) {
        self.pass_open();
        let threads = threads_for(options, buffer);
        let runs = if threads > 1 { threads * RUNS_PER_THREAD } else { 1 };
        test_in_runs(scene, view, buffer, &self.workers.blocks, self.open.as_slice(), &mut self.answers, runs);
    }
}

fn threads_for(options: &PassOptions, buffer: &DepthBuffer) -> usize {
    if buffer.observers.are_on() { 1 } else { options.threads.get().min(MAX_THREADS) }
}
