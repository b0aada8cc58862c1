//! A plain per-pixel renderer for the demo's pictures. It shares no code with the library.

use std::ops::Range;

use masked_occlusion::glam::{DMat3, DVec3, DVec4, Mat4, Vec3, Vec4Swizzles};
use masked_occlusion_city::{City, Instance};

pub struct Painter<'a> {
    pub city: &'a City,
    /// Perspective or orthographic, with depth growing from 0 at the near plane.
    pub world_to_clip: Mat4,
    pub width: u32,
    pub height: u32,
}

/// What a pixel centre sees, in world space.
pub struct SurfacePoint<'a> {
    pub instance: &'a Instance,
    pub position: Vec3,
    pub normal: Vec3,
}

impl Painter<'_> {
    /// The pixels, top row first: `shade` of the nearest front face, or else `background`.
    pub fn paint<'i, Pixel: Clone>(
        &self,
        instances: impl Iterator<Item = &'i Instance>,
        background: Pixel,
        shade: impl Fn(SurfacePoint<'i>) -> Pixel,
    ) -> Vec<Pixel> {
        let mut pixels = vec![background; (self.width * self.height) as usize];
        let mut depths = vec![f64::INFINITY; pixels.len()];
        for instance in instances {
            let mesh = self.city.mesh_of(instance);
            for triangle in &mesh.triangles {
                let corners = triangle.map(|i| instance.transform.transform_point3(mesh.positions[usize::from(i)]));
                let [a, b, c] = corners;
                let normal = (b - a).cross(c - a).normalize();
                self.for_each_covered(corners, |pixel, depth, weights| {
                    if (0.0..depths[pixel]).contains(&depth) {
                        let weights = (weights / weights.element_sum()).as_vec3();
                        let position = a + (b - a) * weights.y + (c - a) * weights.z;
                        (depths[pixel], pixels[pixel]) = (depth, shade(SurfacePoint { instance, position, normal }));
                    }
                });
            }
        }
        pixels
    }

    /// Calls `visit` with each covered pixel's index, its depth, and the corners' weights divided by w.
    ///
    /// The weights solve Σ weight × (x, y, w) = (pixel x, pixel y, 1). All are positive only for a
    /// point inside the triangle and ahead of the eye, so nothing needs clipping.
    fn for_each_covered(&self, corners: [Vec3; 3], mut visit: impl FnMut(usize, f64, DVec3)) {
        let clip = corners.map(|corner| self.world_to_clip.as_dmat4() * corner.as_dvec3().extend(1.0));
        let xyw = DMat3::from_cols(clip[0].xyw(), clip[1].xyw(), clip[2].xyw());
        if xyw.determinant() <= 0.0 || is_outside(clip) {
            return;
        }
        let (to_weights, z) = (xyw.inverse(), DVec3::from(clip.map(|corner| corner.z)));
        let columns = span(clip.map(|corner| [corner.x, corner.w]), self.width);
        let centre = |pixel: u32, side: u32| f64::from(2 * pixel + 1) / f64::from(side) - 1.0;
        for row in span(clip.map(|corner| [-corner.y, corner.w]), self.height) {
            for column in columns.clone() {
                let weights = to_weights * DVec3::new(centre(column, self.width), -centre(row, self.height), 1.0);
                if weights.min_element() >= 0.0 {
                    visit((row * self.width + column) as usize, weights.dot(z), weights);
                }
            }
        }
    }
}

fn is_outside(clip: [DVec4; 3]) -> bool {
    let inner_distances = clip.map(|corner| corner.wwww() + corner.xxyy() * DVec4::new(1.0, -1.0, 1.0, -1.0));
    inner_distances.into_iter().fold(DVec4::NEG_INFINITY, DVec4::max).min_element() < 0.0
}

/// The pixels along one axis that a triangle may reach, from each corner's coordinate and w.
fn span(corners: [[f64; 2]; 3], side: u32) -> Range<u32> {
    if corners.iter().any(|&[_, w]| w <= 0.0) {
        return 0..side;
    }
    let pixels = DVec3::from(corners.map(|[coordinate, w]| (coordinate / w + 1.0) / 2.0 * f64::from(side)));
    pixels.min_element() as u32..(pixels.max_element().ceil() as u32).min(side)
}
