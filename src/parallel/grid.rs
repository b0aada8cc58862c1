use crate::raster::{Grid, PixelRect, Viewport};
use crate::{DepthBuffer, Error, limits};

/// How many columns and rows of bins a buffer is cut into. Bins are numbered row by row.
///
/// Any grid fits any buffer, and none changes a bit of the result. Bins begin on multiples of 32×16
/// pixels and are as even as that allows, so on a small buffer some are empty.
///
/// ```
/// # use masked_occlusion::parallel::BinGrid;
/// assert_eq!(BinGrid::new(3, 5)?.bin_count(), 15);
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BinGrid {
    counts: [u32; 2],
}

impl BinGrid {
    /// The most bins in a grid: 1,024.
    pub const MAX_BINS: usize = limits::MAX_BINS;

    /// A grid of `columns` × `rows` bins.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidGrid`] unless that makes 1 to [`MAX_BINS`](Self::MAX_BINS) bins.
    ///
    /// ```
    /// # use masked_occlusion::parallel::BinGrid;
    /// assert!(BinGrid::new(32, 32).is_ok());
    /// assert_eq!(BinGrid::new(0, 4).unwrap_err().to_string(), "a grid of 0x4 does not have 1 to 1024 bins");
    /// ```
    pub const fn new(columns: u32, rows: u32) -> Result<Self, Error> {
        let bins = columns as u64 * rows as u64;
        if bins == 0 || bins > Self::MAX_BINS as u64 {
            return Err(Error::InvalidGrid { columns, rows });
        }
        Ok(Self { counts: [columns, rows] })
    }

    /// The grid that `ForkJoin` and `Pool` choose for this many threads, the caller's included.
    ///
    /// ```
    /// # use masked_occlusion::parallel::BinGrid;
    /// assert!(BinGrid::for_threads(8).bin_count() >= 8);
    /// ```
    #[must_use]
    pub fn for_threads(threads: usize) -> Self {
        let threads = threads.clamp(1, Self::MAX_BINS / 2) as u32;
        if threads == 2 {
            // Binning alone evens out the load of two, and fewer borders cut fewer triangles.
            return Self { counts: [1, 2] };
        }
        // Two bins for each thread leave one to steal. Bands are contiguous in memory, but thin ones cut
        // more triangles than squarer bins do.
        let columns =
            [4, 2].into_iter().find(|columns| threads.is_multiple_of(*columns) && threads >= columns * columns);
        let columns = columns.unwrap_or(1);
        Self { counts: [columns, 2 * threads / columns] }
    }

    /// The bins in a row.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::parallel::BinGrid::new(3, 5)?.columns(), 3);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn columns(self) -> u32 {
        self.counts[0]
    }

    /// The bins in a column.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::parallel::BinGrid::new(3, 5)?.rows(), 5);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn rows(self) -> u32 {
        self.counts[1]
    }

    /// Columns times rows.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::parallel::BinGrid::new(1, 4)?.bin_count(), 4);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub const fn bin_count(self) -> usize {
        (self.columns() * self.rows()) as usize
    }

    /// The pixels of each bin, on a buffer of this one's size.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::BinGrid};
    /// let scissors = BinGrid::new(3, 1)?.scissors(&DepthBuffer::new(1000, 564)?);
    /// assert_eq!(scissors.map(|scissor| scissor.end[0]).collect::<Vec<_>>(), [352, 704, 1000]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn scissors(self, buffer: &DepthBuffer) -> impl ExactSizeIterator<Item = Scissor> + use<> {
        let grid = self.over(&buffer.viewport);
        (0..grid.bin_count()).map(move |bin| Scissor::new(grid.area(bin)))
    }

    pub(crate) fn over(self, viewport: &Viewport) -> Grid {
        Grid { size: [viewport.width, viewport.height], counts: self.counts }
    }
}

/// The pixels of a bin. Rows count as the buffer's [`YAxis`](crate::YAxis) says.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, parallel::{BinGrid, Scissor}};
/// let second = BinGrid::new(1, 2)?.scissors(&DepthBuffer::new(100, 64)?).nth(1);
/// assert_eq!(second, Some(Scissor { min: [0, 32], end: [100, 64] }));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scissor {
    /// The first column and row.
    pub min: [u32; 2],
    /// The column and row after the last. In an empty bin, at least one is the same as in `min`.
    pub end: [u32; 2],
}

impl Scissor {
    #[inline]
    pub(super) fn new(area: PixelRect) -> Self {
        Self { min: area.min.map(i32::cast_unsigned), end: area.end.map(i32::cast_unsigned) }
    }
}
