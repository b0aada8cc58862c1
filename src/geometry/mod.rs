//! Cameras, transforms, bounds and frusta. docs/cameras.md is the guide.
//!
//! A [`View`] is made from an engine's own matrices. It gives the [`Draw`](crate::Draw) for each
//! occluder, and lets a [`DepthBuffer`](crate::DepthBuffer) test boxes and spheres in world space.
//!
//! ```
//! use masked_occlusion::geometry::{Aabb, Transform, View};
//! use masked_occlusion::{DepthBuffer, Mesh, Visibility};
//!
//! let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..1000.0)?;
//! let corners = [[-5.0, -5.0, -10.0], [5.0, -5.0, -10.0], [5.0, 5.0, -10.0], [-5.0, 5.0, -10.0]];
//! let wall = Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3])?;
//!
//! let mut buffer = DepthBuffer::new(256, 256)?;
//! buffer.set_view(&view)?;
//! buffer.render_triangles(&wall, view.draw(Transform::IDENTITY));
//! assert_eq!(buffer.test_box(&view, Aabb::new([-1.0, -1.0, -21.0], [1.0, 1.0, -19.0])), Visibility::Occluded);
//! # Ok::<(), masked_occlusion::Error>(())
//! ```

mod bounds;
mod box_list;
mod frustum;
mod lanes;
mod look_at;
mod matrix;
mod plane_tests;
mod planes;
mod separation;
mod sphere_cube;
mod transform;
mod vertex_bounds;
mod view;

pub use bounds::{Aabb, OrientedBox, Sphere};
pub use box_list::BoxList;
pub use frustum::Frustum;
pub use matrix::CameraMatrix;
pub use transform::Transform;
pub use view::View;

pub(crate) use lanes::{BoxLanes, OrientedLanes, dot};
pub(crate) use plane_tests::Bounds;
pub(crate) use view::checked_views;

/// The most that one `f32` operation rounds by, relative to its result.
pub(crate) const ROUNDING: f32 = f32::EPSILON / 2.0;
