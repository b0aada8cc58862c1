//! One small lane trait and its back ends. This is the only place with intrinsics.
//!
//! A back end is a zero-sized value that can be made only on a CPU that runs it, so holding one
//! makes its instructions safe to call.

mod backend;
mod bits;
mod kernel;
mod lanes;
mod pair;
mod portable;
mod prefetch;
mod scalar;
mod vector;
#[cfg(target_feature = "sse2")]
#[allow(unsafe_code)]
pub(crate) mod x86;

pub(crate) use backend::{Cpu, dispatch};
pub(crate) use bits::{set_bits, set_lanes};
pub(crate) use kernel::{DetectedKernels, Kernels, vectorized};
pub(crate) use lanes::{FourLanes, MAX_LANES, Simd};
pub(crate) use portable::Portable;
pub(crate) use prefetch::{ReadAhead, prefetch, prefetch_line};
pub(crate) use vector::{F32, I32, Mask};
