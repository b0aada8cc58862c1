//! Runs the pass for each camera, and shortens its list of meshes.

use std::any::TypeId;

use bevy_camera::Camera;
use bevy_camera::visibility::{NoCpuCulling, VisibleEntities};
use bevy_ecs::prelude::*;
use bevy_ecs::query::{QueryData, QueryItem};
use bevy_log::warn;
use bevy_mesh::Mesh3d;
use bevy_render::camera::TemporalJitter;
use bevy_render::view::Msaa;
use bevy_transform::components::GlobalTransform;
use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::scene::{Pass, PassOptions, Scene};
use masked_occlusion::{Backface, DepthBuffer, Error, Screen};

use crate::bakery::{Bakery, Order};
use crate::changes::Changes;
use crate::mirror::Mirror;
use crate::roles::{CameraRules, Roles};
use crate::viewpoint::{Refusal, Viewpoint};
use crate::{MaskedOcclusion, OcclusionCounts};

/// What a camera keeps from frame to frame.
#[derive(Component, Default)]
pub(crate) struct Culler {
    mirror: Mirror,
    pass: Pass,
    buffer: Option<DepthBuffer>,
    /// Set if the last frame was culled.
    view: Option<View>,
    /// What the mirror was last brought up to date with.
    frame: u64,
    rules: CameraRules,
    new_orders: Vec<Order>,
    /// Remembered so that it is logged once, and not in every frame.
    refusal: Option<String>,
}

/// The results of a camera's last pass.
pub(crate) struct LastPass<'a> {
    pub(crate) scene: &'a Scene,
    pub(crate) pass: &'a Pass,
    pub(crate) view: &'a View,
    pub(crate) buffer: &'a DepthBuffer,
}

#[derive(QueryData)]
pub(crate) struct CameraFacts {
    entity: Entity,
    camera: &'static Camera,
    transform: &'static GlobalTransform,
    settings: &'static MaskedOcclusion,
    msaa: Option<&'static Msaa>,
    jitter: Option<&'static TemporalJitter>,
    no_cpu_culling: Has<NoCpuCulling>,
}

impl Culler {
    pub(crate) fn last_pass(&self) -> Option<LastPass<'_>> {
        let (view, buffer) = (self.view.as_ref()?, self.buffer.as_ref()?);
        Some(LastPass { scene: self.mirror.scene(), pass: &self.pass, view, buffer })
    }

    /// On an error, `list` is left as it was.
    fn cull(
        &mut self,
        facts: &CameraFactsItem,
        list: &mut Vec<Entity>,
        roles: &Roles,
        changes: &Changes,
    ) -> Result<OcclusionCounts, Refusal> {
        self.view = None;
        let CameraFactsItem { camera, transform, settings, msaa, jitter, .. } = *facts;
        if !camera.is_active || facts.no_cpu_culling {
            return Ok(OcclusionCounts::default());
        }
        let Some(viewpoint) = Viewpoint::new(camera, transform, settings, msaa, jitter)? else {
            return Ok(OcclusionCounts::default());
        };
        let Viewpoint { view, eye, buffer_size, .. } = viewpoint;

        let is_mirrored = view.backface(Transform::IDENTITY, Backface::Clockwise) != Backface::Clockwise;
        let rules =
            CameraRules { is_automatic: settings.is_automatic, invert_culling: camera.invert_culling, is_mirrored };
        let trusts_nothing = changes.includes_everything() || self.frame + 1 != changes.frame() || self.rules != rules;
        (self.frame, self.rules) = (changes.frame(), rules);
        let has_changed = |entity| trusts_nothing || changes.contains(entity);
        self.mirror.follow(list, eye, has_changed, |entity| roles.of(entity, rules, eye, &mut self.new_orders));

        let min_pixels = settings.min_occluder_size * buffer_size.y as f32;
        self.pass.set_options(PassOptions::new().with_min_occluder_size(min_pixels as u32));
        self.pass.run(self.mirror.scene(), &view, fit(&mut self.buffer, &viewpoint)?)?;
        self.view = Some(view);

        let listed = list.len();
        self.mirror.remove_hidden(&self.pass, list);
        let statistics = self.pass.statistics();
        Ok(OcclusionCounts {
            drawn: list.len(),
            culled: listed - list.len(),
            occluders: statistics.occluders_used as usize,
            triangles: statistics.triangles_drawn as usize,
        })
    }
}

/// Makes the buffer if there is none, and gives it the viewpoint's size and screen.
fn fit<'a>(buffer: &'a mut Option<DepthBuffer>, viewpoint: &Viewpoint) -> Result<&'a mut DepthBuffer, Error> {
    let [width, height] = viewpoint.buffer_size.to_array();
    let buffer = match buffer {
        Some(buffer) => buffer,
        None => buffer.insert(DepthBuffer::new(width, height)?),
    };
    if (buffer.width(), buffer.height()) != (width, height) {
        // The old screen's jitter may be too much for the new size.
        buffer.set_screen(Screen::BUFFER)?;
        buffer.resize(width, height)?;
    }
    buffer.set_screen(viewpoint.screen)?;
    Ok(buffer)
}

type CulledCamera<'a> = (CameraFacts, &'a mut Culler, &'a mut VisibleEntities, &'a mut OcclusionCounts);

pub(crate) fn cull_cameras(mut cameras: Query<CulledCamera>, roles: Roles, changes: Res<Changes>) {
    let cull = |(facts, mut culler, mut visible, mut counts): QueryItem<CulledCamera>| {
        let result = culler.cull(&facts, visible.get_mut(TypeId::of::<Mesh3d>()), &roles, &changes);
        let refusal = result.as_ref().err().map(Refusal::to_string);
        if let Some(cause) = &refusal
            && culler.refusal != refusal
        {
            warn!("camera {} draws without occlusion culling: {cause}", facts.entity);
        }
        culler.refusal = refusal;
        counts.set_if_neq(result.unwrap_or_default());
    };
    // Handing a lone camera to another thread would only delay it.
    if cameras.count() > 1 {
        cameras.par_iter_mut().for_each(cull);
    } else {
        cameras.iter_mut().for_each(cull);
    }
}

/// Cameras are culled at the same time, so they only read the bakery. This gives it what they missed.
pub(crate) fn place_orders(mut cullers: Query<&mut Culler>, mut bakery: ResMut<Bakery>) {
    for mut culler in &mut cullers {
        culler.new_orders.drain(..).for_each(|order| bakery.place(order));
    }
}

/// Frees the scene and the buffer of a camera that is no longer culled.
pub(crate) fn release(event: On<Remove, MaskedOcclusion>, mut commands: Commands) {
    let camera = event.entity;
    commands.queue(move |world: &mut World| {
        // By now the camera may be despawned, or culled again.
        if let Ok(mut camera) = world.get_entity_mut(camera)
            && !camera.contains::<MaskedOcclusion>()
        {
            camera.remove::<(Culler, OcclusionCounts)>();
        }
    });
}
