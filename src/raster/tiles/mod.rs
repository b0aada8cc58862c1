//! The buffer's memory, and the ways to read and write it.
//!
//! `shape` says how pixels are grouped, `storage` owns the memory, and a `view` borrows a rectangular part of it.
//! `access`, `corner_blocks` and `probe` read or write many tiles of a view after one bounds check. `window` and
//! `references` compare a rectangle with the reference depths, which both drawing and queries need. `offsets` has the
//! positions of tiles and scanlines as tables, and `clear` empties a view.
//!
//! A view's fields can be set anywhere in this folder, so its `unsafe` code relies on every file here.

#[allow(unsafe_code)]
mod access;
mod block_depths;
mod clear;
#[allow(unsafe_code)]
mod corner_blocks;
mod offsets;
#[allow(unsafe_code)]
mod probe;
mod references;
mod shape;
#[allow(unsafe_code)]
mod storage;
#[allow(unsafe_code)]
mod view;
mod window;

pub(super) use access::{Rows, TILE_LIST_LENGTH, Tile};
pub(crate) use block_depths::BlockDepths;
pub(super) use block_depths::{OpenBlocks, blocks_up_to};
pub(super) use offsets::{scanlines, subtile_starts, tile_start, to_subtile_rows};
pub(crate) use references::hides_occluder;
pub(super) use references::{is_behind_references, references_hide};
pub(crate) use shape::{BLOCK_HEIGHT, SUBTILE_HEIGHT, SUBTILE_WIDTH, TILE_WIDTH};
pub(super) use shape::{Layers, SCANLINE, SUBTILE_X, SUBTILE_Y, tile_height};
pub(crate) use storage::Tiles;
pub(crate) use view::{TileView, TileViewMut};
pub(super) use window::{RectBatch, Window};
