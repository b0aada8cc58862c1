//! How a pass uses threads, and how it splits its queries between them.

use super::queries::test_instances;
use crate::geometry::View;
use crate::raster::BlockDepths;
use crate::scene::Scene;
use crate::{DepthBuffer, Visibility};

pub(super) const MAX_THREADS: usize = if cfg!(feature = "threads") { 64 } else { 1 };

/// Fewer boxes than this are tested sooner than another thread wakes.
const MIN_RUN: usize = 64;

#[cfg(feature = "threads")]
pub(super) use rayon::join;

#[cfg(not(feature = "threads"))]
pub(super) fn join(first: impl FnOnce(), second: impl FnOnce()) {
    first();
    second();
}

/// Tests instances in about `runs` runs.
pub(super) fn test_in_runs(
    scene: &Scene,
    view: &View,
    buffer: &DepthBuffer,
    blocks: &BlockDepths,
    indices: &[u32],
    answers: &mut [Visibility],
    runs: usize,
) {
    if runs < 2 || indices.len() < 2 * MIN_RUN {
        return test_instances(scene, view, buffer, blocks, indices, answers);
    }
    let middle = indices.len() / 2;
    let (first, second) = answers.split_at_mut(middle);
    let half = |indices, answers| test_in_runs(scene, view, buffer, blocks, indices, answers, runs.div_ceil(2));
    join(|| half(&indices[..middle], first), || half(&indices[middle..], second));
}
