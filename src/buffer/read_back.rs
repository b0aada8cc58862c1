use super::DepthBuffer;
use crate::Error;
use crate::raster::{SUBTILE_HEIGHT, SUBTILE_WIDTH};

impl DepthBuffer {
    /// The depth of a pixel as 1/w: never nearer than the occluder there, and 0 where there is none.
    /// `None` outside the buffer. Rows count along the buffer's [`YAxis`](crate::YAxis).
    ///
    /// ```
    /// let buffer = masked_occlusion::DepthBuffer::new(64, 64)?;
    /// assert_eq!(buffer.depth_at(63, 0), Some(0.0));
    /// assert_eq!(buffer.depth_at(64, 0), None);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn depth_at(&self, x: u32, y: u32) -> Option<f32> {
        let (is_inside, x, y) = (x < self.width() && y < self.height(), x.cast_signed(), y.cast_signed());
        is_inside.then(|| self.tiles.view().subtile(x, y).depth_at(x, y))
    }

    /// Writes [`depth_at`](Self::depth_at) of every pixel, row by row from row 0.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless `depths` has width × height elements.
    ///
    /// ```
    /// let mut depths = vec![1.0; 64 * 32];
    /// masked_occlusion::DepthBuffer::new(64, 32)?.read_depth(&mut depths)?;
    /// assert!(depths.iter().all(|&depth| depth == 0.0));
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn read_depth(&self, depths: &mut [f32]) -> Result<(), Error> {
        let width = self.width() as usize;
        Error::check_length("depths", width * self.height() as usize, depths.len())?;
        for (row, y) in depths.chunks_exact_mut(width).zip(0..) {
            for (pixels, x) in row.chunks_mut(SUBTILE_WIDTH as usize).zip((0..).step_by(SUBTILE_WIDTH as usize)) {
                let subtile = self.tiles.view().subtile(x, y);
                pixels.iter_mut().zip(0..).for_each(|(depth, column)| *depth = subtile.depth_at(column, y));
            }
        }
        Ok(())
    }

    /// A hash of everything that can affect a later answer, for comparing runs.
    ///
    /// The same calls give the same hash on every back end and CPU. Another release of this crate
    /// may round differently, and so give another hash.
    ///
    /// ```
    /// let buffer = masked_occlusion::DepthBuffer::new(64, 32)?;
    /// assert_eq!(buffer.content_hash(), buffer.clone().content_hash());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    #[must_use]
    pub fn content_hash(&self) -> u64 {
        const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
        const FNV_PRIME: u64 = 0x0100_0000_01b3;
        // The rotation lets the high bits of a word reach the low bits of the hash.
        let mix = |hash: u64, word: u32| (hash ^ u64::from(word)).wrapping_mul(FNV_PRIME).rotate_left(23);
        let tiles = self.tiles.view();
        let mut hash = mix(mix(FNV_OFFSET, self.width()), self.height());
        for y in (0..self.viewport.height).step_by(SUBTILE_HEIGHT as usize) {
            for x in (0..self.viewport.width).step_by(SUBTILE_WIDTH as usize) {
                let subtile = tiles.subtile(x, y);
                hash =
                    [subtile.reference.to_bits(), subtile.working.to_bits(), subtile.mask].into_iter().fold(hash, mix);
            }
        }
        hash
    }
}
