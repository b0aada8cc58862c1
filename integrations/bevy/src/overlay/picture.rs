//! Paints a pass's depths and answers, in the colours of the library's own depth images.

use bevy_math::{BVec3, DVec3, Mat4, Rect, UVec2, Vec2, Vec3, Vec4Swizzles};
use masked_occlusion::geometry::{OrientedBox, View};
use masked_occlusion::{DepthBuffer, Visibility};

use crate::cull::LastPass;

type Pixel = [u8; 4];

const EMPTY: Pixel = [16, 32, 84, 255];
const DRAWN: Pixel = [40, 220, 80, 255];
const CULLED: Pixel = [240, 50, 50, 255];
const FARTHEST_GREY: f32 = 48.0;
const NEAREST_GREY: f32 = 240.0;

/// Row by row from the top.
pub(super) fn paint(&LastPass { scene, pass, view, buffer }: &LastPass, size: UVec2) -> Vec<Pixel> {
    let mut pixels = greys(buffer, size);
    // The drawn meshes are the fewer, so they go on top.
    for (answer, colour) in [(Visibility::Occluded, CULLED), (Visibility::Visible, DRAWN)] {
        let instances = scene.iter().filter(|&(id, _)| pass.answer(scene, id) == Some(answer));
        for rect in instances.filter_map(|(_, instance)| screen_rect(&instance.oriented_box()?, view)) {
            outline(&mut pixels, size, rect, colour);
        }
    }
    pixels
}

/// The greys follow the logarithm of the depth, from the farthest pixel to the nearest. So any scale is readable.
fn greys(buffer: &DepthBuffer, size: UVec2) -> Vec<Pixel> {
    let depth = |x, y| buffer.depth_at(x * buffer.width() / size.x, y * buffer.height() / size.y).unwrap_or(0.0);
    let logs: Vec<f32> = (0..size.y).flat_map(|y| (0..size.x).map(move |x| depth(x, y).log2())).collect();
    let drawn = || logs.iter().copied().filter(|log| log.is_finite());
    let (farthest, nearest) = (drawn().fold(f32::MAX, f32::min), drawn().fold(f32::MIN, f32::max));
    let greys_per_log = (NEAREST_GREY - FARTHEST_GREY) / (nearest - farthest).max(1.0);
    let pixel = |&log: &f32| {
        let grey = (NEAREST_GREY - (nearest - log) * greys_per_log) as u8;
        if log.is_finite() { [grey, grey, grey, 255] } else { EMPTY }
    };
    logs.iter().map(pixel).collect()
}

/// From 0 to 1 across the screen and down it. `None` for a box that reaches behind the eye.
fn screen_rect(bounds: &OrientedBox, view: &View) -> Option<Rect> {
    let to_clip = Mat4::from_cols_array(&view.relative_to_clip());
    (0..8).try_fold(Rect::EMPTY, |rect, corner| {
        let is_high = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        let in_model = Vec3::select(is_high, bounds.local.max().into(), bounds.local.min().into());
        let from_eye = DVec3::from(bounds.transform.point(in_model)) - DVec3::from(view.eye());
        let clip = to_clip * from_eye.as_vec3().extend(1.0);
        (clip.w > 0.0).then(|| rect.union_point(clip.xy() / clip.w * Vec2::new(0.5, -0.5) + 0.5))
    })
}

fn outline(pixels: &mut [Pixel], size: UVec2, rect: Rect, colour: Pixel) {
    let [min, max] = [rect.min, rect.max].map(|corner| (corner * size.as_vec2()).as_uvec2().min(size - 1));
    let rows = (min.x..=max.x).flat_map(|x| [(x, min.y), (x, max.y)]);
    let columns = (min.y..=max.y).flat_map(|y| [(min.x, y), (max.x, y)]);
    rows.chain(columns).for_each(|(x, y)| pixels[(y * size.x + x) as usize] = colour);
}
