//! What a glTF file can hold.

use std::f32::consts::FRAC_1_SQRT_2;

use serde_json::{Value, json};

use crate::support::*;

const HIDDEN: &str = "wall:V cube:O";
const SEEN: &str = "wall:V cube:V";
const HALF_TURN: [f32; 4] = [0.0, 1.0, 0.0, 0.0];

fn base64(bytes: &[u8]) -> String {
    let digits: Vec<char> = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect();
    let encode = |group: &[u8]| {
        let bits = (0..3).fold(0, |bits, i| bits << 8 | usize::from(group.get(i).copied().unwrap_or(0)));
        [0, 1, 2, 3].map(|i| if i <= group.len() { digits[bits >> (18 - 6 * i) & 63] } else { '=' })
    };
    bytes.chunks(3).flat_map(encode).collect()
}

fn with_material(file: &Gltf, material: Value) -> Gltf {
    file.with("/materials", json!([material])).with("/meshes/0/primitives/0/material", json!(0))
}

#[test]
fn buffers_come_from_data_uris_and_local_files() {
    let (file, folder) = (Gltf::new(), Folder::new());
    folder.write("level/data/the wäll.bin", &file.binary);
    folder.write("level/100%25.bin", &file.binary);
    folder.write("shared.bin", [&file.binary[..], b"spare"].concat());
    let data = format!("data:application/octet-stream;base64,{}", base64(&file.binary));
    for uri in
        [&data, "data/the%20w%C3%A4ll.bin", "data/the wäll.bin", "data\\the wäll.bin", "100%25.bin", "../shared.bin"]
    {
        folder.write("level/scene.GLTF", file.text(uri));
        assert_eq!(folder.list("level/scene.GLTF"), HIDDEN, "{uri}");
    }
}

#[test]
fn json_may_have_a_byte_order_mark_or_be_utf16() {
    let file = Gltf::new().with("/nodes/0/name", json!("mür"));
    let (folder, text) = (Folder::with("scene.bin", &file.binary), format!("\u{FEFF}{}\r\n", file.text("scene.bin")));
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        folder.write("scene.gltf", bytes);
        assert_eq!(folder.list("scene.gltf"), "mür:V cube:O");
    }
}

#[test]
fn integers_may_be_written_as_floats() {
    let file = Gltf::new().with("/nodes/0/name", json!("\"1.0\\")).with("/nodes/1/mesh", json!(1.0));
    let folder = Folder::with("scene.bin", &file.binary);
    folder.write("scene.gltf", file.text("scene.bin").replace("5126", "5.126e3"));
    assert_eq!(folder.list("scene.gltf"), "\"1.0\\:V cube:O");
    file.with("/nodes/1/mesh", json!(1.5)).saved().assert_refuses("scene.glb", "1.5");
}

#[test]
fn json_that_a_legacy_encoding_breaks_asks_for_the_encoding() {
    let file = Gltf::new();
    let (folder, text) = (Folder::with("scene.bin", &file.binary), file.text("scene.bin"));
    let (before, after) = text.split_once("wall").unwrap();
    folder.write("scene.gltf", [before.as_bytes(), b"\x95\x5C", after.as_bytes()].concat());
    folder.assert_refuses("scene.gltf", "--encoding");
    assert_eq!(folder.list("scene.gltf --encoding shift_jis"), "表:V cube:O");
}

#[test]
fn parents_move_turn_and_scale_their_children() {
    let mut file = Gltf::new();
    // Each step matters: (10, 0, 0) is doubled, turned to (0, 0, -20), and then moved.
    let child = file.cube("child", [10.0, 0.0, 0.0]);
    let turn = [0.0, FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2];
    let parent = file.push("nodes", json!({ "children": [child], "rotation": turn, "scale": [2, 2, 2] }));
    let root = file.push("nodes", json!({ "children": [parent] }));
    for (x, z, answer) in [(0, 5, 'O'), (0, 15, 'V'), (15, 0, 'V'), (0, 25, 'C')] {
        file.json["nodes"][root]["matrix"] = json!([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, 0, z, 1]);
        assert_eq!(file.list(), format!("{HIDDEN} child:{answer}"));
    }
}

#[test]
fn a_scene_far_from_the_origin_keeps_its_precision() {
    let (mut file, far) = (Gltf::new(), 1e9 + 7.0);
    for (node, z) in [(0, 0.0), (1, -20.0), (2, 0.0)] {
        file.json["nodes"][node]["translation"] = json!([far, 0.0, far + z]);
    }
    file.cube("near", [far, 0.0, far - 5.0]);
    assert_eq!(file.list(), "wall:V cube:O near:V");
}

#[test]
fn only_the_default_scene_counts_and_answers_are_in_node_order() {
    let file = Gltf::new().with("/scenes", json!([{ "nodes": [2, 1, 0] }, { "nodes": [1, 2] }, {}]));
    assert_eq!(file.list(), HIDDEN);
    assert_eq!(file.with("/scene", json!(1)).list(), "cube:V");
}

#[test]
fn each_use_of_a_mesh_occludes_even_if_mirrored() {
    let mut file = Gltf::new();
    file.cube("right", [20.0, 0.0, -25.0]);
    assert_eq!(file.list(), "wall:V cube:O right:V");
    file.push("nodes", json!({ "name": "copy", "mesh": 0, "translation": [10, 0, 0], "scale": [-1, 1, 1] }));
    assert_eq!(file.list(), "wall:V cube:O right:O copy:V");
}

#[test]
fn gpu_instances_are_separate_queries_and_occluders() {
    let mut file = Gltf::new().with("/extensionsRequired", json!(["EXT_mesh_gpu_instancing"]));
    let instancing = |attributes| json!({ "EXT_mesh_gpu_instancing": { "attributes": attributes } });
    let places = file.floats(&[[0.0; 3], [0.0, 0.0, 15.0], [0.0, 0.0, 40.0]]);
    file.json["nodes"][1]["extensions"] = instancing(json!({ "TRANSLATION": places }));
    // One wall is behind the camera, and the other is half as far away.
    let (turns, scales) = (file.floats(&[HALF_TURN, [0.0, 0.0, 0.0, 1.0]]), file.floats(&[[1.0; 3], [0.25; 3]]));
    assert_eq!(file.list(), "wall:V cube[0]:O cube[1]:V cube[2]:C");
    file.json["nodes"][0]["extensions"] = instancing(json!({ "ROTATION": turns, "SCALE": scales }));
    assert_eq!(file.list(), "wall[0]:C wall[1]:V cube[0]:O cube[1]:O cube[2]:C");
}

#[test]
fn lists_strips_and_fans_occlude_with_or_without_indices() {
    for (mode, order) in [(4, &QUAD[..]), (5, &[0, 1, 3, 2]), (6, &[0, 1, 2, 3])] {
        let mut file = Gltf::new();
        *file.wall() = json!({ "attributes": { "POSITION": 0 }, "indices": file.indices(order), "mode": mode });
        assert_eq!(file.list(), HIDDEN, "mode {mode}");
        let corners: Vec<_> = order.iter().map(|&index| WALL[usize::from(index)]).collect();
        *file.wall() = json!({ "attributes": { "POSITION": file.floats(&corners) }, "mode": mode });
        assert_eq!(file.list(), HIDDEN, "mode {mode} without indices");
    }
    for mode in 0..4 {
        assert_eq!(Gltf::new().with("/meshes/0/primitives/0/mode", json!(mode)).list(), SEEN, "mode {mode}");
    }
}

#[test]
fn indices_have_any_width_and_positions_any_stride() {
    for (component, width) in [(UNSIGNED_BYTE, 1), (UNSIGNED_INT, 4)] {
        let mut file = Gltf::new();
        let bytes = QUAD.iter().flat_map(|&index| u32::from(index).to_le_bytes().into_iter().take(width));
        file.wall()["indices"] = file.accessor(bytes, component, "SCALAR", 6).into();
        let interleaved = WALL.map(|[x, y, z]| [f32::NAN, f32::NAN, x, y, z]);
        let positions = file.accessor(float_bytes(interleaved.as_flattened()), FLOAT, "VEC3", 4);
        file.json["accessors"][positions]["byteOffset"] = json!(8);
        file.json["bufferViews"][positions]["byteStride"] = json!(20);
        file.wall()["attributes"]["POSITION"] = positions.into();
        assert_eq!(file.list(), HIDDEN);
    }
}

#[test]
fn quantized_positions_are_scaled_as_declared() {
    let hash = |file: &Gltf| file.saved().json("scene.glb")["buffer_hash"].clone();
    let plain = Gltf::new().with("/extensionsRequired", json!(["KHR_mesh_quantization"]));
    let mut file = plain.clone();
    let bytes = WALL.as_flattened().iter().map(|&number| number as i8 as u8);
    file.wall()["attributes"]["POSITION"] = file.accessor(bytes, BYTE, "VEC3", 4).into();
    assert_eq!(hash(&file), hash(&plain));

    let shorts = WALL.as_flattened().iter().flat_map(|&number| (number.signum() as i16 * i16::MAX).to_le_bytes());
    let positions = file.accessor(shorts, SHORT, "VEC3", 4);
    file.wall()["attributes"]["POSITION"] = positions.into();
    file.json["accessors"][positions]["normalized"] = json!(true);
    assert_eq!(hash(&file.with("/nodes/0/scale", json!([5, 5, 10]))), hash(&plain));
}

#[test]
fn sparse_data_replaces_stored_elements_or_zeros() {
    let sparse = |file: &mut Gltf, places: &[u8], values: &[[f32; 3]]| {
        let indices = json!({ "bufferView": file.view(places.to_vec()), "componentType": UNSIGNED_BYTE });
        let values = json!({ "bufferView": file.view(float_bytes(values.as_flattened())) });
        file.json["accessors"][0]["sparse"] = json!({ "count": places.len(), "indices": indices, "values": values });
    };
    let mut narrowed = Gltf::new();
    sparse(&mut narrowed, &[1, 2], &[[-1.0, -5.0, -10.0], [-1.0, 5.0, -10.0]]);
    assert_eq!(narrowed.list(), SEEN);
    let mut from_zeros =
        Gltf::new().with("/accessors/0", json!({ "componentType": FLOAT, "type": "VEC3", "count": 4 }));
    sparse(&mut from_zeros, &[0, 1, 2, 3], &WALL);
    assert_eq!(from_zeros.list(), HIDDEN);
}

#[test]
fn a_back_face_hides_only_if_it_is_double_sided() {
    let mut file = Gltf::new();
    file.wall()["indices"] = file.indices(&[0, 2, 1, 0, 3, 2]).into();
    assert_eq!(file.list(), SEEN);
    assert_eq!(with_material(&file, json!({ "doubleSided": true })).list(), HIDDEN);
    assert_eq!(file.saved().list("scene.glb --two-sided"), HIDDEN);
}

#[test]
fn see_through_materials_do_not_occlude() {
    let transmission = |settings| json!({ "extensions": { "KHR_materials_transmission": settings } });
    let diffuse = json!({ "KHR_materials_diffuse_transmission": { "diffuseTransmissionFactor": 0.5 } });
    for (material, expected) in [
        (json!({ "alphaMode": "BLEND" }), SEEN),
        (json!({ "alphaMode": "MASK" }), SEEN),
        (transmission(json!({ "transmissionFactor": 0.1 })), SEEN),
        (json!({ "extensions": diffuse }), SEEN),
        (json!({ "alphaMode": "OPAQUE" }), HIDDEN),
        (transmission(json!({})), HIDDEN),
    ] {
        assert_eq!(with_material(&Gltf::new(), material.clone()).list(), expected, "{material}");
    }
}

#[test]
fn each_primitive_of_a_mesh_has_its_own_material() {
    let mut file = Gltf::new().with("/materials", json!([{}, { "doubleSided": true }, { "alphaMode": "BLEND" }]));
    let halves = [file.indices(&[0, 1, 2]), file.indices(&[0, 3, 2])];
    file.cube("low", [5.0, -5.0, -20.0]);
    file.cube("high", [-5.0, 5.0, -20.0]);
    for (materials, expected) in
        [([0, 1], "cube:O low:O high:O"), ([0, 2], "cube:V low:O high:V"), ([2, 1], "cube:V low:V high:O")]
    {
        let primitive =
            |i: usize| json!({ "attributes": { "POSITION": 0 }, "indices": halves[i], "material": materials[i] });
        file.json["meshes"][0]["primitives"] = json!([primitive(0), primitive(1), { "attributes": {} }]);
        assert_eq!(file.list(), format!("wall:V {expected}"));
    }
}

#[test]
fn morphed_meshes_do_not_occlude_and_are_tested_at_their_weights() {
    let mut file = Gltf::new();
    let forward = file.floats(&[[0.0, 0.0, 15.0]; 2]);
    file.json["meshes"][1]["primitives"][0]["targets"] = json!([{ "POSITION": forward }]);
    assert_eq!(file.list(), HIDDEN);
    let moved = file.with("/meshes/1/weights", json!([1]));
    assert_eq!(moved.list(), SEEN);
    assert_eq!(moved.with("/nodes/1/weights", json!([0.2])).list(), HIDDEN);
    file.wall()["targets"] = json!([{ "POSITION": file.floats(&[[0.0; 3]; 4]) }]);
    assert_eq!(file.list(), SEEN);
}

#[test]
fn skinned_meshes_do_not_occlude_and_are_tested_where_their_joints_are() {
    let mut file = Gltf::new();
    let joints = [0, -5, -30].map(|z| file.push("nodes", json!({ "translation": [0, 0, z] })));
    let skinned = |file: &Gltf, node: usize, skin| {
        file.with("/skins", json!([skin])).with(&format!("/nodes/{node}/skin"), json!(0)).list()
    };
    assert_eq!(skinned(&file, 0, json!({ "joints": [joints[0]] })), SEEN);
    assert_eq!(skinned(&file, 1, json!({ "joints": [joints[2]] })), HIDDEN);
    assert_eq!(skinned(&file, 1, json!({ "joints": [joints[2], joints[1]] })), SEEN);
    let back = file.floats(&[[1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 25.0, 1.0]]);
    assert_eq!(skinned(&file, 1, json!({ "joints": [joints[2]], "inverseBindMatrices": back })), SEEN);
}

#[test]
fn a_hidden_branch_is_left_out() {
    let mut file = Gltf::new();
    file.push("nodes", json!({ "children": [0], "extensions": { "KHR_node_visibility": { "visible": false } } }));
    assert_eq!(file.list(), "cube:V");
}

#[test]
fn a_perspective_camera_keeps_its_aspect_ratio_and_planes_but_not_its_scale() {
    let mut file = Gltf::new();
    file.cube("side", [30.0, 0.0, -20.0]);
    assert_eq!(file.list(), "wall:V cube:O side:C");
    assert_eq!(file.saved().list("scene.glb --size 512x256"), "wall:V cube:O side:V");
    for (pointer, value, expected) in [
        ("/cameras/0/perspective/aspectRatio", json!(2), "wall:V cube:O side:V"),
        ("/cameras/0/perspective/zfar", json!(15), "wall:V cube:C side:C"),
        ("/cameras/0/perspective/znear", json!(15), "wall:C cube:V side:C"),
        ("/nodes/2/scale", json!([9, 1, 0.01]), "wall:V cube:O side:C"),
    ] {
        assert_eq!(file.with(pointer, value).list(), expected, "{pointer}");
    }
}

#[test]
fn an_orthographic_camera_sees_along_parallel_lines() {
    let mut file = Gltf::new();
    for (name, at) in [("beside", [7.0, 0.0, -20.0]), ("above", [0.0, 7.0, -20.0]), ("far", [0.0, 0.0, -60.0])] {
        file.cube(name, at);
    }
    let lens = json!({ "xmag": 8, "ymag": 6, "znear": 0, "zfar": 50 });
    let camera = file.push("cameras", json!({ "type": "orthographic", "orthographic": lens }));
    file.push("nodes", json!({ "camera": camera }));
    assert_eq!(file.list(), "wall:VV cube:OO beside:OV above:OC far:OC");
}

#[test]
fn textures_animations_and_optional_extensions_do_not_matter() {
    let mut file =
        with_material(&Gltf::new(), json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 7 } } }));
    file.push("images", json!({ "uri": "missing.png" }));
    file.push("textures", json!({ "extensions": { "KHR_texture_basisu": { "source": 0 } } }));
    file.push("buffers", json!({ "uri": "missing-images.bin", "byteLength": 100 }));
    file.push("animations", json!({ "channels": [{ "sampler": 0, "target": { "path": "pointer" } }] }));
    file.push("extensionsRequired", json!("KHR_texture_basisu"));
    file.push("extensionsUsed", json!("VENDOR_anything"));
    assert_eq!(file.list(), HIDDEN);
}
