//! A plain rasterizer in `f64`, for the demo's pictures and for `--check`. It shares no code with the library.
//!
//! A corner is (x, y, z, w). It lies at (x / w, y / w) in pixels from the screen's top left, and z / w is its
//! *nearness*: any measure of depth that grows toward the eye and is linear on screen, such as 1 / distance.
//!
//! A point on screen has a weight for each corner, which solve Σ weight × (x, y, w) = (point x, point y, 1). All
//! three are positive only inside the triangle and ahead of the eye. Each is linear on screen, and so is the distance
//! to the near plane. A clipped triangle is therefore the part of the screen on the inner side of four lines.

use std::ops::Range;

use masked_occlusion::glam::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};

/// Takes x and y from clip space to the pixels of a screen of `size`.
pub fn clip_to_screen(size: [u32; 2]) -> DMat4 {
    let [x, y] = size.map(|side| f64::from(side) / 2.0);
    DMat4::from_cols(DVec4::X * x, DVec4::Y * -y, DVec4::Z, DVec4::new(x, y, 0.0, 1.0))
}

pub fn pixel_centre(column: u32, row: u32) -> DVec2 {
    DVec2::new(column.into(), row.into()) + 0.5
}

/// The pixels to draw, and how.
#[derive(Clone)]
pub struct Raster {
    pub columns: Range<u32>,
    pub rows: Range<u32>,
    /// The nearness of the near plane.
    pub near_plane: f64,
    /// A shape covers a pixel if it comes this close to the centre in both x and y.
    pub slack: f64,
}

/// The bounds on screen of the part of a shape that is past the near plane.
pub struct Footprint {
    pub columns: Range<u32>,
    pub rows: Range<u32>,
    pub nearest: f64,
    pub farthest: f64,
    width_plus_height: f64,
    is_clipped: bool,
}

pub struct Triangle {
    footprint: Footprint,
    /// The lines where each corner's weight is 0, then the near plane's. Each is positive inside at (x, y, 1).
    borders: [DVec3; 4],
    nearness: DVec3,
    slack: f64,
}

impl Raster {
    /// That of the convex hull of `corners`, or `None` if it can cover no pixel.
    pub fn footprint(&self, corners: &[DVec4]) -> Option<Footprint> {
        let past_near = |corner: DVec4| self.near_plane * corner.w - corner.z;
        let (mut low, mut high, mut is_clipped) = (DVec3::INFINITY, DVec3::NEG_INFINITY, false);
        let mut enclose = |corner: DVec4| {
            let point = corner.xyz() / corner.w;
            (low, high) = (low.min(point), high.max(point));
        };
        for &corner in corners {
            if past_near(corner) >= 0.0 {
                enclose(corner);
                continue;
            }
            is_clipped = true;
            for &kept in corners.iter().filter(|&&other| past_near(other) >= 0.0) {
                enclose(kept * -past_near(corner) + corner * past_near(kept));
            }
        }
        let columns = centres_between(low.x - self.slack, high.x + self.slack, &self.columns);
        let rows = centres_between(low.y - self.slack, high.y + self.slack, &self.rows);
        let width_plus_height = high.x - low.x + high.y - low.y;
        let footprint = Footprint { columns, rows, nearest: high.z, farthest: low.z, width_plus_height, is_clipped };
        (!footprint.columns.is_empty() && !footprint.rows.is_empty()).then_some(footprint)
    }

    /// `None` if it covers no pixel. A one-sided triangle shows where it is seen to run counter-clockwise.
    pub fn triangle(&self, corners: [DVec4; 3], is_two_sided: bool) -> Option<Triangle> {
        let footprint = self.footprint(&corners)?;
        let [a, b, c] = corners.map(|corner| corner.xyw());
        let edges = [b.cross(c), c.cross(a), a.cross(b)];
        let determinant = edges[0].dot(a);
        // Moving its corners by less than the slack can turn a sliver's back to the front.
        let is_sliver = || determinant < self.slack * footprint.width_plus_height * a.z * b.z * c.z;
        let is_drawn = is_two_sided || determinant < 0.0 || !footprint.is_clipped && is_sliver();
        if !is_drawn || !determinant.is_normal() {
            return None;
        }
        let nearness = (edges[0] * corners[0].z + edges[1] * corners[1].z + edges[2] * corners[2].z) / determinant;
        let near_border = if footprint.is_clipped { DVec3::Z * self.near_plane - nearness } else { DVec3::Z };
        // Only the sign is applied, so that two triangles round their shared edge alike and leave no crack.
        let [first, second, third] = edges.map(|edge| edge * determinant.signum());
        Some(Triangle { footprint, borders: [first, second, third, near_border], nearness, slack: self.slack })
    }
}

impl Triangle {
    /// Each row, with the columns that are covered in it.
    pub fn spans(&self) -> impl Iterator<Item = (u32, Range<u32>)> {
        let borders = self.borders.map(|border| self.with_slack(border));
        self.footprint.rows.clone().map(move |row| {
            let (mut left, mut right) = (f64::NEG_INFINITY, f64::INFINITY);
            for border in &borders {
                let at_left_edge = border.y * (f64::from(row) + 0.5) + border.z;
                if border.x > 0.0 {
                    left = left.max(-at_left_edge / border.x);
                } else if border.x < 0.0 {
                    right = right.min(-at_left_edge / border.x);
                } else if at_left_edge < 0.0 {
                    right = f64::NEG_INFINITY;
                }
            }
            (row, centres_between(left, right, &self.footprint.columns))
        })
    }

    /// The greatest nearness within the slack of a pixel's centre, as a function of the column.
    pub fn nearest_in_row(&self, row: u32) -> impl Fn(u32) -> f64 {
        let plane = self.with_slack(self.nearness);
        let at_first_column = plane.dot(pixel_centre(0, row).extend(1.0));
        let Footprint { nearest, farthest, .. } = self.footprint;
        move |column| (at_first_column + plane.x * f64::from(column)).max(farthest).min(nearest)
    }

    /// The nearness at exactly `point`, if the triangle covers it.
    pub fn nearness_at(&self, point: DVec2) -> Option<f64> {
        let point = point.extend(1.0);
        let is_inside = self.borders.iter().all(|border| border.dot(point) >= 0.0);
        is_inside.then(|| self.nearness.dot(point).max(self.footprint.farthest).min(self.footprint.nearest))
    }

    /// Each corner's share of what is seen at `point`, with perspective allowed for.
    pub fn weights_at(&self, point: DVec2) -> DVec3 {
        let weights = DVec3::from([0, 1, 2].map(|corner| self.borders[corner].dot(point.extend(1.0))));
        weights / weights.element_sum()
    }

    /// Raises a linear function to its greatest value within the slack.
    fn with_slack(&self, function: DVec3) -> DVec3 {
        function + DVec3::Z * self.slack * (function.x.abs() + function.y.abs())
    }
}

/// Those of `pixels` whose centres are from `low` to `high`.
fn centres_between(low: f64, high: f64, pixels: &Range<u32>) -> Range<u32> {
    let start = ((low - 0.5).ceil() as u32).clamp(pixels.start, pixels.end);
    start..((high + 0.5) as u32).clamp(start, pixels.end)
}
