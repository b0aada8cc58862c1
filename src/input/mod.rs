//! What callers hand to the buffer, checked once so that the rasterizer need not.

mod draw;
mod merge;
mod mesh;
mod projection;
mod rect;
mod screen;
mod vertices;
mod y_axis;

pub use draw::{Backface, ClipPlanes, Draw, Matrix, transform_vertices};
pub use merge::Merge;
pub use mesh::{Index, Indices, Mesh};
pub use projection::{DepthRange, Projection};
pub use rect::{Rect, RectQuery};
pub use screen::Screen;
pub use vertices::{Position, Vertices};
pub use y_axis::YAxis;

pub(crate) use draw::{plane_distance, transform_point};
pub(crate) use mesh::{Triangles, index_bounds};

/// Keeps the input traits closed, so that they can grow.
mod sealed {
    pub trait Sealed {}
}
