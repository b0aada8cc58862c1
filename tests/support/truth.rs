//! The general oracle: a depth for each pixel, in `f64`, from any clip-space triangles.
//!
//! It never clips or snaps. The ray through a pixel is a weighted sum of a triangle's three corners;
//! it hits if no weight is negative, and the weights add up to 1/w there.

use masked_occlusion::glam::DVec3;
use masked_occlusion::{DepthBuffer, RectQuery, Visibility};

use super::Triangle;
use super::picture::{assert_pixels, save};
use super::screen::{Screen, depths};

/// How far snapping may move a point, in pixels. It is the only tolerance: depths get none of their own.
pub const SLACK: f64 = 1.0 / 128.0;

/// Which way a sample within [`SLACK`] of a pixel centre is chosen.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    /// Every pixel that the triangle may cover, as near as it may be.
    Most,
    /// Only pixels that it surely covers, as far as it may be.
    Least,
}

/// Visits the index and 1/w of each pixel of a triangle. One that is not finite has none.
pub fn rasterize(screen: Screen, triangle: &Triangle, doubt: Doubt, mut visit: impl FnMut(usize, f64)) {
    let corners @ [a, b, c] = triangle.map(|corner| DVec3::from_array(corner.map(f64::from)));
    let near = f64::from(screen.options.near);
    if !corners.iter().all(|corner| corner.is_finite()) || corners.iter().all(|corner| corner.z < near) {
        return;
    }
    let volume = a.dot(b.cross(c));
    if volume == 0.0 && doubt == Doubt::Least {
        return;
    }
    let edges = [b.cross(c), c.cross(a), a.cross(b)].map(|edge| edge * volume.signum());
    let plane = (edges[0] + edges[1] + edges[2]) / volume.abs();
    let nearest = 1.0 / a.z.min(b.z).min(c.z).max(near).abs();

    let scale = screen.scale();
    let slack = if doubt == Doubt::Most { SLACK } else { -SLACK };
    let swing = |linear: DVec3| slack * ((linear.x / scale[0]).abs() + (linear.y / scale[1]).abs());
    let (edge_swings, depth_swing) = (edges.map(swing), swing(plane));
    let [columns, rows] = [0, 1].map(|axis| {
        let side = 2.0 * scale[axis].abs();
        if corners.iter().any(|corner| corner.z <= 0.0) {
            return 0..side as usize;
        }
        let [p, q, r] = corners.map(|corner| corner[axis] / corner.z * scale[axis] + side / 2.0 - 0.5);
        (p.min(q).min(r) - SLACK).ceil() as usize..((p.max(q).max(r) + SLACK).floor() + 1.0).min(side) as usize
    });
    for row in rows {
        for column in columns.clone() {
            let [x, y] = screen.ndc([column as f64 + 0.5, row as f64 + 0.5]);
            let ray = DVec3::new(x, y, 1.0);
            let is_missed = (0..3).any(|edge| edges[edge].dot(ray) + edge_swings[edge] < 0.0);
            // Seen edge on, a triangle has no plane, and the NaNs leave it at its nearest.
            let depth = plane.dot(ray);
            let is_cut = (depth - depth_swing) * near > 1.0;
            if !is_missed && !is_cut {
                visit(row * screen.width as usize + column, (depth + depth_swing).min(nearest));
            }
        }
    }
}

/// The nearest that the occluders can be at each pixel, as 1/w; 0 where there are none.
pub struct Truth {
    pub screen: Screen,
    pub depths: Vec<f64>,
}

impl Truth {
    pub fn new(screen: Screen, occluders: &[Triangle]) -> Self {
        let mut truth = Self { screen, depths: vec![0.0; screen.pixel_count()] };
        truth.add(occluders);
        truth
    }

    /// Takes a buffer's word for its depths, to judge its answers more strictly than the scene can.
    pub fn read_from(buffer: &DepthBuffer) -> Self {
        Self { screen: Screen::of(buffer), depths: depths(buffer).into_iter().map(f64::from).collect() }
    }

    pub fn add(&mut self, occluders: &[Triangle]) {
        for triangle in occluders {
            rasterize(self.screen, triangle, Doubt::Most, |at, depth| self.depths[at] = self.depths[at].max(depth));
        }
    }

    /// The pixels at which some of the triangles can surely be seen.
    pub fn pixels_seeing(&self, triangles: &[Triangle]) -> Vec<usize> {
        let mut pixels = Vec::new();
        for triangle in triangles {
            rasterize(self.screen, triangle, Doubt::Least, |at, depth| {
                pixels.extend((depth >= self.depths[at]).then_some(at));
            });
        }
        pixels
    }

    /// The same for a rectangle, which has its border and gets no slack.
    pub fn pixels_seeing_rect(&self, RectQuery { rect, nearest_w }: RectQuery) -> Vec<usize> {
        let Screen { width, height, .. } = self.screen;
        let [columns, rows] = [(0, width), (1, height)].map(|(axis, side)| {
            let span = f64::from(rect.min[axis])..=f64::from(rect.max[axis]);
            let inside = |pixel: &u32| span.contains(&self.screen.ndc([f64::from(*pixel) + 0.5; 2])[axis]);
            (0..side).filter(inside).collect::<Vec<_>>()
        });
        let pixels = rows.iter().flat_map(|row| columns.iter().map(move |column| (row * width + column) as usize));
        pixels.filter(|&at| self.depths[at] * f64::from(nearest_w) <= 1.0).collect()
    }

    #[track_caller]
    pub fn assert_never_nearer(&self, buffer: &DepthBuffer) {
        let is_safe = |depth: f32, truth: f64| (0.0..=truth).contains(&depth.into());
        assert_pixels(Screen::of(buffer), "nearer than the truth", &depths(buffer), &self.depths, is_safe);
    }

    #[track_caller]
    pub fn assert_safe_answer(&self, triangles: &[Triangle], answer: Visibility) {
        if answer == Visibility::ViewCulled {
            let seen = Self::new(self.screen, &[]).pixels_seeing(triangles);
            self.assert_unseen(&seen, &triangles, answer);
        } else if answer == Visibility::Occluded {
            self.assert_unseen(&self.pixels_seeing(triangles), &triangles, answer);
        }
    }

    #[track_caller]
    pub fn assert_safe_rect_answer(&self, query: RectQuery, answer: Visibility) {
        if answer == Visibility::ViewCulled {
            let is_off_screen = (0..2).any(|axis| query.rect.min[axis] >= 1.0 || query.rect.max[axis] <= -1.0);
            assert!(is_off_screen, "{query:?} is on screen, but view-culled on {:?}", self.screen);
        } else if answer == Visibility::Occluded {
            self.assert_unseen(&self.pixels_seeing_rect(query), &query, answer);
        }
    }

    /// The picture shows the occluders in grey, and in red where the query shows.
    #[track_caller]
    fn assert_unseen(&self, seen: &[usize], query: &dyn std::fmt::Debug, answer: Visibility) {
        let Some(&first) = seen.first() else { return };
        let mut colours: Vec<[u8; 3]> = self.depths.iter().map(|&depth| [u8::from(depth > 0.0) * 140; 3]).collect();
        seen.iter().for_each(|&at| colours[at] = [255, 0, 0]);
        let (screen, width) = (self.screen, self.screen.width as usize);
        panic!(
            "{query:?} is {answer:?}, but shows at {} pixels, first at ({}, {})\non {screen:?}\nsee {}",
            seen.len(),
            first % width,
            first / width,
            save(screen, |at| colours[at]).display(),
        );
    }
}
