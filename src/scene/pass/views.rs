//! One pass for several views, such as two eyes.

use super::culler::Culler;
use super::fork::{MAX_THREADS, join};
use super::{Pass, PassOptions};
use crate::geometry::{Frustum, View, checked_views};
use crate::scene::{InstanceId, Scene};
use crate::{DepthBuffer, Error};

impl Pass {
    /// [`run`](Self::run) for several views, each with a buffer of its own: two eyes, a split screen, or the faces of a
    /// cube map. The [`visible`](Self::visible) instances are those that any view sees, and
    /// [`visible_views`](Self::visible_views) says which. Of the others, one that is in some view's frustum is
    /// `Occluded`.
    ///
    /// Each buffer, and what each view sees, is exactly as after a run of that view alone. With several
    /// [threads](PassOptions::threads), the views run at once. A triangle budget holds for each view, and the
    /// statistics that count work are sums over the views.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), [`Error::NoViews`], and [`Error::TooMany`] past [`View::MAX_IN_A_CALL`]. No buffer
    /// has then been changed.
    ///
    #[doc = example!(
        "let back = View::perspective([0.0; 3], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;",
        "let behind = scene.add(Instance::query(cube).with_transform(Transform::from_translation([0.0, 0.0, 9.0])))?;",
        "let mut buffers = [buffer.clone(), buffer];",
        "pass.run_views(&scene, [view, back].iter().zip(&mut buffers))?;",
        "assert_eq!((pass.visible(), pass.visible_views()), (&[behind][..], &[0b10][..]));",
    )]
    pub fn run_views<'a>(
        &mut self,
        scene: &Scene,
        views: impl IntoIterator<Item = (&'a View, &'a mut DepthBuffer)>,
    ) -> Result<(), Error> {
        self.run_each(scene, &mut checked_views(views)?)
    }

    /// For each of [`visible`](Self::visible), a bit for each view that may see it. Bit 0 is the first view's. It is
    /// empty unless the last run was [`run_views`](Self::run_views).
    ///
    #[doc = example!(
        "scene.add(Instance::query(cube).with_transform(far))?;",
        "pass.run_views(&scene, [(&view, &mut buffer)])?;",
        "assert_eq!(pass.visible_views(), [0b1]);",
    )]
    #[must_use]
    pub fn visible_views(&self) -> &[u32] {
        &self.results.visible_views
    }

    /// Those bits for one instance, after any kind of run. `None` if it has no [`answer`](Self::answer).
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube).with_transform(far))?;",
        "pass.run_views(&scene, [(&view, &mut buffer.clone()), (&view, &mut buffer)])?;",
        "assert_eq!(pass.views_seeing(&scene, id), Some(0b11));",
    )]
    #[must_use]
    pub fn views_seeing(&self, scene: &Scene, id: InstanceId) -> Option<u32> {
        self.answer(scene, id).map(|_| self.results.views_seeing(id.index()))
    }

    fn run_each(&mut self, scene: &Scene, views: &mut [Option<(&View, &mut DepthBuffer)>]) -> Result<(), Error> {
        views.iter().flatten().try_for_each(|(view, buffer)| buffer.check_can_take(view))?;
        let others = views.iter().flatten().count() - 1;
        if self.other_cullers.len() < others {
            self.other_cullers.resize_with(others, Culler::default);
        }
        let (mut jobs, mut answered_in) = ([const { None }; View::MAX_IN_A_CALL], None);
        let cullers = std::iter::once(&mut self.culler).chain(&mut self.other_cullers);
        for ((job, culler), (view, buffer)) in jobs.iter_mut().zip(cullers).zip(views.iter_mut().flatten()) {
            buffer.change_view(view)?;
            buffer.observers.cleared();
            *job = Some(Job { culler, view, buffer, answered_in: answered_in.replace(view.frustum()) });
        }
        run_jobs(scene, self.options, &mut jobs[..=others]);
        self.statistics = self.results.gather_views(scene, &self.culler, &self.other_cullers[..others]);
        self.camera_count = others + 1;
        Ok(())
    }
}

/// One view's share of the pass.
struct Job<'a> {
    culler: &'a mut Culler,
    view: &'a View,
    buffer: &'a mut DepthBuffer,
    answered_in: Option<&'a Frustum>,
}

/// Shares the threads among the views first, since a whole view for each wastes less than splitting one does.
fn run_jobs(scene: &Scene, options: PassOptions, jobs: &mut [Option<Job<'_>>]) {
    let (threads, count) = (options.threads.get().min(MAX_THREADS), jobs.len());
    if threads > 1 && count > 1 {
        let ((first, second), share) = (jobs.split_at_mut(count / 2), (threads * (count / 2) / count).max(1));
        let run = |threads, jobs| run_jobs(scene, options.with_threads(threads), jobs);
        join(|| run(share, first), || run(threads - share, second));
    } else {
        for Job { culler, view, buffer, answered_in } in jobs.iter_mut().flatten() {
            culler.cull(&options, scene, view, buffer, true, *answered_in);
        }
    }
}
