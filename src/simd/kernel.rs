//! A *kernel* is a function that is compiled for one instruction set, with all its lane operations inlined.
//!
//! Each use of [`vectorized!`] defines its own kernels, so a profiler shows them under the function that they belong
//! to, as in `raster::draw::tiny::TinyFaces::draw::avx2`.

#[cfg(target_feature = "sse2")]
use super::x86::{Avx2, Avx512, Kernel, Sse41};

/// The kernels of one use of [`vectorized!`], one for each back end. Each only calls `body`, which is inlined into it.
pub(crate) trait Kernels: DetectedKernels {
    fn scalar<R>(body: impl FnOnce() -> R) -> R;
    fn portable<R>(body: impl FnOnce() -> R) -> R;
}

/// The kernels for the instruction sets that are detected at run time.
#[cfg(target_feature = "sse2")]
pub(crate) trait DetectedKernels: Kernel<Sse41> + Kernel<Avx2> + Kernel<Avx512> {}
#[cfg(not(target_feature = "sse2"))]
pub(crate) trait DetectedKernels {}

/// Evaluates `$body` in a function that is compiled for the instruction set of `$simd`. After `move`, the body takes
/// its variables by value.
macro_rules! vectorized {
    ($simd:expr, move $body:expr) => {
        vectorized!(@call $simd, #[inline(always)] move || $body)
    };
    (@call $simd:expr, $($closure:tt)*) => {{
        struct CallSite;

        #[inline(never)]
        fn scalar<R>(body: impl FnOnce() -> R) -> R {
            body()
        }

        #[inline(never)]
        fn portable<R>(body: impl FnOnce() -> R) -> R {
            body()
        }

        impl $crate::simd::Kernels for CallSite {
            #[inline(always)]
            fn scalar<R>(body: impl FnOnce() -> R) -> R {
                scalar(body)
            }

            #[inline(always)]
            fn portable<R>(body: impl FnOnce() -> R) -> R {
                portable(body)
            }
        }

        impl $crate::simd::DetectedKernels for CallSite {}
        #[cfg(target_feature = "sse2")]
        $crate::simd::x86::for_each_backend!($crate::simd::x86::kernel);

        $simd.vectorize::<CallSite, _>($($closure)*)
    }};
    ($simd:expr, $body:expr) => {
        vectorized!(@call $simd, #[inline(always)] || $body)
    };
}
pub(crate) use vectorized;
