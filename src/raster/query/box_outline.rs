//! The outline of a box: its corners on screen, and the slopes of its silhouette edges and front faces.

use super::box_projection::BoxProjector;
use super::outline::{Four, GrownBounds, Outline, Slopes, four, splat, stored};
use crate::raster::limits::{ORTHOGRAPHIC_NEAR, PIXEL};

/// With coordinates below this many pixels, nothing here overflows.
const FARTHEST_CORNER: f32 = 1e15;

/// A parallelepiped as clip-space x, y and distance: one lane of [`ClipBoxes`](super::box_projection::ClipBoxes).
#[derive(Clone, Copy)]
pub(super) struct ClipBox {
    pub(super) centre: [f32; 3],
    pub(super) axes: [[f32; 3]; 3],
}

impl ClipBox {
    /// The outline of a box that is wholly past the near plane. `None` if it is too large.
    #[inline(always)]
    pub(super) fn outline(&self, projector: &BoxProjector, bounds: GrownBounds) -> Option<Outline> {
        let Self { centre, axes } = self.in_pixels(projector);
        let ([x, y, depth], extent) = corners(centre, axes, projector.is_orthographic)?;
        Some(Outline::new([&x, &y, &depth], extent, directions(centre, axes, projector.is_orthographic), bounds))
    }

    #[inline(always)]
    pub(super) fn slopes(&self, projector: &BoxProjector) -> Slopes {
        let Self { centre, axes } = self.in_pixels(projector);
        directions(centre, axes, projector.is_orthographic)
    }

    /// Scales x and y so that dividing by w gives pixels from the middle of the screen.
    #[inline(always)]
    fn in_pixels(&self, projector: &BoxProjector) -> Self {
        let scale = [projector.scale[0] / PIXEL, projector.scale[1] / PIXEL];
        let scaled = |[x, y, distance]: [f32; 3]| [x * scale[0], y * scale[1], distance];
        Self { centre: scaled(self.centre), axes: [scaled(self.axes[0]), scaled(self.axes[1]), scaled(self.axes[2])] }
    }
}

/// The corners' x, y and depth, and a bound on any x or y. `None` if that is too large.
#[inline(always)]
pub(super) fn corners(
    centre: [f32; 3],
    [a, b, c]: [[f32; 3]; 3],
    is_orthographic: bool,
) -> Option<([[f32; 8]; 3], f32)> {
    let mut corners = [[0.0; 8]; 3];
    let mut extent = splat(0.0);
    for (first, sign) in [(0, -1.0), (4, 1.0)] {
        let coordinate = |row: usize| {
            four([-1.0, 1.0, -1.0, 1.0]) * a[row] + centre[row] + four([-1.0, -1.0, 1.0, 1.0]) * b[row] + sign * c[row]
        };
        let (x, y, distance) = (coordinate(0), coordinate(1), coordinate(2));
        let projected = if is_orthographic {
            [x, y, splat(ORTHOGRAPHIC_NEAR) - distance]
        } else {
            let per_w = splat(1.0) / distance;
            [x * per_w, y * per_w, per_w]
        };
        let reach = projected[0].abs() + projected[1].abs();
        if reach.lt(FARTHEST_CORNER).bits() != 0b1111 {
            return None;
        }
        extent = extent.max(reach);
        for (row, register) in corners.iter_mut().zip(projected) {
            register.store(&mut row[first..]);
        }
    }
    // Positive floats are ordered as their bits are.
    Some((corners, bytemuck::cast(extent.bits().fold_lanes(i32::max))))
}

/// For each axis, the slopes of its two silhouette edges, and the depth gradient of its front face.
/// Where there is no such edge or face, they may be anything, NaN too.
#[inline(always)]
pub(super) fn directions(centre: [f32; 3], [a, b, c]: [[f32; 3]; 3], is_orthographic: bool) -> Slopes {
    let (own, next, last) = (by_axis(a, b, c), by_axis(b, c, a), by_axis(c, a, b));
    let minor = |i: usize, j: usize| next[i] * last[j] - next[j] * last[i];
    let normal = [minor(1, 2), minor(2, 0), minor(0, 1)];
    if is_orthographic {
        // Opposite edges are parallel, so one strip holds both.
        let slope = own[0].negate() / own[1];
        return Slopes { edges: [slope, slope], faces: [normal[0] / normal[2], normal[1] / normal[2]] };
    }

    // The eye's coordinates in the box's own space, where the box reaches from -1 to 1, are
    // `-facing / volume`. It sees a face of each axis on which it is beyond that range.
    let facing = normal[0] * centre[0] + normal[1] * centre[1] + normal[2] * centre[2];
    let volume = splat(stored(normal[0] * own[0] + normal[1] * own[1] + normal[2] * own[2])[0]);
    let side = with_sign_of(with_sign_of(splat(-1.0), facing), volume);
    let ([side_a, side_b, side_c, _], [far_a, far_b, far_c, _]) = (stored(side), stored(facing.abs() - volume.abs()));
    let (next_side, last_side) = (four([side_b, side_c, side_a, side_b]), four([side_c, side_a, side_b, side_c]));
    let (sees_next, sees_last) =
        (four([far_b, far_c, far_a, far_b]).gt(0.0), four([far_c, far_a, far_b, far_c]).gt(0.0));

    // Looking along an axis, the box is a square, and the edges are where the eye's tangents touch it.
    let slope = |turn: f32| {
        let along_next = (last_side * turn).where_else(sees_last, next_side);
        let along_last = (next_side * -turn).where_else(sees_next, last_side);
        let point = |row: usize| next[row] * along_next + last[row] * along_last + centre[row];
        let (x, y, w) = (point(0), point(1), point(2));
        (w * own[0] - x * own[2]) / (y * own[2] - w * own[1])
    };
    let to_face = facing - with_sign_of(volume.abs(), facing);
    Slopes { edges: [slope(1.0), slope(-1.0)], faces: [normal[0] / to_face, normal[1] / to_face] }
}

/// Three vectors, one to a lane.
#[inline(always)]
fn by_axis(a: [f32; 3], b: [f32; 3], c: [f32; 3]) -> [Four; 3] {
    [four([a[0], b[0], c[0], a[0]]), four([a[1], b[1], c[1], a[1]]), four([a[2], b[2], c[2], a[2]])]
}

/// `value`, negated where `other` is negative.
#[inline(always)]
fn with_sign_of(value: Four, other: Four) -> Four {
    value.negate().where_else(other.lt(0.0), value)
}
