//! Binning for a host's own job system.

use std::fmt::Debug;
use std::hash::Hash;

use masked_occlusion::parallel::{BinGrid, BinLists, Region, Scissor};
use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, Visibility};

use crate::AutoTraits;

implement!(BinGrid, Scissor => Copy + Debug + Eq + Hash + AutoTraits);
implement!(BinLists, Region<'static> => Debug + AutoTraits);

const _: usize = BinGrid::MAX_BINS;
functions!(BinGrid {
    const fn new(columns: u32, rows: u32) -> Result<BinGrid, Error>;
    fn for_threads(threads: usize) -> BinGrid;
    const fn columns(this: BinGrid) -> u32;
    const fn rows(this: BinGrid) -> u32;
    const fn bin_count(this: BinGrid) -> usize;
    fn scissors(this: BinGrid, buffer: &DepthBuffer) -> impl ExactSizeIterator<Item = Scissor> + Send + Sync + use<>;
});

functions!(BinLists {
    fn new(buffer: &DepthBuffer, grid: BinGrid) -> BinLists;
    fn reset(this: &mut BinLists, buffer: &DepthBuffer);
    fn add(this: &mut BinLists, mesh: &Mesh<'_>, draw: Draw) -> Visibility;
    fn triangle_count(this: &BinLists, bin: usize) -> usize;
    fn memory_bytes(this: &BinLists) -> usize;
});

functions!(Region {
    fn bin(this: &Region<'_>) -> usize;
    fn scissor(this: &Region<'_>) -> Scissor;
    fn clear(this: &mut Region<'_>);
    fn render(this: &mut Region<'_>, lists: &BinLists) -> Result<(), Error>;
});

literal!(Scissor { min: [u32; 2], end: [u32; 2] });

functions!(DepthBuffer {
    fn regions(this: &mut DepthBuffer, grid: BinGrid) -> impl ExactSizeIterator<Item = Region<'_>> + Send;
});
