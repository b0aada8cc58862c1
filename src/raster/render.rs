//! Draws queued triangles into the tiles.
//!
//! Most triangles touch a few tiles, and loops that short are mispredicted about once each. So small
//! triangles are flattened into one list of (triangle, tile) *items*, which is filtered and drawn
//! without a branch that depends on the data. Large triangles are walked.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::merge::merge;
use super::queue::Queue;
use super::rect::is_behind_references;
use super::setup::{Footprints, Setups};
use super::stream::{Outcome, Sink, Stream, StreamScratch};
use super::tiles::{
    PixelRect, SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_WIDTH, TileViewMut, tile_height,
};
use super::triangle::Triangle;
use super::viewport::{Viewport, pulled_forward};
use super::walk::{TileVisitor, walk};
use crate::simd::{F32, I32, Simd, vectorized};
use crate::{Draw, Merge, Mesh};

pub(super) const SLOTS: usize = 4096;
pub(super) const QUEUED: usize = 128;

/// A triangle with more tiles than this is walked.
const MAX_ITEMS: usize = 16;

// An item is `y << 18 | x << 4 | triangle`, where x is a multiple of 8. The bit above each of x and y
// stays clear, so one subtraction compares both.
const X_SHIFT: u32 = 4;
const Y_SHIFT: u32 = 18;
const X_FIELD: i32 = 0x1FF8;
const BORROWS: i32 = 1 << 31 | 1 << 17;

#[derive(Zeroable)]
pub(crate) struct RenderScratch {
    pub(super) stream: StreamScratch<SLOTS, QUEUED>,
    pub(super) draw: DrawScratch,
}

#[derive(Zeroable)]
pub(crate) struct DrawScratch {
    setups: Setups<QUEUED>,
    plans: Plans,
    items: [i32; QUEUED * MAX_ITEMS],
}

/// The tiles of each triangle.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct Plans {
    /// The first and last subtile of its bounds, as items.
    first: [i32; QUEUED],
    last: [i32; QUEUED],
    columns: [i32; QUEUED],
    /// The number of tiles, or more than `MAX_ITEMS` if it must be walked.
    count: [i32; QUEUED],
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
    let _ = Renderer { simd, viewport, tiles: tiles.reborrow(), merge, scratch }.consume(queue);
}

pub(super) struct Renderer<'a, S> {
    pub(super) simd: S,
    pub(super) viewport: &'a Viewport,
    pub(super) tiles: TileViewMut<'a>,
    pub(super) merge: Merge,
    pub(super) scratch: &'a mut DrawScratch,
}

impl<S: Simd> Sink<QUEUED> for Renderer<'_, S> {
    fn hides(&mut self, pixels: PixelRect, nearest: f32) -> bool {
        let (simd, tiles) = (self.simd, self.tiles.view());
        !pixels.intersection(tiles.area()).is_empty()
            && vectorized!(simd, is_behind_references(simd, tiles, pixels, pulled_forward(nearest)))
    }

    fn consume(&mut self, queue: &Queue<QUEUED>) -> ControlFlow<()> {
        self.set_up(queue);
        match self.merge {
            Merge::Quick => self.draw::<false>(queue.len()),
            Merge::Accurate => self.draw::<true>(queue.len()),
        }
        ControlFlow::Continue(())
    }

    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<S: Simd> Renderer<'_, S> {
    fn set_up(&mut self, queue: &Queue<QUEUED>) {
        let (simd, viewport, area, scratch) = (self.simd, *self.viewport, self.tiles.view().area(), &mut *self.scratch);
        vectorized!(simd, {
            for at in (0..queue.len().min(QUEUED)).step_by(S::LANES) {
                let footprints = scratch.setups.set_up::<S, false>(simd, at, &queue.load(simd, at), area);
                scratch.plans.plan(simd, &viewport, at, &footprints);
            }
        });
    }

    fn draw<const ACCURATE: bool>(&mut self, count: usize) {
        let (simd, viewport, DrawScratch { setups, plans, items }) = (self.simd, self.viewport, &mut *self.scratch);
        let tiles = &mut self.tiles;
        vectorized!(simd, {
            let mut painter = Painter::<S, ACCURATE> { simd, tiles: tiles.reborrow() };
            let mut listed = 0;
            for index in 0..count.min(QUEUED) {
                if plans.count[index] as usize <= MAX_ITEMS {
                    listed += plans.list_items(simd, index, &mut items[listed..listed + MAX_ITEMS]);
                    continue;
                }
                let triangle = Triangle::new(simd, setups, index);
                if !is_behind_references(simd, painter.tiles.view(), triangle.pixels(), triangle.nearest()) {
                    painter.draw_items(setups, plans, &mut items[..listed]);
                    listed = 0;
                    let _ = walk::<S, QUEUED, false>(simd, viewport, triangle, &mut painter);
                }
            }
            painter.draw_items(setups, plans, &mut items[..listed]);
        });
    }
}

impl Plans {
    #[inline(always)]
    fn plan<S: Simd>(&mut self, simd: S, viewport: &Viewport, at: usize, footprints: &Footprints<S>) {
        let Footprints { min, end, is_small } = *footprints;
        let (index, last) = (I32::load(simd, &SCANLINE) + at as i32, [end[0] - 1, end[1] - 1]);
        ((min[1] & -SUBTILE_HEIGHT) << Y_SHIFT | (min[0] & -SUBTILE_WIDTH) << X_SHIFT | index)
            .store(&mut self.first[at..]);
        (last[1] << Y_SHIFT | (last[0] & -SUBTILE_WIDTH) << X_SHIFT | index).store(&mut self.last[at..]);

        let (column_bits, row_bits) = (TILE_WIDTH.ilog2(), tile_height::<S>().ilog2());
        let columns = (last[0] >> column_bits) - (min[0] >> column_bits) + 1;
        let rows = (last[1] >> row_bits) - (min[1] >> row_bits) + 1;
        // Only the walk extends coverage into subtiles that the buffer's edge cuts.
        let meets_cut_subtile =
            end[0].gt(viewport.width & -SUBTILE_WIDTH) | end[1].gt(viewport.height & -SUBTILE_HEIGHT);
        let count = (columns * rows).where_else(is_small & !meets_cut_subtile, i32::MAX);
        count.where_else(min[0].lt(end[0]) & min[1].lt(end[1]), 0).store(&mut self.count[at..]);
        columns.store(&mut self.columns[at..]);
    }

    /// Fills `items`, and returns how many of them are the triangle's.
    #[inline(always)]
    fn list_items<S: Simd>(&self, simd: S, index: usize, items: &mut [i32]) -> usize {
        let within_tile = (tile_height::<S>() - 1) << Y_SHIFT | (TILE_WIDTH - SUBTILE_WIDTH) << X_SHIFT;
        let first_tile = I32::splat(simd, self.first[index]) & !within_tile;
        let all_steps = const { &tile_steps(tile_height::<S>()) };
        let steps = &all_steps[self.columns[index] as usize % MAX_ITEMS];
        for at in (0..MAX_ITEMS).step_by(S::LANES) {
            (first_tile + I32::load(simd, &steps[at..])).store(&mut items[at..]);
        }
        self.count[index] as usize
    }
}

/// For each number of columns, modulo `MAX_ITEMS`, the steps from a first item to the following ones.
const fn tile_steps(tile_height: i32) -> [[i32; MAX_ITEMS]; MAX_ITEMS] {
    let (mut steps, mut at) = ([[0; MAX_ITEMS]; MAX_ITEMS], 0);
    while at < MAX_ITEMS * MAX_ITEMS {
        let (columns, item) = (at / MAX_ITEMS + 1, at % MAX_ITEMS);
        let (x, y) = ((item % columns) as i32 * TILE_WIDTH, (item / columns) as i32 * tile_height);
        steps[columns % MAX_ITEMS][item] = y << Y_SHIFT | x << X_SHIFT;
        at += 1;
    }
    steps
}

struct Painter<'a, S, const ACCURATE: bool> {
    simd: S,
    tiles: TileViewMut<'a>,
}

impl<S: Simd, const ACCURATE: bool> Painter<'_, S, ACCURATE> {
    #[inline(always)]
    fn draw_items(&mut self, setups: &Setups<QUEUED>, plans: &Plans, items: &mut [i32]) {
        let simd = self.simd;
        let (subtile_x, subtile_y) = (I32::load(simd, &SUBTILE_X), I32::load(simd, &SUBTILE_Y));
        let mut kept = 0;
        for at in 0..items.len() {
            let (item, index) = (items[at], items[at] as usize % QUEUED);
            let subtiles = (subtile_y << Y_SHIFT | subtile_x << X_SHIFT) + item;
            let in_bounds =
                (((subtiles - plans.first[index]) | (I32::splat(simd, plans.last[index]) - subtiles)) & BORROWS).eq(0);
            let reference = self.tiles.view().reference(simd, item >> X_SHIFT & X_FIELD, item >> Y_SHIFT);
            items[kept] = item;
            kept += usize::from((in_bounds & reference.lt(setups.nearest[index])).any());
        }
        for &item in &items[..kept] {
            let triangle = Triangle::new(simd, setups, item as usize);
            let (tile, origin) = (I32::splat(simd, item), triangle.origin());
            let column = (tile >> X_SHIFT & X_FIELD) - origin[0];
            let row = ((tile >> Y_SHIFT) - origin[1]).to_float();
            let rows = I32::load(simd, &SCANLINE).to_float() + row;
            let [long, short] = triangle.estimated_crossings(rows);
            let (long, short) = (long.truncate() - column, short.truncate() - column);
            let coverage = long.span_masks(short.where_else(triangle.has_rows(rows), long));
            let depth = triangle
                .depth::<false>(triangle.row_depth(subtile_y.to_float() + row), (subtile_x + column).to_float());
            let _ = self.partial(item >> X_SHIFT & X_FIELD, item >> Y_SHIFT, coverage, depth);
        }
    }
}

impl<S: Simd, const ACCURATE: bool> TileVisitor<S> for Painter<'_, S, ACCURATE> {
    #[inline(always)]
    fn partial(&mut self, x: i32, y: i32, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()> {
        let layers = self.tiles.view().layers(self.simd, x, y);
        self.tiles.set_layers(x, y, merge::<S, ACCURATE>(layers, coverage, depth));
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn whole(&mut self, x: i32, y: i32, depth: F32<S>) -> ControlFlow<()> {
        let reference = self.tiles.view().reference(self.simd, x, y);
        self.tiles.set_reference(x, y, reference.max(depth));
        ControlFlow::Continue(())
    }
}
