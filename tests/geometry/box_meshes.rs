//! Boxes as meshes, to draw and to test.

use masked_occlusion::geometry::{OrientedBox, View};
use masked_occlusion::{DepthBuffer, Mesh};

use crate::cameras::{box_triangles, corners};
use crate::support::screen::Screen;

/// A new buffer with these occluders in it.
pub fn drawn(screen: Screen, view: &View, occluders: &[OrientedBox]) -> DepthBuffer {
    let mut buffer = screen.buffer();
    buffer.set_view(view).unwrap();
    for shape in occluders {
        with_box_mesh(shape, |mesh| buffer.render_triangles(mesh, view.draw(shape.transform)));
    }
    buffer
}

pub fn with_box_mesh<T>(shape: &OrientedBox, use_mesh: impl FnOnce(&Mesh<'_>) -> T) -> T {
    use_mesh(&Mesh::new(&corners(shape.local), &box_triangles()).unwrap())
}
