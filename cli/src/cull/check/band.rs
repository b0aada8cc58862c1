//! The occluders' exact depths in a few rows of the screen. Threads take a band each, so memory stays small.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::sight::{Placed, Sight};
use super::tree::{Contents, Face, Tree};
use crate::exact::{Footprint, Raster, Triangle};

pub const BAND_ROWS: u32 = 64;

/// A pixel keeps two depths, so that a query that is also an occluder can be tested against all the others.
#[derive(Clone, Copy, Default)]
pub struct Pixel {
    /// The nearness of the nearest occluder, or 0 if there is none.
    pub nearest: f64,
    /// That of the nearest one that is not `owner`.
    runner_up: f64,
    owner: u32,
}

/// It keeps its memory from one use to the next.
#[derive(Default)]
pub struct Band {
    pixels: Vec<Pixel>,
    rows: Range<u32>,
    width: usize,
}

/// The rows of each band.
pub fn bands(height: u32) -> Vec<Range<u32>> {
    (0..height).step_by(BAND_ROWS as usize).map(|top| top..(top + BAND_ROWS).min(height)).collect()
}

impl Pixel {
    pub fn nearest_but(&self, id: u32) -> f64 {
        if self.owner == id { self.runner_up } else { self.nearest }
    }
}

impl Band {
    /// Replaces the band with `rows` of the occluders that are not beyond the nearness `farthest`.
    ///
    /// `on_nearest` is told whenever a face becomes the nearest at a pixel, with that pixel's [index](Self::index).
    pub fn draw(
        &mut self,
        sight: &Sight<'_>,
        rows: Range<u32>,
        farthest: f64,
        mut on_nearest: impl FnMut(usize, &Placed<'_>, &Face),
    ) {
        (self.rows, self.width) = (rows, sight.raster.columns.len());
        self.pixels.clear();
        self.pixels.resize(self.width * self.rows.len(), Pixel::default());
        let (raster, lift) = (self.raster(sight), 1.0 + sight.tie);

        // Nearest first, so that most of what is hidden is known to be before it is drawn.
        let mut waiting = NearestFirst::default();
        for placed in sight.occluders.iter().filter(|placed| placed.reaches(&raster.rows)) {
            waiting.push(placed, placed.body.tree, &raster);
        }
        while let Some((placed, tree, footprint)) = waiting.pop() {
            let nearest = footprint.nearest * lift;
            if nearest < farthest {
                break;
            }
            if self.all_within(&footprint, |pixel| pixel.nearest > nearest * lift) {
                continue;
            }
            match &tree.contents {
                Contents::Halves(halves) => halves.iter().for_each(|half| waiting.push(placed, half, &raster)),
                Contents::Faces(faces) => {
                    for face in faces.iter().filter(|face| face.is_opaque) {
                        let Some(triangle) = placed.triangle(face, &raster) else { continue };
                        self.fill(&triangle, placed.body.id, lift, |index| on_nearest(index, placed, face));
                    }
                }
            }
        }
    }

    pub fn raster(&self, sight: &Sight<'_>) -> Raster {
        Raster { rows: self.rows.clone(), ..sight.raster.clone() }
    }

    pub fn pixels(&self) -> &[Pixel] {
        &self.pixels
    }

    /// Where in [`pixels`](Self::pixels) a pixel of the screen is.
    pub fn index(&self, column: u32, row: u32) -> usize {
        (row - self.rows.start) as usize * self.width + column as usize
    }

    pub fn all_within(&self, footprint: &Footprint, holds: impl Fn(&Pixel) -> bool) -> bool {
        let Footprint { columns, rows, .. } = footprint;
        rows.clone().all(|row| self.pixels[self.index(columns.start, row)..][..columns.len()].iter().all(&holds))
    }

    /// `lift` brings the triangle a little nearer, so that it wins ties with queries.
    fn fill(&mut self, triangle: &Triangle, id: u32, lift: f64, mut on_nearest: impl FnMut(usize)) {
        for (row, columns) in triangle.spans() {
            let (nearest_at, row_start) = (triangle.nearest_in_row(row), self.index(0, row));
            for column in columns {
                let (index, nearness) = (row_start + column as usize, nearest_at(column) * lift);
                let pixel = &mut self.pixels[index];
                if nearness > pixel.nearest {
                    *pixel = Pixel { nearest: nearness, runner_up: pixel.nearest_but(id), owner: id };
                    on_nearest(index);
                } else if pixel.owner != id && nearness > pixel.runner_up {
                    pixel.runner_up = nearness;
                }
            }
        }
    }
}

type Branch<'a> = (&'a Placed<'a>, &'a Tree, Footprint);

#[derive(Default)]
struct NearestFirst<'a> {
    /// The bits of a nearness, which sort as it does when it is positive, and an index into `branches`.
    order: BinaryHeap<(u64, usize)>,
    branches: Vec<Option<Branch<'a>>>,
}

impl<'a> NearestFirst<'a> {
    /// Drops a branch that covers no pixel.
    fn push(&mut self, placed: &'a Placed<'a>, tree: &'a Tree, raster: &Raster) {
        let footprint = raster.footprint(&tree.corners(&placed.to_screen));
        let Some(footprint) = footprint.filter(|footprint| footprint.nearest > 0.0) else { return };
        self.order.push((footprint.nearest.to_bits(), self.branches.len()));
        self.branches.push(Some((placed, tree, footprint)));
    }

    fn pop(&mut self) -> Option<Branch<'a>> {
        self.branches[self.order.pop()?.1].take()
    }
}
