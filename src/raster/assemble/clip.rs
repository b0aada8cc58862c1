//! Clipping, for the rare triangle that crosses the near plane or leaves the guard band.
//!
//! It is Sutherland and Hodgman's algorithm in `f64`. Each cut is interpolated from the end of its edge
//! that is nearer the plane. That is the accurate end, and two triangles that share the edge agree on it.

use super::queue::Corner;
use crate::input::{plane_distance, transform_point};
use crate::raster::limits::{GUARD_DISTANCE, ORTHOGRAPHIC_NEAR};
use crate::raster::viewport::Viewport;
use crate::{Draw, Mesh};

/// Clip-space x, y and w, and the distances past an orthographic near plane and past the cut plane.
type Point = [f64; 5];
const W: usize = 2;
const PAST_NEAR: usize = 3;
const PAST_CUT: usize = 4;

/// Seven planes add one corner each. Rounding can make a polygon slightly concave, and so add more.
const MAX_CORNERS: usize = 16;

/// The clipper's guard band is a little wider than the vertex stage's, so that it never cuts an edge
/// which a neighbouring triangle draws uncut.
const GUARD_MARGIN: f64 = 1.001;

/// Past this ratio of a triangle's largest coordinate to the w of a cut, `f64` no longer places the
/// cut to within a subpixel.
const MAX_CONDITION: f64 = (1_u64 << 29) as f64;

/// The triangle has a NaN or infinite vertex, or cannot be clipped accurately.
pub(crate) struct Unplaceable;

#[derive(Clone, Copy)]
pub(crate) struct Polygon<T> {
    corners: [T; MAX_CORNERS],
    len: usize,
}

impl<T: Copy + Default> Polygon<T> {
    fn new() -> Self {
        Self { corners: [T::default(); MAX_CORNERS], len: 0 }
    }

    fn push(&mut self, corner: T) -> Result<(), Unplaceable> {
        *self.corners.get_mut(self.len).ok_or(Unplaceable)? = corner;
        self.len += 1;
        Ok(())
    }

    fn corners(&self) -> &[T] {
        &self.corners[..self.len]
    }

    pub(crate) fn fan(&self) -> impl Iterator<Item = [T; 3]> {
        (2..self.len).map(|last| [self.corners[0], self.corners[last - 1], self.corners[last]])
    }
}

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
        snapped.len = 0;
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
    !faces_away && cut_to_frustum(viewport, corners, [1.0; 2]).map_or(true, |inside| inside.len > 0)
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
        cut(&mut polygon, |point| side * point[W] + point[axis])?;
        cut(&mut polygon, |point| side * point[W] - point[axis])?;
    }
    cut(&mut polygon, |point| point[PAST_CUT])?;
    if viewport.orthographic.is_some() {
        cut(&mut polygon, |point| point[PAST_NEAR])?;
        cut(&mut polygon, |point| f64::from(GUARD_DISTANCE) * GUARD_MARGIN - point[PAST_NEAR])?;
    } else if viewport.near == viewport.min_w {
        cut(&mut polygon, |point| point[W] - f64::from(viewport.near))?;
    } else if polygon.corners().iter().any(|point| point[W] < f64::from(viewport.min_w)) {
        return Err(Unplaceable);
    }
    Ok(polygon)
}

/// Keeps the part where `distance` is not negative.
fn cut(polygon: &mut Polygon<Point>, distance: impl Fn(Point) -> f64) -> Result<(), Unplaceable> {
    if polygon.corners().iter().all(|&corner| distance(corner) >= 0.0) {
        return Ok(());
    }
    let uncut = *polygon;
    polygon.len = 0;
    let mut from = uncut.corners[uncut.len - 1];
    for &to in uncut.corners() {
        let to_is_inside = distance(to) >= 0.0;
        if to_is_inside != (distance(from) >= 0.0) {
            let (inside, outside) = if to_is_inside { (to, from) } else { (from, to) };
            let (near, far) = if distance(inside) > -distance(outside) { (outside, inside) } else { (inside, outside) };
            let along = distance(near) / (distance(near) - distance(far));
            polygon.push(std::array::from_fn(|axis| near[axis] + (far[axis] - near[axis]) * along))?;
        }
        if to_is_inside {
            polygon.push(to)?;
        }
        from = to;
    }
    Ok(())
}

/// Exact, for snapped corners.
pub(crate) fn doubled_area(corners: [Corner<f32>; 3]) -> f64 {
    let [a, b, c] = corners.map(|corner| corner.map(f64::from));
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}
