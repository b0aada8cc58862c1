//! A program written against 0.1.0, which names all that was public in it but the hidden `parallel::raw`.
//!
//! Every later release must compile and pass it, so never edit this folder. If it fails, fix the library.

#![allow(dead_code, reason = "most of these functions only have to compile")]
#![allow(deprecated, reason = "what is deprecated must still work")]

#[macro_use]
mod macros;

mod anti_culling;
mod buffer;
#[cfg(feature = "images")]
mod debug;
mod frame;
mod geometry;
mod input;
mod parallel;
mod recording;
mod scene;
#[cfg(feature = "threads")]
mod threads;

use std::panic::{RefUnwindSafe, UnwindSafe};

/// The traits that the compiler gives a type, which a change to a private field can take away.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}
