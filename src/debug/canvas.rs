//! An RGB picture to draw on. Coordinates are pixels from the top left corner; pixel (0, 0) spans 0 to 1.
//! Shapes may reach beyond the edges. One with a NaN or infinity is left out.

use std::io::{self, Write};
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::segment::{Segment, between, clip};
use crate::atomic_file::write_atomically;

/// Red, green and blue, in sRGB.
pub(super) type Color = [u8; 3];

#[derive(Clone)]
pub(super) struct Canvas {
    width: u32,
    height: u32,
    pixels: Vec<Color>,
}

impl Canvas {
    /// `pixels` come row by row from the top.
    pub fn new(width: u32, height: u32, pixels: Vec<Color>) -> Self {
        debug_assert_eq!(pixels.len(), width as usize * height as usize);
        Self { width, height, pixels }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// One pixel wide, with both ends.
    pub fn line(&mut self, segment: Segment<2>, color: Color) {
        let Some(segment) = self.inside(segment) else { return };
        // Points on the right and bottom edges belong to the last pixels.
        let (last_x, last_y) = (f64::from(self.width - 1), f64::from(self.height - 1));
        let [start, end] = segment.map(|[x, y]| [x.floor().clamp(0.0, last_x), y.floor().clamp(0.0, last_y)]);
        let steps = (end[0] - start[0]).abs().max((end[1] - start[1]).abs()).max(1.0);
        for step in 0..=steps as u32 {
            let [x, y] = between(start, end, f64::from(step) / steps).map(|coordinate| coordinate.round() as usize);
            self.pixels[y * self.width as usize + x] = color;
        }
    }

    /// The outline between two opposite corners.
    pub fn rectangle(&mut self, corner: [f64; 2], opposite: [f64; 2], color: Color) {
        if !corner.iter().chain(&opposite).all(|coordinate| coordinate.is_finite()) {
            return;
        }
        // Clipping a side whose ends are both enormous would lose its place to rounding.
        let [right, bottom] = self.size().map(|side| f64::from(side) + 1.0);
        let [[x0, y0], [x1, y1]] = [corner, opposite].map(|[x, y]| [x.clamp(-1.0, right), y.clamp(-1.0, bottom)]);
        for side in [[[x0, y0], [x1, y0]], [[x1, y0], [x1, y1]], [[x1, y1], [x0, y1]], [[x0, y1], [x0, y0]]] {
            self.line(side, color);
        }
    }

    pub fn save_png(&self, path: &Path) -> io::Result<()> {
        // The encoder allocates, and running out of memory with the file open would leave a part of it behind.
        let mut png = Vec::new();
        PngEncoder::new(&mut png)
            .write_image(self.pixels.as_flattened(), self.width, self.height, ExtendedColorType::Rgb8)
            .map_err(io::Error::other)?;
        write_atomically(path, |file| file.write_all(&png))
    }

    fn inside(&self, mut segment: Segment<2>) -> Option<Segment<2>> {
        for (axis, side) in self.size().map(f64::from).into_iter().enumerate() {
            segment = clip(segment, |point| point[axis])?;
            segment = clip(segment, |point| side - point[axis])?;
        }
        Some(segment)
    }
}
