//! A folder to run the program in, and a writer of glTF files.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

pub const WALL: [[f32; 3]; 4] = [[-5.0, -5.0, -10.0], [5.0, -5.0, -10.0], [5.0, 5.0, -10.0], [-5.0, 5.0, -10.0]];
pub const QUAD: [u16; 6] = [0, 1, 2, 0, 2, 3];
pub const BYTE: u32 = 5120;
pub const UNSIGNED_BYTE: u32 = 5121;
pub const SHORT: u32 = 5122;
pub const UNSIGNED_SHORT: u32 = 5123;
pub const UNSIGNED_INT: u32 = 5125;
pub const FLOAT: u32 = 5126;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Pads a file, new or old, with zeros that take no room on most file systems, and adds `end` after them.
    pub fn lengthen(&self, name: &str, length: u64, end: &str) {
        let mut file = fs::OpenOptions::new().create(true).append(true).open(self.path(name)).unwrap();
        file.set_len(length).unwrap();
        file.write_all(end.as_bytes()).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }

    /// Runs `occlude cull` with the words of `arguments`; on Linux, with 1 GB of address space.
    pub fn run(&self, arguments: &str) -> Output {
        self.run_after("true", arguments)
    }

    /// As `run`, and on Linux the shell runs `setup` first.
    pub fn run_after(&self, setup: &str, arguments: &str) -> Output {
        self.run_command(setup, "cull", arguments)
    }

    /// As `run_after`, for any of the program's commands.
    pub fn run_command(&self, setup: &str, name: &str, arguments: &str) -> Output {
        let program = env!("CARGO_BIN_EXE_occlude");
        let mut command = Command::new(if cfg!(target_os = "linux") { "sh" } else { program });
        if cfg!(target_os = "linux") {
            command.args(["-c", &format!("ulimit -v 1000000 && {setup} && exec \"$0\" \"$@\""), program]);
        }
        // A thread for each of many cores would use up that address space.
        command.env("RAYON_NUM_THREADS", "2");
        command.current_dir(self.0.path()).arg(name).args(arguments.split_whitespace()).output().unwrap()
    }

    pub fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("{arguments} --json --list"));
        assert!(output.status.success(), "{arguments}: {output:?}");
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Each query as `name:letters`, with spaces between.
    pub fn list(&self, arguments: &str) -> String {
        let entry =
            |entry: &Value| format!("{}:{}", entry["name"].as_str().unwrap(), entry["answers"].as_str().unwrap());
        self.json(arguments)["list"].as_array().unwrap().iter().map(entry).collect::<Vec<_>>().join(" ")
    }

    /// What a run that succeeds says on standard error.
    pub fn warnings(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    /// The message must name the file, which is the first argument, and the cause.
    #[track_caller]
    pub fn assert_refuses(&self, arguments: &str, cause: &str) {
        assert_failed(&self.run(arguments), &[arguments.split(' ').next().unwrap(), cause]);
    }
}

#[track_caller]
pub fn assert_failed(output: &Output, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{words:?}: {message}");
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} is not in: {message}");
    assert!(output.stdout.is_empty());
}

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Gltf {
    /// Node 0 is `wall`, with mesh 0 and accessors 0 and 1. Node 1 is `cube`, at z = -20, with mesh 1: two
    /// opposite corners as points. Node 2 is `eye`. It lists no scene, so all nodes count.
    pub fn new() -> Self {
        let mut file = Self { json: json!({ "asset": { "version": "2.0" } }), binary: Vec::new() };
        let (positions, indices) = (file.floats(&WALL), file.indices(&QUAD));
        let corners = file.floats(&[[-0.5; 3], [0.5; 3]]);
        file.json["meshes"] = json!([
            { "primitives": [{ "attributes": { "POSITION": positions }, "indices": indices }] },
            { "primitives": [{ "attributes": { "POSITION": corners }, "mode": 0 }] },
        ]);
        let lens = json!({ "yfov": std::f64::consts::FRAC_PI_2, "znear": 0.1 });
        file.json["cameras"] = json!([{ "type": "perspective", "perspective": lens }]);
        file.push("nodes", json!({ "name": "wall", "mesh": 0 }));
        file.cube("cube", [0.0, 0.0, -20.0]);
        file.push("nodes", json!({ "name": "eye", "camera": 0 }));
        file
    }

    /// Adds to one of the file's lists, and returns the index.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn cube(&mut self, name: &str, at: [f64; 3]) -> usize {
        self.push("nodes", json!({ "name": name, "mesh": 1, "translation": at }))
    }

    pub fn wall(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn view(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let start = self.binary.len();
        self.binary.extend(bytes);
        let view = json!({ "buffer": 0, "byteOffset": start, "byteLength": self.binary.len() - start });
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{ "byteLength": self.binary.len() }]);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, bytes: impl IntoIterator<Item = u8>, component: u32, kind: &str, count: usize) -> usize {
        let view = self.view(bytes);
        self.push("accessors", json!({ "bufferView": view, "componentType": component, "type": kind, "count": count }))
    }

    pub fn floats<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        let kind = if N == 16 { "MAT4".to_owned() } else { format!("VEC{N}") };
        self.accessor(float_bytes(elements.as_flattened()), FLOAT, &kind, elements.len())
    }

    pub fn indices(&mut self, indices: &[u16]) -> usize {
        self.accessor(indices.iter().flat_map(|index| index.to_le_bytes()), UNSIGNED_SHORT, "SCALAR", indices.len())
    }

    /// A copy with the value at a JSON pointer set.
    pub fn with(&self, pointer: &str, value: Value) -> Self {
        let mut file = self.clone();
        *pointer.split('/').skip(1).fold(&mut file.json, |json, step| match step.parse::<usize>() {
            Ok(index) => &mut json[index],
            Err(_) => &mut json[step],
        }) = value;
        file
    }

    /// The JSON alone, with its buffer at `uri`.
    pub fn text(&self, uri: &str) -> String {
        self.with("/buffers/0/uri", uri.into()).json.to_string()
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let [total, json_length, binary_length] =
            [28 + json.len() + self.binary.len(), json.len(), self.binary.len()].map(|n| (n as u32).to_le_bytes());
        [&b"glTF\x02\0\0\0"[..], &total, &json_length, b"JSON", &json, &binary_length, b"BIN\0", &self.binary].concat()
    }

    /// A folder that holds it as `scene.glb`.
    pub fn saved(&self) -> Folder {
        Folder::with("scene.glb", self.glb())
    }

    /// The answers for every node, at 256×256.
    pub fn list(&self) -> String {
        self.saved().list("scene.glb --size 256x256")
    }
}

pub fn float_bytes(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}
