//! Shades a picture of the city from its shadow maps, as a deferred renderer would.

use std::ops::Range;

use image::{Rgb, RgbImage};
use masked_occlusion::Projection;
use masked_occlusion::geometry::View;
use masked_occlusion::glam::{DMat4, DVec3};
use masked_occlusion_city::City;

use crate::cascades::TO_SUN;
use crate::gpu;

/// The filter reads the 3×3 texels around a point.
pub const FILTER_RADIUS: i32 = 1;

/// A point is looked up this many texels off its surface, so that the surface does not shade itself.
pub const NORMAL_OFFSET: f64 = 2.0;

const SKY: [u8; 3] = [176, 206, 238];
const SUNLIGHT: DVec3 = DVec3::new(1.0, 0.88, 0.7);
const LAMPLIGHT: DVec3 = DVec3::new(1.3, 0.9, 0.4);

/// A point that the camera sees.
pub struct Surface {
    position: DVec3,
    normal: DVec3,
    colour: [u8; 3],
    /// Along the camera's line of sight.
    distance: f32,
}

/// The surface at each pixel, drawn from the whole city.
pub fn surfaces(city: &City, view: &View, size: [u32; 2]) -> Vec<Option<Surface>> {
    let mut fragments = vec![None; (size[0] * size[1]) as usize];
    let depths =
        gpu::draw(city, 0..city.instances.len(), view, size, |nearest| fragments[nearest.pixel] = Some(nearest));
    let (to_world, [width, height]) = (gpu::world_to_clip(view).inverse(), size.map(|side| side as usize));
    let surface = |gpu::Fragment { instance, triangle, pixel }| {
        let (placed, ndc) =
            (&city.instances[instance], |at: usize, side: usize| (2 * at + 1) as f64 / side as f64 - 1.0);
        let point =
            to_world * DVec3::new(ndc(pixel % width, width), -ndc(pixel / width, height), depths[pixel]).extend(1.0);
        let mesh = city.mesh_of(placed);
        let corner = |index: u16| placed.transform.transform_point3(mesh.positions[usize::from(index)]);
        let [a, b, c] = mesh.triangles[triangle].map(corner);
        let normal = (b - a).cross(c - a).normalize().as_dvec3();
        Surface {
            position: point.truncate() / point.w,
            normal,
            colour: placed.colour,
            distance: point.w.recip() as f32,
        }
    };
    fragments.into_iter().map(|fragment| fragment.map(surface)).collect()
}

/// A cascade of the sun, or a spot light.
pub struct Light {
    pub view: View,
    /// The camera distances of the points that it lights.
    pub distances: Range<f32>,
    /// How large a texel is in the world, at most.
    pub texel: f64,
}

/// A light, and the depths that its casters left.
pub struct DrawnMap<'a> {
    light: &'a Light,
    to_clip: DMat4,
    side: u32,
    depths: Vec<f64>,
}

impl<'a> DrawnMap<'a> {
    pub fn new(city: &City, casters: &[usize], light: &'a Light, side: u32) -> Self {
        let depths = gpu::draw(city, casters.iter().copied(), &light.view, [side; 2], |_| ());
        Self { light, to_clip: gpu::world_to_clip(&light.view), side, depths }
    }

    fn light_on(&self, surface: &Surface) -> DVec3 {
        let Light { view, distances, texel } = self.light;
        if !distances.contains(&surface.distance) {
            return DVec3::ZERO;
        }
        let point = self.to_clip.project_point3(surface.position + surface.normal * (NORMAL_OFFSET * texel));
        let (to_light, colour) = if view.projection() == Projection::Perspective {
            let is_in_range = (0.0..1.0).contains(&point.z);
            let cone = if is_in_range { (4.0 - 4.0 * point.truncate().length()).clamp(0.0, 1.0) } else { 0.0 };
            ((DVec3::from(view.eye()) - surface.position).normalize(), LAMPLIGHT * cone)
        } else {
            (TO_SUN, SUNLIGHT)
        };
        let side = self.side.cast_signed();
        let [column, row] = [point.x, -point.y].map(|ndc| ((ndc + 1.0) / 2.0 * f64::from(side)).clamp(0.0, 1e5) as i32);
        let taps = |at: i32| (at - FILTER_RADIUS..=at + FILTER_RADIUS).map(move |tap| tap.clamp(0, side - 1));
        let texels = taps(row).flat_map(|row| taps(column).map(move |column| (row * side + column) as usize));
        let lit = texels.filter(|&texel| point.z <= self.depths[texel]).count();
        colour * surface.normal.dot(to_light).max(0.0).sqrt() * lit as f64 / f64::from(2 * FILTER_RADIUS + 1).powi(2)
    }
}

pub fn shade(surfaces: &[Option<Surface>], maps: &[DrawnMap<'_>], [width, height]: [u32; 2]) -> RgbImage {
    let shadows_end = maps.iter().map(|map| map.light.distances.end).filter(|end| end.is_finite()).fold(0.0, f32::max);
    RgbImage::from_fn(width, height, |column, row| {
        let Some(surface) = &surfaces[(row * width + column) as usize] else { return Rgb(SKY) };
        let mut light = maps.iter().map(|map| map.light_on(surface)).sum::<DVec3>();
        if surface.distance >= shadows_end {
            light += SUNLIGHT * surface.normal.dot(TO_SUN).max(0.0).sqrt();
        }
        let light = light * 0.65 + 0.4 + 0.1 * surface.normal.y + 0.04 * surface.normal.x;
        Rgb([0, 1, 2].map(|channel| (f64::from(surface.colour[channel]) * light[channel]) as u8))
    })
}
