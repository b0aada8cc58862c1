//! What an OBJ file can hold.

use std::fmt::Write;

use crate::support::Folder;

const CAMERA: &str = "--eye 0,0,0 --target 0,0,-1 --fov 90 --size 256x256";
const WALL: &str = "o wall\nv -5 -5 -10\nv 5 -5 -10\nv 5 5 -10\nv -5 5 -10\nf 1 2 3 4\n";
const CUBE: &str = "o cube\nv -0.5 -0.5 -20.5\nv 0.5 0.5 -19.5\nl -2 -1\n";
const HIDDEN: &str = "wall:V cube:O";
const SEEN: &str = "wall:V cube:V";

fn list_with(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    Folder::with("scene.obj", bytes).list(&format!("scene.obj {CAMERA} {flags}"))
}

fn list(bytes: impl AsRef<[u8]>) -> String {
    list_with(bytes, "")
}

fn scene() -> String {
    [WALL, CUBE].concat()
}

/// A polygon at z = -10 that starts at corner `first`, and a small box seen through each of `probes`.
fn polygon(outline: &[[i32; 2]], first: usize, probes: &[[i32; 2]]) -> String {
    let mut text = "o wall\n".to_owned();
    outline.iter().for_each(|[x, y]| writeln!(text, "v {x} {y} -10").unwrap());
    text.push('f');
    (0..outline.len()).for_each(|i| write!(text, " {}", (first + i) % outline.len() + 1).unwrap());
    for [x, y] in probes {
        write!(text, "\no probe\nv {0} {1} -20\nv {0}.3 {1}.3 -20.3\np -1 -2", 2 * x, 2 * y).unwrap();
    }
    text
}

#[test]
fn a_concave_polygon_covers_itself_and_nothing_else_from_any_first_corner() {
    let dart = [[-8, -8], [0, 2], [8, -8], [0, 8]];
    let horseshoe = [[-8, -8], [8, -8], [8, 8], [3, 8], [3, -3], [-3, -3], [-3, 8], [-8, 8]];
    let keyhole = [[-8, -8], [8, -8], [8, 8], [-8, 8], [-8, -8], [-3, -3], [-3, 3], [3, 3], [3, -3], [-3, -3]];
    for (outline, inside, gap) in
        [(&dart[..], [0, 5], [0, -3]), (&horseshoe, [5, 4], [0, 2]), (&keyhole, [5, 0], [0, 0])]
    {
        for first in 0..outline.len() {
            assert_eq!(list(polygon(outline, first, &[inside, gap])), "wall:V probe:O probe:V", "{outline:?} {first}");
        }
    }
}

#[test]
fn a_polygon_hides_from_its_front_unless_all_are_two_sided() {
    let clockwise = polygon(&[[-5, -5], [-5, 5], [0, 3], [5, 5], [5, -5]], 0, &[[0, 0]]);
    assert_eq!(list(&clockwise), "wall:V probe:V");
    assert_eq!(list_with(&clockwise, "--two-sided"), "wall:V probe:O");
}

#[test]
fn a_polygon_that_crosses_itself_hides_nothing() {
    let star = polygon(&[[0, 9], [-6, -8], [9, 3], [-9, 3], [6, -8]], 0, &[[0, 0]]);
    assert_eq!(list(&star), "wall:V probe:V");
    assert!(Folder::with("star.obj", star).warnings("star.obj").contains("cross themselves"));
}

#[test]
fn polylines_and_points_hide_nothing() {
    for element in ["l 1 2 3 4 1", "p 1 2 3 4"] {
        assert_eq!(list(scene().replace("f 1 2 3 4", element)), SEEN);
    }
}

#[test]
fn faces_and_vertices_may_be_spelt_in_many_ways() {
    for (plain, other) in [
        ("f 1 2 3 4", "f -4 -3 -2 -1"),
        ("f 1 2 3 4", "f 1 2 3\nf 1 -2 -1"),
        ("f 1 2 3 4", "vt 0\nvn nan nan nan\ns off\nf 1/1/1 2//1 3/9 4/"),
        ("f 1 2 3 4", "\t f\t1  2 \\\n 3 \\\n4 # the wall"),
        ("f 1 2 3 4", "# C:\\models\\\nf 1 2 3 4\nf 1 1 1 1 1"),
        ("v 5 5 -10", "v +5. 0.5E+1 -1e1 1.0"),
        ("v 5 5 -10", "v 5 5 -10 0.2 0.4 0.6 1 # coloured"),
        ("o wall", "mtllib missing.mtl\n  g wall\nusemtl brick"),
    ] {
        assert_eq!(list(scene().replace(plain, other)), HIDDEN, "{other}");
    }
    assert_eq!(list(scene().replace("f 1 2 3 4\n", "").replace("o wall", "o wall\nf 1 2 3 4")), HIDDEN);
}

#[test]
fn line_ends_and_unicode_forms_do_not_matter() {
    let text = scene().replace("wall", "壁");
    let marked = format!("\u{FEFF}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    for bytes in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
        text.replace("o cube", "\u{FEFF}o cube").into_bytes(),
        format!("{text}\x1A").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        marked.into_bytes(),
    ] {
        assert_eq!(list_with(&bytes, "--occluders 壁"), "壁:V cube:O", "{bytes:?}");
    }
}

#[test]
fn names_in_a_legacy_encoding_are_guessed_aloud_or_decoded_as_told() {
    let named = |name: &[u8]| [b"o ", name, scene().strip_prefix("o wall").unwrap().as_bytes()].concat();
    let folder = Folder::with("scene.obj", named(b"Geb\xE4ude"));
    assert_eq!(folder.list(&format!("scene.obj {CAMERA} --occluders Gebäude")), "Gebäude:V cube:O");
    assert!(folder.warnings("scene.obj").contains("--encoding"));
    assert_eq!(folder.warnings("scene.obj --encoding latin1"), "");
    assert_eq!(list(named(b"\xC3\xA4\xF6")), "äö:V cube:O");
    // The second byte of this letter is a backslash, which must not join the next line.
    assert_eq!(list_with(named(b"\x95\x5C"), "--encoding shift_jis"), "表:V cube:O");
    assert_eq!(list_with(named(b"\x95\x5C"), "--queries cube"), "cube:O");
}

#[test]
fn objects_and_groups_are_nodes_and_either_name_selects() {
    let text = scene().replace("f 1 2 3 4", "g north brick\nf 1 2 3\ng trim #2\nl 1 2\ng north brick\nf 1 3 4");
    assert_eq!(list(&text), "north brick:V trim #2:V cube:O");
    assert_eq!(list_with(&text, "--queries wall"), "north brick:V trim #2:V");
    assert_eq!(list_with(&text, "--occluders brick --queries cube --queries trim"), "trim #2:V cube:O");
    assert_eq!(list(WALL.replace("o wall\n", "")), "(node 0):V");
}

#[test]
fn a_material_library_can_make_faces_see_through() {
    let text = format!("mtllib my glass.mtl\nusemtl pane\n{}", scene());
    for (settings, expected) in [
        ("d 0.5", SEEN),
        ("Tr 0.5", SEEN),
        ("map_d leaves.png", SEEN),
        ("d 1\nTr 1", HIDDEN),
        ("Kd 1", HIDDEN),
        ("illum 7", SEEN),
        ("illum 4", HIDDEN),
    ] {
        let folder = Folder::with("scene.obj", &text);
        folder.write("my glass.mtl", format!("newmtl other\nd 0\nnewmtl pane\n{settings}\n"));
        assert_eq!(folder.list(&format!("scene.obj {CAMERA}")), expected, "{settings}");
    }
}

#[test]
fn comments_do_not_make_glass_opaque_and_names_may_hold_a_hash() {
    let numbered = "newmtl Material #1\nd 1\nnewmtl Material #2 # window\nd 0.3";
    for (used, library, expected) in [
        ("glass # window", "newmtl glass\nd 0.3", SEEN),
        ("glass", "newmtl glass # window\nd 0.3", SEEN),
        ("glass#pane", "newmtl glass # window\nd 0.3", SEEN),
        ("glass", "newmtl glass\nd 0.3#thin", SEEN),
        ("glass", "newmtl glass\nTr 0.7#thin", SEEN),
        ("brick", "newmtl brick\nd 1#was 0.3", HIDDEN),
        ("brick", "newmtl brick\nnewmtl brick#2\nd 0.3", HIDDEN),
        ("Material #1", numbered, HIDDEN),
        ("Material #1 # wall", numbered, HIDDEN),
        ("Material #2", numbered, SEEN),
    ] {
        let folder = Folder::with("scene.obj", format!("mtllib a.mtl\nusemtl {used}\n{}", scene()));
        folder.write("a.mtl", library);
        assert_eq!(folder.list(&format!("scene.obj {CAMERA}")), expected, "{used}: {library}");
    }
}

#[test]
fn a_library_is_found_despite_comments_case_and_foreign_paths() {
    for (names, file) in [
        ("g 5.mtl # x", "g 5.mtl"),
        ("g.mtl#was old.mtl", "g.mtl"),
        ("g #5.mtl # x", "g #5.mtl"),
        ("G4.MTL", "g4.mtl"),
        ("glä.mtl", "GLÄ.mtl"),
        ("C:\\my art\\G6.mtl", "g6.mtl"),
        ("/no such folder/g.mtl", "g.mtl"),
        ("art\\g.mtl", "art/g.mtl"),
        ("\"g 5.mtl\" \"art/other.mtl\"", "g 5.mtl"),
        ("glass other.mtl # x", "glass"),
    ] {
        let folder = Folder::with("scene.obj", format!("mtllib {names}\nusemtl glass\n{}", scene()));
        folder.write(file, "newmtl glass\nd 0.3");
        folder.write("other.mtl", "newmtl brick");
        assert_eq!(folder.list(&format!("scene.obj {CAMERA}")), SEEN, "{names}");
        assert_eq!(folder.warnings("scene.obj"), "", "{names}");
    }
}

#[test]
fn a_missing_or_unreadable_library_gets_one_warning() {
    let folder = Folder::with("scene.obj", "mtllib here.mtl not here 2.mtl cut.mtl # x\n".repeat(2) + &scene());
    folder.write("here.mtl", "newmtl brick");
    folder.write("cut.mtl", b"\xFF\xFEd\0 ");
    let warnings = folder.warnings("scene.obj");
    assert!(warnings.contains("\"not here 2.mtl\" is not found"), "{warnings}");
    assert!(warnings.contains("cannot read \"cut.mtl\""), "{warnings}");
    assert_eq!(warnings.lines().count(), 2, "{warnings}");
}

#[test]
fn map_coordinates_keep_their_precision() {
    // An `f32` has steps of 64 here, and would put both boxes on the wall.
    let at = |z: i32| 1_000_000_000 + z;
    let mut text = WALL.replace("-10", &at(-10).to_string());
    for z in [-20, -5] {
        writeln!(text, "o cube\nv 0 0 {}\nv 1 1 {}\nl -1 -2", at(z), at(z + 1)).unwrap();
    }
    let camera = format!("--eye 0,0,{} --target 0,0,0", at(0));
    assert_eq!(Folder::with("far.obj", text).list(&format!("far.obj {camera}")), "wall:V cube:O cube:V");
}

#[test]
fn free_form_surfaces_are_left_out_aloud() {
    let folder = Folder::with("scene.obj", scene() + "cstype bezier\nsurf 0 1 0 1 1 2 3 4\nend\n");
    assert!(folder.warnings("scene.obj").contains("as on line 12, are left out"));
}

#[test]
fn a_bad_line_is_named() {
    let long_face = format!("f{}", " 1 2".repeat(10_000));
    for (line, cause) in [
        ("v 1 2", "three coordinates"),
        ("v 1,5 2,5 3", "decimal point"),
        ("v 1 nan 3", "\"nan\" is not a finite number"),
        ("v 1 1e39 3", "\"1e39\" is not a finite number"),
        ("v 1 2 3 v 4 5 6", "only numbers"),
        ("V 1 2 3", "not an OBJ statement"),
        ("f 1 2", "three corners"),
        ("f 0 1 2", "counts from 1"),
        ("f 1 2 99999999999999999999", "not a vertex's number"),
        ("f 1 2 4000000000", "vertex 4000000000, but there are 6"),
        ("f 1 2 -7", "-7 reaches back"),
        ("f 1 2 3 \\", "cut off"),
        (&long_face, "at most 16384 corners"),
    ] {
        let folder = Folder::with("bad.obj", (scene() + line).replace('\n', "\r\n"));
        crate::support::assert_failed(&folder.run("bad.obj"), &["bad.obj", "line 11", cause]);
    }
    Folder::with("bad.obj", "v 1 2 3\n").assert_refuses("bad.obj", "no faces");
    Folder::with("bad.obj", b"\xFF\xFEv\0 ").assert_refuses("bad.obj", "not UTF-16LE text");
}
