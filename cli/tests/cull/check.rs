//! `--check`. Wrong culls are provoked with slits that fall between a small buffer's pixel centres.

use std::f64::consts::FRAC_PI_3;

use serde_json::{Value, json};

use crate::support::*;

/// The buffer's pixel centres are 0.625 apart on the wall, and 0.3125 from its middle. The screen's are 0.02 apart.
const COARSE: &str = "--size 32x32 --screen 1000x1000 --check";
const RED: [u8; 3] = [255, 32, 32];
const YELLOW: [u8; 3] = [255, 214, 0];

/// Nodes 0 and 3, both `wall`, leave an upright slit of `width` about x = 0.
fn slit(width: f64) -> Gltf {
    let mut file = Gltf::new().with("/nodes/0/translation", json!([-5.0 - width / 2.0, 0, 0]));
    file.push("nodes", json!({ "name": "wall", "mesh": 0, "translation": [5.0 + width / 2.0, 0, 0] }));
    file
}

/// A slit 10 screen pixels wide, with `primitive` in place of the cube.
fn behind_slit(primitive: impl FnOnce(&mut Gltf) -> Value) -> Gltf {
    let mut file = slit(0.2);
    file.json["meshes"][1]["primitives"] = json!([primitive(&mut file)]);
    file
}

/// It faces the camera, and has side 2. At the cube's place, that is 50 screen pixels.
fn square(file: &mut Gltf) -> Value {
    let positions = file.floats(&WALL.map(|[x, y, _]| [x / 5.0, y / 5.0, 0.0]));
    json!({ "attributes": { "POSITION": positions }, "indices": file.indices(&QUAD) })
}

/// The pixels of each pop of the cube, which must be occluded.
#[track_caller]
fn popped_pixels(file: &Gltf, flags: &str) -> Vec<u64> {
    let report = file.saved().json(&format!("scene.glb {COARSE} --queries cube {flags}"));
    assert_eq!(report["list"][0]["answers"], "O");
    report["pops"].as_array().unwrap().iter().map(|pop| pop["pixels"].as_u64().unwrap()).collect()
}

fn counts(report: &Value) -> [u64; 3] {
    ["popped", "hidden", "hidden_culled"].map(|field| report[field].as_u64().unwrap())
}

#[test]
fn a_box_behind_a_slit_is_reported_in_just_the_views_that_cull_it() {
    const STEPS: u32 = 20;
    let lens = json!({ "yfov": FRAC_PI_3, "aspectRatio": 16.0 / 9.0, "znear": 0.1 });
    let mut file = slit(0.03).with("/cameras/0/perspective", lens).with("/nodes/1/scale", json!([4, 4, 4]));
    for step in 1..=STEPS {
        let x = f64::from(step) / f64::from(STEPS);
        file.push("nodes", json!({ "name": format!("step-{step}"), "camera": 0, "translation": [x, 0, 0] }));
    }
    let folder = file.saved();
    for size in ["1920x1080", "640x360", "512x288", "320x180"] {
        let report = folder.json(&format!("scene.glb --size {size} --screen 1920x1080 --queries cube --check"));
        let answers = report["list"][0]["answers"].as_str().unwrap();
        let culled: Vec<_> = answers.match_indices('O').map(|(camera, _)| camera).collect();
        let pops = report["pops"].as_array().unwrap();
        let reported: Vec<_> = pops.iter().map(|pop| pop["answer_index"].as_u64().unwrap() as usize).collect();
        assert_eq!(reported, culled, "{size}");
        assert_eq!(counts(&report), [culled.len() as u64, 0, 0], "{size}");
        for (pop, &camera) in pops.iter().zip(&culled) {
            assert_eq!((&pop["camera"], &pop["name"]), (&report["cameras"][camera]["name"], &json!("cube")));
            assert_eq!(report["cameras"][camera]["popped"], 1);
            // The slit is 2.8 pixels wide, and the box's front 208 high.
            assert!(pop["pixels"] == 2 * 208 || pop["pixels"] == 3 * 208, "{pop}");
        }
        match size {
            "1920x1080" => assert!(culled.is_empty()),
            "320x180" => assert!(!culled.is_empty()),
            _ => {}
        }
    }
}

#[test]
fn the_mesh_is_drawn_and_not_its_box() {
    // The square's diagonal runs through pixel centres, which count once.
    assert_eq!(popped_pixels(&behind_slit(square), ""), [10 * 50]);
    let either_side = behind_slit(|file| {
        let triangle = |x: f32| [[x - 0.2, -1.0, 0.0], [x + 0.2, -1.0, 0.0], [x, 1.0, 0.0]];
        json!({ "attributes": { "POSITION": file.floats([triangle(-0.8), triangle(0.8)].as_flattened()) } })
    });
    let report = either_side.saved().json(&format!("scene.glb {COARSE} --queries cube"));
    assert_eq!(counts(&report), [0, 1, 1]);
}

#[test]
fn a_mesh_with_more_than_rigid_triangles_is_drawn_as_its_box() {
    let lines = behind_slit(square).with("/meshes/1/primitives/0/mode", json!(1));
    assert_eq!(popped_pixels(&lines, ""), [10 * 50]);
}

#[test]
fn a_query_shows_from_the_sides_that_are_drawn() {
    let turned = behind_slit(square).with("/nodes/1/rotation", json!([0, 1, 0, 0]));
    assert!(popped_pixels(&turned, "").is_empty());
    assert_eq!(popped_pixels(&turned, "--two-sided"), [500]);
    assert_eq!(popped_pixels(&behind_slit(square).with("/nodes/1/scale", json!([-1, 1, 1])), ""), [500]);
}

#[test]
fn see_through_triangles_show_but_hide_nothing() {
    let mut file = behind_slit(|file| {
        let positions = file.floats(&[[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
        json!({ "attributes": { "POSITION": positions } })
    });
    let opaque = popped_pixels(&file, "");
    assert!((200..250).contains(&opaque[0]), "{opaque:?}");
    file.push("materials", json!({ "alphaMode": "BLEND" }));
    file.json["meshes"][1]["primitives"][0]["material"] = json!(0);
    file.cube("pane", [0.0, 0.0, -15.0]);
    assert_eq!(popped_pixels(&file, ""), opaque);

    let obj = "mtllib scene.mtl\no walls\nv -9 -5 -10\nv -0.1 -5 -10\nv -0.1 5 -10\nv -9 5 -10\nf -4 -3 -2 -1\n\
               v 0.1 -5 -10\nv 9 -5 -10\nv 9 5 -10\nv 0.1 5 -10\nf -4 -3 -2 -1\n\
               o pane\nusemtl glass\nv -1 0 -20\nv 1 0 -20\nv 0 1 -20\nf -3 -2 -1\n";
    let folder = Folder::with("scene.obj", obj);
    folder.write("scene.mtl", "newmtl glass\nd 0.5\n");
    let report = folder.json(&format!("scene.obj {COARSE} --eye 0,0,0 --target 0,0,-1 --fov 90"));
    assert_eq!(report["pops"][0]["pixels"], opaque[0]);
}

#[test]
fn a_query_that_is_an_occluder_is_hidden_by_others_and_not_by_itself() {
    let file = behind_slit(square);
    for occluders in ["wall", "*"] {
        assert_eq!(popped_pixels(&file, &format!("--occluders {occluders}")), [500], "{occluders}");
    }
    let copies = file.with("/nodes/3", json!({ "mesh": 0, "translation": [0, 0, 1] }));
    assert_eq!(counts(&copies.saved().json("scene.glb --size 256x256 --check --queries wall")), [0, 0, 0]);
    let covered = copies.with("/nodes/3/scale", json!([3, 2, 1]));
    assert_eq!(counts(&covered.saved().json("scene.glb --size 256x256 --check --queries wall")), [0, 1, 1]);
}

#[test]
fn the_hidden_are_counted_whatever_the_pass_leaves_out() {
    let mut file = Gltf::new();
    file.cube("before", [-2.0, 0.0, -5.0]);
    file.cube("rear", [0.0, 0.0, 8.0]);
    for (flags, expected) in [("", [0, 1, 1]), ("--triangle-budget 1", [0, 1, 0]), ("--occluders rear", [0, 0, 0])] {
        assert_eq!(counts(&file.saved().json(&format!("scene.glb --check {flags}"))), expected, "{flags}");
    }
}

#[test]
fn occluders_hide_as_they_do_in_the_pass() {
    let turned =
        Gltf::new().with("/nodes/0", json!({ "mesh": 0, "rotation": [0, 1, 0, 0], "translation": [0, 0, -20] }));
    // The wall runs from z = -5 on the left to -15 on the right.
    let slanted = json!({ "mesh": 0, "matrix": [1, 0, -1, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] });
    let slanted = Gltf::new().with("/nodes/0", slanted);
    for (case, file, flags, hidden) in [
        ("back", turned.clone(), "", 0),
        ("two-sided", turned, "--two-sided", 1),
        ("mirrored", Gltf::new().with("/nodes/0/scale", json!([-1, 1, 1])), "", 1),
        ("clipped beside the cube", slanted.with("/cameras/0/perspective/znear", json!(8)), "", 1),
        ("clipped before the cube", slanted.with("/cameras/0/perspective/znear", json!(12)), "", 0),
        ("reaching behind the eye", slanted.with("/nodes/0/matrix/2", json!(-3)), "", 1),
        ("past the far plane", Gltf::new().with("/cameras/0/perspective/zfar", json!(15)), "", 0),
    ] {
        let report = file.saved().json(&format!("scene.glb --size 256x256 --check --queries cube {flags}"));
        assert_eq!(counts(&report), [0, hidden, hidden], "{case}");
    }
}

#[test]
fn an_orthographic_or_remote_camera_is_checked_too() {
    let lens = json!({ "xmag": 10, "ymag": 10, "znear": 0, "zfar": 100 });
    let flat = behind_slit(square).with("/cameras/0", json!({ "type": "orthographic", "orthographic": lens }));
    assert_eq!(popped_pixels(&flat, ""), [10 * 100]);
    let mut remote = behind_slit(square);
    remote.push("nodes", json!({ "children": [0, 1, 2, 3], "translation": [1e9, 0, -1e9] }));
    assert_eq!(popped_pixels(&remote, ""), [500]);
}

#[test]
fn a_pixel_centre_within_rounding_of_an_edge_is_no_pop() {
    // The screen's pixel centres are 0.01 to each side of the middle, and a pixel is 0.02 wide.
    assert!(popped_pixels(&slit(0.0202), "").is_empty());
    assert_eq!(popped_pixels(&slit(0.0224), ""), [2 * 26]);
}

#[test]
fn the_image_marks_the_view_with_the_most_popped_pixels() {
    let mut file = behind_slit(square);
    file.push("nodes", json!({ "name": "close", "camera": 0, "translation": [0, 0, -5] }));
    file.push("nodes", json!({ "name": "away", "camera": 0, "rotation": [0, 1, 0, 0] }));
    let folder = file.saved();
    for (flags, camera, pixels) in
        [("", "close", 20 * 66), ("--cameras eye", "eye", 500), ("--cameras away", "away", 0)]
    {
        let report = folder.json(&format!("scene.glb {COARSE} --check-image pops.png {flags}"));
        let image = image::open(folder.path("pops.png")).unwrap().into_rgb8();
        let count = |colour| image.pixels().filter(|pixel| pixel.0 == colour).count();
        assert_eq!((&report["check_image_camera"], image.dimensions()), (&json!(camera), (1000, 1000)));
        assert_eq!((count(RED), count(YELLOW) > 0), (pixels, pixels > 0), "{camera}");
    }
}

#[test]
fn the_summary_names_each_pop_and_nothing_else_changes() {
    let folder = behind_slit(square).saved();
    let output = folder.run(&format!("scene.glb {COARSE}"));
    assert!(output.status.success(), "{output:?}");
    let summary = String::from_utf8(output.stdout).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["exactly at 1000x1000", "hidden 0", "popped 1 culled", "500 499 499 eye: cube"] {
        assert!(summary.contains(part), "{part} is not in: {summary}");
    }
    let checked = folder.json(&format!("scene.glb {COARSE}"));
    assert_eq!(checked["pops"][0]["rect"], json!([495, 475, 504, 524]));
    let plain = folder.json("scene.glb --size 32x32 --screen 1000x1000");
    assert!(plain.get("popped").is_none());
    assert_eq!((&plain["list"], &plain["buffer_hash"]), (&checked["list"], &checked["buffer_hash"]));
}

#[test]
fn a_bad_image_path_is_refused() {
    let folder = Gltf::new().saved();
    for flags in ["--check-image pops.png", "--check --check-image pops.jpg"] {
        assert_eq!(folder.run(&format!("scene.glb {flags}")).status.code(), Some(2), "{flags}");
    }
    assert_failed(&folder.run("scene.glb --check --check-image a.png --map a.png"), &["both --map and --check-image"]);
    assert_failed(&folder.run("scene.glb --check --check-image missing/a.png"), &["cannot write missing/a.png"]);
    assert_eq!(folder.file_count(), 1);
}
