//! Draws each overlay in the render world. That is after post-processing, which would change its colours.

use bevy_app::App;
use bevy_core_pipeline::blit::{BlitPipeline, BlitPipelineKey};
use bevy_core_pipeline::upscaling::upscaling;
use bevy_core_pipeline::{Core3d, Core3dSystems};
use bevy_ecs::prelude::*;
use bevy_render::render_asset::RenderAssets;
use bevy_render::render_resource::{
    LoadOp, Operations, PipelineCache, RenderPassColorAttachment, RenderPassDescriptor, SpecializedRenderPipelines,
    StoreOp,
};
use bevy_render::renderer::{RenderContext, ViewQuery};
use bevy_render::sync_world::MainEntity;
use bevy_render::texture::GpuImage;
use bevy_render::view::ViewTarget;
use bevy_render::{Extract, ExtractSchedule, RenderApp};

use super::Insets;

pub(super) fn add_systems(app: &mut App) {
    // A server has no render world.
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    let has_insets = |insets: Res<Insets>| !insets.0.is_empty();
    render_app
        .init_resource::<Insets>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Core3d, draw.after(Core3dSystems::PostProcess).before(upscaling).run_if(has_insets));
}

fn extract(mut insets: ResMut<Insets>, main_world: Extract<Res<Insets>>) {
    insets.0.clone_from(&main_world.0);
}

fn draw(
    view: ViewQuery<(&MainEntity, &ViewTarget)>,
    insets: Res<Insets>,
    images: Res<RenderAssets<GpuImage>>,
    blit: Res<BlitPipeline>,
    mut blit_pipelines: ResMut<SpecializedRenderPipelines<BlitPipeline>>,
    cache: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let (camera, target) = view.into_inner();
    let Some(inset) = insets.0.get(&camera.id()) else { return };
    let target_format = target.main_texture_format();
    let key = BlitPipelineKey { target_format, blend_state: None, samples: 1, source_space: None };
    let pipeline = cache.get_render_pipeline(blit_pipelines.specialize(&cache, &blit, key));
    let (Some(pipeline), Some(image)) = (pipeline, images.get(&inset.image)) else { return };

    let bind_group = blit.create_bind_group(context.render_device(), &image.texture_view, &cache);
    let mut pass = context.command_encoder().begin_render_pass(&RenderPassDescriptor {
        label: Some("masked_occlusion_overlay"),
        color_attachments: &[Some(RenderPassColorAttachment {
            view: target.main_texture_view(),
            depth_slice: None,
            resolve_target: None,
            ops: Operations { load: LoadOp::Load, store: StoreOp::Store },
        })],
        ..RenderPassDescriptor::default()
    });
    let (corner, size) = (inset.area.min.as_vec2(), inset.area.size().as_vec2());
    pass.set_viewport(corner.x, corner.y, size.x, size.y, 0.0, 1.0);
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &bind_group, &[]);
    pass.draw(0..3, 0..1);
}
