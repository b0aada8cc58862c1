use std::num::NonZeroUsize;

/// The settings of a [`Pass`](super::Pass). Leaving occluders out culls less, and never wrongly.
///
#[doc = example!(
    "let options = PassOptions::new().with_triangle_budget(20_000).with_min_occluder_size(16);",
    "assert_eq!(Pass::with_options(options).options(), options);",
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassOptions {
    /// The most occluder triangles to draw, nearest first; by default no limit. Clusters, of up to 256
    /// triangles, are drawn whole, and those skipped do not count. With a budget, occluders are drawn on one thread.
    pub triangle_budget: Option<u64>,
    /// Leaves out an occluder whose world bounds are fewer than this many pixels both wide and high; by
    /// default 0.
    pub min_occluder_size: u32,
    /// The parts that the work is split into, on the current `rayon` pool; by default 1, which never
    /// leaves the calling thread. At most 64 are used, and without the `threads` feature only one. No
    /// answer and no bit of the buffer depends on it.
    pub threads: NonZeroUsize,
    /// Whether the buffer need only be good for this pass's own answers; by default not. The pass may then leave out
    /// occluders that have no query behind them. Later queries of that buffer are still safe, but may cull less. It
    /// has no effect on [`run_without_clearing`](super::Pass::run_without_clearing).
    pub answers_only: bool,
}

impl PassOptions {
    /// The defaults.
    ///
    #[doc = example!("assert_eq!(PassOptions::new().triangle_budget, None);")]
    #[must_use]
    pub const fn new() -> Self {
        Self { triangle_budget: None, min_occluder_size: 0, threads: NonZeroUsize::MIN, answers_only: false }
    }

    /// Sets [`triangle_budget`](Self::triangle_budget).
    ///
    #[doc = example!("assert_eq!(PassOptions::new().with_triangle_budget(500).triangle_budget, Some(500));")]
    #[must_use]
    pub const fn with_triangle_budget(self, triangles: u64) -> Self {
        Self { triangle_budget: Some(triangles), ..self }
    }

    /// Sets [`min_occluder_size`](Self::min_occluder_size).
    ///
    #[doc = example!("assert_eq!(PassOptions::new().with_min_occluder_size(8).min_occluder_size, 8);")]
    #[must_use]
    pub const fn with_min_occluder_size(self, pixels: u32) -> Self {
        Self { min_occluder_size: pixels, ..self }
    }

    /// Sets [`answers_only`](Self::answers_only).
    ///
    #[doc = example!("assert!(PassOptions::new().with_answers_only(true).answers_only);")]
    #[must_use]
    pub const fn with_answers_only(self, answers_only: bool) -> Self {
        Self { answers_only, ..self }
    }

    /// Sets [`threads`](Self::threads). 0 counts as 1.
    ///
    #[doc = example!("assert_eq!(PassOptions::new().with_threads(4).threads.get(), 4);")]
    #[must_use]
    pub const fn with_threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::MIN.saturating_add(threads.saturating_sub(1)), ..self }
    }
}

impl Default for PassOptions {
    fn default() -> Self {
        Self::new()
    }
}
