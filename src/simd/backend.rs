//! Finds the back ends that this CPU runs, and dispatches to one of them.

use std::str::FromStr;

use super::Portable;
#[cfg(feature = "test-sixteen-lanes")]
use super::pair::Pair;
use super::scalar::Scalar;
#[cfg(target_feature = "sse2")]
use super::x86::{Avx2, Avx512, Sse41};
use crate::{Backend, Error};

impl Backend {
    /// The back ends that this CPU runs, slowest first.
    ///
    /// ```
    /// # use masked_occlusion::Backend;
    /// assert_eq!(Backend::supported().next(), Some(Backend::Scalar));
    /// ```
    pub fn supported() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|backend| backend.is_supported())
    }

    /// The fastest back end that this CPU runs.
    ///
    /// ```
    /// # use masked_occlusion::Backend;
    /// assert!(Backend::best().is_supported());
    /// ```
    #[must_use]
    pub fn best() -> Self {
        Self::supported().last().unwrap_or(Self::Scalar)
    }

    /// Whether this CPU runs it.
    ///
    /// ```
    /// # use masked_occlusion::Backend;
    /// assert!(Backend::Scalar.is_supported());
    /// ```
    #[must_use]
    pub fn is_supported(self) -> bool {
        Cpu::detect(self).is_ok()
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let named = Self::ALL.iter().find(|backend| backend.name() == name);
        named.copied().ok_or_else(|| Error::UnknownBackend(name.to_owned()))
    }
}

/// A back end, with the proof that this CPU runs it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Scalar(Scalar),
    Portable(Portable),
    #[cfg(target_feature = "sse2")]
    Sse41(Sse41),
    #[cfg(target_feature = "sse2")]
    Avx2(Avx2),
    #[cfg(target_feature = "sse2")]
    Avx512(Avx512),
    #[cfg(feature = "test-sixteen-lanes")]
    SixteenLanes(Pair<Pair<Portable>>),
}

impl Cpu {
    pub(crate) fn best() -> Self {
        Backend::ALL.iter().rev().find_map(|&backend| Self::detect(backend).ok()).unwrap_or(Self::Scalar(Scalar))
    }

    pub(crate) fn detect(backend: Backend) -> Result<Self, Error> {
        let portable = |is_compiled_in: bool| is_compiled_in.then_some(Self::Portable(Portable));
        match backend {
            Backend::Scalar => Some(Self::Scalar(Scalar)),
            Backend::Sse2 => portable(cfg!(target_feature = "sse2")),
            Backend::Neon => portable(cfg!(all(target_arch = "aarch64", target_feature = "neon"))),
            Backend::Simd128 => portable(cfg!(target_feature = "simd128")),
            #[cfg(target_feature = "sse2")]
            Backend::Sse41 => Sse41::detect().map(Self::Sse41),
            #[cfg(target_feature = "sse2")]
            Backend::Avx2 => Avx2::detect().map(Self::Avx2),
            #[cfg(target_feature = "sse2")]
            Backend::Avx512 => Avx512::detect().map(Self::Avx512),
            #[cfg(not(target_feature = "sse2"))]
            Backend::Sse41 | Backend::Avx2 | Backend::Avx512 => None,
            #[cfg(feature = "test-sixteen-lanes")]
            Backend::SixteenLanes => Some(Self::SixteenLanes(Pair(Pair(Portable)))),
            #[cfg(not(feature = "test-sixteen-lanes"))]
            Backend::SixteenLanes => None,
        }
        .ok_or(Error::UnsupportedBackend(backend))
    }
}

/// Evaluates `$body` with `$simd` bound to the back end in `$cpu`.
macro_rules! dispatch {
    ($cpu:expr, $simd:ident => $body:expr) => {
        match $cpu {
            $crate::simd::Cpu::Scalar($simd) => $body,
            $crate::simd::Cpu::Portable($simd) => $body,
            #[cfg(target_feature = "sse2")]
            $crate::simd::Cpu::Sse41($simd) => $body,
            #[cfg(target_feature = "sse2")]
            $crate::simd::Cpu::Avx2($simd) => $body,
            #[cfg(target_feature = "sse2")]
            $crate::simd::Cpu::Avx512($simd) => $body,
            #[cfg(feature = "test-sixteen-lanes")]
            $crate::simd::Cpu::SixteenLanes($simd) => $body,
        }
    };
}
pub(crate) use dispatch;
