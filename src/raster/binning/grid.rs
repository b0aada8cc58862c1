//! The geometry of bins, and the one place where a buffer is cut into disjoint views.

use std::ops::Range;

use crate::raster::pixels::PixelRect;
use crate::raster::tiles::{BLOCK_HEIGHT, TILE_WIDTH, TileViewMut};

/// A buffer divided as evenly as possible into columns and rows of whole blocks. Bins are numbered row by row. If there
/// are more columns or rows than blocks, some bins are empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    /// The buffer's width and height in pixels.
    pub(crate) size: [i32; 2],
    /// The number of columns and rows of bins.
    pub(crate) counts: [u32; 2],
}

impl Grid {
    const BLOCK: [i32; 2] = [TILE_WIDTH, BLOCK_HEIGHT];

    pub(crate) fn bin_count(self) -> usize {
        (self.counts[0] * self.counts[1]) as usize
    }

    pub(crate) fn area(self, bin: usize) -> PixelRect {
        let (column, row) = (bin as u32 % self.counts[0], bin as u32 / self.counts[0]);
        PixelRect {
            min: [self.edge(0, column), self.edge(1, row)],
            end: [self.edge(0, column + 1), self.edge(1, row + 1)],
        }
    }

    /// The bins that hold any of `pixels`, in order.
    #[inline]
    pub(crate) fn bins_touching(self, pixels: PixelRect) -> impl Iterator<Item = usize> {
        let pixels = pixels.intersection(PixelRect { min: [0; 2], end: self.size });
        let [columns, rows] =
            [0, 1].map(|axis| if pixels.is_empty() { 0..0 } else { self.parts_touching(axis, pixels) });
        let has_pixels = move |axis, part| self.edge(axis, part) < self.edge(axis, part + 1);
        rows.filter(move |&row| has_pixels(1, row)).flat_map(move |row| {
            let columns = columns.clone().filter(move |&column| has_pixels(0, column));
            columns.map(move |column| (row * self.counts[0] + column) as usize)
        })
    }

    /// Cuts the view of a whole buffer into a view of each bin.
    pub(crate) fn split(self, whole: TileViewMut<'_>) -> impl ExactSizeIterator<Item = TileViewMut<'_>> {
        let (mut below, mut right) = (Some(whole), None);
        (0..self.bin_count()).map(move |bin| {
            let end = self.area(bin).end;
            if bin.is_multiple_of(self.counts[0] as usize) {
                right = Some(cut_off(&mut below, 1, end[1]));
            }
            cut_off(&mut right, 0, end[0])
        })
    }

    fn blocks(self, axis: usize) -> u32 {
        self.size[axis].cast_unsigned().div_ceil(Self::BLOCK[axis].cast_unsigned())
    }

    /// The pixel at which a column or row begins.
    fn edge(self, axis: usize, part: u32) -> i32 {
        let block = (part * self.blocks(axis)).div_ceil(self.counts[axis]);
        self.size[axis].min(block.cast_signed() * Self::BLOCK[axis])
    }

    /// The columns or rows of bins that `pixels` reach. The range may include empty ones.
    fn parts_touching(self, axis: usize, pixels: PixelRect) -> Range<u32> {
        let part = |pixel: i32| (pixel / Self::BLOCK[axis]).cast_unsigned() * self.counts[axis] / self.blocks(axis);
        part(pixels.min[axis])..part(pixels.end[axis] - 1) + 1
    }
}

/// Takes the part of `rest` that lies before pixel `at` on an axis.
fn cut_off<'a>(rest: &mut Option<TileViewMut<'a>>, axis: usize, at: i32) -> TileViewMut<'a> {
    let (before, after) = rest.take().expect("each cut leaves a rest, if only an empty one").split(axis, at);
    *rest = Some(after);
    before
}
