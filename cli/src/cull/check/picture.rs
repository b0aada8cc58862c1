//! Draws a view's occluders, with the pixels marked where a culled query shows.

use std::ops::{ControlFlow, Range};

use image::{Rgb, RgbImage};
use masked_occlusion::glam::DVec3;
use rayon::prelude::*;

use super::Pop;
use super::band::{BAND_ROWS, Band, bands};
use super::probe::Probe;
use super::sight::Sight;
use crate::palette::{self, Colour, mix};

/// No two axes get the same light, so that walls and floors differ whichever way is up.
const TO_LIGHT: DVec3 = DVec3::new(0.28, 0.8, 0.53);
/// A step in depth of this many ties gets an outline, which tells apart parallel walls.
const OUTLINED_TIES: f64 = 100.0;
/// In pixels. A frame stands off from a pop, which is often a single pixel.
const FRAME_GAP: i64 = 8;
const FRAME_WIDTH: i64 = 2;

/// `pops` are those of this view, in the order of the queries.
pub fn draw(sight: &Sight<'_>, pops: &[Pop]) -> RgbImage {
    let (width, height) = (sight.raster.columns.end, sight.raster.rows.end);
    let mut image = RgbImage::new(width, height);
    let strips = image.as_chunks_mut::<3>().0.par_chunks_mut((width * BAND_ROWS) as usize);
    strips.zip(bands(height)).for_each(|(strip, rows)| draw_strip(strip, rows, sight, pops));
    pops.iter().for_each(|pop| draw_frame(&mut image, pop));
    image
}

fn draw_strip(strip: &mut [Colour], rows: Range<u32>, sight: &Sight<'_>, pops: &[Pop]) {
    let (width, height) = (sight.raster.columns.end, sight.raster.rows.end);
    // Outlines need the neighbours above and below.
    let padded = rows.start.saturating_sub(1)..(rows.end + 1).min(height);
    let (mut band, mut lights) = (Band::default(), vec![0.0; width as usize * padded.len()]);
    band.draw(sight, padded, sight.depths.start, |index, placed, face| {
        lights[index] = placed.normal(face).dot(TO_LIGHT).abs() as f32;
    });

    let in_strip = |column: u32, row: u32| ((row - rows.start) * width + column) as usize;
    let nearness = |column, row| band.pixels()[band.index(column, row)].nearest;
    for (column, row) in rows.clone().flat_map(|row| (0..width).map(move |column| (column, row))) {
        let here = nearness(column, row);
        // On a plane, a pixel's nearness is the mean of its neighbours'.
        let juts = |before: f64, after: f64| 2.0 * here - before - after > OUTLINED_TIES * sight.tie * here;
        let is_outline = (1..width - 1).contains(&column) && juts(nearness(column - 1, row), nearness(column + 1, row))
            || (1..height - 1).contains(&row) && juts(nearness(column, row - 1), nearness(column, row + 1));
        let brightness = match (here > sight.depths.start, is_outline) {
            (false, _) => 0.0,
            (true, true) => 0.15,
            (true, false) => 0.3 + 0.7 * lights[band.index(column, row)],
        };
        strip[in_strip(column, row)] = mix(palette::GROUND, palette::ROOF, brightness);
    }

    let mut probe = Probe::new(&band, sight);
    let has_popped = |index| pops.binary_search_by_key(&index, |pop| pop.query).is_ok();
    for query in sight.queries.iter().filter(|query| query.reaches(&rows) && has_popped(query.index)) {
        probe.look(query, |[column, row]| {
            if rows.contains(&row) {
                strip[in_strip(column, row)] = palette::POP;
            }
            ControlFlow::Continue(())
        });
    }
}

fn draw_frame(image: &mut RgbImage, pop: &Pop) {
    let [left, top] = pop.patch.low.to_array().map(|side| i64::from(side) - FRAME_GAP);
    let [right, bottom] = pop.patch.high.to_array().map(|side| i64::from(side) + FRAME_GAP);
    for ring in 0..FRAME_WIDTH {
        let across = (left - ring..=right + ring).flat_map(|x| [(x, top - ring), (x, bottom + ring)]);
        let down = (top - ring..=bottom + ring).flat_map(|y| [(left - ring, y), (right + ring, y)]);
        for (x, y) in across.chain(down) {
            let place = u32::try_from(x).ok().zip(u32::try_from(y).ok());
            let pixel = place.and_then(|(x, y)| image.get_pixel_mut_checked(x, y));
            if let Some(pixel) = pixel.filter(|pixel| pixel.0 != palette::POP) {
                *pixel = Rgb(palette::POP_FRAME);
            }
        }
    }
}
