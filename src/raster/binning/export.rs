//! Hands triangles to the host after the assembly stage, and takes them back to draw, for lists that the host keeps.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use crate::raster::assemble::{Corner, Outcome, Queue, Sink, StreamScratch, stream_occluder, triangle_pixels};
use crate::raster::draw::{DrawScratch, render_queue};
use crate::raster::limits::{CACHE_SLOTS, QUEUE_LENGTH};
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::TileViewMut;
use crate::raster::viewport::Viewport;
use crate::simd::Simd;
use crate::{Draw, Merge, Mesh};

pub(crate) type SnappedTriangle = [Corner<f32>; 3];

#[derive(Zeroable)]
pub(crate) struct ExportScratch(StreamScratch<CACHE_SLOTS, QUEUE_LENGTH>);

/// Hands `take` each triangle that `render_mesh` would set up, in order, with its pixels on screen.
pub(crate) fn export_triangles<S: Simd>(
    simd: S,
    viewport: &Viewport,
    ExportScratch(scratch): &mut ExportScratch,
    mesh: &Mesh<'_>,
    draw: &Draw,
    take: &mut dyn FnMut(&SnappedTriangle, PixelRect),
) -> Outcome {
    let sink = &mut Exporter { screen: viewport.pixels(), take };
    stream_occluder(simd, viewport, mesh, draw, scratch, sink)
}

pub(crate) fn render_exported<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &mut TileViewMut<'_>,
    merge: Merge,
    triangles: &[SnappedTriangle],
) {
    let (scratch, queue) = (&mut DrawScratch::zeroed(), &mut Queue::zeroed());
    for run in triangles.chunks(QUEUE_LENGTH) {
        queue.clear();
        run.iter().for_each(|&triangle| queue.push(triangle));
        render_queue(simd, viewport, tiles, merge, scratch, queue);
    }
}

struct Exporter<'a> {
    screen: PixelRect,
    take: &'a mut dyn FnMut(&SnappedTriangle, PixelRect),
}

impl Sink<QUEUE_LENGTH> for Exporter<'_> {
    fn hides(&mut self, _: PixelRect, _: f32) -> bool {
        false
    }

    fn consume(&mut self, queue: &Queue<QUEUE_LENGTH>) -> ControlFlow<()> {
        for triangle in (0..queue.len().min(QUEUE_LENGTH)).map(|index| queue.get(index)) {
            let pixels = triangle_pixels(&triangle).intersection(self.screen);
            if !pixels.is_empty() {
                (self.take)(&triangle, pixels);
            }
        }
        ControlFlow::Continue(())
    }

    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
