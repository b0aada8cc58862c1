//! The edges of a mesh, as a buffer's camera sees them.

use super::segment::{Segment, clip};
use crate::input::{plane_distance, transform_point};
use crate::{Backface, Draw, Mesh, Options, Projection};

/// Clip-space x, y and w, then the distances inside the near plane and the cut plane.
type Corner = [f64; 5];

/// The parts in view of the edges of the front faces, in NDC.
pub(super) fn edges_in_view(mesh: &Mesh<'_>, draw: &Draw, options: &Options) -> impl Iterator<Item = Segment<2>> {
    (0..mesh.triangle_count())
        .map(|triangle| mesh.triangle(triangle).map(|index| corner(mesh, index as usize, draw, options)))
        .filter(|&corners| !faces_away(corners, draw.backface))
        .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
        .filter_map(project)
}

fn corner(mesh: &Mesh<'_>, index: usize, draw: &Draw, options: &Options) -> Corner {
    let reads_w = draw.model_to_clip.is_none() && options.projection == Projection::Perspective;
    let position @ [x, y, third] = mesh.vertices.position(index, reads_w);
    let [x, y, z, w] = draw.model_to_clip.map_or([x, y, third, third], |matrix| transform_point(&matrix, position));
    let (w, past_near) = match options.projection {
        Projection::Perspective => (w, w - options.near),
        Projection::Orthographic(range) => {
            let [factor, offset] = range.past_near();
            (1.0, z * factor + offset)
        }
    };
    [x, y, w, past_near, draw.cut_plane.map_or(0.0, |plane| plane_distance(&plane, position))].map(f64::from)
}

/// The determinant gives the winding without a division, so it holds across the near plane.
fn faces_away(corners: [Corner; 3], backface: Backface) -> bool {
    let winding = glam::DMat3::from_cols_array_2d(&corners.map(|[x, y, w, ..]| [x, y, w])).determinant();
    match backface {
        Backface::None => false,
        Backface::Clockwise => winding < 0.0,
        Backface::CounterClockwise => winding > 0.0,
    }
}

fn project(edge: [Corner; 2]) -> Option<Segment<2>> {
    let edge = clip(edge, |[.., past_near, _]| past_near)?;
    let mut edge = clip(edge, |[.., past_cut]| past_cut)?;
    // With a near plane of 0, only the sides keep the division finite.
    for axis in 0..2 {
        edge = clip(edge, |corner| corner[2] + corner[axis])?;
        edge = clip(edge, |corner| corner[2] - corner[axis])?;
    }
    Some(edge.map(|[x, y, w, ..]| [x / w, y / w]))
}
