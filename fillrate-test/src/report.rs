//! The results, as tables or as JSON.

use std::io::{self, Write};

use serde_json::json;

use crate::measure::{self, Renderer, Run};
use crate::workload::{HEIGHT, WIDTH};

pub fn write_tables(out: &mut impl Write, renderers: &[Renderer], runs: &[Run], rounds: u32) -> io::Result<()> {
    writeln!(out, "Right triangles at {WIDTH}x{HEIGHT}, back to front, best of {rounds}")?;
    for &renderer in renderers {
        writeln!(out, "\n{}", renderer.title())?;
        writeln!(out, "  size  clipping  triangles         ms   MTris/s  GPixels/s  hash")?;
        for run in runs.iter().filter(|run| run.renderer == renderer) {
            writeln!(
                out,
                "{:6}  {:>8}  {:9}  {:9.3}  {:8.3}  {:9.3}  {:016x}",
                run.size,
                if run.clipping { "yes" } else { "no" },
                run.triangles,
                run.seconds * 1e3,
                run.mtris_per_second(),
                run.gpixels_per_second(),
                run.hash,
            )?;
        }
    }
    Ok(())
}

pub fn write_json(out: &mut impl Write, runs: &[Run], rounds: u32) -> io::Result<()> {
    let run_as_json = |run: &Run| {
        json!({
            "backend": run.renderer.backend.name(),
            "threads": run.renderer.threads,
            "size": run.size,
            "clipping": run.clipping,
            "triangles": run.triangles,
            "seconds": run.seconds,
            "mtris_per_second": run.mtris_per_second(),
            "gpixels_per_second": run.gpixels_per_second(),
            // A string, since many JSON readers round integers past 2^53.
            "hash": format!("{:016x}", run.hash),
        })
    };
    let report = json!({
        "width": WIDTH,
        "height": HEIGHT,
        "repeat": rounds,
        "hashes_agree": measure::check_agreement(runs).is_ok(),
        "runs": runs.iter().map(run_as_json).collect::<Vec<_>>(),
    });
    writeln!(out, "{report:#}")
}
