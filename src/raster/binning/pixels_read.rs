//! Bounds on the pixels that a query can read, so that one made during threaded rendering locks only
//! the bins that it needs. Each holds at least one pixel of the screen.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::extents::Extents;
use crate::raster::assemble::{Outcome, Queue, Sink, Stream, StreamScratch};
use crate::raster::limits::{QUERY_CACHE_SLOTS, QUERY_QUEUE_LENGTH, SUBPIXEL_BITS};
use crate::raster::pixels::PixelRect;
use crate::raster::viewport::Viewport;
use crate::simd::{Simd, vectorized};
use crate::{Draw, Mesh, Rect};

/// A query's own margins and roundings stay within this many pixels.
const MARGIN: i32 = 2;

const NOWHERE: PixelRect = PixelRect { min: [i32::MAX; 2], end: [i32::MIN; 2] };

/// A rectangle that is not finite gets any bounds, since every bin finds it visible.
pub(crate) fn pixels_read_by_rect(viewport: &Viewport, rect: Rect) -> PixelRect {
    let pixel = |axis: usize, ndc: f32| viewport.snap(axis, ndc.clamp(-1.0, 1.0)) as i32 >> SUBPIXEL_BITS;
    let [a, b] = [rect.min, rect.max].map(|[x, y]| [pixel(0, x), pixel(1, y)]);
    on_screen(viewport, union(PixelRect { min: a, end: a }, PixelRect { min: b, end: b }))
}

pub(crate) fn pixels_read_by_mesh<S: Simd>(simd: S, viewport: &Viewport, mesh: &Mesh<'_>, draw: &Draw) -> PixelRect {
    let (mut collector, scratch) = (
        PixelCollector { simd, pixels: NOWHERE },
        &mut StreamScratch::<QUERY_CACHE_SLOTS, QUERY_QUEUE_LENGTH>::zeroed(),
    );
    let _ = Stream { simd, viewport, mesh, draw, scratch, sink: &mut collector, outcome: Outcome::default() }.run();
    on_screen(viewport, collector.pixels)
}

fn union(a: PixelRect, b: PixelRect) -> PixelRect {
    PixelRect {
        min: [0, 1].map(|axis| a.min[axis].min(b.min[axis])),
        end: [0, 1].map(|axis| a.end[axis].max(b.end[axis])),
    }
}

fn on_screen(viewport: &Viewport, pixels: PixelRect) -> PixelRect {
    let size = [viewport.width, viewport.height];
    let min = [0, 1].map(|axis| pixels.min[axis].saturating_sub(MARGIN).clamp(0, size[axis] - 1));
    PixelRect { min, end: [0, 1].map(|axis| pixels.end[axis].saturating_add(MARGIN).clamp(min[axis] + 1, size[axis])) }
}

struct PixelCollector<S> {
    simd: S,
    pixels: PixelRect,
}

impl<S: Simd> Sink<QUERY_QUEUE_LENGTH> for PixelCollector<S> {
    fn hides(&mut self, pixels: PixelRect, _: f32) -> bool {
        self.pixels = union(self.pixels, pixels);
        true
    }

    fn consume(&mut self, queue: &Queue<QUERY_QUEUE_LENGTH>) -> ControlFlow<()> {
        let simd = self.simd;
        self.pixels = union(self.pixels, vectorized!(simd, Extents::zeroed().measure(simd, queue)));
        ControlFlow::Continue(())
    }

    /// Every bin finds such a mesh visible.
    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}
