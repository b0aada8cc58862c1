//! Draws many small meshes through one queue, so that set-up runs on full registers.

use super::render::{QUEUED, RenderScratch, Renderer, SLOTS};
use super::stream::{Outcome, Sink, Stream, StreamScratch};
use super::tiles::{TileView, TileViewMut};
use super::viewport::Viewport;
use crate::simd::Simd;
use crate::{Draw, Merge, Mesh};

/// The tiles get the same bits as from one call for each mesh, but only after [`flush`](Self::flush).
pub(crate) struct Batch<'a, S> {
    renderer: Renderer<'a, S>,
    stream: &'a mut StreamScratch<SLOTS, QUEUED>,
}

impl<'a, S: Simd> Batch<'a, S> {
    pub(crate) fn new(
        simd: S,
        viewport: &'a Viewport,
        tiles: TileViewMut<'a>,
        merge: Merge,
        RenderScratch { stream, draw: scratch }: &'a mut RenderScratch,
    ) -> Self {
        stream.queue.clear();
        Self { renderer: Renderer { simd, viewport, tiles, merge, scratch }, stream }
    }

    /// What has been drawn, but for the triangles that are still queued.
    #[inline(always)]
    pub(crate) fn tiles(&self) -> &TileView<'_> {
        self.renderer.tiles.view()
    }

    pub(crate) fn draw(&mut self, mesh: &Mesh<'_>, draw: &Draw) {
        let _ = self.stream(mesh, draw).feed();
    }

    /// Draws a mesh at once, and tells what became of it. Nothing may be queued.
    pub(crate) fn draw_now(&mut self, mesh: &Mesh<'_>, draw: &Draw) -> Outcome {
        let mut stream = self.stream(mesh, draw);
        let _ = stream.run();
        stream.outcome
    }

    pub(crate) fn flush(&mut self) {
        let _ = self.renderer.consume(&self.stream.queue);
        self.stream.queue.clear();
    }

    fn stream<'b>(&'b mut self, mesh: &'b Mesh<'b>, draw: &'b Draw) -> Stream<'b, S, SLOTS, QUEUED> {
        let (simd, viewport) = (self.renderer.simd, self.renderer.viewport);
        Stream {
            simd,
            viewport,
            mesh,
            draw,
            scratch: self.stream,
            sink: &mut self.renderer,
            outcome: Outcome::default(),
        }
    }
}
