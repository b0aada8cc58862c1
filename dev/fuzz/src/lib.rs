//! The fuzz targets. Each reads its bytes as choices that mostly make triangles on screen, since plain random floats
//! are nearly always culled. See docs/fuzzing.md.

pub mod calls;
mod camera;
mod input;
mod meshes;
pub mod mocrec;
mod screen;
mod tally;
