//! The oracle: what a GPU would draw, by a ray through each pixel in `f64`.
//!
//! Depth here is NDC z, from 0 to 1 with less nearer, and what lies outside that range is clipped away.
//! That treats perspective, orthographic and oblique views alike.

use masked_occlusion::geometry::{OrientedBox, Sphere, Transform};
use masked_occlusion::glam::{DVec3, DVec4, Vec3};

use crate::cameras::{Camera, box_triangles, corners};
use crate::support::screen::Screen;
use crate::support::truth::{Doubt, SLACK};

pub struct Rays {
    camera: Camera,
    screen: Screen,
    /// The nearest that an occluder can be at each pixel. One past the far plane is kept.
    pub nearest: Vec<f64>,
}

impl Rays {
    pub fn new(camera: Camera, screen: Screen, occluders: &[OrientedBox]) -> Self {
        let mut rays = Self { camera, screen, nearest: Vec::new() };
        let mut nearest = vec![f64::INFINITY; screen.pixel_count()];
        for occluder in occluders {
            rays.hits(occluder, Doubt::Most, [0.0; 2], |pixel, z| nearest[pixel] = nearest[pixel].min(z));
        }
        rays.nearest = nearest;
        rays
    }

    /// Whether a box's surface is surely on screen, and whether it is surely seen, if moved by `jitter` pixels.
    pub fn judge_box(&self, shape: &OrientedBox, jitter: [f64; 2]) -> [bool; 2] {
        let mut found = [false; 2];
        self.hits(shape, Doubt::Least, jitter, |pixel, z| self.note(&mut found, pixel, z));
        found
    }

    pub fn judge_sphere(&self, sphere: Sphere) -> [bool; 2] {
        let to_clip = self.camera.model_to_clip(&Transform::from_translation(sphere.center.map(f64::from)));
        let (from_clip, mut found) = (to_clip.inverse(), [false; 2]);
        for pixel in 0..self.screen.pixel_count() {
            // Solves |from + z * step|² = (radius * w)² in homogeneous coordinates.
            let [x, y] = self.ndc(pixel, [0.0; 2]);
            let (from, step) = (from_clip * DVec4::new(x, y, 0.0, 1.0), from_clip.z_axis);
            let form =
                |a: DVec4, b: DVec4| a.truncate().dot(b.truncate()) - f64::from(sphere.radius).powi(2) * a.w * b.w;
            let root = (form(from, step).powi(2) - form(step, step) * form(from, from)).sqrt();
            for z in [root, -root].map(|root| (root - form(from, step)) / form(step, step)) {
                if z >= 0.0 && (from + step * z).w > 0.0 {
                    self.note(&mut found, pixel, z);
                }
            }
        }
        found
    }

    fn note(&self, found: &mut [bool; 2], pixel: usize, z: f64) {
        *found = [found[0] | (z <= 1.0), found[1] | (z <= self.nearest[pixel].min(1.0))];
    }

    fn ndc(&self, pixel: usize, jitter: [f64; 2]) -> [f64; 2] {
        let width = self.screen.width as usize;
        self.screen.ndc([(pixel % width) as f64 + 0.5 + jitter[0], (pixel / width) as f64 + 0.5 + jitter[1]])
    }

    fn hits(&self, shape: &OrientedBox, doubt: Doubt, jitter: [f64; 2], mut visit: impl FnMut(usize, f64)) {
        let to_clip = self.camera.model_to_clip(&shape.transform);
        let clip = corners(shape.local).map(|corner| to_clip * Vec3::from(corner).as_dvec3().extend(1.0));
        let (scale, slack) = (self.screen.scale(), if doubt == Doubt::Most { SLACK } else { -SLACK });
        let swing = |linear: DVec3| slack * ((linear.x / scale[0]).abs() + (linear.y / scale[1]).abs());
        let rays: Vec<DVec3> = (0..self.screen.pixel_count())
            .map(|pixel| self.ndc(pixel, jitter))
            .map(|[x, y]| DVec3::new(x, y, 1.0))
            .collect();
        for triangle in box_triangles() {
            let points = triangle.map(|index| clip[usize::from(index)]);
            let [a, b, c] = points.map(|point| DVec3::new(point.x, point.y, point.w));
            let volume = a.dot(b.cross(c));
            if volume.abs() < 1e-13 * a.length() * b.length() * c.length() {
                continue;
            }
            // The weights of the corners that make up a ray.
            let weights = [b.cross(c), c.cross(a), a.cross(b)].map(|edge| edge / volume);
            let plane = weights[0] * points[0].z + weights[1] * points[1].z + weights[2] * points[2].z;
            let (edge_swings, depth_swing) = (weights.map(swing), swing(plane));
            for (pixel, &ray) in rays.iter().enumerate() {
                let z = plane.dot(ray);
                if (0..3).all(|edge| weights[edge].dot(ray) + edge_swings[edge] >= 0.0) && z + depth_swing >= 0.0 {
                    visit(pixel, z - depth_swing);
                }
            }
        }
    }
}
