//! Counts how much work the inputs cause, and prints the totals periodically. Without this, a target whose inputs were
//! all refused would look like a success.

use std::collections::BTreeMap;
use std::sync::Mutex;

use masked_occlusion::{DepthBuffer, Visibility};

const INPUTS_BETWEEN_REPORTS: u64 = 10_000;

static COUNTS: Mutex<BTreeMap<&str, u64>> = Mutex::new(BTreeMap::new());

pub fn add(name: &'static str, count: u64) {
    *COUNTS.lock().unwrap().entry(name).or_default() += count;
}

pub fn begin_input() {
    let mut counts = COUNTS.lock().unwrap();
    if counts.get("inputs").is_some_and(|inputs| inputs.is_multiple_of(INPUTS_BETWEEN_REPORTS)) {
        eprintln!("tally: {counts:?}");
    }
    *counts.entry("inputs").or_default() += 1;
}

/// Adds a buffer's statistics, at the end of an input.
pub fn end_input(buffer: &DepthBuffer) {
    let statistics = buffer.statistics().expect("the buffer counts");
    add("inputs that rasterize", (statistics.triangles_rasterized > 0).into());
    add("triangles submitted", statistics.triangles_submitted);
    add("triangles clipped", statistics.triangles_clipped);
    add("triangles rasterized", statistics.triangles_rasterized);
}

pub fn answers(answers: &[Visibility]) {
    use Visibility::*;
    for (name, wanted) in [("visible", Visible), ("occluded", Occluded), ("view-culled", ViewCulled)] {
        add(name, answers.iter().filter(|&&answer| answer == wanted).count() as u64);
    }
}
