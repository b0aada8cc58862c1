//! What the C interface in capi/ needs and safe Rust does not. It may change in any release.

use super::{BinGrid, Region, Scissor};
use crate::geometry::View;
use crate::input::index_bounds;
use crate::raster::{self, BLOCK_HEIGHT, ExportScratch, TILE_WIDTH, TileViewMut};
use crate::simd::{Cpu, I32, Simd, dispatch, vectorized};
use crate::{DepthBuffer, Draw, Error, Indices, Mesh, VertexLayout, Vertices};

/// The width and height of the least part of a buffer that one thread can own.
pub const BLOCK_SIZE: [u32; 2] = [TILE_WIDTH.cast_unsigned(), BLOCK_HEIGHT.cast_unsigned()];

/// What a query adds to a draw's cut plane.
#[must_use]
pub fn query_slack(draw: &Draw) -> [f32; 4] {
    draw.query_slack
}

/// The inverse of [`query_slack`].
#[inline]
pub fn set_query_slack(draw: &mut Draw, slack: [f32; 4]) {
    draw.query_slack = slack;
}

/// A draw whose queries grow by a view's padding, and know whether it clamps depth.
#[must_use]
pub fn padded(draw: Draw, view: &View) -> Draw {
    view.for_queries(draw)
}

/// The snapped x and y and the depth of each corner.
pub type ProjectedTriangle = raster::SnappedTriangle;

/// Vertices whose coordinates are each in bytes of their own. Drawing panics if those are too few.
#[inline]
#[must_use]
pub fn vertices([x, y, third]: [&[u8]; 3], stride: usize, count: usize) -> Vertices<'_> {
    Vertices { streams: [x, y, third, third], stride, count }
}

/// Whether [`Vertices::strided`] would take the layout.
#[inline]
#[must_use]
pub fn is_valid_layout(layout: VertexLayout) -> bool {
    layout.position_end().is_some()
}

/// [`Mesh::new`] for vertices that are made once it is known how many the indices need. The indices are scanned with
/// the back end of `buffer`, or else with the best one.
///
/// # Errors
///
/// Those of `vertices`, and of [`Mesh::new`].
#[inline(always)]
pub fn mesh<'a, E: From<Error>>(
    buffer: Option<&DepthBuffer>,
    indices: Indices<'a>,
    vertices: impl FnOnce(usize) -> Result<Vertices<'a>, E>,
) -> Result<Mesh<'a>, E> {
    let bounds @ [low, high] = match indices {
        Indices::U16(indices) => scan_u16(buffer, indices),
        Indices::U32(indices) => scan_u32(buffer, indices),
    };
    let vertices = vertices(if low <= high { (high as usize).saturating_add(1) } else { 0 })?;
    match Mesh::with_bounds(vertices, indices, bounds) {
        Some(mesh) => Ok(mesh),
        None => Err(Mesh::refusal(indices, vertices.len()).into()),
    }
}

// C has no checked mesh to keep, so it pays for one of these in every call.
fn scan_u16(buffer: Option<&DepthBuffer>, indices: &[u16]) -> [u32; 2] {
    dispatch!(cpu_of(buffer), simd => vectorized!(simd, move index_bounds(indices)))
}

fn scan_u32(buffer: Option<&DepthBuffer>, indices: &[u32]) -> [u32; 2] {
    dispatch!(cpu_of(buffer), simd => vectorized!(simd, move index_bounds_in_lanes(simd, indices)))
}

#[inline(always)]
fn cpu_of(buffer: Option<&DepthBuffer>) -> Cpu {
    buffer.map_or_else(Cpu::best, |buffer| buffer.cpu)
}

/// [`index_bounds`] with no scalar loop for the last few, which in a small mesh would be most of the work.
#[inline(always)]
fn index_bounds_in_lanes<S: Simd>(simd: S, indices: &[u32]) -> [u32; 2] {
    let Some(last_register) = indices.len().checked_sub(S::LANES) else { return index_bounds(indices) };
    // Lanes are compared as signed numbers. Flipping the top bit gives those the order of unsigned ones.
    let indices: &[i32] = bytemuck::must_cast_slice(indices);
    let mut low = I32::load(simd, &indices[last_register..]) ^ i32::MIN;
    let mut high = low;
    for register in indices.chunks_exact(S::LANES) {
        let register = I32::load(simd, register) ^ i32::MIN;
        (low, high) = (low.min(register), high.max(register));
    }
    [(low.fold_lanes(i32::min) ^ i32::MIN).cast_unsigned(), (high.fold_lanes(i32::max) ^ i32::MIN).cast_unsigned()]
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Options};

    #[test]
    fn every_back_end_finds_the_extreme_indices_wherever_they_are() {
        for backend in Backend::supported() {
            let buffer = DepthBuffer::with_options(1, 1, Options::new().with_backend(backend)).unwrap();
            assert_eq!(scan_u32(Some(&buffer), &[]), index_bounds::<u32>(&[]));
            for (length, at) in (1..50).flat_map(|length| (0..length).map(move |at| (length, at))) {
                for extreme in [0, 1 << 31, u32::MAX] {
                    let mut indices = vec![7; length];
                    indices[at] = extreme;
                    assert_eq!(scan_u32(Some(&buffer), &indices), index_bounds(&indices), "{backend}: {indices:?}");
                }
            }
        }
    }
}
