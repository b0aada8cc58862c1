//! Times frames of a city of 10,000 objects at 1920×1080. docs/bevy.md has the figures.
//!
//! `cargo bench` runs every part. `cargo bench -- PART` runs one of `plugin`, `gpu-draws` and `cpu-draws`.

mod engine;
mod plugin;
#[path = "../../tests/support/mod.rs"]
#[expect(dead_code, reason = "only the tests read pictures back")]
mod support;

use std::process::Command;
use std::time::Duration;

use bevy::prelude::*;
use masked_occlusion_city::City;
use support::renderer::Draws;

const PARTS: [&str; 3] = ["plugin", "gpu-draws", "cpu-draws"];
const OBJECTS: usize = 10_000;
const SCREEN: UVec2 = UVec2::new(1920, 1080);

/// At 60 frames a second, a run of 8.5 m/s.
const LAP_PER_FRAME: f32 = 1.0 / 3600.0;

/// The best time of each frame, over rounds that repeat the same frames.
#[derive(Default)]
struct BestTimes(Vec<Duration>);

impl BestTimes {
    fn record(&mut self, frame: usize, time: Duration) {
        match self.0.get_mut(frame) {
            Some(best) => *best = time.min(*best),
            None => self.0.push(time),
        }
    }

    fn mean_micros(&self) -> f64 {
        self.0.iter().sum::<Duration>().as_secs_f64() * 1e6 / self.0.len() as f64
    }
}

fn main() {
    let Some(part) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) else {
        // The two ways to draw cannot share a process.
        for part in PARTS {
            assert!(Command::new(std::env::current_exe().unwrap()).arg(part).status().unwrap().success());
        }
        return;
    };
    let mut city = City::generate(1, 14).unwrap();
    assert!(city.instances.len() >= OBJECTS);
    city.instances.truncate(OBJECTS);
    match part.as_str() {
        "plugin" => plugin::measure(&city),
        "gpu-draws" => engine::measure(&city, Draws::OnGpu),
        "cpu-draws" => engine::measure(&city, Draws::OnCpu),
        _ => panic!("there is no part {part}: choose one of {PARTS:?}"),
    }
}
