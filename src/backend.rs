//! The names of the back ends. `simd` finds out which of them a CPU runs.

use std::fmt;

/// An instruction set for the rasterizer. All of them give the same buffers and answers.
///
/// It prints as, and parses from, its [`name`](Self::name).
///
/// ```
/// # use masked_occlusion::Backend;
/// assert_eq!("sse4.1".parse(), Ok(Backend::Sse41));
/// assert_eq!(Backend::Avx512.to_string(), "avx512");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, on any CPU.
    Scalar,
    /// The portable 128-bit code, on x86.
    Sse2,
    /// The portable 128-bit code, on 64-bit ARM.
    Neon,
    /// The portable 128-bit code, on WebAssembly built with `simd128`.
    Simd128,
    /// SSE4.1, on x86.
    Sse41,
    /// AVX2 with FMA, BMI1 and BMI2, on x86.
    Avx2,
    /// AVX-512 F, BW, DQ and VL, on x86.
    Avx512,
    /// For this project's tests: AVX-512's 16-lane logic on four 128-bit registers, so that any CPU can run it. It is
    /// not in [`ALL`](Self::ALL), and is supported only with the `test-sixteen-lanes` feature.
    #[doc(hidden)]
    SixteenLanes,
}

impl Backend {
    /// Every back end, whether or not this CPU has it. On any one CPU, later is faster.
    pub const ALL: &[Self] =
        &[Self::Scalar, Self::Sse2, Self::Neon, Self::Simd128, Self::Sse41, Self::Avx2, Self::Avx512];

    /// `scalar`, `sse2`, `neon`, `simd128`, `sse4.1`, `avx2` or `avx512`.
    ///
    /// ```
    /// # use masked_occlusion::Backend;
    /// assert_eq!(Backend::Avx2.name(), "avx2");
    /// ```
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Sse2 => "sse2",
            Self::Neon => "neon",
            Self::Simd128 => "simd128",
            Self::Sse41 => "sse4.1",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::SixteenLanes => "sixteen-lanes",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
