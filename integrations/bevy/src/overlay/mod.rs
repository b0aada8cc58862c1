//! The debug overlay. It is painted on the CPU, and then copied into a corner of the camera's picture.

mod inset;
mod picture;

use bevy_app::prelude::*;
use bevy_asset::RenderAssetUsages;
use bevy_asset::prelude::*;
use bevy_camera::Camera;
use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use bevy_image::Image;
use bevy_math::URect;
use bevy_reflect::prelude::*;
use bevy_render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use crate::MaskedOcclusionSystems;
use crate::cull::Culler;

/// Shows a camera's depth buffer in the bottom right corner of its viewport, for debugging.
///
/// Nearer is brighter, and where no occluder is drawn it is blue. Meshes are outlined: green if drawn, red if culled.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct OcclusionOverlay {
    /// Its width and height, as a share of the viewport's from 0 to 1; by default 0.4.
    pub size: f32,
}

impl Default for OcclusionOverlay {
    fn default() -> Self {
        Self { size: 0.4 }
    }
}

/// One camera's overlay for this frame.
#[derive(Clone)]
struct Inset {
    image: Handle<Image>,
    /// In pixels of the render target.
    area: URect,
}

/// By camera.
#[derive(Resource, Default)]
struct Insets(EntityHashMap<Inset>);

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<OcclusionOverlay>()
        .init_resource::<Insets>()
        .add_systems(PostUpdate, paint.after(MaskedOcclusionSystems::Cull).run_if(is_in_use));
    inset::add_systems(app);
}

fn is_in_use(overlays: Query<(), With<OcclusionOverlay>>, insets: Res<Insets>) -> bool {
    !overlays.is_empty() || !insets.0.is_empty()
}

/// Bevy has already looked for changed images in this frame, so the overlay shows one frame later.
fn paint(
    cameras: Query<(Entity, &Camera, &Culler, &OcclusionOverlay)>,
    mut insets: ResMut<Insets>,
    mut images: ResMut<Assets<Image>>,
) -> Result {
    let mut before = std::mem::take(&mut insets.0);
    for (entity, camera, culler, overlay) in &cameras {
        let (Some(viewport), Some(last_pass)) = (camera.physical_viewport_rect(), culler.last_pass()) else { continue };
        let size = (viewport.size().as_vec2() * overlay.size.clamp(0.0, 1.0)).as_uvec2();
        if size.min_element() == 0 {
            continue;
        }
        let picture = Image::new(
            Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            TextureDimension::D2,
            picture::paint(&last_pass, size).into_flattened(),
            TextureFormat::Rgba8UnormSrgb,
            RenderAssetUsages::default(),
        );
        let image = before.remove(&entity).map_or_else(|| images.reserve_handle(), |inset| inset.image);
        images.insert(&image, picture)?;
        insets.0.insert(entity, Inset { image, area: URect::from_corners(viewport.max - size, viewport.max) });
    }
    Ok(())
}
