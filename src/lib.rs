//! CPU occlusion culling for game engines.
//!
//! Draw a scene's large occluders into a [`DepthBuffer`], then ask it whether other objects can be
//! seen. The rasterizer picks AVX-512, AVX2, SSE4.1 or portable SIMD at run time, and gives the same
//! bits on all of them.
//!
//! With a buffer of the screen's size, nothing is hidden that shows at any pixel. If the screen has another size, or is
//! jittered or multisampled, describe it with a [`Screen`]. Then nothing is hidden that shows past an edge, or through
//! an opening that is one buffer pixel wide and high. A thinner opening can be missed.
//!
//! ```
//! use masked_occlusion::geometry::{Aabb, Transform, View};
//! use masked_occlusion::{DepthBuffer, Mesh, Visibility};
//!
//! // A camera at the origin looks down -z, at a wall that is 10 away.
//! let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.0, 16.0 / 9.0, 0.1..1000.0)?;
//! let corners = [[-5.0, -5.0, -10.0], [5.0, -5.0, -10.0], [5.0, 5.0, -10.0], [-5.0, 5.0, -10.0]];
//! let wall = Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3])?;
//!
//! let mut buffer = DepthBuffer::new(1920, 1080)?;
//! buffer.set_view(&view)?;
//! buffer.render_triangles(&wall, view.draw(Transform::IDENTITY));
//!
//! let cube_at = |z: f32| Aabb::new([-1.0, -1.0, z - 1.0], [1.0, 1.0, z + 1.0]);
//! assert_eq!(buffer.test_box(&view, cube_at(-20.0)), Visibility::Occluded);
//! assert_eq!(buffer.test_box(&view, cube_at(-5.0)), Visibility::Visible);
//! # Ok::<(), masked_occlusion::Error>(())
//! ```

pub mod anti_culling;
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;

mod atomic_file;
mod backend;
mod buffer;
#[cfg(feature = "images")]
pub mod debug;
mod error;
pub mod geometry;
mod input;
mod limits;
#[allow(unsafe_code)]
mod memory;
pub mod parallel;
mod raster;
mod read_error;
pub mod recording;
pub mod scene;
mod simd;
mod vertex_layout;
mod visibility;

pub use backend::Backend;
pub use buffer::{DepthBuffer, Options, Statistics};
pub use error::Error;
/// The version of `glam` whose types this crate accepts.
pub use glam;
pub use input::{
    Backface, ClipPlanes, DepthRange, Draw, Index, Indices, Matrix, Merge, Mesh, Position, Projection, Rect, RectQuery,
    Screen, Vertices, YAxis, transform_vertices,
};
pub use read_error::ReadError;
pub use vertex_layout::VertexLayout;
pub use visibility::Visibility;
