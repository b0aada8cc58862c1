//! Picks the levels of detail of one occluder under one view. `bake/detail.rs` explains the rule.
//!
//! The choice depends only on the view and the buffer's size, never on the back end or on what has been drawn.

use glam::{DMat3, DVec3, Mat3, Vec3};

use super::clearance::Surroundings;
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
            && if gauge.slope > 0.0 {
                let surroundings = Surroundings::new(view, gauge.eye, linear_part(transform).inverse());
                !surroundings.may_touch(baked) && levels.ground_up.is_none_or(|up| surroundings.is_above(baked, up))
            } else {
                levels.ground_up.is_none()
            };
        Some(if is_outside { gauge } else { Self::FINEST })
    }

    /// `tolerance` is in NDC.
    fn for_view(transform: &Transform, view: &View, tolerance: f64) -> Self {
        let linear = linear_part(transform);
        let scales = DVec3::new(linear.x_axis.length(), linear.y_axis.length(), linear.z_axis.length());
        let [_, zoom, depth] = view.rows.map(|row| Vec3::from_slice(&row).as_dvec3().length());
        let per_depth = tolerance / (zoom * scales.max_element());
        let gauge = if view.projection() == Projection::Perspective {
            let eye = linear.inverse() * (DVec3::from(view.eye()) - DVec3::from(transform.translation));
            Self { eye: eye.as_vec3().into(), slope: (per_depth * depth * scales.min_element()) as f32, offset: 0.0 }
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

fn linear_part(transform: &Transform) -> DMat3 {
    Mat3::from_cols_array_2d(&transform.linear).as_dmat3()
}

/// Cheaper than `max`, which has to look out for NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
