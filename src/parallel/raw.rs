//! What the C interface in capi/ needs and safe Rust does not. It may change in any release.

use super::{BinGrid, Region, Scissor};
use crate::input::index_bounds;
use crate::raster::{self, BLOCK_HEIGHT, ExportScratch, TILE_WIDTH, TileViewMut};
use crate::simd::{Cpu, Simd, dispatch, vectorized};
use crate::{Backend, DepthBuffer, Draw, Error, Indices, Mesh, Vertices};

/// The width and height of the least part of a buffer that one thread can own.
pub const BLOCK_SIZE: [u32; 2] = [TILE_WIDTH.cast_unsigned(), BLOCK_HEIGHT.cast_unsigned()];

/// What a query adds to a draw's cut plane, and its padding in clip space.
#[must_use]
pub fn query_allowances(draw: &Draw) -> ([f32; 4], [f32; 3]) {
    (draw.query_slack, draw.query_padding)
}

/// The inverse of [`query_allowances`].
#[inline]
pub fn set_query_allowances(draw: &mut Draw, slack: [f32; 4], padding: [f32; 3]) {
    (draw.query_slack, draw.query_padding) = (slack, padding);
}

/// The snapped x and y and the depth of each corner.
pub type ProjectedTriangle = raster::SnappedTriangle;

/// Vertices whose coordinates are each in bytes of their own. Drawing panics if those are too few.
#[inline]
#[must_use]
pub fn vertices([x, y, third]: [&[u8]; 3], stride: usize, count: usize) -> Vertices<'_> {
    Vertices { streams: [x, y, third, third], stride, count }
}

/// [`Mesh::new`] for vertices that are made once it is known how many the indices need.
///
/// # Errors
///
/// Those of `vertices`, and of [`Mesh::new`].
#[inline]
pub fn mesh<'a, E: From<Error>>(
    indices: Indices<'a>,
    vertices: impl FnOnce(usize) -> Result<Vertices<'a>, E>,
) -> Result<Mesh<'a>, E> {
    let bounds @ [low, high] = widest_index_bounds(indices)?;
    let needed = if low <= high { (high as usize).saturating_add(1) } else { 0 };
    let vertices = vertices(needed)?;
    Ok(Mesh::with_bounds(vertices, indices, bounds).map_or_else(|| Mesh::new(vertices, indices), Ok)?)
}

/// C has no checked mesh to keep, so it pays for this in every call.
fn widest_index_bounds(indices: Indices<'_>) -> Result<[u32; 2], Error> {
    const REPAYS_DETECTION: usize = 128;
    Ok(match indices {
        Indices::U16(indices) => index_bounds(indices),
        Indices::U32(indices) if indices.len() < REPAYS_DETECTION => index_bounds(indices),
        Indices::U32(indices) => {
            dispatch!(Cpu::detect(Backend::best())?, simd => vectorized!(simd, index_bounds(indices)))
        }
    })
}

/// Scratch space for the first half of a draw.
pub struct Projector(Box<ExportScratch>);

impl Default for Projector {
    fn default() -> Self {
        Self(bytemuck::zeroed_box())
    }
}

impl Projector {
    /// Hands `take` each triangle that may cover a pixel, in order, with bounds that are on screen and not
    /// empty. The tiles are not read. Statistics and recordings count this as the draw.
    pub fn project(
        &mut self,
        buffer: &DepthBuffer,
        mesh: &Mesh<'_>,
        draw: Draw,
        mut take: impl FnMut(&ProjectedTriangle, Scissor),
    ) {
        self.project_into(buffer, mesh, draw, &mut |triangle, pixels| take(triangle, Scissor::new(pixels)));
    }

    // Not generic, so that the vertex stage is compiled once, in this crate.
    fn project_into(
        &mut self,
        buffer: &DepthBuffer,
        mesh: &Mesh<'_>,
        draw: Draw,
        take: &mut dyn FnMut(&ProjectedTriangle, raster::PixelRect),
    ) {
        let (viewport, scratch) = (&buffer.viewport, &mut *self.0);
        let outcome =
            dispatch!(buffer.cpu, simd => raster::export_triangles(simd, viewport, scratch, mesh, &draw, take));
        buffer.observers.rendered(mesh, &draw, outcome);
    }
}

/// Draws triangles inside a scissor, each side of which is moved on to a [block](BLOCK_SIZE)'s border.
///
/// # Safety
///
/// Nothing else may read or write those pixels meanwhile. The triangles must come from a [`Projector`].
pub unsafe fn render_projected(buffer: &DepthBuffer, triangles: &[ProjectedTriangle], scissor: Scissor) {
    // SAFETY: the caller's promise.
    let tiles = &mut unsafe { tiles_within(buffer, scissor) };
    if !triangles.is_empty() && !tiles.view().area().is_empty() {
        let (viewport, merge) = (&buffer.viewport, buffer.options().merge);
        dispatch!(buffer.cpu, simd => raster::render_exported(simd, viewport, tiles, merge, triangles));
    }
}

/// One of [`DepthBuffer::regions`]. `bin` must be in the grid.
///
/// # Safety
///
/// Nothing else may read or write the bin's pixels while the region lives.
#[must_use]
pub unsafe fn region(buffer: &DepthBuffer, grid: BinGrid, bin: usize) -> Region<'_> {
    let (viewport, observers, grid) = (&buffer.viewport, &buffer.observers, grid.over(&buffer.viewport));
    // SAFETY: the caller's promise.
    let tiles = unsafe { tiles_within(buffer, Scissor::new(grid.area(bin))) };
    Region { tiles, viewport, observers, grid, bin, cpu: buffer.cpu, merge: buffer.options().merge }
}

unsafe fn tiles_within(buffer: &DepthBuffer, Scissor { min, end }: Scissor) -> TileViewMut<'_> {
    let signed = |pixel: u32| pixel.min(DepthBuffer::MAX_SIDE).cast_signed();
    // SAFETY: splitting touches no tile, and the caller has the part that is left to itself.
    let whole = unsafe { buffer.tiles.view_unchecked() };
    (0..2).fold(whole, |view, axis| view.split(axis, signed(end[axis])).0.split(axis, signed(min[axis])).1)
}
