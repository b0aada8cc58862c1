//! The vertex stage: each vertex is fetched, transformed, classified and snapped once, however many triangles share it.
//!
//! `fetch` reads positions of any layout, `transform` takes them to the screen, and `cache` holds the results for the
//! next stage. `bounds` gathers their bounds on the way.

mod bounds;
mod cache;
mod fetch;
mod transform;

pub(super) use bounds::{ScreenBounds, bound_range};
pub(super) use cache::{VertexCache, aligned, project_range, project_scattered, transposed_slot};
pub(super) use transform::{NEEDS_CLIPPING, OUTSIDE_ANY_PLANE, project};
