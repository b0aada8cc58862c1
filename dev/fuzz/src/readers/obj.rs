//! Writes an OBJ file and its material library from the format's own words, damages them, and reads them.

use super::{corrupt, read};
use crate::input::Input;
use crate::tally;

const NAMES: &[&str] =
    &["wall", "glass", "wall glass", "Material #1", "wall # note", "caf\u{e9}", "\"wall\"", "a\\", ""];
const LIBRARIES: &[&str] = &["scene.mtl", "SCENE.MTL", "\"scene.mtl\" other.mtl", "maps\\scene.mtl # note", "a b", ""];
const ODD_STATEMENTS: &[&str] =
    &["vt 0 0", "s off", "curv 0 1 1 2", "# note \\", "\\", "\u{feff}", "\x1a", "v 1,5 0 0"];
const OPACITIES: &[&str] = &["d 0.5", "d 1", "d -halo 0,5", "Tr 1", "Tr 0", "map_d mask.png", "illum 7", "illum"];

pub fn run(bytes: &[u8]) {
    tally::begin_input();
    let input = &mut Input::new(bytes);
    let (mut scene, mut library, mut vertex_count) = (String::new(), String::new(), 0);
    // Far from the origin, a node gets an origin of its own.
    let shift = input.pick(&[0.0, 0.0, 5e6, -3e38]);
    loop {
        input.begin_call();
        let statement = match if vertex_count < 3 { 0 } else { input.below(16) } {
            0..6 => {
                vertex_count += 1;
                // On a coarse grid, polygons often have corners that coincide or are in line.
                let [x, y, z] = [5, 5, 2].map(|steps| {
                    let step = input.below(steps) as f32;
                    f64::from(input.disturb(step))
                });
                format!("v {} {y:e} {z}", x + shift)
            }
            6..11 => element(input, vertex_count),
            11 | 12 => format!("{} {}", input.pick(&["o", "g", "usemtl"]), input.pick(NAMES)),
            13 | 14 => {
                library += &format!("newmtl {}\n{}\n", input.pick(NAMES), input.pick(OPACITIES));
                format!("mtllib {}", input.pick(LIBRARIES))
            }
            _ => input.pick(ODD_STATEMENTS).into(),
        };
        scene.extend([statement.as_str(), input.pick(&["\n", "\n", "\r\n", "\r", " # note\n"])]);
        if input.is_empty() {
            break;
        }
    }

    let input = &mut Input::new(bytes);
    let [scene, library] = [scene, library].map(|text| {
        let mut bytes = match input.below(8) {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.into_bytes(),
        };
        if input.one_in(4) {
            corrupt(input, &mut bytes);
        }
        bytes
    });
    read(input, &[("scene.obj", &scene), ("scene.mtl", &library)]);
}

/// A face, line or list of points.
fn element(input: &mut Input<'_>, vertex_count: usize) -> String {
    let mut statement = String::from(input.pick(&["f", "f", "f", "f", "fo", "l", "p"]));
    // The triangulator changes its method above 80 corners.
    for _ in 0..input.pick(&[3, 3, 4, 4, 5, 6, 8, 12, 90]) {
        let index = input.below(vertex_count) + 1;
        let (sign, rest) = (input.pick(&["", "", "-"]), input.pick(&["", "", "/1", "//1", "/1/1 \\\n"]));
        statement += &format!(" {sign}{}{rest}", input.disturb_size(index));
    }
    statement.trim_end_matches(['\\', '\n']).into()
}
