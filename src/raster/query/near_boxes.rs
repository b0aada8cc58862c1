//! Boxes that cross the near plane: the floors, walls and rooms next to the camera.
//!
//! Corners behind the eye have no place on screen, so the box is first cut by the four sides of the view. Usually what
//! is left lies well past the near plane, and is tested by its outline like any box. If it does not, the box reaches
//! the near plane inside the view, where nothing can be in front of it.

use glam::{DVec3, Vec3};

use super::box_outline::ClipBox;
use super::box_projection::{BoxProjector, LARGEST_ERROR};
use super::outline::{GrownBounds, Outline, pixels_around};
use crate::Visibility;
use crate::raster::assemble::{Polygon, Unplaceable};
use crate::raster::limits::{DEPTH_BIAS, DEPTH_FLOOR, ORTHOGRAPHIC_NEAR, PIXEL};
use crate::simd::set_bits;

/// Each face's corners. Bits 0, 1 and 2 of a corner's number choose its end of each axis.
const FACES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// The sides of the view, each as an axis and the direction in which it faces.
const SIDES: [(usize, f64); 4] = [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)];

/// Four cuts add four corners to each face.
const MAX_POINTS: usize = 8 * FACES.len();

/// The outline of the part of a box that is in view, or the answer if no test is needed. Each of the box's x, y and
/// distance may be off by its `error`.
#[inline(never)]
pub(super) fn part_in_view(projector: &BoxProjector, shape: &ClipBox, error: [f32; 3]) -> Result<Outline, Visibility> {
    let is_finite = error[0] + error[1] + error[2] < LARGEST_ERROR;
    if !is_finite || !projector.is_orthographic && holds_eye(shape) {
        return Err(Visibility::Visible);
    }
    let error = [error[0], error[1], error[2] + projector.distance_slack].map(f64::from);
    let sides = projector.margin.map(|margin| 1.0 + f64::from(margin));
    // The error in w moves a point across the screen too, most at the screen's sides.
    let per_distance = if projector.is_orthographic { 0.0 } else { error[2] };
    let sideways = [0, 1].map(|axis| error[axis] + sides[axis] * per_distance);
    let w_of = |distance: f64| if projector.is_orthographic { 1.0 } else { distance };
    let depth_of = |distance: f64| {
        if projector.is_orthographic { f64::from(ORTHOGRAPHIC_NEAR) - distance } else { 1.0 / distance }
    };

    let (corners, scale) = (corners_of(shape), projector.scale.map(|scale| f64::from(scale / PIXEL)));
    let (mut points, mut count, mut nearest) = ([[0.0; MAX_POINTS]; 3], 0, f64::INFINITY);
    let inside = |(axis, sign): (usize, f64), point: [f64; 3]| {
        sides[axis] * w_of(point[2]) + sideways[axis] + sign * point[axis]
    };
    // For each corner, a bit for each side that it is outside.
    let outside =
        corners.map(|corner| SIDES.iter().rfold(0, |bits, &side| bits << 1 | u32::from(inside(side, corner) < 0.0)));
    for face in FACES {
        let [a, b, c, d] = face.map(|corner| outside[corner]);
        if a & b & c & d != 0 {
            continue;
        }
        let mut polygon = Polygon::new();
        let cut = face.iter().try_for_each(|&corner| polygon.push(corners[corner])).and_then(|()| {
            set_bits::<4>((a | b | c | d).into()).try_for_each(|side| polygon.cut(|point| inside(SIDES[side], point)))
        });
        cut.map_err(|Unplaceable| Visibility::Visible)?;
        for &[x, y, distance] in polygon.corners() {
            if distance - error[2] <= f64::from(projector.near) || count == MAX_POINTS {
                return Err(Visibility::Visible);
            }
            let on_screen = [x / w_of(distance) * scale[0], y / w_of(distance) * scale[1], depth_of(distance)];
            points.iter_mut().zip(on_screen).for_each(|(row, value)| row[count] = value as f32);
            (count, nearest) = (count + 1, nearest.min(distance));
        }
    }
    if count == 0 {
        return Err(Visibility::ViewCulled);
    }

    let (points, half) = (points.each_ref().map(|row| &row[..count]), projector.half_screen());
    let pad = [0, 1].map(|axis| ((sideways[axis] / w_of(nearest)) as f32 + projector.margin[axis]) * half[axis]);
    let lifted = depth_of(nearest - error[2]) as f32;
    let depth = lifted + lifted.abs() * DEPTH_BIAS + DEPTH_FLOOR;
    let (pixels, extent) = pixels_around([points[0], points[1]], pad, half);
    let bounds = GrownBounds { pixels, depth, lift: depth - depth_of(nearest) as f32, pad, half };
    Ok(Outline::new(points, extent, shape.slopes(projector), bounds))
}

/// Only the faces are cut, so they cannot tell of a box that holds the whole tip of the view. True if in doubt.
pub(super) fn holds_eye(shape: &ClipBox) -> bool {
    let [centre, a, b, c] = vectors_of(shape);
    let volume = a.dot(b.cross(c)).abs();
    // By Cramer's rule, these are the eye's coordinates in the box's own space, times the volume.
    [b.cross(c), c.cross(a), a.cross(b)].iter().all(|normal| normal.dot(centre).abs() <= volume)
}

fn corners_of(shape: &ClipBox) -> [[f64; 3]; 8] {
    let [centre, a, b, c] = vectors_of(shape);
    let end = |corner: usize, axis: usize| if corner >> axis & 1 == 1 { 1.0 } else { -1.0 };
    std::array::from_fn(|corner| (centre + a * end(corner, 0) + b * end(corner, 1) + c * end(corner, 2)).into())
}

fn vectors_of(&ClipBox { centre, axes: [a, b, c] }: &ClipBox) -> [DVec3; 4] {
    [centre, a, b, c].map(|vector| Vec3::from(vector).as_dvec3())
}
