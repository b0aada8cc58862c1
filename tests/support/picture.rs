//! Compares two images, and leaves a picture where they disagree.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use image::{Rgb, RgbImage};
use masked_occlusion::YAxis;

use super::random::current_seed;
use super::screen::Screen;

/// Fails unless each pixel of `actual` `agrees` with the same one of `expected`.
///
/// The picture shows `actual` in grey, red where it is wrongly higher and blue where wrongly lower.
#[track_caller]
pub fn assert_pixels<A: Copy + Debug + Into<f64>, E: Copy + Debug + Into<f64>>(
    screen: Screen,
    what: &str,
    actual: &[A],
    expected: &[E],
    agrees: impl Fn(A, E) -> bool,
) {
    assert_eq!([actual.len(), expected.len()], [screen.pixel_count(); 2]);
    let is_wrong = |at: usize| !agrees(actual[at], expected[at]);
    let Some(first) = (0..actual.len()).find(|&at| is_wrong(at)) else { return };

    let brightest = actual.iter().fold(f64::MIN_POSITIVE, |most, &value| most.max(value.into()));
    let path = save(screen, |at| match (is_wrong(at), actual[at].into()) {
        (true, value) if value < expected[at].into() => [0, 110, 255],
        (true, _) => [255, 0, 0],
        (false, value) if value > 0.0 => [(70.0 + 150.0 * value / brightest) as u8; 3],
        (false, _) => [0; 3],
    });
    panic!(
        "{what}: {} pixels are wrong; the first, ({}, {}), is {:?} against {:?}\non {screen:?}\nsee {}",
        (0..actual.len()).filter(|&at| is_wrong(at)).count(),
        first % screen.width as usize,
        first / screen.width as usize,
        actual[first],
        expected[first],
        path.display(),
    );
}

/// Saves a picture under the name of the running test and its seed.
pub fn save(screen: Screen, colour: impl Fn(usize) -> [u8; 3]) -> PathBuf {
    let Screen { width, height, options } = screen;
    let zoom = (800 / width.max(height)).max(1);
    let picture = RgbImage::from_fn(width * zoom, height * zoom, |x, y| {
        let row = if options.y_axis == YAxis::Down { y / zoom } else { height - 1 - y / zoom };
        Rgb(colour((row * width + x / zoom) as usize))
    });
    let test = std::thread::current().name().unwrap_or("test").replace("::", "-");
    let seed = current_seed().map(|seed| format!("-seed-{seed}")).unwrap_or_default();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}{seed}.png"));
    if let Err(error) = picture.save(&path) {
        eprintln!("could not write {}: {error}", path.display());
    }
    path
}
