//! Sets up a queue of faces, and sends each down the path that suits its size.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::few::{FEW, draw_by_tile};
use super::narrow::visit_bounds;
use super::tiny::TinyFaces;
use super::visitor::Painter;
use super::wide::walk;
use crate::raster::assemble::{Outcome, Queue, Sink, StreamScratch, stream_occluder};
use crate::raster::limits::{CACHE_SLOTS, QUEUE_LENGTH, pulled_forward};
use crate::raster::pixels::PixelRect;
use crate::raster::setup::{Face, Setups};
use crate::raster::tiles::{TileViewMut, is_behind_references};
use crate::raster::viewport::Viewport;
use crate::simd::{ReadAhead, Simd, vectorized};
use crate::{Draw, Merge, Mesh};

#[derive(Zeroable)]
pub(crate) struct RenderScratch {
    stream: StreamScratch<CACHE_SLOTS, QUEUE_LENGTH>,
    draw: DrawScratch,
}

#[derive(Zeroable)]
pub(crate) struct DrawScratch<const CORNERS: usize = 3> {
    setups: Setups<QUEUE_LENGTH, CORNERS>,
    tiny: TinyFaces<CORNERS>,
    /// The mesh data to prefetch. Its addresses are never read through, so it may outlive the mesh.
    upcoming: ReadAhead,
}

#[inline(always)]
pub(crate) fn render_mesh<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &mut TileViewMut<'_>,
    merge: Merge,
    scratch: &mut RenderScratch,
    mesh: &Mesh<'_>,
    draw: &Draw,
) -> Outcome {
    let sink = &mut Renderer { simd, viewport, tiles: tiles.reborrow(), merge, scratch: &mut scratch.draw };
    stream_occluder(simd, viewport, mesh, draw, &mut scratch.stream, sink)
}

/// Draws triangles that have already been through the vertex and assembly stages, such as those of a bin.
pub(crate) fn render_queue<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &mut TileViewMut<'_>,
    merge: Merge,
    scratch: &mut DrawScratch,
    queue: &Queue<QUEUE_LENGTH>,
) {
    Renderer { simd, viewport, tiles: tiles.reborrow(), merge, scratch }.render(queue);
}

/// Sets up queues of faces, and draws them into the tiles.
pub(crate) struct Renderer<'a, S, const CORNERS: usize> {
    pub(crate) simd: S,
    pub(crate) viewport: &'a Viewport,
    pub(crate) tiles: TileViewMut<'a>,
    pub(crate) merge: Merge,
    pub(crate) scratch: &'a mut DrawScratch<CORNERS>,
}

impl<S: Simd> Sink<QUEUE_LENGTH> for Renderer<'_, S, 3> {
    fn hides(&mut self, pixels: PixelRect, nearest: f32) -> bool {
        let (simd, tiles) = (self.simd, self.tiles.view());
        vectorized!(simd, move {
            !pixels.intersection(tiles.area()).is_empty()
                && is_behind_references(simd, tiles, pixels, pulled_forward(nearest))
        })
    }

    fn consume(&mut self, queue: &Queue<QUEUE_LENGTH>) -> ControlFlow<()> {
        self.render(queue);
        ControlFlow::Continue(())
    }

    fn expect(&mut self, upcoming: ReadAhead) {
        self.scratch.upcoming = upcoming;
    }

    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<S: Simd, const CORNERS: usize> Renderer<'_, S, CORNERS> {
    pub(crate) fn render(&mut self, queue: &Queue<QUEUE_LENGTH, CORNERS>) {
        self.set_up(queue);
        match self.merge {
            Merge::Quick => self.draw::<false>(queue.len()),
            Merge::Accurate => self.draw::<true>(queue.len()),
        }
    }

    fn set_up(&mut self, queue: &Queue<QUEUE_LENGTH, CORNERS>) {
        let (simd, viewport, area, scratch) = (self.simd, self.viewport, self.tiles.view().area(), &mut *self.scratch);
        vectorized!(simd, {
            for at in (0..queue.len().min(QUEUE_LENGTH)).step_by(S::LANES) {
                let bounds = scratch.setups.set_up::<S, false>(simd, at, &queue.load(simd, at), area);
                scratch.tiny.plan(simd, viewport, at, &bounds);
            }
        });
    }

    /// Returns false, with nothing drawn, if the faces do not suit that path.
    fn draw_few<const ACCURATE: bool>(&mut self, count: usize) -> bool {
        let (simd, tiles, DrawScratch { setups, tiny, .. }) = (self.simd, &mut self.tiles, &*self.scratch);
        vectorized!(simd, move {
            let narrow = (0..FEW).fold(0_u32, |narrow, index| narrow | u32::from(tiny.is_narrow(index)) << index);
            narrow.trailing_ones() as usize >= count && draw_by_tile::<S, ACCURATE, CORNERS>(simd, tiles, setups, count)
        })
    }

    fn draw<const ACCURATE: bool>(&mut self, count: usize) {
        if CORNERS == 3 && count <= FEW && self.draw_few::<ACCURATE>(count) {
            return;
        }
        let (simd, viewport, DrawScratch { setups, tiny, upcoming }) = (self.simd, self.viewport, &mut *self.scratch);
        let tiles = &mut self.tiles;
        vectorized!(simd, {
            let (mut listed, most) = (0, tiny.most_to_list(count));
            for index in 0..count.min(QUEUE_LENGTH) {
                if tiny.tile_count(index) <= most {
                    listed = tiny.list(simd, index, listed);
                    continue;
                }
                let face = Face::new(simd, setups, index);
                let (pixels, nearest) = (face.pixels(), face.nearest());
                tiles.view().prefetch(Face::new(simd, setups, index + 1).pixels().min);
                // Skip a hidden face. For one that is not hidden, the first subtile usually shows that, cheaply.
                if tiles.view().reference_at(pixels.min[0], pixels.min[1]) >= nearest
                    && is_behind_references(simd, tiles.view(), pixels, nearest)
                {
                    continue;
                }
                tiny.draw::<S, ACCURATE>(simd, tiles, setups, listed, upcoming);
                listed = 0;
                upcoming.step();
                if tiny.is_narrow(index) {
                    let _ = visit_bounds(
                        simd,
                        face,
                        tiles.rows(simd, pixels),
                        &mut Painter::<ACCURATE> { skips_hidden: CORNERS == 4 },
                    );
                } else {
                    // In a kernel of its own, the wide path has all the registers to itself.
                    vectorized!(simd, {
                        let (simd, face) = (simd.tall(), Face::new(simd.tall(), setups, index));
                        let rows = tiles.rows(simd, face.pixels());
                        let _ =
                            walk(simd, viewport, face, rows, &mut Painter::<ACCURATE> { skips_hidden: CORNERS == 4 });
                    });
                }
            }
            tiny.draw::<S, ACCURATE>(simd, tiles, setups, listed, upcoming);
        });
    }
}
