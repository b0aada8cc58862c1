//! Picks the levels of detail of one occluder under one view. `bake/detail.rs` explains the rule.
//!
//! The choice depends only on the view and the buffer's size, never on the back end or on what has been drawn.

use glam::{DMat3, DVec3, Vec3};

use crate::Projection;
use crate::geometry::{Transform, View};
use crate::scene::bake::detail::DetailLanes;
use crate::scene::bake::{Baked, CLUSTER};
use crate::scene::extent::{Extent, Lanes, WIDTH};

/// In a lower buffer than this, an occluder is left out at the same share of the screen, not the same size in pixels.
const FULL_HEIGHT: f32 = 1080.0;

/// Gives the error that is too small to notice, as `slope * distance + offset`. All is in model space.
#[derive(Clone, Copy)]
pub(super) struct Gauge {
    eye: [f32; 3],
    slope: f32,
    offset: f32,
}

impl Gauge {
    /// Allows no error.
    const FINEST: Self = Self { eye: [0.0; 3], slope: 0.0, offset: 0.0 };

    /// `None` if the occluder is not worth drawing. `height` is the buffer's.
    pub(super) fn new(baked: &Baked, transform: &Transform, view: &View, height: i32) -> Option<Self> {
        let Some(levels) = &baked.levels else { return Some(Self::FINEST) };
        let gauge = Self::for_view(transform, view, f64::from(levels.tolerance) * 2.0 / f64::from(height));
        let Extent { min, max } = baked.extent;
        let caution = (height as f32 / FULL_HEIGHT).min(1.0);
        if gauge.allowed(|axis| gauge.gap(axis, min[axis], max[axis])) * caution >= levels.last_error {
            return None;
        }
        // An oblique near plane cuts solids open, so that lines of sight start inside them.
        let is_outside = !view.is_oblique
            && levels.ground_up.is_none_or(|up| gauge.slope > 0.0 && is_above(baked, baked.root(), gauge.eye, up));
        Some(if is_outside { gauge } else { Self::FINEST })
    }

    /// `tolerance` is in NDC.
    fn for_view(transform: &Transform, view: &View, tolerance: f64) -> Self {
        let [x, y, z] = transform.linear.map(|column| Vec3::from(column).as_dvec3());
        let scales = DVec3::new(x.length(), y.length(), z.length());
        let [_, zoom, depth] = view.rows.map(|row| Vec3::from_slice(&row).as_dvec3().length());
        let per_depth = tolerance / (zoom * scales.max_element());
        let gauge = if view.projection() == Projection::Perspective {
            let eye =
                DMat3::from_cols(x, y, z).inverse() * (DVec3::from(view.eye()) - DVec3::from(transform.translation));
            // Whatever the near plane may cut is drawn at the finest level.
            let offset = -2.0 * f64::from(view.near()) * per_depth;
            Self {
                eye: eye.as_vec3().into(),
                slope: (per_depth * depth * scales.min_element()) as f32,
                offset: offset as f32,
            }
        } else {
            Self { offset: per_depth as f32, ..Self::FINEST }
        };
        let is_finite = gauge.eye.iter().chain([&gauge.slope, &gauge.offset]).all(|value| value.is_finite());
        if is_finite { gauge } else { Self::FINEST }
    }

    /// One bit for each child that has something to draw.
    #[inline(always)]
    pub(super) fn wanted(&self, lanes: &Lanes, details: &DetailLanes) -> u32 {
        let mut wanted = 0;
        for lane in 0..WIDTH {
            let is_cluster = lanes.children[lane] & CLUSTER != 0;
            let here = self.allowed(|axis| {
                let (min, max) = (lanes.min[axis][lane], lanes.max[axis][lane]);
                // A node may have a cluster at its farthest corner.
                if is_cluster { self.gap(axis, min, max) } else { self.gap(axis, max, min) }
            });
            let next = self.allowed(|axis| self.gap(axis, details.next_min[axis][lane], details.next_max[axis][lane]));
            wanted |= u32::from((details.error[lane] <= here) & (details.next_error[lane] > next)) << lane;
        }
        wanted
    }

    /// The distance from the eye to a range on an axis. With the ends swapped, it is that to the farther end.
    #[inline(always)]
    fn gap(&self, axis: usize, min: f32, max: f32) -> f32 {
        greater(greater(min - self.eye[axis], self.eye[axis] - max), 0.0)
    }

    /// The error that is too small to notice at the given distances along the axes.
    #[inline(always)]
    fn allowed(&self, gap: impl Fn(usize) -> f32) -> f32 {
        let (x, y, z) = (gap(0), gap(1), gap(2));
        let allowed = (x * x + y * y + z * z).sqrt() * self.slope + self.offset;
        if allowed > 0.0 && allowed < f32::INFINITY { allowed } else { 0.0 }
    }
}

/// Cheaper than `max`, which has to look out for NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Whether some triangle of the finest level under `node` lies straight below the eye.
fn is_above(baked: &Baked, node: u32, eye: [f32; 3], up: u8) -> bool {
    let Some(levels) = &baked.levels else { return false };
    let (lanes, details) = (&baked.nodes[node as usize].0, &levels.details[node as usize]);
    let [height, u, v] = [0, 1, 2].map(|step| (usize::from(up) + step) % 3);
    let is_below = |corners: [[f32; 3]; 3]| {
        let [a, b, c] = corners.map(|corner| Vec3::from(corner).as_dvec3() - Vec3::from(eye).as_dvec3());
        // The point under the eye is the mean of the corners with these weights.
        let weights = DVec3::from([(b, c), (c, a), (a, b)].map(|(p, q)| p[u] * q[v] - p[v] * q[u]));
        let rise = weights.abs().dot(DVec3::new(a[height], b[height], c[height]));
        (weights.min_element() >= 0.0 || weights.max_element() <= 0.0) && if up < 3 { rise < 0.0 } else { rise > 0.0 }
    };
    let spans_eye =
        |lane: usize| [u, v].iter().all(|&axis| (lanes.min[axis][lane]..=lanes.max[axis][lane]).contains(&eye[axis]));
    (0..lanes.len()).filter(|&lane| details.error[lane] == 0.0 && spans_eye(lane)).any(|lane| {
        let child = lanes.children[lane];
        if child & CLUSTER == 0 {
            return is_above(baked, child, eye, up);
        }
        let mut is_found = false;
        baked.cluster(child & !CLUSTER).as_mesh(|mesh| {
            let corners = |triangle| mesh.triangle(triangle).map(|index| mesh.vertices.position(index as usize, false));
            is_found = (0..mesh.triangle_count()).map(corners).any(is_below);
        });
        is_found
    })
}
