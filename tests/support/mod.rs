//! What the integration tests share: seeded scenes, and naive oracles that judge the library from
//! outside its public API.

#![allow(dead_code, reason = "each test binary uses a part of this module")]

pub mod allocator;
pub mod grid;
pub mod picture;
pub mod random;
pub mod scenes;
pub mod screen;
pub mod truth;

use std::io::Write;

use masked_occlusion::Backend;

/// Clip-space x, y and w of three corners.
pub type Triangle = [[f32; 3]; 3];

/// The back ends that this CPU has, slowest first, and then the one that runs AVX-512's logic on any CPU.
pub fn backends() -> impl Iterator<Item = Backend> {
    Backend::supported().chain(Backend::SixteenLanes.is_supported().then_some(Backend::SixteenLanes))
}

/// Says that something was not tested. The harness captures `eprintln!`, but not this.
pub fn report_not_run(what: &str) {
    std::io::stderr().write_all(format!("\nNOT RUN: {what}\n").as_bytes()).unwrap();
}

/// Prints what it is given if the test fails while it is alive.
pub struct OnFailure<F: Fn() -> String>(pub F);

impl<F: Fn() -> String> Drop for OnFailure<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0());
        }
    }
}
