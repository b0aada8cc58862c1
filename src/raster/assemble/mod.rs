//! The assembly stage: from transformed vertices to a queue of faces that may cover a pixel centre.
//!
//! `reject` gathers each triangle's corners and drops those that cannot show. It sets aside the few that need `clip`.
//! The rest go into a `queue`, in their order. `stream` drives the vertex stage and this one over a whole mesh.

mod clip;
mod corners;
mod polygon;
mod queue;
mod reject;
mod stream;

pub(super) use clip::{clip, doubled_area, is_in_view, shows_clipped_part, triangle_pixels};
pub(super) use corners::{difference, either, range, sorted_by_y, sorted_corners};
pub(super) use polygon::{Polygon, Unplaceable};
pub(super) use queue::{Corner, Queue};
pub(super) use reject::{Gathered, Pause, before_first};
pub(crate) use stream::Outcome;
pub(super) use stream::{Sink, Stream, StreamScratch, cached_at_once, stream_occluder};
