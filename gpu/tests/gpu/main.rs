//! The kernels against the CPU and against per-pixel oracles, on whatever adapter the machine has.

#![allow(dead_code, reason = "the example and the library's tests use the rest of the modules that they lend")]

#[path = "../../../tests/geometry/cameras.rs"]
mod cameras;
#[path = "../../examples/city/headless.rs"]
mod headless;
#[path = "../../examples/city/level.rs"]
mod level;
#[path = "../../../tests/geometry/rays.rs"]
mod rays;
#[macro_use]
#[allow(unused_macros, reason = "the library's tests use the rest")]
#[path = "../../../tests/release/macros.rs"]
mod release_macros;
#[path = "../../examples/city/renderer.rs"]
mod renderer;
#[path = "../../../tests/support/mod.rs"]
mod support;

mod anti_culling;
mod bounds;
mod canvas;
mod city;
mod compaction;
mod conformance;
mod depth_textures;
mod frames;
mod frustum;
mod near_boxes;
mod not_finite;
mod occlusion;
mod padding;
mod refusals;
mod release;
mod rig;
mod screens;
mod sources;
