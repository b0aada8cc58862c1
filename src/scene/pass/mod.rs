//! The visibility pass. A `culler` does the work of one view: `occluders` fills the buffer, and `queries` asks it. Then
//! `results` lists the answers.
//!
//! `drawing` shares the first step among threads, and `frontier` holds what a thread has yet to draw. For a pass that
//! needs only its own answers, `backdrop` first finds where the queries are. `views` runs one pass for several views,
//! and `shadows` runs one for a light.

mod backdrop;
mod clearance;
mod culler;
mod drawing;
mod fork;
mod frontier;
mod gauge;
mod occluders;
mod options;
mod queries;
mod results;
mod shadows;
mod statistics;
mod survey;
mod views;

use std::fmt;
use std::ops::Range;

pub use options::PassOptions;
pub use shadows::{Receivers, ShadowMap};
pub use statistics::PassStatistics;

use super::storage::bytes_of;
use super::{DrawArguments, InstanceId, MeshId, Occluder, Scene};
use crate::geometry::{Transform, View};
use crate::{DepthBuffer, Error, Visibility};
use culler::{Culler, Start};
use occluders::Occluders;
use results::Results;

/// Finds what a view sees of a [`Scene`], and holds the answers until it runs again.
///
/// Keep one for each view. It owns its scratch space, and allocates only when a frame needs more of
/// that than any before.
///
#[doc = example!(
    "scene.add(Instance::occluder(wall))?;",
    "let before = scene.add(Instance::query(cube).with_transform(near))?;",
    "let behind = scene.add(Instance::query(cube).with_transform(far))?;",
    "pass.run(&scene, &view, &mut buffer)?;",
    "assert_eq!(pass.visible(), [before]);",
    "assert_eq!(pass.answer(&scene, behind), Some(Visibility::Occluded));",
)]
#[derive(Default)]
pub struct Pass {
    options: PassOptions,
    culler: Culler,
    /// For the views after the first.
    other_cullers: Vec<Culler>,
    /// How many views the last run had, if it was not for shadows.
    camera_count: usize,
    results: Results,
    statistics: PassStatistics,
}

impl Pass {
    /// A pass with the default [`PassOptions`].
    ///
    #[doc = example!("assert!(Pass::new().visible().is_empty());")]
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// A pass with these options.
    ///
    #[doc = example!("assert_eq!(Pass::with_options(PassOptions::new().with_threads(2)).options().threads.get(), 2);")]
    #[must_use]
    pub fn with_options(options: PassOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// The settings.
    ///
    #[doc = example!("assert_eq!(pass.options(), PassOptions::new());")]
    #[must_use]
    pub fn options(&self) -> PassOptions {
        self.options
    }

    /// Changes the settings for later runs.
    ///
    #[doc = example!("pass.set_options(pass.options().with_triangle_budget(10_000));")]
    pub fn set_options(&mut self, options: PassOptions) {
        self.options = options;
    }

    /// [Clears the buffer for the view](DepthBuffer::set_view), draws the occluders front to back, and
    /// tests the queries. Each answer is what [`DepthBuffer::test_oriented_box`] then gives for the
    /// instance's [box](super::Instance::oriented_box).
    ///
    /// A buffer that records or counts statistics sees each cluster that is drawn and each box that is
    /// tested, and keeps the pass on one thread.
    ///
    /// # Errors
    ///
    /// [`Error::NotRecordable`] if the near plane or projection would change during a recording.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube).with_transform(far))?;",
        "pass.run(&scene, &view, &mut buffer)?;",
        "assert_eq!(pass.visible(), [id]);",
    )]
    pub fn run(&mut self, scene: &Scene, view: &View, buffer: &mut DepthBuffer) -> Result<(), Error> {
        buffer.change_view(view)?;
        buffer.observers.cleared();
        self.draw_and_test(scene, view, buffer, true);
        Ok(())
    }

    /// As [`run`](Self::run), on top of what has been drawn since [`DepthBuffer::set_view`], such as terrain.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if the buffer's projection or near plane is not the view's.
    ///
    #[doc = example!(
        "scene.add(Instance::query(cube).with_transform(far))?;",
        "buffer.set_view(&view)?;",
        "buffer.render_triangles(&triangle, view.draw(Transform::IDENTITY));",
        "pass.run_without_clearing(&scene, &view, &mut buffer)?;",
        "assert!(pass.visible().is_empty());",
    )]
    pub fn run_without_clearing(&mut self, scene: &Scene, view: &View, buffer: &mut DepthBuffer) -> Result<(), Error> {
        check_view(view, buffer)?;
        self.draw_and_test(scene, view, buffer, false);
        Ok(())
    }

    /// Draws one occluder, with no scene, on top of what has been drawn since [`DepthBuffer::set_view`].
    /// The last run's answers and statistics stay. A transform that is not finite draws nothing.
    ///
    /// # Errors
    ///
    /// [`Error::ScreenMismatch`] if the buffer's projection or near plane is not the view's.
    ///
    #[doc = example!(
        "buffer.set_view(&view)?;",
        "pass.render_occluder(&wall, Transform::IDENTITY, &view, &mut buffer)?;",
        "assert_eq!(buffer.test_box(&view, cube.transformed(far)), Visibility::Occluded);",
    )]
    pub fn render_occluder(
        &mut self,
        occluder: &Occluder,
        transform: impl Into<Transform>,
        view: &View,
        buffer: &mut DepthBuffer,
    ) -> Result<(), Error> {
        check_view(view, buffer)?;
        self.culler.draw(&self.options, Occluders::Lone(occluder, &transform.into()), view, buffer, Start::AsItIs);
        Ok(())
    }

    /// What the last run, on this `scene`, said of an instance. `None` if that is not a query, has been
    /// removed, or was added since.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube).with_transform(far))?;",
        "assert_eq!(pass.answer(&scene, id), None);",
        "pass.run(&scene, &view, &mut buffer)?;",
        "assert_eq!(pass.answer(&scene, id), Some(Visibility::Visible));",
    )]
    #[must_use]
    pub fn answer(&self, scene: &Scene, id: InstanceId) -> Option<Visibility> {
        let was_tested = scene.get(id)?.bounds.is_some() && id.serial() <= self.results.serial;
        was_tested.then(|| self.results.answer(id.index()))
    }

    /// The visible instances, grouped by mesh in the order of [`MeshId`]; those with none come last. The
    /// order within a group is the same whenever the scene has been through the same changes.
    ///
    #[doc = example!("pass.run(&scene, &view, &mut buffer)?;", "assert!(pass.visible().is_empty());")]
    #[must_use]
    pub fn visible(&self) -> &[InstanceId] {
        &self.results.visible
    }

    /// The [`InstanceId::index`] of each of [`visible`](Self::visible), for a shader to look up by its
    /// instance number.
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube).with_transform(far))?;",
        "pass.run(&scene, &view, &mut buffer)?;",
        "assert_eq!(pass.visible_indices(), [id.index()]);",
    )]
    #[must_use]
    pub fn visible_indices(&self) -> &[u32] {
        &self.results.indices
    }

    /// [`visible_indices`](Self::visible_indices), ready to upload.
    ///
    #[doc = example!("assert_eq!(pass.visible_index_bytes().len(), 4 * pass.visible().len());")]
    #[must_use]
    pub fn visible_index_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self.visible_indices())
    }

    /// Each mesh that has visible instances, and where they are in [`visible`](Self::visible).
    ///
    #[doc = example!(
        "let mesh = scene.add_mesh(MeshRange::new(0..36, 0))?;",
        "scene.add(Instance::query(cube).with_transform(far).with_mesh(mesh))?;",
        "pass.run(&scene, &view, &mut buffer)?;",
        "assert_eq!(pass.mesh_ranges().collect::<Vec<_>>(), [(mesh, 0..1)]);",
    )]
    pub fn mesh_ranges(&self) -> impl ExactSizeIterator<Item = (MeshId, Range<usize>)> {
        self.results.meshes.iter().zip(self.draws()).map(|(&mesh, draw)| {
            (mesh, draw.first_instance as usize..(draw.first_instance + draw.instance_count) as usize)
        })
    }

    /// An indexed indirect draw for each of [`mesh_ranges`](Self::mesh_ranges).
    ///
    #[doc = example!(
        "let mesh = scene.add_mesh(MeshRange::new(0..36, 0))?;",
        "scene.add(Instance::query(cube).with_transform(far).with_mesh(mesh))?;",
        "pass.run(&scene, &view, &mut buffer)?;",
        "assert_eq!((pass.draws()[0].index_count, pass.draws()[0].instance_count), (36, 1));",
    )]
    #[must_use]
    pub fn draws(&self) -> &[DrawArguments] {
        &self.results.draws
    }

    /// [`draws`](Self::draws), ready to upload.
    ///
    #[doc = example!("assert_eq!(pass.draw_bytes().len(), 20 * pass.draws().len());")]
    #[must_use]
    pub fn draw_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self.draws())
    }

    /// What the last run found and did.
    ///
    #[doc = example!("assert_eq!(pass.statistics().visible, 0);")]
    #[must_use]
    pub fn statistics(&self) -> PassStatistics {
        self.statistics
    }

    /// The bytes that it holds, spare capacity included.
    ///
    #[doc = example!("assert!(pass.memory_bytes() < 1024);")]
    #[must_use]
    pub fn memory_bytes(&self) -> usize {
        let cullers = self.other_cullers.iter().chain([&self.culler]).map(Culler::memory_bytes).sum::<usize>();
        size_of::<Self>() + bytes_of(&self.other_cullers) + cullers + self.results.memory_bytes()
    }

    fn draw_and_test(&mut self, scene: &Scene, view: &View, buffer: &mut DepthBuffer, clears: bool) {
        self.culler.cull(&self.options, scene, view, buffer, clears, None);
        (self.statistics, self.camera_count) = (self.results.gather(scene, &self.culler), 1);
    }
}

impl fmt::Debug for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pass")
            .field("options", &self.options)
            .field("statistics", &self.statistics)
            .finish_non_exhaustive()
    }
}

fn check_view(view: &View, buffer: &DepthBuffer) -> Result<(), Error> {
    if buffer.options().projection != view.projection() {
        Err(Error::ScreenMismatch("projection"))
    } else if buffer.options().near != view.near() {
        Err(Error::ScreenMismatch("near plane"))
    } else {
        Ok(())
    }
}
