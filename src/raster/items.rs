//! The path of small triangles.
//!
//! Most triangles touch a few tiles, and loops that short are mispredicted about once each. So they are
//! flattened into one list of (triangle, tile) *items*, which is filtered and drawn without a branch that
//! depends on the data. The filter also has the tiles fetched before they are needed.

use bytemuck::Zeroable;

use super::merge::merge;
use super::render::QUEUED;
use super::setup::{Footprints, Setups};
use super::tiles::{
    SCANLINE, SUBTILE_HEIGHT, SUBTILE_WIDTH, SUBTILE_X, SUBTILE_Y, TILE_LIST_LENGTH, TILE_WIDTH, TileViewMut,
    tile_height,
};
use super::triangle::Triangle;
use super::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd, vectorized};

/// A triangle with more tiles than this is walked.
const MAX_ITEMS: usize = 6;

// An item is `y << 18 | x << 4 | triangle`, where x is a multiple of 8. The bit above each of x and y
// stays clear, so one subtraction compares both.
const X_SHIFT: u32 = 4;
const Y_SHIFT: u32 = 18;
const X_FIELD: i32 = 0x1FF8;
const BORROWS: i32 = 1 << 31 | 1 << 17;

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Items {
    /// The first and last subtile of each triangle's bounds, as items.
    first: [i32; QUEUED],
    last: [i32; QUEUED],
    columns: [i32; QUEUED],
    /// Each triangle's number of tiles, or more than `MAX_ITEMS` if it must be walked.
    count: [i32; QUEUED],
    /// With room for the whole register that follows the last item.
    list: [i32; QUEUED * MAX_ITEMS + TILE_LIST_LENGTH],
}

impl Items {
    /// Finds the tiles of a register of triangles.
    #[inline(always)]
    pub(super) fn plan<S: Simd>(&mut self, simd: S, viewport: &Viewport, at: usize, footprints: &Footprints<S>) {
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

    #[inline(always)]
    pub(super) fn can_list(&self, triangle: usize) -> bool {
        self.count[triangle] as usize <= MAX_ITEMS
    }

    /// Puts a triangle's items after the first `listed`, and returns the new length.
    #[inline(always)]
    pub(super) fn list<S: Simd>(&mut self, simd: S, triangle: usize, listed: usize) -> usize {
        let within_tile = (tile_height::<S>() - 1) << Y_SHIFT | (TILE_WIDTH - SUBTILE_WIDTH) << X_SHIFT;
        let first_tile = I32::splat(simd, self.first[triangle]) & !within_tile;
        let all_steps = const { &tile_steps(tile_height::<S>()) };
        let steps = &all_steps[self.columns[triangle] as usize % MAX_LANES];
        for at in (0..MAX_ITEMS).step_by(S::LANES) {
            (first_tile + I32::load(simd, &steps[at..])).store(&mut self.list[listed + at..]);
        }
        listed + self.count[triangle] as usize
    }

    /// Draws the first `listed` items.
    #[inline(always)]
    pub(super) fn draw<S: Simd, const ACCURATE: bool>(
        &self,
        simd: S,
        tiles: &mut TileViewMut<'_>,
        setups: &Setups<QUEUED>,
        listed: usize,
    ) {
        if listed == 0 {
            return;
        }
        vectorized!(simd, {
            let (mut list, mut places) = (tiles.list(simd), [[0; TILE_LIST_LENGTH]; 2]);
            let subtiles = I32::load(simd, &SUBTILE_Y) << Y_SHIFT | I32::load(simd, &SUBTILE_X) << X_SHIFT;
            for (items, first) in
                self.list.as_chunks::<TILE_LIST_LENGTH>().0.iter().zip((0..listed).step_by(TILE_LIST_LENGTH))
            {
                let length = (listed - first).min(TILE_LIST_LENGTH);
                for at in (0..length).step_by(S::LANES) {
                    let items = I32::load(simd, &items[at..]);
                    let (x, y) = (items >> X_SHIFT & X_FIELD, items >> Y_SHIFT);
                    list.set(at, x, y);
                    x.store(&mut places[0][at..]);
                    y.store(&mut places[1][at..]);
                }
                // The items whose triangle's bounds reach in front of a reference depth.
                let mut wanted = 0_u64;
                for entry in (0..length).rev() {
                    let (tile, index) = (list.tile(entry), items[entry] as usize % QUEUED);
                    let subtiles = subtiles + items[entry];
                    let borrows = (subtiles - self.first[index]) | (I32::splat(simd, self.last[index]) - subtiles);
                    tile.prefetch_working();
                    let may_change = (borrows & BORROWS).eq(0) & tile.reference().lt(setups.nearest[index]);
                    wanted = 2 * wanted + u64::from(may_change.any());
                }
                while wanted != 0 {
                    let entry = wanted.trailing_zeros() as usize;
                    let triangle = Triangle::new(simd, setups, items[entry] as usize);
                    let (coverage, depth) = sample(simd, triangle, [places[0][entry], places[1][entry]]);
                    let mut tile = list.tile(entry);
                    tile.set_layers(merge::<S, ACCURATE>(tile.layers(), coverage, depth));
                    wanted &= wanted - 1;
                }
            }
        });
    }
}

/// A small triangle's coverage and depth in the tile that begins at a pixel.
#[inline(always)]
fn sample<S: Simd>(simd: S, triangle: Triangle<'_, S, QUEUED>, [x, y]: [i32; 2]) -> (I32<S>, F32<S>) {
    let (origin, plane) = (triangle.origin(), triangle.plane::<false>());
    let (column, row) = (I32::splat(simd, x) - origin[0], (I32::splat(simd, y) - origin[1]).to_float());
    let [long, short] = triangle.sides().small_spans(I32::load(simd, &SCANLINE).to_float() + row);
    // One tile ahead, since the tile may begin left of the origin.
    let coverage = (long + TILE_WIDTH).span_masks_from(short + TILE_WIDTH, column + TILE_WIDTH);
    let row_depth = plane.along_rows(I32::load(simd, &SUBTILE_Y).to_float() + row);
    (coverage, plane.in_subtiles(row_depth, (I32::load(simd, &SUBTILE_X) + column).to_float()))
}

/// For each number of columns, the steps from a first item to the following ones.
const fn tile_steps(tile_height: i32) -> [[i32; MAX_LANES]; MAX_LANES] {
    let (mut steps, mut at) = ([[0; MAX_LANES]; MAX_LANES], 0);
    while at < MAX_ITEMS * MAX_ITEMS {
        let (columns, item) = (at / MAX_ITEMS + 1, at % MAX_ITEMS);
        let (x, y) = ((item % columns) as i32 * TILE_WIDTH, (item / columns) as i32 * tile_height);
        steps[columns][item] = y << Y_SHIFT | x << X_SHIFT;
        at += 1;
    }
    steps
}
