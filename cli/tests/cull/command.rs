//! The flags and the outputs.

use masked_occlusion::Backend;
use serde_json::json;

use crate::support::*;

/// Adds a cube before the wall, one behind the camera, and a second camera that looks backward.
fn two_cameras() -> Gltf {
    let mut file = Gltf::new();
    file.cube("cube[near]", [-2.0, 0.0, -5.0]);
    file.cube("rear", [4.0, 0.0, 8.0]);
    file.push("nodes", json!({ "name": "mirror", "camera": 0, "rotation": [0, 1, 0, 0] }));
    file
}

#[test]
fn answers_run_camera_by_camera_and_the_json_counts_them() {
    let folder = two_cameras().saved();
    let report = folder.json("scene.glb --answers out.txt --repeat 3");
    assert_eq!(folder.read("out.txt"), b"VOVCCCCV");
    let fields =
        ["threads", "repeat", "width", "height", "queries", "visible", "occluded", "view_culled", "occluder_triangles"];
    assert_eq!(fields.map(|field| report[field].as_u64().unwrap()), [1, 3, 1280, 720, 8, 3, 1, 4, 2]);
    assert_eq!(report["backend"], Backend::best().name());
    assert!(report["pass_seconds"].is_f64() && report["bake_seconds"].is_f64());
    let [pass_bytes, buffer_bytes] = ["pass_bytes", "buffer_bytes"].map(|field| report[field].as_u64().unwrap());
    assert!(0 < pass_bytes && pass_bytes < buffer_bytes && buffer_bytes < 1280 * 720, "{report}");
    assert_eq!((&report["cameras"][1]["name"], &report["cameras"][1]["view_culled"]), (&json!("mirror"), &json!(3)));
}

#[test]
fn answers_only_gives_the_same_answers_and_skips_a_wall_that_hides_nothing() {
    let folder = two_cameras().saved();
    assert_eq!(folder.list("scene.glb --answers-only"), folder.list("scene.glb"));
    let depth_image = |flags: &str| {
        folder.json(&format!("scene.glb --queries cube[near] --cameras eye --depth depth.png {flags}"));
        folder.read("depth.png")
    };
    assert_ne!(depth_image("--answers-only"), depth_image(""));
}

#[test]
fn the_summary_has_totals_cameras_and_the_list() {
    let summary = String::from_utf8(two_cameras().saved().run("scene.glb --list").stdout).unwrap();
    let summary = summary.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["scene.glb: 1280x720", "3 visible (37.5%), 1 occluded", "2 1 1 2 eye", "OC cube", "CV rear"] {
        assert!(summary.contains(part), "{part} is not in: {summary}");
    }
}

#[test]
fn globs_choose_occluders_queries_and_cameras() {
    let folder = two_cameras().saved();
    assert_eq!(folder.list("scene.glb --occluders w?ll --queries cube*"), "cube:OC cube[near]:VC");
    assert_eq!(folder.list("scene.glb --occluders rear --queries [bc]ube"), "cube:VC");
    assert_eq!(folder.list("scene.glb --queries rear --queries cube[near] --cameras m*"), "cube[near]:C rear:V");
    let warning = folder.warnings("scene.glb --occluders Wall");
    assert!(warning.contains("--occluders \"Wall\" matches no node") && warning.contains("\"wall\""), "{warning}");
    assert_eq!(folder.list("scene.glb --queries nothing"), "");
    folder.assert_refuses("scene.glb --cameras side", "none of \"eye\", \"mirror\"");
}

#[test]
fn the_command_line_camera_replaces_those_of_the_file() {
    let folder = two_cameras().saved();
    for (camera, expected) in [
        ("--eye 0,0,1 --target 0,0,-1", "wall:V cube:O cube[near]:V rear:C"),
        ("--eye 0,0,1 --target 0,0,-1 --fov 5", "wall:V cube:O cube[near]:C rear:C"),
        ("--eye 0,0,1 --target 0,0,-1 --near 15", "wall:C cube:V cube[near]:C rear:C"),
        ("--eye -1,0,-40", "wall:V cube:V cube[near]:V rear:V"),
        ("--eye 0,5,-20 --target 0,0,-20", "wall:C cube:V cube[near]:C rear:C"),
    ] {
        assert_eq!(folder.list(&format!("scene.glb {camera}")), expected, "{camera}");
    }
}

#[test]
fn a_camera_that_is_scaled_to_nothing_fails_only_if_it_is_used() {
    let folder = two_cameras().with("/nodes/5/scale", json!([0, 0, 0])).saved();
    for flags in ["--eye 0,0,0 --target 0,0,-1", "--cameras eye"] {
        assert_eq!(folder.list(&format!("scene.glb --queries cube {flags}")), "cube:O", "{flags}");
    }
    folder.assert_refuses("scene.glb", "\"mirror\" is scaled to nothing");
}

#[test]
fn a_node_with_no_name_goes_by_its_index() {
    let file = Gltf::new().with("/nodes", json!([{}, { "mesh": 0 }, { "camera": 0 }, { "mesh": 1 }]));
    let folder = file.saved();
    assert_eq!(folder.list("scene.glb --queries *3)"), "(node 3):V");
    let summary = String::from_utf8(folder.run("scene.glb --list").stdout).unwrap();
    assert!(["  (node 2)\n", "V  (node 1)\nV  (node 3)"].iter().all(|part| summary.contains(part)), "{summary}");
    file.with("/cameras/0/perspective/znear", json!(0)).saved().assert_refuses("scene.glb", "camera \"(node 2)\"");
}

#[test]
fn with_no_camera_the_whole_scene_is_framed() {
    for scale in [1e-4, 1.0, 1e6] {
        let mut file = Gltf::new().with("/nodes", json!([]));
        for corner in 0..8 {
            let at = [1, 2, 4].map(|bit| scale * if corner & bit == 0 { 100.0 } else { 300.0 });
            file.push("nodes", json!({ "mesh": 1, "translation": at, "scale": [scale, scale, scale] }));
        }
        for flags in ["", "--size 100x900", "--fov 10", "--up z", "--target 0,0,0"] {
            assert_eq!(file.saved().json(&format!("scene.glb {flags}"))["visible"], 8, "{scale} {flags}");
        }
    }
}

#[test]
fn the_screen_gives_the_cameras_their_shape_and_the_buffer_its_default_size() {
    let mut file = Gltf::new();
    file.cube("aside", [30.0, 0.0, -20.0]);
    let folder = file.saved();
    for (flags, size, answer) in [
        ("--size 64x64", [64, 64], "C"),
        ("--screen 200x100", [200, 100], "V"),
        ("--size 64x64 --screen 16384x8192", [64, 64], "V"),
    ] {
        let report = folder.json(&format!("scene.glb --queries aside {flags}"));
        assert_eq!([&report["width"], &report["height"]], size, "{flags}");
        assert_eq!(report["list"][0]["answers"], answer, "{flags}");
    }
}

#[test]
fn a_budget_or_a_minimum_size_leaves_the_wall_out() {
    let folder = Gltf::new().saved();
    for (flags, answer) in [
        ("--triangle-budget 1", 'V'),
        ("--triangle-budget 2", 'O'),
        ("--min-occluder-size 400", 'V'),
        ("--min-occluder-size 300", 'O'),
    ] {
        assert_eq!(folder.list(&format!("scene.glb --queries cube {flags}")), format!("cube:{answer}"), "{flags}");
    }
}

#[test]
fn every_back_end_and_thread_count_gives_the_same_answers_and_buffer() {
    let mut file = Gltf::new();
    for i in 0..300 {
        let at = [(i * 37 % 101 - 50).into(), (i * 53 % 61 - 30).into(), f64::from(-5 - i * 29 % 47)];
        let wall = json!({ "mesh": 0, "translation": at, "rotation": [0.1, 0.2, f64::from(i) / 300.0, 0.8] });
        if i % 10 == 0 {
            file.push("nodes", wall)
        } else {
            file.cube("more", at)
        };
    }
    let folder = file.saved();
    let results = |flags: &str| {
        let report = folder.json(&format!("scene.glb --size 333x217 {flags}"));
        assert!(["visible", "occluded", "view_culled"].iter().all(|field| report[field].as_u64() > Some(20)));
        (report["list"].clone(), report["buffer_hash"].clone())
    };
    let expected = results("--backend scalar");
    for backend in Backend::ALL {
        if backend.is_supported() {
            for threads in [1, 3] {
                assert_eq!(
                    results(&format!("--backend {backend} --threads {threads}")),
                    expected,
                    "{backend} {threads}"
                );
            }
        } else {
            folder.assert_refuses(&format!("scene.glb --backend {backend}"), "cannot run");
        }
    }
}

#[test]
fn the_depth_file_is_the_last_cameras() {
    let mut file = Gltf::new();
    file.push("nodes", json!({ "camera": 0, "translation": [0, 0, 10] }));
    let folder = file.saved();
    folder.json("scene.glb --size 64x64 --depth out.pfm");
    let bytes = folder.read("out.pfm");
    let depths = bytes[bytes.len() - 4 * 64 * 64..].as_chunks().0;
    let [corner, middle] = [0, 32 * 64 + 32].map(|pixel| f32::from_le_bytes(depths[pixel]));
    assert!(corner <= 0.0 && (0.0499..=0.05).contains(&middle), "{corner} {middle}");
}

#[test]
fn the_map_puts_each_answer_where_its_instance_is() {
    let folder = two_cameras().saved();
    folder.json("scene.glb --cameras eye --queries cube* --queries rear --map map.png");
    let map = image::open(folder.path("map.png")).unwrap().into_rgb8();
    let middle_of = |colour: [u8; 3]| {
        let places: Vec<_> = map.enumerate_pixels().filter(|pixel| pixel.2.0 == colour).collect();
        let sum = places.iter().fold([0.0; 2], |[x, y], pixel| [x + f64::from(pixel.0), y + f64::from(pixel.1)]);
        sum.map(|sum| sum / places.len() as f64)
    };
    // The scene is 29 units long, and the map's margins are 24 pixels.
    let (eye, scale) = (middle_of([255; 3]), f64::from(map.height() - 48) / 29.0);
    for (colour, place) in [([240, 72, 64], [0.0, -20.0]), ([0, 230, 118], [-2.0, -5.0]), ([84, 132, 214], [4.0, 8.0])]
    {
        let found = middle_of(colour);
        assert!((0..2).all(|i| ((found[i] - eye[i]) / scale - place[i]).abs() < 0.1), "{place:?} is at {found:?}");
    }
    let brightness = |rows: f64| map.get_pixel(eye[0] as u32, (eye[1] + rows) as u32).0[1];
    assert!(brightness(-100.0) > brightness(100.0), "the frustum is not lit");
}

#[test]
fn the_map_draws_upright_occluders_that_are_not_queries() {
    let folder = Gltf::new().with("/nodes/0/translation", json!([0, 0, -2])).saved();
    let wall_pixels = |flags: &str| {
        folder.json(&format!("scene.glb --queries cube --map map.png {flags}"));
        let map = image::open(folder.path("map.png")).unwrap().into_rgb8();
        map.enumerate_pixels().filter(|pixel| pixel.2.0 == [150, 158, 174]).map(|pixel| pixel.1).collect::<Vec<_>>()
    };
    // 20.5 units take 1392 pixels. The wall is 10 long, and 8.5 from the top margin of 24.
    let rows = wall_pixels("");
    assert!(rows.len().abs_diff(679) <= 2 && rows.iter().all(|&row| row == 601), "{rows:?}");
    assert!(wall_pixels("--occluders cube").is_empty());
}

#[test]
fn bad_flags_are_wrong_usage() {
    let folder = Gltf::new().saved();
    for flags in [
        "--size 0x4",
        "--size 9000x4",
        "--size 640",
        "--screen 1920",
        "--screen 9000x4",
        "--size 64x64 --screen 16385x4",
        "--eye 1,2",
        "--eye 1,2,nan",
        "--fov 180",
        "--near 0",
        "--map map.jpg",
        "--queries [",
        "--encoding klingon",
        "--cameras eye --eye 1,2,3",
    ] {
        assert_eq!(folder.run(&format!("scene.glb {flags}")).status.code(), Some(2), "{flags}");
    }
    folder.assert_refuses("scene.glb --eye 1,2,3 --target 1,2,3", "the eye is at its target");
}
