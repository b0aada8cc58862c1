//! Puts the world on one camera's screen, with none of the library's arithmetic.

use std::ops::Range;

use masked_occlusion::glam::{DMat4, DVec3, DVec4};
use rayon::prelude::*;

use super::tree::Face;
use super::world::{Body, World};
use crate::exact::{Footprint, Raster, Triangle, clip_to_screen};
use crate::model::{Camera, Lens};

/// In pixels. The library snaps corners to 1/256 pixel, after transforming them in `f32`.
const EDGE_SLACK: f64 = 1.0 / 32.0;
/// Surfaces are tied if their distances differ by less than this share.
const PERSPECTIVE_TIE: f64 = 1e-4;
/// The same as a share of an orthographic nearness, which runs from 2 at the near plane to 1 at the far one.
const ORTHOGRAPHIC_TIE: f64 = 1e-6;

pub struct Sight<'a> {
    /// The whole screen.
    pub raster: Raster,
    pub tie: f64,
    /// The nearnesses that are between the far and near planes beyond doubt.
    pub depths: Range<f64>,
    /// Those that may be in view.
    pub occluders: Vec<Placed<'a>>,
    pub queries: Vec<Placed<'a>>,
}

pub struct Placed<'a> {
    pub body: &'a Body<'a>,
    /// Its place among the world's occluders or queries.
    pub index: usize,
    pub to_screen: DMat4,
    pub footprint: Footprint,
    is_mirrored: bool,
}

impl<'a> Sight<'a> {
    pub fn new(world: &'a World<'a>, camera: &Camera, screen: [u32; 2]) -> Self {
        let right = camera.forward.cross(camera.up).normalize();
        let [x, y, ahead] = [right, right.cross(camera.forward), camera.forward].map(|axis| axis.extend(0.0));
        let [near, far] = [camera.near, camera.far].map(f64::from);
        let (rows, [far_plane, near_plane], tie) = match camera.lens {
            Lens::Perspective { fov_y, aspect } => {
                let focal = 1.0 / (f64::from(fov_y) / 2.0).tan();
                let aspect = aspect.map_or(f64::from(screen[0]) / f64::from(screen[1]), f64::from);
                ([x * focal / aspect, y * focal, DVec4::W, ahead], [1.0 / far, 1.0 / near], PERSPECTIVE_TIE)
            }
            Lens::Orthographic { size } => {
                let [width, height] = size.map(f64::from);
                let nearness = DVec4::W + (DVec4::W * far - ahead) / (far - near);
                ([x * 2.0 / width, y * 2.0 / height, nearness, DVec4::W], [1.0, 2.0], ORTHOGRAPHIC_TIE)
            }
        };
        let to_screen = clip_to_screen(screen) * DMat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose();
        let raster = Raster {
            columns: 0..screen[0],
            rows: 0..screen[1],
            near_plane: near_plane * (1.0 + tie),
            slack: EDGE_SLACK,
        };
        let place = |(index, body): (usize, &'a Body<'a>)| {
            // The eye is taken off first, so that a remote scene keeps its digits.
            let mut from_eye = body.to_world;
            from_eye.translation -= camera.eye;
            let to_screen = to_screen * DMat4::from(from_eye);
            let footprint = raster.footprint(&body.tree.corners(&to_screen))?;
            let is_mirrored = body.to_world.matrix3.determinant() < 0.0;
            (footprint.nearest >= far_plane).then_some(Placed { body, index, to_screen, footprint, is_mirrored })
        };
        let [occluders, queries] =
            [&world.occluders, &world.queries].map(|bodies| bodies.par_iter().enumerate().filter_map(place).collect());
        Self { raster, tie, depths: far_plane * (1.0 + tie)..near_plane * (1.0 - tie), occluders, queries }
    }
}

impl Placed<'_> {
    pub fn reaches(&self, rows: &Range<u32>) -> bool {
        self.footprint.rows.start < rows.end && rows.start < self.footprint.rows.end
    }

    pub fn triangle(&self, face: &Face, raster: &Raster) -> Option<Triangle> {
        let [a, b, c] = face.corners.map(|corner| self.to_screen * corner.as_dvec3().extend(1.0));
        raster.triangle(if self.is_mirrored { [a, c, b] } else { [a, b, c] }, face.is_two_sided)
    }

    /// In world space, to either side.
    pub fn normal(&self, face: &Face) -> DVec3 {
        let [a, b, c] = face.corners.map(|corner| self.body.to_world.matrix3 * corner.as_dvec3());
        (b - a).cross(c - a).normalize_or_zero()
    }
}
