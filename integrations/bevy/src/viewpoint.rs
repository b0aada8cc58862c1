//! Turns a Bevy camera into the library's view, screen and buffer size.

use bevy_camera::Camera;
use bevy_math::{Mat4, UVec2, Vec3};
use bevy_render::camera::TemporalJitter;
use bevy_render::view::Msaa;
use bevy_transform::components::GlobalTransform;
use masked_occlusion::geometry::View;
use masked_occlusion::{DepthBuffer, DepthRange, Screen};

use crate::MaskedOcclusion;

/// Bevy's anti-aliasing chooses each frame's offset later, in the render world. It stays within this many pixels.
const USUAL_JITTER: f32 = 0.5;

/// Why a camera cannot be culled.
pub(crate) type Refusal = Box<dyn std::error::Error>;

pub(crate) struct Viewpoint {
    pub(crate) view: View,
    pub(crate) eye: Vec3,
    pub(crate) screen: Screen,
    pub(crate) buffer_size: UVec2,
}

impl Viewpoint {
    /// `None` while the camera has no pixels, as when its window is minimized.
    pub(crate) fn new(
        camera: &Camera,
        transform: &GlobalTransform,
        settings: &MaskedOcclusion,
        msaa: Option<&Msaa>,
        jitter: Option<&TemporalJitter>,
    ) -> Result<Option<Self>, Refusal> {
        let Some(size) = camera.physical_viewport_size().filter(|size| size.min_element() > 0) else { return Ok(None) };
        let jitter = jitter.map_or(0.0, |jitter| jitter.offset.abs().max_element().max(USUAL_JITTER));
        let is_multisampled = msaa.is_some_and(|msaa| msaa.samples() > 1);
        let screen = Screen::new(size.x, size.y).with_jitter(jitter).with_multisampling(is_multisampled);

        let (world_to_view, projection) = (transform.to_matrix().as_dmat4().inverse(), camera.clip_from_view());
        let view = View::new(world_to_view.to_cols_array(), projection.to_cols_array(), DepthRange::OneToZero)?
            .with_padding(settings.padding)?
            .with_margin(jitter * orthographic_shear(projection), size.to_array())?;
        let buffer_size = buffer_size(size, settings.resolution_scale)?;
        Ok(Some(Self { view, eye: transform.translation(), screen, buffer_size }))
    }
}

fn buffer_size(viewport: UVec2, scale: f32) -> Result<UVec2, Refusal> {
    if !(scale > 0.0 && scale.is_finite()) {
        return Err(format!("its resolution_scale is {scale}, and must be finite and above 0").into());
    }
    Ok((viewport.as_vec2() * scale).round().as_uvec2().clamp(UVec2::ONE, UVec2::splat(DepthBuffer::MAX_SIDE)))
}

/// How many pixels two points can move apart for each pixel of jitter. It is 0 for a perspective view.
///
/// Bevy does not shift an orthographic picture, but shears it: a point moves by the jitter times its depth over the
/// view's width. So in a view that is 10 units wide and 100 deep, half a pixel of jitter moves the far end by 5 pixels.
fn orthographic_shear(projection: Mat4) -> f32 {
    if projection.w_axis.w != 1.0 {
        return 0.0;
    }
    let [far, near] = [0.0, 1.0].map(|depth| (depth - projection.w_axis.z) / projection.z_axis.z);
    let deepest = far.abs().max(near.abs()).max((far - near).abs());
    deepest * projection.x_axis.x.abs().max(projection.y_axis.y.abs()) / 2.0
}
