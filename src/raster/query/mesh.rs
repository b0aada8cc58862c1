//! Tests a mesh: first by its bounds, and then triangle by triangle.

use std::ops::ControlFlow;

use bytemuck::Zeroable;

use super::compare::{at_least_a_pixel, shows_through};
use super::growth::Growth;
use super::outline::Finding;
use super::source::TileSource;
use crate::raster::assemble::{
    Corner, Outcome, Queue, Sink, Stream, StreamScratch, cached_at_once, is_in_view, shows_clipped_part,
    triangle_pixels,
};
use crate::raster::draw::{TileVisitor, walk};
use crate::raster::limits::{QUERY_CACHE_SLOTS, QUERY_QUEUE_LENGTH, pulled_forward};
use crate::raster::pixels::{InclusiveRect, PixelRect};
use crate::raster::setup::{Face, Setups};
use crate::raster::tiles::{Tile, TileView};
use crate::raster::vertex::{ScreenBounds, bound_range};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd, vectorized};
use crate::{ClipPlanes, Draw, Mesh, Visibility};

pub(crate) fn test_mesh<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: TileSource<'_>,
    mesh: &Mesh<'_>,
    draw: &Draw,
) -> Visibility {
    let grows = draw.query_padding != [0.0; 3] || viewport.queries.margin != [0.0; 2] && !viewport.queries.is_coarse;
    let growth = grows.then(|| Growth::new(viewport, draw));
    let adjusted = (grows || draw.cut_plane.is_some()).then(|| adjusted_draw(viewport, draw));
    let draw = adjusted.as_ref().unwrap_or(draw);
    // Most queries end here, before there is any scratch space to clear.
    if let Some(vertices) = cached_at_once(mesh, QUERY_CACHE_SLOTS)
        && let Some(answer) = vectorized!(simd, {
            match bound_range(simd, viewport, &mesh.vertices, draw, vertices, |_, _| {}) {
                ScreenBounds::Outside => (!draw.may_show_clipped_parts()).then_some(Visibility::ViewCulled),
                ScreenBounds::Known { pixels, nearest } => {
                    let (pixels, nearest) =
                        if let Some(growth) = &growth { growth.of_bounds(pixels, nearest)? } else { (pixels, nearest) };
                    let rect = InclusiveRect::within(viewport.pixels(), at_least_a_pixel(pixels))?;
                    tiles
                        .occludes(simd, rect, pulled_forward(nearest), viewport.queries.is_coarse)
                        .then_some(Visibility::Occluded)
                }
                ScreenBounds::Unknown => None,
            }
        })
    {
        return answer;
    }
    test_each_triangle(simd, viewport, tiles, mesh, draw, growth)
}

/// The draw as a query needs it: with the slack in its cut plane, and no hint that could change the answer.
fn adjusted_draw(viewport: &Viewport, draw: &Draw) -> Draw {
    // The side planes drop triangles outside the view. Padding and jitter can bring those into it, but a margin cannot.
    let reaches_in = draw.query_padding != [0.0; 3] || viewport.queries.overhang != [0.0; 2];
    Draw {
        cut_plane: draw.cut_plane.map(|plane| std::array::from_fn(|at| plane[at] + draw.query_slack[at])),
        clip_planes: if reaches_in { ClipPlanes::NONE } else { ClipPlanes::ALL },
        ..*draw
    }
}

#[inline(never)]
fn test_each_triangle<S: Simd>(
    simd: S,
    viewport: &Viewport,
    tiles: TileSource<'_>,
    mesh: &Mesh<'_>,
    draw: &Draw,
    growth: Option<Growth>,
) -> Visibility {
    let mut tester = Tester { simd, viewport, tiles, growth, has_sampled: false };
    let scratch = &mut StreamScratch::<QUERY_CACHE_SLOTS, QUERY_QUEUE_LENGTH>::zeroed();
    let with_slivers = growth.map(|_| viewport.keeping_slivers());
    let (assembly, outcome) = (with_slivers.as_ref().unwrap_or(viewport), Outcome::default());
    if (Stream { simd, viewport: assembly, mesh, draw, scratch, sink: &mut tester, outcome }).run().is_break()
        || draw.may_show_clipped_parts()
            && (0..mesh.triangle_count()).any(|triangle| shows_clipped_part(viewport, mesh, draw, triangle))
    {
        Visibility::Visible
    } else if tester.has_sampled {
        Visibility::Occluded
    } else if !(0..mesh.triangle_count()).any(|triangle| is_in_view(viewport, mesh, draw, triangle)) {
        Visibility::ViewCulled
    } else if viewport.queries.is_coarse && growth.is_none() {
        let draw = &draw.with_clip_planes(ClipPlanes::ALL);
        test_each_triangle(simd, viewport, tiles, mesh, draw, Some(Growth::new(viewport, draw)))
    } else {
        // It slipped between the pixel centres, which the GPU's own samples may not.
        Visibility::Visible
    }
}

/// Breaks at the first pixel that may be seen.
struct Tester<'a, S> {
    simd: S,
    viewport: &'a Viewport,
    tiles: TileSource<'a>,
    growth: Option<Growth>,
    /// Some triangle has covered a pixel centre.
    has_sampled: bool,
}

impl<S: Simd> Sink<QUERY_QUEUE_LENGTH> for Tester<'_, S> {
    /// The mesh's bounds have had their turn.
    fn hides(&mut self, _: PixelRect, _: f32) -> bool {
        false
    }

    fn consume(&mut self, queue: &Queue<QUERY_QUEUE_LENGTH>) -> ControlFlow<()> {
        let is_hidden = match self.growth {
            Some(growth) => (0..queue.len()).all(|index| self.hides_grown(&growth, queue.get(index))),
            None => self.tiles.all(|| pixels_of(queue), |tiles| self.compare(tiles, queue).is_continue()),
        };
        if is_hidden { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn unplaceable(&mut self) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}

impl<S: Simd> Tester<'_, S> {
    /// Rasterizes the triangles as an occluder's would be.
    fn compare(&mut self, tiles: &TileView<'_>, queue: &Queue<QUERY_QUEUE_LENGTH>) -> ControlFlow<()> {
        let (simd, viewport) = (self.simd, self.viewport);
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

    fn hides_grown(&mut self, growth: &Growth, triangle: [Corner<f32>; 3]) -> bool {
        let simd = self.simd;
        let Some((outline, pixels)) = growth.of_triangle(triangle) else { return false };
        self.tiles.all(
            || pixels,
            |tiles| {
                let finding = vectorized!(simd, outline.compare(simd, tiles, None));
                self.has_sampled |= finding == Finding::Hidden;
                finding != Finding::Seen
            },
        )
    }
}

impl<S: Simd> TileVisitor<S, true> for Tester<'_, S> {
    #[inline(always)]
    fn partial(&mut self, tile: Tile<'_, S, true>, coverage: I32<S>, depth: F32<S>) -> ControlFlow<()> {
        // Subtiles past the buffer's edge are infinitely near, and hold no pixels.
        self.has_sampled |= (coverage.ne(0) & tile.reference().lt(f32::INFINITY)).any();
        let is_seen = if self.viewport.queries.is_coarse {
            (depth.ge(tile.reference()) & coverage.ne(0)).any()
        } else {
            shows_through(tile.layers(), coverage, depth).any()
        };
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

fn pixels_of(queue: &Queue<QUERY_QUEUE_LENGTH>) -> PixelRect {
    (0..queue.len()).map(|index| triangle_pixels(&queue.get(index))).fold(PixelRect::NOWHERE, PixelRect::union)
}
