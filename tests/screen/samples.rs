//! The GPU's samples, and which shapes they must be allowed to see.

use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, Transform};
use masked_occlusion::glam::{DMat4, DVec2, DVec3, DVec4, Vec3, Vec4Swizzles};
use masked_occlusion::{Options, Screen as GpuScreen, YAxis};

use crate::cameras::{Camera, corners};
use crate::openings::Openings;
use crate::rays::Rays;
use crate::stage::Stage;
use crate::support::random::Rng;
use crate::support::screen::Screen;

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Box(OrientedBox),
    Sphere(Sphere),
}

pub struct Samples {
    /// What the buffer is to be told.
    pub screen: GpuScreen,
    camera: Camera,
    size: [u32; 2],
    /// From each pixel's centre to its samples, in pixels.
    offsets: Vec<DVec2>,
    /// The greatest NDC z at which a shape must be seen, at a place in NDC.
    farthest_z: Box<dyn Fn([f64; 2]) -> f64>,
}

impl Samples {
    /// A screen that is the buffer, where all that shows must be seen.
    pub fn at_the_buffers_centres(stage: &Stage) -> Self {
        let size @ [width, height] = stage.size();
        let nearest = Rays::new(stage.camera, rows_upward(size), &stage.occluders).nearest;
        let farthest_z = Box::new(move |[x, y]: [f64; 2]| {
            let pixel = |ndc: f64, side: u32| ((ndc + 1.0) / 2.0 * f64::from(side)) as usize;
            nearest[pixel(y, height) * width as usize + pixel(x, width)]
        });
        Self { screen: GpuScreen::BUFFER, camera: stage.camera, size, offsets: vec![DVec2::ZERO], farthest_z }
    }

    /// A screen of 2 to `most` times the buffer's size, which may be jittered and multisampled. Now and then it has the
    /// buffer's size and differs only in that, or is smaller.
    pub fn of_another_screen(rng: &mut Rng, stage: &Stage, most: f32) -> Self {
        let (mut jitter, is_multisampled) = (rng.pick(&[0.0, 0.5, 0.9, 4.0_f32]), rng.one_in(3));
        let size = match rng.below(12) {
            0 if jitter > 0.0 || is_multisampled => stage.size(),
            1 => stage.size().map(|side| side * 2 / 3),
            _ => stage.size().map(|side| (side as f32 * rng.float(2.0, most)) as u32),
        };
        jitter = jitter.min(size[0].min(size[1]) as f32 / 4.0);
        let screen = if size == stage.size() { GpuScreen::BUFFER } else { GpuScreen::new(size[0], size[1]) };

        // Half of the time an offset is at its limit. The second is the first one mirrored, to reach all four borders.
        let mut offset = |reach: f32| [(); 2].map(|()| f64::from(rng.around_zero(2.0).clamp(-1.0, 1.0) * reach));
        let offset = DVec2::from(offset(jitter)) + DVec2::from(offset(if is_multisampled { 0.5 } else { 0.0 }));
        let openings = Openings::new(&stage.camera, stage.size(), &stage.occluders);
        Self {
            screen: screen.with_jitter(jitter).with_multisampling(is_multisampled),
            camera: stage.camera,
            size,
            offsets: if offset == DVec2::ZERO { vec![offset] } else { vec![offset, -offset] },
            farthest_z: Box::new(move |ndc| openings.farthest_z(ndc)),
        }
    }

    /// Whether some sample meets a shape, and whether one must see it, when it is moved by any of `shifts`.
    pub fn judge(&self, shape: Shape, shifts: &[DVec3]) -> [bool; 2] {
        let bounds = match shape {
            Shape::Box(shape) => shape,
            Shape::Sphere(Sphere { center, radius }) => OrientedBox::new(
                Aabb::new([-radius; 3], [radius; 3]),
                Transform::from_translation(center.map(f64::from)),
            ),
        };
        let mut is_met = false;
        for &shift in shifts {
            // Moving the camera the other way is exact, where the shape's `f32` coordinates would round.
            let camera = Camera { to_world: DMat4::from_translation(-shift) * self.camera.to_world, ..self.camera };
            let Some(bounds) = ndc_bounds(&clip_corners(&camera, &bounds)) else { continue };
            for rays in self.offsets.iter().filter_map(|&offset| self.rays_within(camera, bounds, offset)) {
                match match shape {
                    Shape::Box(shape) => rays.judge_box(&shape, [0.0; 2]),
                    Shape::Sphere(sphere) => rays.judge_sphere(sphere),
                } {
                    [_, true] => return [true; 2],
                    [is_on_screen, false] => is_met |= is_on_screen,
                }
            }
        }
        [is_met, false]
    }

    /// `Rays` tries every pixel that it has, so it is given only the part of the screen that a shape can cover.
    fn rays_within(&self, camera: Camera, [low, high]: [DVec2; 2], offset: DVec2) -> Option<Rays> {
        let size = DVec2::from(self.size.map(f64::from));
        let first_past = |ndc: DVec2| ((ndc + 1.0) / 2.0 * size - 0.5 - offset).ceil().clamp(DVec2::ZERO, size);
        let (first, end) = (first_past(low), first_past(high));
        if first.cmpge(end).any() {
            return None;
        }
        let [from, to] = [first, end].map(|pixel| (pixel + offset) / size * 2.0 - 1.0);
        let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
        let zoom = DMat4::from_scale(half.recip().extend(1.0)) * DMat4::from_translation(-middle.extend(0.0));
        let window = rows_upward((end - first).as_uvec2().into());

        let mut rays = Rays::new(Camera { projection: zoom * camera.projection, ..camera }, window, &[]);
        let pixels = (0..window.height).flat_map(|row| (0..window.width).map(move |column| [column, row]));
        for (nearest, pixel) in rays.nearest.iter_mut().zip(pixels) {
            let in_window = DVec2::from(window.ndc(pixel.map(|at| f64::from(at) + 0.5)));
            *nearest = (self.farthest_z)((middle + in_window * half).into());
        }
        Some(rays)
    }
}

fn rows_upward([width, height]: [u32; 2]) -> Screen {
    Screen::new(width, height, Options::new().with_y_axis(YAxis::Up))
}

/// With z from 0 to 1, whatever the view's own range.
pub fn clip_corners(camera: &Camera, shape: &OrientedBox) -> [DVec4; 8] {
    let to_clip = camera.model_to_clip(&shape.transform);
    corners(shape.local).map(|corner| to_clip * Vec3::from(corner).as_dvec3().extend(1.0))
}

/// The least and greatest x and y of a convex shape, or `None` if it is wholly before the near plane.
pub fn ndc_bounds(corners: &[DVec4]) -> Option<[DVec2; 2]> {
    if corners.iter().all(|corner| corner.z < 0.0) {
        return None;
    } else if corners.iter().any(|corner| corner.w <= 0.0) {
        return Some([DVec2::NEG_INFINITY, DVec2::INFINITY]);
    }
    let places = || corners.iter().map(|corner| corner.xy() / corner.w);
    Some([places().reduce(DVec2::min)?, places().reduce(DVec2::max)?])
}
