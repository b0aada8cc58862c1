use std::fmt;

use bytemuck::Zeroable;

use super::{BinGrid, BinLists, Scissor};
use crate::buffer::Observers;
use crate::raster::{DrawScratch, Grid, TileViewMut, Viewport};
use crate::simd::{Cpu, dispatch};
use crate::{DepthBuffer, Error, Merge};

/// The part of a buffer that lies in one bin. Each can be sent to a different thread.
///
/// Give every region the same calls in the same order, and the buffer ends as if one thread had made
/// them. Statistics and recordings follow the calls on bin 0.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, parallel::BinGrid};
/// let mut buffer = DepthBuffer::new(640, 360)?;
/// std::thread::scope(|scope| {
///     for mut region in buffer.regions(BinGrid::for_threads(2)) {
///         scope.spawn(move || region.clear());
///     }
/// });
/// assert_eq!(buffer.depth_at(639, 359), Some(0.0));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
pub struct Region<'a> {
    pub(super) tiles: TileViewMut<'a>,
    pub(super) viewport: &'a Viewport,
    pub(super) observers: &'a Observers,
    pub(super) grid: Grid,
    pub(super) bin: usize,
    pub(super) cpu: Cpu,
    pub(super) merge: Merge,
}

impl DepthBuffer {
    /// Cuts the buffer into a [`Region`] for each bin, in the order of the bins. It allocates nothing.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::BinGrid};
    /// assert_eq!(DepthBuffer::new(1000, 564)?.regions(BinGrid::new(3, 5)?).len(), 15);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn regions(&mut self, grid: BinGrid) -> impl ExactSizeIterator<Item = Region<'_>> + Send {
        let (grid, cpu, merge) = (grid.over(&self.viewport), self.cpu, self.options().merge);
        let (viewport, observers) = (&self.viewport, &self.observers);
        let views = grid.split(self.tiles.view_mut()).enumerate();
        views.map(move |(bin, tiles)| Region { tiles, viewport, observers, grid, bin, cpu, merge })
    }
}

impl Region<'_> {
    /// The number of the bin.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::BinGrid};
    /// assert_eq!(DepthBuffer::new(64, 64)?.regions(BinGrid::new(2, 2)?).last().unwrap().bin(), 3);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn bin(&self) -> usize {
        self.bin
    }

    /// The pixels of the bin.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::BinGrid};
    /// assert_eq!(DepthBuffer::new(64, 64)?.regions(BinGrid::new(2, 2)?).last().unwrap().scissor().min, [32, 32]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn scissor(&self) -> Scissor {
        Scissor::new(self.grid.area(self.bin))
    }

    /// Removes the occluders in this region. That is faster here, on the thread that will draw it,
    /// than for the whole buffer at once.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, Draw, Mesh, parallel::BinGrid};
    /// # let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
    /// # let mut buffer = DepthBuffer::new(64, 64)?;
    /// buffer.render_triangles(&screen, Draw::clip_space());
    /// buffer.regions(BinGrid::new(2, 1)?).next().unwrap().clear();
    /// assert!(buffer.depth_at(31, 0) == Some(0.0) && buffer.depth_at(32, 0) > Some(0.0));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn clear(&mut self) {
        self.tiles.clear(self.cpu);
        if self.bin == 0 {
            self.observers.cleared();
        }
    }

    /// Draws this bin's list.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if the lists were made for another grid, size, y axis, near plane or
    /// projection, or [`Error::NotRecordable`] if a recording began after they were last reset.
    ///
    /// ```
    /// # use masked_occlusion::{DepthBuffer, parallel::{BinGrid, BinLists}};
    /// let mut buffer = DepthBuffer::new(64, 64)?;
    /// let lists = BinLists::new(&buffer, BinGrid::new(2, 2)?);
    /// assert!(buffer.regions(BinGrid::new(2, 2)?).all(|mut region| region.render(&lists).is_ok()));
    /// assert!(buffer.regions(BinGrid::new(4, 1)?).all(|mut region| region.render(&lists).is_err()));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn render(&mut self, lists: &BinLists) -> Result<(), Error> {
        self.check(lists)?;
        if lists.triangle_count(self.bin) > 0 {
            let (tiles, scratch) = (&mut self.tiles, &mut DrawScratch::zeroed());
            dispatch!(self.cpu, simd => lists.lists.render(simd, self.viewport, self.bin, tiles, self.merge, scratch));
        }
        if self.bin == 0 {
            lists.history.tell(self.observers);
        }
        Ok(())
    }

    fn check(&self, lists: &BinLists) -> Result<(), Error> {
        self.viewport.check_same_pixels(&lists.viewport)?;
        if *self.viewport != lists.viewport {
            Err(Error::ScreenMismatch("near plane or depth range"))
        } else if self.grid != lists.lists.grid() {
            Err(Error::ScreenMismatch("bin grid"))
        } else if lists.history.recording.is_none() {
            self.observers.refuse_if_recording("lists that were reset before it began")
        } else {
            Ok(())
        }
    }
}

impl fmt::Debug for Region<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Region").field("bin", &self.bin).field("scissor", &self.scissor()).finish_non_exhaustive()
    }
}
