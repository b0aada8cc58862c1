use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Visibility;
use crate::raster::Outcome;

/// What a buffer has been asked to do since it was made, or since its statistics were reset.
///
/// ```
/// # use masked_occlusion::{DepthBuffer, Options};
/// let buffer = DepthBuffer::with_options(64, 64, Options::new().with_statistics(true))?;
/// let _ = buffer.test_rect([0.0, 0.0, 0.5, 0.5], 3.0);
/// let statistics = buffer.statistics().unwrap();
/// assert_eq!((statistics.rect_queries, statistics.visible), (1, 1));
/// # Ok::<(), masked_occlusion::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Meshes drawn as occluders.
    pub draws: u64,
    /// The triangles in those meshes.
    pub triangles_submitted: u64,
    /// Those that needed the clipper, for crossing the near plane or being enormous.
    pub triangles_clipped: u64,
    /// Triangles, and pieces of clipped ones, that went on to rasterization. The rest were outside,
    /// facing away, between pixel centres, or in a mesh that was hidden as a whole. Two baked
    /// triangles that are drawn as one quad count once.
    ///
    /// On [several threads](crate::parallel) this count alone depends on timing, since a mesh may be
    /// binned before what hides it is drawn.
    pub triangles_rasterized: u64,
    /// Rectangles tested.
    pub rect_queries: u64,
    /// Meshes tested.
    pub mesh_queries: u64,
    /// The triangles in those meshes.
    pub triangles_tested: u64,
    /// Boxes and spheres tested.
    pub shape_queries: u64,
    /// Queries of any kind answered [`Visibility::Visible`].
    pub visible: u64,
    /// Queries answered [`Visibility::Occluded`].
    pub occluded: u64,
    /// Queries answered [`Visibility::ViewCulled`].
    pub view_culled: u64,
}

/// Statistics that queries on many threads can add to.
#[derive(Default)]
pub(crate) struct Counters(Mutex<Statistics>);

impl Counters {
    pub(crate) fn add_draws(&self, draws: usize, triangles: usize, outcome: Outcome) {
        let mut totals = self.lock();
        totals.draws += draws as u64;
        totals.triangles_submitted += triangles as u64;
        totals.triangles_clipped += outcome.clipped as u64;
        totals.triangles_rasterized += outcome.queued as u64;
    }

    pub(crate) fn add_rect_queries(&self, answers: &[Visibility]) {
        let mut totals = self.lock();
        totals.rect_queries += answers.len() as u64;
        answers.iter().for_each(|&answer| add_answer(&mut totals, answer));
    }

    pub(crate) fn add_shape_queries(&self, answers: &[Visibility]) {
        let mut totals = self.lock();
        totals.shape_queries += answers.len() as u64;
        answers.iter().for_each(|&answer| add_answer(&mut totals, answer));
    }

    pub(crate) fn add_mesh_query(&self, triangles: usize, answer: Visibility) {
        let mut totals = self.lock();
        totals.mesh_queries += 1;
        totals.triangles_tested += triangles as u64;
        add_answer(&mut totals, answer);
    }

    pub(crate) fn totals(&self) -> Statistics {
        *self.lock()
    }

    fn lock(&self) -> MutexGuard<'_, Statistics> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn add_answer(totals: &mut Statistics, answer: Visibility) {
    match answer {
        Visibility::Visible => totals.visible += 1,
        Visibility::Occluded => totals.occluded += 1,
        Visibility::ViewCulled => totals.view_culled += 1,
    }
}
