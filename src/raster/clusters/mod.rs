//! Baked occluders, from their layout in memory to the queue. Set-up and drawing are those of plain triangles.
//!
//! A cluster holds up to 128 quads: see `quad` and `layout`. `renderer` takes it through three steps. `backface` drops
//! the quads that face away, by their `planes`; the vertices are transformed; and `assemble` queues the rest.

mod assemble;
mod backface;
mod layout;
mod planes;
mod quad;
mod renderer;

pub(crate) use backface::ModelEye;
pub(crate) use layout::{Cluster, Line, MAX_CLUSTER_QUADS, MAX_CLUSTER_VERTICES};
pub(crate) use planes::ClusterSpace;
pub(crate) use quad::{Quad, halves};
pub(crate) use renderer::{ClusterRenderer, ClusterScratch};
