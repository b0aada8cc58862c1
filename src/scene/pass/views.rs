//! One pass for several views, such as two eyes.

use super::{Pass, PassStatistics};
use crate::geometry::{View, checked_views};
use crate::scene::{InstanceId, Scene};
use crate::{DepthBuffer, Error};

impl Pass {
    /// DOC
    pub fn run_views<'a>(
        &mut self,
        scene: &Scene,
        views: impl IntoIterator<Item = (&'a View, &'a mut DepthBuffer)>,
    ) -> Result<(), Error> {
        self.run_each(scene, &mut checked_views(views)?)
    }

    /// DOC
    #[must_use]
    pub fn visible_views(&self) -> &[u32] {
        &self.results.visible_views
    }

    /// DOC
    #[must_use]
    pub fn views_seeing(&self, scene: &Scene, id: InstanceId) -> Option<u32> {
        self.answer(scene, id).map(|_| self.results.views_seeing(id.index()))
    }

    fn run_each(&mut self, scene: &Scene, views: &mut [Option<(&View, &mut DepthBuffer)>]) -> Result<(), Error> {
        views.iter().flatten().try_for_each(|(view, buffer)| buffer.check_can_take(view))?;
        self.statistics = PassStatistics::default();
        self.results.begin(scene);
        for (number, (view, buffer)) in views.iter_mut().flatten().enumerate() {
            buffer.change_view(view)?;
            buffer.observers.cleared();
            let drawing = self.draw_and_answer(scene, view, buffer, true);
            self.statistics.add_drawing(&drawing);
            self.results.add_view(
                number,
                self.hidden.as_slice(),
                self.open.as_slice(),
                &self.answers,
                &mut self.statistics,
            );
        }
        self.results.finish_views(scene, &mut self.statistics);
        Ok(())
    }
}
