//! Damages a small glTF scene that uses every feature of the reader, and reads it.

use serde_json::{Value, json};

use super::{corrupt, read};
use crate::input::Input;
use crate::streams::*;
use crate::tally;

/// Each with the identifier of its positions, and their component type.
const DRACO: [(&str, u32, u32); 5] = [
    (DRACO_EDGEBREAKER, 2, 5126),
    (DRACO_SEQUENTIAL, 0, 5126),
    (DRACO_GRID, 0, 5126),
    (DRACO_SHORTS, 0, 5122),
    (DRACO_CLOUD, 0, 5126),
];
/// Each with its filter, count and stride.
const MESHOPT_POSITIONS: [(&str, &str, usize, usize); 6] = [
    (MESHOPT_V0, "NONE", 4, 12),
    (MESHOPT_V1, "NONE", 4, 12),
    (MESHOPT_EXPONENTIAL, "EXPONENTIAL", 4, 12),
    (MESHOPT_OCTAHEDRAL, "OCTAHEDRAL", 4, 8),
    (MESHOPT_COLOR, "COLOR", 4, 8),
    (MESHOPT_QUATERNION, "QUATERNION", 2, 8),
];
const WORDS: &[&str] = &[
    "",
    "1.0",
    "SCALAR",
    "VEC3",
    "VEC4",
    "MAT4",
    "BLEND",
    "ATTRIBUTES",
    "TRIANGLES",
    "INDICES",
    "OCTAHEDRAL",
    "orthographic",
    "scene%2Ebin",
    "data:;base64,AAAAAAAA",
    "\\\"1e2\u{e9}",
];

pub fn run(bytes: &[u8]) {
    tally::begin_input();
    let input = &mut Input::new(bytes);
    let (mut scene, binary) = scene(input);
    let is_glb = input.one_in(2);
    if !is_glb {
        scene["buffers"][0]["uri"] = "scene.bin".into();
    }
    for _ in 0..input.pick(&[0, 0, 0, 1, 1, 3]) {
        alter(input, &mut scene);
    }
    let mut file = scene.to_string().into_bytes();
    if is_glb {
        let [total, text, rest] =
            [28 + file.len() + binary.len(), file.len(), binary.len()].map(|length| (length as u32).to_le_bytes());
        file = [&b"glTF\x02\0\0\0"[..], &total, &text, b"JSON", &file, &rest, b"BIN\0", &binary].concat();
    }
    if input.one_in(8) {
        corrupt(input, &mut file);
    }
    read(input, &[("scene.gltf", &file), ("scene.bin", &binary)]);
}

/// The JSON, which is valid, and its buffer, which may not be.
fn scene(input: &mut Input<'_>) -> (Value, Vec<u8>) {
    let (draco, draco_id, draco_type) = input.pick(&DRACO);
    let (positions, filter, count, stride) = input.pick(&MESHOPT_POSITIONS);
    let (indices, mode) = input.pick(&[(MESHOPT_TRIANGLES, "TRIANGLES"), (MESHOPT_INDICES, "INDICES")]);
    let identity = masked_occlusion::glam::Mat4::IDENTITY.to_cols_array();
    let mut contents = [
        identity.map(f32::to_le_bytes).concat(),
        vec![0, 1, 2, 0, 2, 3],
        unhex(draco),
        unhex(positions),
        unhex(indices),
    ];
    if input.one_in(2) {
        let damaged = input.pick(&[0, 1, 2, 2, 2, 3, 4]);
        corrupt(input, &mut contents[damaged]);
    }

    let (mut views, mut binary) = (Vec::new(), Vec::new());
    for bytes in contents {
        views.push(json!({ "buffer": 0, "byteOffset": binary.len(), "byteLength": bytes.len() }));
        binary.extend(bytes);
    }
    for (view, mode, filter, count, stride) in [(3, "ATTRIBUTES", filter, count, stride), (4, mode, "NONE", 6, 2)] {
        let meshopt = json!({
            "buffer": 0, "byteOffset": views[view]["byteOffset"], "byteLength": views[view]["byteLength"],
            "mode": mode, "filter": filter, "count": count, "byteStride": stride,
        });
        let extensions = json!({ "KHR_meshopt_compression": meshopt });
        views[view] =
            json!({ "buffer": 1, "byteLength": count * stride, "byteStride": stride, "extensions": extensions });
    }

    let accessor = |view: usize, component: u32, kind: &str, count: usize| {
        json!({
            "bufferView": view, "byteOffset": 0, "componentType": component, "normalized": component == 5122,
            "type": kind, "count": count,
        })
    };
    let sparse = json!({
        "count": 2, "indices": { "bufferView": 1, "componentType": 5121 }, "values": { "bufferView": 0, "byteOffset": 4 },
    });
    let draco = json!({ "KHR_draco_mesh_compression": { "bufferView": 2, "attributes": { "POSITION": draco_id } } });
    let instancing = json!({ "attributes": { "TRANSLATION": 0, "ROTATION": 7, "SCALE": 0 } });
    let scene = json!({
        "asset": { "version": "2.0" },
        "extensionsRequired": ["KHR_draco_mesh_compression", "KHR_meshopt_compression"],
        "buffers": [{ "byteLength": binary.len() }, { "byteLength": 48 }],
        "bufferViews": views,
        "accessors": [
            accessor(0, 5126, "VEC3", 4),
            accessor(1, 5121, "SCALAR", 6),
            { "componentType": draco_type, "type": "VEC3", "count": 4 },
            accessor(3, if stride == 12 { 5126 } else { 5122 }, "VEC3", count),
            accessor(4, 5123, "SCALAR", if count == 4 { 6 } else { 2 }),
            { "componentType": 5126, "type": "VEC3", "count": 4, "sparse": sparse },
            accessor(0, 5126, "MAT4", 1),
            accessor(0, 5126, "VEC4", 4),
        ],
        "materials": [{ "doubleSided": true, "alphaMode": input.pick(&["OPAQUE", "MASK"]) }],
        "meshes": [
            { "primitives": [
                { "attributes": { "POSITION": 2 }, "mode": 4, "extensions": draco },
                { "attributes": { "POSITION": 3 }, "indices": 4, "mode": input.below(2) + 5 },
            ] },
            { "weights": [0.5], "primitives": [
                { "attributes": { "POSITION": 0 }, "indices": 1, "material": 0 },
                { "attributes": { "POSITION": 5 }, "mode": 5, "targets": [{ "POSITION": 0 }] },
            ] },
        ],
        "cameras": [{
            "type": "perspective",
            "perspective": { "yfov": 1, "znear": 0.1, "aspectRatio": 1 },
            "orthographic": { "xmag": 1, "ymag": 1, "znear": 0, "zfar": 9 },
        }],
        "skins": [{ "joints": [0], "inverseBindMatrices": 6 }],
        "nodes": [
            { "name": "root", "mesh": 0, "children": [1, 2], "translation": [0, 0, 1], "rotation": [0, 0, 0, 1] },
            { "mesh": 1, "matrix": identity, "extensions": { "EXT_mesh_gpu_instancing": instancing } },
            { "mesh": 1, "skin": 0, "weights": [1], "children": [3], "scale": [1, 1, 1] },
            { "camera": 0, "extensions": { "KHR_node_visibility": { "visible": false } } },
        ],
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
    });
    (scene, binary)
}

/// Walks down to some value, and replaces, removes or repeats it.
fn alter(input: &mut Input<'_>, value: &mut Value) {
    let is_deep_enough = input.one_in(12);
    match value {
        Value::Array(items) if !items.is_empty() => {
            let place = input.below(items.len());
            match is_deep_enough {
                false => alter(input, &mut items[place]),
                true if input.one_in(2) => _ = items.remove(place),
                true => items.push(items[place].clone()),
            }
        }
        Value::Object(fields) if !fields.is_empty() => {
            let name = fields.keys().nth(input.below(fields.len())).unwrap().clone();
            match is_deep_enough {
                false => alter(input, &mut fields[&name]),
                true => _ = fields.remove(&name),
            }
        }
        Value::String(text) => *text = input.pick(WORDS).into(),
        Value::Bool(flag) => *flag = !*flag,
        _ => {
            *value = match input.below(8) {
                0..3 => input.below(9).into(),
                3 => (5120 + input.below(7)).into(),
                4 => input.below(1000).into(),
                5 => input.pick(&[1 << 16, 1 << 28, 1 << 32, 1 << 62, u64::MAX]).into(),
                6 => input.pick(&[-1.0, 0.5, 2.0, 1e-300, 3e38, 1e300]).into(),
                _ => f32::from_bits(input.word()).into(),
            }
        }
    }
}
