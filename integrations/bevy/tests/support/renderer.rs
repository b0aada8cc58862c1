//! A Bevy app that draws into an image. It needs a Vulkan, Metal or Direct3D 12 adapter, and Mesa's lavapipe will do.

use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::material::descriptor::PipelineDescriptor;
use bevy::prelude::*;
use bevy::render::render_resource::{
    CachedPipeline, CachedPipelineState, PipelineCache, PollType, TextureFormat, TextureUsages,
};
use bevy::render::renderer::RenderDevice;
use bevy::render::settings::{WgpuFeatures, WgpuLimits, WgpuSettings, WgpuSettingsPriority};
use bevy::render::sync_world::RenderEntity;
use bevy::render::view::RenderVisibleEntities;
use bevy::render::{RenderApp, RenderPlugin};
use bevy::window::ExitCondition;
use masked_occlusion_bevy::{MaskedOcclusion, MaskedOcclusionPlugin};

use super::{default_plugins, finish_baking, update_until};

/// How Bevy makes its draws. It keeps some of the first device's limits in statics, so a process can use only one way.
#[derive(Clone, Copy, Debug)]
pub enum Draws {
    /// With compute shaders and indirect draws, as on a desktop.
    OnGpu,
    /// Within the limits of WebGL 2, which has neither.
    OnCpu,
}

pub struct Renderer {
    pub app: App,
    pub camera: Entity,
    pub target: Handle<Image>,
}

impl Renderer {
    /// Without `culling`, the app does not have the plugin at all.
    pub fn new(size: UVec2, draws: Draws, culling: Option<MaskedOcclusion>) -> Self {
        let mut settings = WgpuSettings::default();
        if let Draws::OnCpu = draws {
            settings.priority = WgpuSettingsPriority::WebGL2;
            settings.limits = WgpuLimits::downlevel_webgl2_defaults();
            settings.features = WgpuFeatures::empty();
        }
        let render =
            RenderPlugin { render_creation: settings.into(), synchronous_pipeline_compilation: true, ..default() };
        let no_window = WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() };
        let mut app = App::new();
        app.add_plugins(default_plugins().set(render).set(no_window));
        if culling.is_some() {
            app.add_plugins(MaskedOcclusionPlugin);
        }
        app.finish();
        app.cleanup();

        let mut image = Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None);
        image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
        let target = app.world_mut().add_asset(image);
        let mut camera = app.world_mut().spawn((
            Camera3d::default(),
            RenderTarget::Image(target.clone().into()),
            Projection::Perspective(PerspectiveProjection { fov: 60_f32.to_radians(), ..default() }),
            Tonemapping::None,
            Msaa::Off,
        ));
        if let Some(culling) = culling {
            camera.insert(culling);
        }
        Self { camera: camera.id(), app, target }
    }

    pub fn set_on_camera(&mut self, bundle: impl Bundle) {
        self.app.world_mut().entity_mut(self.camera).insert(bundle);
    }

    pub fn render_world(&self) -> &World {
        self.app.sub_app(RenderApp).world()
    }

    /// Runs frames until the shaders are compiled and the occluders baked.
    pub fn warm_up(&mut self) {
        // A pipeline is asked for some frames after its mesh appears.
        let mut quiet_frames = 0;
        update_until(&mut self.app, "the shaders compile", |app| {
            let is_waiting = app.sub_app(RenderApp).world().resource::<PipelineCache>().pipelines().any(is_compiling);
            quiet_frames = if is_waiting { 0 } else { quiet_frames + 1 };
            quiet_frames == 4
        });
        finish_baking(&mut self.app);
    }

    pub fn wait_for_gpu(&self) {
        self.render_world().resource::<RenderDevice>().poll(PollType::wait_indefinitely()).expect("the GPU finishes");
    }

    /// The meshes that the render world had for the camera in the last frame.
    pub fn meshes_drawn(&self) -> Vec<Entity> {
        let camera = self.app.world().get::<RenderEntity>(self.camera).unwrap().id();
        let meshes = self.render_world().get::<RenderVisibleEntities>(camera).unwrap().get::<Mesh3d>().unwrap();
        meshes.iter_visible().map(|(_, mesh)| mesh.id()).collect()
    }
}

fn is_compiling(pipeline: &CachedPipeline) -> bool {
    match (&pipeline.state, &pipeline.descriptor) {
        (CachedPipelineState::Ok(_), _) => false,
        // Where there are no compute shaders, Bevy still asks for one such pipeline, and gives it no shader.
        (_, PipelineDescriptor::ComputePipelineDescriptor(compute)) => compute.shader != Handle::default(),
        _ => true,
    }
}
