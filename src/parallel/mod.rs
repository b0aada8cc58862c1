//! Rendering on several threads, with the same bits as on one.
//!
//! Triangles are sorted into the bins of a [`BinGrid`], and each bin is drawn by one thread at a time,
//! in the order of submission. There are three ways to schedule that:
//!
//! | Threads | Use | Feature |
//! |---|---|---|
//! | Your own job system | [`BinLists`] and [`Region`] | |
//! | A rayon pool | `ForkJoin` and `test_rects` | `threads` |
//! | Background workers | `Pool` and `Frame` | `threads` |
//!
//! ```
//! use masked_occlusion::parallel::{BinGrid, BinLists};
//! use masked_occlusion::{DepthBuffer, Draw, Mesh};
//!
//! let screen = Mesh::new(&[[-1.0, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]], &[0_u16, 1, 2])?;
//! let (mut buffer, grid) = (DepthBuffer::new(640, 360)?, BinGrid::new(2, 2)?);
//! let mut lists = BinLists::new(&buffer, grid);
//! lists.add(&screen, Draw::clip_space());
//! std::thread::scope(|scope| {
//!     for mut region in buffer.regions(grid) {
//!         let lists = &lists;
//!         scope.spawn(move || region.render(lists).expect("the lists were made for this buffer and grid"));
//!     }
//! });
//! assert!(!buffer.test_rect([-1.0, -1.0, 1.0, 1.0], 2.0).is_visible());
//! # Ok::<(), masked_occlusion::Error>(())
//! ```

mod grid;
mod lists;
#[allow(unsafe_code)]
#[doc(hidden)]
pub mod raw;
mod region;
#[cfg(feature = "threads")]
mod threads;

pub use grid::{BinGrid, Scissor};
pub use lists::BinLists;
pub use region::Region;
#[cfg(feature = "threads")]
pub use threads::{ForkJoin, Frame, Pool, PoolOptions, test_rects};
