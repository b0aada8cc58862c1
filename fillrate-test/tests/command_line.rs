//! Runs the program as a user would, on few triangles.

use std::collections::HashSet;
use std::process::Command;

use masked_occlusion::Backend;
use serde_json::Value;

/// The exit status, standard output and standard error.
fn fillrate_test(arguments: &str) -> (Option<i32>, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_fillrate-test")).args(arguments.split(' ')).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn json_has_every_backend_with_one_hash_for_each_workload() {
    let (status, json, progress) = fillrate_test("--json --triangles 200 --repeat 1 --threads 3,2");
    assert_eq!(status, Some(0), "{progress}");
    assert_eq!(progress.lines().last(), Some("[14/14] 500 pixels, with clipping"));

    let report: Value = serde_json::from_str(&json).unwrap();
    assert_eq!(report["hashes_agree"], true);
    let runs = report["runs"].as_array().unwrap();
    assert_eq!(runs.iter().map(|run| run["hash"].as_str().unwrap()).collect::<HashSet<_>>().len(), 14);
    for (backend, threads) in
        Backend::supported().map(|backend| (backend, 1)).chain([2, 3].map(|count| (Backend::best(), count)))
    {
        let of_backend = runs.iter().filter(|run| run["backend"] == backend.name() && run["threads"] == threads);
        let sizes: Vec<_> = of_backend.map(|run| run["size"].as_u64().unwrap()).collect();
        assert_eq!(sizes, [10, 25, 50, 75, 100, 250, 500].repeat(2), "{backend}");
    }
}

#[test]
fn filters_leave_one_table_of_two_rows() {
    let (status, tables, _) = fillrate_test("--backend scalar,scalar --size 33 --triangles 50 --threads 1");
    assert_eq!(status, Some(0));
    let lines: Vec<Vec<_>> = tables.lines().skip(2).map(|line| line.split_whitespace().take(3).collect()).collect();
    let expected =
        [["scalar,", "one", "thread"], ["size", "clipping", "triangles"], ["33", "no", "50"], ["33", "yes", "50"]];
    assert_eq!(lines, expected);
}

#[test]
fn a_backend_that_the_cpu_lacks_is_an_error() {
    let missing = Backend::ALL.iter().find(|backend| !backend.is_supported()).unwrap();
    let (status, tables, message) = fillrate_test(&format!("--backend {missing}"));
    assert_eq!((status, tables.as_str()), (Some(1), ""));
    assert!(message.contains(missing.name()), "{message}");
}

#[test]
fn values_out_of_range_are_wrong_usage() {
    for arguments in [
        "--backend mmx",
        "--size 0",
        "--size 1081",
        "--triangles 2000001",
        "--repeat 0",
        "--threads 0",
        "--threads 257",
    ] {
        let (status, _, message) = fillrate_test(arguments);
        assert_eq!(status, Some(2), "{arguments}");
        assert!(message.contains(arguments.split(' ').next().unwrap()), "{message}");
    }
}

/// The flags of 0.1.0 that no other test passes. Every later release must accept them, so never edit this test.
#[test]
fn the_version_and_the_help_are_printed() {
    let version = concat!("fillrate-test ", env!("CARGO_PKG_VERSION"));
    for (flag, expected) in [("-V", version), ("--version", version), ("-h", "--triangles"), ("--help", "--triangles")]
    {
        let (status, text, _) = fillrate_test(flag);
        assert_eq!(status, Some(0), "{flag}");
        assert!(text.contains(expected), "{text}");
    }
}
