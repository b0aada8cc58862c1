//! This machine gives the hashes in `hashes.txt`, on every back end that it has.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn the_workload_gives_the_pinned_hashes() {
    let output = Command::new(env!("CARGO_BIN_EXE_pinned")).output().unwrap();
    let [report, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "the workload failed, or disagrees with itself:\n{report}{errors}");

    let (machine, hashes) = report.split_once('\n').unwrap();
    assert!(machine.contains("sixteen-lanes"), "the 16-lane logic was left out: {machine}");
    let pinned = Path::new(env!("CARGO_MANIFEST_DIR")).join("hashes.txt");
    if !hashes.lines().eq(fs::read_to_string(&pinned).unwrap().lines()) {
        let found = Path::new(env!("CARGO_TARGET_TMPDIR")).join("hashes.txt");
        fs::write(&found, hashes).unwrap();
        panic!("{machine}, gives other hashes:\n{hashes}\nIf the change is deliberate: cp {found:?} {pinned:?}");
    }
}
