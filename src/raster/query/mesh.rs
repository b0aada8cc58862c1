//! Tests a mesh against the buffer.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::compare::{at_least_a_pixel, occludes_rect, shows_through};
use crate::raster::assemble::{Outcome, Queue, Sink, Stream, StreamScratch, cached_at_once, is_in_view};
use crate::raster::draw::{TileVisitor, walk};
use crate::raster::limits::{QUERY_CACHE_SLOTS, QUERY_QUEUE_LENGTH, pulled_forward};
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::setup::{Face, Setups};
use crate::raster::tiles::{Tile, TileView};
use crate::raster::vertex::{ScreenBounds, bound_range};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd, vectorized};
use crate::{Draw, Mesh, Visibility};

pub(crate) fn test_mesh<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &TileView<'_>,
    mesh: &Mesh<'_>,
    draw: &Draw,
) -> Visibility {
    let slackened;
    let draw = match draw.cut_plane {
        None => draw,
        Some(plane) => {
            slackened = draw.with_cut_plane(std::array::from_fn::<_, 4, _>(|at| plane[at] + draw.query_slack[at]));
            &slackened
        }
    };
    // Most queries end here, before there is any scratch space to clear.
    if let Some(vertices) = cached_at_once(mesh, QUERY_CACHE_SLOTS)
        && let Some(answer) = vectorized!(simd, {
            match bound_range(simd, viewport, &mesh.vertices, draw, vertices, |_, _| {}) {
                ScreenBounds::Outside => Some(Visibility::ViewCulled),
                ScreenBounds::Known { pixels, nearest } => {
                    hides(simd, tiles, pixels, nearest).then_some(Visibility::Occluded)
                }
                ScreenBounds::Unknown => None,
            }
        })
    {
        return answer;
    }
    test_each_triangle(simd, viewport, tiles, mesh, draw)
}

#[inline(always)]
fn hides<S: Simd>(simd: S, tiles: &TileView<'_>, pixels: PixelRect, nearest: f32) -> bool {
    InclusiveRect::within(tiles.area(), at_least_a_pixel(pixels)).is_some_and(
        #[inline(always)]
        |rect| occludes_rect(simd, tiles, rect, pulled_forward(nearest)),
    )
}

#[inline(never)]
fn test_each_triangle<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: &TileView<'_>,
    mesh: &Mesh<'_>,
    draw: &Draw,
) -> Visibility {
    let mut tester = Tester { simd, viewport, tiles, has_sampled: false };
    let scratch = &mut StreamScratch::<QUERY_CACHE_SLOTS, QUERY_QUEUE_LENGTH>::zeroed();
    let mut stream = Stream { simd, viewport, mesh, draw, scratch, sink: &mut tester, outcome: Outcome::default() };
    if stream.run().is_break() {
        return Visibility::Visible;
    }
    if tester.has_sampled {
        Visibility::Occluded
    } else if (0..mesh.triangle_count()).any(|triangle| is_in_view(viewport, mesh, draw, triangle)) {
        // It slipped between the pixel centres, which the GPU's own samples may not.
        Visibility::Visible
    } else {
        Visibility::ViewCulled
    }
}

/// Breaks at the first pixel that may be seen.
struct Tester<'a, S> {
    simd: S,
    viewport: &'a Viewport,
    tiles: &'a TileView<'a>,
    /// Some triangle has covered a pixel centre.
    has_sampled: bool,
}

impl<S: Simd> Sink<QUERY_QUEUE_LENGTH> for Tester<'_, S> {
    /// The mesh's bounds have had their turn.
    fn hides(&mut self, _: PixelRect, _: f32) -> bool {
        false
    }

    fn consume(&mut self, queue: &Queue<QUERY_QUEUE_LENGTH>) -> ControlFlow<()> {
        let (simd, viewport, tiles) = (self.simd, self.viewport, self.tiles);
        vectorized!(simd, {
            let mut setups = Setups::<MAX_LANES>::zeroed();
            for first in (0..queue.len()).step_by(S::LANES) {
                setups.set_up::<S, true>(simd, 0, &queue.load(simd, first), tiles.area());
                for index in 0..S::LANES.min(queue.len() - first) {
                    let triangle = Face::new(simd, &setups, index);
                    if !triangle.pixels().is_empty() {
                        walk(simd, viewport, triangle, tiles.rows(simd, triangle.pixels()), self)?;
                    }
                }
            }
            ControlFlow::Continue(())
        })
    }

    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}

impl<S: Simd> TileVisitor<S, true> for Tester<'_, S> {
    #[inline(always)]
    fn partial(&mut self, tile: Tile<'_, S, true>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()> {
        // Subtiles past the buffer's edge are infinitely near, and hold no pixels.
        self.has_sampled |= (coverage.ne(0) & tile.reference().lt(f32::INFINITY)).any();
        let is_seen = shows_through(tile.layers(), coverage, depth).any();
        if is_seen { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    #[inline(always)]
    fn whole(&mut self, tile: Tile<'_, S, true>, depth: F32<S>) -> ControlFlow<()> {
        self.has_sampled = true;
        // A working layer never covers a whole subtile, so it cannot help here.
        let is_seen = depth.ge(tile.reference()).any();
        if is_seen { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
