//! Runs `occlude demo` as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn empty_directory(name: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&directory);
    fs::create_dir_all(&directory).unwrap();
    directory
}

fn demo(directory: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_occlude")).current_dir(directory).arg("demo").args(arguments).output().unwrap()
}

/// The first number in `text` that comes just before `word`.
fn count(text: &str, word: &str) -> usize {
    let words: Vec<_> = text.split_whitespace().collect();
    words.windows(2).find(|pair| pair[1] == word).and_then(|pair| pair[0].parse().ok()).expect(text)
}

#[test]
fn the_default_run_culls_most_props_and_writes_four_images() {
    let directory = empty_directory("demo-default");
    let output = demo(&directory, &[]);
    assert!(output.status.success(), "{output:?}");

    let summary = String::from_utf8(output.stdout).unwrap();
    let [props, visible, occluded, outside] =
        ["props", "visible", "occluded", "view-culled"].map(|w| count(&summary, w));
    assert_eq!(props, visible + occluded + outside);
    assert!(props > 5000 && visible > 20 && occluded > 2 * visible, "{summary}");

    let images = directory.join("occlude-demo");
    assert_eq!(fs::read_dir(&images).unwrap().count(), 4);
    for (name, size) in
        [("street", (1280, 720)), ("depth", (1280, 720)), ("map", (1440, 1440)), ("overview", (1360, 720))]
    {
        let image = image::open(images.join(name).with_extension("png")).unwrap().into_rgb8();
        assert_eq!(image.dimensions(), size, "{name}");
        let shows_visible_props = image.pixels().any(|pixel| pixel.0 == [0, 230, 118]);
        assert_eq!(shows_visible_props, name != "street", "{name}");
    }
}

#[test]
fn the_scalar_backend_draws_the_same_pictures_into_a_new_directory() {
    let directory = empty_directory("demo-backends");
    let city = ["--blocks", "3", "--seed", "9", "--walk", "70"];
    assert!(demo(&directory, &[&city[..], &["--out", "best"]].concat()).status.success());
    assert!(demo(&directory, &[&city[..], &["--out", "a/b", "--backend", "scalar"]].concat()).status.success());
    let [best, scalar] = ["best", "a/b"].map(|out| fs::read(directory.join(out).join("overview.png")).unwrap());
    assert!(best == scalar);
}

#[test]
fn an_unwritable_destination_is_named() {
    let directory = empty_directory("demo-unwritable");
    fs::write(directory.join("taken"), "a file").unwrap();
    fs::create_dir_all(directory.join("out/street.png")).unwrap();
    for (out, named) in [("taken", "taken"), ("out", "street.png")] {
        let output = demo(&directory, &["--blocks", "1", "--out", out]);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(named), "{output:?}");
    }
    assert_eq!(fs::read(directory.join("taken")).unwrap(), b"a file");
    assert_eq!(fs::read_dir(directory.join("out")).unwrap().count(), 2, "a partial file is left");
}

#[test]
fn values_out_of_range_are_wrong_usage() {
    let directory = empty_directory("demo-usage");
    for arguments in [["--blocks", "0"], ["--blocks", "257"], ["--walk", "101"]] {
        assert_eq!(demo(&directory, &arguments).status.code(), Some(2), "{arguments:?}");
    }
    assert_eq!(fs::read_dir(directory).unwrap().count(), 0);
}
