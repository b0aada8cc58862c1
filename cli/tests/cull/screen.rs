//! `--screen`, `--jitter`, `--multisampled` and `--padding`: what they keep visible, and the values that they refuse.

use serde_json::json;

use crate::support::*;

const SMALL: &str = "scene.glb --size 32x32 --queries cube";

/// Three cubes: well behind the wall, sticking out past its right edge, and past its top edge. They stick out by 5
/// pixels of a 1000×1000 screen, which is a sixth of a pixel of the small buffer.
fn cubes_at_the_edges() -> Folder {
    let mut file = Gltf::new();
    file.cube("cube", [9.445, 0.0, -20.0]);
    file.cube("cube", [0.0, 9.445, -20.0]);
    file.saved()
}

#[test]
fn an_edge_pops_in_a_small_buffer_unless_the_screen_is_given() {
    let folder = cubes_at_the_edges();
    assert_eq!(folder.list("scene.glb --size 1000x1000 --queries cube"), "cube:O cube:V cube:V");
    for flags in ["", "--screen 32x32", "--jitter 0"] {
        assert_eq!(folder.list(&format!("{SMALL} {flags}")), "cube:O cube:O cube:O", "{flags}");
    }
    for flags in ["--screen 1000x1000", "--screen 1000x1000 --threads 3", "--jitter 0.5", "--multisampled"] {
        assert_eq!(folder.list(&format!("{SMALL} {flags}")), "cube:O cube:V cube:V", "{flags}");
    }
    let checked = folder.json(&format!("{SMALL} --screen 1000x1000 --check"));
    assert_eq!([&checked["popped"], &checked["hidden"], &checked["hidden_culled"]], [0, 1, 1]);
}

#[test]
fn the_screen_and_the_padding_leave_the_depths_alone() {
    let folder = cubes_at_the_edges();
    let padded = folder.json(&format!("{SMALL} --screen 1000x1000 --jitter 0.5 --multisampled --padding 1"));
    assert_eq!(padded["buffer_hash"], folder.json(SMALL)["buffer_hash"]);
}

#[test]
fn jitter_keeps_what_it_can_shift_into_view() {
    // The cube's nearest point to the view is 2 screen pixels past its right side.
    let folder = Gltf::new().with("/nodes/1/translation", json!([21.082, 0, -20])).saved();
    for (jitter, expected) in [(1, "cube:C"), (3, "cube:V")] {
        assert_eq!(folder.list(&format!("{SMALL} --screen 1000x1000 --jitter {jitter}")), expected, "{jitter}");
    }
}

#[test]
fn the_views_border_counts_as_a_side_of_an_opening() {
    // The wall ends 10 screen pixels short of the right border, and the cube shows in the gap.
    let file = Gltf::new().with("/nodes/0/translation", json!([4.8, 0, 0]));
    let folder = file.with("/nodes/1/translation", json!([19.5, 0, -20])).saved();
    for (size, answer, popped) in [("32x32", "O", 1), ("128x128", "V", 0)] {
        let report = folder.json(&format!("scene.glb --size {size} --screen 1000x1000 --queries cube --check"));
        assert_eq!((&report["list"][0]["answers"], &report["popped"]), (&json!(answer), &json!(popped)), "{size}");
    }
}

#[test]
fn padding_lifts_a_box_that_has_sunk_into_a_wall() {
    // The cube's front is 0.02 behind the wall.
    let folder = Gltf::new().with("/nodes/1/translation", json!([0, 0, -10.52])).saved();
    for (flags, expected) in [("", "cube:O"), ("--padding 0.01", "cube:O"), ("--padding 0.03", "cube:V")] {
        assert_eq!(folder.list(&format!("scene.glb --queries cube {flags}")), expected, "{flags}");
    }
}

#[test]
fn bad_values_are_refused_by_name_and_write_nothing() {
    let folder = Gltf::new().saved();
    for (flags, status, word) in [
        ("--jitter half", 2, "--jitter"),
        ("--multisampled=4", 2, "--multisampled"),
        ("--padding 1cm", 2, "--padding"),
        ("--unknown-screen", 2, "--unknown-screen"),
        ("--jitter=-0.5", 1, "jitter must be from 0 to 16"),
        ("--jitter 16.5", 1, "jitter must be from 0 to 16"),
        ("--jitter nan", 1, "jitter must be from 0 to 16"),
        ("--jitter 9 --screen 32x32", 1, "a quarter of the screen"),
        ("--padding=-1", 1, "padding"),
        ("--padding inf", 1, "padding"),
        ("--padding nan", 1, "padding"),
    ] {
        let output = folder.run(&format!("scene.glb --answers answers.txt {flags}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(word), "{flags}: {output:?}");
    }
    assert_eq!(folder.file_count(), 1);
}
