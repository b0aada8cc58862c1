//! Owns the buffer's blocks.

use std::ptr::NonNull;

use bytemuck::Zeroable;

use super::shape::{BLOCK_HEIGHT, Block, PLANES, TILE_WIDTH};
use super::view::{TileView, TileViewMut};
use crate::Error;
use crate::memory::{Memory, Storage};

pub(crate) struct Tiles {
    blocks: Storage<Block>,
    /// The start of `blocks`, from `as_mut_ptr`. Only `resize` may reallocate, and it renews this pointer.
    ///
    /// [`view_unchecked`](Self::view_unchecked) has only `&self`, and so cannot get a pointer from `blocks` itself:
    /// `as_ptr` forbids writes, and a slice would also borrow the blocks that other threads are writing.
    first: NonNull<Block>,
    size: [i32; 2],
    /// The columns and rows of blocks.
    block_counts: [usize; 2],
}

// SAFETY: `first` only points into `blocks`, which this value owns and which is `Send`.
unsafe impl Send for Tiles {}
// SAFETY: `blocks` is `Sync`. Only `view_unchecked` allows writes through `&self`, and its callers keep threads apart.
unsafe impl Sync for Tiles {}

impl Tiles {
    pub(crate) fn new(width: i32, height: i32, memory: Memory) -> Result<Self, Error> {
        let mut tiles =
            Self { blocks: Storage::new_in(memory), first: NonNull::dangling(), size: [0; 2], block_counts: [0; 2] };
        tiles.resize(width, height)?;
        Ok(tiles)
    }

    pub(crate) fn resize(&mut self, width: i32, height: i32) -> Result<(), Error> {
        let [columns, rows] =
            [(width as usize).div_ceil(TILE_WIDTH as usize), (height as usize).div_ceil(BLOCK_HEIGHT as usize)];
        let more = (PLANES * columns * rows).saturating_sub(self.blocks.len());
        self.blocks.try_reserve_exact(more).map_err(|_| Error::OutOfMemory)?;
        self.blocks.clear();
        self.blocks.resize(PLANES * columns * rows, Block::zeroed());
        self.first = NonNull::new(self.blocks.as_mut_ptr()).expect("a vector's pointer is never null");
        (self.size, self.block_counts) = ([width, height], [columns, rows]);
        self.view_mut().close_padding();
        Ok(())
    }

    pub(crate) fn try_clone(&self) -> Result<Self, Error> {
        let mut copy = Self::new(self.size[0], self.size[1], self.memory().clone())?;
        copy.blocks.copy_from_slice(&self.blocks);
        Ok(copy)
    }

    pub(crate) fn memory(&self) -> &Memory {
        self.blocks.allocator()
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.blocks.capacity() * size_of::<Block>()
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> TileView<'_> {
        TileView::whole(self.first, self.size, self.block_counts)
    }

    #[inline(always)]
    pub(crate) fn view_mut(&mut self) -> TileViewMut<'_> {
        TileViewMut(self.view())
    }

    /// A view of the whole buffer that can write, for callers that share the buffer out among threads themselves.
    ///
    /// # Safety
    ///
    /// While the view or a part split from it lives, nothing else may read or write the blocks that are used through
    /// it. Making and splitting the view uses no block.
    pub(crate) unsafe fn view_unchecked(&self) -> TileViewMut<'_> {
        TileViewMut(self.view())
    }
}
