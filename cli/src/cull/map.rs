//! Draws the scene from above, with each query in the colour of its answer.

use anyhow::Result;
use image::{Rgb, RgbImage};
use masked_occlusion::geometry::View;
use masked_occlusion::glam::{DVec2, DVec3, Mat4};
use masked_occlusion::scene::Pass;
use masked_occlusion::{DepthBuffer, Visibility};

use super::cameras::Up;
use super::stage::{Stage, enclose};
use crate::palette::{self, Colour};

const LONG_SIDE: f64 = 1440.0;
const SHORTEST_SIDE: f64 = 360.0;
const MARGIN: f64 = 24.0;
/// The buffer keeps only two depths for 8×4 pixels, so the occluders are drawn this many times larger.
const OVERSAMPLING: u32 = 3;
/// A triangle counts as a wall if the sine of its angle from the vertical is less than this.
const MAX_WALL_LEAN: f64 = 0.1;

struct Map {
    image: RgbImage,
    middle: DVec3,
    /// The world directions of the image's x and y.
    axes: [DVec3; 2],
    pixels_per_unit: f64,
}

/// `answers` holds the answer to each of the stage's queries from `view`.
pub fn draw(stage: &Stage<'_>, view: &View, answers: &[Visibility], up: Up) -> Result<RgbImage> {
    let ([up, north], eye) = (up.and_north(), DVec3::from(view.eye()));
    let mut map = Map::around(enclose(stage.extent, [eye]), [DVec3::X, -north]);
    map.draw_occluders(stage, up)?;
    map.light_frustum(view, up, stage.extent);
    map.draw_walls(stage, up);
    // Visible queries are few, so they are drawn last, on top.
    for (answer, colour) in palette::ANSWERS {
        for (query, _) in stage.queries.iter().zip(answers).filter(|(_, given)| **given == answer) {
            map.outline(query.corners(), colour);
        }
    }
    map.dot(map.place(eye), 5, palette::EYE);
    Ok(map.image)
}

impl Map {
    fn around([low, high]: [DVec3; 2], axes: [DVec3; 2]) -> Self {
        let span = DVec2::from(axes.map(|axis| axis.dot(high - low).abs()));
        let pixels_per_unit = (LONG_SIDE - 2.0 * MARGIN) / if span == DVec2::ZERO { 1.0 } else { span.max_element() };
        let size = (span * pixels_per_unit + 2.0 * MARGIN).round().max(DVec2::splat(SHORTEST_SIDE)).as_uvec2();
        Self { image: RgbImage::new(size.x, size.y), middle: low.midpoint(high), axes, pixels_per_unit }
    }

    fn size(&self) -> DVec2 {
        DVec2::new(self.image.width().into(), self.image.height().into())
    }

    fn place(&self, point: DVec3) -> DVec2 {
        DVec2::from(self.axes.map(|axis| axis.dot(point - self.middle))) * self.pixels_per_unit + self.size() / 2.0
    }

    /// Renders the occluders from above with the library's own pass, and shades higher ones lighter.
    fn draw_occluders(&mut self, stage: &Stage<'_>, up: DVec3) -> Result<()> {
        let size = self.size() / self.pixels_per_unit;
        let reach = (stage.extent[1] - stage.extent[0]).length() + size.max_element();
        let centre = self.middle + up * up.dot(stage.extent[1] - self.middle);
        let depths = -reach as f32..reach as f32;
        let from_above = View::orthographic(centre, centre - up * reach, -self.axes[1], size.as_vec2().into(), depths)?;
        let mut buffer = DepthBuffer::new(self.image.width() * OVERSAMPLING, self.image.height() * OVERSAMPLING)?;
        Pass::new().run(&stage.scene, &from_above, &mut buffer)?;

        let sample = |pixel: u32| pixel * OVERSAMPLING + OVERSAMPLING / 2;
        let nearness = |x, y| buffer.depth_at(sample(x), sample(y)).filter(|&nearness| nearness > 0.0);
        let mut sorted: Vec<_> = self.image.enumerate_pixels().filter_map(|(x, y, _)| nearness(x, y)).collect();
        sorted.sort_unstable_by(f32::total_cmp);
        for (x, y, pixel) in self.image.enumerate_pixels_mut() {
            // Shading by rank keeps one tower or pit from flattening the rest.
            let rank = |nearness| sorted.partition_point(|&other| other < nearness) as f32 / sorted.len() as f32;
            let shade = |nearness| palette::mix(palette::GROUND, palette::ROOF, 0.15 + 0.5 * rank(nearness));
            pixel.0 = nearness(x, y).map_or(palette::GROUND, shade);
        }
        Ok(())
    }

    /// An upright triangle covers no pixels from above, so it is drawn by its edges.
    fn draw_walls(&mut self, stage: &Stage<'_>, up: DVec3) {
        for [a, b, c] in stage.triangles() {
            let normal = (b - a).cross(c - a);
            if normal.dot(up).abs() < MAX_WALL_LEAN * normal.length() {
                for (start, end) in [(a, b), (b, c), (c, a)] {
                    self.line(self.place(start), self.place(end), palette::ROOF);
                }
            }
        }
    }

    /// Lightens each pixel whose vertical column, within the scene's height, intersects the frustum.
    fn light_frustum(&mut self, view: &View, up: DVec3, [low, high]: [DVec3; 2]) {
        let eye = DVec3::from(view.eye());
        let to_clip = Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4().transpose();
        let [x, y, z, w] = [to_clip.x_axis, to_clip.y_axis, to_clip.z_axis, to_clip.w_axis];
        let planes = [w + x, w - x, w + y, w - y, z, w - z];
        let (half_size, [east, south]) = (self.size() / 2.0, self.axes);
        for (column, row, pixel) in self.image.enumerate_pixels_mut() {
            let offset = (DVec2::new(column.into(), row.into()) + 0.5 - half_size) / self.pixels_per_unit;
            let point = self.middle + east * offset.x + south * offset.y;
            // Clip the vertical segment through this point against each frustum plane.
            let [mut bottom, mut top] = [low, high].map(|end| up.dot(end - point));
            for plane in planes {
                let (inside, slope) = (plane.dot((point - eye).extend(1.0)), plane.truncate().dot(up));
                if slope > 0.0 {
                    bottom = bottom.max(-inside / slope);
                } else if slope < 0.0 {
                    top = top.min(-inside / slope);
                } else if inside < 0.0 {
                    top = f64::NEG_INFINITY;
                }
            }
            if bottom <= top {
                pixel.0 = palette::mix(pixel.0, palette::LIGHT, 0.16);
            }
        }
    }

    fn outline(&mut self, corners: [DVec3; 8], colour: Colour) {
        let places = corners.map(|corner| self.place(corner));
        for (from, axis) in
            (0..8).flat_map(|from| [1, 2, 4].map(|axis| (from, axis))).filter(|(from, axis)| from & axis == 0)
        {
            self.line(places[from], places[from | axis], colour);
        }
        // Mark a tiny box with a dot, so that it stays visible.
        if places.iter().all(|place| place.distance(places[0]) < 4.0) {
            self.dot(places[0].midpoint(places[7]), 1, colour);
        }
    }

    fn line(&mut self, start: DVec2, end: DVec2, colour: Colour) {
        let steps = (end - start).abs().max_element().ceil().max(1.0);
        // `lerp` would make a line along the border of two pixels waver between them.
        (0..=steps as u32).for_each(|step| self.dot(start + (end - start) * (f64::from(step) / steps), 0, colour));
    }

    fn dot(&mut self, place: DVec2, radius: u32, colour: Colour) {
        let around = |middle: f64| (middle as u32).saturating_sub(radius)..=(middle as u32).saturating_add(radius);
        for (x, y) in around(place.y).flat_map(|y| around(place.x).map(move |x| (x, y))) {
            if let Some(pixel) = self.image.get_pixel_mut_checked(x, y) {
                *pixel = Rgb(colour);
            }
        }
    }
}
