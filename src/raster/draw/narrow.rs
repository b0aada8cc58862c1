//! The path of narrow triangles, which are small enough for exact estimates and at most three tiles across.

use std::ops::ControlFlow;

use super::visitor::TileVisitor;
use crate::raster::setup::Face;
use crate::raster::tiles::{Rows, scanlines, tile_height, tile_start, to_subtile_rows};
use crate::simd::Simd;

/// Visits every tile of the face's bounds. For a narrow face, that costs less than finding the tiles that it touches.
#[inline(always)]
pub(super) fn visit_bounds<S: Simd, const N: usize, const CORNERS: usize, const QUERY: bool>(
    simd: S,
    face: Face<'_, S, N, CORNERS>,
    mut tiles: Rows<'_, S, QUERY>,
    visitor: &mut impl TileVisitor<S, QUERY>,
) -> ControlFlow<()> {
    let (lines, plane, skipped) = (face.edge_lines(), face.plane::<QUERY>(), face.skipped_columns());
    let mut rows = scanlines(simd, (face.pixels().min[1] & -tile_height::<S>()) - face.origin()[1]);
    loop {
        let ([a, b], depth) = (lines.spans(rows), plane.along_rows(rows + to_subtile_rows(simd)));
        for (column, tile) in tiles.tiles(0..usize::MAX) {
            let coverage = a.span_masks_from(b, tile_start(simd, skipped + column));
            visitor.partial(tile, coverage, plane.in_subtiles(depth, skipped + column))?;
        }
        if !tiles.advance() {
            return ControlFlow::Continue(());
        }
        rows = rows + S::LANES as f32;
    }
}
