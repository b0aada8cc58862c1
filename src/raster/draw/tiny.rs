//! The path of tiny faces.
//!
//! Most faces touch only a few tiles, and the CPU mispredicts the end of so short a loop about once for each face. So
//! their tiles are gathered into one flat list, each *entry* of which names a face and a tile. The list is filtered and
//! drawn with no branch that depends on the data. For larger faces, making the list costs more than it saves.

use bytemuck::Zeroable;

use super::merge::merge;
use crate::raster::limits::QUEUE_LENGTH;
use crate::raster::setup::{Face, FaceBounds, Setups};
use crate::raster::tiles::{
    SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_LIST_LENGTH, TILE_WIDTH, TileViewMut,
    scanlines, tile_height, tile_start, to_subtile_rows,
};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, ReadAhead, Simd, vectorized};

/// The most tiles that a listed face may have. A quad may have more, since it fills its bounds better than a triangle.
const fn max_tiles(corners: usize) -> usize {
    if corners == 3 { 6 } else { 15 }
}
const MAX_TILES: usize = max_tiles(4);

/// The narrow path's limit, in tiles. A wider triangle misses too many tiles of its bounds to visit them all.
const MAX_NARROW_COLUMNS: i32 = 3;

/// Replaces the tile count of a face that only the wide path can draw: one that is not small enough for exact
/// estimates, or that reaches a subtile which the buffer's edge cuts.
const WIDE_ONLY: i32 = i32::MAX;

// An entry is `y << 18 | x << 4 | face`, with x and y in pixels. x is a multiple of 8, which leaves seven bits for the
// face's index. The bit above each of x and y stays clear, so one subtraction compares both coordinates: it sets a bit
// of `BORROWS` if either difference is negative.
const X_SHIFT: u32 = 4;
const Y_SHIFT: u32 = 18;
const X_FIELD: i32 = 0x1FF8;
const BORROWS: i32 = 1 << 31 | 1 << 17;

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct TinyFaces<const CORNERS: usize> {
    /// The top-left and bottom-right subtile of each face's bounds, packed like entries.
    first: [i32; QUEUE_LENGTH],
    last: [i32; QUEUE_LENGTH],
    /// Each face's width in tiles.
    columns: [i32; QUEUE_LENGTH],
    /// Each face's number of tiles, or [`WIDE_ONLY`].
    count: [i32; QUEUE_LENGTH],
    /// The entries. They are written a register at a time and read in chunks, so there is spare room after the last.
    list: [i32; QUEUE_LENGTH * MAX_TILES + TILE_LIST_LENGTH],
}

impl<const CORNERS: usize> TinyFaces<CORNERS> {
    /// Finds the tiles of a register of faces.
    #[inline(always)]
    pub(super) fn plan<S: Simd>(&mut self, simd: S, viewport: &Viewport, at: usize, bounds: &FaceBounds<S>) {
        let FaceBounds { min, end, is_small } = *bounds;
        let (index, last) = (I32::load(simd, &SCANLINE) + at as i32, [end[0] - 1, end[1] - 1]);
        ((min[1] & -SUBTILE_HEIGHT) << Y_SHIFT | (min[0] & -SUBTILE_WIDTH) << X_SHIFT | index)
            .store(&mut self.first[at..]);
        (last[1] << Y_SHIFT | (last[0] & -SUBTILE_WIDTH) << X_SHIFT | index).store(&mut self.last[at..]);

        let (column_bits, row_bits) = (TILE_WIDTH.ilog2(), tile_height::<S>().ilog2());
        let columns = (last[0] >> column_bits) - (min[0] >> column_bits) + 1;
        let rows = (last[1] >> row_bits) - (min[1] >> row_bits) + 1;
        // Only the wide path extends coverage past the buffer's edge, in the subtiles that the edge cuts.
        let meets_cut_subtile =
            end[0].gt(viewport.width & -SUBTILE_WIDTH) | end[1].gt(viewport.height & -SUBTILE_HEIGHT);
        let count = (columns * rows).where_else(is_small & !meets_cut_subtile, WIDE_ONLY);
        count.where_else(min[0].lt(end[0]) & min[1].lt(end[1]), 0).store(&mut self.count[at..]);
        columns.store(&mut self.columns[at..]);
    }

    /// The most tiles that a face may have to be listed, in a queue of `faces`. For triangles it is 0 unless a
    /// sixteenth of them touch at most one tile, since otherwise the narrow path is faster. Quads never take the narrow
    /// path, which is slow to start for them.
    #[inline(always)]
    pub(super) fn most_to_list(&self, faces: usize) -> i32 {
        let tiny: u32 = self.count[..faces].iter().map(|&count| u32::from(count <= 1)).sum();
        if CORNERS == 4 || 16 * tiny as usize >= faces { max_tiles(CORNERS) as i32 } else { 0 }
    }

    #[inline(always)]
    pub(super) fn tile_count(&self, face: usize) -> i32 {
        self.count[face]
    }

    #[inline(always)]
    pub(super) fn is_narrow(&self, face: usize) -> bool {
        CORNERS == 3 && (self.count[face] != WIDE_ONLY) & (self.columns[face] <= MAX_NARROW_COLUMNS)
    }

    /// Appends an entry for each tile of a face's bounds after the first `listed`, and returns the new length.
    #[inline(always)]
    pub(super) fn list<S: Simd>(&mut self, simd: S, face: usize, listed: usize) -> usize {
        let within_tile = (tile_height::<S>() - 1) << Y_SHIFT | (TILE_WIDTH - SUBTILE_WIDTH) << X_SHIFT;
        let first_tile = I32::splat(simd, self.first[face]) & !within_tile;
        let all_steps = const { &tile_steps(tile_height::<S>()) };
        let steps = &all_steps[self.columns[face] as usize % MAX_LANES];
        // Always write the greatest number of entries, to avoid a branch. The next face overwrites the surplus.
        for at in (0..max_tiles(CORNERS)).step_by(S::LANES) {
            (first_tile + I32::load(simd, &steps[at..])).store(&mut self.list[listed + at..]);
        }
        listed + self.count[face] as usize
    }

    /// Draws the first `listed` entries.
    #[inline(always)]
    pub(crate) fn draw<S: Simd, const ACCURATE: bool>(
        &self,
        simd: S,
        tiles: &mut TileViewMut<'_>,
        setups: &Setups<QUEUE_LENGTH, CORNERS>,
        listed: usize,
        upcoming: &mut ReadAhead,
    ) {
        if listed == 0 {
            return;
        }
        vectorized!(simd, {
            let (mut list, mut ahead) = (tiles.list(simd), *upcoming);
            let subtiles = I32::load(simd, &SUBTILE_Y) << Y_SHIFT | I32::load(simd, &SUBTILE_X) << X_SHIFT;
            for (entries, first) in
                self.list.as_chunks::<TILE_LIST_LENGTH>().0.iter().zip((0..listed).step_by(TILE_LIST_LENGTH))
            {
                let length = (listed - first).min(TILE_LIST_LENGTH);
                for at in (0..length).step_by(S::LANES) {
                    let entries = I32::load(simd, &entries[at..]);
                    let (x, y) = (entries >> X_SHIFT & X_FIELD, entries >> Y_SHIFT);
                    list.set(at, x, y);
                }
                // A bit for each entry that may change its tile: some subtile within the face's bounds has a reference
                // behind the face's nearest depth.
                let mut wanted = 0_u64;
                for at in (0..length).rev() {
                    let (tile, index) = (list.tile(at), entries[at] as usize % QUEUE_LENGTH);
                    let subtiles = subtiles + entries[at];
                    let borrows = (subtiles - self.first[index]) | (I32::splat(simd, self.last[index]) - subtiles);
                    let may_change = (borrows & BORROWS).eq(0) & tile.reference().lt(setups.nearest[index]);
                    wanted = 2 * wanted + u64::from(may_change.any());
                }
                if wanted == 0 {
                    continue;
                }
                // Each entry is sampled one iteration before it is merged. Both steps are long chains of dependent
                // instructions, and this lets the CPU overlap them.
                let mut current = wanted.trailing_zeros() as usize;
                let (mut coverage, mut depth) = sample(simd, setups, entries[current]);
                wanted &= wanted - 1;
                while wanted != 0 {
                    let next = wanted.trailing_zeros() as usize;
                    list.tile(next).prefetch_working();
                    ahead.step();
                    let sampled = sample(simd, setups, entries[next]);
                    let mut tile = list.tile(current);
                    tile.set_layers(merge::<S, ACCURATE>(tile.layers(), coverage, depth));
                    (current, (coverage, depth), wanted) = (next, sampled, wanted & (wanted - 1));
                }
                let mut tile = list.tile(current);
                tile.set_layers(merge::<S, ACCURATE>(tile.layers(), coverage, depth));
            }
            *upcoming = ahead;
        });
    }
}

/// The coverage and depth of an entry's face in the entry's tile.
#[inline(always)]
fn sample<S: Simd, const CORNERS: usize>(
    simd: S,
    setups: &Setups<QUEUE_LENGTH, CORNERS>,
    entry: i32,
) -> (I32<S>, F32<S>) {
    sample_tile(simd, &Face::new(simd, setups, entry as usize), [entry >> X_SHIFT & X_FIELD, entry >> Y_SHIFT])
}

/// The coverage and depth of a small face in the tile that begins at `x` and `y`.
#[inline(always)]
pub(super) fn sample_tile<S: Simd, const CORNERS: usize>(
    simd: S,
    face: &Face<'_, S, QUEUE_LENGTH, CORNERS>,
    [x, y]: [i32; 2],
) -> (I32<S>, F32<S>) {
    let (origin, plane) = (face.origin(), face.plane::<false>());
    let (column, rows) = ((x - origin[0]) as usize / TILE_WIDTH as usize, scanlines(simd, y - origin[1]));
    let ([a, b], depth) = (face.edge_lines().spans(rows), plane.along_rows(rows + to_subtile_rows(simd)));
    (a.span_masks_from(b, tile_start(simd, column)), plane.in_subtiles(depth, column))
}

/// For each width in tiles, what to add to a face's first entry to get each of its entries, row by row.
const fn tile_steps(tile_height: i32) -> [[i32; MAX_LANES]; MAX_LANES] {
    let (mut steps, mut at) = ([[0; MAX_LANES]; MAX_LANES], 0);
    while at < MAX_TILES * MAX_TILES {
        let (columns, entry) = (at / MAX_TILES + 1, at % MAX_TILES);
        let (x, y) = ((entry % columns) as i32 * TILE_WIDTH, (entry / columns) as i32 * tile_height);
        steps[columns][entry] = y << Y_SHIFT | x << X_SHIFT;
        at += 1;
    }
    steps
}
