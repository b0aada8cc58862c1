//! Follows docs/tutorial.md: makes a new project from the page's code blocks, runs it, and expects the page's output.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The page with every line blanked that is not in a block of this language. The compiler's line numbers are then
/// those of the page.
fn blocks(page: &str, language: &str) -> String {
    let (mut kept, mut is_inside) = (String::new(), false);
    for line in page.lines() {
        match line.strip_prefix("```") {
            Some(tag) => is_inside = tag == language,
            None if is_inside => kept += line,
            None => {}
        }
        kept.push('\n');
    }
    assert!(!kept.trim().is_empty(), "the tutorial has no {language} block");
    kept
}

#[test]
fn the_tutorial_builds_and_prints_what_it_says() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(checkout.join("docs/tutorial.md")).unwrap();
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tutorial");
    fs::create_dir_all(project.join("src")).unwrap();

    // The project lies inside this workspace's folder, so it must say that it is a workspace of its own.
    let manifest = "[package]\nname = \"town\"\nedition = \"2024\"\n[workspace]\n[lints.rust]\nwarnings = \"deny\"\n";
    let dependencies = blocks(&page, "toml").replace("\"../masked-occlusion\"", &format!("{checkout:?}"));
    fs::write(project.join("Cargo.toml"), manifest.to_owned() + &dependencies).unwrap();
    fs::write(project.join("src/main.rs"), blocks(&page, "rust")).unwrap();
    fs::write(project.join("models.obj"), blocks(&page, "obj")).unwrap();
    // These versions have been downloaded already.
    fs::copy(checkout.join("Cargo.lock"), project.join("Cargo.lock")).unwrap();

    // Optimising the library would take far longer than the program spends in it. The page's renderer needs it.
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--target-dir=target", "--config=profile.dev.debug=false"])
        .args([
            "--config=profile.dev.package.masked-occlusion.opt-level=0",
            "--config=profile.dev.package.town.opt-level=2",
        ])
        .current_dir(&project)
        .output()
        .unwrap();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "lines of src/main.rs are those of docs/tutorial.md:\n{errors}");
    assert!(printed.trim() == blocks(&page, "text").trim(), "the tutorial shows other output than this:\n{printed}");

    let picture = image::open(project.join("street.png")).unwrap().into_rgb8();
    assert!(picture.pixels().any(|pixel| pixel != picture.get_pixel(0, 0)), "the picture is blank");
}
