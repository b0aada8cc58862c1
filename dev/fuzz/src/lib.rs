//! The fuzz targets. Their input bytes drive generators that mostly make on-screen triangles, since plain random floats
//! are nearly always culled. See docs/fuzzing.md.

pub mod baked;
pub mod calls;
mod camera;
mod input;
mod meshes;
pub mod mocrec;
// The command line has no library to depend on, so its readers are compiled here. Only it uses some of their fields.
#[allow(dead_code)]
#[path = "../../../cli/src/model/mod.rs"]
mod model;
pub mod readers;
mod screen;
#[path = "../../../cli/tests/cull/streams.rs"]
mod streams;
mod tally;
mod wounds;
