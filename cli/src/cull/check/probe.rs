//! Finds the pixels of a band where a query shows.
//!
//! A pixel counts only if no rounding could lose it: the query must show at all four corners of a tiny square about
//! the centre. Each corner may come from another triangle, so the mesh loses nothing along its inner edges.

use std::ops::ControlFlow;

use masked_occlusion::glam::DVec2;

use super::band::Band;
use super::sight::{Placed, Sight};
use super::tree::{Contents, Tree};
use crate::exact::{Raster, Triangle, pixel_centre};

const CORNERS: [DVec2; 4] =
    [DVec2::new(-1.0, -1.0), DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0), DVec2::new(1.0, 1.0)];
const ALL_CORNERS: u8 = 0b1111;

pub struct Probe<'a> {
    band: &'a Band,
    sight: &'a Sight<'a>,
    raster: Raster,
    /// For each pixel, a bit for each corner where the query shows.
    corners_shown: Vec<u8>,
    /// The pixels that have such bits.
    touched: Vec<usize>,
    is_behind: bool,
}

impl<'a> Probe<'a> {
    pub fn new(band: &'a Band, sight: &'a Sight<'a>) -> Self {
        let corners_shown = vec![0; band.pixels().len()];
        Self { band, sight, raster: band.raster(sight), corners_shown, touched: Vec::new(), is_behind: false }
    }

    /// Calls `on_shown` once with the column and row of each pixel where `query` shows, until it breaks.
    ///
    /// Returns whether the query was found behind an occluder at any pixel.
    pub fn look(&mut self, query: &Placed<'_>, mut on_shown: impl FnMut([u32; 2]) -> ControlFlow<()>) -> bool {
        let _ = self.look_in_tree(query, query.body.tree, &mut on_shown);
        self.touched.drain(..).for_each(|index| self.corners_shown[index] = 0);
        std::mem::take(&mut self.is_behind)
    }

    fn look_in_tree(
        &mut self,
        query: &Placed<'_>,
        tree: &Tree,
        on_shown: &mut impl FnMut([u32; 2]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(footprint) = self.raster.footprint(&tree.corners(&query.to_screen)) else {
            return ControlFlow::Continue(());
        };
        let id = query.body.id;
        let is_hidden = self.band.all_within(&footprint, |pixel| pixel.nearest_but(id) > footprint.nearest);
        if is_hidden && self.is_behind {
            return ControlFlow::Continue(());
        }
        // A hidden box does not prove that the mesh in it covers a pixel. One such pixel is all that is left to find.
        let is_settled = |probe: &Self| is_hidden && probe.is_behind;
        match &tree.contents {
            Contents::Halves(halves) => {
                for half in halves.iter() {
                    if !is_settled(self) {
                        self.look_in_tree(query, half, on_shown)?;
                    }
                }
            }
            Contents::Faces(faces) => {
                for face in faces {
                    if !is_settled(self)
                        && let Some(triangle) = query.triangle(face, &self.raster)
                    {
                        self.look_in_triangle(&triangle, id, on_shown)?;
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn look_in_triangle(
        &mut self,
        triangle: &Triangle,
        id: u32,
        on_shown: &mut impl FnMut([u32; 2]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (pixels, depths) = (self.band.pixels(), &self.sight.depths);
        for (row, columns) in triangle.spans() {
            let (nearest_at, row_start) = (triangle.nearest_in_row(row), self.band.index(0, row));
            for column in columns {
                let (index, nearest) = (row_start + column as usize, nearest_at(column));
                let occluder = pixels[index].nearest_but(id);
                if nearest < occluder {
                    self.is_behind |= nearest >= depths.start;
                    continue;
                }
                let before = self.corners_shown[index];
                let mut shown = before;
                for (bit, corner) in CORNERS.iter().enumerate().filter(|(bit, _)| before >> bit & 1 == 0) {
                    let nearness = triangle.nearness_at(pixel_centre(column, row) + *corner * self.raster.slack);
                    let shows = nearness.is_some_and(|nearness| nearness >= occluder && depths.contains(&nearness));
                    shown |= u8::from(shows) << bit;
                }
                if shown == before {
                    continue;
                }
                self.corners_shown[index] = shown;
                if before == 0 {
                    self.touched.push(index);
                }
                if shown == ALL_CORNERS {
                    on_shown([column, row])?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
