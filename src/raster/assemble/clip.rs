//! Clipping, in `f64`, for the rare triangle that crosses the near plane or leaves the guard band.

use super::polygon::{Polygon, Unplaceable};
use super::queue::Corner;
use crate::input::{plane_distance, transform_point};
use crate::raster::limits::{GUARD_DISTANCE, ORTHOGRAPHIC_NEAR, SUBPIXEL_BITS};
use crate::raster::pixels::PixelRect;
use crate::raster::viewport::Viewport;
use crate::{Draw, Mesh};

/// Clip-space x, y and w, and the distances past an orthographic near plane and past the cut plane.
type Point = [f64; 5];
const W: usize = 2;
const PAST_NEAR: usize = 3;
const PAST_CUT: usize = 4;

/// The clipper's guard band is a little wider than the vertex stage's, so that it never cuts an edge
/// which a neighbouring triangle draws uncut.
const GUARD_MARGIN: f64 = 1.001;

/// Past this ratio of a triangle's largest coordinate to the w of a cut, `f64` no longer places the
/// cut to within a subpixel.
const MAX_CONDITION: f64 = (1_u64 << 29) as f64;

/// The part of a triangle that is past the near plane and inside the guard band, snapped. It is empty
/// if it faces away.
pub(crate) fn clip(
    viewport: &Viewport,
    mesh: &Mesh<'_>,
    draw: &Draw,
    triangle: usize,
) -> Result<Polygon<Corner<f32>>, Unplaceable> {
    let corners = clip_space_corners(viewport, mesh, draw, triangle)?;
    let largest =
        corners.iter().flat_map(|corner| &corner[..PAST_CUT]).fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let guard = viewport.guard.map(|guard| f64::from(guard) * GUARD_MARGIN);
    // A cut can round onto a corner at the eye, which has no place on screen.
    let smallest_w = if viewport.orthographic.is_some() { 0.0 } else { f64::from(viewport.min_w) };

    let mut snapped = Polygon::new();
    for point in cut_to_frustum(viewport, corners, guard)?.corners() {
        let [ndc_x, ndc_y, per_w] = if corners.contains(point) && point[W] >= smallest_w {
            // The vertex stage's own roundings, so that a neighbour finds this vertex at the same place.
            let [x, y, w, ..] = point.map(|value| value as f32);
            [x * (1.0 / w), y * (1.0 / w), 1.0 / w]
        } else if point[W] * MAX_CONDITION >= largest {
            [point[0], point[1], 1.0].map(|value| (value / point[W]) as f32)
        } else {
            return Err(Unplaceable);
        };
        let depth = if viewport.orthographic.is_some() { ORTHOGRAPHIC_NEAR - point[PAST_NEAR] as f32 } else { per_w };
        snapped.push([viewport.snap(0, ndc_x), viewport.snap(1, ndc_y), depth])?;
    }

    // Snapping can flip a thin piece, so the polygon faces one way as a whole. These sums are exact.
    let area: f64 = snapped.fan().map(doubled_area).sum();
    let front_sign = viewport.front_sign(draw.backface);
    if front_sign != 0.0 && area * f64::from(front_sign) <= 0.0 {
        snapped = Polygon::new();
    }
    Ok(snapped)
}

/// Whether any part of a triangle, however small, is in view and not facing away. True if in doubt.
pub(crate) fn is_in_view(viewport: &Viewport, mesh: &Mesh<'_>, draw: &Draw, triangle: usize) -> bool {
    let Ok(corners @ [a, b, c]) = clip_space_corners(viewport, mesh, draw, triangle) else { return true };
    // The determinant has the sign of the area in NDC, also for corners behind the eye.
    let minor = |i: usize, j: usize| b[i] * c[j] - b[j] * c[i];
    let determinant = a[0] * minor(1, 2) + a[1] * minor(2, 0) + a[2] * minor(0, 1);
    let faces_away = determinant * f64::from(viewport.front_sign(draw.backface) * viewport.scale[1]) < 0.0;
    !faces_away && cut_to_frustum(viewport, corners, [1.0; 2]).map_or(true, |inside| !inside.corners().is_empty())
}

/// Whether a query's padding or clamped depth can bring into view some part of a triangle that [`clip`] drops, and that
/// is therefore never tested. True if in doubt.
pub(crate) fn shows_clipped_part(viewport: &Viewport, mesh: &Mesh<'_>, draw: &Draw, triangle: usize) -> bool {
    let padding @ [.., nearer] = draw.query_padding.map(f64::from);
    let (distance, near, per_w) =
        if viewport.orthographic.is_some() { (PAST_NEAR, 0.0, 0.0) } else { (W, f64::from(viewport.min_w), nearer) };
    let within_reach = clip_space_corners(viewport, mesh, draw, triangle).and_then(|corners| {
        let mut polygon = Polygon::new();
        corners.into_iter().try_for_each(|corner| polygon.push(corner))?;
        for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let side = 1.0 + f64::from(viewport.overhang()[axis]);
            polygon.cut(|point| side * (point[W] + per_w) + padding[axis] + sign * point[axis])?;
        }
        if !draw.clamps_depth {
            polygon.cut(|point| point[PAST_CUT])?;
            polygon.cut(|point| point[distance] + nearer - near)?;
        }
        polygon.cut(|point| 1.0 + nearer - point[PAST_NEAR])?;
        Ok(polygon)
    });
    let is_clipped = |point: &Point| {
        let is_past_guard = (0..2).any(|axis| point[axis].abs() > f64::from(viewport.guard[axis]) * point[W]);
        let is_before_near = point[distance] < near || draw.clamps_depth && point[PAST_CUT] < 0.0;
        is_before_near || point[PAST_NEAR] > f64::from(GUARD_DISTANCE) || is_past_guard
    };
    within_reach.map_or(true, |polygon| polygon.corners().iter().any(is_clipped))
}

fn clip_space_corners(
    viewport: &Viewport,
    mesh: &Mesh<'_>,
    draw: &Draw,
    triangle: usize,
) -> Result<[Point; 3], Unplaceable> {
    let corners = mesh.triangle(triangle).map(|index| {
        let position @ [x, y, third] = mesh.vertices.position(index as usize, viewport.reads_w(draw));
        let [x, y, z, w] =
            draw.model_to_clip.as_ref().map_or([x, y, third, third], |matrix| transform_point(matrix, position));
        let (w, past_near) = match viewport.orthographic {
            Some([factor, offset]) => (1.0, z * factor + offset),
            None => (w, 0.0),
        };
        let past_cut = draw.cut_plane.as_ref().map_or(0.0, |plane| plane_distance(plane, position));
        [x, y, w, past_near, past_cut].map(f64::from)
    });
    if corners.as_flattened().iter().all(|value| value.is_finite()) { Ok(corners) } else { Err(Unplaceable) }
}

/// Cuts to |x| and |y| of at most `sides` in NDC, and by the near and cut planes.
fn cut_to_frustum(viewport: &Viewport, corners: [Point; 3], sides: [f64; 2]) -> Result<Polygon<Point>, Unplaceable> {
    let mut polygon = Polygon::new();
    corners.into_iter().try_for_each(|corner| polygon.push(corner))?;
    // The sides come first. They meet at the eye, so they leave a near plane of 0 nothing to cut,
    // where its own cuts would be infinitely far off screen.
    for (axis, side) in sides.into_iter().enumerate() {
        polygon.cut(|point| side * point[W] + point[axis])?;
        polygon.cut(|point| side * point[W] - point[axis])?;
    }
    polygon.cut(|point| point[PAST_CUT])?;
    if viewport.orthographic.is_some() {
        polygon.cut(|point| point[PAST_NEAR])?;
        polygon.cut(|point| f64::from(GUARD_DISTANCE) * GUARD_MARGIN - point[PAST_NEAR])?;
    } else if viewport.near == viewport.min_w {
        polygon.cut(|point| point[W] - f64::from(viewport.near))?;
    } else if polygon.corners().iter().any(|point| point[W] < f64::from(viewport.min_w)) {
        return Err(Unplaceable);
    }
    Ok(polygon)
}

/// Exact, for snapped corners.
pub(crate) fn doubled_area(corners: [Corner<f32>; 3]) -> f64 {
    let [a, b, c] = corners.map(|corner| corner.map(f64::from));
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The pixels whose centres a snapped triangle may cover. They may be off screen.
pub(crate) fn triangle_pixels(corners: &[Corner<f32>; 3]) -> PixelRect {
    let [x, y] = [0, 1].map(|axis| corners.map(|corner| corner[axis] as i32 >> SUBPIXEL_BITS));
    PixelRect { min: [x, y].map(|[a, b, c]| a.min(b).min(c)), end: [x, y].map(|[a, b, c]| a.max(b).max(c)) }
}
