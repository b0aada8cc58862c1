use super::DepthBuffer;
use crate::Error;
use crate::raster::{SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH};

impl DepthBuffer {
    /// The width and height in pixels of what one value of [`read_subtile_depth`](Self::read_subtile_depth) bounds.
    pub const SUBTILE_SIZE: [u32; 2] = [SUBTILE_WIDTH as u32, SUBTILE_HEIGHT as u32];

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

    /// Writes the reference layer, row by row: for each [subtile](Self::SUBTILE_SIZE), a depth that none of
    /// its pixels is behind. Of a subtile that the buffer's edge cuts, only the pixels inside count.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless `depths` has an element for each subtile, cut ones included.
    ///
    /// ```
    /// let mut depths = [1.0; 3 * 2];
    /// masked_occlusion::DepthBuffer::new(17, 8)?.read_subtile_depth(&mut depths)?;
    /// assert_eq!(depths, [0.0; 6]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn read_subtile_depth(&self, depths: &mut [f32]) -> Result<(), Error> {
        let columns = self.width().div_ceil(Self::SUBTILE_SIZE[0]) as usize;
        Error::check_length("depths", columns * self.height().div_ceil(Self::SUBTILE_SIZE[1]) as usize, depths.len())?;
        let tiles = self.tiles.view();
        for (row, y) in depths.chunks_exact_mut(columns).zip((0..).step_by(SUBTILE_HEIGHT as usize)) {
            let is_cut = y + SUBTILE_HEIGHT > self.viewport.height;
            let whole_tiles = if is_cut { 0 } else { self.viewport.width / TILE_WIDTH };
            let (whole, rest) = row.split_at_mut((whole_tiles * TILE_WIDTH / SUBTILE_WIDTH) as usize);
            for (four, tile) in whole.as_chunks_mut().0.iter_mut().zip(0..) {
                *four = tiles.reference_row(tile * TILE_WIDTH, y);
            }
            for (depth, x) in rest.iter_mut().zip((whole_tiles * TILE_WIDTH..).step_by(SUBTILE_WIDTH as usize)) {
                *depth = self.farthest_depth(x, y);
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

    /// Of the subtile that begins at a pixel. A cut one's mask need not fill, so its reference alone would not do.
    fn farthest_depth(&self, x: i32, y: i32) -> f32 {
        let subtile = self.tiles.view().subtile(x, y);
        let (width, height) =
            (SUBTILE_WIDTH.min(self.viewport.width - x), SUBTILE_HEIGHT.min(self.viewport.height - y));
        let inside = (0..height).fold(0, |bits, row| bits | ((1_u32 << width) - 1) << (row * SUBTILE_WIDTH));
        if subtile.mask & inside == inside { subtile.working } else { subtile.reference }
    }
}
