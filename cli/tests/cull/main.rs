//! `occlude cull` and `occlude bake`, run as a program on files that the tests write.
//!
//! Unless a test says otherwise, the camera is at the origin and looks down -z with a 90° field of view. The wall
//! spans ±5 at z = -10 and faces the camera, and the cube has side 1.

mod baked;
mod check;
mod command;
mod compressed;
mod gltf;
mod obj;
mod refusals;
mod release;
mod screen;
mod streams;
mod support;
