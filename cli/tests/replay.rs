//! `occlude replay`, run as a program.

use std::fs;
use std::io::{Seek, SeekFrom, Write};
use std::process::{Command, Output};

use masked_occlusion::debug::DepthImage;
use masked_occlusion::recording::Recording;
use masked_occlusion::{Backend, DepthBuffer, Draw, Merge, Mesh, Options, Screen, Visibility, YAxis};
use serde_json::Value;
use tempfile::TempDir;

const MIDDLE: [f32; 4] = [-0.1, -0.1, 0.1, 0.1];
const LEFT: [f32; 4] = [-0.9, -0.1, -0.8, 0.1];
const PROP: [[f32; 3]; 3] = [[2.0, 2.0, 20.0], [6.0, 2.0, 20.0], [2.0, 6.0, 20.0]];
const ANSWERS: &str = "VOVCOVOO";

/// Two frames, the first with no clear before it. A run that began on old pixels would answer `O` first.
fn record_frames() -> Recording {
    let wall = [[-5.0, -5.0, 10.0], [5.0, -5.0, 10.0], [5.0, 5.0, 10.0], [-5.0, 5.0, 10.0]];
    let wall = Mesh::new(&wall, &[0_u16, 1, 2, 0, 2, 3]).unwrap();
    let prop = Mesh::new(&PROP, &[0_u16, 1, 2]).unwrap();
    let mut buffer = DepthBuffer::with_options(128, 64, Options::new().with_near(0.5)).unwrap();
    buffer.start_recording().unwrap();

    let _ = buffer.test_rect(MIDDLE, 20.0);
    buffer.render_triangles(&wall, Draw::clip_space());
    let _ = [MIDDLE, [0.8, 0.8, 0.9, 0.9], [2.0, 2.0, 3.0, 3.0]].map(|rect| buffer.test_rect(rect, 20.0));
    let _ = buffer.test_triangles(&prop, Draw::clip_space());

    buffer.clear();
    buffer.render_triangles(&wall, Draw::clip_space());
    // Overlapping slivers at mixed depths, on which the merge rules differ, and one before the near plane.
    for (step, w) in (0_u8..).zip([3.0, 9.0, 2.0, 7.0, 2.5, 8.0, 0.25]) {
        let x = 0.03 * f32::from(step);
        let sliver = [[x - 0.5, -0.9], [x - 0.4, -0.9], [-0.3 - x, 0.9]].map(|[x, y]| [x * w, y * w, w]);
        buffer.render_triangles(&Mesh::new(&sliver, &[0_u16, 1, 2]).unwrap(), Draw::clip_space());
    }
    let _ = [LEFT, MIDDLE].map(|rect| buffer.test_rect(rect, 20.0));
    let _ = buffer.test_triangles(&prop, Draw::clip_space());
    buffer.stop_recording().unwrap()
}

/// A wall over the first 20 of 32 columns, so that it ends in the middle of a subtile. Behind it are three queries:
/// past the edge by a third of a pixel, hidden in the edge's subtile, and well inside. Each is asked as a rectangle,
/// and then as a mesh.
fn record_edge(screen: Screen) -> Recording {
    let corners = |[left, bottom, right, top]: [f32; 4], w: f32| {
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(|[x, y]| [x * w, y * w, w])
    };
    let (wall, quad) = (corners([-2.0, -2.0, 0.25, 2.0], 10.0), [0_u16, 1, 2, 0, 2, 3]);
    let mut buffer = DepthBuffer::with_options(32, 32, Options::new().with_screen(screen)).unwrap();
    buffer.start_recording().unwrap();
    buffer.render_triangles(&Mesh::new(&wall, &quad).unwrap(), Draw::clip_space());
    for end in [20.33, 18.0, 12.0] {
        let rect = [-0.75, -0.25, end / 16.0 - 1.0, 0.25];
        let _ = buffer.test_rect(rect, 20.0);
        let _ = buffer.test_triangles(&Mesh::new(&corners(rect, 20.0), &quad).unwrap(), Draw::clip_space());
    }
    buffer.stop_recording().unwrap()
}

fn played_by_library(options: Options) -> DepthBuffer {
    let mut buffer = DepthBuffer::with_options(1, 1, options).unwrap();
    record_frames().play(&mut buffer).unwrap();
    buffer
}

/// A working directory that holds `frames.mocrec`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        record_frames().save(folder.path("frames.mocrec")).unwrap();
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn file_count(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_occlude"));
        command.current_dir(&self.0).arg("replay").args(arguments.split_whitespace());
        command
    }

    fn run_in_shell(&self, setup: &str, arguments: &str) -> Output {
        let script = format!("{setup}; exec \"$0\" replay {arguments}");
        Command::new("sh").current_dir(&self.0).args(["-c", &script, env!("CARGO_BIN_EXE_occlude")]).output().unwrap()
    }

    #[track_caller]
    fn replay(&self, flags: &str) -> String {
        let output = self.command(&format!("frames.mocrec {flags}")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, flags: &str) -> Value {
        serde_json::from_str(&self.replay(&format!("--json {flags}"))).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, status: i32, words: &[&str]) {
        assert_failure(&self.command(arguments).output().unwrap(), status, words);
    }
}

#[track_caller]
fn assert_failure(output: &Output, status: i32, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(output.stdout.is_empty() && words.iter().all(|word| message.contains(word)), "{output:?}");
}

#[test]
fn a_screen_leaves_the_buffer_at_the_size_of_the_recording() {
    let folder = Folder::new();
    let report = folder.json("--screen 1920x1080");
    assert_eq!([&report["width"], &report["height"]], [128, 64]);
    folder.assert_fails("frames.mocrec --screen 0x1080", 2, &["from 1 to 16384"]);
}

#[test]
fn an_edge_pops_unless_the_flags_give_the_screen_whatever_it_was_recorded_with() {
    let folder = Folder::new();
    for recorded_with in [Screen::BUFFER, Screen::new(1000, 1000)] {
        record_edge(recorded_with).save(folder.path("frames.mocrec")).unwrap();
        for (flags, expected) in [
            ("", "OOOOOO"),
            ("--screen 32x32", "OOOOOO"),
            ("--screen 1000x1000", "VVOOOO"),
            ("--jitter 0.5", "VVOOOO"),
            ("--multisampled", "VVOOOO"),
            ("--unknown-screen", "VVVVOO"),
        ] {
            for way in ["", "--batch", "--threads 2"] {
                folder.replay(&format!("--answers answers.txt {flags} {way}"));
                assert_eq!(String::from_utf8(folder.read("answers.txt")).unwrap(), expected, "{flags} {way}");
            }
        }
    }
}

#[test]
fn a_jitter_out_of_range_is_refused_by_name() {
    let folder = Folder::new();
    for flags in ["--jitter=-0.5", "--jitter 16.5", "--jitter nan", "--jitter 9 --screen 32x32"] {
        folder.assert_fails(&format!("frames.mocrec --answers answers.txt {flags}"), 1, &["jitter must be"]);
    }
    assert_eq!(folder.file_count(), 1);
}

#[test]
fn the_answers_are_one_letter_a_query_however_they_are_run() {
    let folder = Folder::new();
    for flags in ["", "--batch", "--repeat 3", "--batch --repeat 2 --merge accurate", "--y-axis up --stats"] {
        folder.replay(&format!("--answers answers.txt {flags}"));
        assert_eq!(String::from_utf8(folder.read("answers.txt")).unwrap(), ANSWERS, "{flags}");
        fs::remove_file(folder.path("answers.txt")).unwrap();
    }
}

#[test]
fn threads_change_neither_answers_nor_depth() {
    let folder = Folder::new();
    let expected = folder.json("")["buffer_hash"].clone();
    for (threads, batch) in [2, 3, 8].into_iter().flat_map(|threads| [(threads, ""), (threads, "--batch")]) {
        let report = folder.json(&format!("--answers answers.txt --repeat 2 --threads {threads} {batch}"));
        assert_eq!((&report["threads"], &report["buffer_hash"]), (&threads.into(), &expected), "{batch}");
        assert_eq!(String::from_utf8(folder.read("answers.txt")).unwrap(), ANSWERS, "{threads} {batch}");
    }
}

#[test]
fn json_is_one_object_with_the_times_and_counts() {
    let report = Folder::new().json("");
    assert_eq!(report["backend"], Backend::best().name());
    assert!(report["render_seconds"].is_f64() && report["query_seconds"].is_f64());
    for (field, value) in [("threads", 1), ("queries", 8), ("visible", 3), ("occluded", 4), ("view_culled", 1)] {
        assert_eq!(report[field], value, "{field}");
    }
    assert_eq!(report.get("statistics"), None);
}

#[test]
fn statistics_count_one_run() {
    let statistics = &Folder::new().json("--stats --repeat 3")["statistics"];
    for (field, value) in [("draws", 9), ("triangles_submitted", 11), ("rect_queries", 6), ("mesh_queries", 2)] {
        assert_eq!(statistics[field], value, "{field}");
    }
}

#[test]
fn the_summary_names_the_file_and_the_answers() {
    let summary = Folder::new().replay("--repeat 2 --stats");
    for part in ["frames.mocrec: 128x64", "fastest of 2 runs", "4 occluded (50.0%)", "triangles submitted"] {
        assert!(summary.contains(part), "{summary}");
    }
}

#[test]
fn the_merge_rule_and_y_axis_reach_the_buffer() {
    let (folder, mut hashes) = (Folder::new(), Vec::new());
    for (flags, options) in [
        ("", Options::new()),
        ("--merge accurate", Options::new().with_merge(Merge::Accurate)),
        ("--merge quick --y-axis up", Options::new().with_y_axis(YAxis::Up)),
    ] {
        let hash = format!("{:016x}", played_by_library(options).content_hash());
        assert_eq!(folder.json(flags)["buffer_hash"], hash, "{flags}");
        assert!(!hashes.contains(&hash), "the scene does not tell {flags} apart");
        hashes.push(hash);
    }
}

#[test]
fn each_back_end_runs_or_is_refused_by_name() {
    let folder = Folder::new();
    for backend in Backend::ALL {
        if backend.is_supported() {
            assert_eq!(folder.json(&format!("--backend {backend}"))["backend"], backend.name());
        } else {
            folder.assert_fails(&format!("frames.mocrec --backend {backend}"), 1, &["frames.mocrec", backend.name()]);
        }
    }
}

#[test]
fn depth_files_show_the_last_frame() {
    let (folder, mut image) = (Folder::new(), DepthImage::new(&played_by_library(Options::new())));
    let assert_writes_expected = |name: &str, flags: &str| {
        folder.replay(&format!("--depth {name} {flags}"));
        assert!(folder.read(name) == folder.read("expected"), "{name} {flags}");
    };
    image.save_pfm(folder.path("expected")).unwrap();
    assert_writes_expected("depth.pfm", "");
    image.save_png(folder.path("expected")).unwrap();
    assert_writes_expected("DEPTH.PNG", "");

    image.overlay_rect(LEFT, Visibility::Visible);
    image.overlay_rect(MIDDLE, Visibility::Occluded);
    image.overlay_mesh(&Mesh::new(&PROP, &[0_u16, 1, 2]).unwrap(), Draw::clip_space(), Visibility::Occluded);
    image.save_png(folder.path("expected")).unwrap();
    assert_writes_expected("overlay.png", "--overlay");
}

#[test]
fn wrong_usage_exits_with_2_and_writes_nothing() {
    let folder = Folder::new();
    folder.assert_fails("", 2, &["FILE.mocrec"]);
    for (flags, word) in [
        ("--merge fast", "accurate"),
        ("--backend mmx", "sse4.1"),
        ("--repeat 0", "--repeat"),
        ("--threads 0", "--threads"),
        ("--threads 257", "--threads"),
        ("--repeat 1000001", "1000000"),
        ("--depth depth.jpg", ".png or .pfm"),
        ("--overlay", "--depth FILE.png"),
        ("--overlay --depth depth.pfm", "--depth FILE.png"),
        ("--jitter half", "--jitter"),
        ("--multisampled=4", "--multisampled"),
        ("--unknown-screen --screen 1920x1080", "--screen"),
        ("--unknown-screen --jitter 0.5", "--jitter"),
        ("--unknown-screen --multisampled", "--multisampled"),
        ("--padding 0.01", "--padding"),
        ("--unheard-of", "--unheard-of"),
    ] {
        folder.assert_fails(&format!("frames.mocrec --answers answers.txt {flags}"), 2, &[word]);
    }
    assert_eq!(folder.file_count(), 1);
}

#[test]
fn a_bad_recording_exits_with_1_and_leaves_old_outputs() {
    let folder = Folder::new();
    fs::write(folder.path("cut.mocrec"), &folder.read("frames.mocrec")[..30]).unwrap();
    fs::write(folder.path("text.mocrec"), "not a recording").unwrap();
    fs::write(folder.path("answers.txt"), "old").unwrap();
    for (name, cause) in [("cut.mocrec", "byte 21"), ("text.mocrec", "not a .mocrec"), ("missing.mocrec", "os error 2")]
    {
        folder.assert_fails(&format!("{name} --answers answers.txt --depth depth.png --json"), 1, &[name, cause]);
    }
    assert_eq!((folder.read("answers.txt"), folder.file_count()), (b"old".to_vec(), 4));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a cap on memory, and sparse files")]
fn absurd_and_cut_off_recordings_are_refused_under_a_cap_of_1_gb() {
    let folder = Folder::new();
    let header = &folder.read("frames.mocrec")[..16];
    // A draw, with its result, vertex count and stride. The zeros that follow it are vertices, then empty draws.
    let draw = |vertices: u32| [header, &[0], &[0, vertices, 12].map(u32::to_le_bytes).concat()].concat();
    let huge_buffer = [&header[..8], &[0x7F; 8]].concat();
    for (start, length, last, cause) in [
        (huge_buffer, 17, 0x7F, "8192"),
        (draw(i32::MAX as u32), 100, 0x7F, "limit of 2 GiB"),
        (draw(170_000_000), 100, 0x7F, "expected the vertices, but the file is cut off after 100 bytes"),
        (draw(170_000_000), 1_500_000_000, 0x7F, "expected the vertices, but the file is cut off"),
        (draw(100_000_000), 1_500_000_000, 0, "expected the end marker, but the file is cut off"),
        (draw(100_000_000), 3_000_000_000, 0x7F, "has 3000000000 bytes, past the limit"),
        (draw(100_000_000), 1_500_000_000, 0x7F, "out of memory"),
    ] {
        let mut file = fs::File::create(folder.path("bad.mocrec")).unwrap();
        file.write_all(&start).unwrap();
        file.seek(SeekFrom::Start(length - 1)).unwrap();
        file.write_all(&[last]).unwrap();
        let output = folder.run_in_shell("ulimit -v 1000000", "bad.mocrec --answers answers.txt");
        assert_failure(&output, 1, &["bad.mocrec", cause]);
        assert_eq!(folder.file_count(), 2);
    }
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let folder = Folder::new();
    fs::create_dir(folder.path("folder.png")).unwrap();
    folder.assert_fails("frames.mocrec --answers missing/answers.txt", 1, &["missing/answers.txt", "os error"]);
    folder.assert_fails("frames.mocrec --answers sound.txt --depth folder.png", 1, &["folder.png", "os error"]);
    assert_eq!(folder.file_count(), 2);
}

#[test]
fn an_output_may_not_replace_the_input_or_the_other_output() {
    let folder = Folder::new();
    let before = folder.read("frames.mocrec");
    folder.assert_fails("frames.mocrec --answers ./frames.mocrec", 1, &["frames.mocrec", "input"]);
    folder.assert_fails("frames.mocrec --answers out.png --depth ./out.png", 1, &["out.png", "both"]);
    assert_eq!((folder.read("frames.mocrec"), folder.file_count()), (before, 1));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    for flags in ["", "--json"] {
        let writer = std::io::pipe().unwrap().1;
        let output = folder.command(&format!("frames.mocrec {flags}")).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    fs::write(folder.path("depth.pfm"), "old").unwrap();
    // A limit on file size stands in for a full disk.
    let output = folder.run_in_shell("trap '' XFSZ; ulimit -f 4", "frames.mocrec --depth depth.pfm");
    assert_failure(&output, 1, &["depth.pfm", "too large"]);
    assert_eq!((folder.read("depth.pfm"), folder.file_count()), (b"old".to_vec(), 2));
}

#[cfg(unix)]
#[test]
fn answers_can_go_through_a_link_or_to_standard_output() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("target.txt", folder.path("link.txt")).unwrap();
    folder.replay("--answers link.txt");
    assert_eq!(folder.read("target.txt"), ANSWERS.as_bytes());
    assert!(folder.replay("--answers /dev/stdout").starts_with(ANSWERS));
}
