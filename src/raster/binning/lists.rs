//! Sorts triangles into the bins of a grid, after the assembly stage and before set-up.
//!
//! A triangle is copied to each bin that its bounds touch. A bin's list is a chain of *chunks*, each of which holds one
//! queue. So it is drawn by the same code as an unbinned mesh, and in the same order.
//!
//! Binning runs ahead of drawing, so a mesh that is not hidden when it is binned may be hidden by the time it is drawn.
//! Each chunk therefore keeps the bounds of its triangles, and they are tested again just before it is drawn.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::extents::Extents;
use super::grid::Grid;
use crate::memory::{Memory, Storage, or_unwind};
use crate::raster::assemble::{Outcome, Queue, Sink, StreamScratch, stream_occluder};
use crate::raster::draw::{DrawScratch, render_queue};
use crate::raster::limits::{CACHE_SLOTS, QUEUE_LENGTH};
use crate::raster::pixels::PixelRect;
use crate::raster::tiles::{SCANLINE, TileViewMut, hides_occluder};
use crate::raster::viewport::Viewport;
use crate::simd::{I32, Simd, vectorized};
use crate::{Draw, Error, Merge, Mesh};

const NO_CHUNK: usize = usize::MAX;

/// A new queue of triangles is added to a bin's last chunk only if that has this much room, and otherwise starts a new
/// chunk. That tends to keep different meshes out of each other's bounds, and leaves every chunk but the last over half
/// full.
const SHARED_ROOM: usize = QUEUE_LENGTH / 2;

#[derive(Zeroable)]
pub(crate) struct BinScratch {
    stream: StreamScratch<CACHE_SLOTS, QUEUE_LENGTH>,
    extents: Extents<QUEUE_LENGTH>,
}

#[derive(Zeroable)]
struct Chunk {
    queue: Queue<QUEUE_LENGTH>,
    next: usize,
    /// Every triangle lies within these pixels, and is no nearer than `nearest`.
    min: [i32; 2],
    end: [i32; 2],
    nearest: f32,
}

impl Chunk {
    fn clear(&mut self) {
        self.queue.clear();
        (self.next, self.min, self.end, self.nearest) = (NO_CHUNK, [i32::MAX; 2], [i32::MIN; 2], 0.0);
    }

    #[inline(always)]
    fn widen(&mut self, pixels: PixelRect, nearest: f32) {
        for axis in 0..2 {
            self.min[axis] = self.min[axis].min(pixels.min[axis]);
            self.end[axis] = self.end[axis].max(pixels.end[axis]);
        }
        // Unlike `max`, this takes no extra steps to guard against a NaN.
        self.nearest = if nearest > self.nearest { nearest } else { self.nearest };
    }
}

/// The indices of a bin's first and last chunk.
#[derive(Clone, Copy)]
struct Chain {
    first: usize,
    last: usize,
}

/// A list of triangles for each bin. The bins share one store of chunks, which is kept for reuse.
pub(crate) struct Lists {
    grid: Grid,
    chains: Vec<Chain>,
    chunks: Storage<Chunk>,
    used: usize,
}

impl Lists {
    /// Empty lists with room for `copies` triangles in all, however they are spread over the bins. A triangle counts
    /// once for each bin that it is in.
    pub(crate) fn new(grid: Grid, copies: usize, memory: Memory) -> Result<Self, Error> {
        let room = if copies == 0 { 0 } else { grid.bin_count() + copies / (QUEUE_LENGTH - SHARED_ROOM) };
        let mut lists = Self { grid, chains: Vec::new(), chunks: Storage::new_in(memory), used: 0 };
        lists.chunks.try_reserve_exact(room).map_err(|_| Error::OutOfMemory)?;
        lists.reset(grid);
        Ok(lists)
    }

    pub(crate) fn reset(&mut self, grid: Grid) {
        (self.grid, self.used) = (grid, 0);
        self.chains.clear();
        self.chains.resize(grid.bin_count(), Chain { first: NO_CHUNK, last: NO_CHUNK });
    }

    pub(crate) fn grid(&self) -> Grid {
        self.grid
    }

    pub(crate) fn triangle_count(&self, bin: usize) -> usize {
        self.chain(bin).map(|chunk| chunk.queue.len()).sum()
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.chains.capacity() * size_of::<Chain>() + self.chunks.capacity() * size_of::<Chunk>()
    }

    /// Appends a mesh's triangles, unless `hides` is true of its bounds and nearest depth.
    pub(crate) fn add<S: Simd>(
        &mut self,
        simd: S,
        viewport: &Viewport,
        scratch: &mut BinScratch,
        mesh: &Mesh<'_>,
        draw: &Draw,
        hides: &dyn Fn(PixelRect, f32) -> bool,
    ) -> Outcome {
        let sink = &mut Binner { simd, lists: self, extents: &mut scratch.extents, hides };
        stream_occluder(simd, viewport, mesh, draw, &mut scratch.stream, sink)
    }

    /// Draws one bin's list into the view of that bin.
    pub(crate) fn render<S: Simd>(
        &self,
        simd: S,
        viewport: &Viewport,
        bin: usize,
        tiles: &mut TileViewMut<'_>,
        merge: Merge,
        scratch: &mut DrawScratch,
    ) {
        for &Chunk { ref queue, min, end, nearest, .. } in self.chain(bin) {
            if !hides_occluder(simd, tiles.view(), PixelRect { min, end }, nearest) {
                // Another core may have written the queue. Without a prefetch, set-up would wait for its cache lines
                // one after another.
                queue.prefetch();
                render_queue(simd, viewport, tiles, merge, scratch, queue);
            }
        }
    }

    fn chain(&self, bin: usize) -> impl Iterator<Item = &Chunk> {
        let first = self.chains.get(bin).and_then(|chain| self.chunks.get(chain.first));
        std::iter::successors(first, |chunk| self.chunks.get(chunk.next))
    }

    /// The last chunk of a bin. If that has no room for `triangles`, a new one is appended first.
    #[inline(always)]
    fn open_chunk(&mut self, bin: usize, triangles: usize) -> &mut Chunk {
        if !self.chunks.get(self.chains[bin].last).is_some_and(|chunk| chunk.queue.has_room_for(triangles)) {
            self.extend_chain(bin);
        }
        &mut self.chunks[self.chains[bin].last]
    }

    #[inline(never)]
    fn extend_chain(&mut self, bin: usize) {
        let (new, chain) = (self.used, &mut self.chains[bin]);
        if new == self.chunks.len() {
            or_unwind(self.chunks.try_reserve(1));
            self.chunks.push(Chunk::zeroed());
        }
        self.used += 1;
        self.chunks[new].clear();
        match self.chunks.get_mut(chain.last) {
            Some(last) => last.next = new,
            None => chain.first = new,
        }
        chain.last = new;
    }
}

#[inline(always)]
fn nearest_depth<S: Simd>(simd: S, queue: &Queue<QUEUE_LENGTH>) -> f32 {
    // Positive floats are ordered as their bits are.
    let mut nearest = I32::splat(simd, 0);
    for at in (0..queue.len().min(QUEUE_LENGTH)).step_by(S::LANES) {
        let [[.., a], [.., b], [.., c]] = queue.load(simd, at);
        let is_triangle = I32::load(simd, &SCANLINE).lt((queue.len() - at) as i32);
        nearest = nearest.max(a.max(b).max(c).bits().where_else(is_triangle, 0));
    }
    bytemuck::cast(nearest.fold_lanes(i32::max))
}

struct Binner<'a, S> {
    simd: S,
    lists: &'a mut Lists,
    extents: &'a mut Extents<QUEUE_LENGTH>,
    hides: &'a dyn Fn(PixelRect, f32) -> bool,
}

impl<S: Simd> Sink<QUEUE_LENGTH> for Binner<'_, S> {
    fn hides(&mut self, pixels: PixelRect, nearest: f32) -> bool {
        (self.hides)(pixels, nearest)
    }

    fn consume(&mut self, queue: &Queue<QUEUE_LENGTH>) -> ControlFlow<()> {
        let (simd, grid, lists, extents) = (self.simd, self.lists.grid, &mut *self.lists, &mut *self.extents);
        vectorized!(simd, {
            let (pixels, nearest) = (extents.measure(simd, queue), nearest_depth(simd, queue));
            for bin in grid.bins_touching(pixels) {
                let (area, mut room) = (grid.area(bin), SHARED_ROOM);
                for at in (0..queue.len().min(QUEUE_LENGTH)).step_by(S::LANES) {
                    let lanes = extents.touching(simd, at, area);
                    if lanes != 0 {
                        let chunk = lists.open_chunk(bin, std::mem::replace(&mut room, S::LANES));
                        chunk.queue.push_lanes(&queue.load(simd, at), lanes);
                        chunk.widen(pixels, nearest);
                    }
                }
            }
        });
        ControlFlow::Continue(())
    }

    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
