//! How far the promise says that one can see at each place in the view.
//!
//! A sample is owed whatever is no farther than the occluders in some square of one buffer pixel that holds it. Each
//! pixel is cut into cells, and the squares that lie on those cells are tried:
//!
//! 1. Each cell takes the nearest occluder that touches it anywhere.
//! 2. Each square takes the nearest of its cells.
//! 3. Each cell takes the farthest of the squares that hold it.
//!
//! So nothing is demanded that is not promised, and what is left out lies within a cell of an edge. Depth is the
//! buffer's own: 1/w, or 2 - z in an orthographic view. Under an oblique near plane, z would not do for perspective,
//! since it differs between two places at the same distance.

use std::ops::Range;

use masked_occlusion::geometry::OrientedBox;
use masked_occlusion::glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use crate::cameras::{Camera, box_triangles};
use crate::samples::{clip_corners, ndc_bounds};
use crate::support::truth::SLACK;

/// Along each side of a pixel.
const CELLS: usize = 8;

pub struct Openings {
    /// In cells. Rows count upward.
    size: [usize; 2],
    /// Depth as a linear function of NDC x, y, z and 1.
    to_depth: DVec4,
    depths: Vec<f64>,
}

impl Openings {
    pub fn new(camera: &Camera, buffer_size: [u32; 2], occluders: &[OrientedBox]) -> Self {
        let size @ [width, height] = buffer_size.map(|side| side as usize * CELLS);
        let to_depth =
            if camera.is_perspective() { camera.projection.inverse().row(3) } else { DVec4::new(0.0, 0.0, -1.0, 2.0) };
        let mut openings = Self { size, to_depth, depths: vec![0.0; width * height] };
        for corners in occluders.iter().map(|shape| clip_corners(camera, shape)) {
            box_triangles().iter().for_each(|triangle| openings.draw(triangle.map(|at| corners[usize::from(at)])));
        }

        let squares = size.map(|cells| cells - CELLS + 1);
        for count in squares {
            openings.gather_rows_and_transpose(count, |square| square..square + CELLS, f64::max);
        }
        for axis in 0..2 {
            let holders = |cell: usize| cell.saturating_sub(CELLS - 1)..squares[axis].min(cell + 1);
            openings.gather_rows_and_transpose(size[axis], holders, f64::min);
        }
        openings
    }

    /// The greatest NDC z that is owed. A place outside the view gets the depth of the nearest one inside.
    pub fn farthest_z(&self, ndc: [f64; 2]) -> f64 {
        let [column, row] =
            [0, 1].map(|axis| (((ndc[axis] + 1.0) / 2.0 * self.size[axis] as f64) as usize).min(self.size[axis] - 1));
        let at_near_plane = self.to_depth.dot(DVec4::new(ndc[0], ndc[1], 0.0, 1.0));
        (self.depths[row * self.size[0] + column] - at_near_plane) / self.to_depth.z
    }

    /// As in `rays`, but a cell counts if the triangle may touch any part of it.
    fn draw(&mut self, corners: [DVec4; 3]) {
        let [a, b, c] = corners.map(DVec4::xyw);
        let volume = a.dot(b.cross(c));
        let Some([low, high]) = ndc_bounds(&corners).filter(|_| volume != 0.0) else { return };
        let weights = [b.cross(c), c.cross(a), a.cross(b)].map(|edge| edge / volume);
        let z = weights[0] * corners[0].z + weights[1] * corners[1].z + weights[2] * corners[2].z;
        let depth = self.to_depth.xyw() + z * self.to_depth.z;
        let at_corner = |corner: DVec4| if corner.w > 0.0 { self.to_depth.dot(corner) / corner.w } else { f64::MAX };
        let nearest = corners.map(at_corner).into_iter().fold(0.0, f64::max);

        let cell = 2.0 / DVec2::from(self.size.map(|cells| cells as f64));
        let reach = cell * (0.5 + SLACK * CELLS as f64);
        let [columns, rows] = [0, 1].map(|axis| {
            let first_past = |ndc: f64| (((ndc + 1.0) / cell[axis] + 0.5) as usize).min(self.size[axis]);
            first_past(low[axis] - reach[axis])..first_past(high[axis] + reach[axis])
        });
        // Each of these gives its greatest value in a cell when it is evaluated at the cell's centre.
        let [first, second, third, z, depth] = [weights[0], weights[1], weights[2], z, depth]
            .map(|linear| linear + DVec3::Z * linear.truncate().abs().dot(reach));
        for row in rows {
            for column in columns.clone() {
                let centre = ((DVec2::new(column as f64, row as f64) + 0.5) * cell - 1.0).extend(1.0);
                if [first, second, third, z].iter().all(|linear| linear.dot(centre) >= 0.0) {
                    let stored = &mut self.depths[row * self.size[0] + column];
                    *stored = stored.max(depth.dot(centre).min(nearest));
                }
            }
        }
    }

    /// Gives each row `count` values, each joined from a range of the old ones. Two calls treat both axes.
    fn gather_rows_and_transpose(
        &mut self,
        count: usize,
        sources: impl Fn(usize) -> Range<usize>,
        join: impl Fn(f64, f64) -> f64,
    ) {
        let [width, height] = self.size;
        let mut gathered = Vec::with_capacity(count * height);
        for range in (0..count).map(sources) {
            let rows = self.depths.chunks(width);
            gathered.extend(rows.map(|row| row[range.clone()].iter().copied().reduce(&join).unwrap()));
        }
        (self.size, self.depths) = ([height, count], gathered);
    }
}
