//! `occlude`: the command line of the masked-occlusion library.

mod bake;
mod common;
mod cull;
mod demo;
mod exact;
#[allow(unsafe_code)]
mod memory;
mod model;
mod occluders;
mod output;
mod palette;
mod progress;
mod replay;
mod selection;
mod simplify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// CPU occlusion culling on a masked depth buffer
#[derive(Parser)]
#[command(name = "occlude", version)]
enum Command {
    /// Bake the occluders of a glTF, GLB or OBJ scene into a file
    Bake(bake::Args),
    /// Find what the cameras of a glTF, GLB or OBJ scene can see
    Cull(Box<cull::Args>),
    /// Cull the props of a generated city, and write pictures of the result
    Demo(demo::Args),
    /// Play a .mocrec recording, and report its answers and times
    Replay(replay::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Bake(args) => bake::run(&args),
        Command::Cull(args) => cull::run(&args),
        Command::Demo(args) => demo::run(&args),
        Command::Replay(args) => replay::run(&args),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // If standard error is closed too, the status is all that is left to report with.
    let _ = writeln!(io::stderr(), "occlude: {error:#}");
    ExitCode::FAILURE
}
