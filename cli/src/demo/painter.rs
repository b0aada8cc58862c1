//! Renders the city for the demo's pictures.

use masked_occlusion::glam::{DMat4, DVec3, Mat4, Vec3};
use masked_occlusion_city::{City, Instance};

use crate::exact::{Raster, clip_to_screen, pixel_centre};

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
        let mut nearnesses = vec![f64::NEG_INFINITY; pixels.len()];
        let raster = Raster { columns: 0..self.width, rows: 0..self.height, near_plane: 0.0, slack: 0.0 };
        let depth_to_nearness = DMat4::from_scale(DVec3::new(1.0, 1.0, -1.0));
        let to_screen = clip_to_screen([self.width, self.height]) * depth_to_nearness * self.world_to_clip.as_dmat4();
        for instance in instances {
            let mesh = self.city.mesh_of(instance);
            for indices in &mesh.triangles {
                let [a, b, c] = indices.map(|i| instance.transform.transform_point3(mesh.positions[usize::from(i)]));
                let corners = [a, b, c].map(|corner| to_screen * corner.as_dvec3().extend(1.0));
                let Some(triangle) = raster.triangle(corners, false) else { continue };
                let normal = (b - a).cross(c - a).normalize();
                for (row, columns) in triangle.spans() {
                    let nearness_at = triangle.nearest_in_row(row);
                    for column in columns {
                        let (pixel, nearness) = ((row * self.width + column) as usize, nearness_at(column));
                        if nearness > nearnesses[pixel] {
                            let weights = triangle.weights_at(pixel_centre(column, row)).as_vec3();
                            let position = a + (b - a) * weights.y + (c - a) * weights.z;
                            nearnesses[pixel] = nearness;
                            pixels[pixel] = shade(SurfacePoint { instance, position, normal });
                        }
                    }
                }
            }
        }
        pixels
    }
}
