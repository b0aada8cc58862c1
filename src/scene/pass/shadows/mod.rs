//! Finds the casters whose shadows a camera can see, after Bittner and others, "Shadow Caster Culling for Efficient
//! Shadow Mapping" (2011).
//!
//! 1. `receivers` cuts the boxes of what the camera sees down to the parts in sight, and keeps those as `pieces`.
//! 2. For each `map`, the pieces are projected from the light. The light's backdrop is set just behind them.
//! 3. `casters` lists what lies before that backdrop.
//! 4. If there is a buffer, those casters that occluders hide from the light are left out too.

mod casters;
mod map;
mod pieces;
mod receivers;

pub use map::ShadowMap;
pub use receivers::Receivers;

use super::culler::{Culler, Start};
use super::occluders::Occluders;
use super::survey::Surveyor;
use super::{Pass, PassOptions, PassStatistics, backdrop};
use crate::geometry::View;
use crate::raster::{BoxProjector, Viewport};
use crate::scene::Scene;
use crate::simd::{Cpu, Simd, dispatch};
use crate::{DepthBuffer, Error, Screen, YAxis};
use casters::Search;

/// The receivers' backdrop is that of a buffer of this size, whatever the map's: 64×64 blocks.
const BACKDROP_SIZE: [u32; 2] = [2048, 1024];

impl Pass {
    /// Finds the instances to draw into a shadow map: those that [cast](crate::scene::Instance::casts_shadows) a shadow
    /// which can fall on one of the `receivers`. They are this pass's [`visible`](Self::visible) instances, with their
    /// [`draws`](Self::draws). Every other query is `ViewCulled`. docs/shadows.md says when this must not be used.
    ///
    /// With a `buffer`, it also draws the occluders that cast, as the light sees them, and the casters behind those are
    /// `Occluded`. The map's size becomes the size of the buffer's [`Screen`]. Only the occluders before a caster are
    /// drawn, so later queries of that buffer are safe, but may cull nothing.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if the map's size, filter radius or distances are out of range, and
    /// [`Error::NotRecordable`] as for [`run`](Self::run).
    ///
    #[doc = example!(
        "let id = scene.add(Instance::query(cube).with_transform(near))?;",
        "let (mut receivers, mut casters) = (Receivers::new(), Pass::new());",
        "pass.run(&scene, &view, &mut buffer)?;",
        "receivers.gather(&scene, &pass, [(&view, &buffer)])?;",
        "casters.run_for_shadows(&scene, &receivers, &ShadowMap::new(&sun, 1024, 1024), None)?;",
        "assert_eq!(casters.visible(), [id]); // it can shade itself",
    )]
    pub fn run_for_shadows(
        &mut self,
        scene: &Scene,
        receivers: &Receivers,
        map: &ShadowMap,
        mut buffer: Option<&mut DepthBuffer>,
    ) -> Result<(), Error> {
        let filter_reach = map.filter_reach()?;
        if let Some(buffer) = &mut buffer {
            buffer.check_can_take(&map.view)?;
            buffer.set_screen(buffer.options().screen.with_size(map.size))?;
            buffer.change_view(&map.view)?;
            buffer.observers.cleared();
        }
        let cpu = buffer.as_ref().map(|buffer| buffer.cpu).or(receivers.cpu).unwrap_or_else(Cpu::best);
        dispatch!(cpu, simd => self.culler.list_casters(simd, scene, receivers, map, filter_reach));
        if let Some(buffer) = buffer {
            self.culler.test_casters(&self.options, scene, &map.view, buffer);
        } else {
            self.culler.statistics = PassStatistics::default();
            self.culler.pass_open();
        }
        (self.statistics, self.camera_count) = (self.results.gather(scene, &self.culler), 0);
        Ok(())
    }
}

impl Culler {
    /// Leaves them in `open`.
    fn list_casters<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        receivers: &Receivers,
        map: &ShadowMap,
        filter_reach: [f32; 2],
    ) {
        let view = &map.view;
        let viewport = &Viewport::new(BACKDROP_SIZE, YAxis::Up, view.near(), view.projection(), Screen::BUFFER);
        // The receivers grow by the filter, so that those just outside the map count too.
        let widened = &*view.widened(filter_reach);
        let projector = &BoxProjector::for_receivers(viewport, widened);
        self.backdrop.reset(viewport);
        for pieces in receivers.cameras() {
            let surveyor = Surveyor { simd, view: widened, projector };
            pieces.push_back(surveyor, viewport, &map.camera_distances, &mut self.backdrop);
        }
        let surveyor = Surveyor { simd, view, projector: &BoxProjector::for_queries(viewport, view) };
        self.hidden.clear();
        Search { surveyor, scene, viewport, backdrop: &self.backdrop }.list(&mut self.open);
    }

    /// Draws the occluders before the casters in `open`, and answers those.
    fn test_casters(&mut self, options: &PassOptions, scene: &Scene, drawn_view: &View, buffer: &mut DepthBuffer) {
        let view = &*drawn_view.widened(buffer.viewport.overhang());
        let projector = &BoxProjector::for_queries(&buffer.viewport, view);
        dispatch!(buffer.cpu, simd => {
            let surveyor = Surveyor { simd, view, projector };
            backdrop::set(surveyor, scene, &buffer.viewport, self.open.as_slice(), &mut self.backdrop);
        });
        self.draw(options, Occluders::Casters(scene), drawn_view, buffer, Start::Backdrop);
        self.test_open(options, scene, view, buffer);
    }
}
