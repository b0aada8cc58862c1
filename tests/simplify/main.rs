//! Simplified occluders and height fields.

#[path = "../support/mod.rs"]
mod support;

mod levels;
mod safety;
mod shapes;
