//! Tests a mesh against the buffer.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::clip::is_in_view;
use super::queue::Queue;
use super::rect::{at_least_a_pixel, occludes, shows_through};
use super::setup::Setups;
use super::stream::{Outcome, Sink, Stream, StreamScratch};
use super::tiles::{PixelRect, Tile, TileView};
use super::triangle::Triangle;
use super::viewport::{Viewport, pulled_forward};
use super::walk::{TileVisitor, walk};
use crate::simd::{F32, I32, MAX_LANES, Simd, vectorized};
use crate::{Draw, Mesh, Visibility};

// Queries share the buffer, so their scratch space is on the stack, and small.
const SLOTS: usize = 64;
const QUEUED: usize = 32;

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
    let mut tester = Tester { simd, viewport, tiles, has_sampled: false };
    let scratch = &mut StreamScratch::<SLOTS, QUEUED>::zeroed();
    let mut stream = Stream { simd, viewport, mesh, draw, scratch, sink: &mut tester, outcome: Outcome::default() };
    if stream.run().is_break() {
        return Visibility::Visible;
    }
    let outcome = stream.outcome;
    if outcome.hidden || tester.has_sampled {
        Visibility::Occluded
    } else if !outcome.outside && (0..mesh.triangle_count()).any(|triangle| is_in_view(viewport, mesh, draw, triangle))
    {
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

impl<S: Simd> Sink<QUEUED> for Tester<'_, S> {
    fn hides(&mut self, pixels: PixelRect, nearest: f32) -> bool {
        let (simd, tiles, pixels) = (self.simd, self.tiles, at_least_a_pixel(pixels));
        !pixels.intersection(tiles.area()).is_empty()
            && vectorized!(simd, occludes(simd, tiles, pixels, pulled_forward(nearest)))
    }

    fn consume(&mut self, queue: &Queue<QUEUED>) -> ControlFlow<()> {
        let (simd, viewport, tiles) = (self.simd, self.viewport, self.tiles);
        vectorized!(simd, {
            let mut setups = Setups::<MAX_LANES>::zeroed();
            for first in (0..queue.len()).step_by(S::LANES) {
                setups.set_up::<S, true>(simd, 0, &queue.load(simd, first), tiles.area());
                for index in 0..S::LANES.min(queue.len() - first) {
                    let triangle = Triangle::new(simd, &setups, index);
                    if !triangle.pixels().is_empty() {
                        walk::<S, MAX_LANES, true>(
                            simd,
                            viewport,
                            triangle,
                            tiles.rows(simd, triangle.pixels()),
                            self,
                        )?;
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
