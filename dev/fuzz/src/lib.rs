//! The fuzz targets. Their input bytes drive generators that mostly make on-screen triangles, since plain random floats
//! are nearly always culled. See docs/fuzzing.md.

pub mod baked;
pub mod calls;
mod camera;
mod input;
mod meshes;
pub mod mocrec;
mod screen;
mod tally;
mod wounds;
