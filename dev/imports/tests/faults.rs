//! Plants each kind of fault in a small crate, and sees it reported.

use std::fs;
use std::process::Command;

const TWO_MODULES: (&str, &str) = ("lib.rs", "mod a; mod b;");
const B_IMPORTS_A: (&str, &str) = ("b.rs", "use crate::a::A; pub struct B(A);");
const A_AND_B: &str = "circle of files: a.rs -> b.rs -> a.rs";

/// What the checker prints about these files. It must fail exactly if it prints something.
fn report(files: &[(&str, &str)]) -> String {
    let src = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let file = src.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }
    let output = Command::new(env!("CARGO_BIN_EXE_imports")).arg(src.path()).output().unwrap();
    assert_eq!(output.status.success(), output.stderr.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

#[track_caller]
fn assert_reports(files: &[(&str, &str)], fault: &str) {
    let report = report(files);
    assert!(report.contains(fault), "expected {fault:?} for {files:?}, but got:\n{report}");
}

#[test]
fn a_clean_tree_passes() {
    let files = [
        ("lib.rs", "mod a; mod b; mod raster; pub use b::B;"),
        ("a.rs", "/// Part of [`crate::B`].\npub struct A; #[cfg(test)] mod tests { use crate::B; }"),
        B_IMPORTS_A,
        ("raster/mod.rs", "mod draw; mod setup; pub(crate) use draw::fill; const SIDE: u32 = 8;"),
        ("raster/setup/mod.rs", "pub struct Edges([u8; super::SIDE]); fn f(row: &mut [u8]) { row.fill(0) }"),
        ("raster/draw/mod.rs", "use super::setup::Edges; pub fn fill(_: Edges) {}"),
    ];
    assert_eq!(report(&files), "");
}

#[test]
fn a_circle_of_two_is_found_however_the_path_is_written() {
    for import in [
        "use crate::b::B;",
        "use super::b::{B as Other};",
        "use crate::b::{self}; fn f(_: b::B) {}",
        "use crate::b::*; fn f(_: B) {}",
        "pub use crate::b::B; fn f(_: B) {}",
        "fn f() { use crate::{b}; b::B::new(); }",
        "fn f() { let _ = S { field: crate::b::B::new() }; }",
        "mod inner { use super::super::b::B; }",
    ] {
        assert_reports(&[TWO_MODULES, ("a.rs", &format!("pub struct A; {import}")), B_IMPORTS_A], A_AND_B);
    }
}

#[test]
fn a_circle_of_three_is_found() {
    let files = [
        ("lib.rs", "mod a; mod b; mod c;"),
        ("a.rs", "use crate::c::C; pub struct A;"),
        B_IMPORTS_A,
        ("c.rs", "use crate::b::B; pub struct C;"),
    ];
    assert_reports(&files, "circle of files: a.rs -> c.rs -> b.rs -> a.rs");
}

#[test]
fn a_reexport_hides_no_circle() {
    for root in ["mod a; mod b; pub use b::B;", "mod a; mod b; pub use b::*;"] {
        assert_reports(&[("lib.rs", root), ("a.rs", "use crate::B; pub struct A;"), B_IMPORTS_A], A_AND_B);
    }
}

#[test]
fn a_macro_hides_no_circle() {
    for code in [
        "pub struct A; fn f() { assert!(crate::b::B::IS_GOOD); }",
        "pub struct A; macro_rules! make { () => { $crate::b::B::new() }; }",
        "use crate::b::B; define!(A);",
    ] {
        assert_reports(&[TWO_MODULES, ("a.rs", code), B_IMPORTS_A], A_AND_B);
    }
}

#[test]
fn a_circle_of_modules_needs_no_circle_of_files() {
    let report = report(&[
        TWO_MODULES,
        ("a/mod.rs", "mod upper; pub struct A;"),
        ("a/upper.rs", "use crate::b::B;"),
        B_IMPORTS_A,
    ]);
    let steps = "    a/upper.rs imports B from b.rs\n    b.rs imports A from a/mod.rs\n";
    assert_eq!(report, format!("circle of modules: a -> b -> a\n{steps}"));
}

#[test]
fn no_stage_imports_from_a_later_one() {
    let files = [
        ("lib.rs", "mod raster;"),
        ("raster/mod.rs", "mod draw; mod setup; mod viewport;"),
        ("raster/viewport.rs", "use super::setup::Edges;"),
        ("raster/setup/mod.rs", "use super::draw::fill; pub struct Edges;"),
        ("raster/draw/mod.rs", "pub fn fill() {}"),
    ];
    assert_reports(&files, "later stage: raster/setup/mod.rs imports fill from raster/draw/mod.rs");
    assert_reports(&files, "later stage: raster/viewport.rs imports Edges from raster/setup/mod.rs");
}

#[test]
fn every_folder_of_the_rasterizer_is_a_stage() {
    assert_reports(&[("lib.rs", ""), ("raster/extras/mod.rs", "")], "raster/extras is not one of the stages");
}

#[test]
fn five_files_may_lie_directly_in_the_rasterizer() {
    let files = ["lib.rs", "raster/a.rs", "raster/b.rs", "raster/c.rs", "raster/d.rs", "raster/e.rs", "raster/f.rs"];
    let files = files.map(|name| (name, ""));
    assert_eq!(report(&files[..6]), "");
    assert_reports(&files, "more than 5 files directly in raster");
}

#[test]
fn a_missing_or_broken_file_is_named() {
    assert_reports(&[("lib.rs", "mod a;")], "a/mod.rs");
    assert_reports(&[("lib.rs", "mod a;"), ("a.rs", "struct")], "a.rs");
}
