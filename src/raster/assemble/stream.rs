//! Drives a mesh through the vertex and assembly stages, and hands full queues to a [`Sink`].

use std::ops::{ControlFlow, Range};

use bytemuck::{Pod, Zeroable};

use super::clip::clip;
use super::polygon::Unplaceable;
use super::queue::Queue;
use super::reject::{Pause, assemble};
use crate::input::{Triangles, index_bounds};
use crate::raster::limits::{CACHE_SLOTS, QUEUE_LENGTH};
use crate::raster::pixels::PixelRect;
use crate::raster::vertex::{ScreenBounds, VertexCache, aligned, project_range, project_scattered};
use crate::raster::viewport::Viewport;
use crate::simd::{MAX_LANES, ReadAhead, Simd, vectorized};
use crate::{Draw, Mesh, Visibility};

/// The most triangles in one run of a mesh that is too large for the vertex cache.
const MAX_RUN: usize = 512;

/// The indices of a run whose corners were projected one by one.
static CONSECUTIVE: [[u32; 3]; MAX_RUN] = {
    let (mut triangles, mut index) = ([[0; 3]; MAX_RUN], 0);
    while index < 3 * MAX_RUN {
        triangles[index / 3][index % 3] = index as u32;
        index += 1;
    }
    triangles
};

/// What is done with the triangles that survive.
pub(crate) trait Sink<const QUEUED: usize> {
    /// Whether the whole mesh can be skipped, given its pixels and its nearest depth.
    fn hides(&mut self, pixels: PixelRect, nearest: f32) -> bool;
    /// Takes the next triangles, in order.
    fn consume(&mut self, queue: &Queue<QUEUED>) -> ControlFlow<()>;
    /// Is told which memory the stream will read next, so that it can prefetch that while it draws.
    fn expect(&mut self, _: ReadAhead) {}
    /// Is told of a triangle that is not finite, or cannot be clipped accurately.
    fn unplaceable(&mut self) -> ControlFlow<()>;
}

/// What became of a mesh's triangles.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) clipped: usize,
    pub(crate) queued: usize,
    /// The sink found the mesh's bounds hidden.
    pub(crate) hidden: bool,
}

impl Outcome {
    /// What `render_triangles` reports.
    pub(crate) fn visibility(self) -> Visibility {
        if self.queued > 0 || self.hidden { Visibility::Visible } else { Visibility::ViewCulled }
    }
}

#[derive(Zeroable)]
pub(crate) struct StreamScratch<const SLOTS: usize, const QUEUED: usize> {
    cache: VertexCache<SLOTS>,
    pub(crate) queue: Queue<QUEUED>,
}

pub(crate) struct Stream<'a, S, const SLOTS: usize, const QUEUED: usize> {
    pub(crate) simd: S,
    pub(crate) viewport: &'a Viewport,
    pub(crate) mesh: &'a Mesh<'a>,
    pub(crate) draw: &'a Draw,
    pub(crate) scratch: &'a mut StreamScratch<SLOTS, QUEUED>,
    pub(crate) sink: &'a mut dyn Sink<QUEUED>,
    pub(crate) outcome: Outcome,
}

/// Hands `sink` the triangles of an occluder that may cover a pixel centre.
#[inline(always)]
pub(crate) fn stream_occluder<S: Simd>(
    simd: S,
    viewport: &Viewport,
    mesh: &Mesh<'_>,
    draw: &Draw,
    scratch: &mut StreamScratch<CACHE_SLOTS, QUEUE_LENGTH>,
    sink: &mut dyn Sink<QUEUE_LENGTH>,
) -> Outcome {
    let own_viewport = viewport.for_occluder(draw);
    let viewport = own_viewport.as_ref().unwrap_or(viewport);
    let mut stream = Stream { simd, viewport, mesh, draw, scratch, sink, outcome: Outcome::default() };
    let _ = stream.run();
    stream.outcome
}

impl<S: Simd, const SLOTS: usize, const QUEUED: usize> Stream<'_, S, SLOTS, QUEUED> {
    /// Breaks if the sink does.
    pub(crate) fn run(&mut self) -> ControlFlow<()> {
        self.scratch.queue.clear();
        match self.mesh.triangles {
            Triangles::U16(triangles) => self.run_indexed(triangles)?,
            Triangles::U32(triangles) => self.run_indexed(triangles)?,
        }
        self.flush()
    }

    fn run_indexed<I: Pod + Into<u32>>(&mut self, triangles: &[[I; 3]]) -> ControlFlow<()> {
        let Some(used) = cached_at_once(self.mesh, SLOTS) else { return self.run_in_pieces(triangles) };
        match self.project(used) {
            ScreenBounds::Outside => {}
            ScreenBounds::Known { pixels, nearest } if self.sink.hides(pixels, nearest) => self.outcome.hidden = true,
            _ => self.assemble(triangles, 0)?,
        }
        ControlFlow::Continue(())
    }

    /// Slides the cache along the vertices, as far as the order of the indices allows.
    fn run_in_pieces<I: Pod + Into<u32>>(&mut self, triangles: &[[I; 3]]) -> ControlFlow<()> {
        let run_length = MAX_RUN.min(SLOTS / 4);
        let vertex_end = self.mesh.used_vertices().end;
        let mut cached = 0..0;
        for (run, first) in triangles.chunks(run_length).zip((0..).step_by(run_length)) {
            let [low, high] = vectorized!(self.simd, index_bounds(run.as_flattened()));
            // Whole registers, so that the next run can go on from where this one ends.
            let needed = aligned(low as usize..(high as usize + 1).next_multiple_of(MAX_LANES));
            if !cached.contains(&needed.start) {
                cached = needed.start..needed.start;
            }
            let missing = cached.end..needed.end.max(cached.end);
            if needed.len() <= SLOTS && is_dense(missing.len(), run.len()) {
                cached = cached.start.max(missing.end.saturating_sub(SLOTS))..missing.end;
                self.project(missing.start..missing.end.min(vertex_end));
                self.expect(missing.end..missing.end + missing.len(), &triangles[first + run.len()..]);
                self.assemble(run, first)?;
            } else {
                cached = 0..0;
                let (vertices, cache) = (&self.mesh.vertices, &mut self.scratch.cache);
                project_scattered(self.simd, self.viewport, vertices, self.draw, run.as_flattened(), cache);
                self.assemble(&CONSECUTIVE[..run.len()], first)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Has the next run's indices fetched, and the vertices that it will likely add.
    fn expect<I: Pod>(&mut self, vertices: Range<usize>, triangles: &[[I; 3]]) {
        let ([bytes, ..], stride) = (self.mesh.vertices.streams(false), self.mesh.vertices.stride());
        let offset = |vertex: usize| vertex.saturating_mul(stride).min(bytes.len());
        let indices = bytemuck::must_cast_slice(&triangles[..triangles.len().min(MAX_RUN)]);
        self.sink.expect(ReadAhead::new(&bytes[offset(vertices.start)..offset(vertices.end)], indices));
    }

    fn project(&mut self, range: Range<usize>) -> ScreenBounds {
        project_range(self.simd, self.viewport, &self.mesh.vertices, self.draw, range, &mut self.scratch.cache)
    }

    /// `triangles` index the cache, and stand for the mesh's from `first` on.
    fn assemble<I: Pod + Into<u32>>(&mut self, triangles: &[[I; 3]], first: usize) -> ControlFlow<()> {
        let front_sign = self.viewport.front_sign(self.draw.backface);
        let mut next = 0;
        loop {
            let StreamScratch { cache, queue } = &mut *self.scratch;
            match assemble(self.simd, self.viewport, front_sign, cache, &triangles[next..], queue) {
                Pause::Done => return ControlFlow::Continue(()),
                Pause::QueueFull(finished) => {
                    next += finished;
                    self.flush()?;
                }
                Pause::SetAside(finished) => {
                    self.clip(first + next + finished)?;
                    next += finished + 1;
                }
            }
        }
    }

    fn clip(&mut self, triangle: usize) -> ControlFlow<()> {
        self.outcome.clipped += 1;
        let polygon = match clip(self.viewport, self.mesh, self.draw, triangle) {
            Ok(polygon) => polygon,
            Err(Unplaceable) => return self.sink.unplaceable(),
        };
        for piece in polygon.fan() {
            if !self.scratch.queue.has_room_for(1) {
                self.flush()?;
            }
            self.scratch.queue.push(piece);
        }
        ControlFlow::Continue(())
    }

    fn flush(&mut self) -> ControlFlow<()> {
        let queue = &mut self.scratch.queue;
        if queue.len() > 0 {
            self.outcome.queued += queue.len();
            self.sink.consume(queue)?;
            queue.clear();
        }
        ControlFlow::Continue(())
    }
}

/// The vertices to project, if a mesh is best taken in one piece by a cache of so many slots.
#[inline(always)]
pub(crate) fn cached_at_once(mesh: &Mesh<'_>, slots: usize) -> Option<Range<usize>> {
    let used = aligned(mesh.used_vertices());
    (used.len() <= slots && is_dense(used.len(), mesh.triangle_count())).then_some(used)
}

/// Whether projecting a range of vertices beats fetching each corner of the triangles, which costs
/// about twice as much for each.
#[inline(always)]
fn is_dense(vertices: usize, triangles: usize) -> bool {
    vertices <= 6 * triangles + 2 * MAX_LANES
}
