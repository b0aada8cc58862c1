//! `occlude bake`, and `--baked`.

use std::process::Output;

use masked_occlusion::scene::BakedFile;
use serde_json::{Value, json};

use crate::support::{Folder, Gltf, assert_failed};

/// Besides the wall and the cube: a second copy of the wall, and a two-sided mesh with a triangle of no area.
fn scene() -> Gltf {
    let mut file = Gltf::new();
    file.push("nodes", json!({ "name": "wall-2", "mesh": 0, "translation": [-9, 0, -1], "scale": [-0.5, 1, 1] }));
    let corners = file.floats(&[[6.0, -4.0, -9.0], [6.0, 4.0, -9.0], [9.0, 0.0, -9.0]]);
    let indices = file.indices(&[0, 1, 2, 0, 1, 1]);
    file.push("materials", json!({ "doubleSided": true }));
    let primitive = json!({ "attributes": { "POSITION": corners }, "indices": indices, "material": 0 });
    let mesh = file.push("meshes", json!({ "primitives": [primitive] }));
    file.push("nodes", json!({ "name": "sail", "mesh": mesh }));
    file.cube("behind-sail", [15.5, 0.0, -20.0]);
    file
}

fn run_bake(folder: &Folder, arguments: &str) -> Output {
    folder.run_command("true", "bake", arguments)
}

fn bake(folder: &Folder, flags: &str) -> Value {
    let output = run_bake(folder, &format!("scene.glb --out level.mocbake --json {flags}"));
    assert!(output.status.success(), "{flags}: {output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// All of a report but its times.
fn untimed(mut report: Value) -> Value {
    report.as_object_mut().unwrap().retain(|field, _| !field.ends_with("_seconds"));
    report
}

#[test]
fn a_baked_file_gives_the_same_report_as_baking_afresh() {
    let folder = scene().saved();
    for flags in ["", "--two-sided", "--occluders sail", "--occluders nothing", "--simplify --tolerance 3"] {
        bake(&folder, flags);
        let fresh = untimed(folder.json(&format!("scene.glb {flags}")));
        assert_eq!(untimed(folder.json(&format!("scene.glb --baked level.mocbake {flags}"))), fresh, "{flags}");
    }
    // The file says how it was simplified.
    let list = folder.list("scene.glb --baked level.mocbake --size 256x256");
    assert_eq!(list, "wall:V cube:O wall-2:V sail:V behind-sail:O");
}

#[test]
fn baking_reports_its_triangles_and_names_each_occluders_node() {
    let folder = scene().saved();
    let (report, bytes) = (untimed(bake(&folder, "")), folder.read("level.mocbake"));
    let expected = json!({
        "occluders": 2, "triangles_before": 4, "triangles_after": 3, "triangles_coarsest": 3, "file_bytes": bytes.len(),
    });
    assert_eq!(report, expected);
    let label: Value = serde_json::from_slice(&BakedFile::from_bytes(&bytes).unwrap().metadata).unwrap();
    assert_eq!(label["nodes"], json!(["wall", "sail"]));

    let output = folder.run_command("export RAYON_NUM_THREADS=1", "bake", "scene.glb --out again.mocbake");
    assert!(String::from_utf8(output.stdout).unwrap().contains("triangles  4 before, 3 after\n"));
    assert_eq!(folder.read("again.mocbake"), bytes);
}

#[test]
fn the_preview_draws_what_the_scene_does() {
    let folder = scene().saved();
    bake(&folder, "--preview preview.glb");
    let [scene, preview] =
        ["scene", "preview"].map(|name| folder.json(&format!("{name}.glb --eye 0,0,0 --target 0,0,-1 --near 0.1")));
    assert_eq!((&preview["buffer_hash"], &preview["occluders"]), (&scene["buffer_hash"], &json!(3)));
    assert_eq!(folder.list("preview.glb"), "wall:V wall-2:V sail:V");

    bake(&folder, "--preview preview.glb --occluders cube");
    folder.assert_refuses("preview.glb", "its scene has no meshes");
}

#[test]
fn a_file_of_other_meshes_or_flags_is_refused_and_nodes_may_move() {
    let folder = scene().saved();
    let refuses = |flags: &str, cause: &str| {
        assert_failed(&folder.run(&format!("scene.glb --baked level.mocbake {flags}")), &["level.mocbake", cause]);
    };
    bake(&folder, "--occluders wall* --two-sided --simplify --hidden-backs");
    refuses("--two-sided", "number 1 and 2, and here they number 2 and 4; it was baked with --occluders \"wall*\"");
    refuses("--occluders wall", "it was baked with --two-sided");
    refuses("--occluders wall --two-sided --simplify", "and --hidden-backs");
    bake(&folder, "");
    refuses("--two-sided", "it was baked without --two-sided");
    refuses("--simplify", "it was baked without --simplify");

    folder.write("scene.glb", scene().with("/nodes/0/translation", json!([0, 50, 0])).glb());
    assert_eq!(folder.list("scene.glb --baked level.mocbake --queries cube"), "cube:V");
    folder.write("scene.glb", scene().with("/materials/0/doubleSided", json!(false)).glb());
    refuses("", "it does not belong to this scene");
    let mut nudged = scene();
    nudged.binary[0] ^= 1;
    folder.write("scene.glb", nudged.glb());
    refuses("", "it does not belong to this scene: it was baked from other triangles");
}

#[test]
fn a_damaged_or_foreign_file_is_refused_with_the_cause() {
    let folder = scene().saved();
    bake(&folder, "");
    let good = folder.read("level.mocbake");
    let with_byte = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    let mut emptied = BakedFile::from_bytes(&good).unwrap();
    emptied.occluders.clear();
    for (bytes, cause) in [
        (good[..100].to_vec(), "cut off"),
        (with_byte(30, 0), "altered"),
        (with_byte(8, 99), "version 99"),
        (scene().glb(), "signature"),
        (BakedFile::default().to_bytes().unwrap(), "`occlude bake` did not write it"),
        (emptied.to_bytes().unwrap(), "number 0 and 4"),
    ] {
        folder.write("bad.mocbake", bytes);
        assert_failed(&folder.run("scene.glb --baked bad.mocbake"), &["bad.mocbake", cause]);
    }
    assert_failed(&folder.run("scene.glb --baked missing.mocbake"), &["missing.mocbake"]);
}

#[test]
fn nothing_is_overwritten_or_left_behind_by_a_failure() {
    let folder = scene().saved();
    bake(&folder, "");
    let good = folder.read("level.mocbake");
    folder.write("broken.glb", &scene().glb()[..100]);
    for (arguments, cause) in [
        ("scene.glb --out scene.glb", "it is the input file"),
        ("scene.glb --out same.glb --preview same.glb", "both --out and --preview"),
        ("scene.glb --out missing/level.mocbake --preview preview.glb", "cannot write missing/level.mocbake"),
        ("broken.glb --out level.mocbake", "cannot read broken.glb"),
    ] {
        assert_failed(&run_bake(&folder, arguments), &[cause]);
    }
    assert_failed(&folder.run("scene.glb --baked level.mocbake --answers level.mocbake"), &["it is the input file"]);
    assert_eq!(run_bake(&folder, "scene.glb").status.code(), Some(2));
    assert_eq!((folder.read("level.mocbake"), folder.file_count()), (good, 3));
}
