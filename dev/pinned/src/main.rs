//! Runs a fixed workload on every back end that this machine has, and prints its hashes.
//!
//! The first line describes the machine. The rest must equal `hashes.txt` everywhere. This is a program, and not
//! only a test, so that it can be built for other machines without the tests' dependencies.

mod console;
mod digest;
mod level;
mod near_boxes;
mod random;
mod shapes;
mod threads;
mod triangles;

use std::process::ExitCode;

use digest::Digest;
use masked_occlusion::{Backend, DepthBuffer, Error, Merge, Options, Screen, YAxis};

/// One way to do a part of the workload. All the ways of a part must give the same digest.
type Way = fn(Options) -> Result<Digest, Error>;

/// Its jitter reaches past the view's border.
const JITTERED: Screen = Screen::new(1920, 1080).with_jitter(3.0);

const PARTS: &[(&str, &[Way])] = &[
    ("triangles", &[triangles::scattered]),
    ("clipping", &[triangles::clipped]),
    ("odd-triangles", &[triangles::odd]),
    ("shapes", &[shapes::plain]),
    ("odd-shapes", &[shapes::odd]),
    ("frame", threads::FRAMES),
    ("pass", threads::PASSES),
    ("anti-culling", &[level::anti_culling]),
    ("screen", &[|options| triangles::scattered(options.with_screen(JITTERED))]),
    ("odd-screen", &[|options| triangles::odd(options.with_screen(JITTERED))]),
    ("no-screen", &[|options| triangles::scattered(options.with_screen(Screen::UNKNOWN))]),
    ("padding", &[|options| shapes::padded(options.with_screen(JITTERED))]),
    ("odd-padding", &[|options| shapes::padded_and_odd(options.with_screen(JITTERED))]),
    ("near-boxes", &[near_boxes::tight]),
    ("near-padding", &[|options| near_boxes::padded(options.with_screen(JITTERED))]),
    ("shadows", threads::SHADOWS),
];

/// Runs a part in every way and on every back end. Prints the first digest and any that differ from it, and returns
/// whether all agree.
fn report(name: &str, ways: &[Way], options: Options) -> Result<bool, Error> {
    let (mut first, mut all_agree) = (None, true);
    for backend in backends() {
        for (index, way) in ways.iter().enumerate() {
            let digest = way(options.with_backend(backend))?;
            if first.is_none() {
                console::print(&format!("{name:<22} {digest}"));
                first = Some(digest);
            } else if first != Some(digest) {
                console::print(&format!("{name:<22} {digest} DIFFERS on {backend}, in way {index}"));
                all_agree = false;
            }
        }
    }
    Ok(all_agree)
}

/// This machine's back ends. A build for the tests has the one that stands in for AVX-512 too.
fn backends() -> impl Iterator<Item = Backend> {
    Backend::supported().chain(Backend::SixteenLanes.is_supported().then_some(Backend::SixteenLanes))
}

fn main() -> Result<ExitCode, Error> {
    console::show_panics();
    let backends: Vec<_> = backends().map(Backend::name).collect();
    let chosen = DepthBuffer::new(1, 1)?.backend();
    let threads = if cfg!(feature = "threads") { "with" } else { "without" };
    console::print(&format!("{chosen} chosen from {}, {threads} threads", backends.join(" ")));

    let accurate = Options::new().with_merge(Merge::Accurate).with_y_axis(YAxis::Up);
    let mut all_agree = true;
    for (name, ways) in PARTS {
        for (merge, options) in [("quick", Options::new()), ("accurate", accurate)] {
            all_agree &= report(&format!("{name}/{merge}"), ways, options)?;
        }
    }
    Ok(if all_agree { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
