//! `occlude`: the command line of the masked-occlusion library.

mod common;
mod cull;
mod demo;
mod exact;
#[allow(unsafe_code)]
mod memory;
mod model;
mod output;
mod palette;
mod progress;
mod replay;
mod simplify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// CPU occlusion culling on a masked depth buffer
#[derive(Parser)]
#[command(name = "occlude", version)]
enum Command {
    /// Find what the cameras of a glTF, GLB or OBJ scene can see
    Cull(Box<cull::Args>),
    /// Cull the props of a generated city, and write pictures of the result
    Demo(demo::Args),
    /// Play a .mocrec recording, and report its answers and times
    Replay(replay::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Cull(args) => cull::run(&args),
        Command::Demo(args) => demo::run(&args),
        Command::Replay(args) => replay::run(&args),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // If standard error is closed too, the status is all that is left to report with.
    let _ = writeln!(io::stderr(), "occlude: {error:#}");
    ExitCode::FAILURE
}
