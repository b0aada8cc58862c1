//! Draws queued faces into the tiles: tiny ones as `items`, narrow ones by a `sweep`, and the rest by a `walk`.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::face::Face;
use super::items::Items;
use super::merge::merge;
use super::queue::Queue;
use super::rect::is_behind_references;
use super::setup::Setups;
use super::stream::{Outcome, Sink, Stream, StreamScratch};
use super::tiles::{PixelRect, Tile, TileViewMut};
use super::viewport::{Viewport, pulled_forward};
use super::walk::{TileVisitor, sweep, walk};
use crate::simd::{F32, I32, ReadAhead, Simd, vectorized};
use crate::{Draw, Merge, Mesh};

pub(super) const SLOTS: usize = 4096;
pub(super) const QUEUED: usize = 128;

#[derive(Zeroable)]
pub(crate) struct RenderScratch {
    stream: StreamScratch<SLOTS, QUEUED>,
    draw: DrawScratch,
}

#[derive(Zeroable)]
pub(crate) struct DrawScratch<const CORNERS: usize = 3> {
    setups: Setups<QUEUED, CORNERS>,
    items: Items<CORNERS>,
    /// Only a hint, so it does no harm if it outlives its mesh.
    upcoming: ReadAhead,
}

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
    let mut stream =
        Stream { simd, viewport, mesh, draw, scratch: &mut scratch.stream, sink, outcome: Outcome::default() };
    let _ = stream.run();
    stream.outcome
}

/// Draws triangles that have been through the vertex and triangle stages.
pub(super) fn render_queue<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &mut TileViewMut<'_>,
    merge: Merge,
    scratch: &mut DrawScratch,
    queue: &Queue<QUEUED>,
) {
    Renderer { simd, viewport, tiles: tiles.reborrow(), merge, scratch }.render(queue);
}

pub(super) struct Renderer<'a, S, const CORNERS: usize> {
    pub(super) simd: S,
    pub(super) viewport: &'a Viewport,
    pub(super) tiles: TileViewMut<'a>,
    pub(super) merge: Merge,
    pub(super) scratch: &'a mut DrawScratch<CORNERS>,
}

impl<S: Simd> Sink<QUEUED> for Renderer<'_, S, 3> {
    fn hides(&mut self, pixels: PixelRect, nearest: f32) -> bool {
        let (simd, tiles) = (self.simd, self.tiles.view());
        !pixels.intersection(tiles.area()).is_empty()
            && vectorized!(simd, is_behind_references(simd, tiles, pixels, pulled_forward(nearest)))
    }

    fn consume(&mut self, queue: &Queue<QUEUED>) -> ControlFlow<()> {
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
    pub(super) fn render(&mut self, queue: &Queue<QUEUED, CORNERS>) {
        self.set_up(queue);
        match self.merge {
            Merge::Quick => self.draw::<false>(queue.len()),
            Merge::Accurate => self.draw::<true>(queue.len()),
        }
    }

    fn set_up(&mut self, queue: &Queue<QUEUED, CORNERS>) {
        let (simd, viewport, area, scratch) = (self.simd, *self.viewport, self.tiles.view().area(), &mut *self.scratch);
        vectorized!(simd, {
            for at in (0..queue.len().min(QUEUED)).step_by(S::LANES) {
                let footprints = scratch.setups.set_up::<S, false>(simd, at, &queue.load(simd, at), area);
                scratch.items.plan(simd, &viewport, at, &footprints);
            }
        });
    }

    fn draw<const ACCURATE: bool>(&mut self, count: usize) {
        let (simd, viewport, DrawScratch { setups, items, upcoming }) = (self.simd, self.viewport, &mut *self.scratch);
        let tiles = &mut self.tiles;
        vectorized!(simd, {
            let (mut listed, most) = (0, items.most_to_list(count));
            for index in 0..count.min(QUEUED) {
                if items.tile_count(index) <= most {
                    listed = items.list(simd, index, listed);
                    continue;
                }
                let face = Face::new(simd, setups, index);
                let (pixels, nearest) = (face.pixels(), face.nearest());
                tiles.view().prefetch(Face::new(simd, setups, index + 1).pixels().min);
                // One subtile usually settles it for a face that shows.
                if tiles.view().reference_at(pixels.min[0], pixels.min[1]) >= nearest
                    && is_behind_references(simd, tiles.view(), pixels, nearest)
                {
                    continue;
                }
                items.draw::<S, ACCURATE>(simd, tiles, setups, listed, upcoming);
                listed = 0;
                upcoming.step();
                if items.can_sweep(index) {
                    let _ = sweep(simd, face, tiles.rows(simd, pixels), &mut Painter::<ACCURATE>);
                } else {
                    // A function of its own leaves the walk all the registers.
                    vectorized!(simd, {
                        let (simd, face) = (simd.tall(), Face::new(simd.tall(), setups, index));
                        let rows = tiles.rows(simd, face.pixels());
                        let _ = walk(simd, viewport, face, rows, &mut Painter::<ACCURATE>);
                    });
                }
            }
            items.draw::<S, ACCURATE>(simd, tiles, setups, listed, upcoming);
        });
    }
}

struct Painter<const ACCURATE: bool>;

impl<S: Simd, const ACCURATE: bool> TileVisitor<S, false> for Painter<ACCURATE> {
    #[inline(always)]
    fn partial(&mut self, mut tile: Tile<'_, S, false>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()> {
        tile.set_layers(merge::<S, ACCURATE>(tile.layers(), coverage, depth));
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn whole(&mut self, mut tile: Tile<'_, S, false>, depth: F32<S>) -> ControlFlow<()> {
        tile.set_reference(tile.reference().max(depth));
        ControlFlow::Continue(())
    }
}
