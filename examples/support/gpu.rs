//! A plain rasterizer in `f64`, which stands in for the GPU. It shares no code with the library, so it is also the
//! oracle.

use masked_occlusion::geometry::View;
use masked_occlusion::glam::{DMat4, DVec3, DVec4, Mat4};
use masked_occlusion_city::City;

/// The matrix of a view whose depth runs from 0 to 1.
pub fn world_to_clip(view: &View) -> DMat4 {
    Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4() * DMat4::from_translation(-DVec3::from(view.eye()))
}

/// What shows at a pixel.
#[derive(Clone, Copy)]
pub struct Fragment {
    /// In the city's order.
    pub instance: usize,
    pub triangle: usize,
    pub pixel: usize,
}

/// Draws the front faces of some instances, and returns each pixel's depth, row by row from the top. `passed` is told
/// of each fragment that is the nearest so far.
pub fn draw(
    city: &City,
    instances: impl IntoIterator<Item = usize>,
    view: &View,
    [width, height]: [u32; 2],
    mut passed: impl FnMut(Fragment),
) -> Vec<f64> {
    let (mut depths, to_clip) = (vec![1.0; (width * height) as usize], world_to_clip(view));
    let (width, height) = (f64::from(width), f64::from(height));
    for instance in instances {
        let (mesh, transform) = (city.mesh_of(&city.instances[instance]), city.instances[instance].transform);
        let model_to_clip = to_clip * transform.as_dmat4();
        // Dividing x and y by w then gives the column and row whose centre a corner lies on.
        let corner = |index: u16| {
            let DVec4 { x, y, z, w } = model_to_clip * mesh.positions[usize::from(index)].as_dvec3().extend(1.0);
            (DVec3::new((x + w) * width / 2.0 - w / 2.0, (w - y) * height / 2.0 - w / 2.0, w), z)
        };
        for (triangle, indices) in mesh.triangles.iter().enumerate() {
            let [(a, depth_a), (b, depth_b), (c, depth_c)] = indices.map(corner);
            // A pixel is inside if none of these is negative at (column, row, 1). That needs no clipping.
            let (edges, volume) = ([c.cross(b), a.cross(c), b.cross(a)], a.dot(c.cross(b)));
            let sides = |p: DVec3| DVec4::new(p.x + p.z, p.z * width - p.x, p.y + p.z, p.z * height - p.y);
            if volume <= 0.0 || sides(a).max(sides(b)).max(sides(c)).min_element() < 0.0 {
                continue;
            }
            let plane = (edges[0] * depth_a + edges[1] * depth_b + edges[2] * depth_c) / volume;
            let rows = DVec3::new(a.y / a.z, b.y / b.z, c.y / c.z);
            let (top, bottom) =
                if a.z.min(b.z).min(c.z) > 0.0 { (rows.min_element(), rows.max_element()) } else { (0.0, height) };
            for row in top.ceil() as usize..(bottom.floor() + 1.0).min(height) as usize {
                let (mut left, mut right) = (0.0_f64, width - 1.0);
                for edge in edges {
                    let rest = edge.y * row as f64 + edge.z;
                    if edge.x > 0.0 {
                        left = left.max(-rest / edge.x);
                    } else if edge.x < 0.0 {
                        right = right.min(-rest / edge.x);
                    } else if rest < 0.0 {
                        right = -1.0;
                    }
                }
                for column in left.ceil() as usize..(right.floor() + 1.0) as usize {
                    let (depth, pixel) =
                        (plane.dot(DVec3::new(column as f64, row as f64, 1.0)), row * width as usize + column);
                    let depth = if view.clamps_depth() { depth.max(0.0) } else { depth };
                    if (0.0..depths[pixel]).contains(&depth) {
                        depths[pixel] = depth;
                        passed(Fragment { instance, triangle, pixel });
                    }
                }
            }
        }
    }
    depths
}
