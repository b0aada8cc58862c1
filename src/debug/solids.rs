//! Solid boxes with a depth test.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Mat4, Vec4Swizzles};

use super::canvas::{Canvas, Color};
use crate::geometry::{OrientedBox, View};

/// The brightness of the faces across each of a box's axes, and of their rims.
const FACE_SHADES: [f64; 3] = [0.85, 1.0, 0.7];
const RIM_SHADE: f64 = 0.6;

pub(super) struct Solids {
    size: [u32; 2],
    eye: DVec3,
    /// From coordinates relative to the eye to clip-space x and y, the distance past the near plane, and w.
    to_clip: DMat4,
    colors: Vec<Color>,
    /// Growing with distance.
    depths: Vec<f64>,
}

impl Solids {
    pub fn new(view: &View, size: [u32; 2], background: Color) -> Self {
        let matrix = Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4();
        let ([x, y, z, w], [per_z, per_w]) = ([0, 1, 2, 3].map(|row| matrix.row(row)), view.depth_range().past_near());
        let to_clip = DMat4::from_cols(x, y, z * f64::from(per_z) + w * f64::from(per_w), w).transpose();
        let count = size[0] as usize * size[1] as usize;
        Self { size, eye: view.eye().into(), to_clip, colors: vec![background; count], depths: vec![f64::MAX; count] }
    }

    /// Where a point, relative to the eye, is on the canvas.
    pub fn project(&self, point: DVec3) -> [f64; 2] {
        self.to_pixels(self.to_clip * point.extend(1.0)).into()
    }

    /// Draws a box, and a dot at its middle so that even a point shows.
    pub fn draw(&mut self, shape: &OrientedBox, color: Color) {
        let ([middle, half], transform) = (shape.local.centre_and_half(), &shape.transform);
        let centre = transform.vector(middle) + (DVec3::from(transform.translation) - self.eye);
        let centre = self.to_clip * centre.extend(1.0);
        let axes = [0, 1, 2].map(|axis| self.to_clip * (transform.columns()[axis] * half[axis]).extend(0.0));
        for (axis, shade) in FACE_SHADES.into_iter().enumerate() {
            for side in [-1.0, 1.0] {
                self.face([axes[(axis + 1) % 3], axes[(axis + 2) % 3], centre + axes[axis] * side], color, shade);
            }
        }
        let dot = self.to_pixels(centre);
        if centre.z >= 0.0 {
            self.pixels_between(dot - 0.5, dot + 0.5).for_each(|pixel| self.plot(pixel, centre.z / centre.w, color));
        }
    }

    pub fn into_canvas(self) -> Canvas {
        Canvas::new(self.size[0], self.size[1], self.colors)
    }

    /// Solves for each pixel's place on the face, so a face that crosses the near plane needs no clipping.
    fn face(&mut self, [u, v, middle]: [DVec4; 3], color: Color, shade: f64) {
        let corners = [middle - u - v, middle - u + v, middle + u - v, middle + u + v];
        let from_face = DMat3::from_cols(u.xyw(), v.xyw(), middle.xyw());
        if corners.iter().all(|corner| corner.z < 0.0) || !from_face.determinant().is_normal() {
            return;
        }
        let (mut low, mut high) = (DVec2::NEG_INFINITY, DVec2::INFINITY);
        if corners.iter().all(|corner| corner.w > 0.0) {
            let on_screen = corners.map(|corner| self.to_pixels(corner));
            (low, high) = (on_screen.into_iter().fold(high, DVec2::min), on_screen.into_iter().fold(low, DVec2::max));
        }
        let (to_face, pixel_size) =
            (from_face.inverse(), DVec2::new(2.0, -2.0) / DVec2::from(self.size.map(f64::from)));
        // It gives the face's coordinates over w, and 1 / w.
        let on_face = |x: f64, y: f64| to_face * (DVec2::new(x, y) * pixel_size + DVec2::new(-1.0, 1.0)).extend(1.0);
        let is_inside = |place: DVec3| place.x.abs() <= place.z && place.y.abs() <= place.z;
        for pixel in self.pixels_between(low, high) {
            let [x, y] = pixel.map(|coordinate| f64::from(coordinate) + 0.5);
            let place = on_face(x, y);
            let depth = place.dot(DVec3::new(u.z, v.z, middle.z));
            if is_inside(place) && depth >= 0.0 {
                let is_rim = !is_inside(on_face(x + 1.0, y)) || !is_inside(on_face(x, y + 1.0));
                let shade = if is_rim { RIM_SHADE } else { shade };
                self.plot(pixel, depth, color.map(|channel| (f64::from(channel) * shade) as u8));
            }
        }
    }

    fn to_pixels(&self, clip: DVec4) -> DVec2 {
        (DVec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * DVec2::from(self.size.map(f64::from))
    }

    fn pixels_between(&self, low: DVec2, high: DVec2) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [columns, rows] = [0, 1].map(|axis| low[axis] as u32..(high[axis].ceil() as u32).min(self.size[axis]));
        rows.flat_map(move |y| columns.clone().map(move |x| [x, y]))
    }

    fn plot(&mut self, [x, y]: [u32; 2], depth: f64, color: Color) {
        let index = y as usize * self.size[0] as usize + x as usize;
        if depth < self.depths[index] {
            (self.depths[index], self.colors[index]) = (depth, color);
        }
    }
}
