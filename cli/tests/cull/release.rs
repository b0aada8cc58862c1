//! The flags and values of 0.1.0 that no other test passes. Every later release must accept them, so never edit this.

use std::process::Command;

use crate::support::Folder;

fn stdout_of(arguments: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_occlude")).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{arguments}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_version_and_each_help_are_printed() {
    for flag in ["-V", "--version"] {
        assert_eq!(stdout_of(flag).trim(), concat!("occlude ", env!("CARGO_PKG_VERSION")));
    }
    for request in ["-h", "--help", "help"] {
        assert!(stdout_of(request).contains("replay"), "{request}");
    }
    for command in ["cull", "demo", "replay"] {
        for request in [format!("{command} -h"), format!("{command} --help"), format!("help {command}")] {
            assert!(stdout_of(&request).contains("--backend"), "{request}");
        }
    }
}

#[test]
fn default_values_may_be_spelled_out() {
    let folder = Folder::with("one.obj", "o sail\nv 0 0 -9\nv 1 0 -9\nv 0 1 -9\nf 1 2 3\n");
    assert_eq!(folder.list("one.obj --up y"), "sail:V");
    // A value is checked before the help that follows it is printed.
    assert!(stdout_of("replay --y-axis down --help").contains("--y-axis"));
}

#[test]
fn every_backend_keeps_its_name() {
    for backend in ["scalar", "sse2", "neon", "simd128", "sse4.1", "avx2", "avx512"] {
        for command in ["cull", "demo", "replay"] {
            assert!(stdout_of(&format!("{command} --backend {backend} --help")).contains("--backend"));
        }
    }
}
