//! CPU occlusion culling that never hides a visible object.
//!
//! Draw a scene's large occluders into a [`DepthBuffer`], then ask it whether other objects can be
//! seen. The rasterizer picks AVX-512, AVX2, SSE4.1 or portable SIMD at run time, and gives the same
//! bits on all of them.
//!
//! ```
//! use masked_occlusion::{DepthBuffer, Draw, Mesh, Visibility};
//!
//! // A wall at w = 10 over the middle of the screen, as clip-space x, y and w.
//! let corners = [[-5.0, -5.0, 10.0], [5.0, -5.0, 10.0], [5.0, 5.0, 10.0], [-5.0, 5.0, 10.0]];
//! let wall = Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3])?;
//!
//! let mut buffer = DepthBuffer::new(1280, 720)?;
//! buffer.render_triangles(&wall, Draw::clip_space());
//!
//! assert_eq!(buffer.test_rect([-0.1, -0.1, 0.1, 0.1], 20.0), Visibility::Occluded);
//! assert_eq!(buffer.test_rect([-0.1, -0.1, 0.1, 0.1], 5.0), Visibility::Visible);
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
pub use vertex_layout::VertexLayout;
pub use visibility::Visibility;
