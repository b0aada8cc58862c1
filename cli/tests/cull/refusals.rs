//! Broken glTF files and unwritable outputs. On Linux, every run is under a 1 GB cap.

use std::fs;
use std::io::ErrorKind;
use std::net::TcpListener;

use serde_json::{Value, json};

use crate::support::*;

#[track_caller]
fn assert_refused(file: &Gltf, cause: &str) {
    file.saved().assert_refuses("scene.glb", cause);
}

fn zeros(component: u32, kind: &str, count: u64) -> Value {
    json!({ "componentType": component, "type": kind, "count": count })
}

#[test]
fn absurd_sizes_are_refused_before_anything_is_allocated() {
    let file = Gltf::new();
    for size in [1_000_000_000, 1 << 40, u64::MAX] {
        let indices = json!({ "bufferView": 1, "componentType": UNSIGNED_SHORT });
        let sparse = json!({ "count": size, "indices": indices, "values": { "bufferView": 0 } });
        for (pointer, value, cause) in [
            ("/accessors/0/count", json!(size), format!("accessor 0: it claims {size} elements")),
            ("/accessors/1/byteOffset", json!(size), format!("from byte {size}")),
            ("/accessors/0/sparse", sparse, format!("replace {size} of 4")),
            ("/accessors/0", zeros(FLOAT, "VEC3", size), "past the limit".into()),
            ("/accessors/1", zeros(UNSIGNED_INT, "SCALAR", size), "past the limit".into()),
            ("/bufferViews/0/byteLength", json!(size), format!("buffer view 0: it claims {size} bytes")),
            ("/bufferViews/0/byteOffset", json!(size), format!("from byte {size}")),
            ("/bufferViews/0/byteStride", json!(size), "it claims 4 elements".into()),
            ("/buffers/0/byteLength", json!(size), format!("claims {size} bytes")),
        ] {
            assert_refused(&file.with(pointer, value), &cause);
        }
        let folder = Folder::with("scene.bin", &file.binary);
        folder.write("scene.gltf", file.with("/buffers/0/byteLength", json!(size)).text("scene.bin"));
        folder.assert_refuses("scene.gltf", "buffer 0: cannot read \"scene.bin\": it is cut off");
    }
    for (offset, length, cause) in
        [(8, u32::MAX, "claims 4294967295 bytes"), (8, 3, "only 3 bytes"), (12, u32::MAX, "chunk")]
    {
        let mut bytes = file.glb();
        bytes[offset..][..4].copy_from_slice(&length.to_le_bytes());
        Folder::with("scene.glb", bytes).assert_refuses("scene.glb", cause);
    }
}

#[test]
fn a_small_file_cannot_describe_a_vast_scene() {
    let mut repeated = Gltf::new();
    let indices = repeated.indices(&[0, 1, 2].repeat(10_000));
    let primitive = json!({ "attributes": { "POSITION": 0 }, "indices": indices });
    repeated.json["meshes"][0]["primitives"] = vec![primitive; 10_000].into();
    assert_refused(&repeated, "past the limit");

    let mut instanced = Gltf::new();
    let count = instanced.push("accessors", zeros(FLOAT, "SCALAR", 1 << 32));
    let extensions = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "_ID": count } } });
    assert_refused(&instanced.with("/nodes/1/extensions", extensions), "4294967296 more instances");

    let mut watched = Gltf::new();
    for _ in 0..17_000 {
        watched.push("nodes", json!({ "mesh": 1, "camera": 0 }));
    }
    assert_refused(&watched, "more than 268435456 answers");

    let crowd = format!(r#"{{"asset":{{"version":"2.0"}},"nodes":[{}{{}}]}}"#, "{},".repeat(5_000_000));
    Folder::with("scene.gltf", crowd).assert_refuses("scene.gltf", "5000001 nodes");
}

#[test]
fn copies_may_not_multiply_a_mesh_without_bound() {
    let mut file = Gltf::new();
    let indices = file.indices(&[0, 1, 2].repeat(50_000));
    file.wall()["indices"] = indices.into();
    let count = file.push("accessors", zeros(FLOAT, "SCALAR", 100_000));
    let extensions = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "_ID": count } } });
    let folder = file.with("/nodes/0/extensions", extensions).saved();
    folder.assert_refuses("scene.glb", "have 5000000000 triangles");
    assert_eq!(folder.list("scene.glb --queries cube --occluders cube"), "cube:V");
}

#[test]
fn a_name_that_every_copy_would_repeat_is_limited() {
    let long = "n".repeat(4097);
    assert_refused(&Gltf::new().with("/nodes/0/name", json!(long)), "a name has 4097 bytes");
    assert_eq!(Gltf::new().with("/nodes/0/name", json!(long[1..])).list(), format!("{}:V cube:O", &long[1..]));
    for keyword in ["o", "g", "usemtl"] {
        let folder = Folder::with("scene.obj", format!("v 0 0 0\n{keyword} {long}\np 1"));
        folder.assert_refuses("scene.obj", "line 2: a name has 4097 bytes");
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs the cap on memory, and sparse files")]
fn a_cut_off_file_that_is_larger_than_memory_is_not_read() {
    let (file, held) = (Gltf::new(), 2_000_000_000);
    let mut glb = file.glb();
    glb[8..12].copy_from_slice(&u32::MAX.to_le_bytes());
    let folder = Folder::with("scene.glb", glb);
    folder.write("scene.gltf", file.with("/buffers/0/byteLength", json!(held + 1)).text("scene.bin"));
    for name in ["scene.glb", "scene.bin"] {
        folder.lengthen(name, held, "");
    }
    for name in ["scene.glb", "scene.gltf"] {
        assert_failed(&folder.run(name), &["it is cut off", "has 2000000000"]);
    }
    for (name, end, cause) in
        [("a.obj", "", "ends in zeros"), ("a.gltf", "", "ends in zeros"), ("b.gltf", "1, ", "brace")]
    {
        folder.lengthen(name, held, end);
        assert_failed(&folder.run(name), &[name, "it is cut off", cause]);
    }
    let padded = format!("{}{}\r\n", " ".repeat(1 << 24), file.text("whole.bin"));
    folder.write("whole.gltf", padded);
    folder.write("whole.bin", &file.binary);
    assert_eq!(folder.list("whole.gltf"), "wall:V cube:O");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs the cap on memory, and sparse files")]
fn running_out_of_memory_is_a_failure_and_not_an_abort() {
    let folder = Folder::new();
    folder.lengthen("large.obj", 2_000_000_000, "p 1");
    folder.assert_refuses("large.obj", "out of memory");
    // This runs out inside the JSON parser.
    folder.write(
        "swelling.gltf",
        format!(r#"{{"asset":{{"version":"2.0"}},"nodes":[{}{{}}]}}"#, "{},".repeat(2_000_000)),
    );
    assert_failed(&folder.run_after("ulimit -v 200000", "swelling.gltf"), &["swelling.gltf: out of memory"]);
}

#[test]
fn cycles_and_shared_children_are_refused() {
    let file = Gltf::new();
    let ring = file.with("/nodes/1/children", json!([2])).with("/nodes/2/children", json!([0, 1]));
    assert_refused(&file.with("/nodes/0/children", json!([0])), "cycle: node 0 is its own ancestor");
    assert_refused(&ring, "is its own ancestor");
    assert_refused(&ring.with("/scenes", json!([{ "nodes": [1] }])), "is its own ancestor");
    assert_refused(&file.with("/nodes/0/children", json!([1, 1])), "node 1 is a child of both");
}

#[test]
fn a_tree_may_be_deep_but_not_very_deep() {
    let chain = |depth: usize| {
        let mut file = Gltf::new();
        (1..depth).fold(0, |child, _| file.push("nodes", json!({ "children": [child] })));
        file
    };
    assert_eq!(chain(4096).list(), "wall:V cube:O");
    assert_refused(&chain(4097), "more than 4096 levels deep");
    assert_refused(&chain(100_000), "more than 4096 levels deep");
    let links: String = (1..1_000_000).map(|child| format!(r#"{{"children":[{child}]}},"#)).collect();
    let million = format!(r#"{{"asset":{{"version":"2.0"}},"nodes":[{links}{{}}]}}"#);
    // Parsing these nodes in full would exceed this memory cap.
    let output = Folder::with("scene.gltf", million).run_after("ulimit -v 200000", "scene.gltf");
    assert_failed(&output, &["more than 4096 levels deep"]);
    let nested = format!(r#"{{"asset":{{"version":"2.0"}},"accessors":[{{"min":{}"#, "[".repeat(1_000_000));
    Folder::with("scene.gltf", nested).assert_refuses("scene.gltf", "JSON");
}

#[test]
fn a_file_that_is_cut_off_says_so() {
    let (file, folder) = (Gltf::new(), Folder::new());
    let (glb, text) = (file.glb(), file.text("scene.bin"));
    for (name, bytes) in [("scene.glb", &glb[..]), ("scene.gltf", text.as_bytes())] {
        for length in [4, 11, 12, 19].into_iter().chain((1..bytes.len()).rev().step_by(97)) {
            folder.write(name, &bytes[..length]);
            folder.assert_refuses(name, "cut off");
        }
    }
    folder.write("scene.gltf", text);
    folder.assert_refuses("scene.gltf", "cannot read \"scene.bin\"");
    folder.write("scene.bin", &file.binary[..20]);
    folder.assert_refuses("scene.gltf", "buffer 0: cannot read \"scene.bin\": it is cut off");
}

#[test]
fn gltf_1_is_refused_by_its_version() {
    let old = |version: Value| {
        let nodes = json!({ "wall": { "meshes": ["quad"] } });
        json!({ "nodes": nodes, "scene": "main", "asset": { "version": version } }).to_string()
    };
    for (version, named) in [(json!("1.0"), "1.0"), (json!("1.0.1"), "1.0.1"), (json!(1), "1")] {
        Folder::with("old.gltf", old(version)).assert_refuses("old.gltf", &format!("glTF version \"{named}\""));
    }
    let text = old("1.0".into());
    let header = [1, 20 + text.len() as u32, text.len() as u32, 0].map(u32::to_le_bytes);
    let glb = [b"glTF", header.as_flattened(), text.as_bytes()].concat();
    Folder::with("old.glb", glb).assert_refuses("old.glb", "glTF version \"1.0\"");
    Folder::with("new.gltf", old("2.0".into())).assert_refuses("new.gltf", "expected a list of nodes");
}

#[test]
fn each_broken_part_is_named() {
    let mut file = Gltf::new();
    let [stray, unfinished] = [&[0, 1, 4][..], &[0, 1, 2, 3]].map(|indices| file.indices(indices));
    let not_finite = file.floats(&[[0.0; 3], [f32::NAN; 3]]);
    for (pointer, value, cause) in [
        ("/extensionsRequired", json!(["KHR_texture_transform", "ACME_portals"]), ": \"ACME_portals\""),
        ("/asset/version", json!("1.0"), "version \"1.0\""),
        ("/scene", json!(3), "no scene 3"),
        ("/scenes", json!([{ "nodes": [9] }]), "no node 9"),
        ("/scenes", json!([{ "nodes": [2] }]), "no meshes"),
        ("/nodes/0/children", json!([9]), "no node 9"),
        ("/nodes/0/mesh", json!(9), "node 0 (\"wall\"): there is no mesh 9"),
        ("/nodes/0/skin", json!(9), "no skin 9"),
        ("/nodes/2/camera", json!(9), "no camera 9"),
        ("/nodes/0/rotation", json!([0, 0, 0, 0]), "quaternion"),
        ("/nodes/0/matrix", json!([1, 0, 0, 7, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]), "bottom row"),
        ("/nodes/0/scale", json!([1e300, 1, 1]), "\"wall\""),
        ("/meshes/0/primitives/0/material", json!(9), "no material 9"),
        ("/materials", json!([{ "alphaMode": "opaque" }]), "`opaque`"),
        ("/meshes/0/primitives/0/mode", json!(9), "mode"),
        ("/meshes/0/primitives/0/indices", json!(stray), "index 4, but there are 4 vertices"),
        ("/meshes/0/primitives/0/indices", json!(unfinished), "whole number of triangles"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(99), "no accessor 99"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(not_finite), "element 1 holds a NaN"),
        ("/accessors/0/type", json!("VEC2"), "not VEC3"),
        ("/accessors/1/componentType", json!(SHORT), "unsigned"),
        ("/bufferViews/0/byteStride", json!(4), "stride of 4"),
        ("/buffers/0/uri", json!("data:;base64,@"), "base64"),
        ("/cameras/0/perspective/znear", json!(0), "near plane"),
        ("/cameras/0/type", json!("orthographic"), "no settings"),
    ] {
        assert_refused(&file.with(pointer, value), cause);
    }
}

#[test]
fn what_is_not_a_scene_file_is_refused() {
    let folder = Folder::with("empty.glb", "");
    folder.write("page.gltf", "<html>");
    folder.write("scene.fbx", "Kaydara");
    folder.write("folder.obj/inside", "");
    for (name, cause) in [
        ("empty.glb", "it is empty"),
        ("page.gltf", "not glTF's JSON"),
        ("scene.fbx", ".gltf, .glb or .obj"),
        ("folder.obj", "not a regular file"),
        ("missing.obj", "os error 2"),
    ] {
        folder.assert_refuses(name, cause);
    }
    assert_refused(&Gltf::new().with("/buffers/0/uri", json!(".")), "not a regular file");
}

#[test]
fn a_url_is_refused_and_never_fetched() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let address = server.local_addr().unwrap();
    for start in ["http://", "HTTPS://", "file://", "//", "\\\\", "%2F%2F"] {
        assert_refused(&Gltf::new().with("/buffers/0/uri", json!(format!("{start}{address}/scene.bin"))), "only local");
    }
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn an_unwritable_output_is_named_and_leaves_no_file() {
    let folder = Gltf::new().saved();
    fs::create_dir(folder.path("taken.png")).unwrap();
    for flag in ["--answers", "--depth", "--map"] {
        for path in ["missing/out.png", "taken.png", "scene.glb/out.png"] {
            let sound = if flag == "--answers" { "--depth" } else { "--answers" };
            assert_failed(
                &folder.run(&format!("scene.glb --size 64x64 {sound} sound.png {flag} {path}")),
                &["cannot write", path],
            );
            assert_eq!(folder.file_count(), 2, "{flag} {path}");
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs the shell's limit on file size")]
fn a_write_that_fails_midway_leaves_the_old_file() {
    let mut file = Gltf::new();
    (0..2000).for_each(|_| _ = file.cube("more", [0.0; 3]));
    let folder = file.saved();
    for (flag, path) in [("--answers", "out.txt"), ("--depth", "out.pfm"), ("--depth", "out.png"), ("--map", "map.png")]
    {
        folder.write(path, "old");
        let count = folder.file_count();
        let output = folder.run_after("trap '' XFSZ && ulimit -f 1", &format!("scene.glb {flag} {path}"));
        assert_failed(&output, &["cannot write", path]);
        assert_eq!((folder.read(path), folder.file_count()), (b"old".to_vec(), count));
    }
}

#[test]
fn an_output_never_replaces_an_input_or_another_output() {
    let file = Gltf::new();
    let folder = Folder::with("scene.gltf", file.text("scene.bin"));
    folder.write("scene.bin", &file.binary);
    for (flags, cause) in [
        ("--answers ./scene.gltf", "it is the input file"),
        ("--answers scene.bin", "it is the input file"),
        ("--depth out.png --map out.png", "both --depth and --map"),
    ] {
        assert_failed(&folder.run(&format!("scene.gltf {flags}")), &[cause]);
    }
    assert_eq!((folder.list("scene.gltf").as_str(), folder.file_count()), ("wall:V cube:O", 2));
}
