//! Lets triangles leave between the triangle stage and set-up, and come back, for lists that a host keeps.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::queue::{Corner, Queue};
use super::render::{DrawScratch, QUEUED, SLOTS, render_queue};
use super::stream::{Outcome, Sink, Stream, StreamScratch};
use super::tiles::{PixelRect, TileViewMut};
use super::viewport::{SUBPIXEL_BITS, Viewport};
use crate::simd::Simd;
use crate::{Draw, Merge, Mesh};

pub(crate) type Projected = [Corner<f32>; 3];

#[derive(Zeroable)]
pub(crate) struct ProjectScratch(StreamScratch<SLOTS, QUEUED>);

/// Hands `take` each triangle that `render_mesh` would set up, in order, with its pixels on screen.
pub(crate) fn project_mesh<S: Simd>(
    simd: S,
    viewport: &Viewport,
    ProjectScratch(scratch): &mut ProjectScratch,
    mesh: &Mesh<'_>,
    draw: &Draw,
    take: &mut dyn FnMut(&Projected, PixelRect),
) -> Outcome {
    let sink = &mut Exporter { screen: PixelRect { min: [0; 2], end: [viewport.width, viewport.height] }, take };
    let mut stream = Stream { simd, viewport, mesh, draw, scratch, sink, outcome: Outcome::default() };
    let _ = stream.run();
    stream.outcome
}

pub(crate) fn render_projected<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &mut TileViewMut<'_>,
    merge: Merge,
    triangles: &[Projected],
) {
    let (scratch, queue) = (&mut DrawScratch::zeroed(), &mut Queue::zeroed());
    for run in triangles.chunks(QUEUED) {
        queue.clear();
        run.iter().for_each(|&triangle| queue.push(triangle));
        render_queue(simd, viewport, tiles, merge, scratch, queue);
    }
}

struct Exporter<'a> {
    screen: PixelRect,
    take: &'a mut dyn FnMut(&Projected, PixelRect),
}

impl Sink<QUEUED> for Exporter<'_> {
    fn hides(&mut self, _: PixelRect, _: f32) -> bool {
        false
    }

    fn consume(&mut self, queue: &Queue<QUEUED>) -> ControlFlow<()> {
        for triangle in (0..queue.len().min(QUEUED)).map(|index| queue.get(index)) {
            let [x, y] = [0, 1].map(|axis| triangle.map(|corner| corner[axis] as i32 >> SUBPIXEL_BITS));
            let (min, end) = ([x, y].map(|[a, b, c]| a.min(b).min(c)), [x, y].map(|[a, b, c]| a.max(b).max(c)));
            let pixels = PixelRect { min, end }.intersection(self.screen);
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
