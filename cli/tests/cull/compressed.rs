//! glTF with Draco or meshopt compression.

use serde_json::{Value, json};

use crate::streams::*;
use crate::support::*;

const DRACO: &str = "KHR_draco_mesh_compression";
const MESHOPT: &str = "KHR_meshopt_compression";
const WALL_HIDES_CUBE: &str = "wall:V cube:O";

/// Replaces the only primitive of `mesh`. Its accessor has no buffer view, and a count that is out of date.
fn draco(mut file: Gltf, mesh: usize, stream: Vec<u8>, attribute: usize) -> Gltf {
    let view = file.view(stream);
    let positions = file.push("accessors", json!({ "componentType": FLOAT, "type": "VEC3", "count": 3 }));
    let extension = json!({ "bufferView": view, "attributes": { "POSITION": attribute } });
    let primitive = json!({ "attributes": { "POSITION": positions }, "extensions": { DRACO: extension } });
    file.with(&format!("/meshes/{mesh}/primitives/0"), primitive).with("/extensionsRequired", json!([DRACO]))
}

fn draco_wall(stream: &str) -> Gltf {
    draco(Gltf::new(), 0, unhex(stream), 0)
}

/// Compresses buffer view `view`, and moves it to a fallback buffer that has no data.
fn meshopt(mut file: Gltf, view: usize, stream: &str, [count, stride]: [usize; 2], mode: &str, filter: &str) -> Gltf {
    let stored = file.view(unhex(stream));
    let mut extension = file.json["bufferViews"][stored].clone();
    for (name, value) in
        [("count", json!(count)), ("byteStride", json!(stride)), ("mode", json!(mode)), ("filter", json!(filter))]
    {
        extension[name] = value;
    }
    let fallback = file.push("buffers", json!({ "byteLength": 48, "extensions": { MESHOPT: { "fallback": true } } }));
    file.json["bufferViews"][view] = json!({
        "buffer": fallback, "byteLength": count * stride, "byteStride": stride, "extensions": { MESHOPT: extension },
    });
    file.with("/extensionsRequired", json!([MESHOPT, "KHR_mesh_quantization"]))
}

fn meshopt_wall() -> Gltf {
    meshopt(Gltf::new(), 0, MESHOPT_V1, [4, 12], "ATTRIBUTES", "NONE")
}

fn report(file: &Gltf) -> Value {
    file.saved().json("scene.glb --size 256x256")
}

#[track_caller]
fn assert_is_the_plain_scene(file: &Gltf) {
    let (found, plain) = (report(file), report(&Gltf::new()));
    for field in ["list", "occluder_triangles", "buffer_hash"] {
        assert_eq!(found[field], plain[field], "{field}");
    }
}

/// The wall must hide the cubes that are just inside its corners, and not those just outside.
#[track_caller]
fn assert_wall_is_in_place(mut file: Gltf) {
    for (name, offset) in [("in", 9.0), ("out", 10.0)] {
        file.cube(name, [offset, offset, -20.0]);
        file.cube(name, [-offset, -offset, -20.0]);
    }
    assert_eq!(file.list(), "wall:V cube:O in:O in:O out:V out:V");
}

#[track_caller]
fn assert_refused(file: &Gltf, cause: &str) {
    file.saved().assert_refuses("scene.glb", cause);
}

#[test]
fn draco_gives_the_same_wall_by_each_method() {
    assert_is_the_plain_scene(&draco_wall(DRACO_SEQUENTIAL));
    assert_is_the_plain_scene(&draco(Gltf::new(), 0, unhex(DRACO_EDGEBREAKER), 2));
    assert_eq!(report(&draco_wall(DRACO_GRID))["occluder_triangles"], 1058);
    assert_wall_is_in_place(draco_wall(DRACO_GRID));
}

#[test]
fn draco_that_was_a_strip_decodes_to_a_list() {
    assert_is_the_plain_scene(&draco_wall(DRACO_SEQUENTIAL).with("/meshes/0/primitives/0/mode", json!(5)));
}

#[test]
fn draco_positions_may_be_integers_or_left_uncompressed() {
    let shorts = draco_wall(DRACO_SHORTS).with("/accessors/3/componentType", json!(SHORT));
    assert_wall_is_in_place(shorts.with("/nodes/0/scale", json!(vec![0.001; 3])));
    let normalized = shorts.with("/accessors/3/normalized", json!(true));
    assert_wall_is_in_place(normalized.with("/nodes/0/scale", json!(vec![32.767; 3])));

    let mut file = draco_wall(DRACO_SEQUENTIAL);
    file.wall()["attributes"]["POSITION"] = json!(0);
    file.wall()["extensions"][DRACO]["attributes"] = json!({});
    assert_is_the_plain_scene(&file);
}

#[test]
fn a_draco_point_cloud_has_bounds() {
    let file = draco(Gltf::new(), 1, unhex(DRACO_CLOUD), 0).with("/meshes/1/primitives/0/mode", json!(0));
    assert_wall_is_in_place(file);
}

#[test]
fn draco_primitives_that_share_an_accessor_keep_their_own_triangles() {
    let file = draco(draco_wall(DRACO_SEQUENTIAL), 1, unhex(DRACO_GRID), 0);
    let file = file.with("/meshes/1/primitives/0/attributes/POSITION", json!(3));
    assert_eq!(report(&file)["occluder_triangles"], 2 + 1058);
}

#[test]
fn broken_draco_is_named() {
    let extension = format!("/meshes/0/primitives/0/extensions/{DRACO}");
    let file = draco_wall(DRACO_SEQUENTIAL);
    for (pointer, value, cause) in [
        (&*format!("{extension}/bufferView"), json!(9), "there is no buffer view 9"),
        (&*format!("{extension}/bufferView"), json!(0), "Draco data in buffer view 0: it does not begin with"),
        (&*format!("{extension}/attributes/POSITION"), json!(7), "no attribute 7"),
        ("/accessors/3/componentType", json!(SHORT), "3 of Float32 for each vertex, but accessor 3 has 3 of Int16"),
        ("/accessors/3/type", json!("VEC2"), "not VEC3"),
        ("/bufferViews/3/byteLength", json!(7), "cut off"),
        ("/bufferViews/3/byteLength", json!(12), "cut off"),
        ("/bufferViews/3/byteLength", json!(40), "Draco data in buffer view 3: it does not decode"),
    ] {
        assert_refused(&file.with(pointer, value), cause);
    }
    assert_refused(&draco_wall(&DRACO_SEQUENTIAL.replacen("0202", "0103", 1)), "Draco version 1.3");
    // The corner of the box that the positions are quantized in.
    assert_refused(&draco_wall(&DRACO_SEQUENTIAL.replacen("0000a0c0", "0000c07f", 1)), "NaN");
}

#[test]
fn draco_counts_are_charged_before_anything_is_decoded() {
    // Counts are stored seven bits to a byte, lowest first. These are 2^28 and 2^20.
    let (vast, large) = ("8080808001", "808040");
    for (stream, counts, claimed, cause) in [
        (DRACO_SEQUENTIAL, "0204", format!("{vast}04"), "268435456 more triangles"),
        (DRACO_SEQUENTIAL, "0204", format!("02{vast}"), "268435456 more vertices"),
        (DRACO_GRID, "c004a20800", format!("c004{vast}00"), "268435456 more triangles"),
        // Few enough triangles, but with 255 tables of seams.
        (DRACO_GRID, "c004a20800", format!("c004{large}ff"), "1048576 more triangles"),
        (DRACO_CLOUD, "02000000", "00000010".into(), "268435456 more vertices"),
    ] {
        assert_refused(&draco_wall(&stream.replacen(counts, &claimed, 1)), cause);
    }

    let mut file = draco_wall(DRACO_GRID);
    file.json["meshes"][0]["primitives"] = json!(vec![file.wall().clone(); 2000]);
    assert_refused(&file, "past the limit");
}

#[test]
fn meshopt_gives_the_same_wall_in_each_mode() {
    for (corners, filter, indices, mode) in [
        (MESHOPT_V0, "NONE", MESHOPT_TRIANGLES, "TRIANGLES"),
        (MESHOPT_V1, "NONE", MESHOPT_INDICES, "INDICES"),
        (MESHOPT_EXPONENTIAL, "EXPONENTIAL", MESHOPT_TRIANGLES, "TRIANGLES"),
    ] {
        let file = meshopt(Gltf::new(), 0, corners, [4, 12], "ATTRIBUTES", filter);
        assert_is_the_plain_scene(&meshopt(file, 1, indices, [6, 2], mode, "NONE"));
    }
}

#[test]
fn meshopt_has_two_names_and_its_fallback_file_is_never_opened() {
    let file = meshopt(Gltf::new(), 0, MESHOPT_V0, [4, 12], "ATTRIBUTES", "NONE");
    let text = file.with("/buffers/1/uri", json!("missing.bin")).text("scene.bin");
    let folder = Folder::with("scene.bin", &file.binary);
    for name in [MESHOPT, "EXT_meshopt_compression"] {
        folder.write("scene.gltf", text.replace(MESHOPT, name));
        assert_eq!(folder.list("scene.gltf --size 256x256"), WALL_HIDES_CUBE);
    }
}

#[test]
fn meshopt_filters_give_quantized_positions_and_rotations() {
    let quantized = |stream, filter, component: u32| {
        let file = meshopt(Gltf::new(), 0, stream, [4, 8], "ATTRIBUTES", filter);
        file.with("/accessors/0/componentType", json!(component)).with("/accessors/0/normalized", json!(true))
    };
    let directions = quantized(MESHOPT_OCTAHEDRAL, "OCTAHEDRAL", SHORT);
    assert_wall_is_in_place(directions.with("/nodes/0/scale", json!(vec![150_f64.sqrt(); 3])));
    let square = quantized(MESHOPT_COLOR, "COLOR", UNSIGNED_SHORT).with("/nodes/0/scale", json!([10, 10, 10]));
    assert_wall_is_in_place(square.with("/nodes/0/translation", json!(WALL[0])));

    let mut file = Gltf::new();
    let rotations = file.accessor([0; 16], SHORT, "VEC4", 2);
    file.json["accessors"][rotations]["normalized"] = json!(true);
    let file = meshopt(file, 3, MESHOPT_QUATERNION, [2, 8], "ATTRIBUTES", "QUATERNION");
    let file = file.with("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/ROTATION", json!(rotations));
    assert_eq!(file.list(), "wall[0]:V wall[1]:C cube:O");
}

#[test]
fn broken_meshopt_is_named() {
    for (field, value, cause) in [
        ("buffer", json!(1), "buffer 1: it has no URI"),
        ("byteOffset", json!(u64::MAX), "but its buffer has"),
        ("byteLength", json!(30), "meshopt data of buffer view 0: it does not decode to 4 elements of 12 bytes"),
        ("count", json!(5), "5 elements of 12 bytes, but the view has 48"),
        ("count", json!(u64::MAX), "but the view has 48"),
        ("mode", json!("INDICES"), "does not decode"),
        ("mode", json!("MESHLETS"), "`MESHLETS`"),
        ("filter", json!("QUATERNION"), "its filter fails"),
        ("filter", json!("CUBIC"), "`CUBIC`"),
    ] {
        assert_refused(&meshopt_wall().with(&format!("/bufferViews/0/extensions/{MESHOPT}/{field}"), value), cause);
    }
    let filtered = meshopt(Gltf::new(), 1, MESHOPT_TRIANGLES, [6, 2], "TRIANGLES", "EXPONENTIAL");
    assert_refused(&filtered, "only attributes can have a filter");
    let vast = meshopt(Gltf::new(), 0, MESHOPT_V1, [1 << 28, 12], "ATTRIBUTES", "NONE");
    assert_refused(&vast, "past the limit");
}
